"""`./run wheel`: builds the wheel into dist/, installs it in a new environment elsewhere, and tries it."""

import os
import shutil
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

from resources import FOLDER
from resources.packaging.smoke import require, smoke_test

ROOT = FOLDER.parent
_PIP = ("-m", "pip", "--quiet", "--disable-pip-version-check")


def _build(work: Path) -> Path:
    """From a copy, since setuptools would pack whatever an earlier build left behind."""
    litter = shutil.ignore_patterns(".*", "build", "dist", "__pycache__", "*.egg-info")
    source = shutil.copytree(ROOT, work / "source", ignore=litter)
    subprocess.run([sys.executable, *_PIP, "wheel", "--no-deps", "--wheel-dir", work, source], check=True)
    (ROOT / "dist").mkdir(exist_ok=True)
    return Path(shutil.copy(next(work.glob("*.whl")), ROOT / "dist"))


def _left_out(wheel: Path) -> set[str]:
    files = (path for folder in ("engine", "gui", "resources") for path in (ROOT / folder).rglob("[!.]*.*"))
    names = (path.relative_to(ROOT) for path in files)
    wanted = {name.as_posix() for name in names if not {"__pycache__", "packaging"} & set(name.parts)}
    with zipfile.ZipFile(wheel) as archive:
        return wanted - set(archive.namelist())


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        wheel = _build(Path(folder))
        missing = _left_out(wheel)
        require(not missing, f"every module and resource is in {wheel.name} {' '.join(sorted(missing))}")
        venv.create(Path(folder, "environment"), with_pip=True, symlinks=os.name != "nt")
        scripts = Path(folder, "environment", "Scripts" if os.name == "nt" else "bin")
        pins = FOLDER / "packaging" / "pins.txt"
        subprocess.run(
            [scripts / "python", *_PIP, "install", "--no-compile", "--constraint", pins, wheel], check=True
        )
        smoke_test(scripts / "variatelab")


if __name__ == "__main__":
    main()
