"""Factories that repeat the same round until it decides."""

import numpy as np

from engine.methods.factories.factory import (
    Auxiliary,
    BlockFactory,
    Coins,
    Diagram,
    Flipped,
    Narration,
    Node,
    Outputs,
    Tosses,
    chance,
    face,
    hop_through,
)


class VonNeumann(BlockFactory):
    """Flip pairs until they differ: HT and TH are equally likely whatever p is (von Neumann, 1951)."""

    pseudocode = ("flip A", "flip B; the same? start again", "return A")
    flips_per_idle_position = 1.0
    diagram = Diagram(
        {
            "a": Node("flip A", "flip", 0, 0.5),
            "h": Node("flip B", "flip", 1.3, 0),
            "t": Node("flip B", "flip", 1.3, 1),
            "1": Node("1", "output", 2.4, 0),
            "0": Node("0", "output", 2.4, 1),
        },
        {
            ("a", "h"): "H",
            ("a", "t"): "T",
            ("h", "1"): "T",
            ("t", "0"): "H",
            ("h", "a"): "H",
            ("t", "a"): "T",
        },
    )

    def narrate(self, coins: Coins) -> Narration:
        while True:
            first = coins.flip(0)
            node = "h" if first else "t"
            yield Flipped(0, f"The first of the pair is {face(first)}.", face(first), ("a", node), first)
            second = coins.flip(0)
            verdict = "they match, so start again" if first == second else "they differ, so return the first"
            arrow = (node, "a" if first == second else str(int(first)))
            yield Flipped(1, f"The second is {face(second)}: {verdict}.", face(second), arrow, second)
            if first != second:
                return int(first)

    def read(self, tosses: Tosses, count: int) -> Outputs:
        heads = tosses.heads[0]
        ends = 2 * np.flatnonzero(heads[0:-1:2] != heads[1::2])[:count] + 2
        return heads[ends - 2].astype(np.int64), np.diff(ends, prepend=0), ends


class TwoCoins(BlockFactory):
    """Pick a coin at random and flip it, until one shows heads (Gonçalves, Łatuszyński and Roberts, 2017)."""

    pseudocode = (
        "draw U; U < c/(c + d)?",
        "yes: flip p; heads? return 1",
        "no: flip q; heads? return 0",
        "tails: start again",
    )
    returned_last = ()
    flips_per_idle_position = 0.5
    diagram = Diagram(
        {
            "u": Node("pick a coin", "uniform", 0, 0.5),
            "p": Node("flip p", "flip", 1.4, 0),
            "q": Node("flip q", "flip", 1.4, 1),
            "1": Node("1", "output", 2.4, 0),
            "0": Node("0", "output", 2.4, 1),
        },
        {
            ("u", "p"): "yes",
            ("u", "q"): "no",
            ("p", "1"): "H",
            ("q", "0"): "H",
            ("p", "u"): "T",
            ("q", "u"): "T",
        },
    )

    def __init__(self, first_share: float) -> None:
        self._share = first_share

    def narrate(self, coins: Coins) -> Narration:
        while True:
            u = coins.uniform()
            coin = int(u >= self._share)
            name = "pq"[coin]
            yield Auxiliary(
                0, f"{chance(u, self._share)}, so flip the {name} coin.", f"coin {name}", ("u", name), u
            )
            heads = coins.flip(coin)
            says = f"The {name} coin shows {face(heads)}: {f'return {1 - coin}' if heads else 'start again'}."
            yield Flipped(1 + coin, says, face(heads), (name, str(1 - coin) if heads else "u"), heads, coin)
            if heads:
                return 1 - coin

    def read(self, tosses: Tosses, count: int) -> Outputs:
        first = tosses.u[0:-1:2] < self._share
        rounds = np.flatnonzero(np.where(first, tosses.heads[0][1::2], tosses.heads[1][1::2]))[:count]
        return first[rounds].astype(np.int64), np.diff(rounds, prepend=-1), 2 * rounds + 2


class Halving(BlockFactory):
    """Return 1 on a fair chance, or 0 on heads, whichever comes first: 1/(1 + p)."""

    pseudocode = ("draw U; U < 1/2? return 1", "flip; heads? return 0", "start again")
    returned_last = ()
    flips_per_idle_position = 0.5
    diagram = Diagram(
        {
            "u": Node("U < ½?", "uniform", 0, 0),
            "flip": Node("flip", "flip", 1.5, 0),
            "1": Node("1", "output", 0, 1),
            "0": Node("0", "output", 1.5, 1),
        },
        {("u", "1"): "yes", ("u", "flip"): "no", ("flip", "0"): "H", ("flip", "u"): "T"},
    )

    def narrate(self, coins: Coins) -> Narration:
        while True:
            u = coins.uniform()
            says = f"{chance(u, 0.5)}, so {'return 1' if u < 0.5 else 'flip the coin'}."
            yield Auxiliary(0, says, "yes" if u < 0.5 else "no", ("u", "1" if u < 0.5 else "flip"), u)
            if u < 0.5:
                return 1
            heads = coins.flip(0)
            says = f"The coin shows {face(heads)}: {'return 0' if heads else 'start again'}."
            yield Flipped(1, says, face(heads), ("flip", "0" if heads else "u"), heads)
            if heads:
                return 0

    def read(self, tosses: Tosses, count: int) -> Outputs:
        size, lucky = len(tosses.u), tosses.u < 0.5
        decides = lucky | np.append(tosses.heads[0][1:], False)
        ends = np.where(decides, np.arange(2, size + 2) - lucky, size + 1)
        for parity in (0, 1):  # a round that decides nothing hands on to the one two positions later
            backwards = ends[parity::2][::-1]
            backwards[:] = np.minimum.accumulate(backwards)
        x, lengths, ends = hop_through(ends, (ends - np.arange(size)) & 1 == 1, count)
        return x, lengths // 2, ends
