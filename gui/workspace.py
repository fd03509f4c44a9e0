"""The panels and the lesson pane, and the experiments and lessons that are opened in them."""

from contextlib import suppress
from functools import partial
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QWidget

from engine.errors import InputError
from engine.experiment import Experiment
from engine.files.experiments import experiment_data, experiment_from, load_experiment, save_experiment
from engine.lessons.lesson import Lesson, WorkedLesson, is_lesson, load_lesson
from engine.lessons.library import built_in_lessons
from engine.methods.catalogue import find_method
from engine.programs.text import is_program
from gui.dialogs import files
from gui.dialogs.dialog import Notice
from gui.drawing import figures
from gui.forms.generator_form import GeneratorForm
from gui.panels.catalogue import new_panel
from gui.panels.panel import Panel
from gui.panels.uniforms import UniformsPanel
from gui.settings import Settings
from gui.titles import FIRST
from gui.widgets.basics import column, framed, row
from gui.widgets.lesson_pane import LessonPane
from gui.widgets.prose import prepare_prose
from gui.worker import Job, Worker

_LONGEST_REMEMBERED = 200_000


def _home_of(experiment: Experiment) -> str:
    """The panel of its method. One with a proposal goes to accept-reject, even to be refused there."""
    if experiment.program is not None:
        return "code"
    if experiment.proposal and (experiment.method or "accept").lower().startswith("accept"):
        return "rejection"
    return find_method(experiment.method, experiment.law()).panel


def _worked(lesson: Lesson, _: Job) -> tuple[WorkedLesson, str]:
    worked = lesson.worked()
    for passage in ("predict", "run", "see", "why", "proof"):
        if broken := prepare_prose(getattr(worked.lesson, passage)):
            raise InputError(
                f"In the lesson {lesson.name}, {passage} has a formula that cannot be typeset: {broken[0][:200]}"
            )
    return worked, UniformsPanel.name if lesson.about_generator else _home_of(lesson.experiment)


