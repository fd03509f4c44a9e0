"""A student's formula in one variable."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.errors import InputError, suggest
from engine.formulas import tree
from engine.formulas.derivative import derivative
from engine.formulas.evaluation import Wide, evaluate, evaluate_wide, without_cancellation
from engine.formulas.latex import to_latex
from engine.formulas.parser import parse_formula_syntax
from engine.formulas.tokens import fault
from engine.limits import MAX_FORMULA_LENGTH
from engine.numerals import counted

_ALSO_WRITTEN = {"x": ("k",), "k": ("x",)}


@dataclass(frozen=True)
class Formula:
    text: str
    variable: str
    root: tree.Node

    def __call__(self, x: ArrayLike) -> Floats:
        """The value at each x: NaN where it is undefined."""
        return evaluate(self.stable_root, np.asarray(x, dtype=float))

    def wide(self, x: ArrayLike) -> Wide:
        """Value, sign and log-magnitude; the last two are right even where the value overflows."""
        return evaluate_wide(self.stable_root, np.asarray(x, dtype=float))

    @cached_property
    def stable_root(self) -> tree.Node:
        return tree.rewrite(self.root, without_cancellation)

    @cached_property
    def slope(self) -> "Formula":
        return replace(self, root=derivative(self.root))

    @property
    def latex(self) -> str:
        return to_latex(self.root)


def parse_formula(text: str, variable: str = "x") -> Formula:
    if len(text) > MAX_FORMULA_LENGTH:
        raise InputError(
            f"The formula has {len(text):,} characters; the limit is {MAX_FORMULA_LENGTH:,}. Shorten it."
        )
    if not text.strip():
        raise InputError(f"The formula is empty. Type an expression in {variable}, such as {variable}^2.")
    root = parse_formula_syntax(text, (variable, *_ALSO_WRITTEN.get(variable, ())))
    check_functions(root, text)
    return Formula(text, variable, root)


def check_functions(root: tree.Node, text: str) -> None:
    for node in tree.walk(root):
        if not isinstance(node, tree.Call):
            continue
        if node.name not in tree.FUNCTIONS:
            advice = suggest(node.name, tree.FUNCTIONS, "A number belongs here.")
            raise fault(text, node.span, f"Unknown function {node.name[:40]!r}. {advice}")
        fewest, most = tree.FUNCTIONS[node.name]
        if node.keywords:
            raise fault(text, node.span, f"{node.name} takes no named arguments. To compare, write ==.")
        if not fewest <= len(node.arguments) <= most:
            takes = counted(fewest, "argument") if fewest == most else f"{fewest} to {most} arguments"
            raise fault(text, node.span, f"{node.name} takes {takes}, but has {len(node.arguments)}.")
