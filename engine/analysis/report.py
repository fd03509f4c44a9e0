"""A run's results, as data and as text."""

import math
from dataclasses import asdict
from typing import Any

from engine.analysis.fit import Fit, p_text
from engine.analysis.tally import KS_DRAWS, Snapshot
from engine.experiment import Setup
from engine.formulas.formula import Formula
from engine.numerals import brief

UNDETERMINED_WORDS = "could not be determined"


def report_data(setup: Setup, snapshot: Snapshot, inverse: Formula | None = None) -> dict[str, Any]:
    experiment, sampler = setup.experiment, setup.sampler
    data: dict[str, Any] = {
        "target": experiment.target,
        "convention": setup.target.convention,
        "method": sampler.name,
        "generator": setup.generator.text,
        "seed": experiment.seed,
        "n": snapshot.n,
        "uniforms_used": snapshot.uniforms,
        "mean": snapshot.mean,
        "variance": snapshot.variance,
        "theory": {
            "mean": setup.target.mean,
            "variance": setup.target.variance,
            "undetermined": setup.target.undetermined,
            "quantile": inverse and inverse.text,
        },
        "cost": {
            "unit": sampler.cost_unit,
            "observed": snapshot.mean_cost,
            "expected": finite(sampler.expected_cost),
        },
        "c": None,
        "fit": {
            **asdict(snapshot.fit),
            "verdict": snapshot.fit.verdict,
            "ks": asdict(snapshot.ks) if snapshot.ks else None,
        },
        "notes": list(setup.notes),
        "warnings": list(setup.warnings),
    }
    if covering := sampler.covering:
        data |= {"proposal": experiment.proposal, "c": covering.c, "least_c": covering.least_c}
    return data


def finite(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None


def fit_details(snapshot: Snapshot) -> list[str]:
    def line(fit: Fit) -> str:
        draws = "the first million" if fit.n == KS_DRAWS else f"the first {fit.n:,}"
        scope = f" on {draws}" if fit.n < snapshot.n else ""
        return f"{fit.test[0].upper()}{fit.test[1:]}{scope}: {p_text(fit.p_value or 0)}"

    return [line(fit) for fit in (snapshot.fit, snapshot.ks) if fit and fit.p_value is not None]


def report_text(setup: Setup, snapshot: Snapshot, inverse: Formula | None = None) -> str:
    def row(name: str, *numbers: float | None) -> str:
        cells = ["none" if x is None else brief(x, 6) for x in numbers]
        if name in setup.target.undetermined:
            cells[-1] = f"  {UNDETERMINED_WORDS}"
        return f"{name:<24}" + "".join(f"{cell:>16}" for cell in cells)

    experiment, sampler, law = setup.experiment, setup.sampler, setup.target
    seed = "" if experiment.seed is None else f", seed {experiment.seed}"
    proposal = f" from {experiment.proposal}, c = {brief(sampler.covering.c, 6)}" if sampler.covering else ""
    lines = [
        *([experiment.title] if experiment.title else []),
        f"{experiment.target[:200]}: {law.convention}",
        f"{snapshot.n:,} draws by {sampler.name}{proposal}; generator {setup.generator.text}{seed}",
        "",
        f"{'':<24}{'sample':>16}{'theory':>16}",
        row("mean", snapshot.mean, law.mean),
        row("variance", snapshot.variance, law.variance),
        row(f"{sampler.cost_unit} a draw", snapshot.mean_cost, sampler.expected_cost),
        "",
        *([f"The inverse CDF is {inverse.text}."] if inverse else []),
        snapshot.fit.verdict,
        *fit_details(snapshot),
    ]
    return "\n".join(lines).replace("−", "-")
