"""Finds a mean, a total or the like that stands under the draws with no word beside it."""

import re
from decimal import Decimal

import numpy as np

from engine.arrays import Floats, Integers, Texts

_MOST, _LEAST_DRAWS = 5, 10


@np.errstate(all="ignore")
def unlabelled_summaries(cells: Texts, values: Floats, rows: Integers) -> list[str]:
    """What each of the last few cells is, if they sum up the others and could hardly be draws that do so by chance."""
    if len(values) < _LEAST_DRAWS + _MOST or np.isnan(values).any():
        return []
    for count in range(_MOST, 0, -1):
        draws, apart = values[:-count], rows[-count] > rows[-count - 1] + 1 and rows[1] <= rows[0] + 1
        figures = _figures(draws)
        found = []
        whole, reach = (draws == np.floor(draws)).all(), np.ptp(draws)
        for cell, value in zip(cells[-count:].tolist(), values[-count:].tolist(), strict=True):
            if not re.fullmatch(r"[-+]?\d*[.,]?\d+([eE][-+]?\d+)?", cell):
                break
            written = Decimal(cell.replace(",", ".")).as_tuple()
            slack = 0.51 * 10.0 ** min(300, int(written.exponent)) * (len(written.digits) > 1) + 1e-12 * abs(
                value
            )
            name = next((name for name, figure in figures if abs(figure - value) <= slack), None)
            far_out = not draws.min() - reach <= value <= draws.max() + reach
            unlikely = bool(value % 1) if whole else len(written.digits) > 4 and slack < 1e-5 * reach
            if not name or not (apart or far_out or unlikely):
                break
            found.append(name)
        else:
            return found
    return []


def _figures(x: Floats) -> list[tuple[str, float]]:
    mean, spread, n = x.mean(), x.var(), len(x)
    variances = (spread, spread * n / (n - 1))
    return [
        ("mean", mean),
        ("total", mean * n),
        ("count", n),
        *(("variance", variance) for variance in variances),
        *(("standard deviation", variance**0.5) for variance in variances),
    ]
