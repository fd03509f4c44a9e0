"""Choosing a proposal: a workable first one, and the best value of one of its parameters."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from engine.arrays import Floats, Integers
from engine.distributions.base import Distribution
from engine.distributions.catalogue import FAMILIES
from engine.distributions.discrete.law import Discrete
from engine.distributions.discrete.table import Table
from engine.errors import InputError
from engine.formulas.tokens import quote
from engine.language.targets import parse_target
from engine.language.writing import target_text, with_arguments
from engine.methods.rejection.envelope import least_envelope
from engine.numerals import literal

_GOOD_ENOUGH = 4


def relabelled(proposal: Distribution, target: Distribution) -> tuple[Distribution, Integers | None]:
    """The proposal on the target's codes for labels, and the code of each of its own labels."""
    if not target.labels and not proposal.labels:
        return proposal, None
    codes = {label: code for code, label in enumerate(target.labels or ())}
    if not proposal.labels or not set(proposal.labels) <= set(codes):
        raise InputError(
            "Text labels cannot be matched here: the proposal must be a table of the target's own labels.",
            "proposal",
        )
    own = np.array([codes[label] for label in proposal.labels])
    weights = np.zeros(len(codes))
    weights[own] = proposal.pmf(np.arange(len(own)))
    return Table(list(codes), weights.tolist()), own


def simple_proposals(target: Distribution) -> Iterator[str]:
    """The most instructive first."""
    low, middle, high = map(float, target.quantile(np.array([0.25, 0.5, 0.75])))
    spread = (high - low) / 2 or 1
    lo, hi = literal(target.lo), literal(target.hi)
    cauchy = f"cauchy({round(middle, 2 - math.floor(math.log10(spread))):.15g}, {spread * 1.5:.2g})"
    if isinstance(target, Discrete):
        if (
            not target.labels
            and target.values(np.array(target.first)).dtype.kind == "i"
            and target.hi < math.inf
        ):
            yield f"discrete_uniform({lo}, {hi})"
        if isinstance(target, Table) and target.size <= 1000:
            values = map(quote, target.labels) if target.labels else map(literal, target.atoms.tolist())
            yield f"table([{', '.join(values)}], [{', '.join('1' * len(target.labels or target.atoms))}])"
        if not isinstance(target, Table):
            if target.lo >= 0:
                yield f'geometric({1 / (1.2 + (target.mean or middle)):.2g}, counts="failures")'
            yield f'pmf("1/({spread * spread * 5:.2g} + (k - {middle:.0f})^2)^2", {lo}, {hi})'
            yield f'pmf("1/({spread * spread * 2:.2g} + (k - {middle:.0f})^2)", {lo}, {hi})'
    elif target.kind == "continuous":
        if math.isfinite(target.hi - target.lo):
            yield f"uniform({lo}, {hi})"
        if target.lo == 0 and target.hi == math.inf:
            yield f"exponential({1 / (target.mean or middle):.2g})"
        yield cauchy if (target.lo, target.hi) == (-math.inf, math.inf) else f"truncate({cauchy}, {lo}, {hi})"
        for shape in (0.5, 0.2) if target.lo == 0 else ():
            yield f"beta({shape}, {shape})" if target.hi == 1 else f"f({2 * shape}, 2)"
    elif len(target.atoms) == 1:
        yield f"mixture([0.3, 0.7], [point({literal(target.atoms[0].item())}), {cauchy}])"


def suggest_proposal(target: Distribution) -> str:
    """If nothing simpler covers the target, the target itself, which always does."""
    best = (math.inf, "")
    for text in simple_proposals(target):
        best = min(best, (_least_c(target, parse_target, text), text))
        if best[0] < _GOOD_ENOUGH:
            break
    return best[1] if best[0] < 1000 else target_text(target)


def _least_c(target: Distribution, build: Callable[[Any], Distribution], argument: str | float) -> float:
    try:
        return least_envelope(target, relabelled(build(argument), target)[0]).c
    except InputError:
        return math.inf


@dataclass(frozen=True)
class Tuning:
    parameter: str
    values: Floats
    constants: Floats
    """The least c at each value; infinite where there is none."""
    best: float
    best_c: float
    proposal: str
    """The proposal's text at the best value."""


def tunable_parameters(proposal: Distribution) -> list[str]:
    parameters = FAMILIES[proposal.family].parameters if proposal.family else ()
    return [p.name for p in parameters if p.slider and p.name in proposal.arguments]


def tune_proposal(target: Distribution, proposal: Distribution, name: str) -> Tuning:
    parameter = next(p for p in FAMILIES[proposal.family].parameters if p.name == name)
    whole = parameter.holds == "integer" or parameter.whole_steps
    now = float(proposal.arguments[name])
    lo, hi = parameter.slider or (now, now)
    low, middle, high = map(float, target.quantile(np.array([0.01, 0.5, 0.99])))
    nearby = (
        now * np.geomspace(0.1, 10, 25)
        if lo >= 0
        else np.append(np.linspace(low, high, 21), (middle, target.lo, target.hi))
    )
    tried: dict[float, float] = {}

    def varied(value: float) -> Distribution:
        return with_arguments(proposal, **{name: Fraction(repr(value))})

    values = np.concatenate((np.linspace(lo, hi, 25), nearby, [now]))
    for _ in range(7):
        for value in {float(round(v) if whole else f"{v:.6g}") for v in values[np.isfinite(values)]} - set(
            tried
        ):
            tried[value] = _least_c(target, varied, value)
        grid = sorted(tried)
        place = min(range(len(grid)), key=lambda i: tried[grid[i]])
        values = np.linspace(grid[max(place - 1, 0)], grid[min(place + 1, len(grid) - 1)], 8)
    best = grid[place]
    if math.isinf(tried[best]):
        raise InputError(
            f"No value of {name} from {grid[0]:g} to {grid[-1]:g} gives a workable c. Try another family.",
            "proposal",
        )
    for digits in (2, 3, 4):  # prefer 0.75 to 0.750001
        rounded = float(f"{best:.{digits}g}")
        if (c := _least_c(target, varied, rounded)) <= tried[best] * (1 + 1e-7):
            best, tried[rounded] = rounded, c
            break
    return Tuning(
        name, np.array(grid), np.array([tried[v] for v in grid]), best, tried[best], target_text(varied(best))
    )
