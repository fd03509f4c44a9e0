"""The engine beside SciPy, NumPy, pandas and plain loops. Every side fills one whole array; set-up is not timed."""

import math
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from scipy.stats import sampling

from engine import Experiment
from engine.files.export import CsvOptions, export_csv
from tests.benchmarks import plain_loops
from tests.benchmarks.timing import faster, heading, medians, within

N = 10**7
RNG = np.random.default_rng(1)


def lab(target, method=None, n=N, **options):
    setup = Experiment(target, method, seed=1, **options).prepare()

    def draw():
        x, done = None, 0
        for batch in setup.batches(n):
            x = np.empty(n, batch.x.dtype) if x is None else x
            x[done : done + len(batch)] = batch.x
            done += len(batch)
        return x

    return draw


def _discrete_named(text, law, own):
    guide = sampling.DiscreteGuideTable(law.pmf(np.arange(law.ppf(1 - 1e-15) + 1)), random_state=RNG)
    ours, guided, numpys, floor = medians(lab(text), lambda: guide.rvs(N), own, lambda: RNG.random(N))
    faster(f"`{text}`", "`DiscreteGuideTable`", ours, guided, 1.3)
    faster("", "NumPy's sampler", ours, numpys, 4)
    within("", "`Generator.random` alone", ours, floor, 2)


def discrete():
    _discrete_named("poisson(4)", stats.poisson(4), lambda: RNG.poisson(4, N))
    _discrete_named("poisson(1000)", stats.poisson(1000), lambda: RNG.poisson(1000, N))
    _discrete_named("binomial(100, 0.3)", stats.binom(100, 0.3), lambda: RNG.binomial(100, 0.3, N))
    weights = RNG.integers(1, 1000, 10_000)
    p = weights / weights.sum()
    guide = sampling.DiscreteGuideTable(p, random_state=RNG)
    table = lab(f"table({list(range(10_000))}, {weights.tolist()})")
    ours, guided, chosen = medians(table, lambda: guide.rvs(N), lambda: RNG.choice(10_000, N, p=p))
    faster("a table of 10,000 values", "`DiscreteGuideTable`", ours, guided, 1)
    faster("", "`Generator.choice`", ours, chosen, 4)


class _Typed:
    def pdf(self, x):
        return math.exp(-x * x / 2) * (1 + math.sin(3 * x) ** 2) if math.isfinite(x) else 0.0


def _inverted(text, law):
    with np.errstate(invalid="ignore"):  # SciPy asks its own density for the value at infinity
        polynomial = sampling.NumericalInversePolynomial(law, u_resolution=1e-10, random_state=RNG)
    few = N // 50
    ppf = [lambda: law.ppf(RNG.random(few))] if hasattr(law, "ppf") else []
    ours, theirs, *exact = medians(lab(text), lambda: polynomial.rvs(N), *ppf)
    within(f"`{text}`" if ppf else "a typed density", "`NumericalInversePolynomial`", ours, theirs, 1.5)
    if exact:
        faster("", "`scipy.stats` `ppf`", ours / N, exact[0] / few, 10)


def continuous():
    _inverted("gamma(2.5, 1)", stats.gamma(2.5))
    _inverted("beta(4, 3)", stats.beta(4, 3))
    _inverted("t(5)", stats.t(5))
    _inverted('pdf("exp(-x^2/2) (1 + sin(3x)^2)", -inf, inf)', _Typed())


def _rejecting(name, target, proposal, f, g, c):
    n = N // 10

    def peer():
        y, u = RNG.random((2, int(n * c)))
        y = g.ppf(y)
        density = "pmf" if hasattr(f, "pmf") else "pdf"
        return y[u < getattr(f, density)(y) / (c * getattr(g, density)(y))]

    faster(name, "vectorised with `scipy.stats`", *medians(lab(target, n=n, proposal=proposal), peer), 2)


def rejection():
    _rejecting(
        "Beta(4, 3) from a uniform", "beta(4, 3)", "uniform(0, 1)", stats.beta(4, 3), stats.uniform(), 2.0736
    )
    _rejecting(
        "a binomial from a geometric",
        "binomial(10, 0.25)",
        'geometric(0.25, counts="failures")',
        stats.binom(10, 0.25),
        stats.geom(0.25, -1),
        2.373,
    )


def composition():
    def zero_inflated():
        x, kept = np.zeros(N, dtype=int), RNG.random(N) >= 0.3
        x[kept] = RNG.poisson(4, kept.sum())

    def normals():
        x, first = np.empty(N), RNG.random(N) < 0.4
        x[first], x[~first] = RNG.normal(0, 1, first.sum()), RNG.normal(3, 1, N - first.sum())

    within(
        "zero-inflated Poisson",
        "NumPy with a mask",
        *medians(lab("zero_inflated(0.3, poisson(4))"), zero_inflated),
        2,
    )
    within(
        "two normals",
        "NumPy with a mask",
        *medians(lab("mixture([0.4, 0.6], [normal(0, 1), normal(3, 1)])"), normals),
        2,
    )


def _looped(target, method, loop, compare, aim):
    n = 200_000
    uniforms, ours = np.random.default_rng(1).random(40 * n).tolist(), lab(target, method, n)

    def peer():
        uniform = iter(uniforms).__next__
        return [loop(uniform) for _ in range(n)]

    assert ours().tolist() == peer()
    compare(f"`{target}`, {method}", "a plain loop", *medians(ours, peer, rounds=9), aim)


def varying():
    for case in plain_loops.VECTORISED:
        _looped(*case, faster, 3)
    for case in plain_loops.OTHERS:
        _looped(*case, within, 1.5)


def _written(name, target):
    with tempfile.TemporaryDirectory() as folder:
        path, setup = Path(folder, "draws.csv"), Experiment(target, seed=1).prepare()
        frame = pd.DataFrame({"draw": np.arange(1, N + 1), "x": lab(target)()})
        times = medians(
            lambda: export_csv(setup, N, path, CsvOptions()),
            lambda: frame.to_csv(path, index=False),
            rounds=3,
        )
    faster(f"CSV of {name}, drawing included", "pandas `to_csv`", *times, 4)


def csv():
    _written("integers", "poisson(4)")
    _written("floats", "exponential(1)")


PARTS = (discrete, continuous, rejection, composition, varying, csv)


def run(names):
    heading("work", "peer", "result", "aim", "")
    for part in PARTS:
        if not names or part.__name__ in names:
            part()