class Workspace(QWidget):
    rearranged = Signal()
    """Another panel is showing, or a lesson has opened or closed."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings, self._opening = settings, Worker(self)
        self.panels: dict[str, Panel] = {}
        self._stack, self.lesson = QStackedWidget(), LessonPane()
        self._stack.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        holder = column(self.lesson)
        holder.setContentsMargins(8, 8, 0, 8)
        self._lesson_frame = framed(holder)
        both = row(self._lesson_frame, self._stack, gap=0)
        both.setStretch(1, 1)
        self.setLayout(both)
        self._lesson_frame.hide()
        self._carried: Experiment | None = None
        self._following: Lesson | None = None
        self.lesson.closed.connect(self.close_lesson)
        self.lesson.finished.connect(self._next_lesson)
        self.lesson.predicting.connect(self._conceal)
        self.lesson.running.connect(lambda: self.panel.setFocus())  # the page says to press keys there

    @property
    def panel(self) -> Panel:
        current = self._stack.currentWidget()
        assert isinstance(current, Panel)
        return current

    @property
    def in_lesson(self) -> bool:
        return not self._lesson_frame.isHidden()

    def show_panel(self, name: str, experiment: Experiment | None = None) -> Panel:
        fresh = name not in self.panels
        if fresh:
            self.panels[name] = new_panel(name)
            self.panels[name].use_settings(self._settings)
            self.panels[name].handed_on.connect(lambda handed: self._show_opened((handed, _home_of(handed))))
            self._stack.addWidget(self.panels[name])
        panel = self.panels[name]
        self._stack.setCurrentWidget(panel)
        if experiment:
            panel.load(experiment)
        elif fresh:
            self._restore(panel)
        if fresh and isinstance(panel, UniformsPanel):
            panel.generator_chosen.connect(self._carry_generator)
        panel.setFocus()  # not on a field, so that Space plays at once
        self.rearranged.emit()
        return panel

    def _restore(self, panel: Panel) -> None:
        panel.open_default()
        with suppress(InputError, KeyError, TypeError, ValueError):
            stored = dict(self._settings.setups[panel.name])
            folder = Path(stored.pop("folder", ""))
            panel.restore(experiment_from(stored, folder))
        self._hand_generator(panel)

    def shut_down(self) -> None:
        self._settings.panel = self.panel.name
        for name, panel in self.panels.items():
            panel.shut_down()
            if (experiment := panel.experiment) and len(experiment.target) + len(
                experiment.proposal or ""
            ) < _LONGEST_REMEMBERED:
                self._settings.setups[name] = {
                    **experiment_data(experiment),
                    "folder": str(experiment.folder or ""),
                }

    def _carry_generator(self, experiment: Experiment) -> None:
        self._carried = experiment
        for panel in self.panels.values():
            self._hand_generator(panel)

    def _hand_generator(self, panel: Panel) -> None:
        form = panel.fields.get("generator")
        if self._carried and isinstance(form, GeneratorForm) and not isinstance(panel, UniformsPanel):
            form.fill(self._carried)
            panel.edited()

    def open_file(self, path: Path) -> None:
        if is_program(path):
            self.close_lesson()
            self.show_panel("code").take([path])
            self._settings.remember_file(path)
            return

        def work(job: Job) -> tuple[WorkedLesson | Experiment, str]:
            if is_lesson(path):
                return _worked(load_lesson(path), job)
            experiment = load_experiment(path)
            try:
                return experiment, _home_of(experiment)
            except InputError as error:
                raise InputError(f"In {path.name}: {error.message}") from error

        def opened(found: tuple[WorkedLesson | Experiment, str]) -> None:
            self._settings.remember_file(path)
            self._show_opened(found)

        self._opening.start("Opening", work, opened, self._complain)

    def open_lesson(self, lesson: Lesson) -> None:
        self._opening.start("Opening", partial(_worked, lesson), self._show_opened, self._complain)

    def _show_opened(self, found: tuple[WorkedLesson | Experiment, str]) -> None:
        opened, name = found
        self.close_lesson()
        if isinstance(opened, Experiment):
            self.show_panel(name, opened).when_ready(partial(self._announce, opened.title))
            return
        lessons = built_in_lessons()
        later = [after for before, after in pairwise(lessons) if before.name == opened.lesson.name]
        self._following = later[0] if later else None
        self._lesson_frame.show()
        self.show_panel(name, opened.lesson.experiment)
        self.lesson.show_lesson(opened, has_next=bool(later))
        self.lesson.answer.entry.setFocus()

    def _announce(self, title: str) -> None:
        if title:
            self.panel.say(title)

    def _next_lesson(self) -> None:
        if self._following:
            self.open_lesson(self._following)

    def close_lesson(self) -> None:
        self._lesson_frame.hide()
        self._conceal(False)
        if self.panels:
            self.rearranged.emit()

    def _conceal(self, concealed: bool) -> None:
        for panel in self.panels.values():
            panel.conceal(concealed and panel is self.panel)

    def _complain(self, error: InputError) -> None:
        Notice(self, error.message)

    def take(self, source: list[Path] | str) -> None:
        """Something was dropped or pasted."""
        if not isinstance(source, str) and source[0].suffix.lower() == ".toml":
            self.open_file(source[0])
        elif not isinstance(source, str) and (len(source) > 1 or source[0].is_dir()):
            self.show_panel("check").take(source)
        elif not isinstance(source, str) and is_program(source[0]) and self.panel.name != "check":
            self.open_file(source[0])
        elif not self.panel.take(source):
            self.show_panel(FIRST).take(source)

    def ask_to_open(self) -> None:
        if path := files.ask_to_open(self, "Open an experiment, a lesson or a program", files.OPENABLE):
            self.open_file(path)

    def ask_to_import(self) -> None:
        if path := files.ask_to_open(self, "Import a table", files.DATA):
            (self.show_panel(FIRST) if self.panel.name == "check" else self).take([path])

    def save(self) -> None:
        panel = self.panel

        def save_now(experiment: Experiment) -> None:
            if path := files.ask_to_save(self, "Save the experiment", "experiment.toml", files.TOML):
                panel.save_in_background(path, partial(save_experiment, experiment, path))
                self._settings.remember_file(path)

        panel.with_experiment(save_now)

    def save_figure(self) -> None:
        if path := files.ask_to_save(self, "Save the figure", "figure.png", figures.FILTER):
            try:
                figures.save_figure(self.panel.figure_views(), path)
                self.panel.say(f"Saved {path}.")
            except InputError as error:
                self._complain(error)

    def copy_figure(self) -> None:
        QGuiApplication.clipboard().setImage(figures.figure_image(self.panel.figure_views()))
        self.panel.say("The figure is on the clipboard.")
