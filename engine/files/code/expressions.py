"""A formula as an expression in a program. It is written from the tree, never from the text."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from engine.arrays import Floats
from engine.files.code.draft import Draft, number
from engine.formulas import tree
from engine.formulas.evaluation import evaluate, without_cancellation
from engine.formulas.formula import Formula
from engine.formulas.resolving import written_out

_PYTHON_NAMES = {
    **{name: f"special.{name}" for name in ("gamma", "beta", "digamma")},
    **{"choose": "special.binom", "lgamma": "special.gammaln", "ceiling": "ceil"},
    **{f"a{name}": f"arc{name}" for name in ("sin", "cos", "tan")},
}
# R's name for a law: SciPy's, and its arguments from R's.
SCIPY_LAWS = {
    "unif": ("uniform", "{0}, {1} - {0}"),
    "exp": ("expon", "scale=1 / {0}"),
    "cauchy": ("cauchy", "{0}, {1}"),
    "logis": ("logistic", "{0}, {1}"),
    "weibull": ("weibull_min", "{0}, scale={1}"),
    "norm": ("norm", "{0}, {1}"),
    "lnorm": ("lognorm", "{1}, scale=exp({0})"),
    "gamma": ("gamma", "{0}, scale=1 / {1}"),
    "chisq": ("chi2", "{0}"),
    "t": ("t", "{0}"),
    "f": ("f", "{0}, {1}"),
    "beta": ("beta", "{0}, {1}"),
    "binom": ("binom", "{0}, {1}"),
    "pois": ("poisson", "{0}"),
    "geom": ("nbinom", "1, {0}"),
    "nbinom": ("nbinom", "{0}, {1}"),
    "hyper": ("hypergeom", "{0} + {1}, {0}, {2}"),
}
_COUNTED = ("binom", "poisson", "nbinom", "hypergeom")


def expression(draft: Draft, root: tree.Node, tried_at: Floats | None = None, *, log: bool = False) -> str:
    """Other names than the constants stay as they are. An odd root is written plainly if `tried_at` allows."""
    writer, root = _Writer(draft, tried_at), tree.rewrite(root, without_cancellation)
    return writer.log(root) if log else writer.plain(root)


def formula_code(draft: Draft, formula: Formula, variable: str, tried_at: Floats | None = None) -> str:
    return expression(
        draft, tree.substitute(formula.root, **{formula.variable: tree.Name(variable)}), tried_at
    )


def weight_code(draft: Draft, formula: Formula, log_total: float, tried_at: Floats) -> str:
    """The formula in x over its total; through logs if any part of it would leave a double's range."""
    root = tree.substitute(formula.root, **{formula.variable: tree.Name("x")})
    parts = (replace(formula, root=node).wide(tried_at).log for node in tree.walk(formula.root))
    if abs(log_total) < 300 and all((np.abs(log[np.isfinite(log)]) < 600).all() for log in parts):
        return f"{expression(draft, root, tried_at)} / {number(np.exp(log_total))}"
    return f"exp({expression(draft, root, tried_at, log=True)} - {number(log_total)})"


