"""Every panel. Each is imported when first shown, so that the window waits for no other."""

from importlib import import_module

from gui.panels.panel import Panel

_HOMES = {
    "inverse": "inversion.InversePanel",
    "rejection": "rejection.RejectionPanel",
    "composition": "composition.CompositionPanel",
    "factories": "factories.FactoriesPanel",
    "continuous": "inversion.ContinuousPanel",
    "uniforms": "uniforms.UniformsPanel",
    "compare": "compare.ComparePanel",
    "check": "check.CheckPanel",
    "code": "program.ProgramPanel",
}


def new_panel(name: str) -> Panel:
    module, kind = _HOMES[name].split(".")
    return getattr(import_module(f"gui.panels.{module}"), kind)()
