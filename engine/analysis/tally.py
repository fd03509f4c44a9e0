"""Running totals of a run. Memory stays flat however many draws are made."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.analysis.axis import Axis
from engine.analysis.fit import NO_TEST, Cells, Fit, kolmogorov_smirnov
from engine.analysis.slots import Slots
from engine.arrays import Array, Floats, Integers
from engine.limits import MAX_DRAWS
from engine.methods.base import Batch, Columns

KS_DRAWS = 10**6
_QUICK_KS = 2000
U_BINS = 20
COST_BINS = 64
_RECENT_DRAWS, _RECENT_ATTEMPTS, _EARLY_ATTEMPTS = 50, 600, 25_000
_MILESTONES = np.unique(np.geomspace(1, MAX_DRAWS, 500).round().astype(np.int64))


@dataclass(frozen=True)
class History:
    """The tallies at each milestone passed."""

    n: Integers
    mean: Floats
    bars: Integers


@dataclass(frozen=True)
class Snapshot:
    n: int
    uniforms: int | None
    mean: float | None
    variance: float | None
    mean_cost: float | None
    bars: Integers
    """Draws in each bar of the axis, with those to its left first and those to its right last."""
    spikes: Integers
    branch_bars: Integers
    """Like `bars` followed by `spikes`, with a row for each group of draws, if the source has any."""
    u_bars: Integers
    """Of the first million."""
    costs: Integers
    """Draws at each cost; the last entry takes all higher costs."""
    fit: Fit
    ks: Fit | None
    history: History
    recent: Mapping[str, Array]
    attempts: Mapping[str, Array]
    early_attempts: Mapping[str, Array]
    """The first few thousand, which fill a picture and then hold still."""

    @property
    def outside(self) -> int:
        return int(self.bars[0] + self.bars[-1])


@dataclass(frozen=True)
class Summary:
    """Of some draws that pass no milestone before their last."""

    count: int
    mean: float
    squares: float
    slots: Integers
    """A row for each group."""
    cost: float
    costs: Integers


@dataclass(frozen=True)
class Summarised:
    """A batch, reduced to little enough that its arrays can be freed while they are still in the cache."""

    summaries: list[Summary]
    early: Batch | None
    """The batch itself, among the first million draws."""
    recent: Mapping[str, Array]
    attempts: Mapping[str, Array]


def _last(columns: Mapping[str, Array], count: int) -> dict[str, Array]:
    return {name: column[-count:].copy() for name, column in columns.items()}


def _extended(kept: Mapping[str, Array], new: Mapping[str, Array], most: int) -> dict[str, Array]:
    return {
        name: np.append(kept.get(name, column[:0]), column[-most:])[-most:] for name, column in new.items()
    }


def _cost_counts(costs: Integers, weights: Integers | None) -> tuple[float, Integers]:
    if weights is None and costs.strides == (0,):  # one cost for all
        costs, weights = costs[:1], np.array([len(costs)])
    if weights is None and costs.max() < COST_BINS:
        costs, weights = np.arange(COST_BINS), np.bincount(costs, minlength=COST_BINS)
    counts = np.bincount(np.minimum(costs, COST_BINS - 1), weights, COST_BINS).astype(np.int64)
    return float(costs.sum(dtype=float) if weights is None else costs @ weights.astype(float)), counts


class Tally:
    """`summarise` does the work and changes nothing, so any thread may call it. Summaries are merged in order."""

    def __init__(self, axis: Axis, columns: Columns) -> None:
        law, spikes = axis.law, axis.spikes
        self._law, self._axis, self._columns, self._cells = law, axis, columns, Cells(law)
        self._around_spikes = np.column_stack((np.nextafter(spikes, -np.inf), spikes)).ravel()
        reach = np.ptp(axis.cuts) / 4
        edges = np.concatenate((self._cells.edges, axis.cuts, self._around_spikes))
        self._slots = Slots(edges, (axis.cuts[0] - reach, axis.cuts[-1] + reach))
        self._counts = np.zeros((columns.groups or 1, len(self._slots)), dtype=np.int64)
        self.count = self._milestone = self._early_count = 0
        self._mean = self._squares = self._cost = 0.0
        self._u_bars, self._costs = np.zeros(U_BINS, dtype=np.int64), np.zeros(COST_BINS, dtype=np.int64)
        self._past_means = np.zeros(len(_MILESTONES))
        self._past_bars = np.zeros((len(_MILESTONES), len(axis.cuts) + 1), dtype=np.int64)
        self._recent: Mapping[str, Array] = {}
        self._attempts: dict[str, Array] = {}
        self._early: dict[str, Array] = {}
        self._first_draws = np.empty(KS_DRAWS if axis.theory and law.kind == "continuous" else 0)
        self._ks: Fit | None = None

    def add(self, batch: Batch) -> None:
        self.merge(self.summarise(batch, self.count))

    def summarise(self, batch: Batch, before: int) -> Summarised:
        passed = _MILESTONES[slice(*_MILESTONES.searchsorted([before + 1, before + len(batch)]))] - before
        costs = None if batch.cost_by_x else batch.costs()
        parts = [
            self._summary(batch, costs, slice(*ends)) for ends in pairwise([0, *passed.tolist(), len(batch)])
        ]
        costs = batch.cost_by_x(batch.x[-_RECENT_DRAWS:]) if batch.cost_by_x else np.asarray(costs)
        recent = _last({"x": batch.x, "cost": costs, **batch.details}, _RECENT_DRAWS)
        return Summarised(
            parts, batch if before < KS_DRAWS else None, recent, _last(batch.attempts, _RECENT_ATTEMPTS)
        )

    @np.errstate(all="ignore")
    def _summary(self, batch: Batch, costs: Integers | None, part: slice) -> Summary:
        x, rows, weights, count = batch.x[part], len(self._counts), None, part.stop - part.start
        group = batch.details[self._columns.group][part] - 1 if self._columns.group else None
        if x.dtype.kind == "i" and (span := int(x.max()) - (lo := int(x.min())) + 1) * rows < count / 4:
            # Few distinct values: count each once, and work with those counts.
            offsets = x - lo if lo else x
            weights = np.bincount(offsets if group is None else offsets * rows + group, minlength=span * rows)
            x, group = np.repeat(np.arange(lo, lo + span), rows), np.tile(np.arange(rows), span)
            x, group, weights = x[weights > 0], group[weights > 0], weights[weights > 0]
        cost = (
            _cost_counts(batch.cost_by_x(x), weights)
            if batch.cost_by_x
            else _cost_counts(np.asarray(costs)[part], None)
        )
        x = x.astype(float, copy=False)
        slots = self._slots(x) if rows == 1 or group is None else self._slots(x) + group * len(self._slots)
        counts = np.bincount(slots, weights, self._counts.size).astype(np.int64, copy=False).reshape(rows, -1)
        mean = x.mean() if weights is None else x @ weights / count
        x = x - mean
        return Summary(count, mean, x @ (x if weights is None else x * weights), counts, *cost)

    @np.errstate(all="ignore")
    def merge(self, made: Summarised) -> None:
        if made.early:
            self._keep_some(made.early)
        self._recent = (
            made.recent
            if len(made.recent["x"]) == _RECENT_DRAWS
            else _extended(self._recent, made.recent, _RECENT_DRAWS)
        )
        self._attempts = _extended(self._attempts, made.attempts, _RECENT_ATTEMPTS) or self._attempts
        for summary in made.summaries:  # Chan's update, which does not lose the variance of values far from 0
            shift, total = summary.mean - self._mean, self.count + summary.count
            self._squares += summary.squares + (
                shift * shift * (self.count * summary.count / total) if self.count else 0
            )
            self._mean += shift * (summary.count / total)
            self.count, self._cost = total, self._cost + summary.cost
            self._counts += summary.slots
            self._costs += summary.costs
            if self.count == _MILESTONES[self._milestone]:
                self._past_means[self._milestone] = self._mean
                self._past_bars[self._milestone] = self._bars_and_spikes()[0].sum(axis=0)
                self._milestone += 1

    def _keep_some(self, batch: Batch) -> None:
        room = self._first_draws[self.count : self.count + len(batch)]
        room[:] = batch.x[: len(room)]
        if self._columns.uniform and self._law.kind != "discrete":
            u = batch.details[self._columns.uniform][: KS_DRAWS - self.count]
            self._u_bars += np.bincount((u * U_BINS).astype(np.intp), minlength=U_BINS)
        for name, column in batch.attempts.items() if self._early_count < _EARLY_ATTEMPTS else ():
            early = self._early.setdefault(name, np.empty(_EARLY_ATTEMPTS, column.dtype))
            taken = column[: _EARLY_ATTEMPTS - self._early_count]
            early[self._early_count :][: len(taken)] = taken
        self._early_count = min(
            self._early_count + max(map(len, batch.attempts.values()), default=0), _EARLY_ATTEMPTS
        )

    def _bars_and_spikes(self) -> tuple[Integers, Integers]:
        """A row for each group."""
        bars = self._slots.between(self._counts, self._axis.cuts)
        spikes = self._slots.between(self._counts, self._around_spikes)[:, 1::2]
        np.subtract.at(bars.T, self._axis.bar_of(self._axis.spikes) + 1, spikes.T)
        return bars, spikes

    def _kolmogorov_smirnov(self, *, final: bool) -> Fit | None:
        kept = min(self.count, len(self._first_draws))
        tested = self._ks.n if self._ks else 0
        if kept > tested and (final or kept > 1.25 * tested or not _QUICK_KS < kept < KS_DRAWS):
            self._first_draws[:kept].sort()
            self._ks = kolmogorov_smirnov(self._law, self._first_draws[:kept])
        return self._ks

    def snapshot(self, uniforms: int, *, final: bool) -> Snapshot:
        n, passed = self.count, slice(self._milestone)
        bars, spikes = self._bars_and_spikes()
        cells = self._slots.between(self._counts.sum(axis=0), self._cells.edges)
        numeric = n > 0 and not self._law.labels
        return Snapshot(
            n=n,
            uniforms=uniforms,
            mean=float(self._mean) if numeric and np.isfinite(self._mean) else None,
            variance=float(self._squares / (n - 1))
            if numeric and n > 1 and np.isfinite(self._squares)
            else None,
            mean_cost=self._cost / n if n else None,
            bars=bars.sum(axis=0),
            spikes=spikes.sum(axis=0),
            branch_bars=np.hstack((bars, spikes))[: self._columns.groups],
            u_bars=self._u_bars.copy(),
            costs=self._costs.copy(),
            fit=self._cells.chi_square(cells) if self._axis.theory else Fit(NO_TEST, n),
            ks=self._kolmogorov_smirnov(final=final),
            history=History(_MILESTONES[passed], self._past_means[passed], self._past_bars[passed]),
            recent=self._recent,
            attempts=self._attempts,
            early_attempts={name: column[: self._early_count] for name, column in self._early.items()},
        )
