"""Finds R and Python, and says how each is started."""

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from engine.child import own_child
from engine.errors import InputError
from resources import FOLDER

VARIABLES = {"r": "VARIATELAB_RSCRIPT", "python": "VARIATELAB_PYTHON"}
# The package is loaded by its path, so that the lab's own libraries stay out of another Python's way.
_LOAD = (
    "import sys; from importlib import util; del sys.path[0]; "
    "spec = util.spec_from_file_location('variatelab_side', sys.argv[1]); "
    "side = sys.modules[spec.name] = util.module_from_spec(spec); spec.loader.exec_module(side); side.main()"
)


def _installed_r() -> list[Path]:
    """On Windows, Rscript is seldom on the PATH."""
    homes = [Path("/Library/Frameworks/R.framework/Resources"), Path("/opt/homebrew"), Path("/usr/local")]
    if sys.platform == "win32":
        import winreg

        homes = []
        for hive in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
            with suppress(OSError), winreg.OpenKey(hive, r"SOFTWARE\R-core\R") as key:
                homes.append(Path(winreg.QueryValueEx(key, "InstallPath")[0]))
        for folder in (os.environ.get("PROGRAMFILES", ""), os.environ.get("LOCALAPPDATA", "") + "/Programs"):
            homes += sorted(Path(folder, "R").glob("R-*"), reverse=True)
    return [home / "bin" / "Rscript" for home in homes]


def command_for(language: str, chosen: str = "") -> list[str]:
    chosen = chosen or os.environ.get(VARIABLES[language], "")
    if chosen and not shutil.which(chosen):
        raise InputError(
            f"The interpreter {chosen} is not a program on this machine. Choose another.", "interpreter"
        )
    if language == "python":
        if not chosen and own_child():
            return [*own_child(), "programs.python_side"]
        own = str(Path(__file__).with_name("python_side") / "__init__.py")
        return [os.path.abspath(shutil.which(chosen) or sys.executable), "-c", _LOAD, own]
    found = next(filter(None, map(shutil.which, (chosen or "Rscript", *map(str, _installed_r())))), None)
    if not found:
        raise InputError(
            "R was not found. Install it from the R Project, or point to its Rscript: with Interpreter in the window, "
            f"or with --interpreter or {VARIABLES['r']} on the command line.",
            "interpreter",
        )
    folder = FOLDER / "r"
    return [
        os.path.abspath(found),
        "--no-init-file",
        "--no-save",
        "--no-restore",
        str(folder / "runner.R"),
        str(folder),
    ]


def environment() -> dict[str, str]:
    found = os.environ | {"MPLBACKEND": "agg", "PYTHONUTF8": "1"}
    if getattr(sys, "frozen", False):  # a standalone build's own libraries would break R
        found["LD_LIBRARY_PATH"] = found.get("LD_LIBRARY_PATH_ORIG", "")
        found["PYINSTALLER_RESET_ENVIRONMENT"] = "1"
    return found
