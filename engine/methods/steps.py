"""The steps that a method's loop yields. Each method family adds its own kinds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    line: int
    """Index into the sampler's pseudocode."""
    says: str
    """One plain sentence on what just happened, with the numbers."""
    live: str
    """A few characters to show beside the line of pseudocode, such as `U = 0.62`."""


@dataclass(frozen=True)
class UniformDrawn(Step):
    u: float


@dataclass(frozen=True)
class Returned(Step):
    """The last step of every draw."""

    x: float


@dataclass(frozen=True)
class Omitted(Step):
    """Stands for the middle of a draw too long to watch. So steps carry running totals, not changes."""

    count: int
