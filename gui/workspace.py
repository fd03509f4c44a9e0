"""The panels and the lesson pane, and the experiments and lessons that are opened in them."""

from contextlib import suppress
from functools import lru_cache, partial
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
from gui.lessons.pane import LessonPane
from gui.lessons.progress import Course
from gui.panels.catalogue import new_panel
from gui.panels.panel import Panel
from gui.settings import Settings
from gui.titles import FIRST
from gui.widgets.basics import column, framed, row
from gui.widgets.prose import prepare_prose
from gui.worker import Job, Worker

_LONGEST_REMEMBERED = 200_000


@lru_cache(maxsize=32)
def _home_of(experiment: Experiment) -> str:
    """The panel of its method. One with a proposal goes to accept-reject, even to be refused there."""
    if experiment.program is not None:
        return "code"
    if experiment.proposal and (experiment.method or "accept").lower().startswith("accept"):
        return "rejection"
    return find_method(experiment.method, experiment.law()).panel


Opened = tuple[Experiment, str] | tuple[Lesson, WorkedLesson]


def _worked(lesson: Lesson, _: Job) -> Opened:
    worked = lesson.worked()
    for step in worked.steps:
        for experiment in (step.step.experiment, step.step.ending):
            _home_of(experiment)  # it may be slow, so it is worked out here and kept
    passages = {"why": worked.lesson.why, "proof": worked.closing}
    for number, step in enumerate(worked.steps, 1):
        texts = step.step.say, step.step.then, step.step.hint, *(words for _, words in step.hints)
        passages[f"step {number}" if lesson.steps else ("predict", "run", "see")[number - 1]] = "\n\n".join(
            texts
        )
    for name, text in passages.items():
        if broken := prepare_prose(text):
            raise InputError(
                f"In the lesson {lesson.name}, {name} has a formula that cannot be typeset: {broken[0][:200]}"
            )
    return lesson, worked


class Workspace(QWidget):
    rearranged = Signal()
    """Another panel is showing, or a lesson has opened or closed."""
    menu_wanted = Signal()

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings, self._opening, self.course = settings, Worker(self), Course(settings)
        self.panels: dict[str, Panel] = {}
        self._stack, self.lesson = (
            QStackedWidget(),
            LessonPane(self.course, lambda: self.panel, self._set_up_step),
        )
        self._stack.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        holder = column(self.lesson)
        holder.setContentsMargins(8, 8, 0, 8)
        self._lesson_frame = framed(holder)
        both = row(self._lesson_frame, self._stack, gap=0)
        both.setStretch(1, 1)
        self.setLayout(both)
        self._lesson_frame.hide()
        self._carried: Experiment | None = None
        self._told: set[str] = set()
        """The panels that have had the carried generator and seed."""
        self._following: Lesson | None = None
        self.lesson.closed.connect(self.close_lesson)
        self.lesson.finished.connect(self._next_lesson)
        self.lesson.predicting.connect(self._conceal)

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
            self.panels[name].generator_chosen.connect(self._carry_generator)
            self.panels[name].menu_wanted.connect(self.menu_wanted)
            self._stack.addWidget(self.panels[name])
        panel = self.panels[name]
        self._stack.setCurrentWidget(panel)
        if experiment:
            panel.load(experiment)
        elif fresh:
            self._restore(panel)
        if self._carried and not experiment and name not in self._told:
            panel.take_generator(self._carried)
        self._told.add(name)
        panel.setFocus()  # not on a field, so that Space plays at once
        self.rearranged.emit()
        return panel

    def _restore(self, panel: Panel) -> None:
        panel.open_default()
        with suppress(InputError, KeyError, TypeError, ValueError):
            stored = dict(self._settings.setups[panel.name])
            folder = Path(stored.pop("folder", ""))
            panel.restore(experiment_from(stored, folder))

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
        """Not out of a lesson, whose generator may be bad on purpose."""
        if not self.in_lesson:
            self._carried, self._told = experiment, {self.panel.name}

    def open_file(self, path: Path) -> None:
        if is_program(path):
            self.close_lesson()
            self.show_panel("code").take([path])
            self._settings.remember_file(path)
            return

        def work(job: Job) -> Opened:
            if is_lesson(path):
                return _worked(load_lesson(path), job)
            experiment = load_experiment(path)
            try:
                return experiment, _home_of(experiment)
            except InputError as error:
                raise InputError(f"In {path.name}: {error.message}") from error

        def opened(found: Opened) -> None:
            self._settings.remember_file(path)
            self._show_opened(found)

        self._opening.start("Opening", work, opened, self._complain)

    def open_lesson(self, lesson: Lesson) -> None:
        self._opening.start("Opening", partial(_worked, lesson), self._show_opened, self._complain)

    def _show_opened(self, found: Opened) -> None:
        self.close_lesson()
        match found:
            case Experiment() as experiment, str(name):
                self.show_panel(name, experiment).when_ready(partial(self._announce, experiment.title))
            case Lesson() as lesson, WorkedLesson() as worked:
                later = [after for before, after in pairwise(built_in_lessons()) if before == lesson]
                self._following = later[0] if later else None
                self._lesson_frame.show()
                self.lesson.show_lesson(lesson, worked, has_next=bool(later))

    def _set_up_step(self, experiment: Experiment) -> Panel:
        return self.show_panel(
            "uniforms" if self.lesson.lesson.about_generator else _home_of(experiment), experiment
        )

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
