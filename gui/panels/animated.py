"""A panel with a stage, plots below it, an algorithm beside it, and a transport."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from textwrap import shorten
from typing import TypeVar

from PySide6.QtCore import QEvent
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QTabBar

from engine.errors import InputError
from engine.experiment import Setup, parse_count
from engine.methods.steps import Step, Words
from gui import theme
from gui.dialogs.reading import ReadingDialog
from gui.drawing.scene import Frame, Message, Scene
from gui.drawing.view import SceneView
from gui.panels.exporting import Exporter
from gui.panels.panel import Panel
from gui.player import Playable, Player, Shown
from gui.plots.refusal import RefusalPlot
from gui.widgets.basics import STRETCH, Label, Part, SideColumn, button, column, framed, heading, row
from gui.widgets.numbers import number_text
from gui.widgets.pseudocode import Pseudocode
from gui.widgets.transport import Transport
from gui.worker import Job

_SIDE_WIDTH, _ROOM_FOR_ALL = 20.5, 78
_WORDS_SECONDS = 0.15


@dataclass
class Staged:
    """All that a run needs on screen. It is made on the engine's thread."""

    setup: Setup
    new_run: Callable[[], Playable]
    run: Playable
    first: Shown
    stage: Scene
    plots: dict[str, Scene]
    pseudocode: Mapping[str, str]
    tell: Callable[[Step], Words]
    typical_steps: Sequence[Step]
    opening: str
    """The sentence before the first draw."""
    proof: str


Ready = TypeVar("Ready", bound=Staged)


