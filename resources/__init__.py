"""Data files: lessons, examples, proofs, help, fonts and icons."""

from pathlib import Path

FOLDER = Path(__file__).resolve().parent
