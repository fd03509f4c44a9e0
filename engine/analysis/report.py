"""A run's results, as data and as text."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from engine.analysis.fit import Fit, p_text
from engine.analysis.tally import KS_DRAWS, Snapshot
from engine.distributions.base import Distribution
from engine.experiment import Experiment, Setup
from engine.formulas.formula import Formula
from engine.numerals import brief

UNDETERMINED_WORDS = "could not be determined"


@dataclass(frozen=True)
class Subject:
    """What made the draws."""

    experiment: Experiment
    law: Distribution | None
    method: str
    generator: str
    cost_unit: str
    expected_cost: float | None = None
    constants: tuple[float | None, float | None] = (None, None)
    """c, and the least that would do."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, setup: Setup) -> "Subject":
        sampler = setup.sampler
        named = setup.experiment, setup.target, sampler.name, setup.generator.text
        return cls(
            *named,
            sampler.cost_unit,
            sampler.expected_cost,
            (sampler.c, sampler.least_c),
            setup.notes,
            setup.warnings,
        )


def report_data(subject: Subject, snapshot: Snapshot, inverse: Formula | None = None) -> dict[str, Any]:
    experiment, law = subject.experiment, subject.law
    data: dict[str, Any] = {
        "target": experiment.target or None,
        "convention": law and law.convention,
        "method": subject.method,
        "generator": subject.generator,
        "seed": experiment.seed,
        "n": snapshot.n,
        "uniforms_used": snapshot.uniforms,
        "mean": snapshot.mean,
        "variance": snapshot.variance,
        "theory": {
            "mean": law and law.mean,
            "variance": law and law.variance,
            "undetermined": law.undetermined if law else [],
            "quantile": inverse and inverse.text,
        },
        "cost": {
            "unit": subject.cost_unit,
            "observed": snapshot.mean_cost,
            "expected": finite(subject.expected_cost),
        },
        "c": None,
        "fit": {
            **asdict(snapshot.fit),
            "verdict": snapshot.fit.verdict,
            "ks": asdict(snapshot.ks) if snapshot.ks else None,
        },
        "notes": list(subject.notes),
        "warnings": list(subject.warnings),
    }
    if subject.constants[0]:
        data |= {"proposal": experiment.proposal, "c": subject.constants[0], "least_c": subject.constants[1]}
    return data


def finite(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None


def fit_details(snapshot: Snapshot) -> list[str]:
    def line(fit: Fit) -> str:
        draws = "the first million" if fit.n == KS_DRAWS else f"the first {fit.n:,}"
        scope = f" on {draws}" if fit.n < snapshot.n else ""
        return f"{fit.test[0].upper()}{fit.test[1:]}{scope}: {p_text(fit.p_value or 0)}"

    return [line(fit) for fit in (snapshot.fit, snapshot.ks) if fit and fit.p_value is not None]


def report_text(subject: Subject, snapshot: Snapshot, inverse: Formula | None = None) -> str:
    def row(name: str, *numbers: float | None) -> str:
        cells = ["none" if x is None else brief(x, 6) for x in numbers]
        if law and name in law.undetermined:
            cells[-1] = f"  {UNDETERMINED_WORDS}"
        return f"{name:<24}" + "".join(f"{cell:>16}" for cell in cells)

    experiment, law = subject.experiment, subject.law
    seed = "" if experiment.seed is None else f", seed {experiment.seed}"
    proposal = f" from {experiment.proposal}" * bool(experiment.proposal)
    proposal += f", c = {brief(c, 6)}" if (c := subject.constants[0]) else ""
    lines = [
        *([experiment.title] if experiment.title else []),
        *([f"{experiment.target[:200]}: {law.convention}"] if law else []),
        f"{snapshot.n:,} draws by {subject.method}{proposal}; generator {subject.generator}{seed}",
        "",
        f"{'':<24}{'sample':>16}{'theory':>16}",
        row("mean", snapshot.mean, *([law.mean] if law else [])),
        row("variance", snapshot.variance, *([law.variance] if law else [])),
        row(f"{subject.cost_unit} a draw", snapshot.mean_cost, subject.expected_cost),
        "",
        *([f"The inverse CDF is {inverse.text}."] if inverse else []),
        snapshot.fit.verdict,
        *fit_details(snapshot),
    ]
    return "\n".join(lines).replace("−", "-")
