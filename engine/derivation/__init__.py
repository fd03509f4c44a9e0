"""A law's inverse CDF as a formula. Draws never depend on it, and it is given only once it has been checked."""

import contextlib
import json
import subprocess
import time
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from engine.cancellation import checkpoint
from engine.child import CHILD_START_SECONDS, start_child
from engine.derivation.checking import is_cdf, is_inverse
from engine.distributions.base import Distribution
from engine.distributions.continuous.law import Continuous
from engine.distributions.continuous.typed import TypedCdf, TypedPdf, TypedQuantile
from engine.distributions.formulas import named_formula
from engine.errors import InputError
from engine.formulas import tree
from engine.formulas.formula import Formula, formula_of, parse_formula
from engine.formulas.parser import template
from engine.formulas.text import number_node, tidied
from engine.formulas.tree import Node
from engine.limits import DERIVING_SECONDS


@dataclass(frozen=True)
class Piece:
    """From the end of the piece before, up to `end`, where F reaches `level`."""

    end: Node
    level: Node
    density: Node
    cdf: Node
    inverse: Node | None


@dataclass(frozen=True)
class Derivation:
    start: Node
    total: Node
    pieces: tuple[Piece, ...]
    cdf: Formula
    inverse: Formula | None


def derivation_of(law: Distribution) -> Derivation | None:
    """For a typed density or CDF. It takes seconds, and can be cancelled."""
    if not isinstance(law, TypedPdf | TypedCdf):
        return None
    ends = (float(law.arguments.get(name, getattr(law, name))) for name in ("lo", "hi"))
    typical = tuple(law.quantile(np.linspace(0.005, 0.995, 100)).tolist())
    for answer in reversed(_answers(law.formula.text, isinstance(law, TypedPdf), *ends, typical)):
        with contextlib.suppress(InputError):
            if found := _checked(law, answer):
                return found
    return None


@lru_cache(maxsize=64)
def _answers(
    text: str, is_density: bool, lo: float, hi: float, typical: tuple[float, ...]
) -> list[dict[str, Any]]:
    """SymPy may never return, so it works in a process that can be stopped. Each answer goes further than the last."""
    question: bytes | None = json.dumps([DERIVING_SECONDS, text, is_density, lo, hi, typical]).encode()
    try:
        child = start_child("derivation.symbolic")
    except OSError:
        return []
    with child:
        try:
            deadline = (
                time.monotonic() + CHILD_START_SECONDS + DERIVING_SECONDS
            )  # once started, it keeps its own time
            while child.returncode is None and time.monotonic() < deadline:
                checkpoint()
                with contextlib.suppress(subprocess.TimeoutExpired):
                    child.communicate(question, timeout=0.02)
                question = None
        finally:
            child.kill()
        lines = child.communicate()[0].splitlines(keepends=True)
    return [json.loads(line) for line in lines if line.endswith(b"\n")]


def _checked(law: Continuous, answer: dict[str, Any]) -> Derivation | None:
    def node(text: str, variable: str = "x") -> Node:
        return parse_formula(text, variable).root

    pieces = tuple(
        Piece(node(end), node(level), node(density), node(cdf), node(inverse, "u") if inverse else None)
        for end, level, density, cdf, inverse in answer["pieces"]
    )
    cdf = _by_cases("x", [(piece.end, piece.cdf) for piece in pieces])
    if not is_cdf(law, cdf):
        return None
    rising = [piece for piece in pieces if not tree.is_constant(piece.cdf)]
    cases = [(piece.level, piece.inverse) for piece in rising if piece.inverse]
    inverse = _by_cases("u", cases) if len(cases) == len(rising) else None
    return Derivation(
        node(answer["start"]),
        node(answer["total"]),
        pieces,
        cdf,
        inverse if inverse and is_inverse(law, inverse) else None,
    )


def _by_cases(variable: str, cases: list[tuple[Node, Node]]) -> Formula:
    root = cases[-1][1]
    for end, value in reversed(cases[:-1]):
        root = template(
            "ifelse(v <= end, value, rest)", v=tree.Name(variable), end=end, value=value, rest=root
        )
    return formula_of(root, variable)


def inverse_of(law: Distribution) -> Formula | None:
    """A formula in u that `quantile(...)` accepts."""
    if law.kind != "continuous" or not isinstance(law, Continuous) or not (root := _inverse_root(law)):
        return None
    with contextlib.suppress(InputError):
        formula = parse_formula(formula_of(root, "u").text, "u")
        return formula if is_inverse(law, formula) else None
    return None


def _inverse_root(law: Distribution) -> Node | None:
    if isinstance(law, TypedQuantile):
        return law.formula.root
    if law.family == "truncate" and (whole := _inverse_root(inner := law.arguments["target"])):
        before, through = inner.cdf(np.array([law.lo, law.hi])).tolist()
        share = template("before + share u", before=number_node(before), share=number_node(through - before))
        return tidied(tree.substitute(whole, u=share))
    if law.origin and (source := _inverse_root(law.origin.source)):
        low, high = law.origin.formula(law.origin.source.quantile(np.array([0.25, 0.75])))
        return tree.substitute(
            law.origin.formula.root, x=source if low < high else tree.substitute(source, u=template("1 - u"))
        )
    derivation = derivation_of(law)
    return derivation.inverse.root if derivation and derivation.inverse else named_formula(law, "quantile")
