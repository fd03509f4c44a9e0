"""The panel for Bernoulli factories."""

import random
from collections.abc import Callable
from functools import partial

from engine.analysis.sweeps import EstimateSweep, expected_flips, sweep_p
from engine.distributions.coins.laws import CoinTarget
from engine.experiment import Experiment, Setup
from gui.drawing.scene import Scene
from gui.forms.target_editor import Offer
from gui.panels.method import MethodPanel
from gui.panels.scenery import DRAWS, histogram_for
from gui.plots.convergence import Convergence
from gui.plots.costs import CostHistogram
from gui.plots.sweeps import CostSweepPlot, EstimatePlot
from gui.stages.stage import Stage
from gui.widgets.basics import Part, check_box
from gui.widgets.fields import NumberField

SWEEP = "Sweep p"


def _plots(hidden: bool, setup: Setup, stage: Stage) -> dict[str, Scene]:
    target = setup.target
    assert isinstance(target, CoinTarget)
    estimate = Convergence(stage.axis, concealed=hidden, mean_name="share of ones")
    plots = {
        "Estimate": estimate,
        "Flips": CostHistogram(setup.sampler, concealed=hidden),
        SWEEP: EstimatePlot(target),
    }
    if setup.sampler.expected_cost is not None:
        plots["Cost over p"] = CostSweepPlot(
            expected_flips(target), "expected flips", None if hidden else target.chances[0]
        )
    if not hidden:
        plots["Histogram"] = histogram_for(setup, stage)
    return {**plots, DRAWS: estimate}


class FactoriesPanel(MethodPanel):
    name = "factories"
    offer = Offer(("coin",))

    def own_form(self) -> tuple[Part, ...]:
        self.hide_p = check_box("Hide p")
        self.hide_p.setToolTip("Swap in a coin that nobody knows. Untick to reveal it.")
        self.hide_p.clicked.connect(self._hide_p)
        self.target.family_chosen.connect(lambda: self.hide_p.setChecked(False))
        self._swept: object = None
        return self.hide_p, *super().own_form()

    @property
    def theory_hidden(self) -> bool:
        return self.hide_p.isChecked()

    def fill(self, experiment: Experiment) -> None:
        self.hide_p.setChecked(False)
        super().fill(experiment)

    def _hide_p(self, hidden: bool) -> None:
        field, target = self.target.field_named("p"), self.prepared and self.prepared.setup.target
        if not isinstance(field, NumberField) or not isinstance(target, CoinTarget):
            self.hide_p.setChecked(False)
            return
        field.setVisible(not hidden)
        if hidden:
            lo, hi = target.p_range
            field.set_text(f"{lo + (hi - lo) * random.uniform(0.1, 0.9):.2g}")
            self.edited()
            self.when_ready(
                partial(
                    self.say,
                    "The coin is now a secret, and the factory does not mind. "
                    "Draw, work p out from the estimate, then untick.",
                )
            )
        else:
            drawn = self.drawn
            self.edited()
            if drawn:  # the same seed brings back the same draws, now beside their theory
                self.when_ready(partial(self.player.add, drawn))

    def subject_of(self, setup: Setup) -> str:
        return (
            f"{setup.target.family}, with p hidden" if self.hide_p.isChecked() else super().subject_of(setup)
        )

    def plotter(self) -> Callable[[Setup, Stage], dict[str, Scene]]:
        return partial(_plots, self.hide_p.isChecked())

    def show_tab(self) -> None:
        super().show_tab()
        self.followed.hide()
        if self.tab == SWEEP and self.prepared and self._swept is not self.prepared and not self.refusal:
            self._swept, setup = self.prepared, self.prepared.setup
            self.helper.start(
                "Sweeping p",
                lambda _: sweep_p(setup),
                self._show_sweep,
                self.show_refusal_of_help,
                self._forget_sweep,
            )

    def _forget_sweep(self) -> None:
        self._swept = None

    def _show_sweep(self, sweep: EstimateSweep) -> None:
        if self.prepared and isinstance(target := self.prepared.setup.target, CoinTarget):
            self.prepared.plots[SWEEP] = EstimatePlot(target, sweep)
            self.show_frame()
