"""Reads the output of a student's program: one column of a table, or simply a run of numbers."""

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.reading.headings import (
    ColumnChoiceError,
    column_names,
    counts_rows,
    find_column,
    is_index,
    names_values,
)
from engine.reading.numbers import decimal_mark, is_failed, is_missing, is_number, to_number
from engine.reading.sheets import ALIGNED, Row, Sheet, read_file, text_sheet

Cell = tuple[int, str]

_LOOKED_AT = 200
_TRUTH = {"true": 1.0, "false": 0.0}
_PRINTED = re.compile(r"\A\s*(\[|c\(|array\()|^\s*\[1\]", re.MULTILINE)
_PRINTING = re.compile(r"^ *\[\d+\](?= +\S)|np\.\w+\(|\b(?:array|c)\(|dtype=\w+|[\[\](),]", re.MULTILINE)


@dataclass(frozen=True)
class FoundSample:
    x: Floats
    """For labels, their codes; a label that the target lacks is −1."""
    notes: tuple[str, ...] = ()
    stranger: str | None = None
    """The first label that the target lacks."""


def read_sample(
    source: Path | str, column: str | None = None, labels: Sequence[str] | None = None
) -> FoundSample:
    """From a file, or from pasted text."""

    def interpret(sheet: Sheet) -> FoundSample:
        return _Reader(sheet, labels).read(column)

    return read_file(source, interpret) if isinstance(source, Path) else interpret(text_sheet(source))


