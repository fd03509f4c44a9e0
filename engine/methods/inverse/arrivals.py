"""A Poisson count as the arrivals of a Poisson process before time 1."""

import math
from dataclasses import dataclass

import numpy as np
from numpy import log

from engine.arrays import Floats, Integers
from engine.distributions.base import Distribution
from engine.distributions.discrete.named import Poisson
from engine.methods.base import Batch, Sampler
from engine.methods.hopping import boundaries
from engine.methods.routine import Routine, Uniform
from engine.methods.steps import Loop, Returned, Step, Words
from engine.numerals import brief, counted
from engine.uniforms.stream import BLOCK, UniformStream, positive

_HOPPING_RATE = 25
_DOUBT = 1e-8


@dataclass(frozen=True)
class Arrival(Step):
    u: float
    time: float
    number: int


def draw(uniform: Uniform, rate: float) -> Loop:
    arrivals = 0
    time = 0
    while True:
        u = uniform()
        time -= log(u) / rate
        if time >= 1:
            yield Arrival("gap", u, time, arrivals + 1)
            return arrivals
        arrivals += 1
        yield Arrival("count", u, time, arrivals)


class Arrivals(Sampler):
    """Add exponential gaps −log(U)/λ until the time reaches 1. It takes X + 1 uniforms."""

    name, panel = "arrivals", "inverse"
    title, targets = "Count arrivals", "Poisson"
    pseudocode = {
        "gap": "draw U; t ← t − log(U)/λ",
        "count": "if t < 1: X ← X + 1; go back",
        "return": "return X",
    }
    target: Poisson

    def __init__(self, target: Poisson) -> None:
        super().__init__(target)
        self.expected_uniforms = target.rate + 1
        self.routine = Routine(draw, {"rate": target.rate}, positive=True)

    @classmethod
    def suits(cls, target: Distribution) -> bool:
        return isinstance(target, Poisson)

    @np.errstate(divide="ignore", over="ignore")
    def _gaps(self, u: Floats) -> Floats:
        return np.log(positive(u)) / -self.target.rate

    def tell(self, step: Step) -> Words:
        if not isinstance(step, Arrival):
            return super().tell(step)
        gap, time = brief(self._gaps(np.array(step.u)).item()), brief(step.time)
        fate = (
            f"arrival {step.number:,} is at {time}"
            if step.line == "count"
            else f"time {time} is not before 1"
        )
        return Words(f"U = {brief(step.u)} gives a gap of {gap}: {fate}.", f"t = {time}")

    def conclusion(self, step: Returned) -> str:
        return f"{counted(int(step.x), 'arrival')} came before time 1:"

    def bulk(self, stream: UniformStream, count: int) -> Batch:
        rate = self.target.rate
        marks = np.zeros(1, dtype=np.int64)
        if rate < BLOCK / 4:
            gaps = np.minimum(self._gaps(stream.peek(int(min(BLOCK, 64 + 2 * count * (rate + 1))))), 2)
            marks = self._marks(gaps, count)
        if len(marks) == 1:
            lengths = np.array([self._one(stream) + 1])
            return Batch(lengths - 1, lengths.view)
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

    def _one(self, stream: UniformStream) -> int:
        time, arrivals = 0.0, 0
        while True:
            gaps = self._gaps(stream.peek(int(min(BLOCK, 64 + 2 * self.target.rate))))
            times = np.cumsum(np.append(time, gaps))[1:]
            before = int(times.searchsorted(1))
            if before < len(times):
                stream.advance(before + 1)
                return arrivals + before
            stream.discard(before)
            time, arrivals = times[-1], arrivals + before
