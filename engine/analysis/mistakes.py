"""The usual mistakes in a student's sampler, each as the law that it would give."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.distributions.base import Distribution
from engine.distributions.built.mixture import zero_inflated
from engine.distributions.built.truncation import truncate
from engine.distributions.catalogue import FAMILIES
from engine.language.writing import with_arguments
from engine.numerals import brief


@dataclass(frozen=True)
class Mistake:
    name: str
    says: str
    law: Callable[[], Distribution]
    shift: int = 0
    """Taken off the sample before it is compared with the law."""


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


def parameter_mistakes(law: Distribution) -> Iterator[Mistake]:
    for name, says, changes in _slips(law):
        yield Mistake(name, says, partial(with_arguments, law, **changes))
    if isinstance(inner := law.arguments.get("target"), Distribution):
        for name, says, changes in _slips(inner):
            yield Mistake(name, says, partial(_with_inner, law, inner, changes))
    if law.kind == "discrete" and not law.labels:
        for shift, word in ((1, "large"), (-1, "small")):
            yield Mistake("off by one", f"Every value is off by one: 1 too {word}.", lambda: law, shift)


def _with_inner(law: Distribution, inner: Distribution, changes: dict[str, Any]) -> Distribution:
    return with_arguments(law, target=FAMILIES[inner.family].create(**{**inner.arguments, **changes}))


def shape_mistakes(law: Distribution, ordered: Floats) -> Iterator[Mistake]:
    """Mistakes with a size of their own, which is read from the sample."""
    if law.labels:
        return
    if law.family == "zero_inflated":
        yield Mistake(
            "missing zero-inflation",
            "The zero-inflation is missing: there are no extra zeros.",
            lambda: law.arguments["target"],
        )
    zeros, expected = float(np.mean(ordered == 0)), float(law.pmf(np.zeros(1))[0])
    if expected < zeros < 1:
        says = f"It is zero-inflated: {zeros:.1%} of the values are 0, where the target gives {expected:.1%}."
        yield Mistake("zero-inflation", says, lambda: zero_inflated((zeros - expected) / (1 - expected), law))
    lo, hi = float(ordered[0]), float(ordered[-1])
    # The true cut lies about one gap between draws beyond the last of them.
    gaps = (0, 0) if law.kind == "discrete" else (np.ptp(ordered[:11]) / 10, np.ptp(ordered[-11:]) / 10)
    bottom, top = lo - float(gaps[0]), hi + float(gaps[1])
    cuts = (
        ("upper", f"above {brief(hi)}", -math.inf, top),
        ("lower", f"below {brief(lo)}", bottom, math.inf),
    )
    for side, where, start, end in (
        *cuts,
        ("lower and the upper", f"outside {brief(lo)} to {brief(hi)}", bottom, top),
    ):
        lost = float(law.cdf(np.nextafter([start], -math.inf))[0] + law.sf(np.array([end]))[0])
        if lost * len(ordered) > 5 and lo < hi:
            says = f"The {side} tail is missing: no value lies {where}, where the target puts {lost:.2%} of its draws."
            yield Mistake("missing tail", says, partial(truncate, law, start, end))
