"""Means and variances that have to be summed or integrated. Only verified digits are kept."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from engine.arrays import Flags, Floats
from engine.distributions.base import UNDETERMINED, Moments
from engine.formulas import tree
from engine.formulas.formula import Formula
from engine.formulas.landmarks import formula_landmarks
from engine.numerics.limits_of_sums import Estimate, integral
from engine.numerics.panels import LogFunction

Noise = Callable[[Floats], Floats]
Summer = Callable[[LogFunction, Noise], Estimate]
"""Sums or integrates the exponential of a function, given how far rounding may have moved that function."""
_LOG_ROUNDING = 4e-16


@dataclass(frozen=True)
class Spread:
    """A law as g(T), where T has a density that can be integrated."""

    log_density: LogFunction
    lo: float
    hi: float
    marks: Floats
    g: Formula | None = None
    noise: Noise = field(default=np.zeros_like)
    """Of the log-density, beyond what its own size brings."""

    def through(self, outer: Formula) -> "Spread":
        root = tree.substitute(outer.root, **{outer.variable: self.g.root}) if self.g else outer.root
        g = replace(self.g or outer, root=root)
        return replace(self, g=g, marks=np.append(self.marks, formula_landmarks(g, self.lo, self.hi)))

    def given(self, holds: Callable[[Floats], Flags], share: float) -> "Spread":
        """Conditional on an event of g(T) that has that probability."""

        def log_density(t: Floats) -> Floats:
            return np.where(holds(self.g(t) if self.g else t), self.log_density(t) - math.log(share), -np.inf)

        return replace(self, log_density=log_density)

    def moments(self, centre: float) -> Moments:
        """`centre` is any typical value."""
        crowded = np.isclose(np.append(self.marks, (self.lo, self.hi)), centre, 1e-7, 0).any()
        marks = self.marks if self.g or crowded else np.append(self.marks, centre)

        def integrate(log_f: LogFunction, noise: Noise) -> Estimate:
            return integral(log_f, noise, self.lo, self.hi, marks)

        return moments_by(integrate, self.log_density, self.noise, self.g, centre)


@np.errstate(all="ignore")
def moments_by(
    add_up: Summer, log_weight: LogFunction, noise: Noise, g: Formula | None, centre: float
) -> Moments:
    def gaps(t: Floats) -> tuple[Floats, Floats]:
        """The sign and the log of g(t) − centre."""
        if g is None:
            return np.sign(t - centre), np.log(np.abs(t - centre))
        value, sign, log = g.wide(t)
        as_it_is = np.isinf(value) | (centre == 0)
        return np.where(as_it_is, sign, np.sign(value - centre)), np.where(
            as_it_is, log, np.log(np.abs(value - centre))
        )

    def expect(power: int, side: int = 0) -> Estimate:
        def log_term(t: Floats) -> Floats:
            (sign, log), weight = gaps(t), log_weight(t)
            return np.where(
                (weight > -np.inf) & (sign * side >= 0), np.fmax(weight + power * log, -np.inf), -np.inf
            )

        def term_noise(t: Floats) -> Floats:
            weight, (_, log) = log_weight(t), gaps(t)
            own = noise(t) + _LOG_ROUNDING * np.where(
                weight > -np.inf, np.abs(weight) + power * np.maximum(log, 0), 0
            )
            if g is None or not power:
                return own
            beside_centre = np.exp(np.minimum(g.wide(t).log - np.maximum(log, np.log(abs(centre))), 0))
            return own + np.where(
                weight > -np.inf, power * np.fmax(np.minimum(g.noise(t), 1e300) * beside_centre, 0), 0
            )

        return add_up(log_weight if power == 0 else log_term, term_noise)

    over, under = expect(1, 1), expect(1, -1)
    if (both := over + under).value == math.inf:
        return None, None
    # That the weights add up to 1 is the check that no peak was missed.
    total = expect(0)
    missed = abs(total.value - 1) + 3e-14
    shift, shift_error = over.value - under.value, both.error + missed * both.value
    mean = verified(centre + shift, shift_error + 4e-16 * abs(centre), both.value)
    if (square := expect(2)).value == math.inf:
        return mean, None
    variance = square.value - shift * shift
    return mean, verified(
        variance, square.error + missed * square.value + 2 * abs(shift) * shift_error, variance
    )


class Rounded(float):
    """A moment that is known only to its last decimal place."""

    place: float


def verified(value: float, error: float, size: float) -> float:
    """Rounded to the last decimal place that the error leaves alone. Fewer than three digits are not worth giving."""
    if error < 1e-300:
        return value
    if not error <= 2e-4 * max(abs(value), size) < math.inf:
        return UNDETERMINED
    decimals = -math.ceil(math.log10(4 * error))
    rounded = Rounded(round(value, decimals) + 0.0)
    rounded.place = 10.0**-decimals
    return rounded
