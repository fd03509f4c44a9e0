"""Special functions in the ranges where SciPy's lose their digits."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from engine.arrays import Floats

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
_LARGE_SHAPE = 1e5


def _stirling_error(n: Floats) -> Floats:
    """log n! less Stirling's formula."""
    r = 1 / (n * n)
    series = (1 / 12 - (1 / 360 - (1 / 1260 - (1 / 1680 - r / 1188) * r) * r) * r) / n
    return np.where(n > 15, series, special.gammaln(n + 1) - (n + 0.5) * np.log(n) + n - LOG_ROOT_TWO_PI)


def _deviance(x: Floats, mean: Floats) -> Floats:
    """x log(x/mean) + mean − x, without the cancellation near x = mean."""
    v = (x - mean) / (x + mean)
    series = np.zeros_like(v)
    for j in range(9, 0, -1):
        series = (series + 1 / (2 * j + 1)) * v * v
    direct = x * (np.log(x) - np.log(mean)) + mean - x
    return np.where(np.abs(v) < 0.1, (x - mean) * v + 2 * x * v * series, direct)


@np.errstate(all="ignore")
def log_poisson(count: ArrayLike, mean: ArrayLike) -> Floats:
    """log(e^−mean · mean^count / count!), in Loader's saddle-point form (2000).

    The plain form subtracts terms of size 1e10 at a mean of 1e9, and keeps only six digits.
    """
    k, rate = np.asarray(count, dtype=float), np.asarray(mean, dtype=float)
    saddle = -_stirling_error(k) - _deviance(k, rate) - 0.5 * np.log(k) - LOG_ROOT_TWO_PI
    return np.where(k < 16, special.xlogy(k, rate) - rate - special.gammaln(k + 1), saddle)


@np.errstate(all="ignore")
def log_binomial(successes: ArrayLike, failures: ArrayLike, p: ArrayLike, q: ArrayLike) -> Floats:
    """The log of a binomial probability; q is 1 − p, given apart to keep its digits."""
    k, j = np.asarray(successes, dtype=float), np.asarray(failures, dtype=float)
    n = k + j
    return log_poisson(k, n * np.asarray(p)) + log_poisson(j, n * np.asarray(q)) - log_poisson(n, n)


@np.errstate(all="ignore")
def gamma_tail(shape: ArrayLike, at: ArrayLike, *, upper: bool) -> Floats:
    """The regularised incomplete gamma function.

    For a large shape, SciPy's series stops early from 4.5 standard deviations below the mean (it is
    70% off at 1e9). There this uses two terms of Temme's uniform expansion.
    """
    a, x = np.asarray(shape, dtype=float), np.asarray(at, dtype=float)
    far = (a > _LARGE_SHAPE) & (x < a - 4 * np.sqrt(a)) & (x > 0)
    tail = (special.gammaincc if upper else special.gammainc)(a, np.where(far, 0, x))
    if not far.any():
        return tail
    deviance = _deviance(a, x)
    eta, mu = -np.sqrt(2 * deviance / a), (x - a) / a
    terms = 1 / mu - 1 / eta + (eta**-3 - mu**-3 - mu**-2 - 1 / (12 * mu)) / a
    lower = 0.5 * special.erfc(np.sqrt(deviance)) - np.exp(-deviance) / np.sqrt(2 * np.pi * a) * terms
    lower = np.maximum(lower, 0)
    return np.where(far, 1 - lower if upper else lower, tail)
