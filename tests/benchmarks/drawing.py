"""The engine beside SciPy, NumPy, pandas and plain loops."""

import subprocess
import sys
import tempfile
from collections import deque
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from scipy.stats import sampling

from engine import Experiment
from engine.files.export import CsvOptions, export_csv
from engine.run import Run
from tests.benchmarks import plain_loops
from tests.benchmarks.timing import faster, heading, medians, within

N, ROOT = 10**7, Path(__file__).parents[2]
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


def _tallied(target, method=None, n=5 * N, **options):
    setup = Experiment(target, method, seed=1, **options).prepare()

    def draw():
        run = Run(setup)
        run.draw(n)
        return run.snapshot()

    return draw


def _process(*words):
    return lambda: subprocess.run([sys.executable, *words], cwd=ROOT, check=True, capture_output=True)


_PEER = """
import numpy as np
from scipy import stats
from scipy.stats import sampling
rng, counts, total, squares = np.random.default_rng(1), 0, 0, 0
{}
for _ in range(1000):
    x = sampler.rvs(100_000)
    {}
"""
_GUIDE = _PEER.format(
    "sampler = sampling.DiscreteGuideTable(stats.poisson(4).pmf(np.arange(40)), random_state=rng)",
    "counts = counts + np.bincount(x, minlength=40)",
)
_POLYNOMIAL = _PEER.format(
    "sampler = sampling.NumericalInversePolynomial(stats.{}, u_resolution=1e-10, random_state=rng)",
    "counts, total, squares = counts + np.histogram(x, 48, (-4, 12))[0], total + x.sum(), squares + x @ x",
)


def report():
    for target, name, peer in (
        ("poisson(4)", "`DiscreteGuideTable` with `bincount`", _GUIDE),
        (
            "gamma(2.5, 1)",
            "`NumericalInversePolynomial` with a histogram and moments",
            _POLYNOMIAL.format("gamma(2.5)"),
        ),
        ("normal(0, 1)", "the same", _POLYNOMIAL.format("norm()")),
    ):
        ours = _process("main.py", "report", target, "-n", "1e8", "--seed", "1")
        faster(
            f"`report` of `{target}`, 1e8 draws", name, *medians(ours, _process("-c", peer), rounds=3), 1.5
        )
    times = medians(
        _process("main.py", "sample", "poisson(4)", "-n", "10"),
        _process("-c", "import numpy, scipy.special"),
        rounds=9,
    )
    within("`sample` of `poisson(4)`, 10 draws", "importing NumPy and `scipy.special`", *times, 1.5)


def _in_blocks(make, count=lambda x: np.histogram(x, 48, (-4, 8))):
    return lambda: [count(make(100_000)) for _ in range(5 * N // 100_000)]


def tallies():
    def zero_inflated(n):
        x, kept = np.zeros(n, dtype=int), RNG.random(n) >= 0.3
        x[kept] = RNG.poisson(4, kept.sum())
        return x

    def normals(n):
        x, first = np.empty(n), RNG.random(n) < 0.4
        x[first], x[~first] = RNG.normal(0, 1, first.sum()), RNG.normal(3, 1, n - first.sum())
        return x

    def beta(n):
        y, u = RNG.random((2, int(n * 2.0736)))
        return y[u < 60 * y**3 * (1 - y) ** 2 / 2.0736]

    for name, ours, peer in (
        (
            "zero-inflated Poisson",
            _tallied("zero_inflated(0.3, poisson(4))"),
            _in_blocks(zero_inflated, np.bincount),
        ),
        ("two normals", _tallied("mixture([0.4, 0.6], [normal(0, 1), normal(3, 1)])"), _in_blocks(normals)),
        ("Beta(4, 3) from a uniform", _tallied("beta(4, 3)", proposal="uniform(0, 1)"), _in_blocks(beta)),
    ):
        faster(f"{name}, tallied", "vectorised NumPy with a histogram", *medians(ours, peer, rounds=3), 1)
    for target in (
        "poisson(4)",
        "exponential(1)",
        "gamma(2.5, 1)",
        "zero_inflated(0.3, poisson(4))",
        "fair_coin(0.3)",
    ):
        setup = Experiment(target, seed=1).prepare()
        times = medians(_tallied(target), lambda setup=setup: deque(setup.batches(5 * N), 0), rounds=3)
        within(f"`{target}`, tallied", "its sampler alone", *times, 1.5)


def bare():
    guide = sampling.DiscreteGuideTable(stats.poisson(4).pmf(np.arange(40)), random_state=RNG)
    ours, guided, numpys = medians(lab("poisson(4)"), lambda: guide.rvs(N), lambda: RNG.poisson(4, N))
    faster("`poisson(4)`", "`DiscreteGuideTable`", ours, guided, 1.3)
    faster("", "NumPy's sampler", ours, numpys, 4)
    with np.errstate(invalid="ignore"):  # SciPy asks its own density for the value at infinity
        polynomial = sampling.NumericalInversePolynomial(
            stats.gamma(2.5), u_resolution=1e-10, random_state=RNG
        )
    within(
        "`gamma(2.5, 1)`",
        "`NumericalInversePolynomial`",
        *medians(lab("gamma(2.5, 1)"), lambda: polynomial.rvs(N)),
        1.5,
    )

    def box_muller():
        radius, angle = np.sqrt(-2 * np.log(RNG.random(N // 2))), 2 * np.pi * RNG.random(N // 2)
        return np.column_stack((radius * np.cos(angle), radius * np.sin(angle)))

    within(
        "`box-muller`", "the formula in NumPy", *medians(lab("normal(0, 1)", "box-muller"), box_muller), 1.5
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
        _looped(*case, within, 1)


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


def course():
    for target, method in (
        *(("normal(0, 1)", method) for method in ("box-muller", "polar", "ratio-of-uniforms", "adaptive")),
        *((target, "convolution") for target in ("gamma(3, 1)", "sum(poisson(3), exponential(0.5))")),
        ('poisson_process("2 + sin(t)", 10)', "thinning"),
        ("poisson(gamma(3, 2))", "composition"),
    ):
        loop, n = plain_loops.COURSE[method if method != "convolution" else target], 50_000
        uniforms = np.random.default_rng(1).random(70 * n).tolist()

        def peer(loop=loop, uniforms=uniforms, n=n):
            return list(islice(loop(iter(uniforms).__next__), n))

        faster(f"`{target}`, {method}", "a plain loop", *medians(lab(target, method, n), peer), 3)


PARTS = (report, tallies, bare, varying, course, csv)


def run(names):
    heading("work", "peer", "result", "aim", "")
    for part in PARTS:
        if not names or part.__name__ in names:
            part()
