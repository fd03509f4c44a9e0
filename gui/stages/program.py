"""Pictures of someone's own program. Its random calls fall into a row at the top of each."""

import numpy as np
from PySide6.QtCore import QRectF

from engine.analysis.axis import Axis
from engine.arrays import Floats
from engine.numerals import brief
from engine.programs.session import Finished, Session
from engine.programs.steps import Ran, spoken
from engine.programs.survey import DRAW_NUMBER, Survey, U
from gui.drawing.canvas import CENTRE, RIGHT, Canvas
from gui.drawing.scale import Scale, padded
from gui.drawing.scene import Frame, Key, between
from gui.stages.stage import Landing

ANY_TWO = "Any two variables"
_HEADROOM, _ROW, _MARGINAL_BARS, _TIMELINE_ROWS = 0.24, 2.3, 24, 8
_RANDOM_KEY = Key("dot", "uniform", "random call")


def _with_headroom(label: str, span: tuple[float, float], whole: bool = False) -> Scale:
    return Scale(label, (span[0], span[1] + _HEADROOM * (span[1] - span[0])), span, brief if whole else None)


def _range_of(values: Floats) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    lo, hi = np.quantile(finite, [0.002, 0.998]) if len(finite) else (0, 1)
    return (lo - 0.6, hi + 0.6) if _whole(values) and hi - lo < 12 else padded([lo, hi], 0.05)


def _whole(values: Floats) -> bool:
    return bool(np.all((values == np.round(values)) | np.isnan(values)))


class ProgramStage(Landing):
    description = "The program's random calls, and its draws so far."

    def __init__(self, session: Session, axis: Axis) -> None:
        super().__init__(axis, session.tell)

    @staticmethod
    def present(frame: Frame) -> int:
        """The index of the draw under way."""
        return finished.index if (finished := frame.latest(Finished)) else frame.snapshot.n

    def paint_calls(self, canvas: Canvas, frame: Frame) -> None:
        ems = canvas.in_ems()
        top, middle = ems.y[1], ems.y[1] - _ROW / 2
        ems.card(QRectF(ems.point(0.3, top), ems.point(ems.x[1], top - _ROW)), "window", "grid", opacity=0.6)
        calls = [(step, *call) for step in frame.all(Ran) for call in step.random]
        words = [f"{name.rpartition('.')[2]}: {spoken(value)}" for _, name, value in calls]
        widths = [ems.text_width(text[:120], bold=True) / ems.em + 1.4 for text in words]
        first = next(
            (i for i in range(len(calls)) if sum(widths[i:]) < ems.x[1] - 2.5), max(len(calls) - 1, 0)
        )
        if first or not calls:
            ems.text(0.6, middle, "…" if first else "random calls land here", "muted", RIGHT, size=0.92)
        left = 2.0 if first else 0.6
        for (step, *_), text, width in zip(calls[first:], words[first:], widths[first:], strict=True):
            ems.text(
                left + width / 2,
                between(top + 1.2, middle, frame.progress(step, 0, 0.5)),
                text,
                "uniform",
                CENTRE,
                tag=True,
            )
            left += width


class PointsStage(ProgramStage):
    """One variable against another, a point a draw."""

    def __init__(
        self, session: Session, axis: Axis, found: Survey, across: str, up: str, *, marginals: bool = False
    ) -> None:
        super().__init__(session, axis)
        x, y = found.variables[across], found.variables[up]
        x, y, self._drops, self._marginals = x[: len(y)], y[: len(x)], across == session.shown, marginals
        if self._drops:
            x = (
                np.clip(axis.position(x), *axis.span) if up == U else axis.position(x)
            )  # a slip must stay in sight
        else:
            self.x = Scale(across, _range_of(x), names=brief if _whole(x) else None)
        lo, hi = (0, 1) if up == U else _range_of(y)
        self.y = _with_headroom(up, (lo - 0.15 * (hi - lo) * marginals, hi), _whole(y))
        # Whole numbers are shaken a little, or their points would all lie on each other.
        shake = np.random.default_rng(0).uniform(-0.22, 0.22, (2, len(x))) * (up != U)
        self._exact, self._points = (x, y), (x + shake[0] * _whole(x), y + shake[1] * _whole(y))
        self.legend = (_RANDOM_KEY, Key("dot", "sample", f"the first {len(x):,} draws"))
        self._curve = None
        if up == U and self._drops and axis.theory:
            falling, cdf = (
                np.ptp(x) > 0 and np.corrcoef(x.argsort().argsort(), y)[0, 1] < 0,
                axis.cdf(axis.theory),
            )
            self._curve = cdf.x, 1 - cdf.y if falling else cdf.y
            self.legend += (Key("line", "theory", f"target's F⁻¹({'1 − U' if falling else 'U'})"),)

    def paint_back(self, canvas: Canvas) -> None:
        if self._curve:
            canvas.curve(*self._curve, "theory", 0.13)

    def paint(self, canvas: Canvas, frame: Frame) -> None:
        x, y = (values[: frame.snapshot.n] for values in self._points)
        canvas.clip()
        if self._marginals and len(x):
            self._paint_marginals(canvas, self._exact[0][: len(x)], self._exact[1][: len(x)])
        canvas.cloud(x, y, "sample")
        canvas.unclip()
        self.paint_calls(canvas, frame)
        index, known = self.present(frame), len(self._points[0])
        at = [float(values[index]) for values in self._exact] if index < known else [np.nan, np.nan]
        if self.y.label == U and index < known and any(step.random for step in frame.all(Ran)):
            canvas.level(at[1], "uniform", 0.12)
        if frame.returned and self._drops:
            top = np.clip(at[1], *canvas.y) if np.isfinite(at[1]) else np.mean(canvas.y)
            self.paint_drop(canvas, frame, self.place(canvas, frame.returned.x), float(top))
        elif frame.returned and np.isfinite(at).all():
            canvas.ball(
                canvas.within_x(at[0]),
                float(np.clip(at[1], *canvas.y)),
                "sample",
                frame.progress(frame.returned),
            )

    def _paint_marginals(self, canvas: Canvas, x: Floats, y: Floats) -> None:
        assert self.y.ticked
        counts, edges = np.histogram(x[np.isfinite(x)], _MARGINAL_BARS, canvas.x)
        tall = counts / max(counts.max(), 4) * 2.5 * canvas.em / canvas.per_y
        canvas.bars(edges[:-1], edges[1:] - 1 / canvas.per_x, canvas.y[0], canvas.y[0] + tall, "muted", 0.3)
        counts, edges = np.histogram(y[np.isfinite(y)], _MARGINAL_BARS, self.y.ticked)
        wide = counts[counts > 0] / max(counts.max(), 4) * 2.5 * canvas.em / canvas.per_x
        low, high = edges[:-1][counts > 0], edges[1:][counts > 0] - 1 / canvas.per_y
        canvas.bars(canvas.x[0], canvas.x[0] + wide, low, high, "muted", 0.3)


