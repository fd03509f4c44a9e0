"""A sample reduced to a few cells, against which any suspected law can be tried quickly."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.analysis.fit import kolmogorov_p_value
from engine.analysis.scrutiny import Sample
from engine.arrays import Array, Floats, Integers

Cdf = Callable[[Floats], Array]
_MOST_CELLS = 100


@dataclass(frozen=True)
class Mistake:
    name: str
    says: str
    cdf: Cdf
    """Of the draws that it would give."""
    fitted: int = 0
    """How many of its numbers were read from the sample."""


def point_cdf(atom: float) -> Cdf:
    return lambda x: (x >= atom).astype(float)


def tabulated(values: Floats, weights: Floats) -> Cdf:
    order = np.argsort(values)
    values, totals = values[order], (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    return lambda x: np.interp(x, values, totals, left=0, right=1)


class Evidence:
    """The cells are cut halfway between neighbouring values, so neither rounding nor an atom can straddle a cut."""

    def __init__(self, sample: Sample) -> None:
        self.ordered, self.n = sample.ordered, len(sample.ordered)
        self.distinct, counts = np.unique(sample.ordered, return_counts=True)
        self.is_whole = not (self.distinct % 1).any()
        ends = self.distinct[[0, -1]]
        slack = np.where(self.is_whole, 0.5, sample.rounding.step(ends) / 2) + 1e-12 * np.abs(ends) + 1e-300
        # A range that is fitted may end on the last draw itself.
        inwards = np.maximum(slack, np.abs(self.distinct.take([1, -2], mode="wrap") - ends) / 4)
        self._outer, self._inner = ends + slack * [-1, 1], ends - inwards * [-1, 1]
        self._below = np.cumsum(counts)[:-1]
        self._between = self.distinct[:-1] / 2 + self.distinct[1:] / 2
        cells = int(min(_MOST_CELLS, 2 * self.n**0.4, self.n / 10)) + 1
        ranks = np.arange(1, cells) * self.n / cells
        self._tested = self._cuts_at(np.append(ranks, (10, self.n - 10)))
        tail = 4.0 ** np.arange(6)
        self._used = self._cuts_at(np.concatenate((ranks, tail, self.n - tail, (10, self.n - 10))))
        self._cuts = np.concatenate((self._outer[:1], self._between[self._used], self._outer[1:]))
        self._totals = np.concatenate(([0], self._below[self._used], [self.n]))
        self._counts = np.diff(self._totals, prepend=0, append=self.n)

    def _cuts_at(self, ranks: Floats) -> Integers:
        if len(self._below) < 30:
            return np.arange(len(self._below))
        return np.unique(np.minimum(self._below.searchsorted(ranks), len(self._below) - 1))

    @np.errstate(all="ignore")
    def misfit(self, cdf: Cdf) -> float:
        """The deviance, which is minus twice the log-likelihood, and a slope to follow where that is flat."""
        totals = cdf(self._cuts)
        expected = self.n * np.maximum(np.diff(totals, prepend=0, append=1), 1e-30)
        deviance = 2 * special.xlogy(self._counts, self._counts / expected).sum()
        misfit = float(deviance + np.square(totals - self._totals / self.n).mean())
        return misfit if misfit == misfit else math.inf

    @np.errstate(all="ignore")
    def p_value(self, mistake: Mistake) -> float:
        n, cdf = self.n, mistake.cdf
        totals, seen = cdf(self._between[self._tested]), self._below[self._tested]
        p_values = [kolmogorov_p_value(float(np.abs(totals - seen / n).max(initial=0)), n)]
        full = _spaced(seen, n)
        expected = n * np.diff(totals[full], prepend=0, append=1)
        if (freedom := len(full) - mistake.fitted) > 0:
            statistic = (
                np.square(np.diff(seen[full], prepend=0, append=n) - expected) / expected.clip(1e-30)
            ).sum()
            p_values.append(special.chdtrc(freedom, statistic))
        (low_out, high_out), (low_in, high_in) = cdf(self._outer), cdf(self._inner)
        too_far = n * min(low_in, 1 - high_in + 1e-16)
        p_values.append(4 * min(too_far, (1 - max(low_out, 1 - high_out)) ** n))
        return float(np.nan_to_num(np.min(p_values)))

    def least(self, cdf_at: Callable[[float], Cdf], tried: Iterable[float]) -> float:
        """The number that fits best, between the neighbours of the best of those tried."""
        from scipy.optimize import minimize_scalar  # slow to import, and only a failing sample needs it

        def misfit(value: float) -> float:
            return min(self.misfit(cdf_at(value)), 1e300)

        grid = np.unique([*tried])
        misfits = [*map(misfit, grid.tolist())]
        best = int(np.argmin(misfits))
        lo, hi = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
        with np.errstate(all="ignore"):
            found = minimize_scalar(
                misfit, bounds=(lo, hi), options={"xatol": 1e-5 * (hi - lo), "maxiter": 30}
            )
        return float(found.x if found.fun < misfits[best] else grid[best])


def _spaced(seen: Integers, n: int) -> list[int]:
    """The cuts that leave at least ten draws in every cell."""
    kept, last = [], 0
    for i, total in enumerate(seen.tolist()):
        if last + 10 <= total <= n - 10:
            kept.append(i)
            last = total
    return kept
