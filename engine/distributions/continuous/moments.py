"""The mean and variance of g(X) by integration, or None where the integral diverges."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.distributions.base import Moments
from engine.distributions.continuous.law import Continuous
from engine.formulas.formula import Formula
from engine.numerics.integral import DivergesError, Integral

_LAST_U = 2.0**-32  # a typed CDF says little about its tails beyond this


@np.errstate(all="ignore")
def integrated_moments(
    law: Continuous, g: Formula | None = None, landmarks: ArrayLike = (), *, coarse: bool = False
) -> Moments:
    """Over x where the density can be trusted, and otherwise over u. `coarse` forces the latter."""
    over_x = law.trusted_density and law.kind == "continuous" and not coarse
    marks = np.append(law.landmarks, landmarks)

    def expect(centre: float, log_of: Callable[[Floats, Floats], Floats]) -> float:
        def integrand(t: Floats) -> Floats:
            x = t if over_x else law.quantile(t)
            value = x if g is None else g(x)
            size = np.log(np.abs(value - centre))
            if g is not None and (huge := np.isinf(value)).any():
                size[huge] = g.wide(x[huge]).log
            density = law.logpdf(x) if over_x else np.zeros(t.shape)
            return np.where(
                density == -np.inf, -np.inf, np.fmax(density + log_of(value - centre, size), -np.inf)
            )

        if over_x:
            crossing = [centre] if g is None else []
            integral = Integral(integrand, law.lo, law.hi, np.append(marks, crossing), tolerance=1e-12)
        else:
            inner = law.cdf(marks)
            inner = inner[(inner > 1e-6) & (inner < 1 - 1e-6)]
            integral = Integral(integrand, 0, 1, inner, tolerance=1e-8, floor=_LAST_U)
        return float(np.exp(integral.log_total + math.log1p(integral.beyond)))

    middle = law.quantile(np.linspace(0.05, 0.95, 19))
    centre = float(np.nanmedian(middle if g is None else g(middle)))
    try:
        over = expect(centre, lambda gap, size: np.where(gap > 0, size, -np.inf))
        under = expect(centre, lambda gap, size: np.where(gap < 0, size, -np.inf))
    except DivergesError:
        return None, None
    mean = centre + over - under
    mean = 0.0 if abs(mean) < 1e-13 * (over + under) else mean
    try:
        return mean, expect(mean, lambda _, size: 2 * size)
    except DivergesError:
        return mean, None