class _Writer:
    def __init__(self, draft: Draft, tried_at: Floats | None) -> None:
        self._draft, self._tried_at = draft, tried_at

    def plain(self, node: tree.Node) -> str:
        parts = [self.plain(child) for child in tree.children(node)]
        match node:
            case tree.Number(value):
                return number(value) if value < 1e308 else "inf"
            case tree.Name(name):
                return "exp(1)" if name == "e" else name
            case tree.Sum(_, subtracted):
                terms = "".join("+-"[minus] + part for minus, part in zip(subtracted, parts, strict=True))
                return f"({terms.lstrip('+')})"
            case tree.Product(factors, divides):
                signed = "".join("*/"[divide] + part for divide, part in zip(divides, parts, strict=True))
                text = "1" * divides[0] + signed.lstrip("*")
                tests = [
                    p
                    for f, p in zip(factors, parts, strict=True)
                    if isinstance(f, tree.Comparison | tree.Logic)
                ]
                return f"({text} if {' and '.join(tests)} else 0)" if tests else f"({text})"
            case tree.Power(tree.Name("e")):
                return f"exp({parts[1]})"
            case tree.Power(base, _, sign):
                return self._root(base, parts[1], sign) if sign else f"({parts[0]} ** {parts[1]})"
            case tree.Comparison(_, relations):
                links = (
                    f"{a} {relation} {b}" for (a, b), relation in zip(pairwise(parts), relations, strict=True)
                )
                return f"int({' and '.join(links)})"
            case tree.Logic(operator):
                return "int(" + f" {operator} ".join(map(_as_test, parts)) + ")"
            case tree.Call("ifelse"):
                return f"({parts[1]} if {_as_test(parts[0])} else {parts[2]})"
            case tree.Call("factorial"):
                return f"{self._draft.either('special.gamma', 'gamma')}({parts[0]} + 1)"
            case tree.Call("cbrt", (base,)):
                return self._root(base, "(1 / 3)", -1)
            case tree.Call(name) if name[0] in "dpqs" and name[1:] in tree.R_LAWS:
                return self._of_law(name, parts)
            case tree.Call(name):
                return f"{self._draft.either(_PYTHON_NAMES.get(name, name), name)}({', '.join(parts)})"
        raise TypeError(f"{node} is not part of a formula")

    def _root(self, base: tree.Node, exponent: str, sign: int) -> str:
        """Neither language takes an odd root of a negative number."""
        text = self.plain(base)
        if self._tried_at is not None and (evaluate(written_out(base), self._tried_at) >= 0).all():
            return f"({text} ** {exponent})"
        return f"(sign({text}) * abs({text}) ** {exponent})" if sign < 0 else f"(abs({text}) ** {exponent})"

    def _of_law(self, name: str, parts: list[str], *, log: bool = False) -> str:
        kind, (scipy_name, arguments) = name[0], SCIPY_LAWS[name[1:]]
        if self._draft.is_r:
            switch = ", log=True" if log else ", lower_tail=False" if kind == "s" else ""
            return f"{kind.replace('s', 'p')}{name[1:]}({', '.join(parts)}{switch})"
        method = {"d": "pmf" if scipy_name in _COUNTED else "pdf", "p": "cdf", "s": "sf", "q": "ppf"}[kind]
        at = f"floor({parts[0]})" if scipy_name == "hypergeom" and kind in "ps" else parts[0]
        return f"stats.{scipy_name}.{'log' * log}{method}({at}, {arguments.format(*parts[1:])})"

    def log(self, node: tree.Node) -> str:
        """The log of the magnitude."""
        log_gamma = self._draft.either("special.gammaln", "lgamma")
        match node:
            case tree.Product(factors, divides):
                terms = "".join(
                    "+-"[divide] + self.log(f) for divide, f in zip(divides, factors, strict=True)
                )
                return f"({terms.lstrip('+')})"
            case tree.Call("exp", (power,)) | tree.Power(tree.Name("e"), power):
                return self.plain(power)
            case tree.Power(base, exponent):
                times = self.plain(exponent)
                scaled = f"({times} * {self.log(base)})"
                plain = tree.is_constant(exponent) or tree.is_constant(base)
                return scaled if plain else f"({scaled} if {times} != 0 else 0)"
            case tree.Call("gamma" | "factorial" as name, (argument,)):
                return f"{log_gamma}({self.plain(argument)}{' + 1' * (name == 'factorial')})"
            case tree.Call("choose", arguments):
                n, k = map(self.plain, arguments)
                return f"({log_gamma}({n} + 1) - {log_gamma}({k} + 1) - {log_gamma}({n} - {k} + 1))"
            case tree.Call("beta", arguments):
                return f"{self._draft.either('special.betaln', 'lbeta')}({', '.join(map(self.plain, arguments))})"
            case tree.Call("ifelse", (test, yes, no)):
                return f"({self.log(yes)} if {_as_test(self.plain(test))} else {self.log(no)})"
            case tree.Call(name, arguments) if name[0] == "d" and name in tree.R_FUNCTIONS:
                return self._of_law(name, [*map(self.plain, arguments)], log=True)
        return f"log(abs({self.plain(node)}))"


def _as_test(condition: str) -> str:
    """A comparison needs no turning into a number just to be tested."""
    return condition.removeprefix("int") if condition.startswith("int(") else f"{condition} != 0"
