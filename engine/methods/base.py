"""What every method offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Literal

import numpy as np

from engine.arrays import Array, Floats, Integers
from engine.distributions.base import Distribution
from engine.methods.steps import Returned, Step, UniformDrawn
from engine.numerals import brief
from engine.uniforms.stream import UniformStream

BLOCK = 32_768
"""Uniforms to work on at once: few enough to stay in the processor's cache."""

# Once glibc has freed a chunk this large, it keeps smaller ones for reuse. Otherwise it may hand each
# block's arrays back to the system, and fault their pages in again for the next block.
np.empty(32 * BLOCK)

Panel = Literal["inverse", "continuous", "rejection", "composition", "factories"]


@dataclass(frozen=True)
class Draw:
    x: float
    cost: int
    details: Mapping[str, float] = field(default_factory=dict)


Loop = Generator[Step, None, Draw]


@dataclass(frozen=True)
class Batch:
    """Draws in stream order."""

    x: Array
    costs: Callable[[], Integers]
    """Worked out on demand, since a plain export never asks."""
    details: Mapping[str, Array] = field(default_factory=dict)
    """A column for each of the sampler's `detail_columns`."""
    attempts: Mapping[str, Array] = field(default_factory=dict)
    """Columns that describe the latest proposals, for a method that rejects some."""

    @classmethod
    def of(cls, draw: Draw) -> "Batch":
        details = {name: np.array([value]) for name, value in draw.details.items()}
        return cls(np.array([draw.x]), lambda: np.array([draw.cost]), details)

    def __len__(self) -> int:
        return len(self.x)


class Sampler(ABC):
    """A method, bound to a target. It keeps no state between draws: all of that is in the stream."""

    name: ClassVar[str]
    panel: ClassVar[Panel]
    title: ClassVar[str]
    targets: ClassVar[str]
    """The targets that it suits, in words."""
    cost_unit: ClassVar[str]

    pseudocode: tuple[str, ...]
    """Lines of plain text, at most about 32 characters each, indented by two spaces."""
    detail_columns: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    expected_uniforms: float | None = 1.0
    """Per draw; None where no closed form is known."""

    def __init__(self, target: Distribution) -> None:
        self.target = target

    @classmethod
    @abstractmethod
    def suits(cls, target: Distribution) -> bool: ...

    @property
    @abstractmethod
    def expected_cost(self) -> float | None:
        """Per draw, in `cost_unit`; None where no closed form is known."""

    @abstractmethod
    def loop(self, stream: UniformStream) -> Loop:
        """One draw, as the textbook makes it. The last step is a `Returned`."""

    def bulk(self, stream: UniformStream, count: int) -> Batch:
        """Between 1 and `count` draws, the same as the loop's, consuming exactly their uniforms.

        One call is about a BLOCK of work. It raises only when it can make no draw at all.
        """
        return Batch.of(finish(self.loop(stream)))

    def _returned(self, x: float, why: str, name: str = "X") -> Returned:
        shown = self.target.show(x)
        return Returned(len(self.pseudocode) - 1, f"{why} {name} = {shown}.", f"{name} = {shown}", x)


class OneUniformSampler(Sampler):
    """A method whose every draw is a function of one uniform."""

    detail_columns: tuple[str, ...] = ("u",)

    @abstractmethod
    def from_uniforms(self, u: Floats) -> Batch: ...

    def bulk(self, stream: UniformStream, count: int) -> Batch:
        return self.from_uniforms(stream.rows(min(count, BLOCK), 1)[:, 0])


def drawn(u: float, line: int = 0) -> UniformDrawn:
    return UniformDrawn(line, f"Draw a uniform: U = {brief(u)}.", f"U = {brief(u)}", u)


def finish(loop: Loop) -> Draw:
    """Run a loop to its end, unwatched."""
    while True:
        try:
            next(loop)
        except StopIteration as done:
            return done.value
