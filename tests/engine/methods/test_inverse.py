import math

import numpy as np
import pytest
from scipy import stats

from engine import Experiment
from engine.run import Run

TABLE = "table([1, 2, 3, 4], [0.20, 0.25, 0.40, 0.15])"
U = np.random.default_rng(3).random(2000)
SEARCHES = ("sequential", "recursive", "from-mode", "binary", "guide")


def draws(text, method, uniforms):
    return Experiment(text, method, uniforms=tuple(uniforms)).sample().tolist()


@pytest.mark.parametrize("method", SEARCHES)
@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("poisson(4)", stats.poisson(4)),
        ("poisson(2000)", stats.poisson(2000)),
        ("binomial(3000, 0.6)", stats.binom(3000, 0.6)),
    ],
)
def test_every_search_is_scipys_quantile(text, law, method):
    assert draws(text, method, U) == law.ppf(U).tolist()


@pytest.mark.parametrize("method", ["sequential", "from-mode", "binary", "guide"])
def test_typed_decimals_put_boundaries_where_paper_does(method):
    assert draws("table([1, 2, 3], [0.1, 0.2, 0.7])", method, [0, 0.0999, 0.1, 0.2999, 0.3]) == [
        1,
        1,
        2,
        2,
        3,
    ]


def test_largest_first_breaks_ties_towards_the_lower_value():
    assert draws("table([1, 2, 3], [1/4, 1/2, 1/4])", "largest-first", [0.49, 0.5, 0.74, 0.75]) == [
        2,
        1,
        1,
        3,
    ]


def test_the_formulas_are_the_textbooks():
    assert draws("bernoulli(0.3)", "direct", [0.3, 0.31]) == [1, 0]
    assert draws("discrete_uniform(3, 9)", "direct", U) == [3 + math.floor(7 * u) for u in U]
    assert draws("geometric(0.2)", "direct", U) == [math.ceil(math.log(u) / math.log(0.8)) for u in U]
    assert draws("binomial(4, 0.3)", "trials", U) == (U.reshape(-1, 4) <= 0.3).sum(axis=1).tolist()
    assert draws("negbinomial(2, 0.5)", "trials", [0.9, 0.5, 0.7, 0.1, 0.2, 0.3]) == [4, 2]
    assert draws("poisson(2)", "arrivals", [math.exp(-0.9), math.exp(-0.9), 0.5, 0.1]) == [2, 0]


def test_alias_gives_each_value_exactly_its_share_of_the_uniforms():
    x = draws(TABLE, "alias", (np.arange(4000) + 0.5) / 4000)
    assert np.bincount(x).tolist() == [0, 800, 1000, 1600, 600]


@pytest.mark.parametrize(
    ("text", "method", "cost"),
    [
        (TABLE, "sequential", 2.5),
        (TABLE, "largest-first", 2.1),
        ("poisson(100)", "sequential", 101),
        ("poisson(100)", "from-mode", 1 + 200 * stats.poisson.pmf(100, 100)),
        ("negbinomial(3, 0.4)", "trials", 7.5),
    ],
)
def test_expected_costs(text, method, cost):
    assert Experiment(text, method).prepare().sampler.expected_cost == pytest.approx(cost)


def test_wide_supports_need_no_table():
    assert draws("poisson(1e9)", "from-mode", [0.5])[0] in (10**9 - 1, 10**9)
    expected = [math.ceil(math.log1p(-u) / math.log1p(-1e-9)) for u in U[:50]]
    assert draws("geometric(1e-9)", "sequential", U[:50]) == expected


def test_the_recursion_says_when_the_plain_version_would_underflow():
    assert "would fail" in Experiment("poisson(800)", "recursive").prepare().warnings[0]
    assert not Experiment("poisson(700)", "recursive").prepare().warnings


@pytest.mark.parametrize(
    ("text", "method"),
    [("poisson(1e9)", "sequential"), ("binomial(100000, 0.5)", "trials"), ("poisson(500)", "arrivals")],
)
def test_a_long_draw_is_summarised_and_keeps_the_stream_in_step(text, method):
    experiment = Experiment(text, method, seed=1)
    run = Run(experiment.prepare())
    traces = [run.trace() for _ in range(3)]
    assert max(len(trace.steps) for trace in traces) <= 64
    assert [trace.steps[-1].x for trace in traces] == experiment.sample(3).tolist()
