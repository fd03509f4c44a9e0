"""Discrete laws with a formula of their own. Each takes one uniform."""

import math

import numpy as np

from engine.arrays import Flags, Floats, Integers
from engine.distributions.base import Distribution
from engine.distributions.discrete.named import Bernoulli, DiscreteUniform, Geometric
from engine.limits import TINY
from engine.methods.formula_method import FormulaSampler
from engine.numerals import apart, brief
from engine.numerals import latex_number as tex
from engine.uniforms.stream import positive


def succeeds(u: Floats, p: float) -> Flags:
    """U ≤ p, except that nothing succeeds at p = 0."""
    return u <= (p or -1)


class _Direct(FormulaSampler):
    name, panel = "direct", "inverse"


class Indicator(_Direct):
    title, targets = "Indicator", "Bernoulli"
    pseudocode = ("draw U", "X ← 1 if U ≤ p, else 0", "return X")
    formula_latex = r"X=\mathbf{1}[U\le p]"
    target: Bernoulli

    @classmethod
    def suits(cls, target: Distribution) -> bool:
        return isinstance(target, Bernoulli)

    def apply(self, u: Floats) -> Integers:
        return succeeds(u, self.target.p).astype(np.int64)

    def _working(self, u: float, x: float) -> tuple[str, str]:
        shown_u, shown_p = apart(u, self.target.p)
        says = f"U = {shown_u} is {'at most' if x else 'above'} p = {shown_p}: a {'success' if x else 'failure'}."
        return says, rf"X=\mathbf{{1}}[{tex(u)}\le {tex(self.target.p)}]={x}"


class Scaled(_Direct):
    title, targets = "Scale and round down", "discrete uniform"
    pseudocode = ("draw U", "X ← lo + ⌊(hi − lo + 1)·U⌋", "return X")
    formula_latex = r"X=\mathrm{lo}+\lfloor(\mathrm{hi}-\mathrm{lo}+1)\,U\rfloor"
    target: DiscreteUniform

    @classmethod
    def suits(cls, target: Distribution) -> bool:
        return isinstance(target, DiscreteUniform)

    def apply(self, u: Floats) -> Integers:
        return self.target.first + (self.target.size * u).astype(np.int64)

    def _working(self, u: float, x: float) -> tuple[str, str]:
        lo, size = self.target.first, self.target.size
        says = f"{brief(size)} × U = {brief(size * u, 6)}; round it down and add {brief(lo)}."
        return says, rf"X={tex(lo)}+\lfloor {tex(size)}\times {tex(u)}\rfloor={tex(x)}"


class Logarithm(_Direct):
    title, targets = "Logarithm", "geometric"
    target: Geometric

    def __init__(self, target: Geometric) -> None:
        super().__init__(target)
        self._less = "" if target.first else " - 1"
        self.pseudocode = ("draw U", "X ← ⌈log U / log(1 − p)⌉" + self._less.replace("-", "−"), "return X")
        self.formula_latex = r"X=\left\lceil\frac{\log U}{\log(1-p)}\right\rceil" + self._less

    @classmethod
    def suits(cls, target: Distribution) -> bool:
        return isinstance(target, Geometric)

    def apply(self, u: Floats) -> Integers:
        trials = np.maximum(np.ceil(np.log(positive(u)) / self.target.log_q), 1)
        return trials.astype(np.int64) + (self.target.first - 1)

    def _working(self, u: float, x: float) -> tuple[str, str]:
        ratio = math.log(u or TINY) / self.target.log_q
        says = (
            f"log U / log(1 − p) = {brief(ratio, 5)}; "
            f"round it up{' and take off the success' if self._less else ''}."
        )
        fraction = rf"\frac{{\log {tex(u or TINY)}}}{{\log {tex(self.target.q)}}}"
        return (
            says,
            rf"X=\left\lceil{fraction}\right\rceil{self._less}=\lceil {tex(ratio)}\rceil{self._less}={tex(x)}",
        )
