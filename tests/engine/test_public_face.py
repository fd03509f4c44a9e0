"""What programs written against a release rely on."""

import doctest

import numpy as np
import pytest

import engine
from engine import Experiment

PINNED = {
    ("poisson(4)", None): [4, 8, 2, 7, 3],
    ("binomial(10, 0.3)", "alias"): [5, 4, 1, 4, 3],
    ("poisson(4)", "arrivals"): [5, 3, 5, 2, 6],
    ("zero_inflated(0.3, poisson(4))", None): [8, 0, 3, 6, 4],
    ("linear(0.3, 2, 0.4)", None): [0, 1, 0, 0, 1],
}


@pytest.mark.parametrize(("target", "method"), PINNED)
def test_the_draws_of_a_seed_never_change(target, method):
    np.testing.assert_array_equal(Experiment(target, method, seed=1).sample(5), PINNED[target, method])


def test_the_engine_offers_what_it_always_has():
    assert {"Experiment", "InputError", "load_experiment", "save_experiment"} <= set(engine.__all__)
    assert doctest.testmod(engine, extraglobs={"Experiment": Experiment}) == (0, 1)
