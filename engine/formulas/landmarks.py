"""Reads from a formula's structure where its value may jump, bend, peak or blow up.

A peak or a window can be too narrow for any grid, but the `x - 116` inside it changes sign there.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations, islice, pairwise

import numpy as np

from engine.arrays import Floats
from engine.formulas import tree
from engine.formulas.formula import Formula
from engine.numerics.probing import probes
from engine.numerics.roots import first_change

_MAX_SWITCHES = 60
_MAX_CHANGES = 24  # of one switch; past this it oscillates, and adaptive refinement does better
_MAX_SIZE = 200  # nodes; a larger part is searched through its own parts


def _switches(root: tree.Node) -> Iterator[tree.Node]:
    """Parts whose change of sign matters, innermost first."""
    for node in reversed(list(tree.walk(root))):
        match node:
            case tree.Sum(terms) if len(terms) > 1:
                yield node
            case tree.Comparison(operands):
                yield from (tree.Sum(pair, (False, True)) for pair in pairwise(operands))
            case tree.Call("min" | "max", arguments):
                yield from (tree.Sum(pair, (False, True)) for pair in combinations(arguments[:6], 2))
            case tree.Call("log" | "log10" | "log2" | "sin" | "cos"):
                yield node
            case tree.Call("tan", arguments):
                yield tree.Call("cos", arguments)


def _sign_of(formula: Formula) -> Callable[[Floats], Floats]:
    return lambda x: np.nan_to_num(formula.wide(x).sign, nan=2)


def formula_landmarks(formula: Formula, lo: float, hi: float) -> Floats:
    found = np.empty(0)
    grid = probes(lo, hi)
    switches = (node for node in dict.fromkeys(_switches(formula.plain_root)) if not tree.is_constant(node))
    small = (node for node in switches if len(list(islice(tree.walk(node), _MAX_SIZE))) < _MAX_SIZE)
    for node in islice(small, _MAX_SWITCHES):
        sign = _sign_of(replace(formula, root=node))
        signs = sign(grid)
        changes = np.flatnonzero((signs[:-1] != signs[1:]) & (signs[:-1] != 0))
        if 0 < len(changes) <= _MAX_CHANGES:
            found = np.union1d(found, first_change(sign, grid[changes], grid[changes + 1]))
            grid = probes(lo, hi, found)
    return found
