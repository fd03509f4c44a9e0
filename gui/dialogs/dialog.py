"""The base of the lab's dialogs, and the two that only say or ask something."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QPushButton, QWidget

from gui import theme
from gui.widgets.basics import STRETCH, Label, Part, button, column, row
from gui.worker import shut_down_workers


class Dialog(QDialog):
    def __init__(self, parent: QWidget | None, title: str) -> None:
        super().__init__(parent)
        theme.dress(self)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def lay_out(self, *parts: Part, buttons: tuple[QPushButton, ...], ems: tuple[float, float]) -> None:
        """Enter presses the last button."""
        buttons[-1].setDefault(True)
        self.setLayout(column(*parts, row(STRETCH, *buttons), gap=10, margin=14))
        room = self.screen().availableGeometry()
        self.resize(min(theme.em(ems[0]), room.width() - 40), min(theme.em(ems[1]), room.height() - 80))

    def done(self, result: int) -> None:
        shut_down_workers(self)
        super().done(result)


class Notice(Dialog):
    def __init__(self, parent: QWidget, words: str, go_ahead: Callable[[], None] | None = None) -> None:
        """With `go_ahead` it is a question."""
        super().__init__(parent, "Variate Lab")
        self.message = Label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        buttons = [button("Go ahead" if go_ahead else "OK", self.accept, "primary")]
        if go_ahead:
            self.accepted.connect(go_ahead)
            buttons.insert(0, button("Cancel", self.reject))
        self.lay_out(self.message, buttons=tuple(buttons), ems=(34, 8))
        self.message.say(words)
        self.open()
