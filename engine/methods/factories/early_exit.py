"""p^h (1 − p)^t: need h heads and then t tails, and give up at the first wrong flip."""

import math

import numpy as np

from engine.arrays import Flags, Floats
from engine.distributions.coins import laws
from engine.methods.factories.factory import (
    Coin,
    Diagram,
    Factory,
    Flipped,
    Move,
    Moved,
    Node,
    Outputs,
    face,
)
from engine.methods.hopping import boundaries
from engine.methods.steps import Loop
from engine.numerals import counted

_LONGEST_CHAIN, _SHIFTED_FLIPS = 7, 24


def draw(flip: Coin, heads: int, tails: int) -> Loop:
    for i in range(heads):
        if not flip():
            yield Flipped("tails", (i,), False)
            return 0
        yield Flipped("need heads", (i,), True)
    for i in range(tails):
        if flip():
            yield Flipped("heads", (heads + i,), True)
            return 0
        yield Flipped("need tails", (heads + i,), False)
    return 1


def _geometric_sum(ratio: float, terms: int) -> float:
    if ratio in (0, 1):
        return terms if ratio else min(terms, 1)
    return -math.expm1(terms * math.log(ratio)) / (1 - ratio)


class EarlyExitMonomial(Factory):
    name, title, targets, law, returned_last = "early-exit", "Early exit", "monomial", laws.Monomial, (1,)
    pseudocode = {
        "need heads": "h times: flip",
        "tails": "  tails? return 0",
        "need tails": "t times: flip",
        "heads": "  heads? return 0",
        "return": "return 1",
    }

    def __init__(self, target: laws.Monomial) -> None:
        super().__init__(target)
        (p,), self._heads = target.chances, target.heads
        self.routine = self.with_coins(draw, heads=target.heads, tails=target.tails)
        self.expected_uniforms = _geometric_sum(p, self._heads) + p**self._heads * _geometric_sum(
            1 - p, target.tails
        )
        self.most_flips = self.shortest_block = self._flips = target.heads + target.tails
        if self._flips <= _LONGEST_CHAIN:
            chain = [(str(-i - 1), f"flip {i + 1}", i < self._heads) for i in range(self._flips)]
        else:
            chain = [
                (face(want), f"{n:,} flips", want)
                for want, n in ((True, target.heads), (False, target.tails))
                if n
            ]
        nodes = {name: Node(label, "flip", column, 0) for column, (name, label, _) in enumerate(chain)}
        nodes |= {"1": Node("1", "output", len(chain), 0), "0": Node("0", "output", (len(chain) - 1) / 2, 1)}
        arrows: dict[tuple[str, str], str] = {}
        for (name, _, want), following in zip(chain, list(nodes)[1:], strict=False):
            arrows |= {(name, following): "H" if want else "T", (name, "0"): "T" if want else "H"}
            if self._flips > _LONGEST_CHAIN:
                arrows |= {
                    (name, name): "H" if want else "T",
                    (name, following): "all H" if want else "all T",
                }
        self.diagram = Diagram(nodes, arrows)

    def _node(self, flips: int) -> str:
        if flips == self._flips:
            return "1"
        return str(-flips - 1) if self._flips <= _LONGEST_CHAIN else face(flips < self._heads)

    def move(self, step: Moved) -> Move:
        (i,), wanted = step.state, face(step.state[0] < self._heads)
        if step.line.startswith("need"):
            return Move(f"Flip {i + 1} is {wanted}, as needed.", wanted, (self._node(i), self._node(i + 1)))
        saved = f", saving {counted(self._flips - i - 1, 'flip')}" if i + 1 < self._flips else ""
        return Move(
            f"Flip {i + 1} is {step.line}, but {wanted} was needed: stop{saved}.",
            step.line,
            (self._node(i), "0"),
        )

    def read(self, coins: tuple[Flags, ...], u: Floats, count: int) -> Outputs:
        heads = coins[0]
        size = len(heads)
        if self._flips <= _SHIFTED_FLIPS:
            padded = np.append(heads, np.zeros(self._flips, dtype=bool))
            going, right = np.ones(size, dtype=bool), np.zeros(size, dtype=np.uint8)
            for i in range(self._flips):
                going &= padded[i : i + size] == (i < self._heads)
                right += going.view(np.uint8)
        else:
            place = np.arange(size + 1)
            next_tail, next_head = (
                np.minimum.accumulate(np.where(np.append(wrong, True), place, size)[::-1])[::-1]
                for wrong in (~heads, heads)
            )
            run = next_tail[:-1] - place[:-1]
            through = next_head.take(place[:-1] + self._heads, mode="clip") - place[:-1]
            right = np.where(run < self._heads, run, np.minimum(through, self._flips))
        marks = boundaries(np.arange(1, size + 1) + np.minimum(right, self._flips - 1), count)
        return (right.take(marks[:-1]) == self._flips).astype(np.int64), np.diff(marks), marks[1:]
