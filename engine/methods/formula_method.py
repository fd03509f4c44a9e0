"""Methods that put one uniform into a formula."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array, Floats
from engine.methods.base import Batch, Draw, Loop, OneUniformSampler, drawn
from engine.methods.steps import Step
from engine.uniforms.stream import UniformStream


@dataclass(frozen=True)
class Evaluated(Step):
    u: float
    x: float
    latex: str
    """The formula with the numbers put in."""


class FormulaSampler(OneUniformSampler):
    cost_unit = "uniforms"
    expected_cost = 1.0
    formula_latex: str
    """X in terms of U."""

    @abstractmethod
    def apply(self, u: Floats) -> Array: ...

    @abstractmethod
    def _working(self, u: float, x: float) -> tuple[str, str]:
        """The sum that gave x, as a sentence and as LaTeX."""

    def loop(self, stream: UniformStream) -> Loop:
        u = stream.next()
        yield drawn(u)
        x = self.apply(np.array([u])).item()
        says, latex = self._working(u, x)
        yield Evaluated(1, says, self.target.show(x), u, x, latex)
        yield self._returned(x, "Return")
        return Draw(x, 1, {"u": u})

    def from_uniforms(self, u: Floats) -> Batch:
        return Batch(self.apply(u), lambda: np.ones(len(u), dtype=np.int64), {"u": u})
