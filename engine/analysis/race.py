"""Every method that suits a target, on the same seed: what each costs, and whether its draws fit."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from engine.analysis.fit import Cells
from engine.cancellation import checkpoint
from engine.distributions.base import Distribution
from engine.errors import InputError, OutOfUniformsError
from engine.experiment import Experiment, Setup
from engine.methods.base import Sampler
from engine.methods.catalogue import methods_for
from engine.methods.inverse.search import Search
from engine.methods.rejection.sampler import AcceptReject

LOOP_SECONDS, BULK_SECONDS = 0.1, 2.0


@dataclass(frozen=True)
class Entrant:
    method: str
    title: str
    cost_unit: str
    n: int = 0
    expected_cost: float | None = None
    observed_cost: float | None = None
    uniforms_per_draw: float | None = None
    loop_seconds_per_draw: float | None = None
    """None if not even one draw finished in LOOP_SECONDS."""
    bulk_seconds_per_draw: float | None = None
    p_value: float | None = None
    note: str = ""


def entered(experiment: Experiment, method: type[Sampler]) -> Experiment:
    """The experiment with this method; the proposal counts only for accept-reject."""
    proposal = experiment.proposal if method is AcceptReject else None
    return replace(experiment, method=method.name, proposal=proposal, c=None)


def race(experiment: Experiment, target: Distribution) -> Iterator[Entrant]:
    """A method that refuses is listed with its reason, and the others still run."""
    cells = Cells(target)
    for method in methods_for(target):
        entrant = Entrant(method.name, method.title, method.cost_unit)
        try:
            yield _measured(entrant, entered(experiment, method).prepare_for(target), cells)
        except InputError as error:
            if error.field[:1] in (("seed",), ("generator",), ("n",)):
                raise
            yield replace(entrant, note=error.message)


def _measured(entrant: Entrant, setup: Setup, cells: Cells) -> Entrant:
    sampler, stream, wanted = setup.sampler, setup.stream(), setup.count()
    counts, n, cost, seconds = np.zeros(len(cells.shares), dtype=np.int64), 0, 0.0, 0.0
    while n < wanted and seconds < BULK_SECONDS:
        stream.begin_draw()
        started = time.perf_counter()
        batch = sampler.bulk(stream, wanted - n)
        seconds += time.perf_counter() - started
        n, cost = n + len(batch), cost + float(batch.costs().sum(dtype=float))
        counts += cells.count(np.sort(batch.x.astype(float)))
    notes = [f"From {setup.experiment.proposal}."] if setup.experiment.proposal else []
    notes += [f"Stopped after {n:,} draws, to keep the race short."] * (n < wanted)
    return replace(
        entrant,
        n=n,
        expected_cost=sampler.expected_cost,
        observed_cost=cost / n,
        uniforms_per_draw=stream.used / n,
        loop_seconds_per_draw=_loop_seconds(setup),
        bulk_seconds_per_draw=seconds / n,
        p_value=cells.chi_square(counts).p_value,
        note=" ".join((*notes, *setup.warnings)),
    )


def _loop_seconds(setup: Setup) -> float | None:
    sampler, stream = setup.sampler, setup.stream()
    if isinstance(sampler, Search):
        sampler.abridged = False  # time the whole walk, not the summary that is animated
    started = finished = time.perf_counter()
    draws = 0
    with suppress(OutOfUniformsError, TimeoutError):
        while True:
            checkpoint()
            for _ in sampler.loop(stream):
                if time.perf_counter() - started > LOOP_SECONDS:
                    raise TimeoutError
            draws, finished = draws + 1, time.perf_counter()
    return (finished - started) / draws if draws else None
