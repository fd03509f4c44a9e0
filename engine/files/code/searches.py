"""The searches of a discrete CDF, as the bodies of functions that make one draw."""

import math

import numpy as np

from engine.distributions.discrete.law import Discrete
from engine.distributions.discrete.named import Binomial, Poisson
from engine.distributions.discrete.table import Table
from engine.files.code import laws
from engine.files.code.draft import Draft, number
from engine.methods.inverse.rearranged import Alias, LargestFirst
from engine.methods.inverse.walks import Guide

_LONGEST_WALK = 5000


class Searches:
    """A table is searched by row i, and a law on the integers by its value x."""

    def __init__(self, draft: Draft, law: Discrete) -> None:
        self._draft, self._law = draft, law
        self._listed = isinstance(law, Table)
        self._key = "i" if self._listed else "x"

    def _start(self, key: float) -> str:
        return number(key + self._draft.first_index * self._listed).strip("()")

    def _total(self, key: str) -> str:
        if self._listed:
            return f"{laws.table_totals(self._draft, self._law)}[{key}]"
        return f"{laws.cdf(self._draft, self._law)}({key})"

    def _value(self, key: str) -> str:
        return f"{laws.table_values(self._draft, self._law)}[{key}]" if self._listed else key

    def _walk_up(self, start: str, steps: float | None, down: str = "") -> str:
        if steps is None or steps > _LONGEST_WALK:
            return (
                "# Walking from value to value would take too long here; bisection finds the same X.\n"
                + self.binary()
            )
        k = self._key
        return (
            f"u = uniform()\n{k} = {start}\n{down}while u >= {self._total(k)}:\n"
            f"    {k} += 1\nreturn {self._value(k)}"
        )

    def sequential(self) -> str:
        return self._walk_up(
            self._start(self._law.first), self._law.mean_key and self._law.mean_key - self._law.first
        )

    def from_mode(self, steps: float | None) -> str:
        k = self._key
        down = (
            f"while {k} > {self._start(self._law.first)} and u < {self._total(f'{k} - 1')}:\n    {k} -= 1\n"
        )
        return self._walk_up(self._start(self._law.mode), steps, down)

    def guide(self, sampler: Guide) -> str:
        starts = self._draft.constant(
            "guide", (sampler.starts + self._draft.first_index * self._listed).tolist()
        )
        cell = f"int({len(sampler.starts)} * u){' + 1' * self._draft.is_r}"
        return self._walk_up(f"{starts}[{cell}]", sampler.expected_cost)

    def binary(self, below: str = "<") -> str:
        first, beyond = self._start(self._law.first), {"<": ">=", "<=": ">"}[below]
        if math.isinf(self._law.last):
            bound = (
                f"hi = lo\nwhile u {beyond} {self._total('hi')}:\n    lo = hi + 1\n"
                f"    hi = 2 * hi - {number(self._law.first - 1)}\n"
            )
        else:
            bound = f"hi = {self._start(self._law.last)}\n"
        uniform = "uniform()" if below == "<" else self._draft.positive_uniform
        return (
            f"u = {uniform}\nlo = {first}\n{bound}while lo < hi:\n    middle = lo + (hi - lo) // 2\n"
            f"    if u {below} {self._total('middle')}:\n        hi = middle\n"
            f"    else:\n        lo = middle + 1\nreturn {self._value('lo')}"
        )

    def recursive(self) -> str:
        law = self._law
        if isinstance(law, Poisson):
            log_first, first, ratio = (
                f"-{number(law.rate)}",
                f"exp(-{number(law.rate)})",
                f"{number(law.rate)} / (i + 1)",
            )
        else:
            assert isinstance(law, Binomial)
            n, p = number(law.n), number(law.p)
            log_first, first, ratio = (
                f"{n} * log1p(-{p})",
                f"(1 - {p}) ** {n}",
                f"({n} - i) / (i + 1) * {p} / (1 - {p})",
            )
        if law.size == 1 or (law.mean or 0) > _LONGEST_WALK:
            return self.sequential()
        total = "round(total, 14)" if self._draft.on_paper else "total"
        if law.log_mass(np.array(0)) > -700:
            start, update = f"p = {first}\ntotal = p", f"p = p * {ratio}\n    total += p"
        else:
            start = (
                "# The first probability underflows, so it is carried as a logarithm.\n"
                f"log_p = {log_first}\ntotal = 0"
            )
            update = f"log_p += log({ratio})\n    total += exp(log_p)"
        return (
            f"u = uniform()\ni = 0\n{start}\nwhile u >= {total} and i < {law.reach[1]}:\n"
            f"    {update}\n    i += 1\nreturn i"
        )

    def largest_first(self, sampler: LargestFirst) -> str:
        kept = slice(int(sampler.totals.searchsorted(1)) + 1)
        values = self._draft.constant("likeliest_first", self._law.values(sampler.order[kept]).tolist())
        totals = self._draft.constant("sums", sampler.totals[kept].tolist())
        return f"u = uniform()\ni = {self._draft.first_index}\nwhile u >= {totals}[i]:\n    i += 1\nreturn {values}[i]"

    def alias(self, sampler: Alias) -> str:
        own, alias = (
            self._draft.constant(stem, self._law.values(keys).tolist())
            for stem, keys in (("own", sampler.keys), ("other", sampler.aliases))
        )
        cuts, j = self._draft.constant("cuts", sampler.cuts.tolist()), "j + 1" if self._draft.is_r else "j"
        return (
            f"scaled = {len(sampler.keys)} * uniform()\nj = int(scaled)\n"
            f"if scaled - j < {cuts}[{j}]:\n    return {own}[{j}]\nreturn {alias}[{j}]"
        )
