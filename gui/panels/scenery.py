"""The stage and the plots for an experiment. The window and `variatelab figure` share them."""

from engine.analysis.tally import Snapshot
from engine.experiment import Setup
from engine.numerals import brief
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


def listed_draws(
    setup: Setup, snapshot: Snapshot, *, briefly: bool = False
) -> tuple[list[str], list[list[str]]]:
    """Headings, and the recent draws with the latest first."""
    names, labels = ("x", *setup.columns.details[-1 if briefly else 0 :], "cost"), setup.target.labels
    digits, most = (4, 20) if briefly else (10, None)
    columns: list[list[float]] = [
        snapshot.recent[name][::-1][:most].tolist() if snapshot.n else [] for name in names
    ]
    rows = [
        [
            f"{snapshot.n - age:,}",
            labels[int(x)] if labels else brief(x, 10 if isinstance(x, int) else digits),
            *(brief(cell, digits) for cell in rest),
        ]
        for age, (x, *rest) in enumerate(zip(*columns, strict=True))
    ]
    return ["draw", *names[:-1], "cost" if briefly else setup.sampler.cost_unit], rows
