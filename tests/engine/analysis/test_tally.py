import threading

import numpy as np
import pytest
from scipy import stats

from engine import Experiment
from engine.analysis.fit import Cells
from engine.analysis.race import race
from engine.analysis.report import fit_details
from engine.analysis.sweeps import expected_flips, sweep_cost, sweep_p
from engine.cancellation import Cancelled, cancellable
from engine.run import Run


def snapshot_of(experiment, n):
    run = Run(experiment.prepare())
    run.draw(n)
    return run.snapshot()


@pytest.mark.parametrize(
    "text", ["poisson(4)", "normal(1e9, 1)", "cauchy(0, 1)", "zero_inflated(0.3, gamma(3, 1))"]
)
def test_tallies_are_those_of_the_whole_sample(text):
    experiment = Experiment(text, seed=1)
    run, x = Run(experiment.prepare()), experiment.sample(70_002)
    for count in (1, 69_000, 1000):
        run.draw(count)
    run.trace()
    snapshot = run.snapshot()
    assert snapshot.mean == pytest.approx(x.mean(), rel=1e-12)
    assert snapshot.variance == pytest.approx(x.var(ddof=1), rel=1e-6)
    assert snapshot.bars.sum() + snapshot.spikes.sum() == len(x)
    assert snapshot.outside == ((x <= run.axis.cuts[0]) | (x > run.axis.cuts[-1])).sum()
    assert snapshot.recent["x"].tolist() == x[-50:].tolist()
    np.testing.assert_allclose(
        snapshot.history.mean, [x[:n].mean() for n in snapshot.history.n], rtol=1e-9, atol=1e-12
    )


def test_chi_square_pools_the_tails():
    experiment = Experiment("poisson(2)", seed=3)
    observed = np.bincount(np.minimum(experiment.sample(200), 5))
    expected = 200 * np.append(stats.poisson.pmf(range(5), 2), stats.poisson.sf(4, 2))
    fit = snapshot_of(experiment, 200).fit
    assert (fit.df, fit.p_value) == (5, pytest.approx(stats.chisquare(observed, expected).pvalue))


@pytest.mark.parametrize("text", ["geometric(0.2)", "gamma(2, 1)", "zero_inflated(0.3, gamma(3, 1))"])
def test_p_values_of_correct_samples_are_uniform(text):
    experiment = Experiment(text, seed=1)
    cells = Cells(experiment.law())
    p = [
        cells.chi_square(cells.count(np.sort(x))).p_value for x in experiment.sample(150_000).reshape(300, -1)
    ]
    assert stats.kstest(p, "uniform").pvalue > 0.001


def test_kolmogorov_smirnov_is_scipys():
    experiment = Experiment("gamma(2, 1)", seed=2)
    ks, expected = snapshot_of(experiment, 50_000).ks, stats.kstest(experiment.sample(50_000), "gamma", (2,))
    assert ks.statistic == pytest.approx(expected.statistic)
    assert ks.p_value == pytest.approx(expected.pvalue, abs=1e-3)


def test_kolmogorov_smirnov_says_that_it_stops_at_a_million():
    assert "the first million" in fit_details(snapshot_of(Experiment("uniform(0, 1)", seed=1), 1_000_001))[1]


def test_the_fit_is_judged_against_the_intended_target():
    snapshot = snapshot_of(Experiment("beta(2, 2)", proposal="uniform(0, 1)", c=1, seed=1), 20_000)
    assert snapshot.fit.verdict == "The draws do not fit the target."


def test_a_cancelled_run_carries_on_with_the_same_draws():
    experiment, stop = Experiment("poisson(4)", "arrivals", seed=1), threading.Event()
    run = Run(experiment.prepare())
    with pytest.raises(Cancelled), cancellable(stop):
        run.draw(10**7, stop.set)
    assert 0 < run.count < 10**7
    assert run.trace().steps[-1].x == experiment.sample(run.count)[-1]


