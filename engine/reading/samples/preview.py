"""The start and the end of a file, with the cells that were taken marked."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from engine.reading.samples.candidates import Candidate
from engine.reading.sheets import Sheet, plain_lines

_HEAD, _TAIL, _CONTEXT, _WIDTH = 40, 6, 6, 400


class Line(NamedTuple):
    number: int
    text: str
    taken: list[tuple[int, int]]
    """Where each cell that was taken starts and ends in the text."""


def preview(source: str | Sheet, chosen: Candidate) -> list[Line]:
    places = np.concatenate([column.at for column in (chosen, chosen.counts) if column])
    sheet, (first, last) = chosen.block.sheet, chosen.block.span
    lines = plain_lines(source) if isinstance(source, str) else None
    count = len(lines) if lines else int(sheet.numbers[-1]) + _CONTEXT
    wanted = {
        *range(1, _CONTEXT),
        *range(first - _CONTEXT, first + _HEAD),
        *range(last - _TAIL, last + _CONTEXT),
    }
    numbers = sorted(number for number in wanted if 0 < number <= count)
    if lines:
        texts = {number: lines[number - 1][:_WIDTH] for number in numbers}
    else:
        assert isinstance(source, Sheet)
        rows = source[np.isin(source.numbers, numbers)]
        texts = {
            row.number: "".join(f"{cell:<10}  " for cell in row.cells[:40])[:_WIDTH].rstrip() for row in rows
        }
    taken = set(places[np.isin(sheet.number_at(places), numbers)].tolist())
    spans: dict[int, list[tuple[int, int]]] = defaultdict(list)
    shown = sheet[np.isin(sheet.numbers, [*texts])]
    for row, start in zip(shown, shown.starts.tolist(), strict=True):
        position = 0
        for place, cell in enumerate(row.cells[:_WIDTH], start):
            if (found := texts[row.number].find(cell, position)) >= 0:
                position = found + len(cell)
                spans[row.number] += [(found, position)] * (place in taken)
    return [Line(number, text, spans[number]) for number, text in texts.items()]
