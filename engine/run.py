"""A run in progress: one stream, advanced by watched draws and by bulk draws alike."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice, repeat

import numpy as np

from engine.analysis.axis import Axis, axis_for
from engine.analysis.tally import Snapshot, Tally
from engine.errors import InputError, OutOfUniformsError
from engine.experiment import Setup
from engine.limits import MAX_DRAWS
from engine.methods.base import BLOCK, Batch, Sampler
from engine.methods.steps import Omitted, Returned, Step
from engine.uniforms.stream import UniformStream, source_of

_NARRATED_UNIFORMS, _TYPICAL_STEPS = 2000, 50
_MOST_STEPS, _FIRST_STEPS, _LAST_STEPS = 64, 36, 12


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
    def __init__(self, setup: Setup, axis: Axis | None = None) -> None:
        self.setup = setup
        self.axis = axis or axis_for(setup.target)
        self._tally = Tally(setup.target, self.axis)
        self._stream = setup.stream()
        self._used = 0

    @property
    def count(self) -> int:
        return self._tally.count

    def snapshot(self, *, final: bool = True) -> Snapshot:
        """Unless `final`, the slow Kolmogorov-Smirnov test may be a few percent of the draws behind."""
        return self._tally.snapshot(self._used, final=final)

    def draw(self, count: int, progress: Callable[[], None] = lambda: None) -> None:
        """If it is interrupted, the draws made so far stand and the stream stays in step."""
        goal = check_room(self.count, count)
        while self.count < goal:
            self._record(self._bulk(goal - self.count))
            progress()

    def trace(self) -> Trace:
        check_room(self.count, 1)
        sampler = self.setup.sampler
        # The loop narrates on a copy, and may be cut short; the draw that counts is the bulk path's.
        rehearsal = UniformStream(source_of(self._in_step().peek(_NARRATED_UNIFORMS)))
        steps: list[Step] = []
        with suppress(OutOfUniformsError):
            steps.extend(sampler.loop(rehearsal))
        batch = self._bulk(1)
        self._record(batch)
        if not isinstance(steps[-1], Returned):
            cost, x = int(batch.costs()[0]), batch.x.item()
            shown = self.setup.target.show(x)
            steps[_FIRST_STEPS:] = [
                Omitted(
                    steps[-1].line,
                    f"It goes on like this, to {cost:,} {sampler.cost_unit} in all.",
                    "…",
                    cost,
                ),
                Returned(len(sampler.pseudocode) - 1, f"In the end X = {shown}.", f"X = {shown}", x),
            ]
        if len(steps) > _MOST_STEPS:
            count = len(steps) - _FIRST_STEPS - _LAST_STEPS
            omitted = Omitted(
                steps[_FIRST_STEPS].line, f"It goes on like this for {count:,} more steps.", "…", count
            )
            steps[_FIRST_STEPS:-_LAST_STEPS] = [omitted]
        return Trace(self.count, tuple(steps))

    def _bulk(self, count: int) -> Batch:
        stream = self._in_step()
        stream.begin_draw()
        return self.setup.sampler.bulk(stream, count)

    def _record(self, batch: Batch) -> None:
        self._tally.add(batch)
        self._used = self._stream.used

    def _in_step(self) -> UniformStream:
        """A draw that was abandoned half-way has eaten uniforms; replay up to where it began."""
        if self._stream.used != self._used:
            stream = self.setup.stream()
            while stream.used < self._used:
                stream.rows(min(BLOCK, self._used - stream.used), 1)
            self._stream = stream
        return self._stream


def probe(sampler: Sampler, u: float) -> tuple[Step, ...]:
    """What a method that takes one uniform would do with this one."""
    return tuple(sampler.loop(UniformStream(source_of(np.array([u])))))


def typical_steps(sampler: Sampler) -> list[Step]:
    """The first few dozen steps on a fixed stream, from which the window can size things in advance."""
    stream = UniformStream(np.random.default_rng(0).random)
    return list(islice(chain.from_iterable(map(sampler.loop, repeat(stream))), _TYPICAL_STEPS))
