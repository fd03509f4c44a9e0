"""What every panel does: keep what is shown in step with its form."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication, QWidget

from engine.errors import InputError
from engine.experiment import Experiment
from engine.lessons.library import Example, built_in_examples
from engine.lessons.steps import Goal, Seen
from gui import theme
from gui.dialogs.dialog import Notice
from gui.drawing.view import SceneView
from gui.forms.generator_form import GeneratorForm
from gui.forms.target_editor import TargetEditor
from gui.panels.history import History
from gui.settings import Settings
from gui.typeset import Typeset
from gui.widgets.activity import Activity
from gui.widgets.basics import STRETCH, Choice, Label, Part, SideColumn, blank, column, heading, restyle
from gui.widgets.fields import Field, FormulaField, typeset_formula
from gui.worker import Job, Worker, unexpected

Prepared = TypeVar("Prepared")
_TYPING_MS, _PATIENCE_MS = 300, 200
FORM_WIDTH = 19


class Panel(QWidget, Generic[Prepared]):
    name: ClassVar[str]
    handed_on = Signal(object)
    """An experiment for another panel."""
    generator_chosen = Signal(object)
    """With the experiment whose generator and seed the other panels should take."""
    menu_wanted = Signal()
    fills_screen = False
    """In a presentation, the rail and the menu bar make way for it."""

    def __init__(self) -> None:
        super().__init__()
        theme.dress(self)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.examples = built_in_examples().get(self.name, ())
        self.fields: dict[str, Field] = {}
        """By the first name in an error's path."""
        self.prepared: Prepared | None = None
        self.experiment: Experiment | None = None
        """The last good one."""
        self.refusal: InputError | None = None
        self.sentence, self.activity = Label(kind="sentence", wrap=True), Activity(self)
        self.sentence.setAccessibleName("What just happened")
        self.example_choice = Choice("Example")
        self.example_choice.setPlaceholderText("Your own set-up")
        self.example_choice.addItems([example.experiment.title for example in self.examples])
        self.example_choice.activated.connect(self._choose_example)
        self.loaded: Experiment | None = None
        """What was loaded, until the user edits it."""
        self._restored: Experiment | None = None
        self.remark, self._title, self.folder = "", "", Path()
        self._preparing, self._echoing, self._saving = Worker(self), Worker(self), Worker(self)
        self._waiting: list[Callable[[], None]] = []
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.refresh)
        self.history, self.hushed, self._generator_edited = History(), False, False
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._speak_up)

    def form_column(self, *parts: Part) -> SideColumn:
        for field in set(self.fields.values()):
            field.changed.connect(self.edited)
        if generator := self.fields.get("generator"):
            generator.changed.connect(self._note_generator)
        top = (heading("Example"), self.example_choice) if self.examples else ()
        self.form = SideColumn(column(*top, *parts, STRETCH, gap=5), FORM_WIDTH)
        return self.form

    def _note_generator(self) -> None:
        self._generator_edited = True

    def take_generator(self, experiment: Experiment) -> None:
        """Another panel's generator and seed."""
        if isinstance(form := self.fields.get("generator"), GeneratorForm):
            with suppress(InputError):
                if form.read() == {"generator": experiment.generator, "seed": experiment.seed}:
                    return
            form.fill(experiment)
            self.edited()

    def fill(self, experiment: Experiment) -> None:
        """Put an experiment into the form."""
        raise NotImplementedError

    def read(self) -> Experiment:
        raise NotImplementedError

    def preparation(self, experiment: Experiment) -> Callable[[Job], tuple[Experiment, Prepared]]:
        """The work to do on the engine's thread. It gives the experiment with its blanks filled in, too."""
        raise NotImplementedError

    def show_prepared(self, prepared: Prepared) -> None:
        raise NotImplementedError

    def figure_views(self) -> list[SceneView]:
        raise NotImplementedError

    def export(self) -> None:
        raise NotImplementedError

    def command(self, name: str) -> None:
        """One of the transport's; a panel without one has only Export."""
        if name == "export":
            self.when_ready(self.export)

    def take(self, source: list[Path] | str) -> bool:
        """Files that were dropped, or text that was pasted. False if they are of no use here."""
        return False

    def conceal(self, concealed: bool) -> None:
        """Hide the theory while a lesson asks for a prediction."""

    def seen(self) -> Seen | None:
        """What a lesson's step may be waiting for."""
        return None

    def make_way_for(self, goal: Goal) -> None:
        """Show the controls that it needs."""

    def reach(self, goal: Goal) -> None:
        """Do what that step asks."""

    @property
    def exporting(self) -> bool:
        return False

    def use_settings(self, settings: Settings) -> None:
        """Called once, before anything is loaded."""

    def shut_down(self) -> None:
        """The window is closing, and its workers have stopped."""

    def with_experiment(self, action: Callable[[Experiment], Any]) -> None:
        """For saving: the one in the form, with the count of its draws so far."""
        self.when_ready(
            lambda: self.experiment and action(replace(self.experiment, n=self.drawn or self.experiment.n))
        )

    def outdated(self) -> None:
        """The form no longer says what is shown."""

    @property
    def drawn(self) -> int:
        return 0

    def open_default(self) -> None:
        self.open_example(self.examples[0])

    def open_example(self, example: Example) -> None:
        self.load(example.experiment, example.remark)

    def restore(self, experiment: Experiment) -> None:
        """Take up where the last start left off. An example is known by its title, and keeps its remark."""
        name = experiment.title, experiment.target
        examples = [e for e in self.examples if (e.experiment.title, e.experiment.target) == name]
        if examples:
            self.open_example(examples[0])
        else:
            self.load(experiment)
            self._restored = experiment

    def _choose_example(self, index: int) -> None:
        self.open_example(self.examples[index])

    def load(self, experiment: Experiment, remark: str = "") -> None:
        self.fill(experiment)
        self.loaded, self.remark, self.folder = experiment, remark, experiment.folder or Path()
        matching = [i for i, example in enumerate(self.examples) if example.experiment == experiment]
        self.example_choice.setCurrentIndex(matching[0] if matching else -1)
        self._title = "" if matching else experiment.title  # an example's title would not survive an edit
        self._waiting.clear()
        self._generator_edited = False
        self.history.end_gesture()
        self.refresh()

    def undo(self) -> None:
        """A set-up that was refused is in no history, so one step back from it is the last that worked."""
        self._revisit(self.history.move(0 if self.refusal or self.pending else -1), "undo")

    def redo(self) -> None:
        self._revisit(self.history.move(1), "redo")

    def _revisit(self, state: Experiment | None, verb: str) -> None:
        if state:
            self.return_to(state)
        else:
            self.say(f"There is no change to the set-up to {verb}.")

    def return_to(self, state: Experiment) -> None:
        self.load(state)

    def end_typing(self) -> None:
        if self._timer.isActive():
            self.refresh()
        self.when_ready(self.history.end_gesture)

    def edited(self, typing: bool = False) -> None:
        self.history.edit(unfinished=typing or bool(QApplication.mouseButtons()))
        self.loaded, self.remark = None, ""
        self.example_choice.setCurrentIndex(-1)
        self.outdated()
        if typing:
            self._timer.start(_TYPING_MS)
        elif not self._preparing.job:
            self.refresh()
        elif not self._timer.isActive():  # let a quick set-up finish, so that theory follows a slider
            self._timer.start(_PATIENCE_MS)

    @property
    def pending(self) -> bool:
        return self._timer.isActive() or self._preparing.job is not None

    @property
    def ready(self) -> bool:
        return self.prepared is not None and not self.pending and not self.refusal

    def when_ready(self, action: Callable[[], Any]) -> None:
        """Nothing is ever drawn or saved for an experiment other than the one in the form."""
        if self.pending:
            self._waiting.append(action)
            if self._timer.isActive():
                self.refresh()
        elif self.ready:
            action()

    def refresh(self) -> None:
        self._timer.stop()
        self._preparing.abandon()
        self.outdated()
        try:
            experiment = self.loaded or replace(self.read(), title=self._title, folder=self.folder)
        except InputError as error:
            self._refused(error)
        else:
            self.hold("Setting up", self.preparation(experiment), self._done)
            typed = {(field.text(), field.variable) for field in self.findChildren(FormulaField)}
            if typed:
                self._echoing.start(
                    "Typesetting",
                    lambda _: {key: typeset_formula(*key) for key in typed},
                    self._echo,
                    unexpected,
                )

    def _echo(self, formulas: dict[tuple[str, str], Typeset | None]) -> None:
        for field in self.findChildren(FormulaField):
            if formula := formulas.get((field.text(), field.variable)):
                field.echo.show_formula(formula, field.text())
            else:
                blank(field.echo)

    def hold(self, label: str, work: Callable[[Job], Any], done: Callable[[Any], None]) -> None:
        """Do other work that commands must wait for."""
        self._preparing.start(label, work, partial(self._release, done), self._refused, self._cancelled)

    def _release(self, done: Callable[[Any], None], result: Any) -> None:
        done(result)
        if self._timer.isActive() and self._timer.interval() == _PATIENCE_MS:
            self.refresh()
        while self._waiting and self.ready:
            self._waiting.pop(0)()

    def _done(self, result: tuple[Experiment, Prepared]) -> None:
        self.experiment, self.prepared = result
        self._mark(None)
        self.remember(self.experiment)
        if self._generator_edited and not self.pending and self.experiment.uniforms is None:
            self._generator_edited = False
            self.generator_chosen.emit(self.experiment)
        self.show_prepared(self.prepared)

    def remember(self, experiment: Experiment) -> None:
        self.history.record(experiment)

    def _cancelled(self) -> None:
        self._refused(InputError("The set-up was stopped. Change something, or press Reset, to try again."))

    def _refused(self, error: InputError) -> None:
        if self.loaded and self.loaded is self._restored:  # its table may be gone, or the settings damaged
            self.open_default()
            return
        self._waiting.clear()
        self._mark(error)
        self.show_refusal(error)

    def _culprit(self, error: InputError) -> Field | None:
        if error.field and (field := self.fields.get(error.field[0])):
            return field.part_at(error.field if error.field[0] in ("seed", "uniforms") else error.field[1:])
        return None

    def _mark(self, error: InputError | None) -> None:
        for marked in self.findChildren(Field) if self.refusal else ():
            marked.mark(None)
        self.refusal, self.hushed = error, bool(error and self._half_typed(error))
        if error and not self.hushed and (culprit := self._culprit(error)):
            culprit.mark(error)

    def _half_typed(self, error: InputError) -> bool:
        """Whether what the user is about to type may yet put it right."""
        focus, culprit = self.window().focusWidget(), self._culprit(error)
        editors = [
            field
            for field in self.fields.values()
            if isinstance(field, TargetEditor) and focus and field.isAncestorOf(focus)
        ]
        return bool(
            focus and editors and not self.loaded and editors[0].has_more_to_type(focus, culprit, error)
        )

    def _speak_up(self) -> None:
        if self.hushed and self.refusal and not self.pending and not self._half_typed(self.refusal):
            self._refused(self.refusal)

    def show_refusal(self, error: InputError) -> None:
        culprit = self._culprit(error)
        self.say(culprit.reason(error) if culprit else error.message, bad=not self.hushed)
        if self.hushed:
            restyle(self.sentence, "kind", "muted")

    def say(self, words: str, *, bad: bool = False) -> None:
        """Long words get smaller type, so that they fit the same two lines."""
        restyle(self.sentence, "kind", "refusal" if bad else "sentence" if len(words) < 170 else "")
        self.sentence.setText(" ".join(words[:600].split()))

    def complain(self, error: InputError) -> None:
        Notice(self, error.message)

    def save_in_background(self, path: Path, save: Callable[[], None]) -> None:
        self._saving.start("Saving", lambda _: save(), lambda _: self.say(f"Saved {path}."), self.complain)
