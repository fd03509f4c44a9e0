"""Rows of cells, held compactly, and the splitting of text into them."""

import csv
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from engine.arrays import TEXT, Array, Flags, Integers, Texts
from engine.cancellation import checkpoint
from engine.errors import InputError
from engine.limits import MAX_FILE_BYTES
from engine.reading.numbers import is_number

ALIGNED = "  "
"""The separator of columns lined up with runs of spaces."""

_SEPARATORS = ("\t", ";", ",", "|", ALIGNED, " ")
_SNIFFED_ROWS, _BATCH_ROWS, _BATCH_CHARACTERS = 60, 8192, 2**18
_INVISIBLE = " \t\u00a0\u200b\ufeff\u3000"
_RULING = "-=:+|_ ─━═┌┐└┘├┤┬┴┼╞╡╪╌"
_LINE = re.compile(r"[^\r\n]*+(?:\r{1,2}\n|\n|\r)|[^\r\n]+")


class Row(NamedTuple):
    number: int
    """As the user's editor or spreadsheet counts it."""
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank. They may differ in length, so a far cell costs only its own row."""

    cells: Texts
    """Row after row, and then an empty one, which the place −1 stands for."""
    starts: Integers
    widths: Integers
    numbers: Integers
    separator: str | None = None
    """None for a workbook."""
    name: str = ""

    def __len__(self) -> int:
        return len(self.starts)

    def __iter__(self) -> Iterator[Row]:
        return map(self.row, range(len(self)))

    def __getitem__(self, rows: slice | Array) -> "Sheet":
        return replace(self, starts=self.starts[rows], widths=self.widths[rows], numbers=self.numbers[rows])

    def row(self, index: int) -> Row:
        start = self.starts[index]
        return Row(int(self.numbers[index]), self.cells[start : start + self.widths[index]].tolist())

    def places(self, columns: Sequence[int] | Integers) -> Integers:
        """Where those columns' cells stand in `cells`, a row for each row."""
        wanted = np.asarray(columns, dtype=np.int64)
        return np.where(wanted < self.widths[:, None], self.starts[:, None] + wanted, -1)

    def column(self, index: int) -> Texts:
        return self.cells_at(self.places([index])[:, 0])

    def cells_at(self, places: Integers) -> Texts:
        """Evenly spaced cells, as in most columns, need no copy."""
        step = int(places[1] - places[0]) if places.ndim == 1 and len(places) > 100 else 0
        even = step > 0 and places[0] >= 0 and (np.diff(places) == step).all()
        return self.cells[places[0] : places[-1] + 1 : step] if even else self.cells[places]

    def count_in_rows(self, flags: Flags) -> Integers:
        """Given a flag for each of `cells`."""
        totals = np.concatenate(([0], np.cumsum(flags)))
        return totals[self.starts + self.widths] - totals[self.starts]

    def filled_cells(self) -> tuple[Integers, Integers, Integers]:
        """The place, the row and the column of each."""
        rows = np.repeat(np.arange(len(self)), self.widths)
        columns = np.arange(len(rows)) - (np.cumsum(self.widths) - self.widths)[rows]
        places = self.starts[rows] + columns
        filled = self.cells.astype(bool)[places]
        return places[filled], rows[filled], columns[filled]

    def filled_columns(self) -> Integers:
        """How many rows have something in each column."""
        return np.bincount(self.filled_cells()[2], minlength=self.widths.max(initial=0))

    def number_at(self, places: Integers | int) -> Integers:
        return self.numbers[self.starts.searchsorted(places, side="right") - 1]

    def without_rulings(self) -> "Sheet":
        """Lines of dashes, as under the headings of a printed table."""
        if not (np.strings.lstrip(self[:_SNIFFED_ROWS].column(0), _RULING) == "").any():
            return self
        ruled = self.count_in_rows(np.strings.lstrip(self.cells, _RULING) != "") == 0
        ruled[ruled] = [len("".join(row.cells)) > 2 for row in self[ruled]]
        return self[~ruled]


Cells = tuple[Texts, Integers]
"""The cells of some rows, one after another, and how many each row has."""


def sheet_of(rows: Iterable[list[str]], numbers: Sequence[int] | None = None) -> Sheet:
    """`numbers` are the rows' own, if they do not count from 1."""
    return _joined(_in_batches(iter(rows)), numbers)


def _in_batches(rows: Iterator[list[str]]) -> Iterator[Cells]:
    while batch := list(islice(rows, _BATCH_ROWS)):
        cells = np.array([*chain.from_iterable(batch)], dtype=TEXT)
        yield np.strings.strip(cells, _INVISIBLE), np.fromiter(map(len, batch), np.int64, len(batch))


def _joined(batches: Iterable[Cells], numbers: Sequence[int] | None, most: float = math.inf) -> Sheet:
    parts, widths, filled = [], [np.zeros(0, dtype=np.int64)], [np.zeros(0, dtype=bool)]
    for cells, sizes in batches:
        checkpoint()
        totals = np.append(0, np.cumsum(cells.astype(bool)))
        parts.append(cells)
        widths.append(sizes)
        filled.append(np.diff(totals[np.cumsum(sizes)], prepend=0) > 0)
        if (most := most - filled[-1].sum()) <= 0:
            break
    sizes = np.concatenate(widths)
    sheet = Sheet(
        np.concatenate([*parts, np.array([""], dtype=TEXT)]),
        np.cumsum(sizes) - sizes,
        sizes,
        np.arange(1, len(sizes) + 1) if numbers is None else _as_array(numbers[: len(sizes)]),
    )
    return sheet[np.concatenate(filled)]


