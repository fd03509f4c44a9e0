"""Von Neumann's accept-reject, for discrete, continuous and mixed laws."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Array, Floats
from engine.distributions.base import Distribution
from engine.distributions.continuous.law import Continuous
from engine.distributions.discrete.law import Discrete
from engine.errors import InputError
from engine.limits import MAX_ENVELOPE_CONSTANT
from engine.methods.base import BLOCK, Batch, Draw, Loop, Sampler
from engine.methods.continuous.inverse_table import inverter
from engine.methods.inverse.lookup import KeyLookup
from engine.methods.rejection.clipped import clipped_law
from engine.methods.rejection.envelope import least_envelope
from engine.methods.rejection.proposals import relabelled
from engine.methods.steps import Step
from engine.numerals import apart, brief, counted
from engine.uniforms.stream import UniformStream

_TABULATED_KEYS = 2**16


@dataclass(frozen=True)
class Proposed(Step):
    y: float


@dataclass(frozen=True)
class Raised(Step):
    """U lifts the proposal to that share of the envelope's height."""

    y: float
    u: float


@dataclass(frozen=True)
class Judged(Step):
    y: float
    u: float
    accepted: bool


class AcceptReject(Sampler):
    """Propose Y from g by inversion, draw U, and accept if U < f(Y)/(c·g(Y)): two uniforms a round.

    With a c below the least, the draws follow a law proportional to min(f, c·g): that is `resulting`.
    """

    name, panel, cost_unit = "accept-reject", "rejection", "proposals"
    title, targets = "Accept-reject", "any target, with a proposal of the same kind"
    pseudocode = ("draw Y from g", "draw U", "U < f(Y) / (c·g(Y))?", "  no: reject; start again", "return Y")
    detail_columns = ("u",)

    def __init__(self, target: Distribution, proposal: Distribution, c: float | None = None) -> None:
        super().__init__(target)
        if c is not None and not 0 < c <= MAX_ENVELOPE_CONSTANT:
            raise InputError(
                f"c is {brief(c)}, but it must be above 0 and at most 1e6; more is hopeless.", "c"
            )
        self.proposal = proposal
        self.aligned, self._codes = relabelled(proposal, target)
        self.least = least_envelope(target, self.aligned)
        self.c = self.least.c if c is None else c
        self._propose = KeyLookup(proposal) if isinstance(proposal, Discrete) else inverter(proposal)
        self.resulting, kept = None, 1.0
        where = (
            f"as x → {brief(self.least.at)}"
            if math.isinf(self.least.at)
            else f"at x = {target.show(self.least.at)}"
        )
        self.notes = (f"The least c is {brief(self.least.c, 6)}; it binds {where}.",)
        for law in (target, proposal):
            if isinstance(law, Continuous) and law.density_range != (law.lo, law.hi):
                lo, hi = map(brief, law.density_range)
                self.notes += (
                    f"A derived density is lost in rounding outside {lo} to {hi}; c holds inside.",
                )
        if self.c < self.least.c * (1 - 1e-9):
            self.resulting, kept = clipped_law(target, self.aligned, self.c)
            self.warnings = (
                f"c = {brief(self.c, 10)} is too small: the least that covers the target is {brief(self.least.c, 7)}. "
                "The draws follow a wrong law, proportional to min(f, c·g).",
            )
        self.warnings += self._unnormalised_warning()
        self._rounds = self.c / kept
        self.expected_uniforms = 2 * self._rounds

    def _unnormalised_warning(self) -> tuple[str, ...]:
        """A c from a textbook often belongs to the formulas as typed, before they were divided by their totals."""
        for logs in (self.target.log_total - self.proposal.log_total, self.target.log_total):
            typed = 1e-3 < abs(logs) < 700 and not 1 - 1e-3 < self.c / self.least.c < 1.05
            if typed and 1 - 1e-3 < self.c / math.exp(logs) / self.least.c < (
                1.05 if self.c > self.least.c else 4
            ):
                meant = max(self.c / math.exp(logs), self.least.c)
                return (
                    f"c = {brief(self.c, 6)} suits the formula as typed, but the lab has normalised it. "
                    f"For the same envelope, use c = {brief(meant, 10)}.",
                )
        return ()

    @classmethod
    def suits(cls, target: Distribution) -> bool:
        return True

    @property
    def expected_cost(self) -> float:
        return self._rounds

    def proposals_per_draw(self, counts: Array) -> Floats:
        """The chance that a draw takes each of these numbers of proposals: a geometric law."""
        chance = min(1, 1 / self._rounds)
        return np.where(counts > 0, chance * (1 - chance) ** np.maximum(counts - 1, 0), 0)

    @np.errstate(all="ignore")
    def threshold(self, y: Array) -> Floats:
        """f(y)/(c·g(y)); 0 where that is undefined."""
        target, proposal = self.target, self.aligned
        logs = np.full(len(y), -np.inf)
        if isinstance(target, Continuous) and isinstance(proposal, Continuous):
            logs = target.logpdf(y) - proposal.logpdf(y)
            if (poles := np.isnan(logs)).any():  # both infinite: take the ratio just beside
                beside = y[poles] + np.where(y[poles] < proposal.hi, 1, -1) * (
                    np.spacing(np.abs(y[poles])) + 1e-300
                )
                logs[poles] = target.logpdf(beside) - proposal.logpdf(beside)
        if proposal.kind != "continuous":
            log_g = proposal.logpmf(y)
            logs = np.where(log_g > -np.inf, target.logpmf(y) - log_g, logs)
        return np.fmax(np.exp(logs) / self.c, 0)

    def _values(self, keys: Array) -> Array:
        assert isinstance(self.proposal, Discrete)
        return self.proposal.values(keys) if self._codes is None else self._codes[keys]

    @cached_property
    def _tabulated(self) -> tuple[int, Floats]:
        assert isinstance(self.proposal, Discrete)
        lo, hi = self.proposal.reach
        return lo, self.threshold(self._values(np.arange(lo, min(hi + 1, lo + _TABULATED_KEYS))))

    def _proposals(self, u: Floats) -> tuple[Array, Floats]:
        drawn = self._propose(u)
        if not isinstance(self.proposal, Discrete):
            return drawn, self.threshold(drawn)
        (first, table), y = self._tabulated, self._values(drawn)
        thresholds = table.take(drawn - first, mode="clip")
        if (unlisted := (drawn < first) | (drawn >= first + len(table))).any():
            thresholds[unlisted] = self.threshold(y[unlisted])
        return y, thresholds

    def loop(self, stream: UniformStream) -> Loop:
        rounds = 0
        while True:
            rounds += 1
            y, threshold = (value.item() for value in self._proposals(np.array([stream.next()])))
            shown = self.aligned.show(y)
            yield Proposed(0, f"Proposal {rounds:,}: inverting g gives Y = {shown}.", f"Y = {shown}", y)
            u = stream.next()
            yield Raised(
                1,
                f"U = {brief(u)} lifts it that share of the way up to the envelope.",
                f"U = {brief(u)}",
                y,
                u,
            )
            accepted, (shown_u, shown_threshold) = u < threshold, apart(u, threshold)
            verdict = "accept" if accepted else "reject, and start again"
            says = f"U = {shown_u} is {'' if accepted else 'not '}below f(Y)/(c·g(Y)) = {shown_threshold}: {verdict}."
            yield Judged(2, says, f"{shown_threshold}: {'yes' if accepted else 'no'}", y, u, accepted)
            if accepted:
                yield self._returned(y, f"After {counted(rounds, 'proposal')},")
                return Draw(y, rounds, {"u": u})

    def rounds(self, stream: UniformStream, count: int) -> dict[str, Array]:
        """A block of rounds, as columns. It ends on an acceptance, the `count`-th at most, if it has any."""
        u = stream.peek(2 * int(min(BLOCK // 2, 16 + 2 * count * self._rounds)))
        u = u[: len(u) // 2 * 2]
        y, thresholds = self._proposals(u[0::2].copy())
        accepted = u[1::2] < thresholds
        hits = np.flatnonzero(accepted)[:count]
        used = int(hits[-1]) + 1 if len(hits) else len(y)
        stream.discard(2 * used)
        return {
            "proposal": y[:used],
            "u": u[1::2][:used],
            "threshold": thresholds[:used],
            "accepted": accepted[:used],
        }

    def bulk(self, stream: UniformStream, count: int) -> Batch:
        earlier = 0
        while True:
            rounds = self.rounds(stream, count)
            hits = np.flatnonzero(rounds["accepted"])
            if len(hits):
                break
            earlier += len(rounds["u"])
        return Batch(
            rounds["proposal"][hits],
            lambda: np.diff(hits, prepend=-1 - earlier),
            {"u": rounds["u"][hits]},
            rounds,
        )
