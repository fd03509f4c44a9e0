"""Searches that halve the range."""

import math
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Integers
from engine.distributions.base import Distribution
from engine.distributions.discrete.law import MAX_LISTED, Discrete
from engine.methods.base import Batch
from engine.methods.inverse.search import Search, Searching

_STRATA = 2**16


class Binary(Search):
    """Bisection for the same X, on one uniform. An endless support is first bounded by doubling."""

    name, title = "binary", "Binary search"
    pseudocode: tuple[str, ...] = (
        "draw U",
        "no top? double hi until U < F(hi)",
        "while lo < hi: U < F(middle)?",
        "  yes: hi ← middle",
        "  no: lo ← middle + 1",
        "return lo",
    )

    def _search(self, u: float) -> Searching:
        first = lo = hi = self.target.first
        cost = 0
        while math.isinf(self.target.last):
            step = self._examine(1, u, hi, "X is no higher", "look twice as far")
            yield step
            cost += 1
            if step.below:
                break
            lo, hi = hi + 1, 2 * hi - first + 1
        else:
            hi = int(self.target.last)
        while lo < hi:
            middle = (lo + hi) // 2
            lower, upper = self._range(lo, middle), self._range(middle + 1, hi)
            step = self._examine(2, u, middle, lower, upper)
            yield step
            cost += 1
            lo, hi = (lo, middle) if step.below else (middle + 1, hi)
        return lo, cost

    def _range(self, lo: int, hi: int) -> str:
        return f"X is {self._name(lo)}" if lo == hi else f"X lies from {self._name(lo)} to {self._name(hi)}"

    def _costs(self, keys: Integers, u: Floats) -> Integers:
        offset = keys - self.target.first
        if math.isinf(self.target.last):
            doublings = np.frexp(offset)[1].astype(np.int64)
            return np.maximum(2 * doublings, 1)
        cost, size = np.zeros_like(offset), np.full_like(offset, int(self.target.size))
        while (open_ := size > 1).any():
            lower = (size + 1) // 2
            below = offset < lower
            cost, size, offset = (
                cost + open_,
                np.where(below, lower, size - lower),
                np.where(below, offset, offset - lower),
            )
        return cost

    @cached_property
    def expected_cost(self) -> float:
        lo, hi = self.target.reach
        if hi - lo < MAX_LISTED:
            keys = np.arange(lo, hi + 1)
            return float(self._costs(keys, np.empty(0)) @ self.target.mass(keys))
        # Too many values to sum over: average over evenly spread uniforms, good to about three decimals.
        u = (np.arange(_STRATA) + np.arange(_STRATA) * 0.6180339887 % 1 * 0.9) / _STRATA
        return float(self._costs(self._keys(u), u).mean())


class MixtureInversion(Binary):
    """The continuous rule, the least x with F(x) ≥ U, applied to a discrete law built from others.

    It differs from the searches only when U is exactly a value of F.
    """

    name, title = "inversion", "Inversion, F(x) ≥ U"
    targets = "discrete mixtures and transforms"
    pseudocode = tuple(line.replace("U < F", "U ≤ F") for line in Binary.pseudocode)

    @classmethod
    def suits(cls, target: Distribution) -> bool:
        return isinstance(target, Discrete) and bool(target.branches or target.origin)

    def _search(self, u: float) -> Searching:
        return super()._search(math.nextafter(u, 0))

    def from_uniforms(self, u: Floats) -> Batch:
        batch = super().from_uniforms(np.nextafter(u, 0))
        return Batch(batch.x, batch.costs, {"u": u})
