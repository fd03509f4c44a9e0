"""The coin families."""

from collections.abc import Callable

from engine.distributions.base import Distribution
from engine.distributions.coins import laws
from engine.distributions.family import POSITIVE, POSITIVE_PROBABILITY, PROBABILITY, Family, Parameter, Rule

_FLIPS = Rule("from 0 to 1,000,000", lambda value: 0 <= value <= 10**6)
_INSIDE = Rule("strictly between 0 and 1", lambda value: 0 < value < 1)
_ABOVE_ONE = Rule("above 1 and at most 1e6", lambda value: 1 < value <= 1e6)
_MARGIN = Rule("from 1e-6 up to, but not including, 1", lambda value: 1e-6 <= float(value) < 1)


def _coin(
    name: str, title: str, build: Callable[..., Distribution], *others: Parameter, rule: Rule = PROBABILITY
) -> Family:
    return Family(
        name, title, "coin", (Parameter("p", "0.3", rule=rule, slider=(0.01, 0.99)), *others), build
    )


FAMILIES = (
    _coin(
        "monomial",
        "Monomial",
        laws.Monomial,
        Parameter("heads", "2", "integer", rule=_FLIPS, slider=(0, 10)),
        Parameter("tails", "1", "integer", rule=_FLIPS, slider=(0, 10)),
    ),
    _coin(
        "polynomial",
        "Typed polynomial",
        laws.Polynomial,
        Parameter("formula", '"3p(1-p)"', "formula", variable="p"),
    ),
    _coin("fair_coin", "Fair coin", laws.FairCoin),
    _coin("reciprocal", "Reciprocal", laws.Reciprocal),
    _coin(
        "power",
        "Power",
        laws.Power,
        Parameter("a", "0.5", rule=_INSIDE, slider=(0.05, 0.95)),
        rule=POSITIVE_PROBABILITY,
    ),
    _coin("exp_minus", "Negative exponential", laws.ExpMinus),
    _coin(
        "two_coin",
        "Two coins",
        laws.TwoCoin,
        Parameter("q", "0.6", rule=PROBABILITY, slider=(0.01, 0.99)),
        Parameter("c", "2", rule=POSITIVE, slider=(0.1, 5)),
        Parameter("d", "1", rule=POSITIVE, slider=(0.1, 5)),
    ),
    _coin(
        "linear",
        "Linear",
        laws.Linear,
        Parameter("c", "2", rule=_ABOVE_ONE, slider=(1.1, 5)),
        Parameter("eps", "0.4", rule=_MARGIN, slider=(0.05, 0.9), symbol="ε"),
    ),
)
