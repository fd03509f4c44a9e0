"""What the heading of a column says about it."""

import re
import unicodedata
from itertools import pairwise

from engine.errors import InputError

_WEIGHT = re.compile(
    r"(p|pr|f|w|n|p ?[_(\[{].*|pr ?[(\[].*|p[xkij]|f ?\(.\)|pmf|mass|%|pct|share|chance|anteil|anzahl|poids|pesos?)"
    r"|.*(prob|weight|count(?!r|y)|freq|frecu|percent|prozent|proportion|wahrsch|gewicht|haufig|effectif).*"
)
_CUMULATIVE = re.compile(r".*(cum|kum|cdf|running|≤|<=).*")
_VALUE = re.compile(
    r"[xkyij]|x ?_?[ij]|var1|(values?|outcomes?|labels?|wert|valeur|valor|category|samples?|draws?)\b.*"
)
_INDEX = re.compile(r"|unnamed: ?0|index|row|id|no\.?|nr\.?|#|\.\.\.1|draw|i")
_TOTAL = re.compile(
    r"(grand |sub)?(totals?|totale|sum|summe|suma|somme|gesamt|insgesamt|σ|∑|all)\b.{0,12}|[σ∑].{0,6}"
)


def _plain(heading: str) -> str:
    letters = unicodedata.normalize("NFKD", heading.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).strip(" :")


def names_weights(heading: str) -> bool:
    return bool(_WEIGHT.fullmatch(_plain(heading)))


def names_cumulative(heading: str) -> bool:
    return bool(_CUMULATIVE.fullmatch(_plain(heading)))


def names_values(heading: str) -> bool:
    return bool(_VALUE.fullmatch(_plain(heading)))


def names_total(cell: str) -> bool:
    return bool(_TOTAL.fullmatch(_plain(cell)))


def counts_rows(cells: list[str]) -> bool:
    """0, 1, 2, … or 1, 2, 3, …"""
    whole = all(cell.isascii() and cell.isdigit() and len(cell) < 18 for cell in cells)
    return whole and cells[:1] in (["0"], ["1"]) and all(b - a == 1 for a, b in pairwise(map(int, cells)))


def is_index(heading: str) -> bool:
    """The headings under which R, pandas and people put row names."""
    return bool(_INDEX.fullmatch(_plain(heading)))


class ColumnChoiceError(InputError):
    """The user can settle this by choosing among `columns`."""

    def __init__(self, message: str, columns: list[str]) -> None:
        super().__init__(message)
        self.columns = columns


def column_names(headings: list[str]) -> list[str]:
    """A column with no heading of its own goes by its number."""
    return [name if name and headings.count(name) == 1 else str(i) for i, name in enumerate(headings, 1)]


def find_column(wanted: str, headings: list[str]) -> int:
    names = column_names(headings)
    for options in (names, [name.casefold() for name in names], [str(i + 1) for i in range(len(names))]):
        for spelling in (wanted, wanted.strip().casefold()):
            if spelling in options:
                return options.index(spelling)
    raise ColumnChoiceError(f"There is no column {wanted!r}. The columns are {', '.join(names[:20])}.", names)
