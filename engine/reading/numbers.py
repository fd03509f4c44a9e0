"""Numbers as people and spreadsheets write them in cells."""

import re
import unicodedata
from decimal import Decimal
from fractions import Fraction

_NO_VALUE = {"na", "n/a", "nan", "null", "none", "#n/a", "#nv", "<na>", "na_real_", "na_integer_"}
_MISSING = _NO_VALUE | {"", "?", "-", "–", "—", "."}
_FAILED = re.compile(r"[-+−]?(nan|inf|infinity|∞)|#[\w/]+[!?]|err:\d+", re.IGNORECASE)
_TIDY = str.maketrans({"−": "-", "–": "-", "⁄": "/", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_DIGITS = r"(?:[0-9]+|[0-9]{1,3}(?:[ '][0-9]{3})+)"
_GROUPED = r"[1-9][0-9]{0,2}(?:G[0-9]{3})+|[1-9][0-9]?(?:G[0-9]{2})+G[0-9]{3}"
_FORM = rf"[-+]?(?:(?:{_DIGITS}|{_GROUPED})(?:D[0-9]*)?|D[0-9]+)(?:[eE][-+]?[0-9]{{1,3}})?"
_FORMS = {
    mark: re.compile(_FORM.replace("D", re.escape(mark)).replace("G", re.escape(other)))
    for mark, other in (".,", ",.")
}
_PLAIN = re.compile(r"-?[0-9]{1,300}(\.[0-9]{1,300})?")
_MONTH = "(?:jan|feb|mar|mär|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}"
_DATE = re.compile(
    rf"\d\d?[-. /]+{_MONTH}(?:[-. /]+\d{{2,4}})?|{_MONTH}[-. /]+\d{{1,4}}"
    r"|(?:\d{4}-\d\d-\d\d|\d\d?([-./])\d\d?\1(?:\d\d){1,2})(?:[ T][\d:.]+)?",
    re.IGNORECASE,
)


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_failed(cell: str) -> bool:
    """What R, Python or a spreadsheet writes for a calculation that went wrong."""
    return cell.lower() in _NO_VALUE or bool(_FAILED.fullmatch(cell))


def to_number(cell: str, mark: str = ".") -> Fraction | None:
    """With `mark` as the decimal mark. Takes percentages, fractions and thousands separators."""
    if mark == "." and _PLAIN.fullmatch(cell):
        return Fraction(Decimal(cell)) if "." in cell else Fraction(int(cell))
    if len(cell) > 400 or (len(cell) > 1 and cell[0].isalpha()):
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


def is_date(cell: str) -> bool:
    """As a spreadsheet shows one: 2026-05-01, 01.05.2026, 1/5/2026, 05-Jan, 01. Mai or Jan-20."""
    return bool(_DATE.fullmatch(cell))
