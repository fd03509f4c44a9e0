"""The accept-reject panel: a proposal, an envelope that can be dragged, and tuning."""

from collections.abc import Callable
from dataclasses import replace

from engine.errors import InputError, in_field
from engine.experiment import Experiment, Setup
from engine.formulas.constants import parse_number
from engine.methods.rejection.proposals import Tuning, tunable_parameters, tune_proposal
from engine.numerals import brief
from gui.drawing.scene import Scene
from gui.forms.target_editor import LAWS, Offer, TargetEditor
from gui.panels.method import MethodPanel, StagedMethod
from gui.panels.scenery import plots_for
from gui.plots.sweeps import TuningPlot
from gui.stages.rejection import RejectionStage
from gui.stages.stage import Stage
from gui.widgets.basics import Choice, Part, button, column, framed, heading, row
from gui.widgets.fields import NumberField

TUNING = "Tuning"


class RejectionPanel(MethodPanel):
    name = "rejection"
    offer = Offer(LAWS)

    def own_form(self) -> tuple[Part, ...]:
        self.proposal, self.c = (
            TargetEditor("Proposal", self.offer, 1),
            NumberField("Envelope constant c", "c", (0.5, 3)),
        )
        self.fields |= {"proposal": self.proposal, "c": self.c}
        self.tuned = Choice("Parameter to tune")
        self.tune_button = button(
            "Tune proposal",
            lambda: self.when_ready(self._tune),
            "small",
            "Move one parameter to where c is least",
        )
        self._suggesting = False
        self._tuning: Tuning | None = None
        self.target.family_chosen.connect(self._want_suggestion)
        self.target.changed.connect(self._forget_tuning)
        self.proposal.family_chosen.connect(self._proposal_chosen)
        self._suggest_button = button("Suggest proposal", self._suggest, "small")
        tools = row(button("Least c", self._least, "small"), self._suggest_button, gap=4)
        self._parts = {
            "proposal": framed(
                column(heading("Proposal"), self.proposal, row(self.tune_button, self.tuned, gap=4), gap=5)
            ),
            "c": framed(column(heading("Envelope"), self.c, tools, gap=5)),
        }
        self.method.changed.connect(self._want_suggestion)
        self.target.family_chosen.connect(self._let_the_target_choose)
        return *super().own_form(), *self._parts.values()

    def _let_the_target_choose(self) -> None:
        self.method.offer([])

    def _want_suggestion(self) -> None:
        self._suggesting = True
        self.c.set_text("")

    def _proposal_chosen(self) -> None:
        self._suggesting, self._tuning = False, None
        self.c.set_text("")

    def _forget_tuning(self) -> None:
        self._tuning = None

    def _suggest(self) -> None:
        self._want_suggestion()
        self.edited()

    def _least(self) -> None:
        self.c.set_text("")
        self.edited()

    def fill(self, experiment: Experiment) -> None:
        super().fill(experiment)
        self._suggesting, self._tuning = not experiment.proposal, None
        self.proposal.set_text(experiment.proposal or "uniform(0, 1)")
        self.c.set_text("" if experiment.c is None else f"{experiment.c:.15g}")

    def read(self) -> Experiment:
        experiment = super().read()
        with in_field("proposal"):
            proposal = None if self._suggesting else self.proposal.text()
            if proposal is not None and not proposal.strip():
                raise InputError("No proposal is given. Name one, or press Suggest proposal.")
        with in_field("c"):
            c = float(parse_number(self.c.number())) if self.c.text().strip() else None
        return replace(experiment, proposal=proposal, c=c)

    def plotter(self) -> Callable[[Setup, Stage], dict[str, Scene]]:
        tuning = {TUNING: TuningPlot(self._tuning)} if self._tuning else {}
        return lambda setup, stage: plots_for(setup, stage) | tuning

    def show_prepared(self, prepared: StagedMethod) -> None:
        sampler = prepared.setup.sampler
        for option, part in self._parts.items():
            part.setVisible(option in sampler.options)
        self._suggest_button.setVisible("proposal" in sampler.options)
        if not (covering := sampler.covering):
            self._suggesting = True
        elif self._suggesting and not self.pending:
            self._suggesting = False
            self.proposal.set_text(prepared.setup.experiment.proposal or "")
        if sampler.c and sampler.least_c:
            self.c.set_span(0.3 * sampler.least_c, 2 * sampler.least_c)
            self.c.place_slider(sampler.c)
        before = self.tuned.currentText()
        self.tuned.clear()
        self.tuned.addItems(tunable_parameters(covering.proposal) if covering else [])
        self.tuned.setCurrentIndex(max(self.tuned.findText(before), 0))
        for control in (self.tuned, self.tune_button):
            control.setEnabled(self.tuned.count() > 0)
        super().show_prepared(prepared)
        self.stage_view.allow_dragging(covering is not None)

    def conceal(self, concealed: bool) -> None:
        least = self.prepared and self.prepared.setup.sampler.least_c
        self.c.entry.setPlaceholderText(brief(least) if least and not concealed else "?")
        self.dial.follow()
        super().conceal(concealed)

    def clear(self) -> None:
        super().clear()
        self.tuned.clear()
        self.tune_button.setEnabled(False)

    def drag(self, x: float, y: float, pressed: bool) -> None:
        """A stray click must not throw a run away, so c follows only a moving pointer."""
        stage = self.stage_view.shown
        if (
            not pressed
            and isinstance(stage, RejectionStage)
            and (c := stage.c_through(x, min(y, stage.y.span[1])))
        ):
            self.c.slide_to(c)

    def nudge(self, direction: int) -> None:
        assert self.c.slider
        self.c.slider.setValue(self.c.slider.value() + direction)

    def _tune(self) -> None:
        assert self.prepared
        sampler, name = self.prepared.setup.sampler, self.tuned.currentText()
        if name and (covering := sampler.covering):
            self.helper.start(
                "Tuning",
                lambda _: tune_proposal(sampler.target, covering.proposal, name),
                self._move_to,
                self.show_refusal_of_help,
            )

    def _move_to(self, tuning: Tuning) -> None:
        self._tuning = tuning
        self.proposal.set_text(tuning.proposal)
        self._least()
        self.when_ready(lambda: self._show_tuning(tuning))

    def _show_tuning(self, tuning: Tuning) -> None:
        if self._tuning is tuning:
            self.choose_tab(TUNING)
            self.say(
                f"c is least, {brief(tuning.best_c)}, at {tuning.parameter} = {brief(tuning.best)}. "
                "The proposal has moved there."
            )
