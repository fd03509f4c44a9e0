"""What runs in the child process for a Python program.

It imports nothing else of the lab's, so that any Python from 3.10 on can run it.
"""

from .runner import main

__all__ = ["main"]
