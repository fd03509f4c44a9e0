"""The figure command: the stage and its histogram after n draws, with no display."""

import os
from argparse import Namespace

from engine.commands.drawing import prepare, warn_if_heavy
from engine.commands.terminal import progress_bar
from engine.run import Run
from gui import theme
from gui.application import start_qt
from gui.drawing.figures import check_figure_name, save_figure
from gui.drawing.scene import Frame
from gui.drawing.view import SceneView
from gui.panels.scenery import histogram_for
from gui.stages.catalogue import stage_for

_WIDTH, _HEIGHTS = 800, (360, 240)


def draw_figure(arguments: Namespace) -> int:
    check_figure_name(arguments.output)
    setup = prepare(arguments)
    warn_if_heavy(setup, None)
    stage = stage_for(setup.sampler)
    run = Run(setup, stage.axis)
    with progress_bar(setup.count()) as progress:
        run.draw(setup.count() - 1, lambda: progress(run.count))
    steps = run.trace().steps
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = start_qt(theme.Theme(dark=arguments.theme == "dark"))
    views = [SceneView("Stage"), SceneView("Histogram")]
    for view, scene, height in zip(views, (stage, histogram_for(setup, stage)), _HEIGHTS, strict=True):
        view.resize(_WIDTH, height)
        view.show()
        view.show_scene(scene, Frame(run.snapshot(final=False), steps))
    application.processEvents()
    save_figure(views, arguments.output)
    for view in views:
        view.close()
    return 0
