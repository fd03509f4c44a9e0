"""The stage and the plots for an experiment. The window and `variatelab figure` share them."""

from engine.experiment import Setup
from gui.drawing.scene import Scene
from gui.plots.convergence import Convergence
from gui.plots.costs import CostHistogram
from gui.plots.cumulative import Ecdf
from gui.plots.histogram import Histogram
from gui.stages.stage import Stage

DRAWS = "Draws"


def histogram_for(setup: Setup, stage: Stage) -> Histogram:
    colours = {"wrong": "rejected", "contrast": "envelope"}
    rivals = [(law, colours[role], name) for law, role, name in setup.sampler.rivals]
    return Histogram(stage.axis, rivals, setup.columns.groups)


def plots_for(setup: Setup, stage: Stage) -> dict[str, Scene]:
    histogram = histogram_for(setup, stage)
    plots = {"Histogram": histogram, "ECDF": Ecdf(stage.axis), "Convergence": Convergence(stage.axis)}
    if setup.sampler.cost_unit == "proposals":
        plots["Proposals"] = CostHistogram(setup.sampler)
    return {**plots, DRAWS: histogram}  # a figure has the histogram in the table's place
