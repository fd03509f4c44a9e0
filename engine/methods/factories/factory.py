"""What a Bernoulli factory is, and the coins that it is given to flip."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from engine.arrays import Flags, Floats, Integers
from engine.methods.hopping import boundaries
from engine.methods.steps import Step
from engine.numerals import apart

Picture = Literal["bounds", "walk", "coefficients"]


class Node(NamedTuple):
    """A box of the factory's diagram, placed on a grid whose rows run downwards."""

    label: str
    kind: Literal["flip", "uniform", "test", "output"]
    column: float
    row: float


@dataclass(frozen=True)
class Diagram:
    nodes: dict[str, Node]
    arrows: dict[tuple[str, str], str]
    """The label of the arrow from one node to another."""


@dataclass(frozen=True)
class Moved(Step):
    """The factory followed an arrow of its diagram."""

    arrow: tuple[str, str]
    state: tuple[float, ...] = field(default=(), kw_only=True)
    """What the factory's picture shows."""


@dataclass(frozen=True)
class Flipped(Moved):
    heads: bool
    coin: int = 0


@dataclass(frozen=True)
class Auxiliary(Moved):
    """A uniform of the factory's own, which is no flip of an input coin."""

    u: float


Narration = Generator[Step, None, int]


@dataclass(frozen=True)
class Coins:
    """All that a factory's loop can do. The chances stay inside these functions."""

    flip: Callable[[int], bool]
    uniform: Callable[[], float]


@dataclass(frozen=True)
class Tosses:
    """A block of the stream, with each position ready to be read as a flip of any coin or as a uniform."""

    heads: tuple[Flags, ...]
    u: Floats


Toss = tuple[bool, float]
"""One position of the stream: the first coin's face if it is read as a flip, and the uniform if not."""

Outputs = tuple[Integers, Integers, Integers]
"""For whole draws from the start of a block: outputs, flips, and the position after each."""


class Factory(ABC):
    pseudocode: tuple[str, ...]
    diagram: Diagram
    picture: Picture | None = None
    most_flips: int | None = None
    """Set where stopping early saves flips from a known total."""
    returned_last: tuple[int, ...] = (0, 1)
    """The outputs that the last line of the pseudocode returns. Any other is returned where it was decided."""

    @abstractmethod
    def narrate(self, coins: Coins) -> Narration:
        """One output, as the textbook makes it."""


class BlockFactory(Factory):
    """A factory whose draws can be read off a block all at once."""

    shortest_block = 2
    """A block this long always holds a whole draw, or else only rounds that decided nothing."""
    flips_per_idle_position = 0.0
    """For a factory of rounds: how many flips a position of an undecided round stands for."""

    @abstractmethod
    def read(self, tosses: Tosses, count: int) -> Outputs: ...


class RunningFactory(Factory):
    """A factory whose long draws have too much state for that. They take its loop without the narration."""

    @abstractmethod
    def run(self, tosses: Iterator[Toss]) -> Iterator[tuple[int, int]]:
        """Outputs and their flips, until the tosses end."""


def hop_through(ends: Integers, ones: Flags, count: int) -> tuple[Integers, Integers, Integers]:
    """From the end and the output of a draw at every start: the outputs, lengths and ends in stream order."""
    marks = boundaries(ends, count)
    return ones[marks[:-1]].astype(np.int64), np.diff(marks), marks[1:]


def face(heads: bool) -> str:
    return "heads" if heads else "tails"


def chance(u: float, probability: float) -> str:
    shown_u, shown = apart(u, probability)
    return f"U = {shown_u} is {'' if u < probability else 'not '}below {shown}"
