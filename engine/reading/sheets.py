"""A file or pasted text as rows of cells."""

import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TypeVar

from engine.cancellation import checkpoint
from engine.errors import InputError
from engine.limits import MAX_FILE_BYTES
from engine.reading.decoding import decode, read_bytes, require_size
from engine.reading.numbers import is_number

Found = TypeVar("Found")

ALIGNED = "  "
"""The separator of columns lined up with runs of spaces."""

_SEPARATORS = ("\t", ";", ",", "|", ALIGNED, " ")
_SNIFFED_ROWS = 60
_INVISIBLE = " \t\u00a0\u200b\ufeff\u3000"


class Row(NamedTuple):
    number: int
    """As the user's editor or spreadsheet counts it."""
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    rows: Callable[[], Iterator[Row]]
    """The rows that are not blank, read afresh on each call."""
    separator: str | None = None
    name: str = ""
    code_page: str | None = None
    text: str = ""


def read_file(path: Path, interpret: Callable[[Sheet], Found]) -> Found:
    """What `interpret` makes of the file, or of the first sheet of a workbook that it can read."""
    data = read_bytes(path)
    errors = []
    try:
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            sheets = _workbook_sheets(data)
        else:
            sheets = [text_sheet(*decode(data))]
    except InputError as error:
        sheets, errors = [], [error]
    for sheet in sheets:
        try:
            return interpret(sheet)
        except InputError as error:
            errors.append(error)
            if (
                sum(any(map(is_number, row.cells)) for row in islice(sheet.rows(), 50)) > 1
                if sheet.name
                else True
            ):
                errors = [error]  # this sheet holds data, so a later one must not be taken for it
                break
    first = errors[0] if errors else InputError("The workbook is empty.")
    first.message = f"{path.name}: {first.message}"
    raise first


def text_sheet(text: str, code_page: str | None = None, separator: str | None = None) -> Sheet:
    if declared := re.match(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', text, re.IGNORECASE):
        text, separator = text[declared.end() :], declared[1]
    chosen = separator or max(_SEPARATORS, key=lambda candidate: _plausibility(text[:20_000], candidate))
    return Sheet(lambda: _text_rows(text, chosen), chosen, code_page=code_page, text=text)


def _text_rows(text: str, separator: str) -> Iterator[Row]:
    lines: Iterator[str] = (found[0] for found in re.finditer(r"[^\r\n]*(?:\r+\n|\n|\r)|[^\r\n]+", text))
    if separator == ALIGNED:
        lines = (re.sub(r" {2,}", "\t", line.strip()) for line in lines)
    elif separator == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    csv.field_size_limit(MAX_FILE_BYTES)
    reader = csv.reader(lines, delimiter="\t" if separator == ALIGNED else separator, skipinitialspace=True)
    try:
        for cells in reader:
            if not reader.line_num % 2048:
                checkpoint()
            cells = [cell.strip(_INVISIBLE) for cell in cells]
            if any(cells):
                yield Row(reader.line_num, cells)
    except csv.Error as error:
        raise InputError(f"Row {reader.line_num} cannot be split into cells: {error}.") from error


def _plausibility(text: str, separator: str) -> tuple[float, int]:
    """How regular and how numeric the rows are when split this way."""
    rows = [row.cells for row in islice(_text_rows(text, separator), _SNIFFED_ROWS)]
    numeric = [cells for cells in rows if any(map(is_number, cells))]
    if not rows or max(map(len, rows)) < 2:
        return (0.6 * len(numeric) / max(len(rows), 1), 0)
    width, _ = Counter(map(len, numeric or rows)).most_common(1)[0]
    regular = sum(len(cells) == width > 1 for cells in rows) / len(rows)
    filled = [cell for cells in numeric for cell in cells if cell]
    share = sum(map(is_number, filled)) / len(filled) if filled else 0
    # Cutting "red 0,25" or "red;0,25" at its comma leaves a tell-tale first half.
    torn = separator == "," and all(re.search(r"[\s;]0$", cells[0]) for cells in numeric)
    return ((regular + share) / 2 - 0.3 * torn + 0.2 * (separator in "\t;") * regular, 1)


def _workbook_sheets(data: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    try:
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                require_size(sum(entry.file_size for entry in archive.infolist()), "Unpacked, the workbook")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names
        }
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail in any of the library's ways
        raise InputError(
            f"The workbook is damaged or protected ({error}). Save it again, or as CSV."
        ) from error

    def sheet(name: str) -> Sheet:
        def rows() -> Iterator[Row]:
            for number, values in enumerate(grids[name], 1):
                checkpoint()
                if any(cells := [_cell_text(value) for value in values]):
                    yield Row(number, cells)

        return Sheet(rows, name=name if len(grids) > 1 else "")

    return [sheet(name) for name, grid in grids.items() if grid]


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"  # a spreadsheet's own precision, so that its 0.1 + 0.2 is 0.3
    return str(value).strip(_INVISIBLE)
