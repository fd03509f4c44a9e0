"""A typed formula as an expression in a program. It is written from the tree, never from the text."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from engine.arrays import Floats
from engine.files.code.draft import Draft, number
from engine.formulas import tree
from engine.formulas.formula import Formula

_PYTHON_NAMES = {
    "gamma": "special.gamma",
    "choose": "special.binom",
    "digamma": "special.digamma",
    "atan": "arctan",
}


def formula_code(draft: Draft, formula: Formula, variable: str) -> str:
    return _Writer(draft, variable).plain(formula.stable_root)


def weight_code(draft: Draft, formula: Formula, log_total: float, tried_at: Floats) -> str:
    """The formula in x over its total; through logs if any part of it would leave a double's range."""
    writer = _Writer(draft, "x")
    parts = (replace(formula, root=node).wide(tried_at).log for node in tree.walk(formula.root))
    if abs(log_total) < 300 and all((np.abs(log[np.isfinite(log)]) < 600).all() for log in parts):
        return f"{writer.plain(formula.stable_root)} / {number(np.exp(log_total))}"
    return f"exp({writer.log(formula.stable_root)} - {number(log_total)})"


class _Writer:
    def __init__(self, draft: Draft, variable: str) -> None:
        self._draft, self._variable = draft, variable

    def plain(self, node: tree.Node) -> str:
        parts = [self.plain(child) for child in tree.children(node)]
        match node:
            case tree.Number(value):
                return number(value) if value < 1e308 else "inf"
            case tree.Name(name):
                return {"e": "exp(1)", "pi": "pi", "inf": "inf"}.get(name, self._variable)
            case tree.Sum(_, subtracted):
                return (
                    "("
                    + "".join(
                        "+-"[minus] + part for minus, part in zip(subtracted, parts, strict=True)
                    ).lstrip("+")
                    + ")"
                )
            case tree.Product(factors, divides):
                text = "1" * divides[0] + "".join(
                    "*/"[divide] + part for divide, part in zip(divides, parts, strict=True)
                ).lstrip("*")
                tests = [
                    p
                    for f, p in zip(factors, parts, strict=True)
                    if isinstance(f, tree.Comparison | tree.Logic)
                ]
                return f"({text} if {' and '.join(tests)} else 0)" if tests else f"({text})"
            case tree.Power(tree.Name("e")):
                return f"exp({parts[1]})"
            case tree.Power():
                return f"({parts[0]} ** {parts[1]})"
            case tree.Comparison(_, relations):
                links = (
                    f"{a} {relation} {b}" for (a, b), relation in zip(pairwise(parts), relations, strict=True)
                )
                return f"int({' and '.join(links)})"
            case tree.Logic(operator):
                return "int(" + f" {operator} ".join(f"{part} != 0" for part in parts) + ")"
            case tree.Call("ifelse"):
                return f"({parts[1]} if {_unwrapped(parts[0])} else {parts[2]})"
            case tree.Call("factorial"):
                return f"{self._draft.either('special.gamma', 'gamma')}({parts[0]} + 1)"
            case tree.Call(name):
                return f"{self._draft.either(_PYTHON_NAMES.get(name, name), name)}({', '.join(parts)})"
        raise TypeError(f"{node} is not part of a formula")

    def log(self, node: tree.Node) -> str:
        """The log of the magnitude."""
        log_gamma = self._draft.either("special.gammaln", "lgamma")
        match node:
            case tree.Product(factors, divides):
                return (
                    "(0"
                    + "".join("+-"[divide] + self.log(f) for divide, f in zip(divides, factors, strict=True))
                    + ")"
                )
            case tree.Call("exp", (power,)) | tree.Power(tree.Name("e"), power):
                return self.plain(power)
            case tree.Power(base, exponent):
                times = self.plain(exponent)
                scaled = f"({times} * {self.log(base)})"
                return (
                    scaled
                    if tree.is_constant(exponent) or tree.is_constant(base)
                    else f"({scaled} if {times} != 0 else 0)"
                )
            case tree.Call("gamma" | "factorial" as name, (argument,)):
                return f"{log_gamma}({self.plain(argument)}{' + 1' * (name == 'factorial')})"
            case tree.Call("choose", arguments):
                n, k = map(self.plain, arguments)
                return f"({log_gamma}({n} + 1) - {log_gamma}({k} + 1) - {log_gamma}({n} - {k} + 1))"
        return f"log(abs({self.plain(node)}))"


def _unwrapped(condition: str) -> str:
    """A comparison needs no turning into a number just to be tested."""
    return condition.removeprefix("int") if condition.startswith("int(") else f"{condition} != 0"
