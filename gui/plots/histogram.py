"""The sample's histogram under the law that it should follow."""

import math
from collections.abc import Sequence

import numpy as np

from engine.analysis.axis import Axis, Curve
from engine.analysis.tally import Snapshot
from engine.arrays import Floats, Integers
from engine.distributions.base import Distribution
from engine.distributions.discrete.table import Table
from engine.numerals import brief
from gui import theme
from gui.drawing.canvas import RIGHT, Canvas
from gui.drawing.scale import Scale, from_zero, tall_enough, value_scale
from gui.drawing.scene import LEAVES_STAGE, Frame, Key, Scene, between
from gui.stages.stage import bar_sides

Rival = tuple[Distribution, str, str]
"""Another law to overlay, its colour and its name."""
_BRICKS, _NAMED_BRANCHES = 4, 8
_BARS_FROM = ((5000, 160), (1000, 24), (300, 16), (0, 12))
"""The most bars for so many draws. With more, chance alone would make a right sample look wrong."""
_ALWAYS_APART = 32


class Histogram(Scene):
    """The first few draws are stacked as bricks. As shares, each would shoot off the fixed axis."""

    description = "Histogram of the draws, against the target."

    def __init__(
        self,
        axis: Axis,
        rivals: Sequence[Rival] = (),
        branches: int = 0,
        *,
        bricks: bool = True,
        mistaken: Curve | None = None,
    ) -> None:
        law = axis.law
        self._axis, self._branches = axis, branches
        self._laws = [
            (axis.outline(other), colour, name)
            for other, colour, name in ([(law, "theory", "target"), *rivals] if axis.theory else [])
        ]
        tallest = max([axis.likely_shares.max(), *(axis.shares(rival[0]).max() for rival in rivals)]) or 1
        if mistaken:
            self._laws.append((mistaken, "rejected", "law of the diagnosis"))
            tallest = np.clip(mistaken.y.max() / axis.heights(np.array(1.0)), tallest, 4 * tallest)
        self._in_use = max(
            int((axis.likely_shares > 1e-5).sum()), 1
        )  # a stage may have asked for a wider axis
        self._filled_at = math.ceil(_BRICKS / max(min(tallest * self._joined(0), 1), 0.01)) if bricks else 1
        top = 1.35 * float(axis.heights(np.array(tallest)))
        self.x, self.y = (
            value_scale(axis),
            from_zero("probability" if axis.discrete else "density", min(top, 1.1) if axis.discrete else top),
        )
        self._spikes = law.pmf(axis.spikes)
        self._spike_scale = 0.8 * self.y.span[1] / self._spikes.max(initial=1e-6)

    def keys(self, frame: Frame) -> tuple[Key, ...]:
        filling = frame.snapshot.n < self._filled_at
        sample = [Key("bar", "sample", "sample: a brick a draw" if filling else "sample")]
        if self._axis.discrete and (joined := self._joined(frame.snapshot.n)) > 1:
            sample = [
                Key("bar", "sample", f"sample, averaged over {joined * self._axis.bar_width:,.0f} values")
            ]
        if self._branches:
            named = range(min(self._branches, _NAMED_BRANCHES))
            sample = [
                Key("bar", theme.series(i), f"branch {i + 1}" if i == 0 or len(named) < 4 else f"{i + 1}")
                for i in named
            ]
        laws = [
            Key(
                ("dot" if i == 0 else "ring") if self._dotted else ("line" if i == 0 else "dashes"),
                colour,
                name,
            )
            for i, (_, colour, name) in enumerate(self._laws)
        ]
        return (*sample, *laws, *([Key("diamond", "theory", "atom")] if len(self._spikes) else []))

    @property
    def _dotted(self) -> bool:
        return self._axis.discrete and len(self._axis.centres) <= 45

    def paint_front(self, canvas: Canvas) -> None:
        for i, (outline, colour, _) in reversed(list(enumerate(self._laws))):
            self._paint_law(canvas, outline, colour, rival=i > 0)
        for spike, mass in zip(self._axis.spikes, self._spikes, strict=True):
            height = mass * self._spike_scale
            canvas.lines(spike, 0, spike, height, "theory", 0.12)
            canvas.diamond(spike, height, "theory", 0.45)

    def _paint_law(self, canvas: Canvas, outline: Curve, colour: str, *, rival: bool) -> None:
        if not self._dotted:
            canvas.curve(outline.x, outline.y, colour, dashed=rival)
            return
        if not rival:
            canvas.lines(outline.x, 0, outline.x, outline.y, colour, 0.1, opacity=0.6)
        canvas.dots(outline.x, outline.y, colour, 0.3, hollow=rival)

    def _joined(self, n: int) -> int:
        """How many of the axis's bars make one on screen."""
        if self._axis.discrete and (self._in_use <= _ALWAYS_APART or isinstance(self._axis.law, Table)):
            return 1
        return math.ceil(self._in_use / next(most for least, most in _BARS_FROM if n >= least))

    def _stacks(self, snapshot: Snapshot) -> tuple[Floats, Integers, Floats, Floats]:
        """The bars' edges and counts; then the heights of bars and of spikes, summed up the branches from 0."""
        axis, bars, n = self._axis, len(self._axis.centres), max(snapshot.n, self._filled_at)
        stacked = len(snapshot.branch_bars) and self._branches
        rows = snapshot.branch_bars if stacked else np.append(snapshot.bars, snapshot.spikes)[None]
        totals = np.vstack((np.zeros(rows.shape[1], dtype=int), rows.cumsum(axis=0)))
        ends = np.append(np.arange(0, bars, self._joined(snapshot.n)), bars)
        counts = np.add.reduceat(totals[:, 1 : bars + 1], ends[:-1], axis=1)
        heights = axis.heights(counts / n / np.diff(ends))
        return axis.edges[ends], counts[-1], heights, totals[:, bars + 2 :] / n * self._spike_scale

    def scales(self, frame: Frame) -> tuple[Scale, Scale]:
        _, _, heights, spikes = self._stacks(frame.snapshot)
        return self.x, tall_enough(self.y, max(heights.max(), spikes.max(initial=0)))

    def paint(self, canvas: Canvas, frame: Frame) -> None:
        snapshot: Snapshot = frame.snapshot
        axis, (edges, counts, heights, spikes) = self._axis, self._stacks(snapshot)
        gap = axis.bar_width * (0.1 if axis.discrete else 0.04)
        left, right = edges[:-1] + gap, edges[1:] - gap
        canvas.clip()
        for i in range(len(heights) - 1):
            colour = theme.series(i) if len(snapshot.branch_bars) and self._branches else "sample"
            canvas.bars(left, right, heights[i], heights[i + 1], colour, 0.8)
            if len(self._spikes):
                sides = bar_sides(axis.spikes, 0.6 * canvas.em / canvas.per_x, 1)
                canvas.bars(*sides, spikes[i], spikes[i + 1], colour)
        if snapshot.n < self._filled_at:
            bar, brick = (
                np.array([(i, k) for i, count in enumerate(counts) for k in range(1, count)], dtype=int)
                .reshape(-1, 2)
                .T
            )
            joints = heights[-1, bar] * brick / counts[bar]
            canvas.lines(left[bar], joints, right[bar], joints, "paper", 0.1)
        canvas.unclip()
        self._paint_remarks(canvas, snapshot)
        if frame.returned and LEAVES_STAGE <= frame.t < 1:
            self._paint_falling(
                canvas, frame.returned.x, (frame.t - LEAVES_STAGE) / (1 - LEAVES_STAGE), snapshot
            )

    def _paint_remarks(self, canvas: Canvas, snapshot: Snapshot) -> None:
        for count, side, words in (
            (snapshot.bars[0], 0, "← {:,} outside"),
            (snapshot.bars[-1], 1, "{:,} outside →"),
        ):
            if count:
                canvas.text(
                    canvas.x[side], canvas.y[1], words.format(count), "muted", (side, 0), size=0.92, gap=0.3
                )
        if 0 < len(self._spikes) <= 3:
            for spike, mass, count in zip(self._axis.spikes, self._spikes, snapshot.spikes, strict=True):
                seen = f", seen {count / snapshot.n:.3f}" if snapshot.n else ""
                words = f"P(X = {brief(spike)}) = {brief(mass, 3)}{seen}"
                top = canvas.y[1] - 0.6 * canvas.em / canvas.per_y  # a lone label keeps above the curves
                canvas.text(
                    spike,
                    top if len(self._spikes) == 1 else mass * self._spike_scale,
                    words,
                    "theory",
                    RIGHT if spike < np.mean(canvas.x) else (1, 0.5),
                    size=0.92,
                    gap=0.8,
                    backed=True,
                )

    def _paint_falling(self, canvas: Canvas, x: float, t: float, snapshot: Snapshot) -> None:
        (edges, _, heights, _), place = self._stacks(snapshot), self._axis.position(x).item()
        floor = np.pad(heights[-1], 1)[edges.searchsorted(place)]
        top = canvas.y[1] + canvas.box.top() / canvas.per_y
        canvas.ball(canvas.within_x(place), between(top, floor, min(1, 1.25 * t)), "sample")
