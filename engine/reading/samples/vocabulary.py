"""What the target leads the reader to expect: numbers or labels, and roughly where."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from engine.arrays import Floats, Texts
from engine.reading.columns import loose_floats
from engine.reading.numbers import is_failed, is_number

QUOTED = r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'"""
TRUTH = {
    spelling: value
    for words, value in (("true t wahr vrai np.true_", 1.0), ("false f falsch faux np.false_", 0.0))
    for word in words.split()
    for spelling in (word.upper(), word.title().replace("Np", "np"), word * (len(word) > 1))
    if spelling
}
_NUMBER = (
    r"(?:(?<![\w.)\]])[-+])?(?<![\w.])(?:\d++(?:\.\d++|,\d++(?![,.]))?|\.\d++)(?:[eE][-+]?\d++)?(?!\w)"
    r"|-?\b(?:TRUE|FALSE|True|False|NA|NaN|nan|Inf|inf|None|NULL)\b"
)
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|.)")


def unquoted(token: str) -> str:
    if len(token) < 2 or token[0] not in "\"'" or token[-1] != token[0]:
        return token

    def meant(escape: re.Match[str]) -> str:
        return (
            chr(int(escape[1][1:], 16))
            if len(escape[1]) > 1
            else {"n": "\n", "t": "\t"}.get(escape[1], escape[1])
        )

    text = _ESCAPE.sub(meant, token[1:-1]).replace("\0", "")
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")  # JSON splits emoji in two


class Vocabulary:
    def __init__(self, labels: Sequence[str] | None, cdf: Callable[[Floats], Floats] | None) -> None:
        self.cdf = cdf
        # An exported label that a spreadsheet would take for a formula has an apostrophe before it.
        self.codes = {f"'{label}".strip(): code for code, label in enumerate(labels or ())}
        self.codes |= {label.strip(): code for code, label in enumerate(labels or ())}
        longest = [re.escape(label) for label in sorted(self.codes, key=len, reverse=True)[:400] if label]
        self._token = re.compile(
            "|".join([*(rf"{label}(?!\S)" for label in longest if " " in label), QUOTED, r"\S+"])
        )
        self.datum = re.compile("|".join([*(rf"(?<!\w){label}(?!\w)" for label in longest), _NUMBER]))
        """Finds data inside a sentence."""

    def is_datum(self, cell: str) -> bool:
        """A draw, an index or a count, even a failed one."""
        return cell in self.codes or cell in TRUTH or is_number(cell) or is_failed(cell)

    def tokens(self, line: str) -> list[str]:
        """Split at spaces, but not those in a quotation or a label."""
        if not self.codes and '"' not in line and "'" not in line:
            return line.split()
        return [*map(unquoted, self._token.findall(line))]

    def numbers(self, cells: Texts) -> Floats:
        return with_truth(loose_floats(cells), cells)

    def draws(self, cells: Texts) -> Floats:
        """NaN where a cell could be no draw."""
        if not self.codes:
            return self.numbers(cells)
        return np.array([self.codes.get(cell, np.nan) for cell in cells.ravel().tolist()]).reshape(
            cells.shape
        )

    def is_whole(self) -> bool:
        """Whether the target's values are whole numbers, as far as a glance at its CDF shows."""
        if not self.cdf:
            return False
        whole = np.arange(-200.0, 2000.0)
        at, before_next = self.cdf(whole), self.cdf(whole + 0.999)
        return bool(at[-1] > at[0] and (at == before_next).all())

    def distance(self, x: Floats, weights: Floats) -> float:
        """The largest gap between the target's CDF and that of these values."""
        assert self.cdf
        values, position = np.unique(x, return_inverse=True)
        masses = np.bincount(position, weights) / weights.sum()
        totals = np.cumsum(masses)
        below = self.cdf(np.nextafter(values, -np.inf))
        return float(max((totals - self.cdf(values)).max(), (below - totals + masses).max()))


def with_truth(values: Floats, cells: Texts) -> Floats:
    odd = np.isnan(values)
    values[odd] = [TRUTH.get(cell, np.nan) for cell in cells[odd].tolist()]
    return values
