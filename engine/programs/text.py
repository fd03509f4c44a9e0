"""A program's text: from a script, a literate document or a notebook. Nothing here runs it."""

import json
import re
from collections import Counter
from pathlib import Path

from engine.errors import InputError
from engine.limits import MAX_PROGRAM_CHARACTERS
from engine.reading.decoding import decode, read_bytes

SUFFIXES = {".r": "r", ".py": "python", ".rmd": "r", ".qmd": "r", ".ipynb": "python"}
LANGUAGE_NAMES = {"r": "R", "python": "Python"}
_CHUNK = re.compile(
    r"^[ \t]*(`{3,})[ \t]*\{(r|python)\b([^\n]*)\}[ \t]*\n(.*?)^[ \t]*\1`*[ \t]*$", re.I | re.M | re.S
)
_NOT_RUN = re.compile(r"\beval\s*=\s*F(ALSE)?\b|^\s*#\|\s*eval\s*:\s*(false|FALSE|no)\b", re.M)
_MAGIC = re.compile(r"(?m)^([ \t]*)((?:%[a-zA-Z%]|![^=]|\?\w|\w+ *= *[%!]\w|[\w.]+\?+$).*)")
_PLAIN_CELL_MAGICS = ("%%time", "%%capture")


def is_program(path: Path | str) -> bool:
    return Path(path).suffix.lower() in SUFFIXES


def is_notebook(path: Path) -> bool:
    return path.suffix.lower() == ".ipynb"


def read_program(path: Path) -> tuple[str, str]:
    """The text to show, and its language. A notebook gives its cells of code."""
    if not is_program(path):
        raise InputError(f"{path} is not a program: its name must end in .R, .py, .Rmd, .qmd or .ipynb.")
    try:
        text = decode(read_bytes(path))[0].replace("\r\n", "\n").replace("\r", "\n")
        language = SUFFIXES[path.suffix.lower()]
        if is_notebook(path):
            text, language = _cells(text)
        elif path.suffix.lower() in (".rmd", ".qmd"):
            if not (languages := Counter(chunk[2].lower() for chunk in _CHUNK.finditer(text))):
                raise InputError("It has no chunk of R or Python code.")
            language = languages.most_common()[0][0]
        if len(text) > MAX_PROGRAM_CHARACTERS:
            raise InputError(
                f"It has {len(text):,} characters; a program may have {MAX_PROGRAM_CHARACTERS:,}."
            )
    except InputError as error:
        named = str(path) in error.message
        raise InputError(error.message if named else f"Cannot read {path}. {error.message}") from error
    return text, language


def _cells(text: str) -> tuple[str, str]:
    try:
        notebook = json.loads(text)
        kernel = str(notebook.get("metadata", {}).get("kernelspec", {}).get("language", "python")).lower()
        cells = ["".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code"]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError("It is not a Jupyter notebook of version 4. Save it again from Jupyter.") from error
    if kernel not in LANGUAGE_NAMES:
        raise InputError(f"Its language is {kernel}, but the lab runs only R and Python.")
    return "\n\n".join(
        _without_magics(cell.rstrip()) if kernel == "python" else cell.rstrip() for cell in cells
    ) + "\n", kernel


def _without_magics(cell: str) -> str:
    first = cell.split(maxsplit=1)[0] if cell.strip() else ""
    if first.startswith("%%") and first not in _PLAIN_CELL_MAGICS:
        return re.sub(r"(?m)^", "# ", cell)
    cell = re.sub(r"(?m)^([ \t]*)%time +", r"\1", cell)
    return _MAGIC.sub(lambda magic: f"{magic[1]}{'pass  ' * bool(magic[1])}# {magic[2]}", cell)


def code_of(text: str, language: str) -> str:
    """Of a literate document only the chunks that run are left, each on its own lines."""
    if not (chunks := list(_CHUNK.finditer(text))):
        return text
    lines = [""] * (text.count("\n") + 1)
    for chunk in chunks:
        if (
            chunk[2].lower() == language
            and not _NOT_RUN.search(chunk[3])
            and not _NOT_RUN.search(_options(chunk[4]))
        ):
            indent = len(chunk[0]) - len(chunk[0].lstrip())
            code = re.sub(rf"(?m)^[ \t]{{0,{indent}}}", "", chunk[4].removesuffix("\n"))
            own = (_without_magics(code) if language == "python" else code).split("\n")
            start = text.count("\n", 0, chunk.start(4))
            lines[start : start + len(own)] = own
    return "\n".join(lines)


def _options(code: str) -> str:
    return "\n".join(line for line in code.split("\n") if line.lstrip().startswith("#|"))
