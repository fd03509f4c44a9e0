"""A run in progress: one sequence of draws, advanced by watched draws and by bulk draws alike."""

import os
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.analysis.axis import Axis, axis_for, pilot_axis
from engine.analysis.tally import Snapshot, Summarised, Tally
from engine.errors import InputError
from engine.limits import MAX_DRAWS
from engine.methods.base import Batch, Sampler
from engine.methods.steps import Step
from engine.methods.watching import run_loop, watch
from engine.source import MethodCursor, Source
from engine.uniforms.stream import UniformStream, source_of

_STRETCH = 2**19
_TYPICAL_STEPS, _TYPICAL_UNIFORMS, _PILOT_DRAWS = 50, 10_000, 2000


@dataclass(frozen=True)
class Trace:
    """One draw, step by step."""

    number: int
    steps: tuple[Step, ...]


def check_room(done: int, more: int) -> int:
    if done + more > MAX_DRAWS:
        raise InputError(f"That would make {done + more:,} draws; the limit is 1e10. Reset first.", "n")
    return done + more


class Run:
    threads = min(os.cpu_count() or 1, 4)

    def __init__(self, source: Source, axis: Axis | None = None) -> None:
        """A source with no theory needs to be given its axis."""
        if not axis:
            assert source.theory
            axis = axis_for(source.theory)
        self.axis, self._tally, self._cursor = axis, Tally(axis, source.columns), source.start()

    @property
    def count(self) -> int:
        return self._tally.count

    def snapshot(self, *, final: bool = True) -> Snapshot:
        """Unless `final`, the slow Kolmogorov-Smirnov test may be a few percent of the draws behind."""
        return self._tally.snapshot(self._cursor.used, final=final)

    def draw(self, count: int, progress: Callable[[], None] = lambda: None) -> None:
        """If it is interrupted, the draws made so far stand and the stream stays in step."""
        goal = check_room(self.count, count)
        if count > _STRETCH:
            self._draw_on_threads(goal, progress)
        while self.count < goal:
            self._tally.add(self._cursor.batch(goal - self.count))
            progress()

    def _draw_on_threads(self, goal: int, progress: Callable[[], None]) -> None:
        """The stretches, and the order in which they are merged, do not depend on the number of threads."""
        cursor, begun, waiting = self._cursor, self.count, deque[Future[list[Summarised]]]()
        width = cursor.width if isinstance(cursor, MethodCursor) else 0

        def summarised(make: Callable[[], Iterable[Batch]], before: int) -> list[Summarised]:
            made = []
            for batch in make():
                made.append(self._tally.summarise(batch, before))
                before += len(batch)
            return made

        def merge_down_to(left: int) -> None:
            while len(waiting) > left:
                for made in waiting.popleft().result():
                    self._tally.merge(made)

        with ThreadPoolExecutor(self.threads if width else 1) as pool:
            try:
                while begun < goal:
                    if width and isinstance(cursor, MethodCursor):
                        make: Callable[[], Iterable[Batch]] = cursor.set_aside(
                            size := min(goal - begun, _STRETCH // width + 1)
                        )
                    else:  # this thread draws, and another tallies
                        make, size = partial(list, [batch := cursor.batch(goal - begun)]), len(batch)
                    waiting.append(pool.submit(copy_context().run, summarised, make, begun))
                    begun += size
                    merge_down_to(self.threads + 1)
                    progress()
                merge_down_to(0)
            finally:
                if not width:
                    merge_down_to(0)
                elif self.count < begun and isinstance(cursor, MethodCursor):
                    cursor.go_back(self.count)

    def trace(self) -> Trace:
        check_room(self.count, 1)
        steps, batch = self._cursor.watch()
        self._tally.add(batch)
        return Trace(self.count, steps)


def _fixed_stream() -> UniformStream:
    return UniformStream(np.random.default_rng(0).random)


def method_axis(sampler: Sampler) -> Axis:
    if sampler.theory:
        return axis_for(sampler.theory)
    stream, x = _fixed_stream(), np.empty(0)
    while len(x) < _PILOT_DRAWS and stream.used < 10**6:
        x = np.append(x, sampler.bulk(stream, _PILOT_DRAWS - len(x)).x)
    return pilot_axis(x)


def probe(sampler: Sampler, u: float) -> tuple[Step, ...]:
    """What a method that takes one uniform would do with this one."""
    return watch(sampler, UniformStream(source_of(np.array([u]))))[0]


def typical_steps(sampler: Sampler) -> list[Step]:
    """The first few dozen steps on a fixed stream, from which the window can size things in advance."""
    stream, steps = _fixed_stream(), list[Step]()
    if (sampler.expected_uniforms or 0) > _TYPICAL_UNIFORMS:  # the end of a draw would be slow to reach
        run_loop(sampler, stream, steps, _TYPICAL_STEPS)
    while len(steps) < _TYPICAL_STEPS:
        steps += watch(sampler, stream)[0]
    return steps
