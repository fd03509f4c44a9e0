"""The stage and the plots for an experiment. The window and `variatelab figure` share them."""

from engine.experiment import Setup
from engine.methods.composition import Composition
from engine.methods.rejection.sampler import AcceptReject
from gui.drawing.scene import Scene
from gui.plots.convergence import Convergence
from gui.plots.costs import CostHistogram
from gui.plots.cumulative import Ecdf
from gui.plots.histogram import Histogram, Rival
from gui.stages.stage import Stage

DRAWS = "Draws"


def histogram_for(setup: Setup, stage: Stage) -> Histogram:
    sampler, rivals = setup.sampler, list[Rival]()
    if isinstance(sampler, AcceptReject) and sampler.resulting:
        rivals.append((sampler.resulting, "rejected", "the law that really results"))
    if setup.target.family == "zero_inflated" and isinstance(sampler, Composition):
        rivals.append((setup.target.arguments["target"], "envelope", "with no extra zeros"))
    return Histogram(
        stage.axis, rivals, len(sampler.branches.parts) if isinstance(sampler, Composition) else 0
    )


def plots_for(setup: Setup, stage: Stage) -> dict[str, Scene]:
    histogram = histogram_for(setup, stage)
    plots = {"Histogram": histogram, "ECDF": Ecdf(stage.axis), "Convergence": Convergence(stage.axis)}
    if isinstance(setup.sampler, AcceptReject):
        plots["Proposals"] = CostHistogram(setup.sampler)
    return {**plots, DRAWS: histogram}  # a figure has the histogram in the table's place
