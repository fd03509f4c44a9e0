"""The panel that shows where U comes from."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from engine.analysis.fit import p_text
from engine.experiment import Experiment, Setup
from engine.generator_run import GeneratorRun, GeneratorSnapshot
from engine.lessons.proofs import GENERATOR_PROOF, proof_named
from engine.lessons.quantities import filled
from engine.numerals import brief, counted
from gui.drawing.scene import Frame
from gui.forms.generator_form import GeneratorForm
from gui.panels.explained import ExplainedPanel, StagedSetup
from gui.player import Shown
from gui.plots.uniforms import PairsPlot, TracePlot, TriplesPlot, UniformHistogram
from gui.stages.generator import GeneratorStage
from gui.widgets.basics import Label, button, heading, restyle
from gui.worker import Job

TRIPLES = "Triples"
_FINE_CELLS_FROM = 200_000
_MARKS = {True: ("✓", "good"), False: ("✗", "bad"), None: ("·", "muted")}


@dataclass
class StagedGenerator(StagedSetup):
    run: GeneratorRun


class UniformsPanel(ExplainedPanel[StagedGenerator]):
    name = "uniforms"

    def __init__(self) -> None:
        super().__init__()
        self.generator, self.triples = GeneratorForm(typed_allowed=False), TriplesPlot()
        self.fields |= dict.fromkeys(("generator", "seed"), self.generator)
        self.period, self.goal, self.tested = (
            Label(wrap=True),
            Label(kind="note", wrap=True),
            Label(kind="note", wrap=True),
        )
        self.conditions = [Label(wrap=True) for _ in range(3)]
        self.tests = [Label(wrap=True) for _ in range(3)]
        self.use_button = button(
            "Use this generator",
            lambda: self.when_ready(self._use),
            "primary",
            "Carry it to the method panels",
        )
        self.planes_button = button(
            "Show the planes", self._show_planes, "small", "Turn to where RANDU's planes are edge on"
        )
        self.plot_view.dragged.connect(self._turn)
        self.plot_view.nudged.connect(self._nudge)
        self._grip = 0.0, 0.0
        form = (
            heading("Generator"),
            self.generator,
            self.use_button,
            heading("Period"),
            self.period,
            self.goal,
            *self.conditions,
        )
        self.lay_out(
            form, (self.why_button, heading("Tests"), *self.tests, self.tested), (self.planes_button,)
        )

    def fill(self, experiment: Experiment) -> None:
        self.generator.fill(experiment)

    def read(self) -> Experiment:
        return Experiment("uniform(0, 1)", **self.generator.read())

    def preparation(self, experiment: Experiment) -> Callable[[Job], tuple[Experiment, StagedGenerator]]:
        remark, triples = self.remark, self.triples

        def work(_: Job) -> tuple[Experiment, StagedGenerator]:
            setup = replace(experiment, uniforms=None).prepare()
            new_run = partial(GeneratorRun, setup.generator, setup.seed)
            run = new_run()
            return setup.experiment, StagedGenerator(
                new_run=new_run,
                run=run,
                first=Shown.still(run),
                stage=GeneratorStage(run),
                plots={
                    "Histogram": UniformHistogram(),
                    "Trace": TracePlot(),
                    "Pairs": PairsPlot(),
                    TRIPLES: triples,
                },
                pseudocode=run.pseudocode,
                tell=run.tell,
                typical_steps=new_run().trace().steps,
                opening=filled(remark, setup) or "Press Play, or Step through the arithmetic.",
                proof=proof_named(GENERATOR_PROOF),
                setup=setup,
            )

        return work

    def subject_of(self, setup: Setup) -> str:
        return setup.generator.text

    def show_prepared(self, prepared: StagedGenerator) -> None:
        self.generator.show_picked_seed(prepared.setup.experiment.seed)
        super().show_prepared(prepared)
        self.conceal(self.concealed)

    def conceal(self, concealed: bool) -> None:
        super().conceal(concealed)
        if not self.prepared:
            return
        cycle, conditions = self.prepared.run.cycle, self.prepared.run.conditions
        words = f"{self.prepared.setup.generator.known_period}: far too long ever to meet."
        if cycle:
            lead_in = f", after a lead-in of {counted(cycle.lead_in, 'state')}" if cycle.lead_in else ""
            words = f"It repeats every {counted(cycle.period, 'step')}{lead_in}."
        self.period.say("?" if concealed else words)
        self.goal.say(f"{conditions.goal}:" if conditions else "")
        checks = conditions.checks if conditions else ()
        for i, label in enumerate(self.conditions):
            _tick(label, *(checks[i] if i < len(checks) else ("", None)))

    def show_results(self, prepared: StagedGenerator, frame: Frame) -> None:
        super().show_results(prepared, frame)
        snapshot: GeneratorSnapshot = frame.snapshot
        for label, test in zip(self.tests, snapshot.tests, strict=True):
            _tick(label, f"{test.name}: {test.verdict}", test.passed)
        failed = [test.name.lower() for test in snapshot.tests if test.passed is False]
        self.standing.setText(f"n = {snapshot.n:,}" + f" · fails: {', '.join(failed)}" * bool(failed))
        recent = enumerate(snapshot.recent[:-21:-1].tolist())
        self.latest.show_rows(("number", "U"), [(f"{snapshot.n - age:,}", brief(u, 6)) for age, u in recent])
        p_values = [
            f"{test.name.lower()} {p_text(test.p_value)}"
            for test in snapshot.tests
            if test.p_value is not None
        ]
        scope = f"the first {snapshot.tested:,} of " * (snapshot.tested < snapshot.n) + counted(
            snapshot.n, "uniform"
        )
        more = " More uniforms make finer cells, and may show a finer flaw." * (snapshot.n < _FINE_CELLS_FROM)
        self.tested.say(
            f"Chi-square on equal cells, from {scope}{': ' * bool(p_values)}{'; '.join(p_values)}.{more}"
        )

    def show_tab(self) -> None:
        self.planes_button.setVisible(self.tab == TRIPLES)
        self.plot_view.allow_dragging(self.tab == TRIPLES)
        self.share_height(*{TRIPLES: (1, 2), "Pairs": (1, 1)}.get(self.tab, (3, 2)))
        super().show_tab()

    def _turn(self, x: float, y: float, pressed: bool) -> None:
        if self.tab == TRIPLES and not pressed:
            self.triples.turn -= 3 * (x - self._grip[0])
            self.triples.tilt = min(max(self.triples.tilt + 1.5 * (y - self._grip[1]), -1.2), 1.2)
            self.plot_view.refresh()
        self._grip = x, y

    def _nudge(self, direction: int) -> None:
        self.triples.turn += 0.02 * direction
        self.plot_view.refresh()

    def _show_planes(self) -> None:
        self.triples.show_randu_planes()
        self.plot_view.refresh()

    def _use(self) -> None:
        self.generator_chosen.emit(self.experiment)
        self.say("The method panels and Compare now draw their uniforms from this generator.")


def _tick(label: Label, words: str, passed: bool | None) -> None:
    mark, kind = _MARKS[passed]
    restyle(label, "kind", kind)
    label.say(words and f"{mark} {words}")
