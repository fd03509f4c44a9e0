"""A sum is drawn as a sum: a random n first, and then each term by its own method."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.arrays import Floats
from engine.distributions.base import Distribution
from engine.distributions.catalogue import FAMILIES
from engine.distributions.continuous.no_closed_form import ChiSquare, Gamma
from engine.distributions.discrete.named import NegativeBinomial
from engine.limits import MAX_TERMS
from engine.methods.base import Batch, Columns, OneUniformSampler, Request, Sampler
from engine.methods.continuous.inversion import Inversion
from engine.methods.continuous.negative_log import NegativeLog
from engine.methods.hopping import boundaries
from engine.methods.inverse.logarithm import Logarithm
from engine.methods.routine import Inner, Routine
from engine.methods.steps import Loop, Returned, Step, Words
from engine.methods.watching import looped
from engine.numerals import brief, counted
from engine.uniforms.stream import BLOCK, UniformStream

Draw = Callable[[], Loop]


@dataclass(frozen=True)
class Counted(Step):
    n: int


@dataclass(frozen=True)
class Added(Step):
    number: int
    n: int
    term: float
    total: float


def draw(draw_term: Draw, n: int) -> Loop:
    yield Counted("count", n)
    total = 0
    for i in range(n):
        term = yield from draw_term()
        total += term
        yield Added("add", i + 1, n, term, total)
    return total


def of_random_length(draw_n: Draw, add_up: Callable[..., Loop]) -> Loop:
    n = yield from draw_n()
    total = yield from add_up(n=n)
    return total


def squared(draw_z: Draw) -> Loop:
    z = yield from draw_z()
    return z * z


class Convolution(Sampler):
    name, panel, title, targets = "convolution", "composition", "Convolution", "sum"
    columns, needs_cdf, shown_steps = Columns(("terms",)), False, (40, 8)

    def __init__(
        self, target: Distribution, n: int | Sampler, term: Sampler, *, square: bool = False
    ) -> None:
        super().__init__(target)
        self._n, self._term, self._square = n, term, square
        one = Routine(squared, {"draw_z": term.practical_routine()}) if square else term.practical_routine()
        self.routine = Routine(
            draw, {"draw_term": Inner(one, None), **({"n": n} if isinstance(n, int) else {})}
        )
        count, first = (n, 0.0) if isinstance(n, int) else (n.target.mean, n.expected_uniforms)
        if not isinstance(n, int):
            self.routine = Routine(
                of_random_length, {"draw_n": Inner(n.practical_routine(), None), "add_up": self.routine}
            )
        each = term.expected_uniforms
        self.expected_uniforms = (
            None if count is None or first is None or each is None else first + count * each
        )
        self.pseudocode = {
            "count": f"{'' if isinstance(n, int) else 'draw n; '}X ← 0; n times:",
            "add": f"  X ← X + {'Z²' if square else 'a new term'}",
            "return": "return X",
        }
        self.warnings, self.fixed_uniforms = (
            term.warnings,
            term.fixed_uniforms and n * term.fixed_uniforms if isinstance(n, int) else None,
        )
        if target.has_theory and target.mean is not None and 0 < (target.variance or 0) < 1e300:
            middle = target.mean - 0.5 * (
                target.kind == "discrete"
            )  # a bar runs up to its value, not past it
            normal = FAMILIES["normal"].build(mean=middle, sd=(target.variance or 0) ** 0.5)
            self.rivals = ((normal, "contrast", "normal, with that mean and variance"),)

    @classmethod
    def build(cls, target: Distribution, request: Request) -> Self:
        assert target.terms
        n = target.terms.count
        return cls(
            target, n if isinstance(n, int) else request.default_for(n), request.default_for(target.terms.law)
        )

    @classmethod
    def suits(cls, target: Distribution) -> bool:
        return target.terms is not None

    def tell(self, step: Step) -> Words:
        match step:
            case Counted(_, n):
                how = "There are" if isinstance(self._n, int) else "The count is drawn first: there are"
                return Words(f"{how} {counted(n, 'term')} to add.".replace("are 1 ", "is 1 "), f"n = {n:,}")
            case Added(_, number, n, term, total):
                return Words(
                    f"Term {number:,} of {n:,} is {brief(term)}, which brings the total to {brief(total)}.",
                    f"X = {brief(total)}",
                )
        return super().tell(step)

    def conclusion(self, step: Returned) -> str:
        return "The total is"

    def details_of(self, steps: Sequence[Step]) -> Mapping[str, float]:
        return {"terms": next(step.n for step in steps if isinstance(step, Counted))}

    def _terms(self, u: Floats) -> Floats:
        assert isinstance(self._term, OneUniformSampler)
        x = self._term.from_uniforms(u).x
        return x * x if self._square else x

    def bulk(self, stream: UniformStream, count: int) -> Batch:
        """Terms are added in order, as the loop adds them, so that both round alike."""
        n = self._n
        if (
            not isinstance(self._term, OneUniformSampler)
            or not n
            or not isinstance(n, int | OneUniformSampler)
        ):
            return looped(self, stream, count)
        if isinstance(n, int):
            u = stream.rows(max(1, min(count, BLOCK // n)), n)
            terms, sizes = self._terms(u.ravel()).reshape(u.shape), np.full(len(u), n)
            x = sum(terms.T[1:], terms[:, 0]) if n < 50 else terms.cumsum(axis=1)[:, -1]
            return Batch(x.astype(self.dtype, copy=False), sizes.view, {"terms": sizes})
        each = self.expected_uniforms or BLOCK
        u = stream.peek(int(max(min(BLOCK, 2 * count * each), 8 * each)))
        marks = boundaries(np.arange(1, len(u) + 1) + n.from_uniforms(u).x, count)
        if len(marks) == 1:
            return looped(self, stream, count)
        stream.advance(int(marks[-1]))
        lengths, terms = np.diff(marks), self._terms(u[: marks[-1]]).astype(float)
        terms[marks[:-1]] = 0
        x = np.bincount(np.repeat(np.arange(len(lengths)), lengths), terms)
        return Batch(x.astype(self.dtype, copy=False), lengths.view, {"terms": lengths - 1})


class NamedSum(Convolution):
    """Named laws that are sums of simpler ones."""

    targets = (
        f"a gamma, chi-square or negative binomial whose shape, df or r is a whole number up to {MAX_TERMS:,}"
    )

    @staticmethod
    def _count(target: Distribution) -> float:
        if isinstance(target, Gamma):
            return target.shape * (2 if isinstance(target, ChiSquare) else 1)
        return target.r if isinstance(target, NegativeBinomial) and target.family != "geometric" else 0.5

    @classmethod
    def suits(cls, target: Distribution) -> bool:
        return cls._count(target).is_integer() and cls._count(target) <= MAX_TERMS

    @classmethod
    def build(cls, target: Distribution, request: Request) -> Self:
        n, given = int(cls._count(target)), target.arguments
        if isinstance(target, ChiSquare):
            return cls(
                target, n, Inversion.build(FAMILIES["normal"].create(mean=0, sd=1), request), square=True
            )
        if isinstance(target, Gamma):
            return cls(
                target, n, NegativeLog.build(FAMILIES["exponential"].create(rate=target.rate), request)
            )
        return cls(
            target,
            n,
            Logarithm.build(FAMILIES["geometric"].create(p=given["p"], counts=given["counts"]), request),
        )