class PairsStage(ProgramStage):
    y = _with_headroom("second uniform of a round", (0, 1))
    legend = (_RANDOM_KEY, Key("dot", "accepted", "kept"), Key("cross", "rejected", "thrown away"))

    def __init__(self, session: Session, axis: Axis, found: Survey) -> None:
        super().__init__(session, axis)
        assert found.pairs is not None
        self.x, self._pairs, self._ends = (
            Scale("first uniform of a round", (0, 1)),
            found.pairs,
            found.last_rounds,
        )
        self._kept = np.isin(np.arange(len(found.pairs)), found.last_rounds)

    def paint(self, canvas: Canvas, frame: Frame) -> None:
        index = self.present(frame)
        done = self._ends[min(index, len(self._ends)) - 1] + 1 if index else 0
        values = [value for step in frame.all(Ran) for _, value in step.random]
        begun = sum(len(value) if isinstance(value, tuple) else 1 for value in values) // 2
        now = min(done + begun, self._ends[index] + 1) if index < len(self._ends) else done
        shown = slice(now - (now > done and not frame.returned))
        pairs, kept = self._pairs[shown], self._kept[shown]
        canvas.verdicts(pairs[:, 0], pairs[:, 1], kept)
        self.paint_calls(canvas, frame)
        if now > done:
            x, y = self._pairs[now - 1]
            canvas.ball(x, y, "accepted" if frame.returned else "uniform")
            if frame.returned:
                canvas.text(x, y, self.live(frame.returned), "sample", RIGHT, gap=0.9, tag=True)


class TimelineStage(ProgramStage):
    legend = (_RANDOM_KEY, Key("dot", "sample", "a value of the draw"))

    def __init__(self, session: Session, axis: Axis) -> None:
        super().__init__(session, axis)
        self._values_of = session.draws.values_of
        values = np.concatenate([self._values_of(i) for i in range(min(len(session.draws), 1000))])
        self.x, self.y = (
            Scale("value", _range_of(values)),
            Scale(span=(-0.5, (_TIMELINE_ROWS - 0.5) * (1 + _HEADROOM))),
        )

    def paint(self, canvas: Canvas, frame: Frame) -> None:
        newest = self.present(frame) - (not frame.returned)
        for age, index in enumerate(range(newest, max(newest - _TIMELINE_ROWS, -1), -1)):
            values, y = self._values_of(index)[:500], _TIMELINE_ROWS - 1 - age
            arriving = frame.progress(frame.returned) if frame.returned and not age else 1
            values = values[(values >= canvas.x[0]) & (values <= between(*canvas.x, arriving))]
            canvas.lines(canvas.x[0], y, canvas.x[1], y, "edge", 0.1)
            canvas.dots(values, y, "sample", 0.3 if age else 0.4, opacity=0.55 if age else 1)
            canvas.text(canvas.x[0], y, f"draw {index + 1:,}", "muted", (1, 0.5), size=0.85, gap=0.4)
        self.paint_calls(canvas, frame)


def pictures_for(session: Session, axis: Axis, found: Survey) -> dict[str, ProgramStage]:
    """Those that suit what the program does, the most telling first."""
    pictures: dict[str, ProgramStage] = {}
    shown, others = session.shown, [name for name in session.draws.names if name != session.shown]
    if session.draws.ragged:
        pictures["Timeline"] = TimelineStage(session, axis)
    elif others and others[0] in found.variables:
        pictures["Scatter"] = PointsStage(session, axis, found, shown, others[0], marginals=True)
    if U in found.variables:
        pictures["X and its U"] = PointsStage(session, axis, found, shown, U)
    if found.pairs is not None:
        pictures["Rounds of two"] = PairsStage(session, axis, found)
    first = found.variables[shown]
    varied = (
        name for name, y in found.variables.items() if len(np.unique(y)) > 1 and (y != first[: len(y)]).any()
    )
    return pictures | {ANY_TWO: PointsStage(session, axis, found, shown, next(varied, DRAW_NUMBER))}
