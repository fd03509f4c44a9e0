"""Composition: U lands on the weights, a branch lights up, and that branch makes the draw."""

from statistics import fmean

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainterPath

from engine.analysis.axis import axis_for
from engine.distributions.base import Distribution
from engine.language.writing import target_text
from engine.methods.composition import BranchDrew, BranchPicked, Composition
from engine.methods.steps import InnerUniform, UniformDrawn
from engine.numerals import brief
from gui import theme
from gui.drawing.canvas import ABOVE, BELOW, LEFT, RIGHT, Canvas
from gui.drawing.scene import Frame, Key, between
from gui.stages.stage import U_KEY, Stage, bar_sides

_MOST_PLOTS, _MOST_BRANCHES = 4, 200
_BAR, _CHIPS = (0.8, 0.9), (0.56, 0.66)


class _BranchPlot:
    def __init__(self, law: Distribution) -> None:
        self.axis, self.name = axis_for(law), target_text(law)[:80]
        self.outline = self.axis.outline(law)
        self.top = float(self.axis.heights(self.axis.shares(law)).max()) * 1.1 or 1.0


class CompositionStage(Stage):
    result_gap = -0.45  # astride the axis, since the cards come down close to it
    legend = (
        U_KEY,
        Key("band", "muted", "weights, and the branches' laws"),
        Key("dot", "sample", "the draw"),
    )

    def __init__(self, sampler: Composition) -> None:
        super().__init__(sampler)
        self._weights = [float(weight) for weight in sampler.branches.weights]
        self._totals = np.append(0, sampler.branches.cumulative)
        self._plots = [_BranchPlot(part) for part in sampler.branches.parts[:_MOST_BRANCHES]]
        self._roomy = len(self._weights) <= _MOST_PLOTS
        """Every branch has a plot; with more, each has a chip, and only the chosen one a plot."""

    @staticmethod
    def _unit(canvas: Canvas) -> Canvas:
        left = canvas.x[0] - 3.8 * canvas.em / canvas.per_x  # there is no vertical axis to leave room for
        return canvas.inset(left, 0, canvas.x[1], 1, (0, 1), (0, 1))

    def _slot(self, branch: int) -> tuple[float, float]:
        count = len(self._weights)
        return (branch + 0.04) / count, (branch + 0.96) / count

    def _card(self, branch: int) -> tuple[float, float, float, float]:
        left, right = self._slot(branch) if self._roomy else (0.27, 0.73)
        return left, 0.1, right, _CHIPS[1] if self._roomy else 0.5

    def _paint_link(self, unit: Canvas, branch: int, width: float) -> None:
        start, end = self._totals[branch : branch + 2].mean(), float(fmean(self._slot(branch)))
        path, middle = QPainterPath(unit.point(start, _BAR[0])), (_BAR[0] + _CHIPS[1]) / 2
        path.cubicTo(unit.point(start, middle), unit.point(end, middle), unit.point(end, _CHIPS[1]))
        unit.path(path, theme.series(branch), width)

    def _inner(self, unit: Canvas, branch: int) -> Canvas:
        left, bottom, right, top = self._card(branch)
        across, up, plot = unit.em / unit.per_x, unit.em / unit.per_y, self._plots[branch]
        bottom += 2.7 * up
        return unit.inset(
            left + across,
            bottom,
            right - across,
            max(top - 1.9 * up, bottom + up / 2),
            plot.axis.span,
            (0, plot.top),
        )

    def _paint_plot(self, unit: Canvas, branch: int) -> None:
        (left, bottom, right, top), plot, colour = (
            self._card(branch),
            self._plots[branch],
            theme.series(branch),
        )
        box = QRectF(unit.point(left, top), unit.point(right, bottom))
        unit.card(box, colour, "edge", opacity=0.05)
        name = f"{branch + 1}: {plot.name}"
        while unit.text_width(name, 0.88) > box.width() - unit.em and len(name) > 4:
            name = name[:-2] + "…"
        unit.text((left + right) / 2, top, name, "text", BELOW, size=0.88, gap=0.3)
        inner, x, heights = self._inner(unit, branch), plot.outline.x, np.minimum(plot.outline.y, plot.top)
        if plot.axis.discrete:
            inner.bars(*bar_sides(x, plot.axis.bar_width, min(0.8, 0.1 * len(x))), 0, heights, colour, 0.8)
        else:
            inner.area(x, 0, heights, colour, 0.55)
            inner.lines(plot.axis.spikes, 0, plot.axis.spikes, plot.top, colour, 0.2)
        inner.lines(inner.x[0], 0, inner.x[1], 0, "muted", 0.075)
        for end in {x[0], x[-1]}:
            label = plot.axis.name_at(end)[:10] if plot.axis.discrete else brief(end, 2)
            inner.text(end, 0, label, "muted", BELOW, size=0.78, gap=0)

    def paint_back(self, canvas: Canvas) -> None:
        canvas.unclip()
        unit = self._unit(canvas)
        for branch, weight in enumerate(self._weights[:_MOST_BRANCHES]):
            start, end = self._totals[branch : branch + 2]
            unit.bars(start, max(start, end - 1 / unit.per_x), *_BAR, theme.series(branch), 0.45)
            unit.text(
                (start + end) / 2, fmean(_BAR), brief(weight, 3), size=0.92, room=weight * unit.per_x - 4
            )
            self._paint_link(unit, branch, 0.08)
            if self._roomy:
                self._paint_plot(unit, branch)
            else:
                left, right = self._slot(branch)
                unit.bars(left, right, *_CHIPS, theme.series(branch), 0.3)
                unit.text(
                    (left + right) / 2,
                    fmean(_CHIPS),
                    f"{branch + 1}",
                    size=0.88,
                    room=(right - left) * unit.per_x,
                )
        unit.text(0, _BAR[1], "0", "muted", (0, 1), size=0.85, gap=0)
        unit.text(1, _BAR[1], "1", "muted", (1, 1), size=0.85, gap=0)

    def _paint_shares(self, unit: Canvas, frame: Frame, chosen: int | None) -> None:
        counts, n = frame.snapshot.branch_bars.sum(axis=1), frame.snapshot.n
        for branch in range(len(self._weights)) if self._roomy else [] if chosen is None else [chosen]:
            left, bottom, right, _ = self._card(branch)
            share = f"{counts[branch] / n:.3f}" if n else "–"
            unit.text(
                (left + right) / 2,
                bottom,
                f"share {share} · weight {self._weights[branch]:.3f}",
                "muted",
                ABOVE,
                size=0.85,
                room=(right - left) * unit.per_x,
            )

    def paint(self, canvas: Canvas, frame: Frame) -> None:
        unit, drawn, picked = self._unit(canvas), frame.latest(UniformDrawn), frame.latest(BranchPicked)
        branch = picked.branch if picked and picked.branch < len(self._plots) else None
        if branch is not None:
            left, bottom, right, top = self._card(branch)
            self._paint_link(unit, branch, 0.3 * frame.progress(picked))
            if not self._roomy:
                unit.bars(*self._slot(branch), *_CHIPS, theme.series(branch), 0.5)
                unit.lines(fmean(self._slot(branch)), _CHIPS[0], 0.5, top, theme.series(branch), 0.2)
                self._paint_plot(unit, branch)
            outline = QPainterPath()
            outline.addRoundedRect(
                QRectF(unit.point(left, top), unit.point(right, bottom)), 0.4 * unit.em, 0.4 * unit.em
            )
            unit.path(outline, theme.series(branch), 0.22 * frame.progress(picked))
        self._paint_shares(unit, frame, branch)
        if drawn:
            y = between(1.02, _BAR[1], frame.progress(drawn))
            unit.lines(drawn.u, y, drawn.u, y - np.ptp(_BAR), "uniform", 0.18)
            unit.ball(drawn.u, y, "uniform")
            unit.text(
                drawn.u,
                0.965,
                self.live(drawn),
                "uniform",
                RIGHT if drawn.u < 0.7 else LEFT,
                gap=0.9,
                tag=True,
            )
        if branch is not None:
            self._paint_draw(canvas, frame, self._inner(unit, branch), self._plots[branch])

    def _paint_draw(self, canvas: Canvas, frame: Frame, inner: Canvas, plot: _BranchPlot) -> None:
        own, drew = frame.latest(InnerUniform), frame.latest(BranchDrew)
        if own and not drew:
            inner.text(fmean(inner.x), plot.top / 2, self.live(own), "uniform", tag=True)
        if not drew:
            return
        labels = plot.axis.law.labels
        x = labels.index(self.axis.law.show(drew.x)) if labels else drew.x
        x, y = inner.within_x(plot.axis.position(x).item()), between(plot.top, 0, frame.progress(drew))
        inner.lines(x, plot.top, x, y, "text", 0.1)
        if not frame.returned:
            inner.ball(x, y, "sample")
            return
        start = inner.point(x, 0)
        x0 = canvas.x[0] + (start.x() - canvas.box.left()) / canvas.per_x
        y0, t = (canvas.box.bottom() - start.y()) / canvas.per_y, frame.progress(frame.returned, 0, 0.4)
        x1 = self.place(canvas, drew.x)
        if frame.t <= 0.4:
            canvas.ball(between(x0, x1, t), between(y0, 0.08, t), "sample")
        inner.dots(x, 0, "sample", 0.3)
        self.paint_drop(canvas, frame, x1, 0.08, 0.4)
