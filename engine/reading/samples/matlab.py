"""What MATLAB and Octave display: a name, perhaps a scale factor, and the columns a few at a time."""

import re

from engine.reading.samples.blocks import Block, Page, Recognised, Tokens, refusal, side_by_side

_NAME = re.compile(r"([A-Za-z]\w*) =\s*$")
_SCALE = re.compile(r"\s*1\.0+(e[-+]\d{1,3})\s+\*\s*$")
_BANNER = re.compile(r"\s*Columns? (\d{1,15})(?: (?:through|and) \d+)?:?\s*$")
_SIZE = re.compile(r"\s*\d+[×x]\d+ \w+ (array|matrix|row vector|column vector)\s*$")


def display(page: Page, start: int) -> Recognised | None:
    name = _NAME.match(page.line(start))
    if not (name or _SCALE.match(page.line(start)) or _BANNER.match(page.line(start))):
        return None
    tokens, exponent, at = Tokens(), "", start + bool(name)
    sections: list[list[range]] = [[]]
    columns = 0
    while True:
        line = page.line(at)
        cells = line.split()
        if banner := _BANNER.match(line):
            columns += len(sections[-1][0]) if sections[-1] else 0
            if int(banner[1]) != columns + 1:
                raise refusal(at + 1, f"starts at column {banner[1]}, but {columns:,} come before it")
            sections.append([])
        elif not any(sections) and (scale := _SCALE.match(line)):
            exponent = scale[1]
        elif cells and all(map(page.vocabulary.is_datum, cells)):
            sections[-1].append(tokens.add(at, cells))
        elif cells and not _SIZE.match(line):
            break
        at += 1
    filled = [section for section in sections if section]
    if not filled or (len(sections) == 1 and not exponent and len({*map(len, filled[0])}) > 1):
        return None
    form = f"a MATLAB display{f', times its scale factor 1{exponent}' if exponent else ''}"
    places = side_by_side(filled, start + 1)
    block = Block(form, tokens.sheet(), places, title=name[1] if name else "", down=True, exponent=exponent)
    return Recognised([block], at)
