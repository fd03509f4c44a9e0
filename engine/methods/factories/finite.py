"""Factories for polynomials: they never need more than a fixed number of flips."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from engine.arrays import Flags, Integers
from engine.methods.factories.factory import (
    Auxiliary,
    BlockFactory,
    Coins,
    Diagram,
    Flipped,
    Moved,
    Narration,
    Node,
    Outputs,
    Tosses,
    chance,
    face,
)
from engine.methods.hopping import boundaries
from engine.numerals import brief, counted

_LONGEST_CHAIN = 7
_SHIFTED_FLIPS = 24


def _rows(heads: Flags, width: int, count: int) -> tuple[Flags, Integers]:
    count = min(count, len(heads) // width)
    return heads[: count * width].reshape(count, width), width * np.arange(1, count + 1)


def _row_sums(rows: Flags) -> Integers:
    if rows.shape[1] > _SHIFTED_FLIPS:
        return rows.sum(axis=1)
    return sum((column.view(np.uint8) for column in rows.T), np.zeros(len(rows), np.uint8)).astype(np.int64)


class EarlyExit(BlockFactory):
    """Need h heads and then t tails, and give up at the first wrong flip."""

    pseudocode = ("h times: flip", "  tails? return 0", "t times: flip", "  heads? return 0", "return 1")
    returned_last = (1,)

    def __init__(self, heads: int, tails: int) -> None:
        self._heads = heads
        self.most_flips = self.shortest_block = self._flips = heads + tails
        if self._flips <= _LONGEST_CHAIN:
            chain = [(str(-i - 1), f"flip {i + 1}", i < heads) for i in range(self._flips)]
        else:
            chain = [(face(want), f"{n:,} flips", want) for want, n in ((True, heads), (False, tails)) if n]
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

    def narrate(self, coins: Coins) -> Narration:
        for i in range(self._flips):
            want, heads = i < self._heads, coins.flip(0)
            line = (0 if want else 2) + (heads != want)
            if heads != want:
                saved = f", saving {counted(self._flips - i - 1, 'flip')}" if i + 1 < self._flips else ""
                says = f"Flip {i + 1} is {face(heads)}, but {face(want)} was needed: stop{saved}."
                yield Flipped(line, says, face(heads), (self._node(i), "0"), heads)
                return 0
            yield Flipped(
                line,
                f"Flip {i + 1} is {face(heads)}, as needed.",
                face(heads),
                (self._node(i), self._node(i + 1)),
                heads,
            )
        return 1

    def read(self, tosses: Tosses, count: int) -> Outputs:
        heads = tosses.heads[0]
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


class Product(BlockFactory):
    """Flip all h + t, and multiply the first h flips and one minus each of the rest."""

    pseudocode = ("Y ← 1", "h times: Y ← Y · flip", "t times: Y ← Y · (1 − flip)", "return Y")

    def __init__(self, heads: int, tails: int) -> None:
        self._heads = heads
        self.shortest_block = self._flips = heads + tails
        self.diagram = Diagram(
            {
                "flip": Node(counted(self._flips, "flip"), "flip", 0, 0.5),
                "times": Node("multiply", "test", 1.2, 0.5),
                "1": Node("1", "output", 2.4, 0),
                "0": Node("0", "output", 2.4, 1),
            },
            {
                ("flip", "flip"): "more",
                ("flip", "times"): "done",
                ("times", "1"): "all 1",
                ("times", "0"): "a 0",
            },
        )

    def narrate(self, coins: Coins) -> Narration:
        product = 1
        for i in range(self._flips):
            want, heads = i < self._heads, coins.flip(0)
            product *= heads == want
            arrow = ("flip", "flip" if i + 1 < self._flips else "times")
            says = (
                f"Flip {i + 1} is {face(heads)}, a factor of {int(heads == want)}: the product is {product}."
            )
            yield Flipped(1 if want else 2, says, f"Y = {product}", arrow, heads)
        says = "Every factor was 1." if product else "A factor of 0 makes the whole product 0."
        yield Moved(3, says, f"Y = {product}", ("times", str(product)))
        return product

    def read(self, tosses: Tosses, count: int) -> Outputs:
        rows, ends = _rows(tosses.heads[0], self._flips, count)
        right = (_row_sums(rows[:, : self._heads]) == self._heads) & (_row_sums(rows[:, self._heads :]) == 0)
        return right.astype(np.int64), np.full(len(ends), self._flips), ends


class Bernstein(BlockFactory):
    """Count j heads in n flips, then return 1 with probability aⱼ (Goyal and Sigman, 2012)."""

    pseudocode = ("j ← heads in n flips", "draw U; U < aⱼ?", "return 1 if so, else 0")
    picture = "coefficients"

    def __init__(self, coefficients: Sequence[Fraction]) -> None:
        self.coefficients = np.array([float(a) for a in coefficients])
        self._flips = len(coefficients) - 1
        self.shortest_block = len(coefficients)
        self.diagram = Diagram(
            {
                "flip": Node(counted(self._flips, "flip"), "flip", 0, 0.5),
                "u": Node("U < aⱼ?", "uniform", 1.3, 0.5),
                "1": Node("1", "output", 2.4, 0),
                "0": Node("0", "output", 2.4, 1),
            },
            {("flip", "flip"): "more", ("flip", "u"): "j heads", ("u", "1"): "yes", ("u", "0"): "no"},
        )

    def narrate(self, coins: Coins) -> Narration:
        j = 0
        for i in range(1, self._flips + 1):
            heads = coins.flip(0)
            j += heads
            arrow = ("flip", "flip" if i < self._flips else "u")
            yield Flipped(
                0,
                f"Flip {i} of {self._flips} is {face(heads)}: {counted(j, 'head')} so far.",
                f"j = {j}",
                arrow,
                heads,
                state=(j,),
            )
        u, a = coins.uniform(), self.coefficients[j]
        says = f"With {counted(j, 'head')} the coefficient is {brief(a)}, and {chance(u, a)}."
        yield Auxiliary(1, says, f"aⱼ = {brief(a)}", ("u", str(int(u < a))), u, state=(j, u))
        return int(u < a)

    def read(self, tosses: Tosses, count: int) -> Outputs:
        rows, ends = _rows(tosses.heads[0], self._flips + 1, count)
        happened = tosses.u[ends - 1] < self.coefficients[_row_sums(rows[:, :-1])]
        return happened.astype(np.int64), np.full(len(ends), self._flips), ends
