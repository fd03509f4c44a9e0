"""The tests that a student's sample must pass. Together they raise a false alarm at most 1 time in 1,000."""

import math
from dataclasses import dataclass

import numpy as np

from engine.analysis.fit import Cells, cell_edges, kolmogorov_p_value, kolmogorov_smirnov
from engine.analysis.order import order_p_values
from engine.arrays import Flags, Floats
from engine.distributions.base import Distribution
from engine.distributions.discrete.law import Discrete
from engine.distributions.discrete.table import Table

# Each test's share of the overall level. A sample gets one of the two tests of the gap.
_OF_VALUES = {"chi-square": 0.3, "Kolmogorov-Smirnov": 0.3, "largest CDF gap": 0.3, "extremes": 0.1}
_OF_ORDER = {"runs": 0.1, "serial correlation": 0.1, "repeats": 0.1}
_MOST_DIGITS = 12


@dataclass(frozen=True)
class Rounding:
    """The decimals and the significant digits that every value keeps to; None for full precision."""

    decimals: int | None = None
    digits: int | None = None

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, x: Floats) -> "Rounding":
        x = x[x != 0][:20_000]

        def fewest(scaled: Floats, start: int) -> int | None:
            shifted = ((count, scaled * 10.0**count) for count in range(start, _MOST_DIGITS))
            return next(
                (count for count, y in shifted if (np.abs(y - np.round(y)) <= 1e-15 * np.abs(y)).all()), None
            )

        return cls(fewest(x, 0), fewest(x / 10 ** (np.floor(np.log10(np.abs(x))) + 1), 1))

    @np.errstate(all="ignore")
    def step(self, x: Floats) -> Floats:
        fixed = 0.0 if self.decimals is None else 10.0**-self.decimals
        if self.digits is None or self.digits < 2:
            return np.full(np.shape(x), fixed)
        return np.maximum(fixed, 10 ** (np.floor(np.log10(np.abs(x))) + 1 - self.digits))


@dataclass(frozen=True)
class Scrutiny:
    p_values: dict[str, float]
    impossible: Floats
    """The values that the law can never give."""

    def _combined(self, shares: dict[str, float]) -> float:
        return min([1.0, *(p / shares[name] for name, p in self.p_values.items() if name in shares)])

    @property
    def law_p(self) -> float:
        """For the values, whatever their order."""
        return 0.0 if len(self.impossible) else self._combined(_OF_VALUES)

    @property
    def order_p(self) -> float:
        return self._combined(_OF_ORDER)

    @property
    def p_value(self) -> float:
        """Bonferroni's combination: compare it with the overall level."""
        return min(self.law_p, self.order_p)


class Sample:
    def __init__(self, x: Floats) -> None:
        self.x, self.ordered, self.rounding = x, np.sort(x), Rounding.of(x)

    def scrutinise(self, law: Distribution, *, order: bool = False) -> Scrutiny:
        x, half, edges = self._as_seen_by(law)
        cells, n = Cells(law, edges), len(x)
        counts = cells.count(x)
        p_values = {}
        if (chi_square := cells.chi_square(counts, least_expected=10).p_value) is not None:
            p_values["chi-square"] = chi_square
        if n >= 10 and self._is_as_good_as_exact(law, np.append(edges, x[[0, -1]])):
            p_values["Kolmogorov-Smirnov"] = kolmogorov_smirnov(law, x).p_value or 0.0
        elif n >= 10:
            gap = np.abs(np.cumsum(counts)[:-1] / n - cells.totals).max(initial=0)
            p_values["largest CDF gap"] = kolmogorov_p_value(gap, n)
        p_values["extremes"] = _extremes_p(law, x, half)
        if order:
            p_values |= order_p_values(self.x, self.ordered)
        return Scrutiny(p_values, self.impossible(law))

    def impossible(self, law: Distribution) -> Floats:
        distinct = np.unique(self.ordered)
        return distinct[~_possible(law, distinct, self._half_step(law, distinct))]

    def _is_as_good_as_exact(self, law: Distribution, x: Floats) -> bool:
        """Whether the law is continuous, and rounding moves its CDF too little for a test to notice."""
        half = self._half_step(law, x)
        moved = (law.cdf(x + half) - law.cdf(x - half)).max()
        return law.kind == "continuous" and moved * math.sqrt(len(self.x)) < 0.02

    def _half_step(self, law: Distribution, x: Floats) -> Floats:
        """How far each value may lie from what was drawn."""
        rounding = self.rounding
        if rounding.decimals == 0:
            # Whole numbers count as rounded only where that is fine beside the law's own spread.
            low, high = law.quantile(np.array([0.25, 0.75]))
            if law.kind == "discrete" or high - low < 2:
                rounding = Rounding()
        return rounding.step(x) / 2 * (1 + 1e-9) + 1e-14 * np.abs(x)

    def _as_seen_by(self, law: Distribution) -> tuple[Floats, Floats, Floats]:
        """The sorted values, the slack of the two extremes, and cell edges that rounding cannot cross."""
        x, edges = self.ordered, cell_edges(law)
        exact = isinstance(law, Discrete) and not isinstance(law, Table)
        if exact or (isinstance(law, Table) and (law.pmf(x) > 0).all()):
            return x, np.zeros(2), edges
        half = self._half_step(law, edges)
        coarse = half > 1e-13 * np.abs(edges)
        step = self.rounding.step(edges[coarse])
        edges[coarse] = (np.floor(edges[coarse] / step + 0.5) + 0.5) * step
        if law.kind != "continuous":
            near_atom = law.cdf(edges + 1e-9 * half) - law.cdf(edges - 1e-9 * half) > 1e-6
            edges = (edges + np.where(law.pmf(edges) > 0, half, 0))[~(coarse & near_atom)]
        return x, self._half_step(law, x[[0, -1]]), np.unique(edges)


def _possible(law: Distribution, x: Floats, half: Floats) -> Flags:
    if isinstance(law, Discrete) and not isinstance(law, Table):
        return law.logpmf(x) > -np.inf
    if isinstance(law, Table):
        return law.atoms.searchsorted(x + half, side="right") > law.atoms.searchsorted(x - half)
    inside = (x + half >= law.lo) & (x - half <= law.hi)
    if len(x) <= 10**6:
        gaps = np.flatnonzero(inside & (law.logpdf(x) == -np.inf))  # type: ignore[attr-defined]
        reach = half[gaps] + 1e-300
        at_edge = (np.abs(x[gaps] - law.lo) <= reach) | (np.abs(x[gaps] - law.hi) <= reach)
        inside[gaps] = (
            at_edge
            | (law.cdf(x[gaps] + reach) > law.cdf(x[gaps] - reach))
            | (law.cdf(x[gaps] + 1e-6) > law.cdf(x[gaps] - 1e-6))
        )
    return inside


@np.errstate(all="ignore")
def _extremes_p(law: Distribution, x: Floats, half: Floats) -> float:
    """Is either end of the sample too far out, or not far enough?"""
    below, above = np.nextafter(x[[0, -1]] - half, -np.inf), x[[0, -1]] + half
    too_far = len(x) * min(law.cdf(above)[0], law.sf(below)[1])
    too_near = np.exp(len(x) * np.log1p(-max(law.cdf(below)[0], law.sf(above)[1])))
    trusted = getattr(law, "trusted_density", True)
    return float(min(1, 4 * min(too_far + (0 if trusted else len(x) * 1e-15), too_near)))
