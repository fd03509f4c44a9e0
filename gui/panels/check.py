"""The panel in which a student's own samples are judged against a target."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from engine.analysis.diagnosis import Verdict, check_source, files_in, require_theory, sample_for
from engine.analysis.fit import p_text
from engine.analysis.portrait import portrait
from engine.distributions.base import Distribution
from engine.errors import InputError, in_field
from engine.experiment import Experiment
from engine.files.summaries import save_verdicts
from engine.numerals import counted
from engine.programs.marking import Mark, mark_file
from engine.programs.session import Conditions
from engine.programs.text import SUFFIXES, is_program
from engine.reading.samples.preview import Line
from gui import theme
from gui.dialogs import files
from gui.dialogs.dialog import Notice
from gui.drawing.scene import Frame, Message, Scene
from gui.drawing.view import SceneView
from gui.forms.target_editor import LAWS, Offer, TargetEditor
from gui.panels.panel import Panel
from gui.plots.cumulative import Ecdf, QuantilePlot
from gui.plots.histogram import Histogram
from gui.settings import Settings
from gui.typeset import Typeset, typeset
from gui.widgets.basics import Label, button, column, framed, heading, restyle, row
from gui.widgets.fields import TextField
from gui.widgets.file_preview import FilePreview
from gui.widgets.formula_label import FormulaLabel
from gui.widgets.tables import TextTable
from gui.worker import Job, Worker
from resources import FOLDER

_EXAMPLE = FOLDER / "samples" / "waiting-times.csv"
_EXAMPLE_REMARK = "This is an example. Drop your own file, or a folder of them, on the window."
_HEADLINES = {
    True: ("✓ It fits", "good"),
    False: ("✗ It does not fit", "bad"),
    None: ("It cannot be read", "undecided"),
}
_MOST_VISIBLE_ROWS = 4
Shown = tuple[list[Scene], Frame, list[Line]]


@dataclass(frozen=True)
class Checked:
    target: Distribution
    law: Typeset | None
    column: str | None
    sources: list[Path | str]
    verdicts: list[Verdict]
    marks: list[Mark]
    """One a verdict, if programs were run."""
    waiting: int
    """Programs that were found and not run."""


def _programs_in(given: list[Path] | str) -> list[Path]:
    found: list[Path] = []
    for path in [] if isinstance(given, str) else given:
        with suppress(InputError):
            found += filter(is_program, files_in([path], SUFFIXES))
    return found


def _samples_in(given: list[Path] | str, may_be_none: bool) -> list[Path | str]:
    with suppress(*[InputError] * may_be_none):
        return (
            [given] if isinstance(given, str) else [path for path in files_in(given) if not is_program(path)]
        )
    return []


class CheckPanel(Panel[Checked]):
    name = "check"

    def __init__(self) -> None:
        super().__init__()
        self._given: list[Path] | str = []
        self.target, self.column = (
            TargetEditor("Intended target", Offer((*LAWS, "coin"))),
            TextField("Column", "column", "automatic"),
        )
        self.fields |= {"target": self.target, "column": self.column}
        self.call, self._agreed = TextField("Call for the programs", "call", "draw(4)"), False
        self.run_button = button("Run the programs…", self._ask_to_run, "small")
        self._interpreters: dict[str, str] = {}
        self.law, self.convention = FormulaLabel(), Label(kind="note", wrap=True)
        self.headline, self.diagnosis = Label(), Label(kind="sentence", wrap=True)
        self.tests, self.reading = Label(kind="note", wrap=True), Label(kind="note", wrap=True)
        self.preview = FilePreview()
        self.views = [SceneView(name) for name in ("Histogram", "ECDF", "Q-Q plot")]
        self.table, self._portraying = TextTable("One row a file", even=False), Worker(self)
        self.table.setSelectionBehavior(TextTable.SelectionBehavior.SelectRows)
        self.table.cells.colours = {"fits": "accepted", "does not fit": "rejected"}
        self.table.selectionModel().currentRowChanged.connect(lambda index: self._show_one(index.row()))
        drop = Label("Drop files or a folder anywhere on this window.", "drop", wrap=True)
        drop.setAlignment(Qt.AlignmentFlag.AlignCenter)
        choosers = row(
            button("Files…", self._choose_files, "small"),
            button("Folder…", self._choose_folder, "small"),
            button("Paste", self._paste, "small"),
            gap=4,
        )
        form = self.form_column(
            heading("Your samples"),
            drop,
            choosers,
            self.column,
            heading("Programs"),
            self.call,
            self.run_button,
            heading("Intended target"),
            self.target,
            self.law,
            self.convention,
        )
        upper = row(self.views[0], column(heading("How it was read"), self.reading, self.preview, gap=2))
        upper.setStretch(0, 3)
        upper.setStretch(1, 2)
        card = column(
            column(self.headline, self.diagnosis, self.tests, gap=2, margin=6),
            upper,
            row(*self.views[1:]),
            self.table,
            margin=8,
        )
        card.setStretch(1, 5)
        card.setStretch(2, 4)
        top = row(form, framed(card, "card"), gap=8)
        top.setStretch(1, 1)
        self.export_button = button(
            "Export CSV", lambda: self.command("export"), tip="Save one row a file (Ctrl+E)"
        )
        bottom = row(
            self.sentence,
            self.activity,
            button("Check again", self.refresh, tip="Read the files afresh"),
            self.export_button,
        )
        bottom.setStretch(0, 1)
        self.sentence.setMinimumHeight(theme.em(3.1))
        whole = column(top, bottom, margin=8)
        whole.setStretch(0, 1)
        self.setLayout(whole)

    def open_default(self) -> None:
        self._given = [_EXAMPLE]
        self.load(Experiment("exponential(2)"))

    def take(self, source: list[Path] | str) -> bool:
        self._given = source
        self.refresh()
        return True

    def _choose_files(self) -> None:
        if paths := files.ask_for_many(self, "Check samples", files.DATA):
            self.take(paths)

    def _choose_folder(self) -> None:
        if folder := files.ask_for_folder(self, "Check a folder"):
            self.take([folder])

    def _paste(self) -> None:
        self.take(QGuiApplication.clipboard().text())

    def use_settings(self, settings: Settings) -> None:
        self._interpreters = settings.interpreters

    def _ask_to_run(self) -> None:
        given, count = self._given, len(_programs_in(self._given))

        def go_ahead() -> None:
            self._agreed = given is self._given
            self.refresh()
            self._agreed = False

        if not count or not self.call.text().strip():
            self.say("Choose programs or a folder of them, and type the call that makes a draw.", bad=True)
            return
        Notice(
            self,
            f"This will run {counted(count, 'program')} of other people's on this machine. The lab limits their time "
            "and memory, but it is no sandbox: a program can read, change or delete whatever you can.",
            go_ahead,
        )

    def fill(self, experiment: Experiment) -> None:
        self.target.set_text(experiment.target)

    def read(self) -> Experiment:
        with in_field("target"):
            return Experiment(self.target.text())

    def preparation(self, experiment: Experiment) -> Callable[[Job], tuple[Experiment, Checked]]:
        given, chosen = self._given, self.column.text().strip() or None

        agreed, interpreters = self._agreed, dict(self._interpreters)
        asked = replace(experiment, call=self.call.text(), column=chosen, seed=1)

        def work(job: Job) -> tuple[Experiment, Checked]:
            law, verdicts, marks, programs = require_theory(experiment.law()), [], [], _programs_in(given)
            sources: list[Path | str] = [*programs] if agreed else _samples_in(given, bool(programs))
            job.label = "Checking"
            for source in sources:
                if agreed and isinstance(source, Path):
                    interpreter = str(interpreters.get(SUFFIXES[source.suffix.lower()], ""))
                    marks.append(mark_file(source, asked, law, Conditions(interpreter=interpreter)))
                verdicts.append(marks[-1].verdict if agreed else check_source(source, law, chosen))
                job.report(len(verdicts) / len(sources))
            return experiment, Checked(
                law, typeset(law.latex), chosen, sources, verdicts, marks, len(programs) * (not agreed)
            )

        return work

    def outdated(self) -> None:
        self._portraying.abandon()

    def show_prepared(self, prepared: Checked) -> None:
        verdicts = prepared.verdicts
        self.law.show_formula(prepared.law, prepared.target.convention)
        self.convention.say(f"Each draw: {prepared.target.convention}")
        names = [Path(verdict.file).name for verdict in verdicts]
        if len(set(names)) < len(names):  # a folder a student, each with the same file in it
            names = [str(Path(*Path(verdict.file).parts[-2:])) for verdict in verdicts]
        rows = [
            (name, f"{v.n or 0:,}", v.headline, p_text(min(v.tests.values())) if v.tests else "", v.diagnosis)
            for name, v in zip(names, verdicts, strict=True)
        ]
        self.table.cells.replace(rows, ("file", "n", "verdict", "least p-value", "diagnosis"))
        self.table.show_rows_whole(min(len(rows), _MOST_VISIBLE_ROWS))
        self.table.setVisible(len(rows) > 1)
        waiting = (
            f"Found {counted(prepared.waiting, 'program')}, not run. Type a call and press Run the programs."
        )
        if not verdicts:
            self._show_scenes(([Message("No sample yet.")] * 3, Frame(), []))
            self._forget_verdict()
            self.say(
                waiting if prepared.waiting else "Drop the output of your program on the window, or paste it."
            )
            return
        self.table.selectRow(0)
        fitting = sum(verdict.fits is True for verdict in verdicts)
        summary = (
            f"{fitting} of {len(verdicts)} files fit. Choose a row to see its plots."
            if len(verdicts) > 1
            else ""
        )
        self.say(
            _EXAMPLE_REMARK
            if self._given == [_EXAMPLE]
            else waiting * bool(prepared.waiting)
            or summary
            or "A correct program fails this check at most 1 time in 1,000."
        )

    def _show_one(self, index: int) -> None:
        checked = self.prepared
        if not checked or not 0 <= index < len(checked.verdicts):
            return
        verdict, source = checked.verdicts[index], checked.sources[index]
        words, kind = _HEADLINES[verdict.fits]
        figures = "" if verdict.p_value is None else f", n = {verdict.n:,}"
        restyle(self.headline, "kind", kind)
        self.headline.setText(f"{words}: {Path(verdict.file).name[:60]}{figures}")
        self.diagnosis.say(verdict.diagnosis)
        self.tests.say(f"Tests: {verdict.tests_text}." if verdict.tests else "")
        self.reading.say(" ".join((f"As {verdict.read_as}.", *verdict.notes)) if verdict.read_as else "")
        mark = checked.marks[index] if checked.marks else None
        if mark and mark.matches:
            self.diagnosis.say(f"{verdict.diagnosis} It gives the very draws of {', '.join(mark.matches)}.")
        if verdict.n is None:
            self._portraying.abandon()
            self._show_nothing()
            return

        def work(_: Job) -> Shown:
            found = mark.found if mark and mark.found else sample_for(checked.target, source, checked.column)
            seen = portrait(found.x, checked.target, verdict.mistaken_cdf)
            histogram = Histogram(seen.axis, bricks=False, mistaken=seen.mistaken)
            return (
                [histogram, Ecdf(seen.axis), QuantilePlot(seen.quantiles)],
                Frame(seen.snapshot),
                found.preview(),
            )

        self._portraying.start("Plotting", work, self._show_scenes, self._show_nothing)

    def _show_nothing(self, _: InputError | None = None) -> None:
        self._show_scenes(([Message("Nothing to plot.")] * 3, Frame(), []))

    def _show_scenes(self, shown: Shown) -> None:
        self.preview.show_lines(shown[2])
        for view, scene in zip(self.views, shown[0], strict=True):
            view.show_scene(scene, shown[1])

    def show_refusal(self, error: InputError) -> None:
        """A verdict on another target must not stand beside this form."""
        super().show_refusal(error)
        self._forget_verdict()

    def _forget_verdict(self) -> None:
        self.headline.setText("")
        for label in (self.diagnosis, self.tests, self.reading):
            label.say("")

    def export(self) -> None:
        assert self.prepared
        verdicts, more = (
            self.prepared.verdicts,
            [{"matches": " ".join(mark.matches)} for mark in self.prepared.marks],
        )
        if path := files.ask_to_save(self, "Export the verdicts", "verdicts.csv", files.CSV):
            self.save_in_background(path, lambda: save_verdicts(verdicts, path, more))

    def figure_views(self) -> list[SceneView]:
        return self.views
