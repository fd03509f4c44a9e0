"""Judges a student's sample against a target, and names the mistake if there is a usual one."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from engine.analysis.evidence import Cdf
from engine.analysis.explanation import explain, reassurance
from engine.analysis.fit import FAILING_LEVEL, p_text
from engine.analysis.scrutiny import Sample
from engine.distributions.base import Distribution
from engine.errors import InputError
from engine.reading.samples import FoundSample, read_sample

_NO_ORDER = "A frequency table does not keep the order of its draws, so the tests of order were left out."
_SUFFIXES = {
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".out",
    ".json",
    ".jsonl",
    ".log",
    ".rout",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".ods",
    "",
}


@dataclass(frozen=True)
class Verdict:
    file: str
    n: int | None
    fits: bool | None
    """None if the file could not be read."""
    diagnosis: str
    mistake: str | None = None
    p_value: float | None = None
    """Bonferroni's combination of the tests."""
    notes: tuple[str, ...] = ()
    read_as: str | None = None
    tests: Mapping[str, float] = field(default_factory=dict)
    """Each test's own p-value."""
    mistaken_cdf: Cdf | None = field(default=None, compare=False)

    @property
    def tests_text(self) -> str:
        return ", ".join(
            "no repeats" if (name, p) == ("repeats", 1) else f"{name} {p_text(p)}"
            for name, p in self.tests.items()
        )

    @property
    def headline(self) -> str:
        return "unreadable" if self.fits is None else "fits" if self.fits else "does not fit"


def files_in(paths: Sequence[Path], suffixes: Collection[str] = _SUFFIXES) -> list[Path]:
    """A folder stands for the files of those kinds in it and in its subfolders."""
    found: list[Path] = []
    for path in paths:
        if not path.is_dir():
            found.append(path)
            continue
        inside = (p for p in sorted(path.rglob("*")) if p.is_file() and p.suffix.lower() in suffixes)
        data = [
            p for p in inside if not any(part.startswith((".", "~$")) for part in p.relative_to(path).parts)
        ]
        if not data:
            kinds = "CSV, text or workbook files. For programs, give a call" if "" in suffixes else "programs"
            raise InputError(f"The folder {path} holds no {kinds}.")
        found += data
    return found


def require_theory(law: Distribution) -> Distribution:
    if not law.has_theory:
        raise InputError(
            "The target's CDF could not be verified to 1e-6, so there is no theory to judge draws by.",
            "target",
        )
    return law


def sample_for(law: Distribution, source: Path | str, column: str | None) -> FoundSample:
    return read_sample(source, column, law.labels, law.cdf)


def check_source(source: Path | str, law: Distribution, column: str | None = None) -> Verdict:
    """A file, or pasted text. Whatever is wrong with it, a batch must be able to go on to the next."""
    name = str(source) if isinstance(source, Path) else "pasted text"
    try:
        return judge(name, sample_for(law, source, column), law)
    except InputError as error:
        return Verdict(name, None, None, error.message)
    except Exception as error:
        fault = (
            "there is not enough memory"
            if isinstance(error, MemoryError)
            else f"the lab failed on it ({error!r})"
        )
        return Verdict(name, None, None, f"{name} could not be checked: {fault}.")


def judge(name: str, found: FoundSample, law: Distribution) -> Verdict:
    sample = Sample(found.x)
    scrutiny = sample.scrutinise(law, order=not found.counted)
    fits = scrutiny.p_value >= FAILING_LEVEL
    mistake, says, cdf = reassurance(sample, law) if fits else explain(sample, law, scrutiny, found.stranger)
    says = f"{says} {_NO_ORDER}" if found.counted else says
    return Verdict(
        name,
        len(found.x),
        fits,
        says,
        mistake,
        scrutiny.p_value,
        found.notes,
        found.read_as,
        scrutiny.p_values,
        cdf,
    )
