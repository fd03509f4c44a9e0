"""The sample against theory, in numbers and in plain words."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from engine.analysis.fit import FAILING_LEVEL
from engine.analysis.report import UNDETERMINED_WORDS, fit_details
from engine.analysis.tally import Snapshot
from engine.distributions.base import Distribution
from engine.numerals import brief
from gui import theme
from gui.widgets.basics import Label, column, restyle

Row = tuple[str, str, str]
_ROW = 1.6
_COLUMNS = ((0, 0.43, "text"), (0.4, 0.71, "text"), (0.73, 1, "theory"))


class Figures(QWidget):
    """A small table. It is painted, since labels would lay the column out anew at every change."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.rows: Sequence[Row] = ()

    def show_rows(self, rows: Sequence[Row]) -> None:
        self.setFixedHeight(theme.em(_ROW) * len(rows))
        if rows != self.rows:
            self.rows = rows
            self.setAccessibleDescription("; ".join(" ".join(cells) for cells in rows))
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        height, width = theme.em(_ROW), self.width() - 2
        with QPainter(self) as painter:
            for i, cells in enumerate(self.rows):
                painter.fillRect(0, (i + 1) * height - 1, width, 1, theme.colour("edge", 0.6 if i else 1))
                for j, (text, (start, end, colour)) in enumerate(zip(cells, _COLUMNS, strict=True)):
                    box = QRectF(start * width, i * height, (end - start) * width, height)
                    needed = QFontMetricsF(theme.font()).horizontalAdvance(text) or 1
                    painter.setFont(theme.font(min(1 if i else 0.9, max(0.6, box.width() / needed - 0.03))))
                    painter.setPen(theme.colour(colour if i else "muted"))
                    side = Qt.AlignmentFlag.AlignRight if j else Qt.AlignmentFlag.AlignLeft
                    painter.drawText(
                        box, side | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip, text
                    )


def figures(seen: float | None, theory: float | None, absent: str) -> tuple[str, str]:
    """With digits enough to show a mean's wobble even when it is far from 0."""
    digits = 4 if theory is None or abs(theory) < 100 else 6
    return "–" if seen is None else brief(seen, digits), absent if theory is None else brief(theory, digits)


class Results(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.figures = Figures("Results")
        self.verdict, self.details = Label(wrap=True), Label(kind="note", wrap=True)
        self.setLayout(column(self.figures, self.verdict, self.details, gap=4))

    @property
    def summary(self) -> str:
        return f"{self.figures.rows[0][0]} · {self.verdict.text()}" if self.figures.rows else ""

    def show_snapshot(
        self,
        law: Distribution | None,
        snapshot: Snapshot,
        costs: Sequence[Row],
        *,
        concealed: bool,
        theory_hidden: bool = False,
    ) -> None:
        undetermined = law.undetermined if law else []
        rows = [
            (name, *figures(seen, theory, "unknown" if name in undetermined else "none" if law else "–"))
            for name, seen, theory in (
                ("mean", snapshot.mean, law.mean if law else None),
                ("variance", snapshot.variance, law.variance if law else None),
            )
        ] * (not (law and law.labels)) + [*costs]
        rows = [
            (name, "?" if concealed else seen, "?" if concealed or theory_hidden else theory)
            for name, seen, theory in rows
        ]
        self.figures.show_rows([(f"n = {snapshot.n:,}", "sample", "theory"), *rows])
        p = snapshot.fit.p_value
        self.verdict.setText(snapshot.fit.verdict)
        restyle(
            self.verdict,
            "kind",
            "undecided" if p is None or FAILING_LEVEL <= p < 0.02 else "bad" if p < FAILING_LEVEL else "good",
        )
        unknown = (
            [f"The {' and the '.join(undetermined)} {UNDETERMINED_WORDS}."]
            if undetermined and not concealed
            else []
        )
        self.details.say("\n".join(fit_details(snapshot) + unknown))
