import numpy as np
import pytest

from engine import Experiment
from engine.analysis.diagnosis import check_source, judge
from engine.analysis.portrait import portrait
from engine.files.export import CsvOptions, export_csv
from engine.language.targets import parse_target
from engine.reading.samples import FoundSample
from tests.reference import LAWS
from tests.slips import CORRECT, WRONG


def verdict_on(text, sampler, n, seed=1):
    return judge(
        "", FoundSample(np.array(sampler(np.random.default_rng(seed), n), dtype=float)), parse_target(text)
    )


@pytest.mark.parametrize("name", CORRECT)
@pytest.mark.parametrize("n", [30, 1000, 50_000])
def test_a_correct_sample_fits_even_when_rounded(name, n):
    assert verdict_on(*CORRECT[name], n).fits


@pytest.mark.parametrize("name", WRONG)
def test_each_usual_mistake_is_named(name):
    text, mistake, sampler = WRONG[name]
    verdict = verdict_on(text, sampler, 10_000)
    assert (verdict.fits, verdict.mistake) == (False, mistake)


def test_too_small_a_sample_is_said_to_be_so():
    assert "too small to tell" in verdict_on(*CORRECT["normal"], 20).diagnosis
    assert (
        "too small to tell"
        in verdict_on("bernoulli(0.49)", lambda g, n: g.binomial(1, 0.49, n), 500).diagnosis
    )


def test_an_unusual_mistake_is_not_given_a_usual_name():
    assert verdict_on("normal(0, 1)", lambda g, n: g.logistic(0, 0.55, n), 50_000).mistake == "unknown"


def test_whole_numbers_do_not_pass_for_a_narrow_continuous_law():
    assert not verdict_on("normal(0, 1)", lambda g, n: g.normal(0, 1, n).round(), 1000).fits


LABELS = [
    'table(["=1+1", "é, \\"x\\"", "a;b", "-", "two\nlines", " padded "], [1, 2, 3, 1, 1, 1])',
    'table(["1", "a"], [1, 1])',
]


@pytest.mark.parametrize("text", [*LAWS, *LABELS])
def test_every_exported_csv_passes_against_its_own_target(text, tmp_path):
    setup = Experiment(text, seed=12).prepare()
    for options in (CsvOptions(), CsvOptions(details=True, excel_eu=True)):
        export_csv(setup, 600, tmp_path / "draws.csv", options)
        verdict = check_source(tmp_path / "draws.csv", setup.target)
        assert (verdict.fits, verdict.n) == (True, 600), verdict.diagnosis


@pytest.mark.parametrize("text", ["beta(4, 3)", "binomial(10, 0.3)", LABELS[0]])
@pytest.mark.parametrize("european", [False, True])
def test_an_export_of_proposals_is_checked_by_its_accepted_ones(text, european, tmp_path):
    setup = Experiment(text, "accept-reject", seed=1).prepare()
    export_csv(setup, 600, tmp_path / "draws.csv", CsvOptions(proposals=True, excel_eu=european))
    verdict = check_source(tmp_path / "draws.csv", setup.target)
    assert (verdict.fits, verdict.n) == (True, 600), verdict.diagnosis


def test_the_q_q_plot_of_a_doubled_sample_has_slope_two():
    x = -2 * np.log1p(-(np.arange(20_000) + 0.5) / 20_000)
    quantiles = portrait(x, parse_target("exponential(1)")).quantiles
    np.testing.assert_allclose(quantiles.y, 2 * quantiles.x, rtol=0.02)
