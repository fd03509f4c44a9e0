"""Says what is wrong with a sample that failed. A mistake is named only if the law that it gives fits."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from engine.analysis.evidence import Cdf, Evidence, Mistake
from engine.analysis.family_fit import one_parameter, several_parameters
from engine.analysis.fit import FAILING_LEVEL
from engine.analysis.method_mistakes import composition_mistakes, inversion_mistakes, rejection_mistakes
from engine.analysis.mistakes import moved_or_stretched, parameter_mistakes, shape_mistakes
from engine.analysis.order import find_repeat
from engine.analysis.scrutiny import Sample, Scrutiny
from engine.arrays import Floats
from engine.cancellation import checkpoint
from engine.distributions.base import Distribution
from engine.numerals import brief, counted

_FEW, _PLENTY, _MOST_LISTED = 100, 20_000, 3
# In units of deviance: what a number read from the sample must gain, and how far behind a rival is still listed.
_PRICE, _BEHIND = 7, 9


class Explanation(NamedTuple):
    mistake: str | None
    says: str
    cdf: Cdf | None = None
    """Of the likeliest mistake."""


def reassurance(sample: Sample, law: Distribution) -> Explanation:
    n = len(sample.x)
    if n < _FEW:
        return Explanation(
            None, f"Nothing is clearly wrong, but n = {n} is too small to tell. Draw at least 1,000."
        )
    if n < _PLENTY:
        evidence = Evidence(sample)
        own = evidence.misfit(law.cdf)
        for mistake in parameter_mistakes(law):
            if (
                evidence.p_value(mistake) >= FAILING_LEVEL
                and 1e-6 < abs(evidence.misfit(mistake.cdf) - own) < 20
            ):
                says = (
                    f"The sample fits the target, but n = {n:,} is too small to tell it from a close variant."
                )
                return Explanation(None, f"{says} Draw more.")
    return Explanation(None, "The sample fits the target.")


def explain(sample: Sample, law: Distribution, scrutiny: Scrutiny, stranger: str | None) -> Explanation:
    order = _explain_order(sample.x) if scrutiny.order_p < FAILING_LEVEL else None
    # Repeated draws make every test of the values too sure of itself.
    if order and (
        scrutiny.law_p >= FAILING_LEVEL or (order.mistake == "repeats" and not len(scrutiny.impossible))
    ):
        return order
    values = _explain_values(sample, law, scrutiny, stranger)
    return values._replace(says=f"{values.says} {order.says}") if order else values


def _explain_order(x: Floats) -> Explanation:
    steps = np.diff(x)
    if (steps >= 0).all() or (steps <= 0).all():
        says = "The values are sorted, so they are not independent draws. Keep the order in which they were made."
        return Explanation("sorted", says)
    if (repeat := find_repeat(x)) and np.ptp(x[repeat.start :][: repeat.length]):
        first, size = repeat.start + 1, min(repeat.lag, repeat.length)
        return Explanation(
            "repeats",
            f"The draws repeat: numbers {first:,} to {first + size - 1:,} come again from number "
            f"{first + repeat.lag:,} on. Is the seed set inside a loop or a function, or is one batch used twice?",
        )
    says = (
        "The values are serially dependent: each says something about the next. Use a fresh uniform for each."
    )
    return Explanation("serial dependence", says)


def _explain_values(
    sample: Sample, law: Distribution, scrutiny: Scrutiny, stranger: str | None
) -> Explanation:
    x, outside = sample.ordered, ""
    if len(scrutiny.impossible):
        count = int(np.isin(x, scrutiny.impossible).sum())
        example = (
            repr(stranger)
            if stranger
            else brief(scrutiny.impossible[np.argmax(np.abs(scrutiny.impossible))], 8)
        )
        outside = f"{counted(count, 'value lies', 'values lie')} outside the support, such as {example}."
    if x[0] == x[-1] and not stranger and len(x) > 1:
        says = (
            f"Every value is {brief(x[0]) if outside else law.show(x[0])}. Is the seed set inside the loop?"
        )
        return Explanation("outside the support" if outside else "constant", f"{says} {outside}".strip())
    with np.errstate(all="ignore"):
        found = [] if stranger else _likeliest(law, Evidence(sample))
    if found:
        rivals = [
            f"{words} {mistake.says}" for words, mistake in zip(("Or else:", "Or:"), found[1:], strict=False)
        ]
        return Explanation(found[0].name, " ".join([found[0].says, *rivals, outside]).strip(), found[0].cdf)
    if outside:
        return Explanation("outside the support", outside)
    says = "The sample does not follow the target, and none of the usual mistakes explains it."
    return Explanation("unknown", f"{says} {_largest_difference(x, law)}")


def _largest_difference(x: Floats, law: Distribution) -> str:
    if law.kind == "discrete":
        values, counts = np.unique(x, return_counts=True)
        at = int(np.argmax(np.abs(counts / len(x) - (wanted := law.pmf(values)))))
        seen = f"{law.show(values[at])} makes up {counts[at] / len(x):.1%} of it"
        return f"The value {seen}, where the target gives {wanted[at]:.1%}."
    cuts = x[np.linspace(0, len(x) - 1, 200).astype(int)]
    shares, wanted = x.searchsorted(cuts, side="right") / len(x), law.cdf(cuts)
    at = int(np.argmax(np.abs(shares - wanted)))
    return f"{shares[at]:.1%} of it is at most {law.show(cuts[at])}, where the target gives {wanted[at]:.1%}."


def _likeliest(law: Distribution, evidence: Evidence) -> list[Mistake]:
    own = evidence.misfit(law.cdf)
    if law.kind == "continuous" and evidence.is_whole:
        for how, offset in (("to", 0.5), ("down to", 1), ("up to", 0)):
            says = f"The values were rounded {how} whole numbers, but the target is continuous."
            rounded = Mistake("rounded", says, lambda x, by=offset: law.cdf(np.floor(x) + by))  # type: ignore[misc]
            if evidence.p_value(rounded) >= FAILING_LEVEL:
                return [rounded]

    def scored(mistakes: Iterable[Mistake]) -> Iterator[tuple[float, Mistake]]:
        for mistake in mistakes:
            checkpoint()
            score = evidence.misfit(mistake.cdf) + _PRICE * mistake.fitted
            if score < own - 2 and evidence.p_value(mistake) >= FAILING_LEVEL:
                yield score, mistake

    usual = chain(
        parameter_mistakes(law),
        composition_mistakes(law),
        inversion_mistakes(law),
        one_parameter(law, evidence),
        shape_mistakes(law, evidence),
        rejection_mistakes(law, evidence),
    )
    found = (
        [*scored(usual)]
        or [*scored(moved_or_stretched(law, evidence))]
        or [*scored(several_parameters(law, evidence))]
    )
    # Of near equals, the one listed first is the commoner slip.
    ranked = sorted(
        ((score + 0.5 * i, i, mistake) for i, (score, mistake) in enumerate(found)), key=lambda t: t[:2]
    )
    listed: dict[str, Mistake] = {}
    for score, _, mistake in ranked:
        restates = mistake.name == "wrong parameter" and any(not other.fitted for other in listed.values())
        if score <= ranked[0][0] + _BEHIND and not restates:
            listed.setdefault(mistake.says if mistake.name == "wrong parameter" else mistake.name, mistake)
    return [*listed.values()][:_MOST_LISTED]
