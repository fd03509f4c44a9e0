"""Methods for a finite law that lay its probabilities out afresh. Each takes one uniform."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from engine.arrays import Floats, Integers
from engine.cancellation import checkpoint
from engine.distributions.base import Distribution
from engine.distributions.discrete.law import Discrete
from engine.methods.inverse.lookup import ThresholdLookup
from engine.methods.inverse.search import (
    LONGEST_WALK,
    SHOWN_FIRST,
    SHOWN_LAST,
    CellChosen,
    Examined,
    Passed,
    Search,
    Searching,
)
from engine.methods.steps import Step
from engine.numerals import apart, brief


@dataclass(frozen=True)
class AliasChecked(Step):
    height: float
    kept: bool


class _Finite(Search):
    targets = "finite discrete targets"

    @classmethod
    def suits(cls, target: Distribution) -> bool:
        return isinstance(target, Discrete) and math.isfinite(target.last)


class LargestFirst(_Finite):
    """Try values in order of falling probability, the lower first where they tie.

    The steps' keys are positions in `order`.
    """

    name, title = "largest-first", "Largest first"
    pseudocode = (
        "draw U",
        "x ← the likeliest value; S ← p(x)",
        "until U < S:",
        "  x ← next likeliest; S ← S + p(x)",
        "return x",
    )

    def _make_lookup(self) -> Callable[[Floats], Integers]:
        law = self.target
        keys = law.listed_keys("largest-first")
        masses = law.mass(keys)
        if len(exact := law.exact_masses) == len(keys):
            rows = np.array(sorted(range(len(keys)), key=lambda row: -exact[row]))
            totals = np.array([float(total) for total in accumulate(exact[row] for row in rows)])
        else:
            # Masses that are equal on paper can differ in their last digits.
            rows = np.argsort(-masses, kind="stable")
            tier = np.cumsum(np.append(False, -np.diff(masses[rows]) > 1e-13 * masses[rows][1:]))
            rows = rows[np.lexsort((rows, tier))]
            totals = np.minimum(np.cumsum(masses[rows].astype(np.longdouble)).astype(float), 1)
            totals[np.count_nonzero(masses) - 1 :] = 1
        self.order, self.totals = keys[rows], totals
        self._mean_position = float((1 + np.arange(len(rows))) @ masses[rows])
        self._positions = ThresholdLookup(totals)
        return lambda u: self.order[self._positions(u)]

    def _search(self, u: float) -> Searching:
        position = 0
        while True:
            if self.abridged and position == SHOWN_FIRST and u >= self.totals[: LONGEST_WALK + 1][-1]:
                resume = int(self.totals.searchsorted(u, side="right")) - SHOWN_LAST
                count = resume - position
                yield Passed(
                    2,
                    f"U is still not below S after {count:,} more values.",
                    f"{count:,} more",
                    count,
                    position,
                    resume - 1,
                )
                position = resume
            total = float(self.totals[position])
            below, (shown_u, shown_total) = u < total, apart(u, total)
            outcome = "stop here" if below else f"try {self._name(self.order[position + 1])}"
            says = (
                f"With {self._name(self.order[position])} the sum is {shown_total}; "
                f"U = {shown_u} is {'' if below else 'not '}below it, so {outcome}."
            )
            yield Examined(2, says, f"S = {shown_total}: {'yes' if below else 'no'}", position, total, below)
            if below:
                return int(self.order[position]), position + 1
            position += 1

    def _costs(self, keys: Integers, u: Floats) -> Integers:
        return self._positions(u) + 1

    @property
    def expected_cost(self) -> float:
        return self._mean_position


class Alias(_Finite):
    """Walker's alias method, with Vose's set-up.

    Each of n equal columns holds at most two values. The whole part of nU picks the column and the
    fraction picks within it, so one column is examined whatever the law.
    """

    name, title = "alias", "Alias table"
    pseudocode = (
        "draw U",
        "j ← ⌊n·U⌋; V ← n·U − j",
        "V < cut[j]?",
        "  yes: x ← value[j]",
        "  no: x ← alias[j]",
        "return x",
    )
    expected_cost = 1.0

    def _make_lookup(self) -> Callable[[Floats], Integers]:
        self.keys = self.target.listed_keys("an alias table")
        masses = self.target.mass(self.keys)
        heights = (masses * (len(masses) / masses.sum())).tolist()
        alias = [int(np.argmax(masses))] * len(heights)
        short = [column for column, height in enumerate(heights) if height < 1][::-1]
        tall = [column for column, height in enumerate(heights) if height >= 1][::-1]
        while short and tall:
            checkpoint()
            column = short.pop()
            donor = alias[column] = tall[-1]
            heights[donor] -= 1 - heights[column]
            if heights[donor] < 1:
                short.append(tall.pop())
        self.cuts, self.aliases = np.clip(heights, 0, 1), self.keys[alias]
        return self._pick

    def _pick(self, u: Floats) -> Integers:
        scaled = u * len(self.keys)
        column = scaled.astype(np.intp)
        return np.where(scaled - column < self.cuts[column], self.keys[column], self.aliases[column])

    def _search(self, u: float) -> Searching:
        column, height = divmod(u * len(self.keys), 1)
        column = int(column)
        own, cut = int(self.keys[column]), float(self.cuts[column])
        says = (
            f"{len(self.keys)} × U = {brief(column + height)}: "
            f"the column of {self._name(own)}, at height V = {brief(height)}."
        )
        yield CellChosen(1, says, f"j = {column}", column)
        kept, (shown_height, shown_cut) = height < cut, apart(height, cut)
        key = own if kept else int(self.aliases[column])
        verdict = (
            f"below the cut {shown_cut}, so keep"
            if kept
            else f"not below the cut {shown_cut}, so take the alias,"
        )
        yield AliasChecked(
            3 if kept else 4,
            f"V = {shown_height} is {verdict} {self._name(key)}.",
            f"x = {self._name(key)}",
            height,
            kept,
        )
        return key, 1

    def _costs(self, keys: Integers, u: Floats) -> Integers:
        return np.ones_like(keys)
