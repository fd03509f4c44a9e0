"""What the searches of a discrete CDF share. They find the same X, and differ in what they examine."""

from abc import abstractmethod
from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Integers
from engine.distributions.base import Distribution
from engine.distributions.discrete.law import Discrete
from engine.methods.base import Batch, Draw, Loop, OneUniformSampler, drawn
from engine.methods.inverse.lookup import KeyLookup
from engine.methods.steps import Omitted, Step
from engine.numerals import apart
from engine.uniforms.stream import UniformStream

# Of a walk longer than LONGEST_WALK, only the first and the last few values are shown.
SHOWN_FIRST, SHOWN_LAST, LONGEST_WALK = 5, 3, 16


@dataclass(frozen=True)
class Examined(Step):
    key: int
    threshold: float
    below: bool
    """Whether U is below the threshold."""


@dataclass(frozen=True)
class Passed(Omitted):
    """The keys from `first` to `last` were examined, all with the same verdict."""

    first: int
    last: int


@dataclass(frozen=True)
class CellChosen(Step):
    """U has picked a cell of a guide table or a column of an alias table."""

    cell: int


Searching = Generator[Step, None, tuple[int, int]]
"""Returns the key found and the number of values examined."""


class Search(OneUniformSampler):
    panel = "inverse"
    targets = "any discrete target"
    cost_unit = "values examined"
    target: Discrete
    abridged = True
    """Whether the middle of a long walk is skipped."""

    def __init__(self, target: Discrete) -> None:
        super().__init__(target)
        self._keys: Callable[[Floats], Integers] = self._make_lookup()

    @classmethod
    def suits(cls, target: Distribution) -> bool:
        return isinstance(target, Discrete)

    def _make_lookup(self) -> Callable[[Floats], Integers]:
        return KeyLookup(self.target)

    @abstractmethod
    def _search(self, u: float) -> Searching: ...

    @abstractmethod
    def _costs(self, keys: Integers, u: Floats) -> Integers:
        """Worked out from the outcomes: the search need not be walked."""

    def loop(self, stream: UniformStream) -> Loop:
        u = stream.next()
        yield drawn(u)
        key, cost = yield from self._search(u)
        x = self.target.values(np.array(key)).item()
        yield self._returned(x, f"After examining {cost:,} value{'' if cost == 1 else 's'}, return")
        return Draw(x, cost, {"u": u})

    def from_uniforms(self, u: Floats) -> Batch:
        keys = self._keys(u)
        return Batch(self.target.values(keys), lambda: self._costs(keys, u), {"u": u})

    def _name(self, key: int) -> str:
        return self.target.show(
            self.target.values(np.array(np.clip(key, self.target.first, self.target.last))).item()
        )

    def _total(self, key: int) -> float:
        return float(self.target.cumulative(np.array(key)))

    def _examine(self, line: int, u: float, key: int, if_below: str, otherwise: str) -> Examined:
        total = self._total(key)
        below = u < total
        shown_u, shown_total = apart(u, total)
        verdict = f"is {'' if below else 'not '}below F({self._name(key)}) = {shown_total}"
        says = f"U = {shown_u} {verdict}, so {if_below if below else otherwise}."
        return Examined(line, says, f"F = {shown_total}: {'yes' if below else 'no'}", key, total, below)

    def _walk_up(self, line: int, u: float, start: int) -> Searching:
        key = start
        while True:
            if self.abridged and key - start == SHOWN_FIRST and u >= self._total(start + LONGEST_WALK):
                resume = int(self.target.key_of(np.array(u))) - SHOWN_LAST
                yield self._passed(line, key, resume - 1, "still not below")
                key = resume
            step = self._examine(line, u, key, "stop here", f"try {self._name(key + 1)}")
            yield step
            if step.below:
                return key, key - start + 1
            key += 1

    def _walk_down(self, line: int, u: float, start: int) -> Searching:
        """From a key known to have U < F, down to the first such."""
        key = start
        while key > self.target.first:
            if self.abridged and start - key == SHOWN_FIRST and u < self._total(start - LONGEST_WALK):
                resume = int(self.target.key_of(np.array(u))) + SHOWN_LAST
                yield self._passed(line, key - 1, resume, "still below")
                key = resume
            step = self._examine(
                line, u, key - 1, f"step down to {self._name(key - 1)}", f"stay at {self._name(key)}"
            )
            yield step
            if not step.below:
                break
            key -= 1
        return key, start - key + 1

    def _passed(self, line: int, first: int, last: int, verdict: str) -> Passed:
        count = abs(last - first) + 1
        says = f"U is {verdict} F at the next {count:,} values, {self._name(first)} to {self._name(last)}."
        return Passed(line, says, f"{count:,} more", count, first, last)
