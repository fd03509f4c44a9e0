"""A law on the integers that is known only through its weights.

The terms around the peak are summed one by one. What lies beyond, if it matters, must be smooth, and
is summed as an integral with the first Euler-Maclaurin correction.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats
from engine.cancellation import checkpoint
from engine.distributions.base import Moments
from engine.distributions.discrete.law import MAX_LISTED, Discrete
from engine.errors import InputError
from engine.limits import MAX_INTEGER
from engine.numerals import brief
from engine.numerics.integral import DivergesError, Integral
from engine.numerics.panels import LogFunction
from engine.numerics.probing import probes, summits

_ALWAYS_LISTED = 2**16
_NEGLIGIBLE = 120  # in logs: e^−120 is lost beside 1 even when squared values multiply it
_CHUNK = 32_768


class _SmoothStretch:
    """The keys from `first` to `last`, summed as an integral."""

    def __init__(self, log_weight: LogFunction, first: float, last: float, landmarks: Floats) -> None:
        self.log_weight, self.first, self.last, self._landmarks = log_weight, first, last, landmarks
        self.integral = Integral(self.log_density, first - 0.5, last + 0.5, landmarks)
        keys = np.round(self.integral.where_below(np.linspace(0.0005, 0.9995, 1000)))
        keys = np.clip(keys[keys < 1e12], first + 2, last - 2)
        rough = ~(np.abs(self.log_density(keys + 0.37) - self.log_density(keys)) < 2e-3)
        if rough.any() or self.integral.error > 1e-6:
            raise InputError(
                f"The probabilities near k = {brief(keys[np.argmax(rough)])} are too irregular to sum over so "
                f"wide a range. Keep lo and hi within {MAX_LISTED:,} of each other."
            )

    def log_density(self, x: Floats) -> Floats:
        """f − f″/24, whose integral from k − ½ to k + ½ is f(k) to fourth order."""
        centre = np.clip(x, self.first + 1, self.last - 1)
        here, before, after = (self.log_weight(centre + shift) for shift in (0, -1, 1))
        bend = np.nan_to_num(np.expm1(before - here) + np.expm1(after - here))
        bend = np.where(np.abs(bend) < 1e-2, bend, 0)
        # The half step past either end is mirrored, since the weights may be undefined there.
        inside = np.clip(x, self.first, self.last)
        logs = self.log_weight(inside)
        if (outside := inside != x).any():
            mirrored = 2 * logs[outside] - self.log_weight(2 * inside[outside] - x[outside])
            logs[outside] = np.where(np.isfinite(mirrored), mirrored, -np.inf)
        return logs + np.log1p(-bend / 24)

    def log_moment(self, about: float, power: int) -> float:
        """`about` must lie outside the stretch."""

        def weighted(x: Floats) -> Floats:
            return self.log_density(x) + power * np.log(np.abs(x - about))

        moment = Integral(weighted, self.first - 0.5, self.last + 0.5, self._landmarks)
        return moment.log_total + math.log1p(moment.beyond)


class Summed(Discrete):
    @np.errstate(all="ignore")
    def __init__(self, log_weight: LogFunction, first: int, last: float, landmarks: ArrayLike = ()) -> None:
        self._log_weight, self.first, self.last = log_weight, first, last
        self._start, self._end, peaks, spills = self._find_window(landmarks)
        logs = self._weigh(np.arange(self._start, self._end + 1.0))
        if logs.max() == -np.inf:
            raise InputError(
                f"Every probability from {brief(first)} to {brief(last)} is 0. Some must be above 0."
            )
        try:
            self._before = _SmoothStretch(log_weight, first, self._start - 1, peaks) if spills[0] else None
            self._after = _SmoothStretch(log_weight, self._end + 1, last, peaks) if spills[1] else None
        except DivergesError as error:
            message = "The probabilities have no finite sum: the series diverges. Give a finite hi."
            raise InputError(message) from error
        outer = [s.integral.log_total if s else -np.inf for s in (self._before, self._after)]
        self._top = max(logs.max(), *outer)
        weights = np.exp(np.concatenate((outer[:1], logs, outer[1:])) - self._top).astype(np.longdouble)
        self._log_sum = float(np.log(weights.sum()))
        self.log_total = self._top + self._log_sum
        weights /= weights.sum()
        self._masses = weights[1:-1].astype(float)
        self._left = np.cumsum(weights[:-1]).astype(float)
        self._right = np.cumsum(weights[:0:-1])[::-1].astype(float)
        self._lowest = (
            first
            if self._weigh(np.array([first + 0.0]))[0] > -np.inf or self._before
            else (self._start + int(np.argmax(logs > -np.inf)))
        )
        if last > MAX_INTEGER and (share := self._above(np.array([MAX_INTEGER + 0.0]))[0]) > 1e-6:
            raise InputError(
                f"The tail is too heavy: {brief(share)} of the probability lies past 2^53, where doubles "
                "start to skip whole numbers. Give a finite hi."
            )

    def _weigh(self, keys: Floats) -> Floats:
        chunks = []
        for start in range(0, len(keys), _CHUNK):
            checkpoint()
            chunks.append(self._log_weight(keys[start : start + _CHUNK]))
        return np.concatenate(chunks)

    def _find_window(self, landmarks: ArrayLike) -> tuple[int, int, Floats, tuple[bool, bool]]:
        """The keys to list, the peaks, and whether mass that matters lies before and after the list."""
        if self.size <= _ALWAYS_LISTED:
            return self.first, int(self.last), np.empty(0), (False, False)
        top = min(self.last, MAX_INTEGER)
        near = np.add.outer(np.round(np.append(landmarks, [self.first, top])), np.arange(-1024, 1025))
        keys = np.unique(np.append(np.round(probes(self.first, top, landmarks, between=64)), near))
        keys = keys[(keys >= self.first) & (keys <= top)]
        peaks = summits(self._log_weight, keys, self._weigh(keys), 16, whole=True)
        keys = np.unique(np.append(keys, np.round(probes(self.first, top, peaks))))
        logs = self._weigh(keys)
        peak = keys[np.argmax(logs)]
        matters = np.flatnonzero(logs + 3 * np.log1p(np.abs(keys - peak)) >= logs.max() - _NEGLIGIBLE)
        start, end = keys[max(matters[0] - 1, 0)], keys[min(matters[-1] + 1, len(keys) - 1)]
        if logs.max() == -np.inf:
            return self.first, self.first + _ALWAYS_LISTED, peaks, (False, False)
        if end - start < MAX_LISTED and end < MAX_INTEGER:
            return int(start), int(end), peaks, (False, False)
        spills = peak - start > 4 * _ALWAYS_LISTED, end - peak > 4 * _ALWAYS_LISTED or end < self.last
        start, end = (
            (peak - 2 * _ALWAYS_LISTED if spills[0] else start),
            (peak + 2 * _ALWAYS_LISTED if spills[1] else end),
        )
        return int(start), int(end), np.append(peaks, landmarks), spills

    def _log_mass(self, key: Floats) -> Floats:
        return self._log_weight(key) - self._top - self._log_sum

    def _row(self, key: Floats) -> np.ndarray:
        return np.clip(key - self._start + 1, 0, len(self._masses)).astype(int)

    def _below(self, key: Floats) -> Floats:
        total = self._left[self._row(key)]
        if self._before and (early := key < self._start).any():
            total[early] = self._left[0] * self._before.integral.below(key[early] + 0.5)
        if self._after and (late := key > self._end).any():
            total[late] += self._right[-1] * self._after.integral.below(key[late] + 0.5)
        return np.minimum(total, 1)

    def _above(self, key: Floats) -> Floats:
        total = self._right[self._row(key)]
        if self._before and (early := key < self._start).any():
            total[early] += self._left[0] * self._before.integral.above(key[early] + 0.5)
        if self._after and (late := key > self._end).any():
            total[late] = self._right[-1] * self._after.integral.above(key[late] + 0.5)
        return np.minimum(total, 1)

    @property
    def lowest(self) -> int:
        return self._lowest

    @cached_property
    def mode(self) -> int:
        return self._start + int(np.argmax(self._masses >= self._masses.max() * (1 - 1e-13)))

    def _moment(self, power: int) -> float | None:
        """About the mode."""
        total = float((np.arange(self._start, self._end + 1.0) - self.mode) ** power @ self._masses)
        for stretch, sign in ((self._before, (-1) ** power), (self._after, 1)):
            try:
                total += (
                    sign * np.exp(stretch.log_moment(self.mode, power) - self.log_total) if stretch else 0
                )
            except DivergesError:
                return None
        return total

    def _moments(self) -> Moments:
        first, second = self._moment(1), self._moment(2)
        if first is None:
            return None, None
        return self.mode + first, None if second is None else second - first * first
