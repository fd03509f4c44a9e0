"""A source of steps and batches: all that a run, its tallies, its plots and export ask of what makes the draws."""

import copy
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Protocol

from engine.distributions.base import Distribution
from engine.methods.base import Batch, Columns, Sampler
from engine.methods.steps import Step
from engine.methods.watching import watch
from engine.uniforms.stream import BLOCK, UniformStream


class Cursor(Protocol):
    """A place in the sequence of draws. A call that is interrupted leaves it where it was."""

    used: int
    """Random numbers so far."""

    def batch(self, most: int) -> Batch: ...
    def watch(self) -> tuple[tuple[Step, ...], Batch]: ...
    def close(self) -> None: ...


class Source(Protocol):
    @property
    def theory(self) -> Distribution | None: ...
    @property
    def labels(self) -> tuple[str, ...] | None: ...
    @property
    def columns(self) -> Columns: ...
    def start(self) -> Cursor:
        """Before the first draw. Every cursor meets the same draws."""


def replay(source: Source, n: int) -> Iterator[Batch]:
    """The first n draws, a block at a time."""
    with closing(source.start()) as cursor:
        while n:
            batch = cursor.batch(n)
            n -= len(batch)
            yield batch


class MethodCursor:
    def __init__(self, sampler: Sampler, new_stream: Callable[[], UniformStream], *, endless: bool) -> None:
        self.width = endless * (sampler.fixed_uniforms or 0)
        """The uniforms of every draw, if stretches of draws can be made apart; otherwise 0."""
        self._sampler, self._new_stream, self._stream = sampler, new_stream, new_stream()
        self.used, self._memories, self._interrupted = 0, copy.deepcopy(self._stream.memories), False

    def batch(self, most: int) -> Batch:
        with self._in_step() as stream:
            return self._sampler.bulk(stream, most)

    def watch(self) -> tuple[tuple[Step, ...], Batch]:
        with self._in_step() as stream:
            return watch(self._sampler, stream)

    def close(self) -> None:
        pass

    def set_aside(self, count: int) -> Callable[[], Iterator[Batch]]:
        """Move past that many draws, and give the work of making them, for any thread."""
        with self._in_step() as stream:
            own = stream.split(count * self.width)

        def make(left: int = count) -> Iterator[Batch]:
            while left:
                yield (batch := self._sampler.bulk(own, left))
                left -= len(batch)

        return make

    def go_back(self, draws: int) -> None:
        """To just after that many, because work that was set aside has failed."""
        self.used, self._interrupted = draws * self.width, True

    @contextmanager
    def _in_step(self) -> Iterator[UniformStream]:
        if self._interrupted:  # the abandoned draw has eaten uniforms; replay up to where it began
            stream = self._new_stream()
            while stream.used < self.used:
                stream.split(min(32 * BLOCK, self.used - stream.used))
            self._stream, stream.memories = stream, copy.deepcopy(self._memories)
        self._interrupted = True
        self._stream.begin_draw()
        yield self._stream
        self.used, self._memories = self._stream.used, copy.deepcopy(self._stream.memories)
        self._interrupted = False
