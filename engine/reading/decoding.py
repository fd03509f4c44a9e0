"""Bytes to text, whatever program saved them."""

import codecs
import re
from pathlib import Path

from engine.errors import InputError
from engine.limits import MAX_FILE_BYTES

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WINDOWS_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 936, 949, 950)]
# Read as Windows-1252, other code pages give runs of accents, or symbols inside words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[a-z][³¹¿¾£¥œŸ�]|[³¹¾£¥ŒŸ�][a-z]")


def require_size(size: int, what: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{what} is {size / 1e6:,.0f} MB; the limit is {MAX_FILE_BYTES // 10**6} MB. Use a smaller file."
        )


def read_bytes(path: Path) -> bytes:
    try:
        require_size(path.stat().st_size, str(path))
        with path.open("rb") as file:
            data = file.read(path.stat().st_size or MAX_FILE_BYTES + 1)  # a pipe has no size
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot read {path}: {getattr(error, 'strerror', None) or error}. Check the name and the folder."
        ) from error
    require_size(len(data), str(path))
    return data


def decode(data: bytes) -> tuple[str, str | None]:
    """The text, and the code page if one had to be guessed."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    head = data[:2000]
    if not encoding and head.count(0) > len(head) / 5:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    guessed = None
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(
                f"The file is marked as {encoding.upper()} but is not valid as such. Save it again as UTF-8."
            ) from None
        guessed = _code_page(data[:100_000])
        text = data.decode(guessed, errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if re.search(r"[\x00-\x08\x0e-\x19]", text[:100_000]):
        raise InputError("This is not a text file or a workbook. Save it as CSV, xlsx, xls or ods.")
    return text, guessed


def _code_page(data: bytes) -> str:
    if not _NOT_WESTERN.search(data.decode("cp1252", errors="replace")):
        return "cp1252"
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    words = b" ".join(re.findall(rb"[^\s,;\"]*[\x80-\xff][^\s,;\"]*", data))
    best = from_bytes((words + b" ") * (1 + 200 // len(words)), cp_isolation=_WINDOWS_PAGES).best()
    return best.encoding if best else "cp1252"
