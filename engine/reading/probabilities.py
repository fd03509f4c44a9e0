"""Reads a probability table: its values and their weights."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.errors import InputError
from engine.limits import MAX_TABLE_ROWS
from engine.reading.columns import NumberColumn, decimal_mark, loose_floats
from engine.reading.headings import ColumnChoiceError, column_names, find_column, names_total
from engine.reading.layout import TOO_MANY_ROWS, Layout, find_layout, sums_to_whole
from engine.reading.numbers import is_date, is_failed, is_missing, to_number
from engine.reading.sheets import Sheet, text_sheet
from engine.reading.sources import Text, read_source
from engine.reading.table_columns import LOOKED_AT, Columns


@dataclass(frozen=True)
class FoundTable:
    values: NumberColumn | list[str]
    weights: NumberColumn
    columns: list[str]
    chosen: tuple[str, str]
    """The columns taken for the values and for the weights."""
    notes: tuple[str, ...]
    guessed: str | None
    """The code page, if it was a guess that matters to the labels."""


def read_table(
    source: Path | str, values: str | None = None, weights: str | None = None, encoding: str | None = None
) -> FoundTable:
    """From a file, or from pasted text. A column is named by its heading or its number."""

    def interpret(content: Text | Sheet) -> FoundTable:
        if isinstance(content, Sheet):
            return _interpret(content, values, weights, None)
        return _interpret(text_sheet(content.text, most=TOO_MANY_ROWS), values, weights, content.guessed)

    return read_source(source, interpret, encoding)


def _interpret(sheet: Sheet, values: str | None, weights: str | None, guessed: str | None) -> FoundTable:
    layout = find_layout(sheet)
    if len(layout.body) > MAX_TABLE_ROWS:
        raise InputError(f"The table has {len(layout.body):,} rows; the limit is {MAX_TABLE_ROWS:,}.")
    names = column_names(layout.headings)
    try:
        value_at, weight_at = Columns(layout).choose(
            *(find_column(name, layout.headings) if name else None for name in (values, weights))
        )
        found_weights, found_values = _weights(layout, weight_at), _values(layout, value_at)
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
    if not guessed or isinstance(found_values, NumberColumn) or all(map(str.isascii, found_values)):
        guessed = None
    else:
        notes.append(
            f"The file is not UTF-8 and was read as {guessed}, a guess. If a label looks wrong, choose the encoding, "
            'as in table_file("…", encoding="cp1250").'
        )
    chosen = names[value_at], names[weight_at]
    return FoundTable(found_values, found_weights, names, chosen, tuple(notes), guessed)


def _weights(layout: Layout, at: int) -> NumberColumn:
    cells, separator = layout.column(at), layout.body.separator
    head = cells[:LOOKED_AT]
    shares = separator != "," and "," in "".join(head.tolist()) and sums_to_whole(loose_floats(head))
    mark = "," if shares else decimal_mark(cells, layout.body.numbers, separator)
    weights = NumberColumn(cells, mark)
    percent = np.strings.endswith(cells, "%")
    faulty = ~(weights.floats >= 0) | (percent.any() & ~percent & (weights.floats > 1))
    if faulty.any():
        row = int(np.argmax(faulty))
        raise InputError(f"The weight in {layout.place(row)} {_fault(str(cells[row]), weights.floats[row])}")
    if layout.total:
        stated, total = to_number(layout.total.cells[at], mark), float(weights.floats.sum())
        if stated is not None and not any(
            abs(float(stated) * scale - total) <= 0.02 * total for scale in (1, 100, 0.01)
        ):
            raise InputError(
                f"{layout.unit.title()} {layout.total.number} looks like "
                f"a total of {layout.total.cells[at]}, but the weights "
                f"sum to {total:.6g}. Correct it, remove it, or give it a value that is missing."
            )
    return weights


def _fault(cell: str, weight: float) -> str:
    if is_missing(cell):
        return f"is missing{f' ({cell})' if cell else ''}. Fill it in, with 0 if need be."
    if is_date(cell):
        return (
            f"is the date {cell}: a spreadsheet turns entries such as 1/5 or 1.5 into dates. Format the column as "
            "numbers, and type the weights again, a fraction as =1/5."
        )
    if weight > 1:
        return f"is {cell} with no % sign, but others have one. Write them all alike."
    return f"is {cell[:40]!r}, but it must be a number, not negative, written like the others."


def _values(layout: Layout, at: int) -> NumberColumn | list[str]:
    cells = layout.column(at)
    if len(cells) > 1 and cells[0] and (cells == cells[0]).all():
        raise InputError(
            f"Every value is {cells[0]}. If the numbers have decimal commas, separate the columns with semicolons."
        )
    if not np.isnan(loose_floats(cells[:LOOKED_AT])).any():
        values = NumberColumn(cells, decimal_mark(cells, layout.body.numbers, layout.body.separator))
        odd = np.flatnonzero(np.isnan(values.floats))
        if not len(odd):
            return values
        if not np.isnan(loose_floats(cells[odd])).any():
            raise InputError(
                f"The value in {layout.place(odd[0])}, {cells[odd[0]]}, has a different decimal mark from the others."
            )
    labels: list[str] = cells.tolist()
    all_words = all(label[:1].isalpha() for label in labels)
    words = range(len(labels)) if all_words else np.flatnonzero(np.isnan(loose_floats(cells))).tolist()
    only_gaps = len(words) < len(labels) and all(is_missing(labels[row]) for row in words)
    for row in words if only_gaps else _suspects(labels):
        label = labels[row]
        if not label or only_gaps:
            raise InputError(
                f"The value in {layout.place(row)} is missing. Fill it in, or remove the {layout.unit}."
            )
        if label[0] == "#" and not layout.body.separator and is_failed(label):
            raise InputError(f"The value in {layout.place(row)} is the error {label}. Correct it.")
        if names_total(label) and label.lower() != "all":
            raise InputError(
                f"{layout.place(row).title()} ({label}) looks like a total in the middle of the table. Remove it."
            )
    if len(words) < len(labels):
        layout.notes.append(
            f"{layout.place(words[0]).title()} ({labels[words[0]][:30]}) "
            "is not a number, so every value is taken as a label."
        )
    return labels


def _suspects(labels: list[str]) -> list[int]:
    """The few of a million that start as an empty cell, an error or a total does."""
    starts = {"", "tot", "sum", "sub", "som", "gra", "ges", "ins"}
    return [row for row, label in enumerate(labels) if label[:3].lower() in starts or label[0] in "#σΣ∑"]