def test_a_race_runs_every_method_that_suits():
    experiment = Experiment("poisson(9)", proposal='geometric(0.1, counts="failures")', seed=1, n=20_000)
    entrants = {entrant.method: entrant for entrant in race(experiment, experiment.law())}
    assert set(entrants) == {
        "sequential",
        "recursive",
        "from-mode",
        "binary",
        "guide",
        "arrivals",
        "accept-reject",
    }
    assert entrants["arrivals"].uniforms_per_draw == pytest.approx(10, rel=0.02)
    for entrant in entrants.values():
        assert entrant.observed_cost == pytest.approx(entrant.expected_cost, rel=0.03)
        assert entrant.p_value > 1e-4


def test_a_method_that_refuses_does_not_stop_the_race():
    experiment = Experiment("cauchy(0, 1)", proposal="normal(0, 1)", seed=1)
    inversion, rejection = (
        row for row in race(experiment, experiment.law()) if row.method in ("inversion", "accept-reject")
    )
    assert inversion.n == 1000
    assert "no finite c" in rejection.note


def test_the_poisson_sweep_shows_both_laws_of_cost():
    experiment = Experiment("poisson(25)", seed=1)
    sweep = sweep_cost(experiment, experiment.law(), "rate")
    np.testing.assert_allclose(sweep.costs["sequential"], sweep.values + 1, rtol=1e-5)
    np.testing.assert_allclose(sweep.costs["from-mode"][10:], 1 + 0.8 * np.sqrt(sweep.values[10:]), rtol=0.02)


def test_factory_sweeps_follow_theory():
    setup = Experiment("monomial(0.6, 2, 1)", seed=1).prepare()
    flips, estimates = expected_flips(setup.target), sweep_p(setup)
    np.testing.assert_allclose(flips.costs["early-exit"], 1 + flips.values + flips.values**2)
    assert set(flips.costs["product"]) == {3}
    assert (np.abs(estimates.estimates - estimates.p**2 * (1 - estimates.p)) < 4 * estimates.errors).all()


SPLIT_AND_UNSPLIT = [
    Experiment("gamma(2.5, 1)", seed=1),
    Experiment("mixture([0.4, 0.6], [normal(0, 1), normal(3, 1)])", generator="r", seed=1),
    Experiment("zero_inflated(0.3, poisson(4))", seed=1),
]


@pytest.mark.parametrize("experiment", SPLIT_AND_UNSPLIT, ids=lambda experiment: experiment.target)
def test_figures_are_the_same_on_any_number_of_threads(experiment, monkeypatch):
    n, figures = 1_500_001, []
    for threads in (1, 2, 4):
        monkeypatch.setattr(Run, "threads", threads)
        seen = snapshot_of(experiment, n)
        figures.append((seen.mean, seen.variance, seen.uniforms, seen.fit, seen.ks, seen.bars.tolist()))
    assert figures[0] == figures[1] == figures[2]
    x = experiment.sample(n)
    assert (seen.mean, seen.variance) == pytest.approx((x.mean(), x.var(ddof=1)), rel=1e-12)
    assert seen.recent["x"].tolist() == x[-50:].tolist()


@pytest.mark.parametrize("experiment", SPLIT_AND_UNSPLIT, ids=lambda experiment: experiment.target)
def test_an_interrupted_run_on_threads_goes_on_in_step(experiment):
    run, calls = Run(experiment.prepare()), iter(range(5))
    with pytest.raises(StopIteration):
        run.draw(10**8, calls.__next__)
    assert 0 < run.count < 10**7
    assert run.trace().steps[-1].x == pytest.approx(experiment.sample(run.count)[-1], rel=1e-12)


def test_a_bar_past_a_tables_last_row_names_no_value_beyond_it():
    axis = Run(Experiment(f"table({list(range(500))}, {[1] * 500})", seed=1).prepare()).axis
    assert axis.span[1] > 500 > axis.named[1]
    assert axis.name_at(axis.span[1]) == "499"
