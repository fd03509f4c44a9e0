"""Starts the lab again as a child process, for work that may never return."""

import importlib
import subprocess
import sys
from pathlib import Path

CHILD_START_SECONDS = 60
"""A lab's virus scanner can make a start slow, so it is no part of the time allowed for the work."""
_PARENT_FOLDER = str(Path(__file__).parents[1])
_START = "import sys; sys.path.insert(0, sys.argv.pop(1)); from engine.child import run_child; run_child(sys.argv[1])"


def own_child() -> list[str]:
    """A standalone build has no Python to call, so it calls itself: on Windows, its console program."""
    if not getattr(sys, "frozen", False):
        return []
    own = Path(sys.executable)
    return [str(own.with_name("variatelab.exe") if sys.platform == "win32" else own), "--child"]


def start_child(module: str) -> subprocess.Popen[bytes]:
    """It runs that module's `main`."""
    words = own_child() or [sys.executable, "-P", "-c", _START, _PARENT_FOLDER]
    return subprocess.Popen(
        [*words, module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def run_child(module: str) -> None:
    importlib.import_module(f"engine.{module}").main()
