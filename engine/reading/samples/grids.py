"""Draws in rows and columns: delimited text, printed tables and the sheets of workbooks."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from engine.arrays import Flags, Integers
from engine.errors import InputError
from engine.limits import MAX_WORKBOOK_CELLS
from engine.reading.headings import counts_rows, names_summary, names_total
from engine.reading.numbers import is_failed, is_number
from engine.reading.samples.blocks import ROW_NAMES, WORKSHEET, Block, refusal
from engine.reading.samples.vocabulary import Vocabulary
from engine.reading.sheets import ALIGNED, Row, Sheet, likely_separator, sheet_of, split_rows, text_sheet

_LOOKED_AT, _MOST_ASIDES, _SIDE_COLUMN = 200, 2000, 20
_FORMS = {",": "a CSV table", ";": "a CSV table", "\t": "a table with tabs", None: WORKSHEET}
_KEYED = re.compile(r"\s*(?:-?[\d.]+|True|False): |$")
_COLUMN_TYPE = re.compile(r"<\w+>")


def sheet_of_lines(lines: Sequence[str], first: int, vocabulary: Vocabulary) -> Sheet:
    """`first` is the number of the first line."""
    text = "\n".join(lines)
    numbers = range(first, first + len(lines) + 1)
    if all(map(_KEYED.match, lines[len(lines) // 2 :][:2])):
        text = re.sub(r"(?m)(?<=[\de]): ", "  ", text)  # 7: 4
    separator = likely_separator(text, vocabulary.is_datum)
    if _is_one_column(lines, separator, vocabulary):
        separator = "\t"
    elif vocabulary.codes and separator in (" ", ALIGNED):
        return replace(sheet_of(map(vocabulary.tokens, lines), numbers), separator=" ")
    elif separator == ALIGNED and _has_narrow_gaps(text):
        separator = " "
    return text_sheet(text, separator, numbers)


def _has_narrow_gaps(text: str) -> bool:
    """In a printed table, the widest value or heading of a column has a single space before it."""
    heading, first = [*islice(filter(any, split_rows(text, ALIGNED)), 2), [], []][:2]
    return len(heading) < len(first) - 1 or bool(re.search(r"[\deE] -?[\dTF]", text))


def _is_one_column(lines: Sequence[str], separator: str, vocabulary: Vocabulary) -> bool:
    """Lines such as 0,53 or `dark red` are one cell each, though a separator would split them."""
    head = [line.strip().strip('"') for line in islice(filter(str.strip, lines), _LOOKED_AT)]
    if vocabulary.codes:
        return separator != "\t" and 2 * sum(line in vocabulary.codes for line in head) >= len(head)
    data = [line for line in head if is_number(line)]
    if separator != "," or 2 * len(data) < len(head) or vocabulary.is_whole():
        return False
    above = head[: head.index(data[0])]
    if above and re.search(r",\S", above[-1]):
        return False
    firsts = [line.partition(",")[0] for line in data]
    if not all(
        "," in line and first.isdecimal() and len(first) < 16
        for line, first in zip(data, firsts, strict=True)
    ):
        return True
    whole = np.array([*map(int, firsts)])
    dense = len(set(firsts)) == len(firsts) and np.ptp(whole) < 3 * len(whole)
    return not (counts_rows(firsts) or (len(whole) > 7 and (dense or (np.diff(whole) > 0).all())))


def _describe(row: Row) -> str:
    return f"row {row.number} ({' '.join(row.filled[:9])[:30]})"


class Grid:
    def __init__(self, sheet: Sheet, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        sheet = sheet.without_rulings()
        firsts = sheet.column(0)
        comments = np.strings.startswith(firsts, "#")
        comments[comments] = [not vocabulary.is_datum(cell) for cell in firsts[comments].tolist()]
        self._comments, self._sheet = sheet[comments], sheet[~comments]
        self._places, self._rows, self._columns = self._sheet.filled_cells()
        self._numbers = vocabulary.numbers(sheet.cells)
        self._data = ~np.isnan(self._numbers[self._places])
        odd = sheet.cells[self._places[~self._data]].tolist()
        self._data[~self._data] = [cell in vocabulary.codes or is_failed(cell) for cell in odd]
        self._heights = np.bincount(self._columns[self._data], minlength=self._sheet.widths.max(initial=0))
        self._main = 2 * self._heights >= self._heights.max(initial=0)
        self._notes: list[str] = []

    def _in_rows(self, cells: Flags) -> Integers:
        return np.bincount(self._rows[cells], minlength=len(self._sheet))

    def block(self) -> Block | None:
        if not self._data.any():
            return None
        in_main = self._main[self._columns]
        data, words = self._in_rows(in_main & self._data), self._in_rows(in_main & ~self._data)
        start, end = self._first_row(data, words), self._end(data, words)
        if start >= end:
            return None
        kept = np.zeros(len(self._sheet), dtype=bool)
        kept[start:end] = (data + words)[start:end] > 0
        heading = self._heading(start)
        if heading and heading.number == self._sheet.numbers[start]:
            kept[start] = False
        for at in np.flatnonzero(kept & (data == 0))[:_MOST_ASIDES]:
            kept[at] = (
                not heading or self._sheet.row(at).cells != heading.cells
            )  # a file that was appended to
        if not kept.any():
            return None
        self._note_passed_over(start, end, heading)
        return self._body(kept, heading)

    def _is_summary(self, index: int, either_side: bool) -> bool:
        """Whether a word such as "mean" stands among the row's data or right beside them."""
        row = self._sheet.row(index)
        main = np.flatnonzero(self._main)
        near = [cell for cell in row.cells[max(0, main[0] - 3) : main[-1] + 1 + either_side][:50] if cell]
        if len(self._sheet) < 4 and len(near) > 2 and all(map(self._vocabulary.is_datum, near[1:])):
            return False  # a table that runs across
        if either_side and (beyond := row.cells[main[-1] + 2 : main[-1] + 3]) and is_number(beyond[0]):
            near = [
                cell for cell in row.cells[: main[-1] + 1][-50:] if cell
            ]  # that word belongs to a side note
        words = [cell for cell in near if not self._vocabulary.is_datum(cell)]
        wordy_throughout = len(self._sheet) > 20 and (self._sheet.cells == (words or ["\0"])[0]).sum() > 10
        percentile = len(near) > 1 and bool(re.fullmatch(r"\d\d?%", near[0]))
        named = names_summary(" ".join(words)) or any(map(names_total, words))
        return percentile or (named and not wordy_throughout)

    def _first_row(self, data: Integers, words: Integers) -> int:
        likely = np.flatnonzero(
            (data > 0) & ((words == 0) | (bool(self._vocabulary.codes) & (data >= words)))
        )
        first = next((at for at in likely[:_MOST_ASIDES] if not self._is_summary(at, False)), len(data))
        return int(first)

    def _end(self, data: Integers, words: Integers) -> int:
        """A lone word straight under the draws may be a spoilt one, so it stays in and is refused."""
        end = len(data)
        while end > max(0, len(data) - _MOST_ASIDES):
            row = self._sheet.row(end - 1)
            text = " ".join(row.filled[:50])
            apart = end == 1 or row.number > self._sheet.numbers[end - 2] + 1 or not data[end - 2]
            prose = (
                text[0].isalpha()
                and " " in text
                and (not data[end - 1] or words[end - 1] > data[end - 1] - 2)
            )
            prose = prose and not (self._vocabulary.codes and not re.search(r"[\d:=]", text))
            remark = words[end - 1] and (
                apart or prose or (text.endswith((":", ".", "!")) and text[0].isalpha())
            )
            if data[end - 1] + words[end - 1] and not remark and not self._is_summary(end - 1, True):
                break
            end -= 1
        return end

    def _heading(self, start: int) -> Row | None:
        first = self._sheet.row(start)
        if self._is_numbered_heading(first, start):
            return first
        above = [
            row
            for row in self._sheet[max(0, start - 2) : start]
            if not all(map(_COLUMN_TYPE.fullmatch, row.filled))
        ]
        if not above:
            comments = self._comments[self._comments.numbers == first.number - 1]
            above = [
                Row(row.number, [cell for cell in (row.cells[0].lstrip("# "), *row.cells[1:]) if cell])
                for row in comments
            ]
        if not above:
            return None
        main = np.flatnonzero(self._main)
        cells, width = above[-1].cells, len(first.cells)
        if len(cells) == 1 < width - 1 and len(above) == 2 and len(above[0].cells) == width - 1:
            return above[0]  # pandas prints the name of the index on a line of its own
        if self._sheet.separator is None:
            named = sum(bool(cell) for i, cell in enumerate(cells) if self._main[i])
            return above[-1] if named >= max(1, len(main) - 1) and (named > 1 or len(main) < 3) else None
        fits = len(cells) in (width, width - 1) or (len(cells) > width and self._sheet.separator in ",;\t")
        return above[-1] if fits else None

    def _is_numbered_heading(self, first: Row, start: int) -> bool:
        """pandas heads columns that have no names 0, 1, 2, …"""
        if start + 1 == len(self._sheet) or (start and self._sheet.row(start - 1).number == first.number - 1):
            return False
        second, numbers = self._sheet.row(start + 1), first.cells[not first.cells[0] :]
        if numbers[:1] != ["0"] or not counts_rows(numbers):
            return False
        if len(first.cells) == len(second.cells) - 1 or (not first.cells[0] and second.cells[0]):
            return True
        below = self._sheet[start + 1 :].column(len(first.cells) - 1)
        if len(numbers) == 2 and counts_rows(
            [first.cells[0], *self._sheet[start + 1 : start + 9].column(0).tolist()]
        ):
            return False
        if len(below) > 2 and (len(numbers) > 3 or not np.strings.isdigit(below).any()):
            return True
        cdf = self._vocabulary.cdf
        impossible = (
            cdf and not np.ptp(cdf(np.array([-1e-9, 0.0]))) and len(below) > 20 and not (below == "0").any()
        )
        if len(below) % 50 == 0 or (impossible and self._vocabulary.is_whole()):
            self._notes.append(f"The 0 in row {first.number} was taken for the heading that pandas writes.")
            return True
        return False

    def _note_passed_over(self, start: int, end: int, heading: Row | None) -> None:
        """One row above the draws is their heading or their title. Any more may be spoilt draws."""
        above = list(self._sheet[max(0, start - 3) : start])
        plain = [row for row in above if not all(map(_COLUMN_TYPE.fullmatch, row.filled))]
        if len(plain) > 1 or any(re.search(r"\d[.,]\d", " ".join(row.cells[:9])) for row in plain):
            self._notes.append(f"The draws start below {', '.join(map(_describe, plain))}.")
        if below := list(self._sheet[end : end + 3]):
            self._notes.append(f"The draws end above {', '.join(map(_describe, below))}.")

    def _body(self, kept: Flags, heading: Row | None) -> Block:
        body, separator = self._sheet[kept], self._sheet.separator
        form = _FORMS.get(separator, "a printed table")
        inside = kept[self._rows]
        filled = np.bincount(self._columns[inside], minlength=len(self._main))
        ragged = (
            separator
            and not heading
            and np.median(body.widths) > 5
            and len(set(body.widths[:-1].tolist())) > 1
        )
        if ragged and not (np.diff(self._vocabulary.numbers(body.column(0))) == 1).all():
            return Block("a run of values", body, self._places[inside], notes=self._notes)
        used = (self._main & (filled > 0)) | (filled >= min(_SIDE_COLUMN, len(body) / 2))
        self._account_for_strays(inside & ~used[self._columns], used)
        columns = np.flatnonzero(used)
        if len(columns) * len(body) > max(MAX_WORKBOOK_CELLS, 2 * len(self._places)):
            raise InputError(f"The rows differ too much in length to be a table of {len(columns):,} columns.")
        cells = heading.cells if heading else []
        if heading and separator and len(cells) == np.median(body.widths) - 1:
            cells = [ROW_NAMES, *cells]  # R and pandas give the row names no heading
        names = [cells[i] if i < len(cells) else "" for i in columns.tolist()]
        if separator and heading and len(names) > 1 and not names[0]:
            names[0] = ROW_NAMES
        gaps = np.flatnonzero(
            np.diff(body.numbers, prepend=heading.number if heading else body.numbers[0]) > 1
        )
        if len(columns) == 1 and 0 < len(gaps) < len(body) - 1 + (len(body) < 3):
            first_gap = (body.numbers[gaps[0] - 1] if gaps[0] else heading.number if heading else 0) + 1
            self._notes.append(f"Rows with no draw were passed over, the first being row {first_gap}.")
        form = "a column of values" if len(columns) == 1 and separator else form
        return Block(form, body, body.places(columns), names, notes=self._notes, numbers=self._numbers)

    def _account_for_strays(self, strays: Flags, used: Flags) -> None:
        """A number that follows a row's draws with no gap and no word between may be part of them."""
        if not strays.any():
            return
        numbers = self._sheet.numbers[self._rows]
        joined = strays & self._data & np.append(False, used)[self._columns]
        if self._sheet.separator and joined.any():
            raise refusal(int(numbers[joined][0]), "has more cells than the other rows")
        first = int(np.argmax(strays))
        cell = str(self._sheet.cells[self._places[first]])
        self._notes.append(
            f"Cells beside the draws were passed over, the first in row {numbers[first]} ({cell[:30]})."
        )
