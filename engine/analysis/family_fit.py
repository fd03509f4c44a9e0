"""Fits the target's own family to a sample, to say which parameter is off and what it seems to be."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.analysis.evidence import Cdf, Evidence, Mistake, point_cdf
from engine.arrays import Floats
from engine.cancellation import checkpoint
from engine.distributions.base import Distribution
from engine.distributions.catalogue import FAMILIES
from engine.errors import InputError
from engine.numerals import brief

Path = tuple[int, ...]
"""Which branch of which branch, from the outside in."""
Changes = Mapping[tuple[Path, str], Any]
WEIGHT = "weight"
_MOST_DIALS = 8


@dataclass(frozen=True)
class Dial:
    path: Path
    name: str
    value: float
    whole: bool = False

    @property
    def words(self) -> str:
        return f"{self.name}{in_branch(self.path)}"


def in_branch(path: Path) -> str:
    return "".join(f" of branch {i + 1}" for i in reversed(path) if i >= 0)


def parts_of(law: Distribution, path: Path = ()) -> Iterator[tuple[Path, Distribution]]:
    """The law, and those that it is mixed or cut from."""
    yield path, law
    if law.family in ("truncate", "zero_inflated"):
        yield from parts_of(law.arguments["target"], (*path, -1))
    elif law.branches:
        for i, part in enumerate(law.branches.parts):
            yield from parts_of(part, (*path, i))


def changed_cdf(law: Distribution, changes: Changes, path: Path = ()) -> Cdf:
    """NaN throughout where the changes break the family's rules."""
    if not any(where[: len(path)] == path for where, _ in changes):
        return law.cdf
    given = {**law.arguments, **{name: value for (where, name), value in changes.items() if where == path}}
    if law.family == "mixture" and law.branches:
        weights = np.array(law.branches.weights, dtype=float)
        new = np.array([changes.get(((*path, i), WEIGHT), np.nan) for i in range(len(weights))])
        rest = np.isnan(new)
        weights = np.where(rest, weights * (1 - np.nansum(new)) / (weights[rest].sum() or 1), new)
        own = {
            key: value for key, value in changes.items() if key[1] != WEIGHT or len(key[0]) != len(path) + 1
        }
        return mixed(
            weights, [changed_cdf(part, own, (*path, i)) for i, part in enumerate(law.branches.parts)]
        )
    if law.family == "zero_inflated":
        pi = float(given["pi"])
        return mixed(
            np.array([pi, 1 - pi]),
            [point_cdf(0), changed_cdf(given["target"], changes, (*path, -1))],
        )
    if law.family == "truncate":
        return truncated(
            changed_cdf(given["target"], changes, (*path, -1)), float(given["lo"]), float(given["hi"])
        )
    family = FAMILIES[law.family]
    try:
        return family.build(
            **{p.name: p.checked(given[p.name], "") for p in family.parameters if p.name in given}
        ).cdf
    except (InputError, ArithmeticError):
        return lambda x: x * np.nan


def mixed(weights: Floats, cdfs: list[Cdf]) -> Cdf:
    usable = np.where(weights >= 0, weights, np.nan)
    return lambda x: usable @ np.array([cdf(x) for cdf in cdfs])


def truncated(cdf: Cdf, lo: float, hi: float) -> Cdf:
    def cut(x: Floats) -> Floats:
        below, top = cdf(np.array([np.nextafter(lo, -np.inf), hi]))
        return np.clip((cdf(x) - below) / (top - below), 0, 1)

    return cut


def _dials(law: Distribution) -> Iterator[Dial]:
    for path, part in parts_of(law):
        parameters = FAMILIES[part.family].parameters if part.family else ()
        if part.family == "mixture" and part.branches:
            weights = part.branches.weights
            yield from (
                Dial((*path, i), WEIGHT, float(w))
                for i, w in enumerate(weights[: -1 if len(weights) == 2 else None])
            )
        elif not any(parameter.holds == "formula" for parameter in parameters):
            for p in parameters:
                if p.holds in ("number", "integer") and math.isfinite(part.arguments.get(p.name, math.inf)):
                    whole = p.holds == "integer" or (part.family == "truncate" and part.kind == "discrete")
                    yield Dial(path, p.name, float(part.arguments[p.name]), whole)


