"""Running totals of a run. Memory stays flat however many draws are made."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from engine.analysis.axis import Axis
from engine.analysis.fit import NO_TEST, Cells, Fit, counts_between, kolmogorov_smirnov
from engine.arrays import Array, Floats, Integers
from engine.limits import MAX_DRAWS
from engine.methods.base import Batch, Columns

KS_DRAWS = 10**6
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


def _extended(kept: Mapping[str, Array], new: Mapping[str, Array], most: int) -> dict[str, Array]:
    return {
        name: np.append(kept.get(name, column[:0]), column[-most:])[-most:] for name, column in new.items()
    }


class Tally:
    def __init__(self, axis: Axis, columns: Columns) -> None:
        law = axis.law
        self._law, self._axis, self._columns, self._cells = law, axis, columns, Cells(law)
        self.count = 0
        self._mean = self._squares = self._cost = 0.0
        self._cell_counts = np.zeros(len(self._cells.shares), dtype=np.int64)
        self._bars = np.zeros(len(axis.cuts) + 1, dtype=np.int64)
        self._spikes = np.zeros(len(axis.spikes), dtype=np.int64)
        self._branch_bars = np.zeros((0, len(self._bars) + len(self._spikes)), dtype=np.int64)
        self._u_bars, self._costs = np.zeros(U_BINS, dtype=np.int64), np.zeros(COST_BINS, dtype=np.int64)
        self._milestone = 0
        self._past_means = np.zeros(len(_MILESTONES))
        self._past_bars = np.zeros((len(_MILESTONES), len(self._bars)), dtype=np.int64)
        self._recent: dict[str, Array] = {}
        self._attempts: dict[str, Array] = {}
        self._early: dict[str, Array] = {}
        self._early_count = 0
        self._first_draws = np.empty(KS_DRAWS if axis.theory and law.kind == "continuous" else 0)
        self._ks: Fit | None = None

    def add(self, batch: Batch) -> None:
        x, costs = batch.x.astype(float), batch.costs()
        room = self._first_draws[self.count : self.count + len(x)]
        room[:] = x[: len(room)]
        self._cost += float(costs.sum(dtype=float))
        self._costs += np.bincount(np.minimum(costs, COST_BINS - 1), minlength=COST_BINS)
        if self._columns.uniform and self._law.kind != "discrete":
            self._u_bars += np.bincount(
                (batch.details[self._columns.uniform] * U_BINS).astype(np.intp), minlength=U_BINS
            )
        if self._columns.group:
            self._add_branches(x, batch.details[self._columns.group] - 1)
        self._recent = _extended(self._recent, {"x": batch.x, "cost": costs, **batch.details}, _RECENT_DRAWS)
        if batch.attempts:
            self._attempts = _extended(self._attempts, batch.attempts, _RECENT_ATTEMPTS)
            for name, column in batch.attempts.items():
                early = self._early.setdefault(name, np.empty(_EARLY_ATTEMPTS, column.dtype))
                taken = column[: _EARLY_ATTEMPTS - self._early_count]
                early[self._early_count :][: len(taken)] = taken
            self._early_count += len(taken)
        while len(x):
            piece, x = np.split(x, [_MILESTONES[self._milestone] - self.count])
            self._add_values(piece)
            if self.count == _MILESTONES[self._milestone]:
                self._past_means[self._milestone], self._past_bars[self._milestone] = self._mean, self._bars
                self._milestone += 1

    @np.errstate(all="ignore")
    def _add_values(self, x: Floats) -> None:
        """Chan's update, which does not lose the variance of values far from 0."""
        mean, total = x.mean(), self.count + len(x)
        shift = mean - self._mean
        between = shift * shift * (self.count * len(x) / total) if self.count else 0
        self._squares += np.square(x - mean).sum() + between
        self._mean += shift * (len(x) / total)
        self.count = total
        x.sort()  # then each binning is a few hundred searches, not one for every draw
        self._cell_counts += self._cells.count(x)
        self._bars += counts_between(x, self._axis.cuts)
        if len(spikes := self._axis.spikes):
            on_spikes = x.searchsorted(spikes, side="right") - x.searchsorted(spikes)
            self._spikes += on_spikes
            np.subtract.at(self._bars, self._axis.bar_of(spikes) + 1, on_spikes)

    def _add_branches(self, x: Floats, branch: Integers) -> None:
        shape = self._columns.groups, self._branch_bars.shape[1]
        column = self._axis.bar_of(x) + 1
        for i, spike in enumerate(self._axis.spikes):
            column[x == spike] = len(self._bars) + i
        counts = np.bincount(branch * shape[1] + column, minlength=shape[0] * shape[1]).reshape(shape)
        self._branch_bars = counts + self._branch_bars if len(self._branch_bars) else counts

    def _kolmogorov_smirnov(self, *, final: bool) -> Fit | None:
        kept = min(self.count, len(self._first_draws))
        tested = self._ks.n if self._ks else 0
        if kept > tested and (final or kept > 1.25 * tested or kept == KS_DRAWS):
            self._first_draws[:kept].sort()
            self._ks = kolmogorov_smirnov(self._law, self._first_draws[:kept])
        return self._ks

    def snapshot(self, uniforms: int, *, final: bool) -> Snapshot:
        n, passed = self.count, slice(self._milestone)
        numeric = n > 0 and not self._law.labels
        return Snapshot(
            n=n,
            uniforms=uniforms,
            mean=float(self._mean) if numeric and np.isfinite(self._mean) else None,
            variance=float(self._squares / (n - 1))
            if numeric and n > 1 and np.isfinite(self._squares)
            else None,
            mean_cost=self._cost / n if n else None,
            bars=self._bars.copy(),
            spikes=self._spikes.copy(),
            branch_bars=self._branch_bars,
            u_bars=self._u_bars.copy(),
            costs=self._costs.copy(),
            fit=self._cells.chi_square(self._cell_counts) if self._axis.theory else Fit(NO_TEST, n),
            ks=self._kolmogorov_smirnov(final=final),
            history=History(_MILESTONES[passed], self._past_means[passed], self._past_bars[passed]),
            recent=self._recent,
            attempts=self._attempts,
            early_attempts={name: column[: self._early_count] for name, column in self._early.items()},
        )
