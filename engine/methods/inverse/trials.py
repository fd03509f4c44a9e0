"""Counting Bernoulli trials: one uniform a trial, and a success if U ≤ p."""

from dataclasses import dataclass

import numpy as np

from engine.distributions.base import Distribution
from engine.distributions.discrete.named import Binomial, NegativeBinomial
from engine.methods.base import BLOCK, Batch, Draw, Loop, Sampler
from engine.methods.inverse.direct import succeeds
from engine.methods.steps import Step
from engine.numerals import apart, counted
from engine.uniforms.stream import UniformStream


@dataclass(frozen=True)
class Trial(Step):
    u: float
    success: bool
    trials: int
    successes: int


class Trials(Sampler):
    name, panel, cost_unit = "trials", "inverse", "uniforms"
    title = "Count trials"
    target: Binomial | NegativeBinomial

    @property
    def expected_cost(self) -> float | None:
        return self.expected_uniforms

    def _trial(self, u: float, trials: int, successes: int) -> Trial:
        """`trials` and `successes` are the counts before this one."""
        success = bool(succeeds(np.array(u), self.target.p))
        trials, successes = trials + 1, successes + success
        shown_u, shown_p = apart(u, self.target.p)
        verdict = f"at most p = {shown_p}: a success" if success else f"above p = {shown_p}: a failure"
        says = f"Trial {trials:,}: U = {shown_u} is {verdict}. {counted(successes, 'success', 'successes')} so far."
        return Trial(2, says, f"{successes:,} of {trials:,}", u, success, trials, successes)


class FixedTrials(Trials):
    """Count the successes in n trials."""

    targets = "binomial"
    pseudocode = ("X ← 0", "n times:", "  draw U; if U ≤ p: X ← X + 1", "return X")
    target: Binomial

    def __init__(self, target: Binomial) -> None:
        super().__init__(target)
        self.expected_uniforms = float(target.n)

    @classmethod
    def suits(cls, target: Distribution) -> bool:
        return isinstance(target, Binomial)

    def loop(self, stream: UniformStream) -> Loop:
        successes = 0
        for trials in range(self.target.n):
            step = self._trial(stream.next(), trials, successes)
            successes = step.successes
            yield step
        yield self._returned(successes, f"All {counted(self.target.n, 'trial')} are done:")
        return Draw(successes, self.target.n)

    def bulk(self, stream: UniformStream, count: int) -> Batch:
        n, p = self.target.n, self.target.p
        if 0 < n <= BLOCK:
            wins = succeeds(stream.rows(min(count, BLOCK // n), n), p)
            x = np.add.reduceat(wins.ravel().view(np.uint8), np.arange(0, wins.size, n), dtype=np.int64)
        else:
            x, left = np.zeros(1 if n else min(count, BLOCK), dtype=np.int64), n
            while left:
                u = stream.rows(min(left, BLOCK), 1)
                x, left = x + np.count_nonzero(succeeds(u, p)), left - len(u)
        return Batch(x, lambda: np.full(len(x), n))


class WaitingTrials(Trials):
    """Count the trials up to the r-th success."""

    targets = "geometric, negative binomial"
    target: NegativeBinomial

    def __init__(self, target: NegativeBinomial) -> None:
        super().__init__(target)
        self.needed = int(target.r)
        self.expected_uniforms = target.r / target.p
        self._uncounted = self.needed - target.first
        goal = "the first success" if self.needed == 1 else "r successes"
        result = "return the failures" if self._uncounted else "return the trials"
        self.pseudocode = ("trials ← 0", f"until {goal}:", "  draw U; a success if U ≤ p", result)

    @classmethod
    def suits(cls, target: Distribution) -> bool:
        return isinstance(target, NegativeBinomial) and target.r.is_integer()

    def loop(self, stream: UniformStream) -> Loop:
        trials = successes = 0
        while successes < self.needed:
            step = self._trial(stream.next(), trials, successes)
            trials, successes = step.trials, step.successes
            yield step
        counting = f", {trials - successes:,} of them failures" if self._uncounted else ""
        yield self._returned(trials - self._uncounted, f"That took {counted(trials, 'trial')}{counting}:")
        return Draw(trials - self._uncounted, trials)

    def bulk(self, stream: UniformStream, count: int) -> Batch:
        trials = successes = 0
        while True:
            u = stream.peek(int(min(BLOCK, 64 + 2 * count * self.needed / self.target.p)))
            wins = np.flatnonzero(succeeds(u, self.target.p))
            ends = wins[self.needed - successes - 1 :: self.needed][:count] + 1
            if len(ends):
                stream.advance(int(ends[-1]))
                lengths = np.diff(ends, prepend=-trials)
                return Batch(lengths - self._uncounted, lengths.view)
            stream.discard(len(u))
            trials, successes = trials + len(u), successes + len(wins)
