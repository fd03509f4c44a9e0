"""Holds a formula, derived or a student's, to the law's own numerical CDF."""

import re
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.distributions.continuous.law import Continuous
from engine.distributions.continuous.typed import TypedQuantile
from engine.errors import InputError
from engine.formulas.formula import Formula, parse_formula
from engine.numerals import apart, brief

_TAIL = np.geomspace(1e-9, 1e-3, 25)[:-1]
_PLAIN = np.arange(1, 1000) / 1000
_LEVELS = np.concatenate((_TAIL, _PLAIN, _PLAIN + 0.000381966, 1 - _TAIL))
_EXACT, _ROUNDED = 1e-9, 2e-3


def _misses(law: Continuous, x: Floats, u: Floats) -> Floats:
    """|F(x) − u|, beyond what rounding x forces. Infinite where x is undefined or impossible."""
    spread = np.ptp(law.quantile(np.array([0.25, 0.75])))
    slack = 1e-14 * (np.abs(np.nan_to_num(x, posinf=0, neginf=0)) + spread)
    edge = 1e-9 * spread + slack
    possible = np.isfinite(x) & (x >= law.lo - edge) & (x <= law.hi + edge)
    x = np.where(possible, x, law.lo)
    return np.where(possible, np.maximum(law.cdf(x - slack) - u, u - law.cdf(x + slack)), np.inf)


def is_cdf(law: Continuous, cdf: Formula) -> bool:
    x = law.quantile(_PLAIN)
    x = x[(x > law.lo) & (x < law.hi)]
    return bool((np.abs(cdf(x) - law.cdf(x)) < _EXACT).all())


def is_inverse(law: Continuous, inverse: Formula) -> bool:
    try:
        TypedQuantile(inverse).require_doubles_suffice()
    except InputError:
        return False
    return bool((_misses(law, inverse(_LEVELS), _LEVELS) < _EXACT).all())


class Judgement(NamedTuple):
    right: bool
    says: str


def judge_inverse(law: Continuous, text: str) -> Judgement:
    """Of a student's own formula in u."""
    formula = parse_formula(re.sub(r"^\s*([xXQ]|[QF][^=<>]{0,8}\([uU]\))\s*=(?!=)", "", text), "u")
    x = formula(_LEVELS)
    misses = _misses(law, x, _LEVELS)
    if misses.max() < 100 * _EXACT:
        return Judgement(True, "Right: F of your formula gives back u.")
    if _misses(law, x, 1 - _LEVELS).max() < 100 * _EXACT:
        return Judgement(
            True, "This is F⁻¹(1 − u), not F⁻¹(u). It gives the right law, since 1 − U is uniform too."
        )
    plain = _misses(law, formula(_PLAIN), _PLAIN)
    if plain.max() < _ROUNDED:
        says = f"Nearly: F of your formula misses u by up to {brief(max(plain.max(), misses[misses < 1].max()), 1)}."
        return Judgement(False, f"{says} Is a constant rounded?")
    first, clear = (int(np.argmax(plain > least)) for least in (100 * _EXACT, _ROUNDED / 2))
    u = next(
        (v for v, miss in zip(_PLAIN[9::10], plain[9::10], strict=True) if miss > _ROUNDED / 2), _PLAIN[clear]
    )
    got, wanted = float(formula(u)), float(law.quantile(np.array([u]))[0])
    gives = "it is undefined" if np.isnan(got) else "it gives {}, where F⁻¹ is {}".format(*apart(got, wanted))
    start = f"It is right up to u = {brief(_PLAIN[first - 1])}. At" if first > 20 else "Not right: at"
    return Judgement(False, f"{start} u = {brief(u)} {gives}.")
