"""Finds the table inside a sheet: which way it runs, its headings, and its first and last row."""

import re
from dataclasses import dataclass, field
from itertools import chain, islice

from engine.errors import InputError
from engine.limits import MAX_TABLE_ROWS
from engine.reading.headings import counts_rows, names_cumulative, names_total, names_values, names_weights
from engine.reading.numbers import is_failed, is_missing, is_number, to_number
from engine.reading.sheets import Row, Sheet

_SPARE_ROWS = 50


@dataclass
class Layout:
    headings: list[str]
    body: list[Row]
    total: Row | None
    unit: str
    """What a row of the body is called in the user's file: a row, or a column if it runs across."""
    notes: list[str] = field(default_factory=list)

    def column(self, index: int) -> list[str]:
        return [row.cells[index] for row in self.body]


def _filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell]


def _is_aside(row: Row) -> bool:
    """A title, a comment or a footnote."""
    filled = _filled(row)
    return filled[0].startswith("# ") or (len(filled) == 1 and not is_number(filled[0]))


def _is_spoilt_number(cell: str) -> bool:
    return is_missing(cell) or is_failed(cell) or bool(re.match(r"[-+]?\d*[.,]\d", cell))


def _is_heading(row: Row) -> bool:
    named = any(names_weights(cell) or names_cumulative(cell) for cell in row.cells)
    return named and len(row.cells) > 1 and not any(map(is_number, row.cells))


def sums_to_whole(cells: list[str]) -> bool:
    numbers = [to_number(cell, "," if "," in cell else ".") for cell in cells]
    total = sum(number for number in numbers if number is not None)
    fractional = any(number is not None and number.denominator > 1 for number in numbers)
    return all(number is not None and number >= 0 for number in numbers) and (
        total == 100 or (fractional and 0.989 < total < 1.011)
    )


def _runs_across(rows: list[Row]) -> bool:
    rows = [row for row in rows[:_SPARE_ROWS] if not _is_aside(row)]
    if not 2 <= len(rows) <= 4 or any(
        map(_is_heading, rows[:1] if len(rows) > 2 or len(rows[0].cells) < 3 else [])
    ):
        return False
    lines = [_filled(row) for row in rows]
    width = min(map(len, lines))
    if any(
        names_weights(line[0]) and all(is_number(cell) or is_missing(cell) for cell in line[1:])
        for line in lines
    ) and (width > 2 or any(names_values(line[0]) and not names_weights(line[-1]) for line in lines[:1])):
        return True
    across = any(sums_to_whole([cell for cell in line if is_number(cell)]) for line in lines)
    down = any(sums_to_whole([line[i] for line in lines]) for i in range(width))
    return across if across != down else len(rows) == 2 and width > 2


def _transposed(rows: list[Row]) -> list[Row]:
    lines = [row.cells for row in rows if not _is_aside(row)]
    width = max(map(len, lines))
    columns = [Row(i + 1, [line[i] if i < len(line) else "" for line in lines]) for i in range(width)]
    return [column for column in columns if any(column.cells)]


def _heading_index(rows: list[Row]) -> int | None:
    named = [
        i
        for i, row in enumerate(rows[:_SPARE_ROWS])
        if _is_heading(row) and len(_filled(row)) > (row.cells[0] != "")
    ]
    first_data = next(
        (i for i, row in enumerate(rows) if not _is_aside(row) and any(map(is_number, row.cells))), 0
    )
    if named and (
        named[0] < first_data
        or not all(len(row.cells) == len(rows[named[0]].cells) for row in rows[: named[0]])
        or named[0] < 4
    ):
        return max(i for i in named if i <= max(named[0], first_data))
    cells = rows[first_data].cells
    if cells[0] == "" and cells[1:2] == ["0"] and counts_rows(cells[1:]) and rows[-1].cells[0]:
        return first_data  # pandas numbers columns that have no names
    wordy = [
        i
        for i, row in enumerate(rows[:first_data])
        if not _is_aside(row) and not any(map(_is_spoilt_number, _filled(row)))
    ]
    return wordy[-1] if wordy else None


