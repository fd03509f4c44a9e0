"""Tests of whether a sample's draws are independent. A wrong law does not set them off."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from engine.arrays import Flags, Floats

_SEARCHED, _CHANCE_REPEAT = 10**6, 1e-5


def order_p_values(x: Floats, ordered: Floats) -> dict[str, float]:
    n, median = len(x), ordered[len(x) // 2]
    high = min((x > median, x >= median), key=lambda side: abs(side.mean() - 0.5))
    p_values = {"runs": _runs_p(high)}
    if n >= 50 and 0.15 < high.mean() < 0.85:
        ranks = (ordered.searchsorted(x) + ordered.searchsorted(x, side="right")) / (2 * n) - 0.5
        correlation = ranks[:-1] @ ranks[1:] / (ranks @ ranks)
        p_values["serial correlation"] = float(special.erfc(abs(correlation + 1 / n) * math.sqrt(n / 2)))
    repeat = find_repeat(x)
    return p_values | {"repeats": repeat.p_value if repeat else 1.0}


def _runs_p(high: Flags) -> float:
    """Wald and Wolfowitz's test, exact: given their number, the runs of highs are hypergeometric."""
    highs, lows = int(high.sum()), int((~high).sum())
    if not highs or not lows:
        return 1.0
    seen = int(high[0]) + int((high[1:] & ~high[:-1]).sum())
    runs = np.arange(1, min(highs, lows + 1) + 1)
    logs = -special.gammaln([runs, highs - runs + 1, runs + 1, lows - runs + 2]).sum(axis=0)
    chances = special.softmax(logs)
    return float(min(1, 2 * min(chances[:seen].sum(), chances[seen - 1 :].sum())))


class Repeat(NamedTuple):
    start: int
    lag: int
    length: int
    """That many draws from `start` on come again `lag` later."""
    p_value: float


def find_repeat(x: Floats) -> Repeat | None:
    """A stretch that comes twice and is too long for chance: no draw matches more often than the commonest value."""
    x = x[:_SEARCHED] + 0.0
    n, commonest = len(x), np.unique(x, return_counts=True)[1].max() / len(x)
    if n < 20 or commonest == 1:
        return None
    pairs = n * n / 2
    window = math.ceil(math.log(_CHANCE_REPEAT / pairs) / math.log(commonest))
    if window >= n:
        return None
    hashes, covered = x.view(np.uint64), 1
    while covered < window:  # a hash of each window, from those of two shorter ones
        step = min(covered, window - covered)
        mixed = (hashes ^ (hashes >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15 + 2 * covered)
        hashes, covered = (mixed ^ (mixed >> np.uint64(29)))[:-step] + hashes[step:], covered + step
    ordered = np.sort(hashes)
    twice = np.flatnonzero(np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]]))
    if not len(twice):
        return None
    start, again = twice[hashes[twice] == hashes[twice[0]]][:2].tolist()
    length = int(np.argmin(np.append(x[start : start + n - again] == x[again:], False)))
    return (
        Repeat(start, again - start, length, float(pairs * commonest**length)) if length >= window else None
    )
