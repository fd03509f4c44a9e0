"""A typed formula used as an unnormalised pmf or density."""

import math

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.formulas.formula import Formula
from engine.numerals import brief
from engine.numerics.panels import LogFunction

_HORIZON = 1e30  # further out, even logarithms overflow in an honest formula


def log_weight_of(formula: Formula) -> LogFunction:
    """The formula's logarithm, and −∞ wherever `check_weight` forgives it."""

    def log_weight(x: Floats) -> Floats:
        _, sign, log = formula.wide(x)
        return np.where(sign > 0, log, -np.inf)

    return log_weight


@np.errstate(all="ignore")
def check_weight(formula: Formula, x: Floats, what: str, anchors: Floats | None = None) -> None:
    """Refuse, with the x at fault, a formula that is negative or undefined at any of these points.

    Beside an anchor, a zero such as 1 − x² at 1 may come out a hair below 0, and is forgiven.
    """
    value, sign, log = formula.wide(x)
    bad = (~(sign >= 0) | ((log == np.inf) & (what == "pmf"))) & (np.abs(x) < _HORIZON)
    typical = np.minimum(log[sign > 0].max(initial=-np.inf), 0)
    bad &= ~(log < typical - 32)
    for anchor in () if anchors is None else anchors:
        bad &= ~(np.abs(x - anchor) < 1e-13 * abs(anchor) + 1e-100)
    if bad.any():
        # Name a plain x with a clear fault, not one that is 1e-300 from the edge.
        faults = np.flatnonzero(bad)
        oddness = np.nan_to_num(np.abs(np.log10(np.abs(x[faults]))), posinf=0) + 1000 * (
            log[faults] < np.fmin(np.fmax.reduce(log[faults]), 0) - 1
        )
        at = faults[np.argmin(oddness)]
        state = f"negative ({brief(value[at])})" if sign[at] < 0 else "undefined or infinite"
        raise InputError(
            f"The formula is {state} at {formula.variable} = {brief(x[at], 6)}, but a {what} must be "
            "0 or more all the way from lo to hi. Change the formula or the range."
        )


def normalised_note(verb: str, log_total: float) -> tuple[str, ...]:
    if abs(log_total) < 1e-11:
        return ()
    constant = brief(math.exp(log_total), 10) if abs(log_total) < 700 else f"exp({brief(log_total, 12)})"
    return (f"The formula {verb} to {constant}, so it was divided by that constant to normalise it.",)
