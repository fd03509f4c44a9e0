"""Picks the draws from among a file's columns, or asks the user to."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from itertools import groupby

import numpy as np

from engine.reading.headings import (
    ColumnChoiceError,
    column_names,
    find_column,
    is_index,
    names_counts,
    names_frequencies,
    names_summary,
    names_values,
    names_weights,
)
from engine.reading.layout import sums_to_whole
from engine.reading.samples.blocks import ROW_NAMES, SAVE, refusal
from engine.reading.samples.candidates import Candidate
from engine.reading.samples.vocabulary import Vocabulary

_GLIMPSE = 20  # values; as many as head() or a few summaries show
_MOST_VALUES = 100_000  # in a frequency table
_BY_PRODUCT = re.compile(
    r"[uv] ?_?\d?|us|unif\w*|cost|trials?|tries|attempts|rounds?|iter\w*|steps|compar\w*|seed|branch",
    re.IGNORECASE,
)


def named(found: list[Candidate], wanted: str, vocabulary: Vocabulary) -> Candidate:
    """The user's choice. The values of a frequency table still stand for their draws."""
    chosen = found[find_column(wanted, [candidate.name for candidate in found])]
    tables = (table for table in _with_tables(found, vocabulary, asked=True) if table.counts)
    return next((table for table in tables if table.at is chosen.at), chosen)


def choose(
    found: list[Candidate], every: Callable[[], list[Candidate]], vocabulary: Vocabulary
) -> Candidate | None:
    """`every` gives the columns that --column can name."""
    options = [c for c in _with_tables(found, vocabulary) if not c.is_index]
    if vocabulary.codes:
        options = [c for c in options if np.isfinite(vocabulary.draws(c.cells[:1000])).any()]
    if not options:
        return None
    largest = max(option.size for option in options)
    options = [c for c in options if c.size > min(_GLIMPSE, largest / 2)]
    options = [c for c in options if not _is_repeat(c, options)] if len(options) < 50 else options
    others = [c for c in options if not _BY_PRODUCT.fullmatch(c.name) and not names_summary(c.name)]
    for kept in (
        options,
        [c for c in options if c.name.lower() == "x"],
        [c for c in options if c.name and names_values(c.name)],
        others,
        [c for c in others if not c.name or len(c.at) == 1 or (c.cells != c.cells[0]).any()],
        [c for c in options if 10 * c.size > largest],
    ):
        if len(kept) == 1:
            if names_frequencies(kept[0].name):
                raise refusal(
                    kept[0].row, "starts a column of frequencies that has no column of values beside it"
                )
            if _are_bare_frequencies(kept[0], vocabulary):
                raise refusal(kept[0].row, "seems to hold frequencies, but not the values that they count")
            return kept[0]
    raise _ambiguous(options[:8], every())


def _are_bare_frequencies(column: Candidate, vocabulary: Vocabulary) -> bool:
    """As bincount and tabulate give them: a few whole numbers that fit the target only as counts of 0, 1, 2, …"""
    counts, rows = column.values, len(column.at)
    if (
        column.counts
        or not vocabulary.cdf
        or not 1 < rows < 100
        or not (counts >= 0).all()
        or (counts % 1).any()
    ):
        return False
    return (
        counts.sum() > 3 * max(rows, _GLIMPSE)
        and vocabulary.distance(counts, np.ones(rows)) > 0.4
        and any(
            vocabulary.distance(np.arange(first, first + rows, dtype=float), counts) * math.sqrt(counts.sum())
            < 2
            for first in (0.0, 1.0)
        )
    )


def _ambiguous(options: list[Candidate], columns: list[Candidate]) -> ColumnChoiceError:
    names = column_names([column.name for column in columns])
    by_start = {(id(c.block.sheet), int(c.at[0])): name for c, name in zip(columns, names, strict=True)}
    listed = [by_start.get((id(c.block.sheet), int(c.at[0])), c.name) for c in options]
    if len({option.row for option in options}) > 1:
        listed = [f"{name} (from row {option.row})" for name, option in zip(listed, options, strict=True)]
    message = f"It is ambiguous which column holds the draws: {' or '.join(listed)}. Name one with --column."
    return ColumnChoiceError(f"{message} {SAVE}", names)


