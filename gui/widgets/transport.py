"""The buttons that advance a run. All of them advance the same stream."""

from PySide6.QtCore import QEvent, QSize, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QLineEdit, QPushButton, QWidget

from engine.numerals import brief
from gui import theme
from gui.player import DEFAULT_SPEED, FASTEST, rate
from gui.widgets.basics import STRETCH, Label, Slider, button, framed, row

_BUTTONS = {
    "back": ("Back", "Undo one step (←)"),
    "step": ("Step", "One step of the algorithm (→)"),
    "draw_one": ("Draw one", "Every step of one draw (D)"),
    "play": ("Play", "Play or pause (Space)"),
    "add_hundred": ("+100", "100 more draws at once"),
    "add_many": ("+10,000", "10,000 more draws at once"),
    "add_typed": ("+N", "As many more draws as the field beside it says"),
    "reset": ("Reset", "Start again from the seed (R)"),
    "export": ("Export CSV", "Save the draws (Ctrl+E)"),
}


class Transport(QWidget):
    commanded = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.buttons = {name: self._button(name) for name in _BUTTONS}
        self.speed, self._rate = Slider("Speed", FASTEST), Label(kind="note")
        self.speed.valueChanged.connect(self._show_rate)
        self.speed.setValue(DEFAULT_SPEED)
        self.count = QLineEdit("1e6")
        self.count.setAccessibleName("N, the number of draws to add")
        self.count.returnPressed.connect(self.buttons["add_typed"].click)
        buttons = list(self.buttons.values())
        self._halves = (
            framed(row(*buttons[:4], Label(" Speed", "note"), self.speed, self._rate, gap=5)),
            framed(row(*buttons[4:7], self.count, STRETCH, *buttons[7:], gap=5)),
        )
        self._line = row(*self._halves)
        self._line.setSizeConstraint(QBoxLayout.SizeConstraint.SetNoConstraint)
        self.setLayout(self._line)
        self._fit()

    def _button(self, name: str) -> QPushButton:
        text, tip = _BUTTONS[name]
        return button(text, lambda: self.commanded.emit(name), "primary" if name == "play" else "", tip)

    def _show_rate(self, speed: int) -> None:
        count, unit = rate(speed)
        self._rate.setText(f"{brief(float(f'{count:.2g}'))} {unit}s/s")

    def show_playing(self, playing: bool) -> None:
        text = "Pause" if playing else "Play"
        self.buttons["play"].setText(text)
        self.buttons["play"].setAccessibleName(text)

    def _fit(self) -> None:
        """A presentation keeps only what a lecturer needs, small and in one row."""
        slim = theme.current().presentation
        for part in (self.buttons["add_typed"], self.count, self.buttons["export"], self._rate):
            part.setVisible(not slim)
        self.buttons["play"].setFixedWidth(60 if slim else theme.em(5.2))
        self.count.setFixedWidth(theme.em(5))
        self._rate.setFixedWidth(theme.em(6.8))
        narrow = self.width() < theme.em(68) and not slim
        self._line.setDirection(
            QBoxLayout.Direction.TopToBottom if narrow else QBoxLayout.Direction.LeftToRight
        )

    def minimumSizeHint(self) -> QSize:
        return QSize(
            620 if theme.current().presentation else theme.em(36), super().minimumSizeHint().height()
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange:
            self._fit()
        super().changeEvent(event)
