"""An editor for R and Python that can also show a run: the present line, its values, and how often lines run."""

import math
import re
from collections.abc import Iterator, Mapping

from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QResizeEvent, QTextBlock, QTextCursor, QTextFormat
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit, QWidget

from engine.numerals import brief
from gui import theme
from gui.widgets.highlighting import Highlighter

_NUMBERS, _HEAT = 2.3, 2.5
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class _Gutter(QWidget):
    def __init__(self, editor: "CodeEditor") -> None:
        super().__init__(editor)
        self._editor = editor
        self.setToolTip("Line numbers, and after Run how often each line runs in a draw")

    def paintEvent(self, event: QPaintEvent) -> None:
        editor = self._editor
        hottest = math.log1p(max(editor.heat.values(), default=1))
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("window"))
            for number, _, box in editor.visible_lines():
                painter.setFont(theme.font(0.82, bold=number == editor.current))
                painter.setPen(theme.colour("accent" if number == editor.current else "muted"))
                painter.drawText(
                    QRectF(0, box.top(), theme.em(_NUMBERS - 0.3), box.height()), _RIGHT, str(number)
                )
                if times := editor.heat.get(number):
                    strip = QRectF(theme.em(_NUMBERS), box.top(), theme.em(_HEAT), box.height())
                    painter.fillRect(
                        strip, theme.colour("uniform", 0.08 + 0.42 * math.log1p(times) / hottest)
                    )
                    painter.setFont(theme.font(0.75))
                    painter.setPen(theme.colour("text"))
                    figure = (
                        "999+"
                        if times >= 999.5
                        else "rare"
                        if times < 0.005
                        else f"{brief(round(times, 2), 2)}×"
                    )
                    painter.drawText(strip, Qt.AlignmentFlag.AlignCenter, figure)


class CodeEditor(QPlainTextEdit):
    run_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.heat: Mapping[int, float] = {}
        self.live: Mapping[int, str] = {}
        self.current: int | None = None
        self.faulty: int | None = None
        self._gutter, self._highlighter = _Gutter(self), Highlighter(self.document())
        self.setAccessibleName("Your program")
        self.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.setAcceptDrops(False)  # a dropped file is for the window to open
        self.updateRequest.connect(lambda *_: self._gutter.update())

    def text(self) -> str:
        """Qt's own plain text would turn a no-break space into a space."""
        return self.document().toRawText().replace("\u2029", "\n").replace("\u2028", "\n")

    def set_text(self, text: str, *, undoable: bool = False) -> None:
        if undoable:
            cursor = self.textCursor()
            cursor.select(QTextCursor.SelectionType.Document)
            cursor.insertText(text)
        else:
            self.setPlainText(text)

    def set_language(self, language: str) -> None:
        wanted = language, bool(re.search(r"(?m)^\s*```+\s*\{", self.text()))
        if wanted != (self._highlighter.language, self._highlighter.literate):
            self._highlighter.language, self._highlighter.literate = wanted
            self._highlighter.rehighlight()

    def show_heat(self, heat: Mapping[int, float]) -> None:
        self.heat = heat
        self._place_gutter()

    def show_run(self, current: int | None, live: Mapping[int, str], faulty: int | None = None) -> None:
        if (current, live, faulty) == (self.current, self.live, self.faulty):
            return
        moved, self.current, self.live, self.faulty = (
            (current or faulty) != (self.current or self.faulty),
            current,
            live,
            faulty,
        )
        self._mark_lines()
        line, seen = current or faulty, [number for number, _, _ in self.visible_lines()]
        if line and moved and line not in seen[:-1]:
            self.verticalScrollBar().setValue(line - len(seen) // 2)
        self.viewport().update()

    def _mark_lines(self) -> None:
        marks = []
        for line, shade in (
            (self.faulty, theme.colour("error", 0.2)),
            (self.current, theme.colour("selected")),
        ):
            if line and (block := self.document().findBlockByNumber(line - 1)).isValid():
                mark = QTextEdit.ExtraSelection()
                mark.cursor = QTextCursor(block)
                mark.format.setBackground(shade)
                mark.format.setProperty(QTextFormat.Property.FullWidthSelection, True)
                marks.append(mark)
        self.setExtraSelections(marks)

    def visible_lines(self) -> Iterator[tuple[int, QTextBlock, QRectF]]:
        block = self.firstVisibleBlock()
        while block.isValid():
            box = self.blockBoundingGeometry(block).translated(self.contentOffset())
            if box.top() > self.viewport().height():
                return
            box.setHeight(min(box.height(), self.fontMetrics().lineSpacing() + 1))
            yield block.blockNumber() + 1, block, box
            block = block.next()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self.viewport()) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for number, block, box in self.visible_lines():
                active, width = number == self.current, self.viewport().width()
                painter.setFont(theme.font(0.92, bold=active))
                words = painter.fontMetrics().elidedText(
                    self.live.get(number, ""), Qt.TextElideMode.ElideRight, width * 2 // 3
                )
                needed = painter.fontMetrics().horizontalAdvance(words) + theme.em(0.8)
                crowded = box.left() + self.fontMetrics().horizontalAdvance(block.text()) + needed + 8 > width
                if not words or (crowded and not active):
                    continue
                # The present line's values go below it rather than over its code.
                chip = QRectF(width - needed - 2, box.top() + crowded * box.height(), needed, box.height())
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(theme.colour("accent" if active else "window"))
                painter.drawRoundedRect(chip, 4, 4)
                painter.setPen(theme.colour("paper" if active else "muted"))
                painter.drawText(chip, Qt.AlignmentFlag.AlignCenter, words)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        control, step = (
            bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier),
            "  " * (1 + (self._highlighter.language == "python")),
        )
        entered, cursor = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter), self.textCursor()
        before = cursor.block().text()[: cursor.positionInBlock()]
        if entered and control:
            self.run_wanted.emit()
        elif entered:
            indent = before[: len(before) - len(before.lstrip())]
            self.insertPlainText(f"\n{indent}{step * before.rstrip().endswith((':', '{'))}")
            self.ensureCursorVisible()
        elif event.key() == Qt.Key.Key_Backtab or (
            event.key() == Qt.Key.Key_Tab and (control or cursor.hasSelection())
        ):
            self.window().focusNextPrevChild(event.key() == Qt.Key.Key_Tab)
        elif event.key() == Qt.Key.Key_Tab:
            self.insertPlainText(step)
        else:
            super().keyPressEvent(event)

    def _place_gutter(self) -> None:
        width, area = theme.em(_NUMBERS + _HEAT * bool(self.heat)), self.contentsRect()
        self.setViewportMargins(width, 0, 0, 0)
        self._gutter.setGeometry(area.left(), area.top(), width, area.height())
        self._gutter.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._place_gutter()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange and hasattr(self, "_highlighter"):
            self._highlighter.rehighlight()
            self._mark_lines()
            self._place_gutter()
