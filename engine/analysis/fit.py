"""Tests of whether draws follow a law."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.arrays import Array, Floats, Integers
from engine.distributions.base import Distribution
from engine.distributions.discrete.law import Discrete

FAILING_LEVEL, NO_TEST = 0.001, "none"
_CELLS = 1024
_KS_STRIDE = 32


@dataclass(frozen=True)
class Fit:
    test: str
    n: int
    p_value: float | None = None
    """None when there are too few draws for the test."""
    statistic: float | None = None
    df: int | None = None

    @property
    def verdict(self) -> str:
        if self.test == NO_TEST:
            return "There is no theory to judge these draws by."
        if self.p_value is None:
            return "Too few draws to judge the fit."
        if self.p_value < FAILING_LEVEL:
            return "The draws do not fit the target."
        return "The fit is doubtful: draw more." if self.p_value < 0.02 else "The draws fit the target."


def p_text(p: float) -> str:
    return "p < 0.0001" if p < 1e-4 else f"p = {p:.2f}" if p >= 0.095 else f"p = {p:.2g}"


def cell_edges(law: Distribution) -> Floats:
    """Fine cells, fixed in advance: one a value where possible, otherwise of equal probability."""
    levels = np.arange(1, _CELLS) / _CELLS
    if isinstance(law, Discrete):
        lo, hi = law.reach
        tail = 2.0 ** np.arange(-34, -10)
        keys = (
            np.arange(lo - 1, hi + 1)
            if hi - lo < 2 * _CELLS
            else law.key_of(np.concatenate((levels, tail, 1 - tail)))
        )
        return np.unique(law.values(keys[keys >= law.first])).astype(float)
    edges = law.quantile(levels)
    atoms = np.unique(edges[law.pmf(edges) > 0])
    # Where doubles are coarse, which side of an edge a draw is rounded to says nothing.
    sharp = law.cdf(np.nextafter(edges, np.inf)) - law.cdf(np.nextafter(edges, -np.inf)) < 3e-4
    before_atoms = atoms - np.maximum(np.spacing(np.abs(atoms)), 1e-300)
    return np.unique(np.concatenate((edges[sharp], atoms, before_atoms)))


class Cells:
    """Cell i holds edges[i−1] < x ≤ edges[i]; the end cells take the tails."""

    def __init__(self, law: Distribution, edges: Floats | None = None) -> None:
        self.edges = cell_edges(law) if edges is None else edges
        totals = law.cdf(self.edges)
        if law.kind == "continuous":  # draws up to half a double above an edge are rounded onto it
            totals = (totals + law.cdf(np.nextafter(self.edges, np.inf))) / 2
        self.totals = np.maximum.accumulate(totals)
        self.shares = np.diff(self.totals, prepend=0, append=1)
        self._discrete = law.kind == "discrete"

    def count(self, ordered: Array) -> Integers:
        return counts_between(ordered, self.edges)

    def chi_square(self, counts: Integers, least_expected: float = 5) -> Fit:
        n = int(counts.sum())
        # A smooth law is tested on about 2n^0.4 equal bins, the usual rule; more would blunt the test.
        bins = 2 ** round(math.log2(2 * max(n, 1) ** 0.4))
        coarse = not self._discrete or len(self.edges) > 200
        starts = _pool(self.shares * n, max(least_expected, n / bins * 0.9999 if coarse else 0))
        if len(starts) < 2:
            return self._rare_event_test(counts, n)
        observed, expected = np.add.reduceat(counts, starts), np.add.reduceat(self.shares, starts) * n
        statistic = float((np.square(observed - expected) / expected).sum())
        return Fit(
            "chi-square", n, float(special.chdtrc(len(starts) - 1, statistic)), statistic, len(starts) - 1
        )

    def _rare_event_test(self, counts: Integers, n: int) -> Fit:
        """When one cell holds nearly everything, the count outside it is tested exactly."""
        if n < 20 or not self._discrete:
            return Fit("chi-square", n)
        top = np.argmax(self.shares)
        return Fit("exact binomial", n, binomial_p_value(n - int(counts[top]), n, 1 - self.shares[top]))


def binomial_p_value(count: int, n: int, p: float) -> float:
    at_least = special.betainc(count, n - count + 1, p) if count else 1.0
    at_most = special.betaincc(count + 1, n - count, p) if count < n else 1.0
    return float(min(1, 2 * min(at_least, at_most)))


def counts_between(ordered: Array, edges: Floats) -> Integers:
    below = ordered.searchsorted(edges, side="right")
    counts = np.append(below, len(ordered))
    counts[1:] -= below
    return counts


def _pool(expected: Floats, least: float) -> list[int]:
    """Where each pooled bin starts, so that each expects at least `least`; the last takes the remainder."""
    totals = np.cumsum(expected)
    following = (totals.searchsorted(totals - expected + least) + 1).tolist()
    starts = [0]
    while (start := following[starts[-1]]) < len(totals) and following[start] <= len(totals):
        starts.append(start)
    return starts


def kolmogorov_smirnov(law: Distribution, ordered: Floats) -> Fit:
    """F is evaluated at every 32nd draw, and in full only where the largest gap could hide."""
    n = len(ordered)
    if n < 10:
        return Fit("Kolmogorov-Smirnov", n)

    def gaps(ranks: Integers) -> tuple[Floats, Floats]:
        # The neighbouring doubles give a draw the benefit of its own rounding.
        above, below = (law.cdf(np.nextafter(ordered[ranks], end)) for end in (np.inf, -np.inf))
        return (ranks + 1) / n - above, below - ranks / n

    sampled = np.append(np.arange(0, n - 1, max(1, min(_KS_STRIDE, n // 2000))), n - 1)
    over, under = gaps(sampled)
    best = max(over.max(), under.max())
    open_ = np.flatnonzero(
        (np.maximum(over[:-1], under[1:]) + (np.diff(sampled) - 1) / n > best) & (np.diff(sampled) > 1)
    )
    if len(open_):
        inside = np.minimum(np.add.outer(sampled[open_], np.arange(1, sampled[1])), n - 1).ravel()
        best = max(best, np.max(gaps(inside)))
    return Fit("Kolmogorov-Smirnov", n, kolmogorov_p_value(float(best), n), float(best))


def kolmogorov_p_value(distance: float, n: int) -> float:
    """The limiting law, with Vrbik's correction for finite n."""
    z = distance * math.sqrt(n)
    return float(special.kolmogorov(z + 1 / (6 * math.sqrt(n)) + (z - 1) / (4 * n)))
