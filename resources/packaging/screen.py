"""A screen of one's own, for running the real window unattended."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def own_screen(size: str = "1366x768") -> Iterator[dict[str, str]]:
    """The environment variables that send Qt there: to Xvfb, or else off screen. Windows always has a desktop."""
    if sys.platform == "win32":
        yield {}
        return
    if sys.platform != "linux" or not shutil.which("Xvfb"):
        yield {"QT_QPA_PLATFORM": "offscreen"}
        return
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        assert server.stdout
        try:
            yield {"DISPLAY": f":{server.stdout.readline().strip()}", "QT_QPA_PLATFORM": "xcb"}
        finally:
            server.terminate()
