"""Composition: pick a branch of a mixture, then draw from that branch."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Array, Floats, Integers
from engine.distributions.base import Distribution
from engine.methods.base import BLOCK, Batch, Draw, Loop, OneUniformSampler, Sampler, drawn
from engine.methods.hopping import boundaries
from engine.methods.inverse.lookup import ThresholdLookup
from engine.methods.steps import Returned, Step, UniformDrawn
from engine.numerals import apart, brief
from engine.uniforms.stream import UniformStream


@dataclass(frozen=True)
class BranchPicked(Step):
    branch: int
    """Counted from 0; the CSV and the sentences count from 1."""


@dataclass(frozen=True)
class BranchUniform(Step):
    u: float


@dataclass(frozen=True)
class BranchDrew(Step):
    x: float


class Composition(Sampler):
    """One uniform picks the first branch with U < its cumulative weight.

    The branch then draws by its own default method; a point takes no uniform.
    """

    name, panel, cost_unit = "composition", "composition", "uniforms"
    title, targets = "Composition", "mixture, zero_inflated"
    pseudocode = ("draw U", "j ← first with U < w₁ + … + wⱼ", "draw X from branch j", "return X")
    detail_columns = ("u", "branch")

    def __init__(self, target: Distribution, sampler_for: Callable[[Distribution], Sampler]) -> None:
        super().__init__(target)
        assert target.branches
        self.branches = target.branches
        self._pick = ThresholdLookup(self.branches.cumulative)
        self._inner = [None if part.family == "point" else sampler_for(part) for part in self.branches.parts]
        codes = {label: code for code, label in enumerate(target.labels or ())}
        self._codes = [
            np.array([codes.get(label, 0) for label in part.labels or ()]) for part in self.branches.parts
        ]
        self._kind = target.quantile(np.zeros(1)).dtype if target.kind == "discrete" else np.dtype(float)
        needs = [inner.expected_uniforms if inner else 0 for inner in self._inner]
        known = [float(w) * n for w, n in zip(self.branches.weights, needs, strict=True) if n is not None]
        self.expected_uniforms = 1 + sum(known) if len(known) == len(needs) else None
        self.warnings = tuple(warning for inner in self._inner if inner for warning in inner.warnings)
        self._vectorised: bool = all(
            inner._vectorised
            if isinstance(inner, Composition)
            else inner is None or isinstance(inner, OneUniformSampler)
            for inner in self._inner
        )

    @classmethod
    def suits(cls, target: Distribution) -> bool:
        return target.branches is not None

    @property
    def expected_cost(self) -> float | None:
        return self.expected_uniforms

    def _own(self, branch: int, x: Array) -> Array:
        """A branch's draws as values of the mixture: labels have different codes in each."""
        return (self._codes[branch][x] if self.target.labels else x).astype(self._kind, copy=False)

    def loop(self, stream: UniformStream) -> Loop:
        before, u = stream.used, stream.next()
        yield drawn(u)
        branch = next(j for j, total in enumerate(self.branches.cumulative) if u < total)
        shown_u, shown_total = apart(u, self.branches.cumulative[branch])
        says = f"U = {shown_u} is first below the cumulative weight {shown_total}, which picks branch {branch + 1}."
        yield BranchPicked(1, says, f"j = {branch + 1}", branch)
        inner, part = self._inner[branch], self.branches.parts[branch]
        drew, how = part.lo, "is a point, and needs no uniform:"
        for step in inner.loop(stream) if inner else ():
            if isinstance(step, UniformDrawn | BranchUniform):
                yield BranchUniform(
                    2, f"Branch {branch + 1} draws a uniform of its own: {brief(step.u)}.", step.live, step.u
                )
            elif isinstance(step, Returned) and inner:
                drew, how = step.x, f"({inner.title.lower()}) gives"
        x = self._own(branch, np.array([drew])).item()
        yield BranchDrew(2, f"Branch {branch + 1} {how} {self.target.show(x)}.", self.target.show(x), x)
        yield self._returned(x, "Return")
        return Draw(x, stream.used - before, {"u": u, "branch": branch + 1})

    def bulk(self, stream: UniformStream, count: int) -> Batch:
        if not self._vectorised:
            return super().bulk(stream, count)
        u = stream.peek(int(min(BLOCK, 16 + 2 * count * (self.expected_uniforms or 1))))
        if all(isinstance(inner, OneUniformSampler) for inner in self._inner):
            marks = np.arange(0, min(len(u), 2 * count) + 1, 2)
        else:
            marks = boundaries(np.arange(len(u)) + self._lengths(u), count)
        stream.discard(int(marks[-1]))
        picks = u.take(marks[:-1])
        branch = self._pick(picks)
        return Batch(
            self._draw_at(u, marks[:-1], branch), lambda: np.diff(marks), {"u": picks, "branch": branch + 1}
        )

    def _lengths(self, u: Floats) -> Integers:
        """The uniforms that a draw would take, from each start."""
        branch = self._pick(u)
        lengths = np.array([1 + (inner is not None) for inner in self._inner]).take(branch)
        for j, inner in enumerate(self._inner):
            if isinstance(inner, Composition):
                lengths[:-1] = np.where(branch[:-1] == j, 1 + inner._lengths(u[1:]), lengths[:-1])
        return lengths

    def _draw_at(self, u: Floats, starts: Integers, branch: Integers) -> Array:
        x = np.empty(len(starts), dtype=self._kind)
        for j, inner in enumerate(self._inner):
            mine = np.flatnonzero(branch == j)
            if not len(mine):
                continue
            if isinstance(inner, Composition):
                after = starts.take(mine) + 1
                drew = inner._draw_at(u, after, inner._pick(u.take(after)))
            elif isinstance(inner, OneUniformSampler):
                drew = inner.from_uniforms(u[1:].take(starts.take(mine))).x
            else:
                drew = np.array(self.branches.parts[j].lo)
            x[mine] = self._own(j, drew)
        return x


METHODS: tuple[type[Sampler], ...] = (Composition,)
