"""Runs a factory on the stream. Only this layer knows the coins' chances."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from operator import length_hint
from typing import ClassVar

import numpy as np

from engine.distributions.base import Distribution
from engine.distributions.coins.laws import CoinTarget
from engine.methods.base import BLOCK, Batch, Draw, Loop, Sampler
from engine.methods.factories.factory import BlockFactory, Coins, Factory, RunningFactory, Toss, Tosses
from engine.numerals import counted
from engine.uniforms.stream import UniformStream

_SHORT_DRAWS_FROM = 0.2
"""Reading from every start costs the square of a draw's length, so a rarer coin is quicker by the loop."""


class FactorySampler(Sampler):
    """A flip takes one uniform and is heads if U < p."""

    name, panel, cost_unit = "factory", "factories", "flips"
    law: ClassVar[type[CoinTarget]]
    target: CoinTarget

    def __init__(self, target: CoinTarget) -> None:
        super().__init__(target)
        self.factory = self._factory()
        self.pseudocode = self.factory.pseudocode
        self.expected_uniforms = self._uniforms()

    @classmethod
    def suits(cls, target: Distribution) -> bool:
        return isinstance(target, cls.law)

    @abstractmethod
    def _factory(self) -> Factory:
        """Built from every parameter but the chances."""

    def _uniforms(self) -> float | None:
        return self.expected_cost

    def loop(self, stream: UniformStream) -> Loop:
        flips = 0

        def flip(coin: int) -> bool:
            nonlocal flips
            flips += 1
            return stream.next() < self.target.chances[coin]

        narration, line = self.factory.narrate(Coins(flip, stream.next)), 0
        try:
            while True:
                yield (step := next(narration))
                line = step.line
        except StopIteration as done:
            x: int = done.value
        returned = self._returned(x, f"After {counted(flips, 'flip')}, the output is")
        yield returned if x in self.factory.returned_last else replace(returned, line=line)
        return Draw(x, flips)

    def bulk(self, stream: UniformStream, count: int) -> Batch:
        size = int(min(BLOCK, 32 + count * (self.expected_uniforms or 30))) * 2
        if not isinstance(self.factory, RunningFactory):
            return self._read(stream, count, size) or super().bulk(stream, count)
        quick = self._read(stream, count, size) if self.target.chances[0] >= _SHORT_DRAWS_FROM else None
        return quick or self._run(self.factory, stream, count, size // 2)

    def _read(self, stream: UniformStream, count: int, size: int) -> Batch | None:
        """None where the factory cannot read the next draw off a block."""
        factory, idle = self.factory, 0
        while isinstance(factory, BlockFactory):
            u = stream.peek(max(size, factory.shortest_block))
            x, flips, ends = factory.read(Tosses(tuple(u < p for p in self.target.chances), u), count)
            if len(x):
                stream.advance(int(ends[-1]))
                flips[0] += round(idle * factory.flips_per_idle_position)
                return Batch(x, flips.view)
            if not factory.flips_per_idle_position:
                break
            stream.discard(len(u) if len(u) == size else 0)
            idle += size
        return None

    def _run(self, factory: RunningFactory, stream: UniformStream, count: int, size: int) -> Batch:
        made: list[tuple[int, int]] = []
        unread: Iterator[float] = iter(())
        block = left = 0

        def blocks() -> Iterator[Iterator[Toss]]:
            """Only the first draw may run on into a further block."""
            nonlocal unread, block
            while not made:
                u = stream.peek(size)
                unread, block = iter(u.tolist()), len(u)
                yield zip((u < self.target.chances[0]).tolist(), unread, strict=False)
                if not made:
                    stream.discard(block)
            raise _BlockEnded

        try:
            for output in factory.run(chain.from_iterable(blocks())):
                made.append(output)
                left = length_hint(unread)
                if len(made) == count:
                    break
        except _BlockEnded:
            pass
        stream.advance(block - left)
        x, flips = np.fromiter(chain.from_iterable(made), np.int64, 2 * len(made)).reshape(-1, 2).T
        return Batch(x.copy(), flips.copy)


class _BlockEnded(Exception):
    """Abandons the draw under way; the next call starts it afresh."""
