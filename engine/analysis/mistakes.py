"""The usual slips with a parameter, and samples that are the target with something done to it."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.analysis.evidence import Cdf, Evidence, Mistake, point_cdf
from engine.analysis.family_fit import changed_cdf, in_branch, mixed, parts_of, truncated
from engine.distributions.base import Distribution
from engine.numerals import brief

# By what power of −log U the usual sampler of each family scales its draws.
_LOG_POWERS = {
    "exponential": 1,
    "gamma": 1,
    "laplace": 1,
    "logistic": 1,
    "rayleigh": 0.5,
    "normal": 0.5,
    "weibull": 1,
}


def _slips(law: Distribution) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Name, sentence and changed arguments."""
    given = law.arguments
    if "counts" in given:
        wanted = given["counts"]
        other = "failures" if wanted == "trials" else "trials"
        by_one = ", so every value is off by one" if given.get("r", 1) == 1 else ""
        yield (
            "trials for failures",
            f"It counts {other} where the target counts {wanted}{by_one}.",
            {"counts": other},
        )
    for name, other in (("rate", "scale"), ("scale", "rate")):
        if name in given and law.kind == "continuous":
            says = f"The {name} {brief(given[name])} was used as a {other}: rate and scale are reciprocals."
            yield "rate for scale", says, {name: 1 / given[name]}
    for name in {"sd", "sdlog"} & set(given):
        sd = float(given[name])
        yield (
            "variance for sd",
            f"The variance {brief(sd * sd)} was used as the sd, which is {brief(sd)}.",
            {name: sd * sd},
        )
        yield "variance for sd", f"The sd {brief(sd)} was taken for the variance.", {name: math.sqrt(sd)}
    for name in {"p", "pi"} & set(given):
        says = f"{name} and 1 − {name} are swapped: it behaves like {name} = {brief(1 - given[name])}."
        yield "p for 1 − p", says, {name: 1 - given[name]}
    for first, second in (("a", "b"), ("df1", "df2"), ("good", "bad"), ("shape", "scale"), ("shape", "rate")):
        if first in given and second in given:
            yield (
                "swapped parameters",
                f"The parameters {first} and {second} are swapped.",
                {first: given[second], second: given[first]},
            )
    for name, step in (("hi", -1), ("hi", 1), ("lo", 1), ("lo", -1), ("n", -1), ("n", 1)):
        if law.family in ("discrete_uniform", "binomial") and name in given:
            says = (
                f"The range is off by one: it behaves like {name} = {given[name] + step}, not {given[name]}."
            )
            yield "off by one", says, {name: given[name] + step}
    if law.family == "weibull":
        yield (
            "power for root",
            "The power shape was taken where the root 1/shape belongs.",
            {"shape": 1 / given["shape"]},
        )
    if law.family in _LOG_POWERS:
        name = next(name for name in ("scale", "rate", "sd") if name in given)
        power = _LOG_POWERS[law.family] / float(given["shape"] if law.family == "weibull" else 1)
        for base in (10, 2):
            factor = math.log(base) ** min(power, 100)
            says = f"The logarithm to base {base} was used where the natural logarithm belongs."
            yield (
                "wrong logarithm",
                says,
                {name: float(given[name]) * (factor if name == "rate" else 1 / factor)},
            )


def parameter_mistakes(law: Distribution) -> Iterator[Mistake]:
    for path, part in [*parts_of(law)][:20]:
        for name, says, changes in _slips(part):
            where = f" That is in the law{in_branch(path)}." if in_branch(path) else ""
            yield Mistake(
                name, says + where, changed_cdf(law, {(path, key): new for key, new in changes.items()})
            )
    if law.kind == "discrete" and not law.labels:
        for shift, word in ((1, "large"), (-1, "small")):
            yield Mistake("off by one", f"Every value is off by one: 1 too {word}.", _moved(law, shift))


def _moved(law: Distribution, shift: float, factor: float = 1) -> Cdf:
    return lambda x: law.cdf((x - shift) / factor)


def shape_mistakes(law: Distribution, evidence: Evidence) -> Iterator[Mistake]:
    """Mistakes with a size of their own, which is read from the sample."""
    if law.labels or len(evidence.distinct) < 3:
        return
    ordered = evidence.ordered
    zeros, expected = float(np.mean(ordered == 0)), float(law.pmf(np.zeros(1))[0])
    if expected < zeros < 1 and law.family != "zero_inflated":
        says = f"It is zero-inflated: {zeros:.1%} of the values are 0, where the target gives {expected:.1%}."
        extra = (zeros - expected) / (1 - expected)
        yield Mistake(
            "zero-inflation",
            says,
            mixed(np.array([extra, 1 - extra]), [point_cdf(0), law.cdf]),
            1,
        )
    lo, hi = float(ordered[0]), float(ordered[-1])
    # The true cut lies about one gap between draws beyond the last of them.
    gaps = (0, 0) if law.kind == "discrete" else (np.ptp(ordered[:11]) / 10, np.ptp(ordered[-11:]) / 10)
    for side, where, low, high in (
        ("upper tail is", f"above {brief(hi)}", False, True),
        ("lower tail is", f"below {brief(lo)}", True, False),
        ("lower and the upper tail are", f"outside {brief(lo)} to {brief(hi)}", True, True),
    ):
        start, end = lo - float(gaps[0]) if low else -math.inf, hi + float(gaps[1]) if high else math.inf
        lost = float(law.cdf(np.nextafter([start], -math.inf))[0] + law.sf(np.array([end]))[0])
        if lost * len(ordered) > 5:
            says = (
                f"The {side} missing: no value lies {where}, where the target puts {lost:.2%} of its draws."
            )
            yield Mistake("missing tail", says, truncated(law.cdf, start, end), low + high)
            if (ordered[1] == lo or not low) and (ordered[-2] == hi or not high):
                says = f"The {side} clamped: each value {where} was moved to that limit."
                yield Mistake(
                    "clamped", says, clamped(law, lo if low else start, hi if high else end), low + high
                )


def clamped(law: Distribution, lo: float, hi: float) -> Cdf:
    return lambda x: np.where(x < lo, 0, np.where(x >= hi, 1, law.cdf(x)))


def moved_or_stretched(law: Distribution, evidence: Evidence) -> Iterator[Mistake]:
    if law.labels or len(evidence.distinct) < 3:
        return
    levels = np.array([0.1, 0.5, 0.9])
    seen, wanted = np.quantile(evidence.ordered, levels), law.quantile(levels).astype(float)
    near = np.linspace(-0.3, 0.3, 13)
    shift = evidence.least(lambda by: _moved(law, by), seen[1] - wanted[1] + np.ptp(wanted) * near)
    shift = round(shift) if law.kind == "discrete" else shift
    says = f"The values are shifted: each is about {brief(abs(shift), 3)} too {'large' if shift > 0 else 'small'}."
    yield Mistake("shifted", says, _moved(law, shift), 1)
    if law.kind != "discrete" and np.ptp(seen) and np.ptp(wanted):
        factor = evidence.least(lambda by: _moved(law, 0, by), np.ptp(seen) / np.ptp(wanted) * (1 + near))
        yield Mistake(
            "scaled",
            f"The values are scaled: each is about {brief(factor, 3)} times what it should be.",
            _moved(law, 0, factor),
            1,
        )
