"""The child process that runs a program, held to its limits of time, memory and output.

Requests go down its standard input. Replies come as files, since a program may print anything and close anything.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import weakref
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from engine.arrays import Floats
from engine.cancellation import checkpoint
from engine.child import CHILD_START_SECONDS
from engine.errors import InputError
from engine.limits import MAX_PROGRAM_MEMORY, MAX_PROGRAM_OUTPUT
from engine.numerals import brief
from engine.programs.faults import ProgramError
from engine.programs.interpreters import command_for, environment

_POLL_SECONDS, _LIMITS_SECONDS, _SHOWN_BYTES = 0.002, 0.05, 20_000
_GRACE_SECONDS = {"r": 2.0, "python": 0.0}
"""R stops itself on time and says where; Python says where all along."""


def _in_r(value: Any) -> str:
    if isinstance(value, str):
        return f"intToUtf8(c({', '.join(str(ord(character)) for character in value)}))"
    return str(value).upper() if isinstance(value, bool) else repr(value)


def _patiently(action: Callable[[], Any]) -> Any:
    """On Windows, a file that has just appeared may still be held by its renaming, or by a virus scanner."""
    for _ in range(200):
        with suppress(PermissionError):
            return action()
        time.sleep(0.01)
    return action()


def _end(process: subprocess.Popen[bytes], mailbox: Path) -> None:
    family = _family(process)
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    for member in family:
        with suppress(psutil.Error):
            member.kill()
    with suppress(OSError):
        process.communicate()
    shutil.rmtree(mailbox, ignore_errors=True)


def _family(process: subprocess.Popen[bytes]) -> list[psutil.Process]:
    with suppress(psutil.Error):
        if process.poll() is None:
            parent = psutil.Process(process.pid)
            return [parent, *parent.children(recursive=True)]
    return []


class ProgramProcess:
    def __init__(self, language: str, interpreter: str, files: Mapping[str, bytes]) -> None:
        command, self._language = command_for(language, interpreter), language
        self._mailbox = Path(tempfile.mkdtemp(prefix="variatelab-"))
        for name, content in files.items():
            (self._mailbox / name).write_bytes(content)
        # R's own temporary folder goes inside, and so is removed however R ends.
        inside = (
            dict.fromkeys(("TMPDIR", "TMP", "TEMP"), str(self._mailbox))
            if " " not in str(self._mailbox)
            else {}
        )
        try:
            with (self._mailbox / "printed").open("ab") as printed:
                self._process = subprocess.Popen(
                    [*command, str(self._mailbox)],
                    stdin=subprocess.PIPE,
                    stdout=printed,
                    stderr=printed,
                    env=environment() | inside,
                    start_new_session=True,
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
        except OSError as error:
            shutil.rmtree(self._mailbox, ignore_errors=True)
            raise InputError(f"Cannot start {command[0]}: {error.strerror}.", "interpreter") from error
        self._finalizer = weakref.finalize(self, _end, self._process, self._mailbox)
        self._deadline: float | None = None
        self._printed = ""

    @property
    def printed(self) -> str:
        """The start of what the program has printed."""
        with suppress(OSError), (self._mailbox / "printed").open("rb") as file:
            self._printed = file.read(_SHOWN_BYTES).decode(errors="replace").replace("\r\n", "\n")
        return self._printed

    def close(self) -> None:
        _ = self.printed
        self._finalizer()

    def await_start(self) -> None:
        self._wait("started", time.monotonic() + CHILD_START_SECONDS, CHILD_START_SECONDS)

    def ask(self, request: Mapping[str, Any], limit: float) -> tuple[dict[str, Any], dict[str, Floats]]:
        """If the last wait was cancelled, this gives that request's reply instead, so that no draw is lost."""
        if self._deadline is None:
            fields = ", ".join(f"{name} = {_in_r(value)}" for name, value in request.items())
            line = f"list({fields})" if self._language == "r" else json.dumps(request)
            self._deadline = time.monotonic() + request["seconds"] + _GRACE_SECONDS[self._language]
            with suppress(OSError, ValueError):
                assert self._process.stdin
                self._process.stdin.write(f"{line}\n".encode())
                self._process.stdin.flush()
        self._wait("reply", self._deadline, limit)
        self._deadline, reply = None, self._mailbox / "reply"
        header = json.loads(_patiently(reply.read_bytes).decode(errors="replace"))
        _patiently(reply.unlink)
        arrays = np.split(
            np.fromfile(self._mailbox / "numbers"), np.cumsum([*header["sizes"].values()], dtype=int)
        )
        return header, dict(zip(header["sizes"], arrays, strict=False))

    def _wait(self, name: str, deadline: float, limit: float) -> None:
        due = time.monotonic() + _LIMITS_SECONDS
        while not (self._mailbox / name).exists():
            checkpoint()
            time.sleep(_POLL_SECONDS)
            if time.monotonic() > due:
                due = time.monotonic() + _LIMITS_SECONDS
                if kind := self._broken_limit(deadline):
                    last_words = " ".join(self.printed.strip().splitlines()[-2:])
                    fault = ProgramError(kind, brief(limit) if kind == "time" else last_words, self._where())
                    self.close()
                    raise fault

    def _broken_limit(self, deadline: float) -> str | None:
        if self._process.poll() is not None:
            return "crash"
        with suppress(psutil.Error):
            if sum(member.memory_info().rss for member in _family(self._process)) > MAX_PROGRAM_MEMORY:
                return "memory"
        with suppress(OSError):
            if (self._mailbox / "printed").stat().st_size > MAX_PROGRAM_OUTPUT:
                return "output"
        return "time" if time.monotonic() > deadline else None

    def _where(self) -> int | None:
        with suppress(OSError, ValueError, IndexError):
            return int((self._mailbox / "where").read_text().split()[-1])
        return None
