"""A Poisson count as the arrivals of a Poisson process before time 1."""

import math
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Integers
from engine.distributions.base import Distribution
from engine.distributions.discrete.named import Poisson
from engine.methods.base import BLOCK, Batch, Draw, Loop, Sampler
from engine.methods.hopping import boundaries
from engine.methods.steps import Step
from engine.numerals import brief, counted
from engine.uniforms.stream import UniformStream, positive

_HOPPING_RATE = 25
_DOUBT = 1e-8


@dataclass(frozen=True)
class Arrival(Step):
    time: float
    number: int


class Arrivals(Sampler):
    """Add exponential gaps −log(U)/λ until the time reaches 1. It takes X + 1 uniforms."""

    name, panel, cost_unit = "arrivals", "inverse", "uniforms"
    title, targets = "Count arrivals", "Poisson"
    pseudocode = ("t ← 0; X ← 0", "draw U; t ← t − log(U)/λ", "if t < 1: X ← X + 1; go back", "return X")
    target: Poisson

    def __init__(self, target: Poisson) -> None:
        super().__init__(target)
        self.expected_uniforms = target.rate + 1

    @classmethod
    def suits(cls, target: Distribution) -> bool:
        return isinstance(target, Poisson)

    @property
    def expected_cost(self) -> float | None:
        return self.expected_uniforms

    @np.errstate(divide="ignore", over="ignore")
    def _gaps(self, u: Floats) -> Floats:
        return np.log(positive(u)) / -self.target.rate

    def loop(self, stream: UniformStream) -> Loop:
        time, arrivals = 0.0, 0
        while True:
            u = stream.next()
            gap = self._gaps(np.array([u])).item()
            time += gap
            fate = (
                f"arrival {arrivals + 1:,} is at {brief(time)}"
                if time < 1
                else f"time {brief(time)} is not before 1"
            )
            yield Arrival(
                1,
                f"U = {brief(u)} gives a gap of {brief(gap)}: {fate}.",
                f"t = {brief(time)}",
                time,
                arrivals + 1,
            )
            if time >= 1:
                yield self._returned(arrivals, f"{counted(arrivals, 'arrival')} came before time 1:")
                return Draw(arrivals, arrivals + 1)
            arrivals += 1

    def bulk(self, stream: UniformStream, count: int) -> Batch:
        rate = self.target.rate
        marks = np.zeros(1, dtype=np.int64)
        if rate < BLOCK / 4:
            gaps = np.minimum(self._gaps(stream.peek(int(min(BLOCK, 64 + 2 * count * (rate + 1))))), 2)
            marks = self._marks(gaps, count)
        if len(marks) == 1:
            return Batch.of(self._one(stream))
        stream.advance(int(marks[-1]))
        lengths = np.diff(marks)
        return Batch(lengths - 1, lengths.view)

    def _marks(self, gaps: Floats, count: int) -> Integers:
        """Draws are read off one running clock, and stop short of any whose rounding could matter."""
        clock = np.append(0, np.cumsum(gaps))
        rate = self.target.rate
        if rate < _HOPPING_RATE:
            longest = math.ceil(rate + 6 * math.sqrt(rate) + 6)
            padded, deadline = np.append(clock, np.full(longest, np.inf)), clock[:-1] + 1
            before = np.zeros(len(gaps), dtype=np.uint8)
            for ahead in range(1, longest):
                before += (padded[ahead : ahead + len(gaps)] < deadline).view(np.uint8)
            marks = boundaries(np.arange(1, len(gaps) + 1) + before, count)
        else:
            found = [0]
            while len(found) <= count and (end := int(clock.searchsorted(clock[found[-1]] + 1))) < len(clock):
                found.append(end)
            marks = np.array(found)
        started = clock[marks[:-1]]
        sure = (clock[marks[1:]] - started > 1 + _DOUBT) & (clock[marks[1:] - 1] - started < 1 - _DOUBT)
        return marks if sure.all() else marks[: np.argmin(sure) + 1]

    def _one(self, stream: UniformStream) -> Draw:
        time, arrivals = 0.0, 0
        while True:
            gaps = self._gaps(stream.peek(int(min(BLOCK, 64 + 2 * self.target.rate))))
            times = np.cumsum(np.append(time, gaps))[1:]
            before = int(times.searchsorted(1))
            if before < len(times):
                stream.advance(before + 1)
                return Draw(arrivals + before, arrivals + before + 1)
            stream.discard(before)
            time, arrivals = times[-1], arrivals + before
