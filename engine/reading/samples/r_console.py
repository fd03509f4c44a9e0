"""What R prints: vectors, lists, matrices, and vectors with names, which include tables."""

import re
from collections import defaultdict
from itertools import chain

import numpy as np

from engine.reading.headings import names_summary, names_total
from engine.reading.numbers import is_number
from engine.reading.samples.blocks import PROMPT, Block, Page, Recognised, Tokens, refusal, side_by_side

_VECTOR = re.compile(r"\s*\[(\d{1,15})\]\s+(?=[^\s=:,<])")
_ELEMENT = re.compile(r"(?:\[\[\d+\]\]|\$`[^`]*`|\$([\w.]+))+\s*$")
LEVELS = re.compile(r"(\d+ )?Levels: ")
_MATRIX_ROW, _MATRIX_HEADING = re.compile(r"\s*\[\d+,\]\s"), re.compile(r"(?:\s*+\[,\d+\])++\s*$")
_FEW = 3  # results of one length; any more were printed by a loop


def vectors(page: Page, start: int) -> Recognised | None:
    """One vector, those that a loop printed, or the elements of a list."""
    tokens, form, title, at = Tokens(), "a printed R vector", "", start
    found: list[tuple[str, list[int]]] = []
    printed = 0
    while True:
        line = page.line(at)
        if element := _ELEMENT.match(line):
            form, title = "a printed R list", element[1] or ""
        elif index := _VECTOR.match(line):
            cells = page.vocabulary.tokens(line[index.end() :])
            pasted = line[index.end()] == '"' and not any(map(page.vocabulary.is_datum, cells))
            pasted = pasted and (not page.vocabulary.codes or bool(page.vocabulary.datum.search(cells[0])))
            if index[1] == "1":
                if pasted and len(cells) == 1:
                    break  # a sentence
                found.append((title, []))
                printed = 0
            elif not found or int(index[1]) != printed + 1:
                raise refusal(at + 1, f"starts at element {index[1]}, but {printed:,} come before it")
            printed += len(cells)
            found[-1][1].extend(
                _pasted(page, tokens, at, [index[1], *cells])
                if pasted
                else tokens.add(at, [index[1], *cells])[1:]
            )
        elif found and LEVELS.match(line):
            form = "a printed R factor"
            while page.line(at + 1).strip() and not page.line(at + 1).lstrip().startswith(("[", PROMPT)):
                if len(page.line(at)) < 60:
                    break  # too short to have been wrapped
                at += 1
        elif line.strip() or at == start:
            break
        at += 1
    if not found:
        return None
    alike = defaultdict(list)
    for name, places in found:
        alike[name, len(places)].append(places)
    sheet = tokens.sheet()
    blocks = [
        Block(form, sheet, np.array(part), title=name)
        for (name, length), rows in alike.items()
        for part in ([rows] if length == 1 or len(rows) > _FEW else rows)
    ]
    return Recognised(blocks, at)


def _pasted(page: Page, tokens: Tokens, at: int, cells: list[str]) -> list[int]:
    """paste("x =", x) ends each sentence with its draw."""
    numbers = [page.vocabulary.datum.findall(sentence) or [sentence] for sentence in cells[1:]]
    first = tokens.add(at, [cells[0], *chain.from_iterable(numbers)])[0]
    if max(map(len, numbers)) > 2:
        raise refusal(at + 1, "holds sentences with several numbers in each")
    return (first + np.cumsum([*map(len, numbers)])).tolist()


