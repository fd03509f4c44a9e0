"""Reads a probability table: which column holds the values, which the weights, and what they are."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import numpy as np

from engine.arrays import Floats
from engine.cancellation import checkpoint
from engine.errors import InputError
from engine.reading import headings as heading
from engine.reading.headings import ColumnChoiceError, column_names, counts_rows, find_column
from engine.reading.layout import Layout, find_layout, sums_to_whole
from engine.reading.numbers import decimal_mark, is_missing, is_number, to_number
from engine.reading.sheets import Sheet, read_file, text_sheet

_LOOKED_AT = 2000


@dataclass(frozen=True)
class FoundTable:
    values: list[Fraction] | list[str]
    weights: list[Fraction]
    columns: list[str]
    chosen: tuple[str, str]
    """The columns taken for the values and for the weights."""
    notes: tuple[str, ...]


def read_table(source: Path | str, values: str | None = None, weights: str | None = None) -> FoundTable:
    """From a file, or from pasted text. A column is named by its heading or its number."""

    def interpret(sheet: Sheet) -> FoundTable:
        return _interpret(sheet, values, weights)

    return read_file(source, interpret) if isinstance(source, Path) else interpret(text_sheet(source))


def _interpret(sheet: Sheet, values: str | None, weights: str | None) -> FoundTable:
    layout = find_layout(sheet)
    names = column_names(layout.headings)
    try:
        value_at, weight_at = _Columns(layout).choose(
            *(name and find_column(name, layout.headings) for name in (values, weights))
        )
        found_weights = _weights(layout, weight_at, sheet.separator)
        found_values = _values(layout, value_at, sheet.separator)
    except InputError as error:
        raise ColumnChoiceError(error.message, names) from error
    notes = layout.notes
    if len(names) > 2:
        notes.append(
            f"Values are from {'column' if layout.unit == 'row' else 'row'} "
            f"{names[value_at]}, weights from {names[weight_at]}."
        )
    if sheet.name:
        notes.append(f"The table is from sheet {sheet.name}.")
    if sheet.code_page and not all(str(value).isascii() for value in found_values):
        notes.append(
            f"The file is not UTF-8 and was read as {sheet.code_page}. If a label looks wrong, save it as UTF-8."
        )
    return FoundTable(found_values, found_weights, names, (names[value_at], names[weight_at]), tuple(notes))


class _Columns:
    def __init__(self, layout: Layout) -> None:
        self._headings = layout.headings
        self._whole = len(layout.body) <= _LOOKED_AT
        self._cells = [
            [row.cells[i] for row in layout.body[:_LOOKED_AT]] for i in range(len(layout.headings))
        ]
        self._numbers = [self._as_floats(cells) for cells in self._cells]

    @staticmethod
    def _as_floats(cells: list[str]) -> Floats:
        numbers = (to_number(cell, "," if "," in cell and "." not in cell else ".") for cell in cells)
        return np.array([np.nan if number is None else float(number) for number in numbers])

    def _is_numeric(self, i: int) -> bool:
        return bool(np.isfinite(self._numbers[i]).mean() >= 0.5)

    def _is_cumulative(self, i: int) -> bool:
        if heading.names_cumulative(self._headings[i]):
            return True
        column, name = self._numbers[i], self._headings[i]
        if heading.names_values(name) or len(column) < 2 or not (np.diff(column) >= 0).all():
            return False
        if name.startswith("F") and len(name) < 5 and column[-1] == 1:
            return True
        totals = [np.cumsum(other) for j, other in enumerate(self._numbers) if j != i and other.sum() > 0]
        scaled = [total * scale / total[-1] for total in totals for scale in (1, 100)]
        return (
            len(self._cells) > 2
            and not counts_rows(self._cells[i])
            and any(
                np.allclose(column, total, rtol=0, atol=0.011 * total[-1]) for total in (*totals, *scaled)
            )
        )

    def choose(self, value_at: int | str | None, weight_at: int | str | None) -> tuple[int, int]:
        given = [at for at in (value_at, weight_at) if isinstance(at, int)]
        left = [i for i in range(len(self._cells)) if i not in given and not self._is_cumulative(i)]
        if len(left) + len(given) < 2:
            raise InputError(
                "There is no column of weights: an empty or cumulative one will not do. "
                "Give each value's own probability."
            )
        if not isinstance(weight_at, int):
            weight_at = self._weights_among(left)
            left.remove(weight_at)
        value_at = value_at if isinstance(value_at, int) else self._values_among(left)
        if value_at == weight_at:
            raise InputError("The values and the weights are the same column. Choose two different ones.")
        return value_at, weight_at

    def _weights_among(self, left: list[int]) -> int:
        named = [i for i in left if heading.names_weights(self._headings[i])]
        if len(named) == len(left) > 1 or (len(named) > 1 and not self._proportional(named)):
            named = [i for i in named if self._headings[i].lower() not in ("n", "f", "w", "count")] or named
        if len(named) == 1 or (named and self._proportional(named)):
            # Counts are exact, where the percentages beside them are rounded.
            return min(
                named, key=lambda i: not (self._numbers[i] % 1 == 0).all() or self._numbers[i].sum() == 100
            )
        options = named or [
            i for i in left if self._is_numeric(i) and not heading.names_values(self._headings[i])
        ]
        if not options:
            raise InputError(
                "No column holds numbers that could be weights. Give probabilities, counts or percentages."
            )
        whole = [i for i in options if self._whole and sums_to_whole(self._cells[i])]
        whole = [i for i in whole if self._numbers[i].sum() < 2] or whole
        if len(options) == 1 or (len(whole) == 1 and not named):
            return (options if len(options) == 1 else whole)[0]
        if len(left) == 2 and not named:
            rising = [bool((np.diff(self._numbers[i]) > 0).all()) for i in left]
            if rising[0] or not rising[1]:
                return left[1]
        raise self._ambiguous("weights", options)

    def _proportional(self, columns: list[int]) -> bool:
        with np.errstate(all="ignore"):
            shares = [self._numbers[i] / self._numbers[i].sum() for i in columns]
        return all(np.allclose(a, b, rtol=0, atol=0.011) for a, b in pairwise(shares))

    def _values_among(self, left: list[int]) -> int:
        def is_row_names(i: int) -> bool:
            return any(self._headings) and heading.is_index(self._headings[i])

        others = [i for i in left if not is_row_names(i) or not self._is_numeric(i)]
        named = [i for i in others if heading.names_values(self._headings[i])]
        unweighted = [i for i in others if not heading.names_weights(self._headings[i])]
        for options in (
            left,
            named,
            others,
            unweighted,
            [i for i in left if not heading.names_weights(self._headings[i])],
        ):
            if len(options) == 1:
                return options[0]
        raise self._ambiguous("values", left)

    def _ambiguous(self, role: str, options: list[int]) -> InputError:
        names = [column_names(self._headings)[i] for i in options]
        return InputError(
            f"It is ambiguous which column holds the {role}: {' or '.join(names[:8])}. Head the columns x and p, or "
            f'choose one, as in table_file("…", {role}="{names[0]}").'
        )


def _weights(layout: Layout, at: int, separator: str | None) -> list[Fraction]:
    cells = [(row.number, row.cells[at]) for row in layout.body]
    mark = (
        ","
        if separator != ","
        and sums_to_whole([c for _, c in cells[:_LOOKED_AT]])
        and any("," in c for _, c in cells)
        else decimal_mark(cells, separator)
    )
    percent = any(cell.endswith("%") for _, cell in cells)
    weights = []
    for number, cell in cells:
        checkpoint()
        place, weight = f"{layout.unit} {number}", to_number(cell, mark)
        if is_missing(cell):
            raise InputError(
                f"The weight in {place} is missing{f' ({cell})' if cell else ''}. Fill it in, with 0 if need be."
            )
        if weight is None or weight.numerator < 0:
            raise InputError(
                f"The weight in {place} is {cell[:40]!r}, but it must "
                "be a number, not negative, written like the others."
            )
        if percent and weight > 1 and not cell.endswith("%"):
            raise InputError(
                f"The weight in {place} is {cell} with no % sign, but others have one. Write them all alike."
            )
        weights.append(weight)
    if layout.total:
        stated, total = to_number(layout.total.cells[at], mark), sum(map(float, weights))
        if stated is not None and not any(
            abs(stated * scale - total) <= 0.02 * total for scale in (1, 100, 0.01)
        ):
            raise InputError(
                f"{layout.unit.title()} {layout.total.number} looks like "
                f"a total of {layout.total.cells[at]}, but the weights "
                f"sum to {total:.6g}. Correct it, remove it, or give it a value that is missing."
            )
    return weights


def _values(layout: Layout, at: int, separator: str | None) -> list[Fraction] | list[str]:
    cells = [(row.number, row.cells[at]) for row in layout.body]
    words = [(number, cell) for number, cell in cells if not is_number(cell)]
    for number, cell in words:
        if not cell or (len(words) < len(cells) and all(is_missing(word) for _, word in words)):
            raise InputError(
                f"The value in {layout.unit} {number} is missing. Fill it in, or remove the {layout.unit}."
            )
        if heading.names_total(cell) and cell.lower() != "all":
            raise InputError(
                f"{layout.unit.title()} {number} ({cell}) looks like a total in the middle of the table. Remove it."
            )
    if len(cells) > 1 and len({cell for _, cell in cells}) == 1:
        raise InputError(
            f"Every value is {cells[0][1]}. If the numbers have decimal commas, separate the columns with semicolons."
        )
    if words:
        if len(words) < len(cells):
            layout.notes.append(
                f"{layout.unit.title()} {words[0][0]} ({words[0][1][:30]}) "
                "is not a number, so every value is taken as a label."
            )
        return [cell for _, cell in cells]
    mark = decimal_mark(cells, separator)
    values = []
    for number, cell in cells:
        checkpoint()
        if (value := to_number(cell, mark)) is None:
            raise InputError(
                f"The value in {layout.unit} {number}, {cell}, has a different decimal mark from the others."
            )
        values.append(value)
    return values
