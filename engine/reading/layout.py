"""Finds the table inside a sheet: which way it runs, its headings, and its first and last row."""

import math
import re
from dataclasses import dataclass, field, replace

import numpy as np

from engine.arrays import TEXT, Floats, Integers, Texts
from engine.errors import InputError
from engine.limits import MAX_TABLE_ROWS
from engine.reading.columns import loose_floats
from engine.reading.headings import counts_rows, names_cumulative, names_total, names_values, names_weights
from engine.reading.numbers import is_date, is_failed, is_missing, is_number
from engine.reading.sheets import Row, Sheet

_SPARE_ROWS, _SEARCHED_ROWS, _MOST_CELLS = 50, 2000, 5 * 10**7
TOO_MANY_ROWS = MAX_TABLE_ROWS + _SPARE_ROWS


@dataclass
class Layout:
    headings: list[str]
    body: Sheet
    columns: Integers
    """Those of the body's that are not empty throughout: one for each heading."""
    total: Row | None
    unit: str
    """What a row of the body is called in the user's file: a row, or a column if it runs across."""
    notes: list[str] = field(default_factory=list)

    def column(self, index: int) -> Texts:
        return self.body.column(int(self.columns[index]))

    def place(self, row: int) -> str:
        return f"{self.unit} {self.body.numbers[row]}"


def _is_aside(row: Row) -> bool:
    """A title, a comment or a footnote."""
    filled = row.filled
    return filled[0].startswith("# ") or (len(filled) == 1 and not is_number(filled[0]))


def _is_spoilt_number(cell: str) -> bool:
    return is_missing(cell) or is_failed(cell) or is_date(cell) or bool(re.match(r"[-+]?\d*[.,]\d", cell))


def _is_heading(row: Row) -> bool:
    wordy = len(row.cells) > 1 and not any(map(is_number, row.filled))
    return wordy and any(names_weights(cell) or names_cumulative(cell) for cell in row.filled)


def sums_to_whole(numbers: Floats) -> bool:
    """To 100, or with some rounding to 1."""
    total = float(numbers.sum())
    return (
        math.isclose(total, 100, rel_tol=1e-13) or (0.989 < total < 1.011 and bool((numbers % 1).any()))
    ) and bool((numbers >= 0).all())


def _runs_across(sheet: Sheet) -> bool:
    rows = [row for row in sheet[:_SPARE_ROWS] if not _is_aside(row)]
    if not 2 <= len(rows) <= 4 or any(
        map(_is_heading, rows[:1] if len(rows) > 2 or len(rows[0].cells) < 3 else [])
    ):
        return False
    lines = [row.filled for row in rows]
    width = min(map(len, lines))
    if any(
        names_weights(line[0]) and all(is_number(cell) or is_missing(cell) for cell in line[1:])
        for line in lines
    ) and (width > 2 or any(names_values(line[0]) and not names_weights(line[-1]) for line in lines[:1])):
        return True
    numbers = [loose_floats(np.array(line, dtype=TEXT)) for line in lines]
    across = any(sums_to_whole(line[~np.isnan(line)]) for line in numbers)
    down = any(map(sums_to_whole, np.column_stack([line[:width] for line in numbers])))
    return across if across != down else len(rows) == 2 and width > 2


def _transposed(sheet: Sheet) -> Sheet:
    lines = sheet[np.array([not _is_aside(row) for row in sheet])]
    columns = np.flatnonzero(lines.filled_columns())
    return replace(
        sheet,
        cells=sheet.cells[np.append(lines.places(columns).T, -1)],
        starts=np.arange(len(columns)) * len(lines),
        widths=np.full(len(columns), len(lines)),
        numbers=columns + 1,
    )


def _heading_index(rows: list[Row], last: Row) -> int | None:
    named = [
        i
        for i, row in enumerate(rows[:_SPARE_ROWS])
        if _is_heading(row) and len(row.filled) > (row.cells[0] != "")
    ]
    first_data = next(
        (i for i, row in enumerate(rows) if not _is_aside(row) and any(map(is_number, row.filled))), 0
    )
    if named and (
        named[0] < first_data
        or not all(len(row.cells) == len(rows[named[0]].cells) for row in rows[: named[0]])
        or named[0] < 4
    ):
        return max(i for i in named if i <= max(named[0], first_data))
    cells = rows[first_data].cells
    if cells[0] == "" and cells[1:2] == ["0"] and counts_rows(cells[1:]) and last.cells[0]:
        return first_data  # pandas numbers columns that have no names
    wordy = [
        i
        for i, row in enumerate(rows[:first_data])
        if not _is_aside(row) and not any(map(_is_spoilt_number, row.filled))
    ]
    return wordy[-1] if wordy else None


