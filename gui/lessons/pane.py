"""Leads through a lesson. The steps that are done stay above the present one."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QTimer, Signal
from PySide6.QtWidgets import QFrame, QScrollArea

from engine.errors import InputError
from engine.experiment import Experiment
from engine.lessons.lesson import Lesson, WorkedLesson
from engine.lessons.steps import WorkedStep
from engine.numerals import counted
from gui import theme
from gui.dialogs import files
from gui.dialogs.dialog import Notice
from gui.drawing.figures import figure_image
from gui.lessons.hand_in import save_hand_in
from gui.lessons.progress import Course, Progress
from gui.lessons.step_card import StepCard, is_right
from gui.panels.panel import Panel
from gui.widgets.basics import STRETCH, Label, button, column, discard, framed, heading, restyle, row
from gui.widgets.fields import TextField
from gui.widgets.prose import Passage

_WIDTH, _WATCH_MS = 24.5, 150


class LessonPane(QFrame):
    predicting = Signal(bool)
    closed = Signal()
    finished = Signal()

    def __init__(
        self, course: Course, panel: Callable[[], Panel], set_up: Callable[[Experiment], Panel]
    ) -> None:
        """`panel` gives the one on show, and `set_up` shows an experiment in its own."""
        super().__init__()
        self.setProperty("kind", "card")
        theme.dress(self)
        self._course, self._panel, self._set_up = course, panel, set_up
        self.cards: list[StepCard] = []
        self.title, self.closing = Label(kind="title", wrap=True), Passage("Why")
        self.student = TextField("Your name, for the PDF", "Name", "for the PDF")
        self.help_button = button("Do it for me", self._do_it)
        self.next_button = button("Next", self._next, "primary")
        self.save_button = button("Save as PDF…", self._save, "small", "Your answers and figures, to hand in")
        self.again_button = button("Start again", self._ask_to_restart, "small")
        self._steps, self._end = (
            column(gap=10),
            framed(column(heading("Why"), self.closing, self.student, gap=3)),
        )
        page = column(
            self._steps, self._end, row(STRETCH, self.help_button, self.next_button), STRETCH, gap=8
        )
        page.setContentsMargins(0, 0, 4, 0)
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setWidget(framed(page, "page"))
        self._scroll.setFocusPolicy(self.focusPolicy())
        self._scroll.verticalScrollBar().rangeChanged.connect(self._follow)
        top = row(self.title, button("×", self.closed.emit, "small", "Close the lesson"))
        top.setStretch(0, 1)
        self.setLayout(
            column(top, self._scroll, row(self.save_button, self.again_button, STRETCH), margin=10)
        )
        self.setFixedWidth(theme.em(_WIDTH))
        self._watcher = QTimer(self, interval=_WATCH_MS)
        self._watcher.timeout.connect(self.watch)

    def show_lesson(self, lesson: Lesson, worked: WorkedLesson, *, has_next: bool) -> None:
        self.lesson, self.worked, self._has_next, self.progress = (
            lesson,
            worked,
            has_next,
            self._course.progress(lesson),
        )
        self.progress.done = min(self.progress.done, len(worked.steps))
        self.title.say(lesson.title)
        while self.cards:
            discard(self.cards.pop())
        self._enter(set_up=True)

    @property
    def step(self) -> WorkedStep | None:
        """None once they are all behind."""
        return self.worked.steps[self.progress.done] if self.progress.done < len(self.worked.steps) else None

    def _enter(self, *, set_up: bool) -> None:
        steps, step = self.worked.steps, self.step
        for worked in steps[len(self.cards) : self.progress.done + 1]:
            self.cards.append(card := StepCard(worked, len(self.cards) + 1, len(steps)))
            card.answered.connect(self._answered)
            self._steps.addWidget(card)
        if set_up or (step and step.step.sets_up):
            self._set_up(step.step.experiment if step else steps[-1].step.ending)
        if step and step.step.until:
            self._panel().make_way_for(step.step.until)
        self.closing.show_text("" if step else self.worked.closing)
        self._show_state()
        (
            self.cards[-1].answer.entry if step and self.cards[-1].answer.isVisible() else self._panel()
        ).setFocus()

    def _show_state(self) -> None:
        progress, step, key = self.progress, self.step, str(self.progress.done)
        for index, card in enumerate(self.cards):
            card.show_state(
                progress.answers.get(str(index), []),
                behind=index < progress.done,
                seen=str(index) in progress.captions,
            )
        answers = progress.answers.get(key, [])
        unsolved = bool(step and step.step.answer and not (answers and is_right(step, answers[-1])))
        waiting = bool(step and step.step.until and key not in progress.captions)
        own_work = bool(step and step.ending.program)  # only the student ever starts a program
        self._end.setVisible(step is None)
        self.help_button.setVisible(waiting and not own_work)
        self.next_button.setVisible(not waiting or own_work)
        last = "Next lesson" if self._has_next else "Finish"
        self.next_button.setText(
            "Skip" if waiting or (unsolved and not answers) else "Next" if step else last
        )
        restyle(self.next_button, "kind", "" if waiting or unsolved else "primary")
        self.predicting.emit(unsolved)
        if waiting:
            self._watcher.start()
        else:
            self._watcher.stop()
        self._follow()

    def _follow(self) -> None:
        """Keep the present step in view, from its start."""
        if self.cards:
            present = self._end if self._end.isVisible() else self.cards[-1]
            self._scroll.verticalScrollBar().setValue(present.y())

    def _changed(self) -> None:
        self._course.keep(self.lesson, self.progress)
        self._show_state()

    def _answered(self, typed: str) -> None:
        self.progress.answers.setdefault(str(self.progress.done), []).append(typed[:100])
        self._changed()
        if self.step and is_right(self.step, typed):
            QTimer.singleShot(
                0, self.next_button, self.next_button.setFocus
            )  # later, or this Enter would press it

    def watch(self) -> None:
        panel, step = self._panel(), self.step
        if self._watcher.isActive() and step and (seen := panel.seen()) and step.is_met(seen):
            experiment = seen.experiment
            subject = experiment.generator if self.lesson.about_generator else experiment.target[:100]
            how = f" by {experiment.method}" * bool(experiment.method and not self.lesson.about_generator)
            seed = f", seed {experiment.seed}" * (experiment.seed is not None)
            self.progress.captions[str(self.progress.done)] = (
                f"{subject}{how}{seed}: {counted(seen.draws, 'draw')}"
            )
            self._course.keep_figure(self.lesson, self.progress.done, figure_image(panel.figure_views()))
            self._changed()

    def _do_it(self) -> None:
        if (step := self.step) and (goal := step.step.until):
            seen = self._panel().seen()
            panel = self._panel() if seen and step.is_on(seen.experiment) else self._set_up(step.step.ending)
            panel.when_ready(partial(panel.reach, goal))

    def _next(self) -> None:
        if not self.step:
            (self.finished if self._has_next else self.closed).emit()
            return
        self.progress.done += 1
        self.progress.finished |= self.step is None
        self._course.keep(self.lesson, self.progress)
        self._enter(set_up=False)

    def _ask_to_restart(self) -> None:
        def restart() -> None:
            self._course.keep(self.lesson, Progress())
            self.show_lesson(self.lesson, self.worked, has_next=self._has_next)

        Notice(self, "Starting again clears your answers and figures for this lesson.", restart)

    def _save(self) -> None:
        if path := files.ask_to_save(self, "Save your answers", f"{self.lesson.name}.pdf", files.PDF):
            figures = [self._course.figure(self.lesson, index) for index in range(len(self.worked.steps))]
            try:
                save_hand_in(path, self.worked, self.progress, figures, self.student.text())
                self._panel().say(f"Saved {path}.")
            except InputError as error:
                Notice(self, error.message)

    def hideEvent(self, event: QEvent) -> None:
        if not event.spontaneous():
            self._watcher.stop()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange:
            self.setFixedWidth(theme.em(_WIDTH))
        super().changeEvent(event)
