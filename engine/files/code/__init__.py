"""Stand-alone programs that print an experiment's draws.

Each program is composed once, in a small subset of Python; `to_r` rewrites that subset as base R.
"""

import re

from engine.experiment import Setup
from engine.files.code.draft import Draft, Language
from engine.files.code.loops import define_draw
from engine.files.code.to_r import to_r
from engine.files.code.uniforms import uniform_source
from engine.language.writing import target_text

_NUMPY_NAMES = (
    "arccos arcsin arctan ceil cos cosh exp expm1 floor inf log log1p log2 log10 pi "
    "sign sin sinh sqrt tan tanh"
)
_IMPORTS = {
    r"@cache": "from functools import cache",
    r"\bnp\.": "import numpy as np",
    r"\bstats\.": "from scipy import stats",
    r"\bspecial\.": "from scipy import special",
    r"\bquad\(": "from scipy.integrate import quad",
}


def program(setup: Setup, language: Language) -> str:
    uniforms, advice = uniform_source(setup, language)
    draft = Draft(language, setup.generator)
    draw = define_draw(draft, setup.sampler)
    shown = f"labels[{draw}(){' + 1' * draft.is_r}]" if setup.target.labels else f"{draw}()"
    if setup.target.labels:
        draft.constant("labels", setup.target.labels)
    draft.add(f"for i in range({setup.count()}):\n    print({shown})")
    body = "\n\n".join(draft.blocks)
    description = f"Draws from {target_text(setup.target)} by {setup.sampler.name}, written by Variate Lab."
    head = "\n".join(
        f"# {_one_line(line)}" for line in (*advice, setup.experiment.title, description) if line
    )
    if draft.is_r:
        return f"{head}\n\n{uniforms}\n\n{to_r(body)}\n"
    return (
        "\n\n".join(part for part in (head, _imports(uniforms + "\n" + body), uniforms, body) if part) + "\n"
    )


def _one_line(text: str) -> str:
    """The user's words, made unable to end the comment or to declare an encoding."""
    text = "".join(character if character.isprintable() else " " for character in text[:200])
    return re.sub(r"coding([:=])", r"coding \1", text)


def _imports(code: str) -> str:
    code = re.sub(r"(?m)^ *#.*|^labels = .*", "", code)
    lines = [line for pattern, line in _IMPORTS.items() if re.search(pattern, code)]
    names = [name for name in _NUMPY_NAMES.split() if re.search(rf"(?<![\w.]){name}\b", code)]
    return "\n".join([*lines, *([f"from numpy import {', '.join(names)}"] if names else [])])
