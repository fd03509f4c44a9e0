"""A student's sample, reduced to what the plots of it need."""

from dataclasses import dataclass

import numpy as np

from engine.analysis.axis import Axis, Curve, axis_for
from engine.analysis.evidence import Cdf
from engine.analysis.tally import Snapshot, Tally
from engine.arrays import Floats
from engine.cancellation import checkpoint
from engine.distributions.base import Distribution
from engine.methods.base import Batch, Columns
from engine.uniforms.stream import BLOCK

_QUANTILES = 200


@dataclass(frozen=True)
class Portrait:
    axis: Axis
    snapshot: Snapshot
    quantiles: Curve
    """The sample's quantiles against the target's."""
    mistaken: Curve | None
    """The histogram that the diagnosed mistake would give."""


def portrait(x: Floats, law: Distribution, mistaken_cdf: Cdf | None = None) -> Portrait:
    count = min(len(x), _QUANTILES)
    levels = (np.arange(count) + 0.5) / count
    seen = np.quantile(x, levels, method="inverted_cdf")
    # Show where the sample really lies, unless that would shrink the target to a sliver.
    lo, hi = (axis := axis_for(law)).span
    body = [v for v in seen[[count // 25, -1 - count // 25]] if abs(v - (lo + hi) / 2) < 5 * (hi - lo)]
    axis = axis_for(law, body) if body else axis
    tally = Tally(axis, Columns())
    for start in range(0, len(x), BLOCK):
        checkpoint()
        block = x[start : start + BLOCK]
        tally.add(Batch(block, np.zeros(len(block), dtype=np.int64).view))
    quantiles = Curve(law.quantile(levels).astype(float), seen)
    return Portrait(
        axis, tally.snapshot(0, final=False), quantiles, mistaken_cdf and _outline(axis, mistaken_cdf)
    )


@np.errstate(all="ignore")
def _outline(axis: Axis, cdf: Cdf) -> Curve:
    hair = 1e-9 * axis.bar_width
    shares = np.diff(cdf(axis.cuts + np.append(-hair, np.full(len(axis.centres), hair))))
    np.subtract.at(shares, axis.bar_of(axis.spikes), cdf(axis.spikes + hair) - cdf(axis.spikes - hair))
    return Curve(axis.centres, axis.heights(np.nan_to_num(shares).clip(0)))
