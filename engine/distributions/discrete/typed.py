"""A pmf typed as a formula."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.distributions.discrete.summed import Summed
from engine.distributions.family import require_order
from engine.distributions.weight import Weight, normalised_note
from engine.errors import InputError, in_field
from engine.formulas import tree
from engine.formulas.exact import exact_value
from engine.formulas.formula import Formula
from engine.formulas.landmarks import formula_landmarks
from engine.numerals import brief
from engine.numerics.integral import DivergesError
from engine.numerics.probing import probes

_EXACT_TERMS = 200


class TypedPmf(Summed):
    def __init__(self, formula: Formula, lo: int, hi: float) -> None:
        require_order(lo, hi, equal_allowed=True)
        self.formula = formula
        self._weight = Weight(formula, lo, hi, whole=True)
        wide = hi - lo > _EXACT_TERMS
        with in_field("formula"):
            landmarks = formula_landmarks(formula, lo, hi) if wide else ()
            spread = np.round(probes(lo, hi, landmarks)) if wide else np.empty(0)
            self._weight.check(np.union1d(np.arange(lo, min(hi, lo + 2**16) + 1.0), spread), "pmf")
            try:
                super().__init__(self._weight, lo, hi, landmarks)
            except DivergesError as error:
                self._weight.refuse_total(
                    error, "The probabilities have no finite sum: the series diverges. Give a finite hi."
                )
        if abs(self.log_total) > 1e10:
            message = (
                "The formula's values are so far from 1 that their ratios are lost to rounding. Rescale it."
            )
            raise InputError(message, "formula")
        self.convention = f"whole numbers k from {brief(lo)} to {brief(hi)}"
        self.latex = rf"p_k\propto {formula.latex}"
        self.notes = normalised_note("sums", self.log_total)

    def mass_noise(self, key: Floats) -> Floats:
        return self._weight.noise(key)

    @cached_property
    def exact_masses(self) -> Sequence[Fraction]:
        weights = []
        for k in range(self.first, int(self.last) + 1) if self.size <= _EXACT_TERMS else ():
            weight = exact_value(
                tree.substitute(self.formula.root, **{self.formula.variable: tree.Number(Fraction(k))})
            )
            if weight is None or weight < 0:
                return ()
            weights.append(weight)
        total = sum(weights)
        return [weight / total for weight in weights] if total else ()
