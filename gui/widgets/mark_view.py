"""What marking found out about a program."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from engine.programs.marking import Mark
from gui.widgets.basics import Choice, Label, button, column, heading, restyle, row

_HEADLINES = {
    True: ("✓ It fits", "good"),
    False: ("✗ It does not fit", "bad"),
    None: ("It could not be checked", "undecided"),
}


class MarkView(QWidget):
    def __init__(self, show_difference: Callable[[str], None]) -> None:
        super().__init__()
        self.mark: Mark | None = None
        self.headline, self.diagnosis, self.matches = Label(), Label(wrap=True), Label(wrap=True)
        self.edges, self.method = Label(kind="note", wrap=True), Choice("Method to compare with")
        self.differ_button = button(
            "First difference", lambda: show_difference(self.method.currentData()), "small"
        )
        self.setLayout(
            column(
                heading("Check"),
                self.headline,
                self.diagnosis,
                self.matches,
                row(self.method, self.differ_button, gap=4),
                self.edges,
                gap=4,
            )
        )
        self.show_mark(None)

    def show_mark(self, mark: Mark | None, otherwise: str = "") -> None:
        self.mark = mark
        words, kind = _HEADLINES[mark.verdict.fits] if mark else (otherwise, "muted")
        restyle(self.headline, "kind", kind)
        self.headline.say(words + (f", on {mark.verdict.n:,} draws" if mark and mark.verdict.n else ""))
        self.diagnosis.say(mark.verdict.diagnosis if mark and not mark.verdict.fits else "")
        differing = {name: first for name, first in (mark.differences if mark else {}).items() if first}
        none = "It matches no built-in method draw for draw." * bool(differing)
        self.matches.say(
            f"It gives the very draws of {', '.join(mark.matches)}." if mark and mark.matches else none
        )
        self.edges.say(
            " ".join(edge for edge in mark.edges if edge not in mark.verdict.diagnosis) if mark else ""
        )
        self.method.clear()
        for name in sorted(differing, key=lambda name: -differing[name]):
            self.method.addItem(name, name)
        for control in (self.method, self.differ_button):
            control.setVisible(bool(differing))
