"""The panel in which every method that suits a target runs on the same seed."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from engine.analysis.fit import FAILING_LEVEL, p_text
from engine.analysis.race import Entrant, race
from engine.analysis.sweeps import CostSweep, sweep_cost
from engine.distributions.base import Distribution
from engine.errors import in_field
from engine.experiment import Experiment, parse_count
from engine.files.summaries import save_race
from engine.lessons.quantities import filled
from engine.methods.catalogue import methods_for
from engine.methods.rejection.proposals import tunable_parameters
from engine.numerals import brief
from gui import theme
from gui.dialogs import files
from gui.drawing.scene import Message
from gui.drawing.view import SceneView
from gui.forms.generator_form import GeneratorForm
from gui.forms.target_editor import LAWS, Offer, TargetEditor
from gui.panels.panel import Panel
from gui.plots.sweeps import CostSweepPlot
from gui.widgets.basics import Choice, Label, button, check_box, column, framed, heading, row
from gui.widgets.fields import NumberField
from gui.widgets.tables import TextTable
from gui.worker import Job, Worker

_DEFAULT_DRAWS = 100_000
_HEADINGS = (
    "method",
    "cost unit",
    "expected",
    "observed",
    "uniforms",
    "loop time",
    "bulk time",
    "fit",
    "note",
)
_TIMES = (
    "All figures are for one draw. Loop time is the textbook loop in plain Python. Bulk time is the vectorised path "
    "behind +N and Export, which finds the same draws without walking the search."
)


@dataclass(frozen=True)
class Race:
    target: Distribution
    entrants: list[Entrant]
    opening: str


def _duration(seconds: float) -> str:
    unit, size = next(
        (u, s) for u, s in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9)) if seconds >= s or u == "ns"
    )
    return f"{brief(seconds / size, 2)} {unit}"


def _cells(entrant: Entrant) -> tuple[str, ...]:
    if not entrant.n:
        return entrant.method, entrant.cost_unit, *"––––––", entrant.note
    figures = (entrant.expected_cost, entrant.observed_cost, entrant.uniforms_per_draw)
    loop, p = entrant.loop_seconds_per_draw, entrant.p_value
    return (
        entrant.method,
        entrant.cost_unit,
        *("–" if figure is None else brief(figure) for figure in figures),
        "too slow" if loop is None else _duration(loop),
        _duration(entrant.bulk_seconds_per_draw or 0),
        "too few" if p is None else f"{'fails' if p < FAILING_LEVEL else 'fits'}, {p_text(p)}",
        entrant.note,
    )


class ComparePanel(Panel[Race]):
    name = "compare"

    def __init__(self) -> None:
        super().__init__()
        self.target, self.proposal = (
            TargetEditor("Target", Offer((*LAWS, "coin")), 1),
            TargetEditor("Proposal", Offer(LAWS), 1),
        )
        self.own_proposal = check_box("Choose the proposal", self.proposal.setVisible)
        self.own_proposal.clicked.connect(lambda: self.edited())
        self.count, self.generator = (
            NumberField("Draws for each method", "draws", whole=True),
            GeneratorForm(typed_allowed=False),
        )
        self.fields |= {"target": self.target, "proposal": self.proposal, "n": self.count}
        self.fields |= dict.fromkeys(("generator", "seed"), self.generator)
        self.table, self.plot_view = TextTable("The race", even=False), SceneView("Cost against a parameter")
        self.swept, self._sweeping = Choice("Parameter to sweep"), Worker(self)
        self.swept.setMinimumContentsLength(8)
        self.swept.activated.connect(lambda: self.when_ready(self._sweep))
        form = self.form_column(
            heading("Target"),
            self.target,
            heading("Accept-reject"),
            self.own_proposal,
            self.proposal,
            heading("Race"),
            self.count,
            self.generator,
        )
        card = column(self.table, Label(_TIMES, "note", wrap=True), self.plot_view, margin=8)
        card.setStretch(2, 1)
        top = row(form, framed(card, "card"), gap=8)
        top.setStretch(1, 1)
        self.export_button = button(
            "Export CSV", lambda: self.command("export"), tip="Save the table (Ctrl+E)"
        )
        bottom = row(
            self.sentence,
            self.activity,
            Label("Sweep", "muted"),
            self.swept,
            button("Race again", self.refresh),
            self.export_button,
        )
        bottom.setStretch(0, 1)
        self.sentence.setMinimumHeight(theme.em(3.1))
        whole = column(top, bottom, margin=8)
        whole.setStretch(0, 1)
        self.setLayout(whole)
        self.proposal.hide()

    def fill(self, experiment: Experiment) -> None:
        self.target.set_text(experiment.target)
        self.own_proposal.setChecked(bool(experiment.proposal))
        self.proposal.set_text(experiment.proposal or "geometric(0.04, counts='failures')")
        self.count.set_text(str(experiment.n or _DEFAULT_DRAWS))
        self.generator.fill(experiment)

    def read(self) -> Experiment:
        with in_field("target"):
            target = self.target.text()
        with in_field("proposal"):
            proposal = self.proposal.text() if self.own_proposal.isChecked() else None
        with in_field("n"):
            count = self.count.number()
        return Experiment(target, proposal=proposal, n=parse_count(count), **self.generator.read())

    def preparation(self, experiment: Experiment) -> Callable[[Job], tuple[Experiment, Race]]:
        remark = self.remark

        def work(job: Job) -> tuple[Experiment, Race]:
            target, entrants = experiment.law(), []
            settled = replace(experiment.seeded(), n=experiment.n or _DEFAULT_DRAWS)
            job.label = "Racing"
            for entrant in race(settled, target):
                entrants.append(entrant)
                job.report(len(entrants) / len(methods_for(target)))
            opening = (
                filled(remark, settled.prepare_for(target))
                if remark
                else "Each cost is in its method's own unit."
            )
            return settled, Race(target, entrants, opening)

        return work

    def outdated(self) -> None:
        self._sweeping.abandon()

    def show_prepared(self, prepared: Race) -> None:
        assert self.experiment
        self.generator.show_picked_seed(self.experiment.seed)
        rows = [_cells(entrant) for entrant in prepared.entrants]
        self.table.cells.colours = {cells[7]: "rejected" for cells in rows if cells[7].startswith("fails")}
        self.table.cells.replace(rows, _HEADINGS)
        self.table.show_rows_whole(len(rows))
        before = self.swept.currentText()
        self.swept.clear()
        self.swept.addItems(tunable_parameters(prepared.target))
        self.swept.setCurrentIndex(max(self.swept.findText(before), 0))
        self.swept.setEnabled(self.swept.count() > 0)
        self.say(prepared.opening)
        self._sweep()

    def _sweep(self) -> None:
        assert self.prepared
        assert self.experiment
        experiment, target, name = self.experiment, self.prepared.target, self.swept.currentText()
        self.plot_view.show_scene(
            Message(f"Sweeping {name}…" if name else "This target has no parameter to sweep.")
        )
        if name:
            stopped = Message("The sweep was stopped.")
            self._sweeping.start(
                "Sweeping",
                lambda _: sweep_cost(experiment, target, name),
                self._show_sweep,
                self.complain,
                lambda: self.plot_view.show_scene(stopped),
            )

    def _show_sweep(self, sweep: CostSweep) -> None:
        self.plot_view.show_scene(CostSweepPlot(sweep, "cost a draw"))

    def export(self) -> None:
        assert self.prepared
        entrants = self.prepared.entrants
        if path := files.ask_to_save(self, "Export the table", "race.csv", files.CSV):
            self.save_in_background(path, lambda: save_race(entrants, path))

    def figure_views(self) -> list[SceneView]:
        return [self.plot_view]
