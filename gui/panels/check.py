"""The panel in which a student's own samples are judged against a target."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from engine.analysis.diagnosis import Verdict, check_source, files_in, sample_for
from engine.analysis.fit import p_text
from engine.analysis.portrait import portrait
from engine.distributions.base import Distribution
from engine.errors import InputError, in_field
from engine.experiment import Experiment
from engine.files.summaries import save_verdicts
from engine.reading.samples.preview import Line
from gui import theme
from gui.dialogs import files
from gui.drawing.scene import Frame, Message, Scene
from gui.drawing.view import SceneView
from gui.forms.target_editor import LAWS, Offer, TargetEditor
from gui.panels.panel import Panel
from gui.plots.cumulative import Ecdf, QuantilePlot
from gui.plots.histogram import Histogram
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

    def fill(self, experiment: Experiment) -> None:
        self.target.set_text(experiment.target)

    def read(self) -> Experiment:
        with in_field("target"):
            return Experiment(self.target.text())

    def preparation(self, experiment: Experiment) -> Callable[[Job], tuple[Experiment, Checked]]:
        given, chosen = self._given, self.column.text().strip() or None

        def work(job: Job) -> tuple[Experiment, Checked]:
            law, verdicts = experiment.law(), []
            sources: list[Path | str] = [given] if isinstance(given, str) else [*files_in(given)]
            job.label = "Checking"
            for source in sources:
                verdicts.append(check_source(source, law, chosen))
                job.report(len(verdicts) / len(sources))
            return experiment, Checked(law, typeset(law.latex), chosen, sources, verdicts)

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
        if not verdicts:
            self._show_scenes(([Message("No sample yet.")] * 3, Frame(), []))
            self.say("Drop the output of your program on the window, or paste it.")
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
            else summary or "A correct program fails this check at most 1 time in 1,000."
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
        if verdict.fits is None:
            self._portraying.abandon()
            self._show_nothing()
            return

        def work(_: Job) -> Shown:
            found = sample_for(checked.target, source, checked.column)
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
        self.headline.setText("")
        for label in (self.diagnosis, self.tests, self.reading):
            label.say("")

    def export(self) -> None:
        assert self.prepared
        verdicts = self.prepared.verdicts
        if path := files.ask_to_save(self, "Export the verdicts", "verdicts.csv", files.CSV):
            self.save_in_background(path, lambda: save_verdicts(verdicts, path))

    def figure_views(self) -> list[SceneView]:
        return self.views
