"""The sample's histogram under the law that it should follow."""

import math
from collections.abc import Sequence

import numpy as np

from engine.analysis.axis import Axis, Curve
from engine.analysis.tally import Snapshot
from engine.arrays import Floats
from engine.distributions.base import Distribution
from engine.numerals import brief
from gui import theme
from gui.drawing.canvas import RIGHT, Canvas
from gui.drawing.scale import from_zero, value_scale
from gui.drawing.scene import LEAVES_STAGE, Frame, Key, Scene, between
from gui.stages.stage import bar_sides

Rival = tuple[Distribution, str, str]
"""Another law to overlay, its colour and its name."""
_BRICKS, _NAMED_BRANCHES = 4, 8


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
        self._filled_at = math.ceil(_BRICKS / max(tallest, 0.01)) if bricks else 1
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

    def _heights(self, counts: Floats, n: int) -> Floats:
        return self._axis.heights(counts / max(n, self._filled_at))

    def paint(self, canvas: Canvas, frame: Frame) -> None:
        snapshot: Snapshot = frame.snapshot
        axis, bars = self._axis, len(self._axis.centres)
        left, right = bar_sides(axis.centres, axis.bar_width, 0.8 if axis.discrete else 0.92)
        stacked = len(snapshot.branch_bars) and self._branches
        rows = snapshot.branch_bars if stacked else np.append(snapshot.bars, snapshot.spikes)[None]
        totals = np.vstack((np.zeros(rows.shape[1]), rows.cumsum(axis=0)))
        canvas.clip()
        for i in range(len(rows)):
            colour = theme.series(i) if stacked else "sample"
            low, high = self._heights(totals[i : i + 2, 1 : bars + 1], snapshot.n)
            canvas.bars(left, right, low, high, colour, 0.8)
            if len(self._spikes):
                low, high = (
                    totals[i : i + 2, bars + 2 :] / max(snapshot.n, self._filled_at) * self._spike_scale
                )
                canvas.bars(*bar_sides(axis.spikes, 0.6 * canvas.em / canvas.per_x, 1), low, high, colour)
        if snapshot.n < self._filled_at:
            joints = np.array(
                [(i, k) for i, count in enumerate(snapshot.bars[1:-1]) for k in range(1, count)], dtype=int
            ).reshape(-1, 2)
            heights = self._heights(joints[:, 1].astype(float), snapshot.n)
            canvas.lines(left[joints[:, 0]], heights, right[joints[:, 0]], heights, "paper", 0.1)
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
                )

    def _paint_falling(self, canvas: Canvas, x: float, t: float, snapshot: Snapshot) -> None:
        below = snapshot.bars[int(self._axis.bar_of(np.array(x))) + 1]
        floor = min(float(self._heights(np.array(float(below)), snapshot.n)), canvas.y[1])
        top = canvas.y[1] + canvas.box.top() / canvas.per_y
        canvas.ball(
            canvas.within_x(self._axis.position(x).item()), between(top, floor, min(1, 1.25 * t)), "sample"
        )