def _is_repeat(candidate: Candidate, options: list[Candidate]) -> bool:
    """The same draws again, their first few, or their frequencies."""
    if candidate.counts:
        return any(not other.counts and other.size == candidate.size for other in options)
    position = next(i for i, other in enumerate(options) if other is candidate)
    return any(
        (len(other.at), -i) > (len(candidate.at), -position)
        and other.block is not candidate.block
        and np.allclose(other.values[: len(candidate.at)], candidate.values, rtol=1e-3, equal_nan=False)
        for i, other in enumerate(options)
    )


def _with_tables(found: list[Candidate], vocabulary: Vocabulary, asked: bool = False) -> list[Candidate]:
    """Among neighbouring columns of one length, values and their frequencies become one candidate."""
    result: list[Candidate] = []
    for _, alike in groupby(found, key=lambda c: (len(c.at), id(c.block) if len(c.block.names) > 1 else 0)):
        columns = list(alike)
        table = _frequency_table(columns, vocabulary, asked) if 1 < len(columns) < 10 else None
        result += [table] if table else columns
    return result


def _frequency_table(columns: list[Candidate], vocabulary: Vocabulary, asked: bool) -> Candidate | None:
    by_name = [i for i, c in enumerate(columns) if i and (names_frequencies(c.name) or names_counts(c.name))]
    by_name.sort(key=lambda i: bool((columns[i].values % 1).any()))
    at = by_name[0] if by_name else 2 if len(columns) > 2 and columns[0].name == ROW_NAMES else 1
    counts, before = columns[at], columns[:at]
    values = next((c for c in before if c.name != ROW_NAMES and names_values(c.name)), before[-1])
    weights = counts.values
    usable = len(weights) <= _MOST_VALUES and (weights >= 0).all() and 0 < weights.sum() < math.inf
    if (
        not usable
        or len(np.unique(values.cells)) < len(weights)
        or not _is_table(values, counts, vocabulary, asked)
    ):
        return None
    if not (weights % 1).any():
        return replace(values, counts=counts, is_index=False, part="")
    if asked:
        return None
    raise refusal(values.row, "starts a table of proportions, which does not say how many draws there were")


def _is_table(values: Candidate, counts: Candidate, vocabulary: Vocabulary, asked: bool) -> bool:
    """Of distinct values beside numbers that could be their weights."""
    weights = counts.values
    if (counts.block.counted and values.name != ROW_NAMES) or names_frequencies(counts.name):
        return True
    if counts.is_index or counts.name.lower() == "x" or ((weights % 1).any() and not sums_to_whole(weights)):
        return False
    if vocabulary.codes:
        labelled = [np.isfinite(vocabulary.draws(column.cells)).any() for column in (values, counts)]
        return labelled == [True, False]
    headed = names_weights(counts.name) and (names_values(values.name) or not values.is_index)
    headed = headed and not is_index(values.name)
    if counts.block.counted or (headed and len(weights) < 200 and not (values.values % 1).any()):
        return True
    return _is_likelier_as_table(values, counts, vocabulary, asked)


def _is_likelier_as_table(values: Candidate, counts: Candidate, vocabulary: Vocabulary, asked: bool) -> bool:
    """0 14, 1 72, 2 137 may be values and frequencies, or row numbers and draws. The target tells which."""
    weights, rows = counts.values, len(counts.at)
    if not vocabulary.cdf or not np.isfinite(values.values).all():
        return False
    if (
        not values.is_index
        and (values.values % 1).any()
        and not (np.diff(values.values) > 0).all()
        and rows > _GLIMPSE
    ):
        return False  # draws, and beside each what it cost
    as_draws, as_table = (
        vocabulary.distance(weights, np.ones(rows)),
        vocabulary.distance(values.values, weights),
    )
    # Times the root of its sample's size, a distance of 1.2 is reached 1 time in 10.
    draws_misfit, table_misfit = as_draws * math.sqrt(rows), as_table * math.sqrt(weights.sum())
    if as_table < 0.7 * as_draws and (
        draws_misfit > 1.2 or (table_misfit < 1.2 and weights.sum() > 2 * _GLIMPSE)
    ):
        return True
    if (
        rows < 30
        and draws_misfit > 1.2
        and as_draws > 0.6
        and weights.mean() > 5
        and not counts.name
        and not asked
    ):
        raise ColumnChoiceError(
            f"From row {values.row} on, it is ambiguous whether the second column holds draws or frequencies. "
            "For draws, give --column 2; for frequencies, head the columns x and freq.",
            ["1", "2"],
        )
    return False
