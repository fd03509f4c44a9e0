"""p^a for 0 < a < 1, from the power series of 1 − p^a in 1 − p (Mendo, 2019)."""

import numpy as np

from engine.arrays import Flags, Floats
from engine.distributions.coins import laws
from engine.methods.factories.factory import (
    Auxiliary,
    Coin,
    Diagram,
    Factory,
    Flipped,
    Move,
    Moved,
    Node,
    Outputs,
    chance,
    face,
    hop_through,
    outputs,
)
from engine.methods.routine import Uniform
from engine.methods.steps import Loop
from engine.numerals import brief

_ROUNDS_AT_ONCE = 64
_SHORT_DRAWS_FROM = 0.2
"""Reading from every start costs the square of a draw's length, so a rarer coin is quicker by the loop."""


def draw(flip: Coin, uniform: Uniform, a: float) -> Loop:
    i = 1
    while not flip():
        yield Flipped("flip", (i,), False)
        u = uniform()
        yield Auxiliary("stop", (i,), u)
        if u < a / i:
            return 0
        i += 1
    yield Flipped("flip", (i,), True)
    return 1


class Power(Factory):
    title, targets, law, returned_last = "Mendo's series", "power", laws.Power, ()
    pseudocode = {
        "rounds": "for i = 1, 2, …:",
        "flip": "  flip; heads? return 1",
        "stop": "  draw U; U < a/i? return 0",
    }
    diagram = Diagram(
        {
            "flip": Node("flip", "flip", 0, 0),
            "u": Node("U < a/i?", "uniform", 1.5, 0),
            **outputs(1.5, stacked=False),
        },
        {("flip", "1"): "H", ("flip", "u"): "T", ("u", "0"): "yes", ("u", "flip"): "no: next i"},
    )

    def __init__(self, target: laws.Power) -> None:
        super().__init__(target)
        self._a, self.routine = target.a, self.with_coins(draw, a=target.a)
        self.expected_uniforms = self.expected_cost * (2 - target.chances[0])

    @property
    def expected_cost(self) -> float:
        return self.target.chances[0] ** (self._a - 1)

    def move(self, step: Moved) -> Move:
        (i,) = step.state
        if isinstance(step, Flipped):
            says = f"Round {i}: the coin shows {face(step.heads)}{', so return 1' if step.heads else ''}."
            return Move(says, face(step.heads), ("flip", "1" if step.heads else "u"))
        assert isinstance(step, Auxiliary)
        then, node = ("return 0", "0") if step.u < self._a / i else ("go on", "flip")
        return Move(
            f"{chance(step.u, self._a / i)} = a/{i}, so {then}.",
            f"a/i = {brief(self._a / i, 3)}",
            ("u", node),
        )

    def read(self, coins: tuple[Flags, ...], u: Floats, count: int) -> Outputs | None:
        if self.target.chances[0] < _SHORT_DRAWS_FROM:
            return None
        size = len(u)
        ends, at = np.full(size, size + 1), np.arange(size)
        for i in range(1, _ROUNDS_AT_ONCE):
            heads = coins[0][at]
            decided = heads | (u.take(at + 1, mode="clip") < self._a / i)
            ends[at - 2 * (i - 1)] = np.where(decided, at + 2 - heads, size + 1)
            at = at.compress(~decided & (at + 2 < size)) + 2
            if not len(at):
                break
        x, lengths, ends = hop_through(ends, (ends - np.arange(size)) & 1 == 1, count)
        return x, (lengths + 1) // 2, ends
