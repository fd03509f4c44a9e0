"""Reads the output of a student's program.

A recogniser for each form turns its stretch of the file into blocks of cells. The blocks' columns are sorted into
row numbers, frequencies and possible draws, and one is chosen. What nothing accounts for is refused.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.limits import MAX_COUNTED_DRAWS
from engine.reading.columns import decimal_mark, floats_of
from engine.reading.numbers import is_missing
from engine.reading.samples.blocks import SAVE, Block, refusal
from engine.reading.samples.candidates import Candidate, candidates
from engine.reading.samples.choice import choose, named
from engine.reading.samples.grids import Grid
from engine.reading.samples.preview import Line, preview
from engine.reading.samples.transcript import Transcript
from engine.reading.samples.vocabulary import Vocabulary, with_truth
from engine.reading.sheets import Sheet
from engine.reading.sources import Text, read_source

_ENOUGH = 51  # draws; a smaller result beside one that is cut short is not what the user meant


@dataclass(frozen=True)
class FoundSample:
    x: Floats
    """For labels, their codes; a label that the target lacks is −1."""
    notes: tuple[str, ...] = ()
    stranger: str | None = None
    """The first label that the target lacks."""
    read_as: str = ""
    counted: bool = False
    """Whether a frequency table stands for the draws, so that their order is unknown."""
    preview: Callable[[], list[Line]] = list


def read_sample(
    source: Path | str,
    column: str | None = None,
    labels: Sequence[str] | None = None,
    cdf: Callable[[Floats], Floats] | None = None,
) -> FoundSample:
    """From a file, or from pasted text. The target's `cdf` settles what the form alone leaves open."""
    vocabulary = Vocabulary(labels, cdf)

    def interpret(content: Text | Sheet) -> FoundSample:
        if isinstance(content, Sheet):
            block = Grid(content, vocabulary).block()
            return _sample(content, [block] if block else [], [], column, vocabulary)
        transcript = Transcript(content.text, vocabulary)
        return _sample(content.text, transcript.blocks(), transcript.omissions, column, vocabulary)

    return read_source(source, interpret, words=labels or ())


def _sample(
    source: str | Sheet, blocks: list[Block], omissions: list[int], column: str | None, vocabulary: Vocabulary
) -> FoundSample:
    def is_cut(block: Block) -> bool:
        first, last = block.span
        return bool(np.ptp(np.searchsorted(omissions, [first - 1, last + 3])))

    def columns(apart: bool) -> list[Candidate]:
        return [found for block in whole for found in candidates(block, vocabulary, apart)]

    whole = [block for block in blocks if not (omissions and is_cut(block))]
    found = columns(column is not None)
    if omissions:
        lost = [block.at.size for block in blocks if is_cut(block)]
        if max((candidate.size for candidate in found), default=0) < max(_ENOUGH * bool(lost), *lost, 1):
            raise refusal(omissions[0], "shows that the output was cut short, so draws are missing")
    if column is not None and found:
        chosen: Candidate | None = named(found, column, vocabulary)
    else:
        chosen = choose(found, partial(columns, True), vocabulary)
    if not chosen:
        raise InputError(f"There are no draws in it: {_lack(source, vocabulary)}. {SAVE}")
    x, stranger = _draws(chosen, vocabulary)
    used = [part.block for part in (chosen, chosen.counts) if part]
    others = (other for other in found if not any(other.block.span == block.span for block in used))
    notes = chosen.block.notes + [
        f"Other results were passed over, the first in row {c.row}." for c in islice(others, 1)
    ]
    read_as = _description(source, chosen)
    return FoundSample(
        x, tuple(notes), stranger, read_as, bool(chosen.counts), partial(preview, source, chosen)
    )


def _lack(source: str | Sheet, vocabulary: Vocabulary) -> str:
    if vocabulary.codes:
        return "no row or column holds the target's labels"
    has_digits = isinstance(source, str) and any(digit in source for digit in "0123456789")
    return (
        "its numbers are only summaries, row numbers or parts of words"
        if has_digits
        else "no row holds numbers"
    )


def _description(source: str | Sheet, chosen: Candidate) -> str:
    first, last = chosen.block.span
    form = f"sheet {source.name}" if isinstance(source, Sheet) and source.name else chosen.block.form
    part = "a frequency table in" if chosen.counts else f"{chosen.part} of" if chosen.part else ""
    return f"{part} {form}, {f'row {first}' if first == last else f'rows {first} to {last}'}".lstrip()


def _draws(chosen: Candidate, vocabulary: Vocabulary) -> tuple[Floats, str | None]:
    block, cells, stranger = chosen.block, chosen.cells, None
    rows = block.sheet.number_at(np.where(chosen.at < 0, block.at.max(axis=1)[0], chosen.at))
    if (chosen.at < 0).any() and len(chosen.at) <= len(block.at):
        rows = block.sheet.number_at(block.at.max(axis=1))[: len(chosen.at)]
    if vocabulary.codes:
        x = vocabulary.draws(cells)
        strangers = np.isnan(x) & (cells != "")
        x[strangers], stranger = -1, next(iter(cells[strangers][:1].tolist()), None)
    else:
        mark = decimal_mark(cells, rows, block.sheet.separator)
        plain = mark == "." and not block.exponent and not (np.strings.find(cells, ",") >= 0).any()
        x = (
            chosen.values
            if plain
            else with_truth(floats_of(np.strings.add(cells, block.exponent), mark), cells)
        )
    if np.isnan(x).any():
        at = int(np.argmax(np.isnan(x)))
        raise InputError(f"The draw in row {rows[at]} {_fault(str(cells[at]))}")
    if chosen.counts:
        if chosen.size > MAX_COUNTED_DRAWS:
            raise InputError(
                f"The frequencies add up to {chosen.size:,.0f}; the limit is {MAX_COUNTED_DRAWS:,}."
            )
        counts = chosen.counts.values.astype(np.int64)
        x, stranger = np.repeat(x, counts), stranger if counts[x < 0].any() else None
    return np.ascontiguousarray(x), stranger


def _fault(cell: str) -> str:
    if is_missing(cell):
        return f"is missing{f' ({cell})' if cell else ''}. Correct it or remove the row."
    if cell.startswith(("#", "Err:")):
        return f"is {cell[:40]!r}, an error in the spreadsheet. Correct its formula."
    return f"is {cell[:40]!r}, not a finite number. Correct it or remove the row. {SAVE}"
