"""The one stream from which an experiment takes every uniform."""

import math
from collections.abc import Callable

import numpy as np

from engine.arrays import Floats
from engine.cancellation import checkpoint
from engine.errors import InputError, OutOfUniformsError
from engine.limits import MAX_UNIFORMS_PER_DRAW, TINY

Source = Callable[[int], Floats]
"""Gives the next `count` uniforms; fewer only when there are no more."""

_LOOKAHEAD = 1024


class UniformStream:
    """Uniforms in order. A bulk path may look ahead and then consume only what it used."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._ahead: Floats = np.empty(0)
        self._draw_start: float = math.inf
        self.used = 0
        self.patience = MAX_UNIFORMS_PER_DRAW
        """The uniforms that one draw may take. Less is allowed where a short cycle would only go round."""

    def begin_draw(self) -> None:
        """Start the count that stops a draw which would never finish."""
        self._draw_start = self.used

    def peek(self, count: int) -> Floats:
        """The next `count` uniforms, or all that are left, without consuming them. Do not write to them."""
        missing = count - len(self._ahead)
        if missing > 0:
            checkpoint()
            if self.used - self._draw_start >= self.patience:
                raise InputError(
                    f"One draw has used {self.patience:,} uniforms, the limit, and has not finished. "
                    "Either the parameters make this method hopeless or the generator is stuck in a short "
                    "cycle: change one of them."
                )
            fresh = self._source(max(missing, _LOOKAHEAD))
            self._ahead = np.concatenate((self._ahead, fresh)) if len(self._ahead) else fresh
        return self._ahead[:count]

    def advance(self, count: int) -> None:
        """Consume uniforms that `peek` has shown."""
        self._ahead = self._ahead[count:]
        self.used += count

    def discard(self, count: int) -> None:
        """Consume a whole peek that did not finish a draw. An empty one means that none ever will."""
        if not count:
            raise self.exhausted()
        self.advance(count)

    def next(self) -> float:
        if not len(self.peek(1)):
            raise self.exhausted()
        u = float(self._ahead[0])
        self.advance(1)
        return u

    def rows(self, count: int, width: int) -> Floats:
        """Up to `count` whole rows of `width` uniforms, and at least one."""
        ahead = self.peek(count * width)
        count = len(ahead) // width
        if not count:
            raise self.exhausted()
        self.advance(count * width)
        return ahead[: count * width].reshape(count, width)

    def exhausted(self) -> OutOfUniformsError:
        total = self.used + len(self._ahead)
        return OutOfUniformsError(
            f"The typed uniforms ({total:,} in all) ran out before the draw was finished. "
            "Type more, or choose a generator.",
            "uniforms",
        )


def source_of(uniforms: Floats) -> Source:
    """A source of just these numbers."""

    def take(count: int) -> Floats:
        nonlocal uniforms
        taken, uniforms = uniforms[:count], uniforms[count:]
        return taken

    return take


def positive(u: Floats) -> Floats:
    """The uniforms with TINY in place of 0."""
    return u if u.all() else np.where(u == 0, TINY, u)
