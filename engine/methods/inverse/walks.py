"""Searches that step from one value to the next. Each takes one uniform (Ross, Simulation, ch. 4)."""

import math
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Integers
from engine.distributions.base import Distribution
from engine.distributions.discrete.law import Discrete
from engine.distributions.discrete.named import Binomial, Poisson
from engine.methods.inverse.search import CellChosen, Examined, Passed, Search, Searching
from engine.methods.steps import Step
from engine.numerals import brief

_LOG_SMALLEST_NORMAL = -708
_SUMMED_TERMS = 2**15


class Sequential(Search):
    """Walk up from the lowest value to the first x with U < F(x)."""

    name, title = "sequential", "Sequential search"
    pseudocode: tuple[str, ...] = (
        "draw U",
        "x ← the lowest value",
        "until U < F(x):",
        "  x ← the next value",
        "return x",
    )

    def _search(self, u: float) -> Searching:
        return (yield from self._walk_up(2, u, self.target.first))

    def _costs(self, keys: Integers, u: Floats) -> Integers:
        return keys - (self.target.first - 1)

    @property
    def expected_cost(self) -> float | None:
        mean = self.target.mean_key
        return None if mean is None else mean - self.target.first + 1


class Recursive(Sequential):
    """The sequential search, with each probability got from the one before.

    The probabilities are carried in logs, so they survive where the first one underflows. The verdict
    is taken on the law's own F, which their running sum equals up to rounding: so X is the same as
    in every other search, even for a U that lies on a boundary.
    """

    name, title = "recursive", "Recursion"
    targets = "Poisson, binomial"

    def __init__(self, target: Poisson | Binomial) -> None:
        super().__init__(target)
        self._law = target
        start, update = (
            ("e^−λ", "λ/(i+1)") if isinstance(target, Poisson) else ("(1−θ)^n", "(n−i)/(i+1)·θ/(1−θ)")
        )
        self.pseudocode = (
            "draw U",
            f"i ← 0; p ← {start}; F ← p",
            "until U < F:",
            f"  p ← p·{update}",
            "  F ← F + p; i ← i + 1",
            "return i",
        )
        self._log_first = float(target.log_mass(np.array(target.first)))
        if self._log_first < _LOG_SMALLEST_NORMAL:
            self.warnings = (
                f"The plain recursion would fail here: its first term {start} = {_from_log(self._log_first)} "
                "underflows a double, and every later term is a multiple of it. The lab works in logs instead.",
            )

    @classmethod
    def suits(cls, target: Distribution) -> bool:
        return isinstance(target, Poisson | Binomial)

    def _ratio(self, i: int) -> float:
        law = self._law
        return law.rate / (i + 1) if isinstance(law, Poisson) else (law.n - i) / (i + 1) * law.p / law.q

    def _search(self, u: float) -> Searching:
        log_p = self._log_first
        first = self.target.first
        yield Step(1, f"Start at i = {first} with p = F = {_from_log(log_p)}.", f"p = {_from_log(log_p)}")
        for step in self._walk_up(2, u, first):
            yield step
            if isinstance(step, Passed):
                log_p = float(self.target.log_mass(np.array(step.last + 1)))
            elif isinstance(step, Examined) and not step.below:
                ratio, before = self._ratio(step.key), _from_log(log_p)
                log_p += math.log(ratio)
                says = f"The next probability comes from the last: {before} × {brief(ratio)} = {_from_log(log_p)}."
                yield Step(3, says, f"p = {_from_log(log_p)}")
        assert isinstance(step, Examined)
        return step.key, step.key - first + 1


def _from_log(log: float) -> str:
    if log > _LOG_SMALLEST_NORMAL:
        return brief(math.exp(log))
    exponent, fraction = divmod(log / math.log(10), 1)
    return f"{10**fraction:.3g}e{exponent:.0f}"


class FromMode(Search):
    """Start at the mode, where the mass is, and step down or up to the same X."""

    name, title = "from-mode", "Search from the mode"
    pseudocode = (
        "draw U",
        "x ← the mode; U < F(x)?",
        "yes: while U < F(x−1), step down",
        "no: step up until U < F(x)",
        "return x",
    )

    def _search(self, u: float) -> Searching:
        mode = self.target.mode
        step = self._examine(1, u, mode, "look below the mode", "look above the mode")
        yield step
        if step.below:
            return (yield from self._walk_down(2, u, mode))
        key, cost = yield from self._walk_up(3, u, mode + 1)
        return key, cost + 1

    def _costs(self, keys: Integers, u: Floats) -> Integers:
        return 1 + np.abs(keys - self.target.mode)

    @cached_property
    def expected_cost(self) -> float | None:
        """1 + E|K − m|, where E|K − m| = E(K − m) + 2 Σ F(k) over k < m."""
        law = self.target
        if law.mean_key is None:
            return None
        span = law.mode - max(law.first, law.reach[0] - 10)
        stride = 1 + 2 * (span // (2 * _SUMMED_TERMS))
        below = stride * law.cumulative(law.mode - 1 - np.arange(stride // 2, span, stride)).sum()
        return 1 + law.mean_key - law.mode + 2 * float(below)


class Guide(Search):
    """Chen and Asau's guide table: cell ⌊mU⌋ says where to start the walk."""

    name, title = "guide", "Guide table"
    pseudocode = ("draw U", "x ← guide[⌊m·U⌋]", "until U < F(x):", "  x ← the next value", "return x")

    def __init__(self, target: Discrete) -> None:
        super().__init__(target)
        lo, hi = target.key_of(np.array([1e-3, 1 - 1e-3]))
        cells = 2 ** int(np.clip(np.ceil(np.log2(hi - lo + 1)), 2, 16))  # a power of two keeps m·U exact
        self.starts = self._keys(np.arange(cells) / cells)

    def _search(self, u: float) -> Searching:
        cell = int(len(self.starts) * u)
        start = int(self.starts[cell])
        says = (
            f"U falls in cell ⌊{len(self.starts)} × {brief(u)}⌋ = "
            f"{cell}, which says to start at {self._name(start)}."
        )
        yield CellChosen(1, says, f"x = {self._name(start)}", cell)
        return (yield from self._walk_up(2, u, start))

    def _costs(self, keys: Integers, u: Floats) -> Integers:
        return 1 + keys - self.starts[(len(self.starts) * u).astype(np.intp)]

    @property
    def expected_cost(self) -> float | None:
        mean = self.target.mean_key
        return None if mean is None else 1 + mean - float(self.starts.mean())
