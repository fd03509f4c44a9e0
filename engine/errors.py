"""The errors that are the user's to fix."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from engine.arrays import Floats


@dataclass(frozen=True)
class Sketch:
    """A curve that shows why something was refused."""

    x_label: str
    y_label: str
    x: Floats
    y: Floats
    at: float
    """Where it goes wrong; may be infinite."""
    band: tuple[float, float] | None = None
    """The range that the curve should have kept to."""
    logarithmic: bool = False
    """Whether `y` holds base-10 logarithms."""


class InputError(ValueError):
    """Bad input. The message names the value, the rule and the way out.

    `field` leads to the input at fault, outermost first: ("target", "target", "rate").
    `excerpt` shows the place in the text, and is meant for a fixed-width font.
    """

    sketch: Sketch | None = None

    def __init__(self, message: str, *field: str, excerpt: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.field = field
        self.excerpt = excerpt

    def __str__(self) -> str:
        return f"{self.message}\n{self.excerpt}" if self.excerpt else self.message


class OutOfUniformsError(InputError):
    """The typed uniforms ended before the draw did."""


@contextmanager
def in_field(*names: str) -> Iterator[None]:
    """Attribute any bad input met inside the block to the named field."""
    try:
        yield
    except InputError as error:
        error.field = (*names, *error.field)
        raise


def suggest(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """A sentence offering the known word nearest to a mistyped one."""
    near = difflib.get_close_matches(word.lower(), list(known), n=1)
    return f"Did you mean {near[0]}?" if near else otherwise
