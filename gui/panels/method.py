"""A panel for one family of methods. It shows whichever of them suits the target."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import ClassVar

from PySide6.QtCore import Qt

from engine.distributions.base import Distribution
from engine.distributions.elsewhere import matching_calls
from engine.errors import InputError, in_field
from engine.experiment import Experiment, Setup
from engine.lessons.proofs import proof_of
from engine.lessons.quantities import filled
from engine.lessons.steps import Goal, Seen
from engine.methods.base import Sampler
from engine.methods.catalogue import methods_for
from engine.run import Run, probe, typical_steps
from gui.dialogs.code import CodeDialog
from gui.drawing.scene import Frame, Scene
from gui.forms.generator_form import GeneratorForm
from gui.forms.target_editor import Offer, TargetEditor
from gui.panels.explained import ExplainedPanel, StagedSetup
from gui.panels.scenery import DRAWS, listed_draws, plots_for
from gui.player import Shown
from gui.plots.convergence import Convergence
from gui.stages.catalogue import stage_for
from gui.stages.stage import Stage
from gui.titles import TITLES
from gui.typeset import Typeset, typeset
from gui.widgets.basics import Choice, Label, Part, blank, button, heading, row
from gui.widgets.fields import ChoiceField
from gui.widgets.formula_label import FormulaLabel
from gui.widgets.results import Results, figures
from gui.widgets.tables import TextTable
from gui.worker import Job, Worker

_LONGEST_PROGRAM_RUN = 1000


@dataclass
class StagedMethod(StagedSetup):
    stage: Stage
    methods: list[type[Sampler]]
    law: Typeset | None
    warnings: tuple[str, ...]


class MethodPanel(ExplainedPanel[StagedMethod]):
    offer: ClassVar[Offer]

    def __init__(self) -> None:
        super().__init__()
        self.target, self.method, self.generator = (
            TargetEditor("Target", self.offer),
            ChoiceField("Method"),
            GeneratorForm(),
        )
        self.fields |= {"target": self.target, "method": self.method}
        self.fields |= dict.fromkeys(("generator", "seed", "uniforms"), self.generator)
        self.law, self.convention, self.notes = (
            FormulaLabel(),
            Label(kind="note", wrap=True),
            Label(kind="note", wrap=True),
        )
        self.elsewhere = Label(kind="note", wrap=True)
        self.elsewhere.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.results, self.warnings = Results(), Label(kind="warning", wrap=True)
        self.draws, self.followed = TextTable("Recent draws"), Choice("What to follow")
        self.followed.setMinimumContentsLength(8)
        self.followed.activated.connect(self._follow)
        self.below.addWidget(self.draws)
        self.code_button = button("Show as code", lambda: self.when_ready(self._show_code), "small")
        self.helper = Worker(self)
        self._probed, self._listed = 0.5, None
        self._held: int | None = None
        self._tried: float | None = None
        self.stage_view.dragged.connect(self.drag)
        self.stage_view.nudged.connect(self.nudge)
        form = (
            heading("Target"),
            self.target,
            self.law,
            self.convention,
            *self.own_form(),
            heading("Uniforms"),
            self.generator,
            self.elsewhere,
        )
        side = (
            row(self.why_button, self.code_button),
            heading("Results"),
            self.results,
            self.warnings,
            self.notes,
        )
        self.lay_out(form, side, (self.followed,))
        for late in (self.warnings, self.followed):
            late.hide()

    def own_form(self) -> tuple[Part, ...]:
        return heading("Method"), self.method

    def offered(self, target: Distribution) -> list[type[Sampler]]:
        """Called on the engine's thread."""
        return [method for method in methods_for(target) if method.panel == self.name]

    def plotter(self) -> Callable[[Setup, Stage], dict[str, Scene]]:
        return plots_for

    def fill(self, experiment: Experiment) -> None:
        self.target.set_text(experiment.target)
        self.generator.fill(experiment)
        if experiment.n:
            self.transport.count.setText(str(experiment.n))

    def read(self) -> Experiment:
        return Experiment(self.target_text(), self.method.value(), **self.generator.read())

    def target_text(self) -> str:
        with in_field("target"):
            return self.target.text()

    def preparation(self, experiment: Experiment) -> Callable[[Job], tuple[Experiment, StagedMethod]]:
        return partial(self._prepare, experiment, self.loaded is not None, self.remark, self.plotter())

    def _prepare(
        self,
        experiment: Experiment,
        exact: bool,
        remark: str,
        plotter: Callable[[Setup, Stage], dict[str, Scene]],
        job: Job,
    ) -> tuple[Experiment, StagedMethod]:
        """After an edit, a method that no longer suits gives way to one that does. A loaded one must suit."""
        target = experiment.law()
        if not (methods := self.offered(target)):
            home = TITLES[methods_for(target)[0].panel]
            raise InputError(f"No method of this panel suits this target. Use the {home} panel.", "target")
        names = [method.name for method in methods]
        if not experiment.method or (not exact and experiment.method not in names):
            experiment = replace(experiment, method=names[0])
        try:
            setup = experiment.prepare_for(target)
        except InputError:  # the way out may be another method, so they must be on offer
            job.tell(partial(self._offer_methods, methods), experiment.method)
            raise
        stage = stage_for(setup.sampler)
        run = Run(setup, stage.axis)
        _ = target.moments, setup.sampler.expected_cost  # cached here, off the window's thread
        hint = " Or drag along the vertical axis to try a U." * stage.probed
        return setup.experiment, StagedMethod(
            new_run=partial(Run, setup, stage.axis),
            run=run,
            first=Shown.still(run),
            stage=stage,
            plots=plotter(setup, stage),
            pseudocode=setup.sampler.pseudocode,
            tell=setup.sampler.tell,
            typical_steps=typical_steps(setup.sampler),
            opening=filled(remark, setup) or f"Press Play, or Step through one draw.{hint}",
            proof=proof_of(type(setup.sampler)),
            setup=setup,
            methods=methods,
            law=typeset(target.latex),
            warnings=setup.warnings,
        )

    def outdated(self) -> None:
        super().outdated()
        self.helper.abandon()
        self._tried = None

    def _offer_methods(self, methods: list[type[Sampler]], chosen: str | None) -> None:
        self.method.offer([(method.title, method.name) for method in methods], chosen)

    def show_prepared(self, prepared: StagedMethod) -> None:
        setup = prepared.setup
        self._offer_methods(prepared.methods, setup.sampler.name)
        self.generator.show_picked_seed(setup.experiment.seed)
        self.law.show_formula(prepared.law, setup.target.convention)
        self.convention.say(f"Each draw: {setup.target.convention}")
        calls = matching_calls(setup.target)
        self.elsewhere.say(
            "\n".join(f"In {name}: {call or 'no ready-made call'}" for name, call in calls.items())
        )
        if not self.target.arguments:  # typed as text, it has no weights to move
            prepared.stage.grips = ()
        self.stage_view.allow_dragging(prepared.stage.probed or bool(prepared.stage.grips))
        self.player.rehearse = prepared.stage.rehearse
        super().show_prepared(prepared)
        self.conceal(self.concealed)

    def clear(self) -> None:
        super().clear()
        for label in (self.law, self.convention, self.elsewhere):
            blank(label)

    def conceal(self, concealed: bool) -> None:
        if prepared := self.prepared:
            self.notes.say("" if concealed else "\n\n".join(prepared.setup.notes[:6]))
            self.warnings.say("" if concealed else "\n\n".join(prepared.warnings))
        super().conceal(concealed)

    def show_tab(self) -> None:
        plot = self.prepared and self.prepared.plots.get(self.tab)
        self.below.setCurrentWidget(self.draws if plot and self.tab == DRAWS else self.plot_view)
        self.followed.setVisible(isinstance(plot, Convergence) and len(plot.choices) > 1)
        if isinstance(plot, Convergence):
            before = self.followed.currentText()
            self.followed.clear()
            self.followed.addItems([name for name, _ in plot.choices])
            self.followed.setCurrentIndex(max(self.followed.findText(before), 0))
            plot.choose(self.followed.currentIndex())
        super().show_tab()

    def _follow(self) -> None:
        self.show_tab()

    def show_results(self, prepared: StagedMethod, frame: Frame) -> None:
        super().show_results(prepared, frame)
        sampler, cost = prepared.setup.sampler, frame.snapshot.mean_cost
        costs = [(sampler.cost_unit, *figures(cost, sampler.expected_cost, "no formula"))]
        if covering := sampler.covering:
            name = "accepted" if covering.resulting or self.concealed else "accepted, 1/c"
            costs.append((name, *figures(cost and 1 / cost, covering.acceptance, "")))
        self.results.show_snapshot(
            sampler.target, frame.snapshot, costs, concealed=self.concealed, theory_hidden=self.theory_hidden
        )
        warned = "⚠ " * bool(prepared.warnings and not self.concealed)
        self.standing.setText(warned + self.results.summary)
        self.latest.show_rows(*listed_draws(prepared.setup, frame.snapshot, briefly=True))
        if self.tab == DRAWS and frame.snapshot is not self._listed:
            self._listed = frame.snapshot
            self.draws.cells.replace(*listed_draws(prepared.setup, frame.snapshot)[::-1])

    @property
    def theory_hidden(self) -> bool:
        return False

    def drag(self, x: float, y: float, pressed: bool) -> None:
        if pressed:
            self._held = self.prepared.stage.grip_at(x, y) if self.prepared else None
        elif self._held is not None:
            self.target.move_boundary(self._held, y)
        if self._held is None:
            self.try_uniform(round(y, 2 if 0.02 < y < 0.98 else 3))

    def nudge(self, direction: int) -> None:
        self.try_uniform(round(self._probed + 0.01 * direction, 2))

    def try_uniform(self, u: float) -> None:
        if self.ready and self.prepared and self.prepared.stage.probed:
            self._probed = u = min(max(u, 0.0), 0.999)
            sampler, stage = self.prepared.setup.sampler, self.prepared.stage
            self.player.settle()

            def work(_: Job) -> Frame:
                steps = probe(sampler, u)
                stage.rehearse(steps)
                return Frame(None, steps, probing=True)

            self.helper.start("Trying", work, self._show_probe, self.show_refusal_of_help)

    def _show_probe(self, tried: Frame) -> None:
        if (shown := self.player.frame) and self.player.idle:
            self._tried = self._probed
            self.show_frame(replace(tried, snapshot=shown.snapshot))

    def seen(self) -> Seen | None:
        return (seen := super().seen()) and replace(seen, tried=self._tried)

    def reach(self, goal: Goal) -> None:
        super().reach(goal)
        if goal.tried is not None:
            self.try_uniform(goal.tried)

    def show_refusal_of_help(self, error: InputError) -> None:
        self.say(error.message, bad=True)

    def _show_code(self) -> None:
        assert self.prepared
        setup = self.prepared.setup
        n = setup.experiment.n or min(self.drawn, _LONGEST_PROGRAM_RUN) or None
        dialog = CodeDialog(self, replace(setup, experiment=replace(setup.experiment, n=n)))
        dialog.edit_wanted.connect(self.handed_on)
        dialog.show()

    def take(self, source: list[Path] | str) -> bool:
        if self.target.takes_tables:
            self.target.import_table(source if isinstance(source, str) else source[0])
        return self.target.takes_tables
