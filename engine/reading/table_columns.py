"""Which column of a table holds the values, and which the weights."""

import numpy as np

from engine.arrays import Flags
from engine.errors import InputError
from engine.reading import headings as heading
from engine.reading.columns import loose_floats
from engine.reading.layout import Layout, sums_to_whole
from engine.reading.numbers import is_date

LOOKED_AT = 2000
_NEAR = 8  # columns; a running total stands beside what it adds up


class Columns:
    def __init__(self, layout: Layout) -> None:
        self._headings = layout.headings
        self._whole = len(layout.body) <= LOOKED_AT
        self._cells = layout.body.cells[layout.body[:LOOKED_AT].places(layout.columns).T]
        self._numbers = loose_floats(self._cells)
        self._numeric = np.isfinite(self._numbers).mean(axis=1) >= 0.5
        self._rising = (np.diff(self._numbers) >= 0).all(axis=1) & (self._numbers.shape[1] > 1)
        self._adds_up = self._running_totals()

    @np.errstate(all="ignore")
    def _running_totals(self) -> Flags:
        """The columns that add up a neighbour, as it is or scaled to 1 or 100."""
        numbers, found = self._numbers, np.zeros(len(self._numbers), dtype=bool)
        totals = np.cumsum(numbers, axis=1)
        rising = np.flatnonzero(self._rising) if len(numbers) > 2 else np.arange(0)
        for offset in (*range(-_NEAR, 0), *range(1, _NEAR + 1)):
            own = rising[(rising + offset >= 0) & (rising + offset < len(numbers))]
            total = totals[own + offset]
            for scaled in (total, total / total[:, -1:], 100 * total / total[:, -1:]):
                close = (np.abs(numbers[own] - scaled) <= 0.011 * scaled[:, -1:]).all(axis=1)
                found[own] |= close & (total[:, -1] > 0)
        return found

    def _is_cumulative(self, i: int) -> bool:
        name = self._headings[i]
        if heading.names_cumulative(name):
            return True
        if not self._rising[i] or heading.names_values(name):
            return False
        if name.startswith("F") and len(name) < 5 and self._numbers[i, -1] == 1:
            return True
        return bool(self._adds_up[i]) and not heading.counts_rows(self._cells[i].tolist())

    def choose(self, value_at: int | None, weight_at: int | None) -> tuple[int, int]:
        given = [at for at in (value_at, weight_at) if at is not None]
        left = [i for i in range(len(self._cells)) if i not in given and not self._is_cumulative(i)]
        if len(left) + len(given) < 2:
            raise InputError(
                "There is no column of weights: an empty or cumulative one will not do. "
                "Give each value's own probability."
            )
        if weight_at is None:
            weight_at = self._weights_among(left)
            left.remove(weight_at)
        value_at = self._values_among(left, weight_at) if value_at is None else value_at
        if value_at == weight_at:
            raise InputError("The values and the weights are the same column. Choose two different ones.")
        return value_at, weight_at

    def _weights_among(self, left: list[int]) -> int:
        named = [i for i in left if heading.names_weights(self._headings[i])]
        if len(named) == len(left) > 1 or (len(named) > 1 and not self._proportional(named)):
            named = [i for i in named if self._headings[i].lower() not in ("n", "f", "w", "count")] or named
        named = [i for i in named if self._numeric[i]] or named
        if len(named) == 1 or (named and self._proportional(named)):
            # Counts are exact, where the percentages beside them are rounded.
            return min(
                named, key=lambda i: not (self._numbers[i] % 1 == 0).all() or self._numbers[i].sum() == 100
            )
        if not named and len(left) == 2 and any(map(is_date, self._cells[left[1]].tolist())):
            return left[1]  # spoilt weights, which must be refused and not taken for labels
        options = named or [
            i for i in left if self._numeric[i] and not heading.names_values(self._headings[i])
        ]
        if not options:
            raise InputError(
                "No column holds numbers that could be weights. Give probabilities, counts or percentages."
            )
        whole = [i for i in options if self._whole and sums_to_whole(self._numbers[i])]
        whole = [i for i in whole if self._numbers[i].sum() < 2] or whole
        if len(options) == 1 or (len(whole) == 1 and not named):
            return (options if len(options) == 1 else whole)[0]
        if len(left) == 2 and not named:
            rising = [bool((np.diff(self._numbers[i]) > 0).all()) for i in left]
            if rising[0] or not rising[1]:
                return left[1]
        raise self._ambiguous("weights", options)

    @np.errstate(all="ignore")
    def _proportional(self, columns: list[int]) -> bool:
        shares = self._numbers[columns] / self._numbers[columns].sum(axis=1, keepdims=True)
        return bool((np.abs(np.diff(shares, axis=0)) <= 0.011).all())

    def _values_among(self, left: list[int], weight_at: int) -> int:
        headed = any(self._headings)

        def is_remarks(i: int) -> bool:
            gaps = (self._cells[i] == "").any()
            return heading.names_remarks(self._headings[i]) or (
                not self._numeric[i] and (gaps or i > weight_at)
            )

        others = [
            i for i in left if not (headed and heading.is_index(self._headings[i]) and self._numeric[i])
        ]
        unweighted = [i for i in others if not heading.names_weights(self._headings[i])]
        for options in (
            left,
            [i for i in others if heading.names_values(self._headings[i])],
            others,
            unweighted,
            [i for i in left if not heading.names_weights(self._headings[i])],
            [i for i in unweighted if not heading.names_remarks(self._headings[i])],
            [i for i in unweighted if not is_remarks(i)],
        ):
            if len(options) == 1:
                return options[0]
        raise self._ambiguous("values", left)

    def _ambiguous(self, role: str, options: list[int]) -> InputError:
        every = heading.column_names(self._headings)
        names = [every[i] for i in options[:8]]
        return InputError(
            f"It is ambiguous which column holds the {role}: {' or '.join(names)}. Head the columns x and p, or "
            f'choose one, as in table_file("…", {role}="{names[0]}").'
        )
