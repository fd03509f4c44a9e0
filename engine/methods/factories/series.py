"""Factories whose rounds change as they go."""

import math
from collections.abc import Iterator

import numpy as np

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
    RunningFactory,
    Toss,
    Tosses,
    chance,
    face,
    hop_through,
)
from engine.numerals import brief

_ROUNDS_AT_ONCE = 64


class FractionalPower(BlockFactory, RunningFactory):
    """p^a for 0 < a < 1, from the power series of 1 − p^a in 1 − p (Mendo, 2019)."""

    pseudocode = ("for i = 1, 2, …:", "  flip; heads? return 1", "  draw U; U < a/i? return 0")
    diagram = Diagram(
        {
            "flip": Node("flip", "flip", 0, 0),
            "u": Node("U < a/i?", "uniform", 1.5, 0),
            "1": Node("1", "output", 0, 1),
            "0": Node("0", "output", 1.5, 1),
        },
        {("flip", "1"): "H", ("flip", "u"): "T", ("u", "0"): "yes", ("u", "flip"): "no: next i"},
    )

    def __init__(self, a: float) -> None:
        self._a = a

    def narrate(self, coins: Coins) -> Narration:
        i = 1
        while True:
            heads = coins.flip(0)
            says = f"Round {i}: the coin shows {face(heads)}{', so return 1' if heads else ''}."
            yield Flipped(1, says, face(heads), ("flip", "1" if heads else "u"), heads)
            if heads:
                return 1
            u, stop = coins.uniform(), self._a / i
            says = f"{chance(u, stop)} = a/{i}, so {'return 0' if u < stop else 'go on'}."
            yield Auxiliary(2, says, f"a/i = {brief(stop, 3)}", ("u", "0" if u < stop else "flip"), u)
            if u < stop:
                return 0
            i += 1

    def read(self, tosses: Tosses, count: int) -> Outputs:
        size = len(tosses.u)
        ends, at = np.full(size, size + 1), np.arange(size)
        for i in range(1, _ROUNDS_AT_ONCE):
            heads = tosses.heads[0][at]
            decided = heads | (tosses.u.take(at + 1, mode="clip") < self._a / i)
            ends[at - 2 * (i - 1)] = np.where(decided, at + 2 - heads, size + 1)
            at = at.compress(~decided & (at + 2 < size)) + 2
            if not len(at):
                break
        x, lengths, ends = hop_through(ends, (ends - np.arange(size)) & 1 == 1, count)
        return x, (lengths + 1) // 2, ends

    def run(self, tosses: Iterator[Toss]) -> Iterator[tuple[int, int]]:
        a, i = self._a, 1
        for heads, _ in tosses:
            if heads:
                yield 1, i
                i = 1
            elif next(tosses)[1] < a / i:
                yield 0, i
                i = 1
            else:
                i += 1


class AlternatingSeries(BlockFactory):
    """e^−p: random partial sums close in on U from both sides (Łatuszyński et al., 2011)."""

    pseudocode = (
        "draw U; lo, hi, w ← 0, 1, 1",
        "for n = 1, 2, …: w ← w·flip/n",
        "  odd: lo ← hi − w; even: hi ← lo + w",
        "  return 1 if U ≤ lo, 0 if U ≥ hi",
    )
    picture = "bounds"
    shortest_block = 64  # the bounds meet, in doubles, within twenty flips
    diagram = Diagram(
        {
            "u": Node("draw U", "uniform", 0, 0.5),
            "flip": Node("flip", "flip", 1, 0.5),
            "test": Node("bounds", "test", 2.2, 0.5),
            "1": Node("1", "output", 3.2, 0),
            "0": Node("0", "output", 3.2, 1),
        },
        {
            ("u", "flip"): "",
            ("flip", "test"): "",
            ("test", "flip"): "between",
            ("test", "1"): "U ≤ lo",
            ("test", "0"): "U ≥ hi",
        },
    )

    def narrate(self, coins: Coins) -> Narration:
        u, lo, hi, w, n = coins.uniform(), 0.0, 1.0, 1.0, 0
        yield Auxiliary(
            0,
            f"Draw U = {brief(u)}. The bounds start at 0 and 1.",
            f"U = {brief(u)}",
            ("u", "flip"),
            u,
            state=(u, lo, hi),
        )
        while True:
            n += 1
            heads = coins.flip(0)
            w = w * heads / n
            lo, hi = (hi - w, hi) if n % 2 else (lo, lo + w)
            says = f"Flip {n} is {face(heads)}, so w = {brief(w)} and the bounds are {brief(lo)} and {brief(hi)}."
            yield Flipped(1, says, f"w = {brief(w, 3)}", ("flip", "test"), heads, state=(u, lo, hi))
            outcome = "1" if u <= lo else "0" if u >= hi else "flip"
            place = {
                "1": "at or below lo: return 1",
                "0": "at or above hi: return 0",
                "flip": "still between them",
            }
            yield Moved(
                3,
                f"U = {brief(u)} is {place[outcome]}.",
                f"{brief(lo, 3)} to {brief(hi, 3)}",
                ("test", outcome),
            )
            if outcome != "flip":
                return int(outcome)

    def read(self, tosses: Tosses, count: int) -> Outputs:
        """While every flip is heads, all starts share one pair of bounds. Tails closes them on the older."""
        size = len(tosses.u)
        ends, ones, starts = np.full(size, size + 1), np.zeros(size, bool), np.arange(size)
        lo, hi, w, n = 0.0, 1.0, 1.0, 0
        while len(starts := starts[: starts.searchsorted(size - n - 1)]):
            n += 1
            w /= n
            older, lo, hi = (hi, hi - w, hi) if n % 2 else (lo, lo, lo + w)
            u, heads = tosses.u[starts], tosses.heads[0][starts + n]
            ones[starts] = (u <= lo) | (~heads & (u <= older))
            goes_on = heads & (lo < u) & (u < hi)
            ends[starts] = np.where(goes_on, size + 1, starts + n + 1)
            starts = starts.compress(goes_on)
        x, lengths, ends = hop_through(ends, ones, count)
        return x, lengths - 1, ends


