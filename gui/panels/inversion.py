"""The panels for inversion, discrete and continuous."""

from engine.errors import InputError
from gui.forms.target_editor import Offer
from gui.panels.method import MethodPanel, StagedMethod
from gui.panels.working import Working
from gui.stages.formula import InversionStage
from gui.widgets.basics import Part, check_box


class InversePanel(MethodPanel):
    name = "inverse"
    offer = Offer(
        ("discrete", "built"), ("discrete", "built"), starters={"transform": 'transform(poisson(4), "x^2")'}
    )


class ContinuousPanel(MethodPanel):
    name = "continuous"
    offer = Offer(
        ("continuous", "built"),
        without=("poisson_process",),
        starters={
            "truncate": "truncate(normal(0, 1), 1, inf)",
            "mixture": "mixture([0.6, 0.4], [normal(0, 1), normal(4, 1)])",
            "sum": "sum(3, uniform(0, 1))",
            "zero_inflated": "zero_inflated(0.3, gamma(3, 1))",
        },
    )

    def own_form(self) -> tuple[Part, ...]:
        self.slices = check_box("Equal slices of U", self._show_slices)
        self.working = Working()
        return *super().own_form(), self.slices, self.working

    def show_prepared(self, prepared: StagedMethod) -> None:
        super().show_prepared(prepared)
        self.slices.setVisible(isinstance(prepared.stage, InversionStage))
        self._show_slices(self.slices.isChecked())
        self.working.take(prepared.setup.target)

    def show_refusal(self, error: InputError) -> None:
        super().show_refusal(error)
        self.working.take(None)

    def _show_slices(self, shown: bool) -> None:
        if self.prepared and isinstance(self.prepared.stage, InversionStage):
            self.prepared.stage.slices = shown
            self.stage_view.refresh()
