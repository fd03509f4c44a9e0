"""Counts values between fixed edges, exactly, without sorting them or searching for most."""

import numpy as np

from engine.arrays import Array, Floats, Integers

_FINE = 2**16


class Slots:
    """Slot i holds edges[i−1] < x ≤ edges[i]. Fine even steps over the span name a slot, unless they hold an edge."""

    def __init__(self, edges: Floats, span: tuple[float, float]) -> None:
        self.edges = np.unique(edges)
        self._start, self._scale = span[0], min((_FINE - 2) / max(span[1] - span[0], 1e-290), 1e300)
        holding = np.bincount(self._step(self.edges), minlength=_FINE)
        self._guide: Array = np.where(holding, -1, holding.cumsum()).astype(
            np.int16 if len(self.edges) < 2**15 else np.int32
        )

    def __len__(self) -> int:
        return len(self.edges) + 1

    @np.errstate(all="ignore")
    def _step(self, x: Floats) -> Integers:
        """It never falls as x rises, however it rounds. So a step with no edge lies wholly in one slot."""
        steps = x - self._start
        steps *= self._scale
        return steps.clip(0, _FINE - 1, out=steps).astype(np.int32)

    def __call__(self, x: Floats) -> Integers:
        slots = self._guide.take(self._step(x), mode="wrap")
        unsure = (slots < 0).nonzero()[0]
        slots[unsure] = self.edges.searchsorted(x[unsure])
        return slots

    def between(self, counts: Integers, edges: Floats) -> Integers:
        """The counts along the last axis, merged to some of the edges."""
        totals = counts.cumsum(axis=-1)
        return np.diff(totals[..., np.append(self.edges.searchsorted(edges), -1)], prepend=0)