class _Fitter:
    def __init__(self, law: Distribution, evidence: Evidence) -> None:
        self._law, self._evidence = law, evidence
        x = evidence.ordered
        # The end of a range lies about one gap beyond the last draw.
        self._marks = np.append(x[[0, len(x) // 2, -1]], x[[0, -1]] + np.ptp(x) / len(x) * np.array([-1, 1]))
        self._spread = float(x[len(x) * 9 // 10] - x[len(x) // 10]) or 1.0
        self._shift = float(self._marks[1] - law.quantile(np.array([0.5]))[0])

    def cdf(self, values: Mapping[Dial, float]) -> Cdf:
        return changed_cdf(
            self._law, {(d.path, d.name): round(v) if d.whole else v for d, v in values.items()}
        )

    def turned(self, dial: Dial, others: Mapping[Dial, float]) -> float:
        checkpoint()
        now = others.get(dial, dial.value)
        near = np.array([-1, -0.3, -0.05, 0, 0.05, 0.3, 1])
        tried = np.concatenate(
            (now * np.geomspace(1e-3, 1e3, 25), now + self._spread * near, now + self._shift + near)
        )
        tried = np.concatenate((tried, self._marks, np.linspace(0, 1, 11) if 0 <= dial.value <= 1 else []))
        best = self._evidence.least(
            lambda value: self.cdf({**others, dial: value}), tried[np.abs(tried) < 1e300]
        )
        if not dial.whole:
            return best
        return min(
            round(best) + np.arange(-2, 3.0),
            key=lambda v: self._evidence.misfit(self.cdf({**others, dial: v})),
        )

    def together(self, dials: list[Dial], start: Mapping[Dial, float]) -> dict[Dial, float]:
        from scipy.optimize import minimize

        values = dict(start)
        for dial in dials:
            values[dial] = self.turned(dial, values)
        first = np.array([values[dial] for dial in dials])
        steps = np.where(
            [d.whole for d in dials], np.maximum(1, 0.1 * first), 0.1 * np.abs(first) + 0.01 * (first == 0)
        )

        def misfit(point: Floats) -> float:
            checkpoint()
            return min(
                self._evidence.misfit(self.cdf(dict(zip(dials, first + steps * point, strict=True)))), 1e300
            )

        simplex = np.vstack((np.zeros(len(dials)), np.eye(len(dials))))
        options = {"initial_simplex": simplex, "xatol": 1e-3, "fatol": 0.05, "maxfev": 150 * len(dials)}
        best = minimize(misfit, simplex[0], method="Nelder-Mead", options=options).x
        return dict(zip(dials, (first + steps * best).tolist(), strict=True))

    def mistake(self, values: Mapping[Dial, float]) -> Mistake:
        said = [f"{d.words} seems to be {self._shown(d, v)}, not {brief(d.value)}" for d, v in values.items()]
        subject = "A parameter is" if len(said) == 1 else "Several parameters are"
        return Mistake("wrong parameter", f"{subject} off: {'; '.join(said)}.", self.cdf(values), len(values))

    def _shown(self, dial: Dial, value: float) -> str:
        if dial.whole:
            return str(round(value))
        change = abs(value - dial.value) or 1
        digits = 1 + math.ceil(math.log10(max(abs(value) / change, 2)))
        return f"about {brief(value, min(digits, 12))}"


def one_parameter(law: Distribution, evidence: Evidence) -> Iterator[Mistake]:
    fitter = _Fitter(law, evidence)
    for dial in [*_dials(law)][: 2 * _MOST_DIALS]:
        yield fitter.mistake({dial: fitter.turned(dial, {})})


def several_parameters(law: Distribution, evidence: Evidence) -> Iterator[Mistake]:
    """All are fitted, and then any that the sample does not insist on is put back."""
    fitter, dials = _Fitter(law, evidence), [*_dials(law)]
    if not 1 < len(dials) <= _MOST_DIALS:
        return
    values = fitter.together(dials, {})
    best = evidence.misfit(fitter.cdf(values))
    for dial in dials:
        fewer = {other: value for other, value in values.items() if other != dial}
        if len(fewer) > 1 and evidence.misfit(fitter.cdf(fewer)) < best + 10:
            values = fewer
    yield fitter.mistake(values)
