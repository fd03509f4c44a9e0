"""Draws with words around them, as cat, paste, print and f-strings put them."""

import re
from collections import defaultdict

import numpy as np

from engine.reading.headings import names_counts, names_summary
from engine.reading.samples.blocks import PROMPT, ROW_NAMES, Block, Page, Recognised, Tokens, refusal

_SENTENCE = re.compile(r'\s*(\[1\] ")?(?=[^\W\d]|\d+\)|\d+\w* [^\W\d])')
_RUN_ON = re.compile(r"[,;]\s+|\s+|;|,(?=[^ ]*[,.])")
_LEAST_LINES, _LEAST_RUN = 2, 4


def labelled_run(page: Page, start: int) -> Recognised | None:
    """Samples: 2 4 3 …, which may go on over further lines."""
    split = _label_and_run(page, page.line(start))
    if not split:
        return None
    label, cells = split
    if any(
        _shape(near[0]) == _shape(label)
        for at in (start - 1, start + 1)
        if (near := _label_and_run(page, page.line(at)))
    ):
        return None  # a row of a table
    tokens, at = Tokens(), start + 1
    places = [*tokens.add(start, [label, *cells])[1:]]
    while (more := _cells(page, page.line(at))) and all(map(page.vocabulary.is_datum, more)):
        if len(more) == 1 and len(page.line(at - 1)) > 200:
            break  # a line that long was not wrapped
        places += tokens.add(at, more)
        at += 1
    title = label.removeprefix('[1] "').strip(" :=")
    return Recognised(
        [Block("a run of values after a label", tokens.sheet(), np.array(places), title=title)], at
    )


def _cells(page: Page, text: str) -> list[str]:
    if page.vocabulary.codes:
        text = text.rstrip().removesuffix('"') if text.count('"') == 1 else text
        listed = [cell.strip() for cell in text.split(",")]
        return listed if listed[0] in page.vocabulary.codes else page.vocabulary.tokens(text)
    return [cell for cell in _RUN_ON.split(text.strip(' \t,"')) if cell]


def _label_and_run(page: Page, line: str) -> tuple[str, list[str]] | None:
    if not _SENTENCE.match(line):
        return None
    end = max(line.rfind(":", 0, 200), line.rfind("=", 0, 200)) + 1
    if not end and not page.vocabulary.codes and (words := re.match(r'(\[1\] ")?(?:[^\W\d]+ +){1,12}', line)):
        end = words.end() if line.count(" ") > 20 else 0
    label = line[:end].strip()
    if not end or page.vocabulary.is_datum(label.split()[0] if label else ""):
        return None
    cells = _cells(page, line[end:])
    known = sum(map(page.vocabulary.is_datum, cells[:50]))
    return (label, cells) if known >= max(_LEAST_RUN, 0.8 * len(cells[:50])) else None


def _shape(line: str) -> str:
    return " ".join(re.sub(r"\d+", "", line).split())


def labelled_lines(page: Page, indices: list[int]) -> tuple[list[Block], list[int]]:
    """Lines such as `Draw 7: x = 4`, grouped by their words; and the indices of those lines."""
    datum = page.vocabulary.datum
    groups: dict[str, list[int]] = defaultdict(list)
    for at in indices:
        line = page.lines[at]
        opening = _SENTENCE.match(line) if ":" in line or "=" in line or line.startswith("[1]") else None
        if opening and line.strip() not in page.vocabulary.codes:
            groups[_shape(datum.sub(PROMPT, line[opening.end() :]))].append(at)
    repeated = {
        shape: lines for shape, lines in groups.items() if len(lines) >= _LEAST_LINES and PROMPT in shape
    }
    for shape, lines in repeated.items():
        opening_words = shape[: shape.rindex(PROMPT)].strip()
        for other in groups.keys() - repeated.keys():
            if other.startswith(opening_words) and lines[0] < groups[other][0] < lines[-1]:
                raise refusal(
                    groups[other][0] + 1, "begins like the rows around it, but does not go on like them"
                )
    blocks = []
    for shape, lines in repeated.items():
        tokens, words = Tokens(), shape.split(PROMPT)[:-1]
        places = []
        for at in lines:
            skipped = 3 if page.lines[at].startswith("[1]") else 0
            cells = datum.findall(page.lines[at], skipped)
            if len(cells) != len(words):
                raise refusal(at + 1, "does not read like the rows around it")
            places.append(tokens.add(at, [page.lines[at][:skipped], *cells])[1:])
        names = [
            (re.findall(r"[^\W\d]\w*", before) or [f"value {i}"])[-1] for i, before in enumerate(words, 1)
        ]
        if words[0].endswith("[") and len(names) > 1:  # x[7] = 4
            names[:2] = ROW_NAMES, names[0]
        if len(lines) > 20 or not names_summary(words[-1]) or names_counts(names[-1]):
            blocks.append(
                Block("lines with words around the values", tokens.sheet(), np.array(places), names)
            )
    return blocks, [at for lines in repeated.values() for at in lines]