def _as_array(numbers: Sequence[int]) -> Integers:
    if isinstance(numbers, range):
        return np.arange(numbers.start, numbers.stop)
    return np.array(numbers, dtype=np.int64)


def text_sheet(
    text: str, separator: str | None = None, numbers: Sequence[int] | None = None, most: float = math.inf
) -> Sheet:
    """Reading stops soon after `most` rows that are not empty."""
    if declared := re.match(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', text, re.IGNORECASE):
        text, separator = text[declared.end() :], declared[1]
    separator = separator or likely_separator(text)
    return replace(_joined(_split_cells(text, separator), numbers, most), separator=separator)


def _split_cells(text: str, separator: str) -> Iterator[Cells]:
    """Many rows at a stroke for as long as the text is plain, and by the csv module from there on."""
    start = 0
    while start < len(text) and separator in "\t;,|":
        end = text.find("\n", start + _BATCH_CHARACTERS) + 1 or len(text)
        part = text[start:end].replace("\r\n", "\n").removesuffix("\n")
        data = np.frombuffer(f"\n{part}\n".encode(), dtype=np.uint8)
        is_break = (data == ord(separator)) | (data == ord("\n"))
        breaks, quotes = np.flatnonzero(is_break), np.flatnonzero(data == ord('"'))
        # Quotes may be dropped where each pair encloses one whole cell.
        cell_of = breaks.searchsorted(quotes)
        whole_cells = is_break[quotes[::2] - 1].all() and is_break[quotes[1::2] + 1].all()
        if "\r" in part or not whole_cells or not np.array_equal(cell_of[::2], cell_of[1::2]):
            break
        cells = np.array(part.replace('"', "").replace("\n", separator).split(separator), dtype=TEXT)
        padded = any(space in part for space in _INVISIBLE.replace(separator, ""))
        yield (
            np.strings.strip(cells, _INVISIBLE) if padded else cells,
            np.diff(np.flatnonzero(data[breaks] == ord("\n"))),
        )
        start = end
    yield from _in_batches(split_rows(text[start:], separator))


def plain_lines(text: str) -> list[str]:
    """Without their line ends. Unlike str.splitlines, this counts lines as an editor does."""
    return (re.sub(r"\r{1,2}\n|\r", "\n", text) if "\r" in text else text).split("\n")


def lines_of(text: str) -> Iterator[str]:
    """With their line ends, a batch at a time."""

    def batches() -> Iterator[list[str]]:
        start = 0
        while start < len(text):
            end = text.find("\n", start + _BATCH_CHARACTERS) + 1 or len(text)
            yield _LINE.findall(text, start, end)
            start = end

    return chain.from_iterable(batches())


def split_rows(text: str, separator: str) -> Iterator[list[str]]:
    lines = lines_of(text)
    if separator == ALIGNED:
        lines = (re.sub(r" {2,}", "\t", line.strip()) for line in lines)
    elif separator == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    csv.field_size_limit(MAX_FILE_BYTES)
    try:
        reader = csv.reader(
            lines, delimiter="\t" if separator == ALIGNED else separator, skipinitialspace=True
        )
    except ValueError:
        raise InputError(
            f"The first line names {separator!r} as the separator, which cannot be one."
        ) from None
    try:
        yield from reader
    except csv.Error as error:
        raise InputError(f"Row {reader.line_num} cannot be split into cells: {error}.") from error


def likely_separator(text: str, is_datum: Callable[[str], bool] = is_number) -> str:
    head = text[:20_000]
    if len(head) < len(text) and head.count("\n") < 3:  # long lines: look at the start of each
        head = "\n".join(line[:2000].rstrip() for line in islice(lines_of(text), _SNIFFED_ROWS))
    return max(_SEPARATORS, key=lambda candidate: _plausibility(head, candidate, is_datum))


def _plausibility(text: str, separator: str, is_datum: Callable[[str], bool]) -> tuple[float, int]:
    """How regular and how numeric the rows are when split this way."""
    tidy = ([cell.strip(_INVISIBLE) for cell in cells] for cells in split_rows(text, separator))
    rows = list(islice(filter(any, tidy), _SNIFFED_ROWS))
    numeric = [cells for cells in rows if any(map(is_datum, cells))]
    if not rows or max(map(len, rows)) < 2:
        return (0.6 * len(numeric) / max(len(rows), 1), 0)
    width, _ = Counter(map(len, numeric or rows)).most_common(1)[0]
    regular = sum(len(cells) == width > 1 for cells in rows) / len(rows)
    filled = [cell for cells in numeric for cell in cells if cell]
    share = sum(map(is_datum, filled)) / len(filled) if filled else 0
    # Cutting "red 0,25" or "red;0,25" at its comma leaves a tell-tale first half.
    torn = separator == "," and all(re.search(r"[\s;]0$", cells[0]) for cells in numeric)
    return ((regular + share) / 2 - 0.3 * torn + 0.2 * (separator in "\t;") * regular, 1)
