"""`./run pictures`: records the screenshots and the animation in docs/pictures from the real window."""

import os
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest

from engine.lessons.library import built_in_lessons
from gui import theme
from gui.application import start_qt
from gui.drawing.scene import Frame
from gui.panels.animated import AnimatedPanel
from gui.panels.panel import Panel
from gui.panels.program import ProgramPanel
from gui.panels.uniforms import UniformsPanel
from gui.self_test import wait_until_quiet
from gui.settings import Settings
from gui.window import MainWindow
from resources import FOLDER
from resources.packaging.screen import own_screen

PICTURES = FOLDER.parent / "docs" / "pictures"
_FRAME_MS, _FRAMES_A_STEP = 50, 9

# Panel: the example, the draws made before, the steps of the next one, and the tab.
STILLS = {
    "inverse": ("Poisson(4)", 2000, 5, "Histogram"),
    "rejection": ("Beta(4, 3) from a uniform", 600, 2, "Histogram"),
    "composition": ("Two normals: one peak or two?", 3000, 4, "Histogram"),
    "factories": ("exp(−p)", 2000, 3, None),
    "continuous": ("Change of variables: X²", 3000, 3, "Histogram"),
    "uniforms": ("RANDU", 100_000, 3, "Triples"),
    "code": ("Poisson, by recursion (R)", 500, 10, None),
}


class Studio:
    def __init__(self, window: MainWindow) -> None:
        self.window, self.workspace = window, window.load()

    def example(self, name: str, title: str) -> Panel:
        panel = self.workspace.show_panel(name)
        panel.open_example(next(example for example in panel.examples if example.experiment.title == title))
        wait_until_quiet(self.window)
        return panel

    def add(self, panel: AnimatedPanel, count: int) -> None:
        panel.player.add(count)
        wait_until_quiet(self.window)

    def step(self, panel: AnimatedPanel) -> Frame:
        panel.player.step()
        wait_until_quiet(self.window)
        panel.player.settle()
        panel.show_frame()
        assert panel.player.frame
        return panel.player.frame

    def shot(self) -> Image.Image:
        image = self.window.grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
        return Image.frombytes("RGBX", (image.width(), image.height()), bytes(image.constBits())).convert(
            "RGB"
        )

    def still(self, name: str) -> None:
        wait_until_quiet(self.window)
        QTest.qWait(300)  # for the progress bar to go
        self.shot().save(PICTURES / f"{name}.png", optimize=True)


def _panels(studio: Studio) -> None:
    for name, (title, draws, steps, tab) in STILLS.items():
        panel = studio.example(name, title)
        assert isinstance(panel, AnimatedPanel)
        if isinstance(panel, ProgramPanel):
            panel.run()
            wait_until_quiet(studio.window)
        if tab:
            panel.choose_tab(tab)
        if isinstance(panel, UniformsPanel):
            panel.planes_button.click()
        studio.add(panel, draws)
        for _ in range(steps):
            studio.step(panel)
        studio.still(name)
    studio.example("compare", "Poisson(25)")
    studio.still("compare")
    studio.workspace.show_panel("check")
    studio.still("check")


def _lesson(studio: Studio) -> None:
    studio.workspace.open_lesson(next(lesson for lesson in built_in_lessons() if "what-c" in lesson.name))
    wait_until_quiet(studio.window)
    pane = studio.workspace.lesson
    pane.cards[0].answer.set_text("0.518")
    for button in (pane.cards[0].check_button, pane.next_button, pane.help_button):
        wait_until_quiet(studio.window)
        button.click()
    studio.still("lesson")
    studio.workspace.close_lesson()


def _presenting(studio: Studio) -> None:
    theme.apply(theme.Theme(dark=True, presentation=True))
    panel = studio.example("rejection", "Beta(4, 3) from a uniform")
    assert isinstance(panel, AnimatedPanel)
    studio.add(panel, 300)
    for _ in range(3):
        studio.step(panel)
    studio.still("presenting")


def _animation(studio: Studio) -> None:
    """Two draws in slow motion, then ever more. The frames are timed here, so that none is dropped."""
    panel, shots = studio.example("inverse", "Poisson(4)"), []
    assert isinstance(panel, AnimatedPanel)
    while panel.drawn < 2:
        before = panel.player.frame
        frame = studio.step(panel)
        assert before
        for t in np.linspace(0, 1, _FRAMES_A_STEP * (1 + panel.drawn - before.snapshot.n))[1:]:
            panel.show_frame(Frame((before if t < 1 else frame).snapshot, frame.steps, float(t)))
            shots.append(studio.shot())
    for count in np.diff(np.geomspace(2, 100_000, 40).round()):
        studio.add(panel, max(int(count), 1))
        shots += [studio.shot()] * 2
    shots += shots[-1:] * 30
    strip = np.vstack([np.asarray(shot) for shot in shots[:: len(shots) // 6]])
    palette = Image.fromarray(strip).quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2)
    first, *rest = (shot.quantize(palette=palette, dither=Image.Dither.NONE) for shot in shots)
    first.save(PICTURES / "poisson.gif", save_all=True, append_images=rest, duration=_FRAME_MS, loop=0)


def main() -> None:
    PICTURES.mkdir(exist_ok=True)
    with own_screen() as screen, tempfile.TemporaryDirectory() as folder:
        os.environ.update(screen, VARIATELAB_SETTINGS=str(Path(folder, "settings.json")))
        application = start_qt(theme.Theme())
        window = MainWindow(Settings())
        window.showNormal()
        window.resize(1366, 768)
        for record in (_animation, _panels, _lesson, _presenting):
            record(Studio(window))
        window.close()
        application.shutdown()


if __name__ == "__main__":
    main()
