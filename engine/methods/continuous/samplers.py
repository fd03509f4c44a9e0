"""Inversion of a continuous CDF, and change of variables. Each takes one uniform."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array, Floats
from engine.distributions.base import Distribution
from engine.distributions.continuous.closed_form import Exponential
from engine.distributions.continuous.law import Continuous
from engine.errors import InputError
from engine.limits import ALMOST_ONE, TINY
from engine.methods.base import Batch, Draw, Loop, OneUniformSampler, drawn
from engine.methods.continuous.inverse_table import MAX_U_ERROR, inverter, verified_u_error
from engine.methods.formula_method import Evaluated, FormulaSampler
from engine.methods.steps import Step
from engine.numerals import brief
from engine.numerals import latex_number as tex
from engine.uniforms.stream import UniformStream, positive


@dataclass(frozen=True)
class Mapped(Step):
    x: float
    y: float
    slope: float


class Inversion(FormulaSampler):
    """X = min{x : F(x) ≥ U}: a closed form where there is one, and otherwise solved numerically."""

    name, panel = "inversion", "continuous"
    title, targets = "Inversion", "any continuous or mixed target"
    target: Continuous

    def __init__(self, target: Continuous) -> None:
        super().__init__(target)
        self._invert = inverter(target)
        self.formula_latex = f"X={target.quantile_latex or 'F^{-1}(U)'}"
        self.u_error = None if target.quantile_latex else verified_u_error(target, self._invert)
        self.pseudocode = (
            "draw U",
            "X ← F⁻¹(U)" if self.u_error is None else "solve F(X) = U numerically",
            "return X",
        )
        if self.u_error is not None:
            self.notes = (f"F is inverted numerically. Verified u-error: {brief(self.u_error, 1)}.",)
        if self.u_error is not None and self.u_error > MAX_U_ERROR:
            self.warnings = (
                f"This density can be integrated only to about {brief(self.u_error, 1)}, short of {MAX_U_ERROR}.",
            )

    @classmethod
    def suits(cls, target: Distribution) -> bool:
        return isinstance(target, Continuous)

    def apply(self, u: Floats) -> Floats:
        return self._invert(u)

    def _working(self, u: float, x: float) -> tuple[str, str]:
        verb = "jumps past" if self.target.pmf(np.array([x]))[0] else "reaches"
        inverse = self.target.quantile_latex or f"F^{{-1}}({tex(u)})"
        return f"The CDF {verb} U = {brief(u)} at x = {self.target.show(x)}.", f"X={inverse}={{{tex(x)}}}"


class NegativeLog(FormulaSampler):
    """1 − U is as uniform as U, so −log(U)/rate is exponential too."""

    name, panel = "direct", "continuous"
    title, targets = "Direct, −log(U)/rate", "exponential"
    pseudocode = ("draw U", "X ← −log(U)/rate", "return X")
    target: Exponential

    def __init__(self, target: Exponential) -> None:
        super().__init__(target)
        self.formula_latex = rf"X=-\frac{{\log U}}{{{tex(target.rate)}}}"

    @classmethod
    def suits(cls, target: Distribution) -> bool:
        return isinstance(target, Exponential)

    def apply(self, u: Floats) -> Floats:
        return np.log(positive(u)) / -self.target.rate

    def _working(self, u: float, x: float) -> tuple[str, str]:
        rate = self.target.rate
        says = f"−log({brief(u or TINY)})/{brief(rate)} = {brief(x)}: the point where 1 − F equals U."
        return says, rf"X=-\frac{{\log {tex(u or TINY)}}}{{{tex(rate)}}}={tex(x)}"


class ChangeOfVariables(OneUniformSampler):
    """Draw X by inversion and return g(X)."""

    name, panel, cost_unit = "change-of-variables", "continuous", "uniforms"
    title, targets = "Change of variables", "transform"
    pseudocode = ("draw U", "X ← F⁻¹(U)", "Y ← g(X)", "return Y")
    detail_columns = ("u", "source")
    expected_cost = 1.0

    def __init__(self, target: Distribution) -> None:
        super().__init__(target)
        assert target.origin
        self.origin = target.origin
        self._invert = inverter(self.origin.source)
        self._whole = target.kind == "discrete" and target.quantile(np.zeros(1)).dtype.kind == "i"

    @classmethod
    def suits(cls, target: Distribution) -> bool:
        return target.origin is not None

    def _draw(self, u: Floats) -> tuple[Array, Array]:
        x = self._invert(u)
        y = self.origin.formula(x)
        # U = 0 or ½ can land exactly on a pole of g, an event of probability 0. A neighbour stands in.
        for nudge in (TINY, -TINY, 1e-13, -1e-13):
            if not (poles := ~np.isfinite(y)).any():
                return x, y.astype(np.int64) if self._whole else y
            x[poles] = self._invert(np.clip(u[poles] + nudge, TINY, ALMOST_ONE))
            y[poles] = self.origin.formula(x[poles])
        raise InputError(
            f"The formula is not finite at x = {brief(x[poles][0], 6)}, which was drawn. Truncate X.",
            "target",
            "formula",
        )

    def loop(self, stream: UniformStream) -> Loop:
        u = stream.next()
        yield drawn(u)
        x, y = (value.item() for value in self._draw(np.array([u])))
        yield Evaluated(
            1, f"Inversion turns U = {brief(u)} into X = {brief(x)}.", f"X = {brief(x)}", u, x, ""
        )
        slope = float(self.origin.formula.slope(x))
        scaling = ""
        if self.origin.source.kind == "continuous" and 0 < abs(slope) < np.inf:
            scaling = (
                f" Lengths here scale by |g′| = {brief(abs(slope), 3)}, so "
                f"density scales by |dg⁻¹/dy| = {brief(1 / abs(slope), 3)}."
            )
        yield Mapped(2, f"g({brief(x)}) = {brief(y)}.{scaling}", f"Y = {brief(y)}", x, y, slope)
        yield self._returned(y, "Return", "Y")
        return Draw(y, 1, {"u": u, "source": x})

    def from_uniforms(self, u: Floats) -> Batch:
        x, y = self._draw(u)
        return Batch(y, lambda: np.ones(len(u), dtype=np.int64), {"u": u, "source": x})