class _Reader:
    def __init__(self, sheet: Sheet, labels: Sequence[str] | None) -> None:
        self._codes = {label.strip(): code for code, label in enumerate(labels or ())}
        self._codes = {f"'{label}": code for code, label in enumerate(labels or ())} | self._codes
        self._notes = [f"Read from sheet {sheet.name}."] if sheet.name else []
        self._printed = bool(_PRINTED.search(sheet.text[:2000])) and not any(
            "[" in label for label in self._codes
        )
        if self._printed:  # what R or Python prints for a vector
            text = _PRINTING.sub(" ", sheet.text)
            sheet = text_sheet(text.replace("'", '"') if labels else text, separator=" ")
        elif sheet.text and self._is_one_column(sheet):
            sheet = text_sheet(sheet.text, separator="\t")
        self._sheet = sheet
        self._spaced = sheet.separator in (" ", ALIGNED)

    def _is_datum(self, cell: str) -> bool:
        return cell in self._codes if self._codes else is_number(cell) or cell.lower() in _TRUTH

    def _is_one_column(self, sheet: Sheet) -> bool:
        """Lines such as 0,53 or `dark red` are one cell each, though a separator would split them."""
        lines = [
            row.cells[0] for row in islice(text_sheet(sheet.text[:20_000], separator="\t").rows(), _LOOKED_AT)
        ][:-1]
        data = lines[next((i for i, line in enumerate(lines) if self._is_datum(line)), len(lines)) :]
        if not data or sheet.separator == "\t" or not all(map(self._is_datum, data)):
            return False
        if self._codes or sheet.separator != ",":
            return bool(self._codes)
        headed = len(data) < len(lines) and "," in lines[-len(data) - 1]
        return not headed and not counts_rows([line.partition(",")[0] for line in data])

    def read(self, column: str | None) -> FoundSample:
        head = [row for row in islice(self._sheet.rows(), _LOOKED_AT) if not row.cells[0].startswith("# ")]
        start = next((i for i, row in enumerate(head) if self._holds_data(row)), None)
        if start is None:
            raise InputError(
                "There are no draws in it: "
                + ("none of the target's labels occurs." if self._codes else "no row holds numbers.")
            )
        if not self._codes and self._is_pandas_heading(head[start:]):
            start += 1
        before, body = head[:start], head[start:]
        self._note_passed_over(before)
        width = max(len(row.cells) for row in body)
        headings = next((row.cells for row in before[::-1][:1] if len(row.cells) in (width, width - 1)), [])
        headings = [""] * (width - len(headings)) + headings
        rows = (
            row
            for row in self._sheet.rows()
            if row.number >= body[0].number and not row.cells[0].startswith("# ")
        )
        spaced = self._spaced and width > 2 and not any(headings)
        if column is None and (
            self._printed or spaced or (len(body) == 1 and not before) or (len(body) == 1 and width > 10)
        ):
            return self._convert((row.number, cell) for row in rows for cell in row.cells if cell)
        at = self._choose(headings, body) if column is None else find_column(column, headings)
        if width > 1:
            self._notes.append(f"Read column {column_names(headings)[at]}.")
        above = before[-1] if before else body[0]
        return self._convert(self._column(self._noting_gaps(rows, above.number), at, headings))

    def _note_passed_over(self, before: list[Row]) -> None:
        """One row above the draws is their heading. Any more may be spoilt draws."""
        lines = {row.number: " ".join(row.cells).strip() for row in before}
        if len(lines) > 1 or any(re.search(r"\d[.,]\d", line) for line in lines.values()):
            listed = ", ".join(f"row {number} ({line[:30]})" for number, line in list(lines.items())[-3:])
            self._notes.append(f"The draws start below {listed}.")

    def _noting_gaps(self, rows: Iterator[Row], previous: int) -> Iterator[Row]:
        """In a single column, pandas writes NaN as a blank row."""
        for row in rows:
            yield row
            if row.number > previous + 1:
                self._notes.append(f"Rows with no draw were passed over, the first being row {previous + 1}.")
                yield from rows
            previous = row.number

    def _holds_data(self, row: Row) -> bool:
        """A title such as `Exercise 3` has a number in it, but more words than the rows below."""
        filled = [cell for cell in row.cells if cell]
        telling = filled[:1] if self._spaced else filled
        return all(map(is_failed, telling)) or any(map(self._is_datum, filled if self._codes else telling))

    @staticmethod
    def _is_pandas_heading(rows: list[Row]) -> bool:
        cells = rows[0].cells
        return len(rows) > 1 and cells[:2] == ["", "0"] and bool(rows[1].cells[0])

    def _choose(self, headings: list[str], body: list[Row]) -> int:
        columns = [
            [row.cells[i] for row in body if i < len(row.cells) and row.cells[i]]
            for i in range(len(headings))
        ]
        options = [
            i for i, cells in enumerate(columns) if any(map(self._is_datum, cells)) or headings[i] == "x"
        ]
        if len(options) > 1:
            options = [
                i
                for i in options
                if not (
                    counts_rows(columns[i][:-1] or columns[i]) and (len(body) > 4 or is_index(headings[i]))
                )
            ] or options
        for kept in (
            options,
            [i for i in options if headings[i].lower() == "x"],
            [i for i in options if names_values(headings[i])],
        ):
            if len(kept) == 1:
                return kept[0]
        names = column_names(headings)
        message = (
            "It is ambiguous which column holds the draws: "
            f"{' or '.join(names[i] for i in options[:8])}. Name one with --column."
        )
        raise ColumnChoiceError(message, names)

    @staticmethod
    def _column(rows: Iterable[Row], at: int, headings: list[str]) -> Iterator[Cell]:
        verdict = headings.index("accepted") if "accepted" in headings and headings[at] == "x" else None
        for number, cells in rows:
            if any(cells[len(headings) :]):
                raise InputError(f"Row {number} has more cells than the rows above it.")
            if verdict is None or cells[verdict:][:1] != ["0"]:
                yield number, cells[at] if at < len(cells) else ""

    def _convert(self, cells: Iterator[Cell]) -> FoundSample:
        first = list(islice(cells, 5000))
        mark = "." if self._codes else decimal_mark(first, self._sheet.separator)
        x, stranger = array("d"), None
        for number, cell in chain(first, cells):
            if self._codes and (cell or cell in self._codes):
                x.append(self._codes.get(cell, -1))
                stranger = stranger or (cell if x[-1] < 0 else None)
                continue
            try:
                value = float(cell) if mark == "." else float(cell.replace(".", "!").replace(",", "."))
            except ValueError:
                exact = to_number(cell, mark)
                value = _TRUTH.get(cell.lower(), np.nan) if exact is None else float(exact)
            if value - value != 0:
                fault = (
                    f"is missing{f' ({cell})' if cell else ''}"
                    if is_missing(cell)
                    else f"is {cell[:40]!r}, not a finite number"
                )
                raise InputError(f"The draw in row {number} {fault}. Correct it or remove the row.")
            x.append(value)
        if not x:
            raise InputError("There are no draws in it.")
        return FoundSample(np.frombuffer(x), tuple(self._notes), stranger)
