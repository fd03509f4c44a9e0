"""Runs a Python program for the lab. Requests come on standard input, and each reply is a pair of files."""

import ast
import builtins
import contextlib
import io
import json
import os
import queue
import sys
import threading
import time
import traceback
from array import array
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, NoReturn

from .halting import FILE, Halt, own_line
from .hooks import Listener
from .results import Packed
from .tracer import Tracer

_WHERE_SECONDS = 0.2


class _NoInput(io.TextIOBase):
    def read(self, size: int | None = -1) -> NoReturn:
        raise Halt("input")

    readline = read


class Runner:
    def __init__(self, mailbox: Path) -> None:
        self._mailbox, self._module = mailbox, ModuleType("__main__")
        self._names = vars(self._module)
        self._listener = Listener(array("d", (mailbox / "fed").read_bytes()))
        self._mode: str | None = None
        self._quit: int | None = None
        self._texts: dict[str, int] = {}

    def _begin(self, request: dict[str, Any]) -> None:
        text, call = ((self._mailbox / name).read_text("utf-8") for name in ("program", "call"))
        try:
            parts = list(ast.walk(asked := ast.parse(call.strip(), mode="eval")))
        except SyntaxError as error:
            raise Halt("call", error.msg) from None
        names = {part.id for part in parts if isinstance(part, ast.Name)}
        plain = not any(isinstance(part, ast.Call | ast.BinOp) for part in parts)
        named = names and plain and (isinstance(asked.body, ast.Name) or "n" not in names)
        self._mode = "variable" if named else "all" if "n" in names else "each"
        self._evaluate = eval(f"lambda {'n' * (self._mode == 'all')}: ({ast.unparse(asked)})", self._names)
        self._code, self._tracer = compile(tree := ast.parse(text, FILE), FILE, "exec"), Tracer(tree)
        self._listener.find_functions(text)
        self._listener.heard = self._tracer.heard
        self._listener.set_hooks(request["listen"], self._names)
        if "savefig" in text:
            with contextlib.suppress(ImportError):
                __import__("matplotlib.figure").figure.Figure.savefig = lambda *_, **__: None
        os.chdir(request["folder"])
        sys.path.insert(0, request["folder"])
        self._module.__file__ = str(Path(request["folder"], "program.py"))
        sys.argv, sys.modules["__main__"] = [self._module.__file__], self._module
        self._listener.seed(request["seed"])
        if not named:
            self._run_file()
            self._listener.seed(request["seed"])

    def _run_file(self) -> None:
        try:
            exec(self._code, self._names)
        except SystemExit as error:
            if error.code:
                raise
            self._quit = _line_of(error)

    def _draw(self, request: dict[str, Any], packed: Packed, traces: list[Any], spent: array) -> None:
        if not self._mode:
            self._begin(request)
        listener, tracer, evaluate, count = self._listener, self._tracer, self._evaluate, request["count"]
        listener.set_hooks(request["listen"], self._names)
        listener.listening, listener.strict = request["listen"], request["strict"]
        if self._mode == "each" and not listener.listening:
            packed.add(first := evaluate())
            if not isinstance(
                first, float | int
            ):  # a list may be changed by the next call, so each is read at once
                for _ in range(count - 1):
                    packed.add(evaluate())
                return
            draws: list[Any] = []
            try:
                draws.extend(evaluate() for _ in range(count - 1))
            finally:
                packed.add_all(draws)
            return
        left, due = request["steps"], time.monotonic() + request["patience"]
        for _ in range(count if self._mode == "each" else 1):
            tracer.start(min(left, request["steps_a_draw"]) if self._mode == "each" else left)
            if self._mode == "variable":
                self._run_file()
            result = evaluate(request["n"]) if self._mode == "all" else evaluate()
            sys.settrace(None)
            if self._mode == "each":
                packed.add(result)
            else:
                packed.add_whole(result, request["n"] if self._mode == "all" else None)
            spent.extend((listener.random_count, listener.uniform_count))
            if left:
                traces.append(tracer.steps)
                left -= len(tracer.steps)
                if left < request["steps_a_draw"] or time.monotonic() > due:
                    break

    def reply(self, request: dict[str, Any]) -> None:
        packed, traces, spent, fault, listener = (
            Packed(self._texts),
            list[Any](),
            array("d"),
            None,
            self._listener,
        )
        try:
            self._draw(request, packed, traces, spent)
        except BaseException as error:
            fault = _fault(error)
        sys.settrace(None)
        listener.listening = False
        arrays = {"values": packed.values, "lengths": packed.lengths, "is_text": packed.is_text}
        arrays |= {"uniforms": listener.uniforms, "spent": spent}
        listener.uniforms = array("d")
        own = (
            name
            for name, f in self._names.items()
            if isinstance(f, FunctionType) and f.__code__.co_filename == FILE
        )
        header = {
            **{
                "mode": self._mode,
                "names": packed.names,
                "texts": list(self._texts),
                "others": list(listener.others),
            },
            **{
                "reseeded": listener.reseeded,
                "unseeded": listener.unseeded,
                "quit": self._quit,
                "fault": fault,
            },
            **{
                "functions": list(own),
                "traces": traces,
                "sizes": {name: len(part) for name, part in arrays.items()},
            },
        }
        with contextlib.suppress(Exception):
            sys.stdout.flush()
        with (self._mailbox / "numbers").open("wb") as file:
            file.writelines(arrays.values())
        (self._mailbox / "writing").write_text(json.dumps(header), "utf-8")
        (self._mailbox / "writing").replace(self._mailbox / "reply")


def _line_of(error: BaseException) -> int | None:
    lines = [
        line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == FILE
    ]
    return lines[-1] if lines else None


def _fault(error: BaseException) -> dict[str, Any]:
    kind, message, line = "error", f"{type(error).__name__}: {error}".rstrip(": "), _line_of(error)
    if isinstance(error, Halt):
        kind, message = error.kind, error.message
    elif isinstance(error, SystemExit):
        kind = "quit"
    elif isinstance(error, SyntaxError) and error.filename == FILE:
        message, line = f"{type(error).__name__}: {error.msg}", error.lineno
    return {"kind": kind, "message": message, "line": line}


def _keep_saying_where(path: Path, thread: int) -> None:
    """The lab reads this if it has to stop the program."""
    said = None
    while True:
        time.sleep(_WHERE_SECONDS)
        if (line := own_line(sys._current_frames().get(thread))) != said:
            with contextlib.suppress(OSError), path.open("a") as file:
                print(said := line, file=file)


def main() -> None:
    mailbox, requests = Path(sys.argv[-1]), queue.SimpleQueue[bytes]()
    pipe = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    sys.stdin, sys.dont_write_bytecode = _NoInput(), True
    sys.stdout = sys.stderr = open(mailbox / "printed", "a", 1, "utf-8", "backslashreplace")  # noqa: SIM115
    vars(builtins).update(quit=sys.exit, exit=sys.exit)  # a standalone build lacks them

    def listen() -> None:
        for line in pipe:
            requests.put(line)
        os._exit(0)  # the lab has gone

    for watch, arguments in ((listen, ()), (_keep_saying_where, (mailbox / "where", threading.get_ident()))):
        threading.Thread(target=watch, args=arguments, daemon=True).start()
    runner = Runner(mailbox)
    (mailbox / "started").touch()
    while True:
        runner.reply(json.loads(requests.get()))
