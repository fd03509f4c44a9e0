"""A lesson beside the live panel: predict, run, see, why."""

from PySide6.QtCore import QEvent, Signal
from PySide6.QtWidgets import QFrame, QTabBar

from engine.errors import InputError
from engine.formulas.constants import parse_number
from engine.lessons.lesson import WorkedLesson
from engine.numerals import brief
from gui import theme
from gui.widgets.basics import STRETCH, Label, button, column, restyle, row
from gui.widgets.fields import NumberField
from gui.widgets.prose import Prose

_PAGES = ("Predict", "Run", "See", "Why")
_WIDTH = 24.5


class LessonPane(QFrame):
    predicting = Signal(bool)
    running = Signal()
    closed = Signal()
    finished = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("kind", "card")
        theme.dress(self)
        self.worked: WorkedLesson | None = None
        self.title, self.tabs, self.prose = Label(kind="title", wrap=True), QTabBar(), Prose("Lesson")
        self.tabs.setAccessibleName("Part of the lesson")
        self.tabs.setDrawBase(False)
        for page in _PAGES:
            self.tabs.addTab(page)
        self.tabs.currentChanged.connect(self._show_page)
        self.answer, self.feedback = NumberField("Your answer", "Answer"), Label(wrap=True)
        self.check_button = button("Check", self._check)
        self.answer.line.addWidget(self.check_button)
        self.answer.entry.returnPressed.connect(self._check)
        self.next_button = button("Next", self._next, "primary")
        self._misses, self._has_next = 0, False
        top = row(self.title, button("×", self.closed.emit, "small", "Close the lesson"))
        top.setStretch(0, 1)
        self.setLayout(
            column(
                top,
                self.tabs,
                self.prose,
                self.answer,
                self.feedback,
                row(STRETCH, self.next_button),
                margin=10,
            )
        )
        self.setFixedWidth(theme.em(_WIDTH))

    def show_lesson(self, worked: WorkedLesson, *, has_next: bool) -> None:
        self.worked, self._misses, self._has_next = worked, 0, has_next
        self.title.say(worked.lesson.title)
        self.answer.set_text("")
        self.answer.mark(None)
        self.feedback.say("")
        self.tabs.setCurrentIndex(0)
        self._show_page()

    def _show_page(self) -> None:
        if not self.worked:
            return
        lesson, page = self.worked.lesson, self.tabs.currentIndex()
        self.prose.show_text(
            (lesson.predict, lesson.run, lesson.see, f"{lesson.why}\n\n# Proof\n\n{lesson.proof}")[page]
        )
        self.answer.setVisible(page == 0)
        self.feedback.setVisible(page == 0 and bool(self.feedback.text()))
        last = page == len(_PAGES) - 1
        self.next_button.setText(
            ("Next lesson" if self._has_next else "Finish") if last else f"Next: {_PAGES[page + 1]}"
        )
        self.predicting.emit(page == 0)

    def _check(self) -> None:
        if not self.worked:
            return
        self.answer.mark(None)
        try:
            right = self.worked.accepts(float(parse_number(self.answer.number())))
        except InputError as error:
            self.answer.mark(error)
            return
        self._misses += not right
        figure = brief(self.worked.answer)
        restyle(self.feedback, "kind", "good" if right else "bad")
        wrong = (
            "✗ Not quite. Try again, or run it and see."
            if self._misses < 2
            else f"✗ It is {figure}. Run it, and see why."
        )
        self.feedback.say(f"✓ Right: {figure}. Now watch it happen." if right else wrong)

    def _next(self) -> None:
        if self.tabs.currentIndex() < len(_PAGES) - 1:
            self.tabs.setCurrentIndex(self.tabs.currentIndex() + 1)
            if _PAGES[self.tabs.currentIndex()] == "Run":
                self.running.emit()
        else:
            (self.finished if self._has_next else self.closed).emit()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange:
            self.setFixedWidth(theme.em(_WIDTH))
        super().changeEvent(event)
