"""Guesses a call from a program's text alone. A wrong guess costs little, so patterns are enough."""

import re
from typing import NamedTuple

from engine.programs.text import code_of

_DEFINITION = {
    "r": re.compile(r"(?m)^([A-Za-z.][\w.]*)\s*(?:<-|=)\s*(?:function|\\)\s*\("),
    "python": re.compile(r"(?m)^def (\w+)\s*\("),
}
_RANDOM = re.compile(r"\b(r(unif|norm|exp|pois|binom|gamma|beta|geom|vs)|sample|random|rand|uniform|rng)\b")
_COUNTS = re.compile(r"(?i)n|size|reps|n(um)?[._]?(sims?|samples?|draws|reps?|obs)")
_FILLS, _SIZED = (
    r"append|\[\w+\] *(<-|=)|for .*\]",
    r"(numeric|rep\w*|zeros|empty|runif|rand\w*|uniform|rnorm)",
)
_CHANCES = re.compile(r"(?i)p|q|prob|theta|rho|pi")


class _Function(NamedTuple):
    name: str
    parameters: list[str]
    body: str


def _arguments(code: str, start: int) -> list[str]:
    """What stands between the bracket before `start` and its partner, cut at the outer commas."""
    depth, pieces = 0, [""]
    for character in code[start : start + 2000]:
        depth += (character in "([{") - (character in ")]}")
        if depth < 0:
            break
        if character == "," and not depth:
            pieces.append("")
        else:
            pieces[-1] += character
    return [" ".join(piece.split()) for piece in pieces if piece.strip()]


def suggest_calls(text: str, language: str) -> list[str]:
    """The likeliest first: functions that draw, and that no other function calls."""
    code = re.sub(r"#.*", "", code_of(text, language))
    functions, outside = [], code
    for found in _DEFINITION[language].finditer(code):
        body = re.match(r"(?s).*?(?=\n[^\s{})]|\Z)", code[found.end() :])
        functions.append(_Function(found[1], _arguments(code, found.end()), body[0] if body else ""))
        outside = outside.replace(found[0] + functions[-1].body, "")

    def calls(caller: _Function, name: str) -> bool:
        return caller.name != name and bool(re.search(rf"(?<![\w.]){re.escape(name)}\(", caller.body))

    drawing = {function.name for function in functions if _RANDOM.search(function.body)}
    for _ in functions[:10]:
        drawing |= {function.name for function in functions if any(calls(function, name) for name in drawing)}
    ranked = sorted(
        functions,
        key=lambda f: (
            f.name not in drawing,
            f.name == "main",
            f.name != "draw",
            any(calls(g, f.name) for g in functions),
            -functions.index(f),
        ),
    )
    filled = re.findall(r"(?m)^\s*([\w.]+)(?:\[.*\]\s*(?:<-|=)|\.append\()|;?\s([\w.]+)\[\w+\]\s*<-", outside)
    assigned = re.findall(r"(?m)^([A-Za-z][\w.]*)\s*(?:<-|=)(?!=).*[(\[]", outside)
    variables = [*map("".join, filled), *reversed(assigned)][:3]
    called = [_call(function, outside) for function in ranked]
    return list(dict.fromkeys([*called, *variables] if drawing else [*variables, *called]))


def _call(function: _Function, outside: str) -> str:
    used = re.search(rf"(?<![\w.]){re.escape(function.name)}\(", outside)
    given = _arguments(outside, used.end()) if used else []
    pairs = (re.fullmatch(r"([\w.]+) ?= ?([^=].*)", argument) for argument in given)
    named = {found[1]: found[2] for found in pairs if found}
    arguments, skipped = [], False
    for place, parameter in enumerate(function.parameters):
        name, has_default = re.split(r"[:=]", parameter)[0].strip(), "=" in parameter
        value = named.get(name) or (given[place] if place < len(given) - len(named) else None)
        # An n that only bounds a loop of trials is a parameter of the law, and no count of draws.
        many = re.search(rf"{_FILLS}|{_SIZED}\([^)]*\b{re.escape(name)}\b", function.body)
        if _COUNTS.fullmatch(name) and many and "n" not in arguments:
            value = "n"
        elif value is None and not has_default and name[:1] not in ("*", "."):
            value = "0.5" if _CHANCES.fullmatch(name) else "10" if _COUNTS.fullmatch(name) else "1"
        elif value == "n":
            value = "10"
        skipped |= value is None
        if value is not None:
            arguments.append(f"{name}={value}" if skipped else value)
    return f"{function.name}({', '.join(arguments)})"