def find_layout(sheet: Sheet) -> Layout:
    rows = list(islice(sheet.rows(), MAX_TABLE_ROWS + _SPARE_ROWS))
    if len(rows) == MAX_TABLE_ROWS + _SPARE_ROWS:
        raise InputError(f"The table has more than {MAX_TABLE_ROWS:,} rows, the limit.")
    rows = [row for row in rows if not re.fullmatch(r"[-=:+|_ ]{3,}", "".join(row.cells))]  # ruled lines
    if all(len(_filled(row)) < 2 for row in rows):
        found = "only one column" if rows else "nothing"
        raise InputError(
            f"A table needs a column of values and a column of weights, but there is {found} here."
        )
    unit = "column" if _runs_across(rows) else "row"
    rows = _transposed(rows) if unit == "column" else rows
    at = _heading_index(rows)
    start = next(i for i, row in enumerate(rows) if not _is_aside(row)) if at is None else at + 1
    skipped, body = rows[: start if at is None else at], rows[start:]
    end = _end_of_body(body)
    body, after = [row for row in body[:end] if not row.cells[0].startswith("# ")], body[end:]
    total = after.pop(0) if after and not _is_aside(after[0]) else None
    if not body:
        raise InputError("The table has headings but no rows under them.")
    layout = _squared(rows[at].cells if at is not None else [], body, total, unit)
    if ignored := [row for row in (*skipped, *after) if not row.cells[0].startswith("#")]:
        layout.notes.append(
            "Not part of the table: "
            f"{', '.join(f'{unit} {row.number} ({_filled(row)[0][:30]})' for row in ignored[:5])}."
        )
    if at and not _is_heading(rows[at]) and not _is_aside(rows[at - 1]):
        layout.notes.append(f"The headings are from {unit} {rows[at].number} ({_filled(rows[at])[0][:30]}).")
    return layout


def _end_of_body(body: list[Row]) -> int:
    """A lone word straight after labels may be a label with no weight, so it stays in and is refused."""
    end = len(body)
    while end > 1 and _is_aside(body[end - 1]):
        end -= 1
    if end > 1 and any(names_total(cell) for cell in body[end - 1].cells):
        return end - 1
    if end > 1 and not body[end - 1].cells[0] and all(row.cells[0] for row in body[: end - 1]):
        return end - 1  # a total with no name, if the sum bears that out
    labelled = end > 0 and not all(map(is_number, _filled(body[end - 1])))
    adjoining = end < len(body) and body[end].number == body[end - 1].number + 1
    return (
        end + 1
        if labelled and adjoining and len(_filled(body[end])[0]) < 15 and ":" not in _filled(body[end])[0]
        else end
    )


def _squared(headings: list[str], body: list[Row], total: Row | None, unit: str) -> Layout:
    """Every row gets the same cells, without the columns that are empty throughout."""
    width = max(len(row.cells) for row in body)
    if len(headings) == width - 1 and all(len(row.cells) == width and row.cells[-1] for row in body):
        headings = ["", *headings]  # R's write.table gives the row names no heading
    for row in body if headings else ():
        if any(row.cells[len(headings) :]):
            raise InputError(
                f"{unit.title()} {row.number} has more cells than there are headings. If its numbers have decimal "
                "commas, separate the columns with semicolons."
            )
    width = max(width, len(headings))
    names, sums, *lines = (
        cells if len(cells) == width else cells + [""] * (width - len(cells))
        for cells in chain((headings, total.cells if total else []), (row.cells for row in body))
    )
    kept = [i for i in range(width) if any(cells[i] for cells in lines) or names_weights(names[i])]
    if len(kept) < width:
        names, sums, *lines = ([cells[i] for i in kept] for cells in (names, sums, *lines))
    rows = [
        row if cells is row.cells else Row(row.number, cells) for row, cells in zip(body, lines, strict=True)
    ]
    return Layout(list(names), rows, Row(total.number, sums) if total else None, unit)
