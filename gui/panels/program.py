"""The panel for someone's own R or Python. Only `run`, and what follows from it, ever starts a program."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QPlainTextEdit, QTabBar

from engine.analysis.axis import Axis
from engine.analysis.diagnosis import require_theory
from engine.errors import InputError
from engine.experiment import Experiment
from engine.lessons.steps import Seen
from engine.programs.faults import ProgramError
from engine.programs.marking import mark, traces_side_by_side
from engine.programs.session import Conditions, Session
from engine.programs.steps import Ran
from engine.programs.survey import Survey, survey
from engine.programs.text import is_program
from engine.run import Run
from gui.dialogs.difference import DifferenceDialog
from gui.drawing.scene import Frame, Message, Scene
from gui.forms.program_editor import ProgramEditor
from gui.forms.program_form import ProgramForm
from gui.panels.animated import AnimatedPanel, Staged
from gui.panels.exporting import Exporter
from gui.player import Shown
from gui.plots.convergence import Convergence
from gui.plots.cumulative import Ecdf
from gui.plots.histogram import Histogram
from gui.settings import Settings
from gui.stages.program import ANY_TWO, PointsStage, ProgramStage, pictures_for
from gui.widgets.basics import STRETCH, Choice, Label, SideColumn, column, framed, row
from gui.widgets.mark_view import MarkView
from gui.widgets.results import Results, figures
from gui.worker import Job, Worker

PRINTED = "Printed"
_SET_UP, _RESULTS = range(2)


@dataclass
class StagedProgram(Staged):
    session: Session
    axis: Axis
    survey: Survey
    pictures: dict[str, ProgramStage]


class ProgramPanel(AnimatedPanel[StagedProgram]):
    name, room_for_all = "code", 92

    def __init__(self) -> None:
        super().__init__()
        self.exporter, self._marking, self._sessions = Exporter(self), Worker(self), list[Session]()
        self.set_up, self._rest, self._interpreters = ProgramForm(), Experiment(""), dict[str, str]()
        self.editor = ProgramEditor(self.example_choice, self.run, lambda: self._rest)
        self.fields |= {**self.set_up.fields, "call": self.editor.call}
        self.results, self.marks, self.notes = (
            Results(),
            MarkView(self._show_difference),
            Label(kind="warning", wrap=True),
        )
        self._found = framed(column(self.results, self.notes, self.marks))
        self.pages, self.printed = QTabBar(), QPlainTextEdit()
        self.pages.setAccessibleName("Set-up or results")
        self.pages.setDrawBase(False)
        for page in ("Set-up", "Results"):
            self.pages.addTab(page)
        self.pages.currentChanged.connect(self._show_page)
        self.printed.setReadOnly(True)
        self.printed.setAccessibleName("What the program printed")
        self.printed.setPlaceholderText("The program has printed nothing.")
        self.below.addWidget(self.printed)
        self.picture, self.up, self.across = (
            Choice("Picture"),
            Choice("Vertical axis"),
            Choice("Horizontal axis"),
        )
        self._pair = framed(row(self.up, Label("against", "note"), self.across, gap=4))
        self.picture.setMinimumContentsLength(12)
        self.picture.activated.connect(self._choose_picture)
        for choice in (self.up, self.across):
            choice.setMinimumContentsLength(8)
            choice.activated.connect(self._choose_variables)
        self.form, self.side = (
            SideColumn(column(self.pages, self.set_up, self._found, STRETCH), 19),
            self.editor,
        )
        top = self.lay_out_around(
            self.side, self.form, above=row(self.picture, self._pair, STRETCH, margin=2)
        )
        top.setStretch(0, 4)
        top.setStretch(1, 5)
        self.set_up_switch.setText("Set-up and results")
        self.set_up_switch.setToolTip("Show them in place of the program")
        self.editor.changed.connect(self.edited)
        self.editor.taken_up.connect(self.load)
        self.editor.said.connect(self.say)
        self.editor.language.activated.connect(self._show_interpreter)
        self.set_up.interpreter.changed.connect(self._remember_interpreter)
        self.set_up.changed.connect(self.edited)
        self._show_page()

    def use_settings(self, settings: Settings) -> None:
        """The interpreters stay with the machine. No file that is opened can name one."""
        self._interpreters = settings.interpreters

    def _show_interpreter(self) -> None:
        self.set_up.interpreter.set_text(str(self._interpreters.get(self.editor.language.currentData(), "")))

    def _remember_interpreter(self) -> None:
        self._interpreters[self.editor.language.currentData()] = self.set_up.interpreter.text()

    def _show_page(self) -> None:
        self.set_up.setVisible(self.pages.currentIndex() == _SET_UP)
        self._found.setVisible(self.pages.currentIndex() == _RESULTS)

    def open_default(self) -> None:
        if not self.editor.restore():
            super().open_default()

    def restore(self, experiment: Experiment) -> None:
        """A draft is newer than the settings, which a crash leaves unwritten."""
        if self.example_choice.currentIndex() >= 0 and experiment.program is not None:
            super().restore(experiment)

    def fill(self, experiment: Experiment) -> None:
        self.editor.fill(experiment)
        self.set_up.fill(experiment)
        self._show_interpreter()

    def read(self) -> Experiment:
        folder = self.editor.path.parent if self.editor.path else self.folder
        self._rest = replace(self.set_up.read(), title=self._title, folder=folder)
        return self.editor.read(self._rest)

    def edited(self, typing: bool = False) -> None:
        super().edited(False)
        self.history.edit(unfinished=typing)

    def take(self, source: list[Path] | str) -> bool:
        if usable := not isinstance(source, str) and is_program(source[0]):
            self.editor.open(Path(source[0]))
        return usable

    def refresh(self) -> None:
        """Forget the run. Unlike the other panels, this one then waits to be asked."""
        self._timer.stop()
        self._preparing.abandon()
        self._waiting.clear()
        self.outdated()
        self._mark(None)
        self._show_no_run("Press Run to start the program.")
        self.say("Nothing runs until you press Run. A program can do whatever you can on this machine.")
        with suppress(InputError):
            self.experiment = self.read()
            self.history.record(self._rest)

    def remember(self, experiment: Experiment) -> None:
        """The history holds the set-up alone, since the editor has an undo of its own."""

    def return_to(self, state: Experiment) -> None:
        self.set_up.fill(state)
        self.edited()

    def take_generator(self, experiment: Experiment) -> None:
        """A program has its language's generator, so only the seed is taken."""
        if str(experiment.seed) != self.set_up.seed.text():
            self.set_up.seed.set_text(str(experiment.seed))
            self.edited()

    def seen(self) -> Seen | None:
        found = self.marks.mark
        return (seen := super().seen()) and replace(seen, fits=bool(found and found.verdict.fits))

    @property
    def saved_n(self) -> int | None:
        """Here n belongs to the call."""
        return None

    def outdated(self) -> None:
        self.player.pause()
        super().outdated()
        self._marking.abandon()
        self.prepared = None
        while self._sessions and not self.exporter.busy:
            self._sessions.pop().close()

    def _show_no_run(self, words: str, line: int | None = None) -> None:
        self.enable_transport(False, resettable=False)
        self.editor.code.show_heat({})
        self.editor.code.show_run(None, {}, line)
        self.stage_view.show_scene(Message(words))
        self.plot_view.show_scene(Scene())
        self.below.setCurrentWidget(self.plot_view)
        for part in (self.picture, self._pair, self.results, self.notes, self.tabs):
            part.hide()
        self.standing.setText("")
        self.marks.show_mark(None, "Nothing has been run yet.")

    def run(self) -> None:
        self.refresh()
        self.setFocus()
        try:
            self.experiment, conditions = self.read(), self.set_up.conditions()
        except InputError as error:
            self._refused(error)
            return
        self.hold("Running", partial(self._prepare, self.experiment, conditions), self._done)

    def _prepare(
        self, experiment: Experiment, conditions: Conditions, _: Job
    ) -> tuple[Experiment, StagedProgram]:
        theory = require_theory(experiment.law()) if experiment.target else None
        session = Session(
            experiment, experiment.n or 1, replace(conditions, renewed=True, watched=True), theory
        )
        self._sessions.append(session)
        try:
            axis, found = session.axis(), survey(session)
            if session.fault and session.fault.kind != "exhausted":
                raise session.fault
        except BaseException:
            session.close()
            raise
        run, pictures = Run(session, axis), pictures_for(session, axis, found)
        plots = {"Histogram": Histogram(axis), "ECDF": Ecdf(axis), "Convergence": Convergence(axis)}
        return experiment, StagedProgram(
            *(
                run,
                Shown.still(run),
                next(iter(pictures.values())),
                plots | {PRINTED: plots["Histogram"]},
                session.tell,
            ),
            *(
                self.remark or "The program has started. Step through a draw, or press Play.",
                session,
                axis,
                found,
                pictures,
            ),
        )

    def _cancelled(self) -> None:
        self._refused(InputError("The program was stopped. Press Run to start it again."))

    def show_refusal(self, error: InputError) -> None:
        self._show_no_run("There are no draws.", error.line if isinstance(error, ProgramError) else None)
        if self._sessions and self._sessions[-1].printed:
            self.printed.setPlainText(self._sessions[-1].printed)
            self.below.setCurrentWidget(self.printed)
        if error.field and error.field[0] in self.set_up.fields:
            self.pages.setCurrentIndex(_SET_UP)
        super().show_refusal(error)

    def stopped(self, message: str) -> None:
        super().stopped(message)
        if self.prepared and (fault := self.prepared.session.fault) and fault.message == message:
            self.editor.code.show_run(None, {}, fault.line)

    def show_prepared(self, prepared: StagedProgram) -> None:
        session, names = prepared.session, list(prepared.survey.variables)
        for choice, items in ((self.picture, [*prepared.pictures]), (self.up, names), (self.across, names)):
            choice.clear()
            choice.addItems(items)
        self.up.setCurrentText(prepared.pictures[ANY_TWO].y.label)
        for part in (self.picture, self.results, self.tabs):
            part.show()
        self.editor.code.show_heat(prepared.survey.heat)
        self.pages.setCurrentIndex(_RESULTS)
        super().show_prepared(prepared)
        self._choose_picture()
        self.marks.show_mark(None, "Checking…" if session.theory else "Give a target to have it checked.")
        if session.theory:
            asked = replace(
                session.experiment,
                n=None
                if session.mode != "all" or session.experiment.uniforms
                else max(session.experiment.n or 0, 10_000),
            )
            work = partial(mark, "", asked, session.theory, self._marking_conditions())
            self._marking.start(
                "Checking",
                lambda _: work(),
                self.marks.show_mark,
                self.complain,
                partial(self.marks.show_mark, None, "The check was stopped."),
            )

    def _marking_conditions(self) -> Conditions:
        assert self.prepared
        conditions = self.prepared.session.conditions
        return Conditions(3 * conditions.seconds, conditions.interpreter)

    def _show_difference(self, method: str) -> None:
        if not self.prepared or not (found := self.marks.mark) or not (law := self.prepared.session.theory):
            return
        session, number = self.prepared.session, found.differences[method] or 1
        work = partial(
            traces_side_by_side, session.experiment, law, self._marking_conditions(), found, method
        )
        if session.mode == "each" and number - 1 > self.drawn:
            self.player.add(number - 1 - self.drawn)

        def show(traces: tuple[list[str], list[str]]) -> None:
            DifferenceDialog(self, method, number, traces)

        self._marking.start("Tracing", lambda _: work(), show, self.complain)

    def conceal(self, concealed: bool) -> None:
        self.marks.setVisible(not concealed)
        super().conceal(concealed)

    def _choose_picture(self) -> None:
        if self.prepared:
            self.prepared.stage = self.prepared.pictures[self.picture.currentText()]
            self._pair.setVisible(self.picture.currentText() == ANY_TWO)
            self.show_frame()

    def _choose_variables(self) -> None:
        if staged := self.prepared:
            names = self.across.currentText(), self.up.currentText()
            staged.pictures[ANY_TWO] = PointsStage(staged.session, staged.axis, staged.survey, *names)
            self._choose_picture()

    def show_tab(self) -> None:
        if self.prepared:
            self.printed.setPlainText(self.prepared.session.printed if self.tab == PRINTED else "")
            self.below.setCurrentWidget(self.printed if self.tab == PRINTED else self.plot_view)
        super().show_tab()

    def show_results(self, prepared: StagedProgram, frame: Frame) -> None:
        session, ran = prepared.session, frame.all(Ran)
        live = {step.number: step.live for step in ran}
        self.editor.code.show_run(ran[-1].number if ran else None, live)
        costs = [("random numbers", *figures(session.cost, None, "–"))]
        self.results.show_snapshot(session.theory, frame.snapshot, costs, concealed=self.concealed)
        self.standing.setText(self.results.summary)
        self.notes.say("" if self.concealed else "\n\n".join(session.notes))

    def with_experiment(self, action: Callable[[Experiment], Any]) -> None:
        try:
            action(self.read())
        except InputError as error:
            self._refused(error)

    def command(self, name: str) -> None:
        if self.prepared or self.pending:
            super().command(name)

    def reset(self) -> None:
        self.run()

    def add(self, count: int) -> None:
        """A call for n draws gives them all at once, so more of them means running it with a larger n."""
        assert self.prepared
        session, goal = self.prepared.session, self.drawn + count
        if (
            session.mode == "all"
            and goal > max(len(session.draws), session.experiment.n or 0)
            and not session.experiment.uniforms
        ):
            self.set_up.n.set_text(str(goal))
            self.run()
            count = goal
        self.when_ready(partial(self.player.add, count))

    def export(self) -> None:
        assert self.prepared
        self.player.pause()
        self.exporter.ask_for_program(self.prepared.session, self.drawn)

    def shut_down(self) -> None:
        self.editor.keep()
        while self._sessions:
            self._sessions.pop().close()
