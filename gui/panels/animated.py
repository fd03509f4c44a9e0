"""A panel with a stage, plots below it, an algorithm beside it, and a transport."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QEvent
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QSizePolicy, QStackedWidget, QTabBar, QWidget

from engine.errors import InputError
from engine.experiment import parse_count
from engine.lessons.steps import Goal, Seen
from engine.methods.steps import Step, Words
from engine.numerals import counted
from gui import theme
from gui.drawing.scene import Frame, Scene
from gui.drawing.view import SceneView
from gui.panels.exporting import Exporter
from gui.panels.panel import Panel
from gui.player import Playable, Player, Shown
from gui.widgets.basics import STRETCH, Label, Part, button, column, framed, row
from gui.widgets.dial import Dial
from gui.widgets.numbers import number_text
from gui.widgets.pseudocode import PseudocodeStrip
from gui.widgets.transport import Transport

_WORDS_SECONDS = 0.15


@dataclass
class Staged:
    """All that a run needs on screen. It is made on the engine's thread."""

    run: Playable
    first: Shown
    stage: Scene
    plots: dict[str, Scene]
    tell: Callable[[Step], Words]
    opening: str
    """The sentence before the first draw."""


Ready = TypeVar("Ready", bound=Staged)


class AnimatedPanel(Panel[Ready]):
    room_for_all = 78
    """In ems."""
    fills_screen = True
    side: QWidget
    exporter: Exporter

    def __init__(self) -> None:
        super().__init__()
        self.player, self.transport = Player(self), Transport()
        self.stage_view, self.plot_view = SceneView("Stage"), SceneView("Sample against theory")
        self.below, self.tabs = QStackedWidget(), QTabBar()
        self.below.addWidget(self.plot_view)
        self.below.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.tabs.setAccessibleName("Plot")
        self.tabs.setDrawBase(False)
        self.tabs.setExpanding(False)
        self.tabs.currentChanged.connect(self.show_tab)
        self.set_up_switch = button(
            "Set-up", self.arrange, "small", "Show the form in place of the algorithm"
        )
        self.set_up_switch.setCheckable(True)
        self.menu_button = button(
            "Menu", self.menu_wanted.emit, tip="Panels, examples and more. F5 ends the presentation."
        )
        self.standing, self.strip = Label(), PseudocodeStrip()
        """The results in a few words, and the algorithm in a row, for a presentation."""
        self.standing.setContentsMargins(0, 0, 6, 0)
        self.title = Label(kind="subject")
        self.strip.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.saved_button = button("", self._draw_saved, "primary")
        self.concealed, self._words_due = False, 0.0
        self.player.changed.connect(self.show_frame)
        self.player.refused.connect(self.stopped)
        self.transport.commanded.connect(self.command)
        self.transport.speed.valueChanged.connect(self._set_speed)

    def lay_out_around(
        self, left: QWidget, right: QWidget, tools: tuple[Part, ...] = (), above: QBoxLayout | None = None
    ) -> QBoxLayout:
        self.dial = Dial(self.form)
        under = framed(row(self.set_up_switch, self.tabs, STRETCH, *tools, self.standing), "controls")
        self.centre = column(self.stage_view, self.below, under, gap=0)
        self.share_height(3, 2)
        top = row(left, framed(column(*([above] if above else []), self.centre, gap=0), "card"), right, gap=8)
        top.setStretch(1, 1)
        words, controls = (
            row(self.sentence, self.saved_button, self.activity),
            row(self.menu_button, self.transport, self.dial),
        )
        words.setStretch(0, 1)
        controls.setStretch(1, 1)
        self._whole = column(top, row(self.title, self.strip), words, framed(controls, "controls"))
        self._whole.setStretch(0, 1)
        self.setLayout(self._whole)
        self.saved_button.hide()
        self.transport.setEnabled(False)
        self.arrange()
        return top

    def share_height(self, stage: int, below: int) -> None:
        self.centre.setStretch(0, stage)
        self.centre.setStretch(1, below)

    @property
    def narrow(self) -> bool:
        return self.width() < theme.em(self.room_for_all)

    @property
    def presenting(self) -> bool:
        return theme.current().presentation

    def arrange(self) -> None:
        """Where three columns would squeeze the stage, the form and the algorithm take turns."""
        presenting, narrow, form_wanted = self.presenting, self.narrow, self.set_up_switch.isChecked()
        self.set_up_switch.setVisible(narrow)
        self.form.setVisible(not narrow or form_wanted)
        self.side.setVisible(not narrow or not form_wanted)
        self.sentence.setFixedHeight(theme.em(2.95 if presenting else 3.1))
        if presenting and self.dial.isHidden():
            self.dial.follow()
        for part in (self.menu_button, self.dial, self.standing):
            part.setVisible(presenting)
        for piece in (self.title, self.strip):
            piece.setVisible(presenting and bool(self.strip.lines))
        self._whole.setSpacing(2 if presenting else 4)
        self._whole.setContentsMargins(*[3 if presenting else 8] * 4)
        self.centre.setContentsMargins(*[2 if presenting else 5] * 4)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.arrange()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.StyleChange and self.layout():
            self.arrange()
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
            "reset": self.reset,
            "export": self.export,
        }
        if name == "reset" and self.refusal:
            self.refresh()
        else:
            self.when_ready(actions[name])

    def add(self, count: int) -> None:
        raise NotImplementedError

    def reset(self) -> None:
        raise NotImplementedError

    @property
    def drawn(self) -> int:
        return frame.snapshot.n if (frame := self.player.frame) else 0

    @property
    def exporting(self) -> bool:
        return self.exporter.busy

    @property
    def saved_n(self) -> int | None:
        """The draws that an experiment had when it was saved, until the user goes another way."""
        return (
            self.loaded.n
            if self.loaded and self.example_choice.currentIndex() < 0 and not self.drawn
            else None
        )

    def _draw_saved(self) -> None:
        if n := self.saved_n:
            self.when_ready(partial(self.add, n))

    def seen(self) -> Seen | None:
        return Seen(self.experiment, self.drawn, self.tab) if self.ready and self.experiment else None

    def make_way_for(self, goal: Goal) -> None:
        self.set_up_switch.setChecked(bool(goal.method))
        self.arrange()

    def reach(self, goal: Goal) -> None:
        if goal.tab in (self.prepared.plots if self.prepared else ()):
            self.choose_tab(goal.tab)
        if goal.draws > self.drawn:
            self.add(goal.draws - self.drawn)

    def _add_typed(self) -> None:
        try:
            self.add(parse_count(number_text(self.transport.count.text(), whole=True)))
        except InputError as error:
            self.say(f"+N: {error.message}", bad=True)

    def outdated(self) -> None:
        self.player.halt()
        self.saved_button.hide()

    def show_prepared(self, prepared: Ready) -> None:
        names, chosen = list(prepared.plots), self.tab
        if names != [self.tabs.tabText(i) for i in range(self.tabs.count())]:
            self.tabs.blockSignals(True)
            while self.tabs.count():
                self.tabs.removeTab(0)
            for name in names:
                self.tabs.addTab(name)
            self.tabs.setCurrentIndex(names.index(chosen) if chosen in names else 0)
            self.tabs.blockSignals(False)
        self.enable_transport(True)
        self.dial.follow()
        self.player.start(prepared.run, prepared.first)
        self.show_tab()

    def enable_transport(self, enabled: bool, *, resettable: bool = True) -> None:
        self.transport.setEnabled(True)
        for name, control in self.transport.buttons.items():
            control.setEnabled(enabled or (resettable and name == "reset"))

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
        if (
            frame.t >= 0.6
            or frame.snapshot is not self.plot_view.frame.snapshot
            or prepared.plots[self.tab] is not self.plot_view.shown
        ):
            self.plot_view.show_scene(prepared.plots[self.tab], frame)
        if frame.hurried and time.monotonic() < self._words_due:  # any faster, a draw is a blur
            return
        self._words_due = time.monotonic() + _WORDS_SECONDS
        self.show_results(prepared, frame)
        self.saved_button.setText(f"Make the saved {counted(self.saved_n or 0, 'draw')}")
        self.saved_button.setVisible(bool(self.saved_n) and not frame.steps and not self.refusal)
        if not self.refusal:
            self.stage_view.show_scene(prepared.stage, frame)
            self.say(self._sentence_for(frame, prepared))

    @staticmethod
    def _sentence_for(frame: Frame, prepared: Staged) -> str:
        if not frame.steps:
            return f"{counted(frame.snapshot.n, 'draw')} so far." if frame.snapshot.n else prepared.opening
        if frame.probing:
            tried, result = (prepared.tell(frame.steps[end]).live for end in (0, -1))
            return f"Trying {tried} gives {result}. No uniform of the stream was used."
        return prepared.tell(frame.steps[-1]).says

    def show_results(self, prepared: Ready, frame: Frame) -> None:
        raise NotImplementedError

    def stopped(self, message: str) -> None:
        self.say(message, bad=True)

    def conceal(self, concealed: bool) -> None:
        self.concealed = concealed
        for view in self.figure_views():
            view.conceal(concealed)
        self.show_frame()

    def figure_views(self) -> list[SceneView]:
        return [self.stage_view, self.plot_view]
