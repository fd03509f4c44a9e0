"""Runs exported programs, and gives the lines that they print."""

import contextlib
import io
import shutil
import subprocess

import pytest


def run_python(code):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(code.encode(), "exported", "exec"), {})
    return printed.getvalue().splitlines()


def need_r():
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")


def run_r(programs, folder):
    """One R for them all, since starting it is slow; each program gets an empty environment."""
    need_r()
    for i, code in enumerate(programs):
        (folder / f"{i}.R").write_text(code, "utf-8")
    driver = (
        f'invisible(Sys.setlocale("LC_CTYPE", "C.UTF-8")); for (i in 0:{len(programs) - 1}) '
        f'{{ sink(paste0(i, ".out")); source(paste0(i, ".R"), local = new.env()); sink() }}'
    )
    done = subprocess.run(["Rscript", "-e", driver], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return [(folder / f"{i}.out").read_text("utf-8").splitlines() for i in range(len(programs))]
