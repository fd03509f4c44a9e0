"""A page to read: a proof, or the help."""

from PySide6.QtWidgets import QWidget

from gui.dialogs.dialog import Dialog
from gui.widgets.basics import Label, button, column, framed
from gui.widgets.prose import Prose, prepare_prose
from gui.worker import Worker, unexpected


class ReadingDialog(Dialog):
    def __init__(self, parent: QWidget, title: str, text: str) -> None:
        super().__init__(parent, title)
        self.prose = Prose(title)
        self.lay_out(
            Label(title, "title"),
            framed(column(self.prose, margin=10), "card"),
            buttons=(button("Close", self.accept, "primary"),),
            ems=(46, 44),
        )
        Worker(self).start(
            "Typesetting", lambda _: prepare_prose(text), lambda _: self.prose.show_text(text), unexpected
        )
        self.show()
