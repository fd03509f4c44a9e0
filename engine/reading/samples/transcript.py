"""Walks through a text, and hands each stretch of it to the recogniser whose form it has."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise

from engine.cancellation import checkpoint
from engine.errors import InputError
from engine.reading.headings import names_summary
from engine.reading.samples import matlab, r_console
from engine.reading.samples.blocks import PROMPT, ROW_NAMES, SAVE, Block, Page, Recogniser
from engine.reading.samples.grids import Grid, sheet_of_lines
from engine.reading.samples.labelled import labelled_lines, labelled_run
from engine.reading.samples.literals import literal
from engine.reading.samples.vocabulary import Vocabulary
from engine.reading.sheets import plain_lines

RECOGNISERS: tuple[Recogniser, ...] = (
    r_console.matrix,
    r_console.vectors,
    matlab.display,
    literal,
    r_console.named_vector,
    labelled_run,
)

_MOST_RESULTS, _STRETCH, _FOOTER_LINES = 1000, 4096, 5
_NOTABLE = re.compile(r'[^-+0-9.,;eE"\t ]|\.\.|^\s*$|^\+ |---')
_CONSOLE_LIKE = re.compile(r"[\[{(:=>$#]|\.\.|  |^\W*$|^\+ | $|…|⋮")
_KNITTED = re.compile(r"(##|#>)( |$)")
_PROMPT = re.compile(r"(?:>{1,3}|In \[[\d ]+\]:|octave:\d+>|\$|(?:PS )?[A-Z]:\\[^>]*>|Browse\[\d+\]>)(?: |$)")
_CONTINUED = re.compile(r"(?:\+|\.\.\.| +\.\.\.:)(?: |$)")
_RESULT = re.compile(r"Out\[\d+\]:")
_PROMPT_AFTER_OUTPUT = re.compile(r"(?<=\d) ?>(?: .*)?$")
_WARNING = re.compile(r"Warning( messages?:| in |:)|\S*(:\d+: )?\w+Warning: |```|\[\d+ rows x \d+ columns\]")
_SERIES_FOOTER = re.compile(r"(?:Freq: \S+ )?(?:Name: (.{0,200}?), )?(?:Length: \d+, )?dtype: \S+\s*$")
_OMISSION = re.compile(
    r"\s*+(?:(?:\.{2,3}|…|⋮)\s*+)++$|\s*\[ ?reached .*omitted|\s*#.{0,12} [\d,]+ more rows?|.{0,9}output truncated"
)
_ELLIPSIS = re.compile(r"(?<![^\s,])(?:\.\.\.|…)(?![^\s,\]])")


class Transcript:
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        self._page = Page(plain_lines(text), vocabulary)
        lines = self._page.lines
        self._notable = [
            at for at in _notable(lines) if lines[at].strip() not in vocabulary.codes or not lines[at]
        ]
        self.omissions: list[int] = []
        """The rows at which the output says that it leaves something out."""
        self._unknit(text)
        self._mark_typing_and_omissions()

    def _unknit(self, text: str) -> None:
        """Where knitr or reprex marked the output, all else is code."""
        lines = self._page.lines
        marked = [at for at in self._notable if _KNITTED.match(lines[at])] if "#" in text else []
        output = "\n".join(lines[at] for at in marked)
        digits, all_digits = (sum(map(part.count, "0123456789")) if marked else 0 for part in (output, text))
        if not (2 * digits > all_digits or re.search(r"\[1,?\]", output) or (digits and "<-" in text)):
            return
        lines[:] = [
            line[3:] if _KNITTED.match(line) else PROMPT + line if line.strip("` \r") else ""
            for line in lines
        ]
        self._notable = [*range(len(lines))]

    def _mark_typing_and_omissions(self) -> None:
        lines, typed = self._page.lines, False
        for at in self._notable:
            line = lines[at]
            if line.startswith(PROMPT) or not (_CONSOLE_LIKE.search(line) or "---" in line):
                continue
            if prompt := _PROMPT.match(line) or (
                self._page.line(at - 1)[:1] == PROMPT and typed and _CONTINUED.match(line)
            ):
                lines[at], typed = PROMPT + line[prompt.end() :], True
            elif _OMISSION.match(line) or (
                line.strip() == "---" and re.match(r"\s*\d+:", self._page.line(at - 1))
            ):
                self.omissions.append(at + 1)
                lines[at] = ""
            elif _WARNING.match(line):
                lines[at] = ""
            else:
                line = line[result.end() :] if (result := _RESULT.match(line)) else line
                lines[at] = _PROMPT_AFTER_OUTPUT.sub("", line) if ">" in line else line
                if self._has_ellipsis(line):
                    self.omissions.append(at + 1)

    def _has_ellipsis(self, line: str) -> bool:
        """After values, that is, and not after "Working"."""
        dots = _ELLIPSIS.search(line) if ".." in line or "…" in line else None
        before = (
            re.findall(r"[^\s,\[\]()]+", line[max(0, dots.start() - 200) : dots.start()])[-2:] if dots else []
        )
        if len(before) < 2 or r_console.LEVELS.match(line):
            return False
        return before[1][-1] in "'\"" or all(map(self._page.vocabulary.is_datum, before))

    def blocks(self) -> list[Block]:
        found: list[Block] = []
        for block in self._scan():
            found.append(block)
            if len(found) > _MOST_RESULTS:
                raise InputError(f"There are more than {_MOST_RESULTS:,} separate results in it. {SAVE}")
        return found

    def _scan(self) -> Iterator[Block]:
        page, plain_from, title = self._page, 0, ""
        for at in sorted({0, *self._notable, *(at + 1 for at in self._notable)} - {len(page.lines)}):
            line = page.line(at)
            if at < plain_from or not (
                _CONSOLE_LIKE.search(line) or line[:1] in (PROMPT, " ") or line.count(" ") > 20
            ):
                continue
            checkpoint()
            if line.startswith(PROMPT):
                yield from _titled(self._plain(plain_from, at), title)
                plain_from, title = (
                    at + 1,
                    re.sub(r"^(?:print|dput|disp|cat)\(([\w.]+)\)$", r"\1", line[1:].strip()),
                )
            elif footer := _SERIES_FOOTER.match(line):
                yield from _titled(_as_series(self._plain(plain_from, at), footer[1] or ""), title)
                plain_from = at + 1
            elif recognised := next(filter(None, (recogniser(page, at) for recogniser in RECOGNISERS)), None):
                above = page.line(at - 1).strip() if at > plain_from else ""
                yield from _titled(self._plain(plain_from, at), title)
                yield from _titled(recognised.blocks, above.rstrip(":") if above[-1:] == ":" else title)
                plain_from = recognised.end
        yield from _titled(self._plain(plain_from, len(page.lines)), title)

    def _plain(self, start: int, end: int) -> list[Block]:
        """Lines that have no form of their own: sentences with values in them, or rows and columns."""
        page = self._page
        notable = self._notable[bisect_left(self._notable, start) : bisect_left(self._notable, end)]
        blocks, taken = labelled_lines(page, notable)
        for at in taken:
            page.lines[at] = ""
        for top, bottom in pairwise(
            [start, *(at for at in notable if at > start and self._starts_afresh(at, end)), end]
        ):
            checkpoint()
            lines = page.lines[top:bottom]
            if any(map(str.strip, lines)):
                block = Grid(sheet_of_lines(lines, top + 1, page.vocabulary), page.vocabulary).block()
                blocks += [block] if block else []
            if len(blocks) > _MOST_RESULTS:
                break
        return blocks

    def _starts_afresh(self, at: int, end: int) -> bool:
        """Whether the draws above end here: at a title or a remark, or at a gap before rows of another length."""
        page = self._page
        line, above = page.lines[at].strip(), page.line(at - 1).strip()
        before = above or page.line(at - 2).strip()

        def cells(text: str) -> list[str]:
            return [text] if text in page.vocabulary.codes else re.findall(r'[^\s,;"]+', text[:300])

        if not before or not all(map(page.vocabulary.is_datum, cells(before))):
            return False
        if end - at < _FOOTER_LINES and names_summary(line):
            return False
        if not line:
            after = cells(page.line(at + 1).strip())
            return len(cells(before)) == 1 < len(after) and " " in page.line(at + 1).strip()
        if not line[0].isalpha() or page.vocabulary.is_datum(cells(line)[0]):
            return False
        return not above or line.endswith(":") or (" " in line and not page.vocabulary.codes)


def _notable(lines: list[str]) -> Iterator[int]:
    """The lines that are more than numbers. A long stretch of those is passed at a stroke."""
    for start in range(0, len(lines), _STRETCH):
        checkpoint()
        stretch = lines[start : start + _STRETCH]
        text = "\n".join(["", *stretch, ""]).encode()
        plain = not text.translate(None, b'-+0123456789.,;eE"\t\n')
        if not plain or any(sign in text for sign in (b"..", b"\n\n", b"\t\n", b"---")):
            yield from (at for at, line in enumerate(stretch, start) if _NOTABLE.search(line))


def _titled(blocks: list[Block], title: str) -> list[Block]:
    for block in blocks:
        block.title = block.title or title
    return blocks


def _as_series(blocks: list[Block], name: str) -> list[Block]:
    for block in blocks[-1:]:
        block.form, block.counted = "a printed pandas series", name in ("count", "proportion")
        block.names = [*[ROW_NAMES] * (len(block.names) - 1), name]
    return blocks
