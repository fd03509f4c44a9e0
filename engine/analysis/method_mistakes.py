"""The usual mistakes in carrying out each method, each as the law that it would give."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from itertools import permutations

import numpy as np

from engine.analysis.evidence import Cdf, Evidence, Mistake, point_cdf, tabulated
from engine.analysis.family_fit import mixed
from engine.analysis.mistakes import clamped
from engine.arrays import Array, Floats
from engine.distributions.base import Distribution
from engine.distributions.continuous.law import Continuous
from engine.distributions.discrete.table import Table
from engine.errors import InputError
from engine.language.targets import parse_target
from engine.methods.rejection.proposals import simple_proposals
from engine.numerals import brief

_TAIL = np.geomspace(1e-13, 1 / 2048, 200)[:-1]
_EDGES = np.concatenate((_TAIL, np.arange(1, 2048) / 2048, 1 - _TAIL[::-1]))
_U, _WIDTHS = _EDGES[:-1] / 2 + _EDGES[1:] / 2, np.diff(_EDGES)
_POINTS, _MOST_BRANCHES = 2**17, 6


@np.errstate(all="ignore")
def _of_uniform(draw: Callable[[Floats], Floats]) -> Cdf:
    return tabulated(np.nan_to_num(draw(_U).astype(float), posinf=1e300, neginf=-1e300), _WIDTHS)


@cache
def _spread_uniforms(column: int) -> Array:
    """Multiples of irrational numbers fill a cube more evenly than random points do."""
    return np.arange(1, _POINTS + 1) * math.sqrt((2, 3, 5, 7, 11, 13)[column]) % 1


def _simulated(name: str, says: str, x: Floats) -> Mistake:
    """The points stop short of the far tails, so a thin one is added at each end."""
    reach = np.ptp(x) * np.geomspace(0.01, 1, 8)
    values = np.concatenate((x, x.min() - reach, x.max() + reach))
    return Mistake(name, says, tabulated(values, np.append(np.ones(len(x)), np.full(16, 0.02))))


def inversion_mistakes(law: Distribution) -> Iterator[Mistake]:
    given = law.arguments
    if not law.labels and law.lo >= 0:
        yield Mistake(
            "wrong sign", "Every value has the wrong sign: a minus is missing.", lambda x: law.sf(-x)
        )
    if isinstance(law, Continuous):
        says = "F itself was applied to U, where its inverse belongs. Solve F(x) = U for x."
        yield Mistake("F for its inverse", says, _of_uniform(law.cdf))
        says = "The density was applied to U, where the inverse of F belongs."
        yield Mistake("f for the inverse of F", says, _of_uniform(law.pdf))
    if law.family == "cauchy":
        place, scale = float(given["location"]), float(given["scale"])
        for angle, offset in (("U − 1/2", 0.5), ("U", 0)):
            says = f"π is missing: the values are those of tan({angle}), where tan(π(U − 1/2)) belongs."
            yield Mistake("missing π", says, tabulated(place + scale * np.tan(_U - offset), _WIDTHS))
    if law.family == "normal":
        yield from _box_muller_mistakes(float(given["mean"]), float(given["sd"]))
    if law.family == "discrete_uniform" and law.hi > law.lo + 1:
        says = "U was rounded, not floored, so the two end values come half as often as the others."
        yield Mistake(
            "rounded for floored",
            says,
            lambda x: np.clip((np.floor(x) + 0.5 - law.lo) / (law.hi - law.lo), 0, 1),
        )
    if isinstance(law, Table) and 1 < law.size <= 1000 and not law.branches:
        masses, points = law.pmf(law.atoms), [point_cdf(atom) for atom in law.atoms]
        yield from _weight_mistakes(masses, points, "values")


def _box_muller_mistakes(mean: float, sd: float) -> Iterator[Mistake]:
    squared, u = -2 * np.log(_spread_uniforms(0)), _spread_uniforms(1)
    for name, says, z in (
        (
            "missing π",
            "π is missing from the angle of Box-Muller: it is 2U, not 2πU.",
            np.sqrt(squared) * np.cos(2 * u),
        ),
        (
            "missing π",
            "2π is missing from the angle of Box-Muller: it is U, not 2πU.",
            np.sqrt(squared) * np.cos(u),
        ),
        (
            "missing root",
            "The square root is missing from the radius of Box-Muller.",
            squared * np.cos(2 * np.pi * u),
        ),
    ):
        yield _simulated(name, says, mean + sd * z)


def _weight_mistakes(weights: Floats, cdfs: list[Cdf], things: str) -> Iterator[Mistake]:
    count = len(weights)
    for order in [*permutations(range(count))][1:] if count < 5 else [range(count)[::-1]]:
        swapped = weights[[*order]]
        listed = (
            f": they come as {', '.join(brief(weight, 3) for weight in swapped)}"
            if count < 5
            else ", end for end"
        )
        yield Mistake("weights swapped", f"The weights are swapped{listed}.", mixed(swapped, cdfs))
    says = f"The weights are ignored: the {things} come equally often."
    yield Mistake("weights ignored", says, mixed(np.full(count, 1 / count), cdfs))
    says = "U was compared with each weight itself, where the running total of the weights belongs."
    reached = np.maximum.accumulate(np.append(weights[:-1], 1))
    yield Mistake("weights not added up", says, mixed(np.diff(reached, prepend=0), cdfs))


def composition_mistakes(law: Distribution) -> Iterator[Mistake]:
    inner = law.arguments.get("target")
    if law.family == "truncate" and inner:
        lo, hi = float(law.arguments["lo"]), float(law.arguments["hi"])
        says = "Values outside the range were clamped to its ends. Truncation draws again instead."
        yield Mistake("clamped", says, clamped(inner, lo, hi))
        yield Mistake(
            "not truncated", "The truncation is missing: values outside the range were kept.", inner.cdf
        )
    if law.family == "zero_inflated" and inner:
        yield Mistake(
            "missing zero-inflation", "The zero-inflation is missing: there are no extra zeros.", inner.cdf
        )
    if law.origin:
        yield Mistake(
            "not transformed",
            "The transformation is missing: these are the values of X.",
            law.origin.source.cdf,
        )
    if not law.branches or law.labels or not 1 < len(law.branches.parts) <= _MOST_BRANCHES:
        return
    parts, weights = law.branches.parts, np.array(law.branches.weights, dtype=float)
    if law.family == "mixture":
        yield from _weight_mistakes(weights, [part.cdf for part in parts], "branches")
        for i, part in enumerate(parts, 1):
            yield Mistake("one branch", f"Every draw comes from branch {i}.", part.cdf)
    tables = np.array([part.quantile(_U) for part in parts], dtype=float)
    picked = np.minimum(law.branches.cumulative.searchsorted(_U, side="right"), len(parts) - 1)
    says = "The uniform that picked the branch was used again to draw from it. Take a fresh one."
    yield Mistake("uniform used twice", says, tabulated(tables[picked, np.arange(len(_U))], _WIDTHS))
    if law.family != "mixture":
        return
    cells = (np.minimum(_EDGES.searchsorted(_spread_uniforms(i)), len(_U)) - 1 for i in range(len(parts)))
    draws = np.array([table[cell] for table, cell in zip(tables, cells, strict=True)])
    advice = "A mixture picks one branch by weight, and returns that branch's draw."
    for how, x in (
        ("averaged with the weights", weights @ draws),
        (
            "averaged with the weights",
            np.repeat(weights @ tables, np.ceil(_WIDTHS * _POINTS - 0.5).astype(int)),
        ),
        ("averaged", draws.mean(axis=0)),
        ("added", draws.sum(axis=0)),
    ):
        yield _simulated("branches averaged", f"Draws from the branches were {how}. {advice}", x)


def _likely_proposals(law: Distribution) -> Iterator[tuple[str, Distribution]]:
    texts = [*simple_proposals(law)][:2]
    if law.kind == "continuous" and law.hi == math.inf:
        texts += ["exponential(1)", "exponential(0.5)"] if law.lo == 0 else ["laplace(0, 1)", "cauchy(0, 1)"]
    for text in dict.fromkeys(texts):
        if text.partition("(")[0] not in (law.family, "truncate", "pmf", "table", "mixture"):
            with suppress(InputError):
                yield text, parse_target(text)


def rejection_mistakes(law: Distribution, evidence: Evidence) -> Iterator[Mistake]:
    if law.labels or (law.kind == "discrete" and len(evidence.distinct) < 4):
        return
    for text, proposal in _likely_proposals(law):
        says = f"The values follow {text}: if that is the proposal, the rejected proposals were kept."
        yield Mistake("rejected proposals kept", says, proposal.cdf)
        yield from _wrong_tests(law, proposal, text, evidence)


def _wrong_tests(
    law: Distribution, proposal: Distribution, text: str, evidence: Evidence
) -> Iterator[Mistake]:
    edges = np.unique(np.concatenate((law.quantile(_EDGES), proposal.quantile(_EDGES)))).astype(float)
    f, g = (np.diff(one.cdf(edges), prepend=0).clip(0) for one in (law, proposal))
    if not (solid := g > 1e-9).any() or not (least_c := (f[solid] / g[solid]).max()) > 0.2:
        return

    def of_masses(masses: Floats) -> Cdf:
        totals = np.append(0, np.cumsum(masses) / max(masses.sum(), 1e-300))
        if law.kind == "discrete":
            return lambda x: totals[edges.searchsorted(x, side="right")]
        return lambda x: np.interp(x, edges, totals[1:], left=0)

    c = evidence.least(lambda c: of_masses(np.minimum(f, c * g)), np.geomspace(0.2, least_c, 12))
    says = f"The peak is flattened, as by accept-reject from {text} with too small a c, about {brief(c, 2)}."
    yield Mistake("c too small", says, of_masses(np.minimum(f, c * g)), 1)
    c = evidence.least(lambda c: of_masses((g - f / c).clip(0)), least_c * np.geomspace(1, 5, 8))
    says = f"The test is reversed: these are the proposals from {text} that accept-reject should have thrown away."
    yield Mistake("test reversed", says, of_masses((g - f / c).clip(0)), 1)
