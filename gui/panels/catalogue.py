"""Every panel. Each is imported when first shown, so that the window need not wait for the engine."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gui.panels.panel import Panel


def new_panel(name: str) -> "Panel":
    from gui.panels import check, compare, composition, factories, inversion, program, rejection, uniforms

    panels: tuple[type[Panel], ...] = (
        inversion.InversePanel,
        rejection.RejectionPanel,
        composition.CompositionPanel,
        factories.FactoriesPanel,
        inversion.ContinuousPanel,
        uniforms.UniformsPanel,
        compare.ComparePanel,
        check.CheckPanel,
        program.ProgramPanel,
    )
    return next(panel for panel in panels if panel.name == name)()
