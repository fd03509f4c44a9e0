"""Splits text into tokens, forgiving what word processors and PDFs do to mathematics."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from engine.errors import InputError


class Token(NamedTuple):
    kind: str  # "number", "name", "text", "end", or the symbol itself
    value: str
    start: int
    end: int


_PATTERN = re.compile(
    r"""\s*(?:
      (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)
    | (?P<name>lower\.tail|log\.p|[A-Za-z_][A-Za-z0-9_]*|[π∞])
    | (?P<text>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[“„][^“”]*[“”]|‘[^’]*’)
    | (?P<raised>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
    | (?P<symbol>\*\*|<=|>=|==|!=|&&|\S)
    )""",
    re.VERBOSE | re.DOTALL,
)
_SPELLINGS = {
    **dict.fromkeys("−–—‐", "-"),
    **dict.fromkeys("×·⋅∗", "*"),
    **{"**": "^", "÷": "/", "≤": "<=", "≥": ">=", "≠": "!=", "&": "and", "&&": "and"},
    **{"π": "pi", "∞": "inf"},
}
_SYMBOLS = {*"+-*/^!()[]{},=<>|√", "<=", ">=", "==", "!=", "and"}
_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_NETWORK_PATH = re.compile(r"""\\\\[^\\/"']+(\\[^\\"']|/)""")
"""As Windows writes it. Since the backslash after the server is single, the first two are no escape."""
_EXCERPT_REACH = 35


def fault(text: str, span: tuple[int, int], message: str) -> InputError:
    """An error whose excerpt underlines the place."""
    start, end = span
    left, right = max(0, start - _EXCERPT_REACH), start + _EXCERPT_REACH
    line = ("…" if left else "") + text[left:right] + ("…" if right < len(text) else "")
    line = "".join(character if character.isprintable() else " " for character in line)
    marks = " " * (start - left + bool(left)) + "^" * max(1, min(end, right) - start)
    return InputError(message, excerpt=f"  {line}\n  {marks}")


def quote(text: str) -> str:
    """The inverse of reading a quoted string."""
    return '"' + re.sub(r'\\(?=["\'\\]|\Z)|"', lambda found: "\\" + found[0], text) + '"'


def _unquote(token: str) -> str:
    # Only quotes and backslashes are escapes, so that a Windows path can be typed as it is.
    if token[0] not in "\"'":
        return token[1:-1]
    return "\\" * bool(_NETWORK_PATH.match(token, 1)) + re.sub(r"""\\(["'\\])""", r"\1", token[1:-1])


def tokenize(text: str) -> Iterator[Token]:
    for found in _PATTERN.finditer(text.rstrip()):
        kind = str(found.lastgroup)
        value, (start, end) = found[kind], found.span(kind)
        if kind == "number":
            yield Token(kind, value.replace("−", "-"), start, end)
        elif kind == "name":
            name = _SPELLINGS.get(value, value.lower())
            yield Token(name if name in ("and", "or") else kind, name, start, end)
        elif kind == "text":
            yield Token(kind, _unquote(value), start, end)
        elif kind == "raised":
            yield Token("^", "^", start, start)
            yield Token("number", value.translate(_LOWERED), start, end)
        elif (symbol := _SPELLINGS.get(value, value)) in _SYMBOLS:
            yield Token(symbol, symbol, start, end)
        elif value in "\"'“„‘":
            raise fault(text, (start, end), "This quotation mark is never closed. Add its partner.")
        else:
            raise fault(text, (start, end), f"Unexpected character {value!r}. Remove it.")
    yield Token("end", "", len(text), len(text))