def matrix(page: Page, start: int) -> Recognised | None:
    tokens, at = Tokens(), start
    sections: list[list[range]] = []
    names: list[str] = []
    row_names: list[str] = []
    while _starts_section(page, at) and not (sections and page.line(at).split()[0] in ("[,1]", names[0])):
        headings, row_names = page.vocabulary.tokens(page.line(at)), []
        rows: list[range] = []
        numbered = bool(_MATRIX_ROW.match(page.line(at + 1)))
        while True:
            at += 1
            cells = page.vocabulary.tokens(page.line(at))
            fits = len(cells) == len(headings) + 1 and all(map(page.vocabulary.is_datum, cells[1:]))
            if not (_MATRIX_ROW.match(page.line(at)) if numbered else fits and not cells[0].startswith("[")):
                break
            if len(cells) != len(headings) + 1 or (numbered and cells[0] != f"[{len(rows) + 1},]"):
                raise refusal(at + 1, "does not continue the matrix above it")
            rows.append(tokens.add(at, cells)[1:])
            row_names.append(cells[0])
        if not rows:
            return None
        sections.append(rows)
        names += headings
    if not sections:
        return None
    places, form = side_by_side(sections, start + 1), "a printed R matrix"
    if not row_names[0].startswith("[") and len(row_names) < len(names):
        return Recognised([Block(form, tokens.sheet(), places.T, row_names)], at)
    names = [] if names[0] == "[,1]" else names
    return Recognised([Block(form, tokens.sheet(), places, names, down=True)], at)


def _starts_section(page: Page, at: int) -> bool:
    line = page.line(at)
    named = line[:1] == " " and line.strip() and page.line(at + 1).lstrip().startswith("[1,]")
    return bool(named or _MATRIX_HEADING.match(line))


def named_vector(page: Page, start: int) -> Recognised | None:
    """A row of names over a row of values, again and again, in columns of one width."""
    vocabulary, tokens, at = page.vocabulary, Tokens(), start
    names: list[str] = []
    pairs: list[tuple[int, int]] = []
    width = 0
    while (above := _names_over_values(page, at)) and (
        not width or (len(above) <= width and not len(names) % width)
    ):
        if not width and _is_row_of(page, start - 1, len(above)):
            return None
        if not names and names_summary(" ".join(above)) and not any(map(vocabulary.is_datum, above)):
            return Recognised([], at + 2)
        if names and (names[0] in above or is_number(above[0]) > is_number(names[0])):
            return None  # rows of draws that happen to line up
        width = width or len(above)
        names += above
        pairs += zip(
            tokens.add(at, above), tokens.add(at + 1, vocabulary.tokens(page.line(at + 1))), strict=True
        )
        at += 2
    if not names or (_is_row_of(page, at, width) and not page.line(start).endswith("  ")):
        return None
    if all(name.endswith("%") for name in names):
        return Recognised([], at)  # quantiles
    if len(names) > 1 and names_total(names[-1]) and names[-1] not in vocabulary.codes:
        names, pairs = names[:-1], pairs[:-1]
    block = Block("a printed R vector with names", tokens.sheet(), np.array(pairs))
    if all(map(vocabulary.is_datum, names)):
        steps = np.diff(vocabulary.numbers(block.cells), axis=0)
        ordered = not (steps[:, 0] <= 0).any() or (steps[:, 1] <= 0).all() or (steps[:, 1] >= 0).all()
        if len(set(names)) < len(names) or not ordered:
            return None
        if (
            len(names) < 30 or (steps[:, 0] != 1).any() or names[0] != "1"
        ):  # or else the names number the draws
            block.form, block.counted = "a printed R table", True
    return Recognised([block], at)


def _is_row_of(page: Page, at: int, count: int) -> bool:
    cells = page.vocabulary.tokens(page.line(at))
    return len(cells) == count and all(map(page.vocabulary.is_datum, cells))


def _names_over_values(page: Page, at: int) -> list[str]:
    """R ends both rows with a space. Where an editor has removed it, two columns are too few to be sure of."""
    above, below = page.line(at).rstrip(), page.line(at + 1).rstrip()
    if len(above) != len(below) or PROMPT in above or not 0 < len(above) < 10_000:
        return []
    values = page.vocabulary.tokens(below)
    width, left_over = divmod(len(below) + 1, len(values) or 1)
    sure = page.line(at).endswith(" ") or (len(values) > 2 and (above[0] == " " or "  " in above + below))
    if left_over or not sure or not all(map(page.vocabulary.is_datum, values)):
        return []
    cells = [f"{row} "[i : i + width] for row in (above, below) for i in range(0, len(row), width)]
    if any(cell[-1] != " " or cell[-2] == " " or re.search(r"\d +-?\d", cell) for cell in cells):
        return []
    return [cell.strip() for cell in cells[: len(values)]]
