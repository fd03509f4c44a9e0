"""Turns the lines that a program runs into steps. It reads only what a line assigns, and calls nothing."""

import ast
import contextlib
import math
import sys
from numbers import Real
from types import FrameType
from typing import Any, NamedTuple

from .halting import FILE

_MOST_LISTED = 20
_COMPREHENSIONS = {"<listcomp>", "<genexpr>", "<dictcomp>", "<setcomp>"}
_UNSEEN = (ast.FunctionDef, ast.ClassDef, ast.Import, ast.ImportFrom)


class Statement(NamedTuple):
    line: int
    assigned: list[tuple[str, str, Any]]
    """As it is shown, the variable that it is part of, and the code that reads it."""
    body: range | None
    """The lines that follow a test which came out true."""
    spread: bool
    """It takes several lines, each of which Python reports."""


def shown(value: Any) -> Any:
    if hasattr(value, "ravel") and hasattr(value, "tolist"):
        if value.size > _MOST_LISTED:
            return f"{value.size} values"
        value = value.ravel().tolist() if value.shape else value.tolist()
    if isinstance(value, list | tuple):
        return f"{len(value)} values" if len(value) > _MOST_LISTED else [_scalar(item) for item in value]
    return _scalar(value)


def _scalar(value: Any) -> Any:
    if isinstance(value, bool):
        return value
    if isinstance(value, int):
        return value if value.bit_length() < 200 else "a huge whole number"
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else str(value)
    return value[:200] if isinstance(value, str) else "None" if value is None else f"a {type(value).__name__}"


def _assigned(node: ast.AST) -> list[ast.expr]:
    """In the statement itself, and not in the statements that it holds."""
    if isinstance(node, ast.Name | ast.Subscript | ast.Attribute) and isinstance(node.ctx, ast.Store):
        calls = any(isinstance(part, ast.Call | ast.NamedExpr) for part in ast.walk(node))
        return [] if calls else [node]
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute) and node.func.attr == "append":
        return _assigned(ast.Subscript(node.func.value, ast.Constant(-1), ast.Store()))
    inside = (
        part
        for part in ast.iter_child_nodes(node)
        if not isinstance(part, ast.stmt | ast.comprehension | ast.ExceptHandler)
    )
    return [target for part in inside for target in _assigned(part)]


def _statements(tree: ast.Module) -> dict[int, Statement]:
    found: dict[int, Statement] = {}
    for node in ast.walk(tree):
        if not isinstance(node, ast.stmt) or isinstance(node, _UNSEEN):
            continue
        body = getattr(node, "body", None)
        last = max(body[0].lineno - 1, node.lineno) if body else node.end_lineno or node.lineno
        names = [ast.unparse(target) for target in _assigned(node)]
        assigned = [(name, name.partition("[")[0], compile(name, "<reading>", "eval")) for name in names]
        tested = body and isinstance(node, ast.If | ast.While) and not isinstance(node.test, ast.Constant)
        after = (
            range(body[0].lineno, body[-1].end_lineno + 1)
            if body and tested and body[0].lineno > last
            else None
        )
        earlier = found[node.lineno].assigned if node.lineno in found else []
        statement = Statement(node.lineno, earlier + assigned, after, last > node.lineno)
        found.update(dict.fromkeys(range(node.lineno, last + 1), statement))
    return found


class Tracer:
    def __init__(self, tree: ast.Module) -> None:
        self._statements, self._most = _statements(tree), 0
        self.steps: list[Any] = []
        self._randoms: list[Any] = []

    def start(self, most: int) -> None:
        self._most, self.steps, self._randoms = most, [], []
        sys.settrace(self._enter if most else None)

    def heard(self, name: str, value: Any) -> None:
        if len(self.steps) < self._most and len(self._randoms) < _MOST_LISTED:
            self._randoms.append([name, shown(value)])

    def _enter(self, frame: FrameType, event: str, argument: Any) -> Any:
        if frame.f_code.co_filename != FILE or frame.f_code.co_name in _COMPREHENSIONS:
            return None
        running: Statement | None = None
        outer, self._randoms = self._randoms, []

        def follow(frame: FrameType, event: str, result: Any) -> Any:
            nonlocal running
            following = self._statements.get(frame.f_lineno) if event == "line" else None
            if event == "exception" or (following and following is running and following.spread):
                return follow
            if running:
                self._record(running, frame, following, result)
            running = following
            if event == "return":
                self._randoms = outer
            if len(self.steps) >= self._most:
                sys.settrace(None)
            return follow

        return follow

    def _record(
        self, statement: Statement, frame: FrameType, following: Statement | None, result: Any
    ) -> None:
        values, gave = {}, None
        for name, whole, code in statement.assigned:
            with contextlib.suppress(Exception):
                values[name] = shown(eval(code, frame.f_globals, frame.f_locals))
                gave = [whole, values[name]]
        test = None if statement.body is None else bool(following and following.line in statement.body)
        gave = gave if result is None else [f"function {frame.f_code.co_firstlineno}", shown(result)]
        self.steps.append([statement.line, test, values, self._randoms, gave])
        self._randoms = []
