"""The families that are built from other targets."""

from engine.distributions.built.mixture import mixture, zero_inflated
from engine.distributions.built.transformation import transform
from engine.distributions.built.truncation import truncate
from engine.distributions.family import EXTENDED, PROBABILITY, Family, Parameter

_INNER = Parameter("target", "poisson(4)", "target")

FAMILIES = (
    Family(
        "truncate",
        "Truncated",
        "built",
        (_INNER, Parameter("lo", "1", rule=EXTENDED), Parameter("hi", "6", rule=EXTENDED)),
        truncate,
    ),
    Family(
        "mixture",
        "Mixture",
        "built",
        (
            Parameter("weights", "[0.6, 0.4]", "weights"),
            Parameter("targets", "[poisson(2), poisson(9)]", "targets"),
        ),
        mixture,
    ),
    Family(
        "zero_inflated",
        "Zero-inflated",
        "built",
        (Parameter("pi", "0.3", rule=PROBABILITY, slider=(0, 1), symbol="π"), _INNER),
        zero_inflated,
    ),
    Family(
        "transform",
        "Transformed",
        "built",
        (Parameter("target", "normal(0, 1)", "target"), Parameter("formula", '"x^2"', "formula")),
        transform,
    ),
)
