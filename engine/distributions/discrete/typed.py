"""A pmf typed as a formula."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from engine.distributions.discrete.summed import Summed
from engine.distributions.family import require_order
from engine.distributions.weight import check_weight, log_weight_of, normalised_note
from engine.errors import InputError, in_field
from engine.formulas import tree
from engine.formulas.constants import exact_value
from engine.formulas.formula import Formula
from engine.formulas.landmarks import formula_landmarks
from engine.numerals import brief
from engine.numerics.probing import probes

_EXACT_TERMS = 200


class TypedPmf(Summed):
    def __init__(self, formula: Formula, lo: int, hi: float) -> None:
        require_order(lo, hi, equal_allowed=True)
        self.formula = formula
        wide = hi - lo > _EXACT_TERMS
        with in_field("formula"):
            landmarks = formula_landmarks(formula, lo, hi) if wide else ()
            spread = np.round(probes(lo, hi, landmarks)) if wide else np.empty(0)
            check_weight(formula, np.union1d(np.arange(lo, min(hi, lo + 2**16) + 1.0), spread), "pmf")
            super().__init__(log_weight_of(formula), lo, hi, landmarks)
        if abs(self.log_total) > 1e10:
            message = (
                "The formula's values are so far from 1 that their ratios are lost to rounding. Rescale it."
            )
            raise InputError(message, "formula")
        self.convention = f"whole numbers k from {brief(lo)} to {brief(hi)}"
        self.latex = rf"p_k\propto {formula.latex}"
        self.notes = normalised_note("sums", self.log_total)

    @cached_property
    def exact_masses(self) -> Sequence[Fraction]:
        weights = []
        for k in range(self.first, int(self.last) + 1) if self.size <= _EXACT_TERMS else ():
            weight = exact_value(
                tree.substitute(self.formula.root, self.formula.variable, tree.Number(Fraction(k)))
            )
            if weight is None or weight < 0:
                return ()
            weights.append(weight)
        total = sum(weights)
        return [weight / total for weight in weights] if total else ()
