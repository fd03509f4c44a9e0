"""Sorts the columns of each block into row numbers, remarks, frequencies and possible draws."""

import math
import re
from dataclasses import dataclass, field, replace

import numpy as np

from engine.arrays import Flags, Floats, Integers, Texts
from engine.reading.headings import column_names, is_index, names_summary, names_values
from engine.reading.samples.blocks import ROW_NAMES, WORKSHEET, Block, refusal
from engine.reading.samples.footers import unlabelled_summaries
from engine.reading.samples.vocabulary import Vocabulary

_NUMBERED = re.compile(r"(?:V|X|Var|col|column|value |Unnamed: |\.\.\.)? ?\d*", re.IGNORECASE)
_VERDICT = re.compile(r"(is_?)?accept(ed)?|ke(ep|pt)", re.IGNORECASE)
_INTERVAL = re.compile(r"(?!\d{4}-\d\d$)[\[(]?-?[\d.e+]+(, ?|-|–| to )-?[\d.e+]+[\])]?")
_NARROW = 20


@dataclass
class Candidate:
    block: Block
    name: str
    """Its heading, or else the block's title."""
    at: Integers
    part: str = ""
    """Which part of the block it is, in words."""
    is_index: bool = False
    counts: "Candidate | None" = None
    values: Floats = field(default_factory=lambda: np.empty(0))
    """Read loosely, with NaN for what is no number."""

    @property
    def cells(self) -> Texts:
        return self.block.sheet.cells_at(self.at)

    @property
    def row(self) -> int:
        return int(self.block.sheet.number_at(int(self.at[self.at >= 0][0]))) if self.at.max() >= 0 else 0

    @property
    def size(self) -> float:
        return float(np.nansum(self.counts.values)) if self.counts else len(self.at)


def candidates(block: Block, vocabulary: Vocabulary, apart: bool) -> list[Candidate]:
    """With `apart`, the user names a column, so every one is offered as it stands."""
    values = vocabulary.numbers(block.cells) if block.numbers is None else block.numbers[block.at]
    is_matrix = block.down
    if _runs_across(block, values):
        block, values = _transposed(block, values, vocabulary)
    if not block.at.size:
        return []
    block, values = _accepted_only(*_without_footers(block, values))
    if not block.at.size:
        return []
    indices = _indices(block, values)
    known = np.isfinite(np.vstack((values, vocabulary.draws(block.head)))).sum(axis=0) > 0
    if not apart and not known[0] and all(map(_INTERVAL.fullmatch, block.head[:3, 0].tolist())):
        raise refusal(block.span[0], "starts a table of counts in intervals, which does not give the draws")
    if len(values) == 1 and known.sum() > _NARROW and not known[known.argmax() :].all():
        end = known.argmax() + known[known.argmax() :].argmin()
        if not names_summary(" ".join(block.head[0, end : end + 5].tolist())):
            raise refusal(block.span[0], f"has {block.head[0, end][:40]!r} among its numbers")
        known[end:] = False
    kept = np.flatnonzero(~indices & known)
    numbered = len(kept) > 1 and all(_NUMBERED.fullmatch(block.names[i]) for i in kept.tolist())
    if numbered and not apart and _is_one_sample(block, kept, values, vocabulary, is_matrix):
        return [_pooled(block, kept, values)]
    names, found = column_names(block.names), []
    for i, name in enumerate(block.names):
        if not (apart or known[i] or name == "x" or len(names) == 1):
            continue  # remarks
        filled = np.flatnonzero(block.sheet.cells_at(block.at[:, i]).astype(bool))
        end = filled[-1] + 1 if len(filled) and len(block.at) - filled[-1] > 4 else None  # a shorter column
        if kept.tolist() == [i] and name.lower() != "x" and _NUMBERED.fullmatch(name):
            name = block.title or name
        part = f"column {names[i]}" if len(names) > 1 else ""
        found.append(
            Candidate(block, name, block.at[:end, i], part, bool(indices[i]), values=values[:end, i])
        )
    return found


def _pooled(block: Block, columns: Integers, values: Floats) -> Candidate:
    """A worksheet may have gaps anywhere. In text they are missing draws, unless the last row is short."""
    at = block.at[:, columns].ravel("F" if block.down else "C")
    pooled = values[:, columns].ravel("F" if block.down else "C")
    filled = block.sheet.cells[at] != ""
    kept = filled if block.form == WORKSHEET else slice(np.flatnonzero(filled)[-1] + 1)
    return Candidate(
        block, block.title, at[kept], "every cell" if len(block.at) > 1 else "", values=pooled[kept]
    )


def _runs_across(block: Block, values: Floats) -> bool:
    """A few long rows, each a variable; or values over their frequencies."""
    rows, columns = values.shape
    if not 1 < rows < 5 or columns < 3 or block.counted or block.at.min() < 0:
        return rows == 1 and columns > 2 and not any(block.names) and bool(np.isnan(values[0, 0]))
    named_rows = np.isnan(values[:, 0]).all() and np.isfinite(values[-1, 1:]).all()
    plain = all(map(_NUMBERED.fullmatch, block.names[1:]))
    rising = rows == 2 and ((np.diff(values[0]) > 0).all() or np.isnan(values[0]).all())
    return plain and bool(named_rows or rising or columns > _NARROW)