class AnimatedPanel(Panel[Ready]):
    def __init__(self) -> None:
        super().__init__()
        self.player, self.transport, self.exporter = Player(self), Transport(), Exporter(self)
        self.stage_view, self.plot_view = SceneView("Stage"), SceneView("Sample against theory")
        self.below, self.tabs, self.pseudocode = QStackedWidget(), QTabBar(), Pseudocode()
        self.below.addWidget(self.plot_view)
        self.below.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.tabs.setAccessibleName("Plot")
        self.tabs.setDrawBase(False)
        self.tabs.setExpanding(False)
        self.tabs.currentChanged.connect(self.show_tab)
        self.set_up_switch = button(
            "Set-up", self._arrange, "small", "Show the form in place of the algorithm"
        )
        self.set_up_switch.setCheckable(True)
        self.why_button = button("Why it works", self._show_proof, "small")
        self.concealed, self._words_due = False, 0.0
        self.player.changed.connect(self.show_frame)
        self.player.refused.connect(self._stopped)
        self.transport.commanded.connect(self.command)
        self.transport.speed.valueChanged.connect(self._set_speed)

    def lay_out(self, form: tuple[Part, ...], side: tuple[Part, ...], tools: tuple[Part, ...] = ()) -> None:
        self.stale = Label(kind="warning", wrap=True)
        self.subject = Label(kind="subject", wrap=True)
        self._about_run = framed(column(self.subject, heading("Algorithm"), self.pseudocode, *side))
        self.side = SideColumn(column(self.stale, self._about_run, STRETCH), _SIDE_WIDTH)
        self.stale.hide()
        self.centre = column(
            self.stage_view, self.below, row(self.set_up_switch, self.tabs, STRETCH, *tools), gap=0, margin=5
        )
        self.share_height(3, 2)
        top = row(self.form_column(*form), framed(self.centre, "card"), self.side, gap=8)
        top.setStretch(1, 1)
        words = row(self.sentence, self.activity)
        words.setStretch(0, 1)
        whole = column(top, words, self.transport, gap=4, margin=8)
        whole.setStretch(0, 1)
        self.setLayout(whole)
        self.transport.setEnabled(False)
        self._arrange()

    def share_height(self, stage: int, below: int) -> None:
        self.centre.setStretch(0, stage)
        self.centre.setStretch(1, below)

    def _arrange(self) -> None:
        """Where three columns would squeeze the stage, the form and the algorithm take turns."""
        narrow, form_wanted = self.width() < theme.em(_ROOM_FOR_ALL), self.set_up_switch.isChecked()
        self.set_up_switch.setVisible(narrow)
        self.form.setVisible(not narrow or form_wanted)
        self.side.setVisible(not narrow or not form_wanted)
        self.subject.setVisible(narrow)
        self.sentence.setFixedHeight(theme.em(3.1))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange and self.layout():
            self._arrange()
            self.show_frame()
        super().changeEvent(event)

    def hideEvent(self, event: QEvent) -> None:
        self.player.pause()

    def _set_speed(self, speed: int) -> None:
        self.player.speed = speed

    def command(self, name: str) -> None:
        player = self.player
        actions: dict[str, Callable[[], None]] = {
            "back": player.back,
            "step": player.step,
            "draw_one": player.draw_one,
            "play": player.toggle,
            "add_hundred": lambda: self.add(100),
            "add_many": lambda: self.add(10_000),
            "add_typed": self._add_typed,
            "reset": self._reset,
            "export": self.export,
        }
        if name == "reset" and self.refusal:
            self.refresh()
        else:
            self.when_ready(actions[name])

    def add(self, count: int) -> None:
        assert self.prepared
        go_ahead = partial(self.when_ready, partial(self.player.add, count))
        self.exporter.unless_heavy(self.prepared.setup, count, None, go_ahead)

    @property
    def drawn(self) -> int:
        return frame.snapshot.n if (frame := self.player.frame) else 0

    def export(self) -> None:
        assert self.prepared
        self.player.pause()
        self.exporter.ask(self.prepared.setup, self.drawn)

    def _add_typed(self) -> None:
        try:
            self.add(parse_count(number_text(self.transport.count.text(), whole=True)))
        except InputError as error:
            self.say(f"+N: {error.message}", bad=True)

    def _reset(self) -> None:
        assert self.prepared
        new_run = self.prepared.new_run

        def work(_: Job) -> tuple[Playable, Shown]:
            run = new_run()
            return run, Shown.still(run)

        self.player.pause()
        self.player.halt()
        self.hold("Resetting", work, lambda made: self.player.start(*made))

    def outdated(self) -> None:
        self.player.halt()

    def show_prepared(self, prepared: Ready) -> None:
        self.pseudocode.show_lines(prepared.pseudocode, prepared.tell, prepared.typical_steps)
        self.subject.setText(shorten(self.subject_of(prepared.setup), 80, placeholder="…"))
        names, chosen = list(prepared.plots), self.tab
        if names != [self.tabs.tabText(i) for i in range(self.tabs.count())]:
            self.tabs.blockSignals(True)
            while self.tabs.count():
                self.tabs.removeTab(0)
            for name in names:
                self.tabs.addTab(name)
            self.tabs.setCurrentIndex(names.index(chosen) if chosen in names else 0)
            self.tabs.blockSignals(False)
        self._enable_transport(True)
        self.stale.say("")
        self._about_run.show()
        self.player.start(prepared.run, prepared.first)
        self.show_tab()

    def subject_of(self, setup: Setup) -> str:
        """What is being drawn, for when the form is out of sight."""
        proposal = setup.experiment.proposal
        return setup.experiment.target[:200] + (f" from {proposal[:200]}" if proposal else "")

    def _enable_transport(self, enabled: bool) -> None:
        self.transport.setEnabled(True)
        for name, control in self.transport.buttons.items():
            control.setEnabled(enabled or name == "reset")

    def show_refusal(self, error: InputError) -> None:
        self.player.pause()
        self._enable_transport(False)
        self.stale.say(
            "The picture and the figures are from the last set-up that worked." if self.prepared else ""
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
        self.set_up_switch.setChecked(True)  # the form is where the way out is
        self._arrange()

    @property
    def tab(self) -> str:
        return self.tabs.tabText(self.tabs.currentIndex())

    def choose_tab(self, name: str) -> None:
        self.tabs.setCurrentIndex([self.tabs.tabText(i) for i in range(self.tabs.count())].index(name))

    def show_tab(self) -> None:
        self.show_frame()

    def show_frame(self, frame: Frame | None = None) -> None:
        frame, prepared = frame or self.player.frame, self.prepared
        self.transport.show_playing(self.player.playing)
        if not frame or not prepared or self.tab not in prepared.plots:
            return
        if not self.refusal:
            self.stage_view.show_scene(prepared.stage, frame)
        if (
            frame.t >= 0.6
            or frame.snapshot is not self.plot_view.frame.snapshot
            or prepared.plots[self.tab] is not self.plot_view.shown
        ):
            self.plot_view.show_scene(prepared.plots[self.tab], frame)
        if frame.hurried and time.monotonic() < self._words_due:  # faster than this, words are a blur
            return
        self._words_due = time.monotonic() + _WORDS_SECONDS
        self.pseudocode.show_steps(frame.steps)
        self.show_results(prepared, frame)
        if not self.refusal:
            self.say(self._sentence_for(frame, prepared))

    @staticmethod
    def _sentence_for(frame: Frame, prepared: Staged) -> str:
        if not frame.steps:
            return f"{frame.snapshot.n:,} draws so far." if frame.snapshot.n else prepared.opening
        if frame.probing:
            tried, result = (prepared.tell(frame.steps[end]).live for end in (0, -1))
            return f"Trying {tried} gives {result}. No uniform of the stream was used."
        return prepared.tell(frame.steps[-1]).says

    def show_results(self, prepared: Ready, frame: Frame) -> None:
        raise NotImplementedError

    def _stopped(self, message: str) -> None:
        self.say(message, bad=True)

    def conceal(self, concealed: bool) -> None:
        self.concealed = concealed
        self.show_frame()

    def _show_proof(self) -> None:
        if self.prepared:
            ReadingDialog(self, "Why it works", self.prepared.proof)

    def figure_views(self) -> list[SceneView]:
        return [self.stage_view, self.plot_view]
