"""A run of the generator alone, watched like a method: each uniform is one draw."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.analysis.uniformity import Spread, spread
from engine.arrays import Floats, Integers
from engine.methods.steps import Returned, Step, Words
from engine.numerals import brief, counted
from engine.run import Trace, check_room
from engine.uniforms.congruential import Congruential
from engine.uniforms.generators import UniformGenerator
from engine.uniforms.period import find_cycle, full_period_conditions
from engine.uniforms.stream import BLOCK

KEPT = 300_000
"""The first uniforms, which the plots and the tests use."""
_BINS, _RECENT = 16, 120


@dataclass(frozen=True)
class Multiplied(Step):
    before: int
    product: int


@dataclass(frozen=True)
class Reduced(Step):
    before: int
    after: int
    closes_cycle: bool


@dataclass(frozen=True)
class Divided(Returned):
    state: int
    closes_cycle: bool


@dataclass(frozen=True)
class GeneratorSnapshot:
    n: int
    bars: Integers
    first: Floats
    recent: Floats
    tests: tuple[Spread, ...]
    tested: int


class GeneratorRun:
    def __init__(self, generator: UniformGenerator, seed: int) -> None:
        self.generator, self.seed, self.count = generator, seed, 0
        self._stream = generator.stream(seed)
        self._bars = np.zeros(_BINS, dtype=np.int64)
        self._first, self._recent = np.empty(KEPT), np.empty(0)
        self._tests: tuple[Spread, ...] = ()
        self._tested = -1
        self.lcg = generator if isinstance(generator, Congruential) else None
        self.cycle = find_cycle(self.lcg, seed) if self.lcg else None
        self.conditions = full_period_conditions(self.lcg, seed) if self.lcg else None
        self.pseudocode = (
            {"multiply": "y ← a·x + c", "reduce": "x ← y mod m", "return": "return U = x/m"}
            if self.lcg
            else {"advance": "advance the hidden state", "return": "return U, made from its bits"}
        )

    def draw(self, count: int, progress: Callable[[], None] = lambda: None) -> None:
        goal = check_room(self.count, count)
        while self.count < goal:
            u = self._stream.rows(min(BLOCK, goal - self.count), 1)[:, 0]
            room = self._first[self.count : self.count + len(u)]
            room[:] = u[: len(room)]
            self._recent = np.append(self._recent, u[-_RECENT:])[-_RECENT:]
            self._bars += np.bincount((u * _BINS).astype(np.intp), minlength=_BINS)
            self.count += len(u)
            progress()

    def trace(self) -> Trace:
        self.draw(1)
        u = float(self._recent[-1])
        if not self.lcg or not self.cycle:
            return Trace(self.count, (Step("advance"), Returned("return", u, 1)))
        before, closed = (
            self.lcg.leap(self.seed, self.count - 1),
            self.count >= self.cycle.lead_in + self.cycle.period,
        )
        after = self.lcg.after(before)
        steps = (
            Multiplied("multiply", before, self.lcg.a * before + self.lcg.c),
            Reduced("reduce", before, after, closed),
        )
        return Trace(self.count, (*steps, Divided("return", u, 1, after, closed)))

    def tell(self, step: Step) -> Words:
        lcg, news = self.lcg, ""
        if isinstance(step, Reduced | Divided) and step.closes_cycle and self.cycle:
            news = f" That state came {counted(self.cycle.period, 'step')} ago: the cycle has closed."
        match step:
            case Multiplied(_, before, product) if lcg:
                return Words(
                    f"{lcg.a} × {before}{f' + {lcg.c}' if lcg.c else ''} = {product}.",
                    f"y = {brief(product)}",
                )
            case Reduced(_, before, after) if lcg:
                return Words(f"{lcg.a * before + lcg.c} mod {lcg.m} = {after}.{news}", f"x = {brief(after)}")
            case Divided(_, u, _, state) if lcg:
                return Words(f"U = {state}/{lcg.m} = {brief(u, 6)}.{news}", f"U = {brief(u)}")
            case Returned(_, u):
                return Words(f"Its bits give U = {brief(u, 6)}.", f"U = {brief(u)}")
        return Words(f"{self.generator.text} advances a state far too large to show, and scrambles it.", "")

    def snapshot(self, *, final: bool = True) -> GeneratorSnapshot:
        first = self._first[: self.count]
        if len(first) > self._tested and (final or len(first) > 1.25 * self._tested or len(first) == KEPT):
            self._tests, self._tested = tuple(spread(first, size) for size in (1, 2, 3)), len(first)
        return GeneratorSnapshot(
            self.count, self._bars.copy(), first, self._recent, self._tests, self._tested
        )