def _transposed(block: Block, values: Floats, vocabulary: Vocabulary) -> tuple[Block, Floats]:
    firsts = block.cells[:, 0].tolist()
    named = not any(map(vocabulary.is_datum, firsts)) or block.names[0] == ROW_NAMES
    names = firsts if named and not firsts[0].isdigit() else []
    return replace(block, at=block.at.T[named:], names=names, down=not block.down), values.T[named:]


def _without_footers(block: Block, values: Floats) -> tuple[Block, Floats]:
    rows = block.sheet.number_at(block.at.max(axis=1))
    for i in range(0 if block.down else min(values.shape[1], _NARROW))[::-1]:
        if found := unlabelled_summaries(block.sheet.cells[block.at[-_NARROW:, i]], values[:, i], rows):
            end = -len(found)
            note = f"In row {rows[end]} stands the {' and the '.join(found)} of the draws, not a draw."
            return replace(block, at=block.at[:end], notes=[*block.notes, note]), values[:end]
    if (
        values.shape[1] == 1
        and len(values) > _NARROW
        and values[0, 0] == len(values) - 1 > 2 * values[1:].max()
    ):
        note = f"In row {rows[0]} stands the number of draws, not a draw."
        return replace(block, at=block.at[1:], notes=[*block.notes, note]), values[1:]
    return block, values


def _accepted_only(block: Block, values: Floats) -> tuple[Block, Floats]:
    """A list of proposals stands for those that were accepted."""
    for i, name in enumerate(block.names[:_NARROW] if len(block.names) > 1 else ()):
        if _VERDICT.fullmatch(name) and np.isin(values[:, i], (0, 1)).all():
            rejected = values[:, i] == 0
        elif np.isnan(values[0, i]):
            rejected = np.strings.startswith(np.strings.lower(block.sheet.cells[block.at[:, i]]), "reject")
            if not rejected.any() or "accept" not in "".join(block.head[:, i].tolist()).lower():
                continue
        else:
            continue
        if values.shape[1] == 2 and _indices(block, values)[1 - i]:
            continue  # the verdicts are themselves the draws
        others = np.arange(values.shape[1]) != i
        names = [name for j, name in enumerate(block.names) if j != i]
        kept = np.ix_(~rejected, others)
        return replace(
            block, at=block.at[kept], names=names, form=f"the accepted rows of {block.form}"
        ), values[kept]
    return block, values


@np.errstate(all="ignore")
def _indices(block: Block, values: Floats) -> Flags:
    """The columns that number the rows."""
    rows, columns = values.shape
    found = np.array([name == ROW_NAMES for name in block.names])
    if columns == 1:
        return np.array(
            [
                is_index(block.names[0] or block.title or "x")
                and rows > 4
                and (np.diff(values, axis=0) == 1).all()
            ]
        )
    for i, name in enumerate(block.names[:_NARROW]):
        column = values[:, i]
        if (column % 1 != 0).any() or (name == "x" and rows < 50):
            continue
        steps = np.diff(column)
        headed = bool(name) and is_index(name)
        counting = (steps == 1).all() and (
            rows > 4 or headed or (i == 0 and rows > 1 and column[0] in (0, 1))
        )
        leading = i == 0 and rows > 7 and not (name and names_values(name) and not headed)
        distinct = (headed or leading) and len(np.unique(column)) == rows
        found[i] |= counting or (
            distinct and (headed or (steps > 0).all() or np.ptp(column) == rows - 1 > _NARROW)
        )
    return found if not found.all() else np.arange(columns) < columns - 1


@np.errstate(all="ignore")
def _is_one_sample(
    block: Block, columns: Integers, values: Floats, vocabulary: Vocabulary, is_matrix: bool
) -> bool:
    """Whether columns without names are one sample laid out in a block, rather than different things."""
    x = vocabulary.draws(block.cells[:, columns]) if vocabulary.codes else values[:, columns]
    rows, width = x.shape
    short_last_row = bool(block.at[-1, columns[-1]] < 0)
    if rows == 1:
        return True
    if np.isnan(x).all(axis=0).any() or (width == 2 and rows < 50 and not (short_last_row or is_matrix)):
        return False
    x = x[np.isfinite(x).all(axis=1)]
    if len(x) < 2:
        return True
    whole = x % 1 == 0
    if len(x) > 4 and whole.all(axis=0).any() and (~whole).all(axis=0).any() and width < 5:
        return False
    ranks = np.sort(x, axis=None).searchsorted(x, side="right") / x.size
    ordered = np.sort(ranks, axis=0)
    last_of_ties = np.vstack((ordered[1:] > ordered[:-1], np.ones(width, dtype=bool)))
    gap = np.abs(ordered - np.arange(1, len(x) + 1)[:, None] / len(x))[last_of_ties].max()
    if gap > math.sqrt(math.log(2 * width / 1e-5) / (2 * len(x))):  # by the DKW inequality, 1 time in 100,000
        return False
    centred = ranks - ranks.mean(axis=0)
    related = np.abs((centred[:, 1:] * centred[:, :-1]).mean(axis=0)) > 4.5 * centred.var() / math.sqrt(
        len(x)
    )
    return short_last_row or width > 4 or not related.any()