def find_layout(sheet: Sheet) -> Layout:
    if len(sheet) >= TOO_MANY_ROWS:
        raise InputError(f"The table has more than {MAX_TABLE_ROWS:,} rows, the limit.")
    sheet = sheet.without_rulings()
    if not any(len(row.filled) > 1 for row in sheet[:_SEARCHED_ROWS]):
        found = "only one column" if len(sheet) else "nothing"
        raise InputError(
            f"A table needs a column of values and a column of weights, but there is {found} here."
        )
    unit = "column" if len(sheet) < _SEARCHED_ROWS and _runs_across(sheet) else "row"
    sheet = _transposed(sheet) if unit == "column" else sheet
    rows = list(sheet[:_SEARCHED_ROWS])
    at = _heading_index(rows, sheet.row(-1))
    start = (
        next((i for i, row in enumerate(rows) if not _is_aside(row)), len(sheet)) if at is None else at + 1
    )
    skipped, body = rows[: start if at is None else at], sheet[start:]
    end = _end_of_body(body)
    body, after = body[:end], list(body[end:][:_SEARCHED_ROWS])
    if (comments := np.strings.startswith(body.column(0), "# ")).any():
        body = body[~comments]
    total = after.pop(0) if after and not _is_aside(after[0]) else None
    if not len(body):
        raise InputError("The table has headings but no rows under them.")
    layout = _squared(rows[at].cells if at is not None else [], body, total, unit)
    if ignored := [row for row in (*skipped, *after) if not row.cells[0].startswith("#")]:
        layout.notes.append(
            "Not part of the table: "
            f"{', '.join(f'{unit} {row.number} ({row.filled[0][:30]})' for row in ignored[:5])}."
        )
    if at and not _is_heading(rows[at]) and not _is_aside(rows[at - 1]):
        layout.notes.append(f"The headings are from {unit} {rows[at].number} ({rows[at].filled[0][:30]}).")
    return layout


def _end_of_body(body: Sheet) -> int:
    """A lone word straight after labels may be a label with no weight, so it stays in and is refused."""
    end = len(body)
    if not end:
        return 0
    while end > max(1, len(body) - _SEARCHED_ROWS) and _is_aside(body.row(end - 1)):
        end -= 1
    last = body.row(end - 1)
    if end > 1 and any(map(names_total, last.filled)):
        return end - 1
    if end > 1 and not last.cells[0] and (body[: end - 1].column(0) != "").all():
        return end - 1  # a total with no name, if the sum bears that out
    if end == len(body) or all(map(is_number, last.filled)):
        return end
    following = body.row(end)
    word = following.filled[0]
    return end + (following.number == last.number + 1 and len(word) < 15 and ":" not in word)


def _squared(headings: list[str], body: Sheet, total: Row | None, unit: str) -> Layout:
    """Every row gets the same cells, without the columns that are empty throughout."""
    filled = body[:_SEARCHED_ROWS].filled_columns()
    full = filled.min() == min(len(body), _SEARCHED_ROWS) and (body.widths == len(filled)).all()
    filled = np.full(len(filled), len(body)) if full else body.filled_columns()
    if len(headings) == len(filled) - 1 and filled[-1] == len(body):
        headings = ["", *headings]  # R's write.table gives the row names no heading
    if headings and body.separator and filled[len(headings) :].any():
        number = next(
            row.number for row in body[body.widths > len(headings)] if any(row.cells[len(headings) :])
        )
        raise InputError(
            f"{unit.title()} {number} has more cells than there are headings. If its numbers have decimal "
            "commas, separate the columns with semicolons."
        )
    width = max(len(filled), len(headings))
    names, sums = (cells + [""] * (width - len(cells)) for cells in (headings, total.cells if total else []))
    kept = [
        i for i in range(width) if (i < len(filled) and filled[i]) or (names[i] and names_weights(names[i]))
    ]
    if len(kept) * min(len(body), _SEARCHED_ROWS) > _MOST_CELLS:
        raise InputError(f"The table is spread over {len(kept):,} columns. Keep only its values and weights.")
    total = total and Row(total.number, [sums[i] for i in kept])
    return Layout([names[i] for i in kept], body, np.array(kept), total, unit)
