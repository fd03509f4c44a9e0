"""Judges a student's sample against a target, and names the mistake if there is a usual one."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.analysis.fit import FAILING_LEVEL
from engine.analysis.mistakes import Mistake, parameter_mistakes, shape_mistakes
from engine.analysis.scrutiny import Sample, Scrutiny
from engine.arrays import Floats
from engine.cancellation import checkpoint
from engine.distributions.base import Distribution
from engine.errors import InputError
from engine.numerals import brief, counted
from engine.reading.samples import FoundSample, read_sample

_FEW, _PLENTY = 100, 20_000
_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".out", ".xlsx", ".xlsm", ".xls", ".ods", ""}


@dataclass(frozen=True)
class Verdict:
    file: str
    n: int | None
    fits: bool | None
    """None if the file could not be read."""
    diagnosis: str
    mistake: str | None = None
    p_value: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def headline(self) -> str:
        return "unreadable" if self.fits is None else "fits" if self.fits else "does not fit"


def files_in(paths: Sequence[Path]) -> list[Path]:
    """A folder stands for the data files in it and in its subfolders."""
    found: list[Path] = []
    for path in paths:
        if not path.is_dir():
            found.append(path)
            continue
        inside = (p for p in sorted(path.rglob("*")) if p.is_file() and p.suffix.lower() in _SUFFIXES)
        data = [
            p for p in inside if not any(part.startswith((".", "~$")) for part in p.relative_to(path).parts)
        ]
        if not data:
            raise InputError(f"The folder {path} holds no CSV, text or workbook files.")
        found += data
    return found


def check_source(source: Path | str, law: Distribution, column: str | None = None) -> Verdict:
    """A file, or pasted text."""
    name = str(source) if isinstance(source, Path) else "pasted text"
    try:
        found = read_sample(source, column, law.labels)
    except InputError as error:
        return Verdict(name, None, None, error.message)
    return judge(name, found, law)


def judge(name: str, found: FoundSample, law: Distribution) -> Verdict:
    sample, n = Sample(found.x), len(found.x)
    scrutiny = sample.scrutinise(law, order=True)
    fits = scrutiny.p_value >= FAILING_LEVEL
    mistake, says = (
        (None, _reassurance(sample, law)) if fits else _explain(sample, law, scrutiny, found.stranger)
    )
    return Verdict(name, n, fits, says, mistake, scrutiny.p_value, found.notes)


def _fitting(sample: Sample, mistakes: Iterable[Mistake]) -> Iterator[tuple[float, Mistake]]:
    for mistake in mistakes:
        checkpoint()
        try:
            law = mistake.law()
        except InputError:
            continue
        p = (Sample(sample.ordered - mistake.shift) if mistake.shift else sample).scrutinise(law).law_p
        if p >= FAILING_LEVEL:
            yield p, mistake


def _reassurance(sample: Sample, law: Distribution) -> str:
    n = len(sample.x)
    if n < _FEW:
        return f"Nothing is clearly wrong, but n = {n} is too small to tell. Draw at least 1,000."
    probe = np.linspace(0.01, 0.99, 33)
    rivals = [
        mistake
        for _, mistake in (_fitting(sample, parameter_mistakes(law)) if n < _PLENTY else ())
        if mistake.shift or not np.array_equal(mistake.law().quantile(probe), law.quantile(probe))
    ]
    if rivals:
        return f"The sample fits the target, but n = {n:,} is too small to tell it from a close variant. Draw more."
    return "The sample fits the target."


def _explain(sample: Sample, law: Distribution, scrutiny: Scrutiny, stranger: str | None) -> tuple[str, str]:
    found = [] if scrutiny.law_p >= FAILING_LEVEL else [_explain_values(sample, law, scrutiny, stranger)]
    if scrutiny.order_p < FAILING_LEVEL:
        found.append(_explain_order(sample.x))
    return found[0][0], " ".join(says for _, says in found)


def _explain_order(x: Floats) -> tuple[str, str]:
    steps = np.diff(x)
    if (steps >= 0).all() or (steps <= 0).all():
        return (
            "sorted",
            "The values are sorted, so they are not independent draws. Keep the order in which they were made.",
        )
    return (
        "serial dependence",
        "The values are serially dependent: each says something about the next. Use a fresh uniform for each.",
    )


def _explain_values(
    sample: Sample, law: Distribution, scrutiny: Scrutiny, stranger: str | None
) -> tuple[str, str]:
    x = sample.ordered
    outside = ""
    if len(scrutiny.impossible):
        count = int(np.isin(x, scrutiny.impossible).sum())
        example = (
            repr(stranger)
            if stranger
            else brief(scrutiny.impossible[np.argmax(np.abs(scrutiny.impossible))], 8)
        )
        outside = f"{counted(count, 'value lies', 'values lie')} outside the support, such as {example}."
    if x[0] == x[-1] and not outside:
        return "constant", f"Every value is {law.show(x[0])}. Is the seed set inside the loop?"
    for mistakes in (parameter_mistakes(law), shape_mistakes(law, x)):
        if fitting := list(_fitting(sample, mistakes)):
            best = max(p for p, _ in fitting)
            mistake = next(
                mistake for p, mistake in fitting if p >= best / 20
            )  # of near equals, the likelier slip
            return mistake.name, mistake.says
    if outside:
        return "outside the support", outside
    means = "" if law.mean is None else f" Its mean is {brief(x.mean())}; the target's is {brief(law.mean)}."
    return (
        "unknown",
        f"The sample does not follow the target, and none of the usual mistakes explains it.{means}",
    )
