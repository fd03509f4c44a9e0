"""Numbers as people and spreadsheets write them in cells."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from engine.errors import InputError

_NO_VALUE = {"na", "n/a", "nan", "null", "none", "#n/a", "<na>"}
_MISSING = _NO_VALUE | {"", "?", "-", "–", "—", "."}
_FAILED = re.compile(r"[-+−]?(nan|inf|infinity|∞)|#[\w/]+[!?]", re.IGNORECASE)
_TIDY = str.maketrans({"−": "-", "–": "-", "⁄": "/", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_DIGITS = r"(?:[0-9]+|[0-9]{1,3}(?:[ '][0-9]{3})+)"
_GROUPED = r"[1-9][0-9]{0,2}(?:G[0-9]{3})+|[1-9][0-9]?(?:G[0-9]{2})+G[0-9]{3}"
_FORM = rf"[-+]?(?:(?:{_DIGITS}|{_GROUPED})(?:D[0-9]*)?|D[0-9]+)(?:[eE][-+]?[0-9]{{1,3}})?"
_FORMS = {
    mark: re.compile(_FORM.replace("D", re.escape(mark)).replace("G", re.escape(other)))
    for mark, other in (".,", ",.")
}
_PLAIN = re.compile(r"-?[0-9]{1,300}(\.[0-9]{1,300})?")


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_failed(cell: str) -> bool:
    """What R, Python or a spreadsheet writes for a calculation that went wrong."""
    return cell.lower() in _NO_VALUE or bool(_FAILED.fullmatch(cell))


def to_number(cell: str, mark: str = ".") -> Fraction | None:
    """With `mark` as the decimal mark. Takes percentages, fractions and thousands separators."""
    if mark == "." and _PLAIN.fullmatch(cell):
        return Fraction(Decimal(cell)) if "." in cell else Fraction(int(cell))
    if len(cell) > 400:
        return None
    if len(cell) == 1 and unicodedata.decomposition(cell).startswith("<fraction>"):
        cell = unicodedata.normalize("NFKC", cell)
    text = unicodedata.normalize("NFKC", cell) if cell[-1:] >= "\uff00" else cell
    text = text.translate(_TIDY).strip().removeprefix("'").removeprefix("=").strip('"')
    percent = text.endswith("%")
    parts = [part.strip() for part in text.removesuffix("%").split("/")]
    if len(parts) > 2 or not all(_FORMS[mark].fullmatch(part) for part in parts):
        return None
    above, *below = (
        Fraction(Decimal(re.sub(f"[ '{',' if mark == '.' else '.'}]", "", part).replace(",", ".")))
        for part in parts
    )
    if below == [0]:
        return None
    number = above / (below[0] if below else 1) / (100 if percent else 1)
    return number if not number or 1e-307 < abs(number) < 1e308 else None


def is_number(cell: str) -> bool:
    return bool(_PLAIN.fullmatch(cell)) or to_number(cell) is not None or to_number(cell, ",") is not None


def decimal_mark(cells: Iterable[tuple[int, str]], separator: str | None) -> str:
    """The mark that one column uses, given its cells and their rows. 1,234 alone could be either."""
    doubt = None
    for row, cell in cells:
        if "," in cell or "." in cell:
            point, comma = to_number(cell), to_number(cell, ",")
            if (point is None) != (comma is None):
                return "." if comma is None else ","
            if point != comma and ("," in cell or separator == ";"):
                doubt = doubt or (row, cell)
    if doubt:
        raise InputError(
            f"In row {doubt[0]}, {doubt[1]} could be a decimal or a number of thousands. Write it without a thousands "
            "separator, or with another number of decimals."
        )
    return "."
