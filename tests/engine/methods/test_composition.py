import math

import numpy as np
import pytest

from engine import Experiment


def test_one_uniform_picks_the_branch_and_a_point_takes_no_other():
    uniforms = (0.1, 0.3, 0.5, 0.29, 0.9, 0.75)
    x = Experiment("zero_inflated(0.3, exponential(1))", uniforms=uniforms).sample()
    np.testing.assert_allclose(x, [0, math.log(2), 0, math.log(4)])


def test_branches_keep_their_listed_order_and_nest():
    text = "mixture([1, 3], [point(7), mixture([0.1, 0.2, 0.7], [point(3), point(2), point(1)])])"
    assert Experiment(text, uniforms=(0.24, 0.25, 0.3, 0.9, 0.29)).sample().tolist() == [7, 1, 2]


def test_labels_are_merged_across_branches():
    text = 'mixture([1, 1], [table(["a", "b"], [1, 1]), table(["c", "a"], [1, 1])])'
    assert Experiment(text, uniforms=(0.1, 0.9, 0.9, 0.1, 0.9, 0.9)).sample().tolist() == ["b", "c", "a"]


def test_thirty_branches_are_picked_by_their_weights():
    text = f"mixture({list(range(1, 31))}, [{', '.join(f'point({i})' for i in range(1, 31))}])"
    x = Experiment(text, uniforms=tuple((np.arange(465) + 0.5) / 465)).sample()
    assert np.bincount(x).tolist() == list(range(31))


def test_the_cost_counts_the_uniforms_of_both_stages():
    assert Experiment("zero_inflated(0.3, poisson(4))").prepare().sampler.expected_cost == pytest.approx(1.7)
