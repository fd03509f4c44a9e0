"""An animated panel for one of the lab's own algorithms: a form, pseudocode and a proof."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from textwrap import shorten
from typing import TypeVar

from engine.errors import InputError
from engine.experiment import Setup
from engine.methods.steps import Step
from gui.dialogs.reading import ReadingDialog
from gui.drawing.scene import Frame, Message, Scene
from gui.panels.animated import AnimatedPanel, Staged
from gui.panels.exporting import Exporter
from gui.player import Playable, Shown
from gui.plots.refusal import RefusalPlot
from gui.widgets.basics import Label, Part, SideColumn, button, column, framed, heading
from gui.widgets.latest import LatestDraws
from gui.widgets.pseudocode import Pseudocode
from gui.worker import Job

_SIDE_WIDTH = 20.5


@dataclass
class StagedSetup(Staged):
    setup: Setup
    new_run: Callable[[], Playable]
    pseudocode: Mapping[str, str]
    typical_steps: Sequence[Step]
    proof: str


Ready = TypeVar("Ready", bound=StagedSetup)


class ExplainedPanel(AnimatedPanel[Ready]):
    def __init__(self) -> None:
        super().__init__()
        self.exporter, self.pseudocode = Exporter(self), Pseudocode()
        self.why_button = button("Why it works", self._show_proof, "small")

    def lay_out(self, form: tuple[Part, ...], side: tuple[Part, ...], tools: tuple[Part, ...] = ()) -> None:
        self.stale = Label(kind="warning", wrap=True)
        self.subject, self.latest = Label(kind="subject", wrap=True), LatestDraws()
        self.results_switch = button(
            "Results", self._show_results_column, "small", "Show the algorithm and results in full"
        )
        self.results_switch.setCheckable(True)
        self._about_run = framed(column(self.subject, heading("Algorithm"), self.pseudocode, *side))
        self.side = SideColumn(column(self.stale, self._about_run, self.latest), _SIDE_WIDTH)
        self.stale.hide()
        self.lay_out_around(self.form_column(*form), self.side, (*tools, self.results_switch))

    def arrange(self) -> None:
        super().arrange()
        self.subject.setVisible(self.narrow)
        self.results_switch.setVisible(self.presenting)
        if self.presenting:
            self.results_switch.setChecked(
                self.results_switch.isChecked() and not self.set_up_switch.isChecked()
            )
            self.side.setVisible(self.results_switch.isChecked())

    def _show_results_column(self) -> None:
        self.set_up_switch.setChecked(False)
        self.arrange()

    @property
    def narrow(self) -> bool:
        return self.presenting or super().narrow

    def add(self, count: int) -> None:
        assert self.prepared
        go_ahead = partial(self.when_ready, partial(self.player.add, count))
        self.exporter.unless_heavy(self.prepared.setup, count, None, go_ahead)

    def export(self) -> None:
        assert self.prepared
        self.player.pause()
        self.exporter.ask(self.prepared.setup, self.drawn)

    def reset(self) -> None:
        assert self.prepared
        new_run = self.prepared.new_run

        def work(_: Job) -> tuple[Playable, Shown]:
            run = new_run()
            return run, Shown.still(run)

        self.player.pause()
        self.player.halt()
        self.hold("Resetting", work, lambda made: self.player.start(*made))

    def show_prepared(self, prepared: Ready) -> None:
        for algorithm in (self.pseudocode, self.strip):
            algorithm.show_lines(prepared.pseudocode, prepared.tell, prepared.typical_steps)
        subject = self.subject_of(prepared.setup)
        self.title.setText(subject if len(subject) < 30 else prepared.setup.target.family.replace("_", " "))
        self.subject.setText(shorten(subject, 80, placeholder="…"))
        self.arrange()
        self.stale.say("")
        self._about_run.show()
        super().show_prepared(prepared)

    def subject_of(self, setup: Setup) -> str:
        """What is being drawn, for when the form is out of sight."""
        proposal = setup.experiment.proposal
        return setup.experiment.target[:200] + (f" from {proposal[:200]}" if proposal else "")

    def show_results(self, prepared: Ready, frame: Frame) -> None:
        for algorithm in (self.pseudocode, self.strip):
            algorithm.show_steps(frame.steps)

    def show_refusal(self, error: InputError) -> None:
        self.player.pause()
        self.enable_transport(False)
        self.stale.say(
            "The picture and the figures are from the last set-up that worked."
            if self.prepared and not self.hushed
            else ""
        )
        if error.sketch or self.loaded or not self.prepared:  # then the last picture would only mislead
            self.stage_view.show_scene(RefusalPlot(error.sketch) if error.sketch else Scene())
            self.plot_view.show_scene(Message("Nothing can be drawn with this set-up."))
            self.below.setCurrentWidget(self.plot_view)
            self.clear()
        super().show_refusal(error)

    def clear(self) -> None:
        self.prepared = None
        self.stale.say("")
        self._about_run.hide()
        self.latest.show_rows((), ())
        self.standing.setText("")
        self.set_up_switch.setChecked(True)  # the form is where the way out is
        self.arrange()

    def _show_proof(self) -> None:
        if self.prepared:
            ReadingDialog(self, "Why it works", self.prepared.proof)