class RandomWalk(RunningFactory):
    """c·p, as the chance that a walk from 1 ever reaches 0 (Huber, 2016).

    Tails takes a second uniform, for a geometric jump; reaching the ceiling k takes one more.
    """

    pseudocode = (
        "i ← 1; k ← 4.6/ε",
        "flip; heads: i ← i − 1",
        "  tails: i ← i − 1 + geometric",
        "i ≥ k: go on by chance, or 0",
        "return 1 at i = 0",
    )
    returned_last = (1,)
    picture = "walk"
    diagram = Diagram(
        {
            "flip": Node("flip", "flip", 1.1, 0),
            "jump": Node("jump up", "uniform", 2.5, 0),
            "go": Node("go on?", "uniform", 2.5, 1),
            "1": Node("1", "output", 0, 0),
            "0": Node("0", "output", 1.1, 1),
        },
        {
            ("flip", "flip"): "H",
            ("flip", "1"): "i = 0",
            ("flip", "jump"): "T",
            ("jump", "flip"): "i < k",
            ("jump", "go"): "i ≥ k",
            ("flip", "go"): "",
            ("go", "flip"): "yes",
            ("go", "0"): "no",
        },
    )

    def __init__(self, c: float, eps: float) -> None:
        self._start = c, min(eps, 0.644), 4.6 / eps

    def narrate(self, coins: Coins) -> Narration:
        (c, eps, k), i = self._start, 1
        while True:
            heads = coins.flip(0)
            i -= heads
            following = "jump" if not heads else "1" if i == 0 else "go" if i >= k else "flip"
            says = f"Heads: the walk steps down to {i}." if heads else "Tails: the walk will jump."
            yield Flipped(1, says, f"i = {i}", ("flip", following), heads, state=(i, k) if heads else ())
            if not heads:
                u = coins.uniform()
                jump = int(math.log1p(-u) / -math.log(c))
                i += jump
                says = f"U = {brief(u)} gives G = {jump + 1}, so the walk moves up by {jump} to {i}."
                yield Auxiliary(2, says, f"i = {i}", ("jump", "go" if i >= k else "flip"), u, state=(i, k))
            if i == 0:
                return 1
            if i >= k:
                u, go_on = coins.uniform(), (1 + eps / 2) ** -i
                says = (
                    f"The walk has reached k = {brief(k)}. {chance(u, go_on)}: "
                    f"{'double k' if u < go_on else 'return 0'}."
                )
                yield Auxiliary(3, says, brief(go_on, 3), ("go", "flip" if u < go_on else "0"), u)
                if u >= go_on:
                    return 0
                c, eps, k = c * (1 + eps / 2), eps / 2, 2 * k

    def run(self, tosses: Iterator[Toss]) -> Iterator[tuple[int, int]]:
        (c, eps, k), i, flips = self._start, 1, 0
        scale, log1p = -math.log(c), math.log1p
        for heads, _ in tosses:
            flips += 1
            i += -1 if heads else int(log1p(-next(tosses)[1]) / scale)
            if 0 < i < k:
                continue
            if i and next(tosses)[1] < (1 + eps / 2) ** -i:
                c, eps, k = c * (1 + eps / 2), eps / 2, 2 * k
            else:
                yield i == 0, flips
                (c, eps, k), i, flips = self._start, 1, 0
            scale = -math.log(c)
