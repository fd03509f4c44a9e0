"""A new distribution or factory is one definition and one catalogue line, with no edit in gui/."""

import numpy as np
import pytest

from engine import Experiment
from engine.distributions.catalogue import FAMILIES
from engine.distributions.coins.laws import CoinTarget
from engine.distributions.continuous.law import Continuous
from engine.distributions.family import POSITIVE, PROBABILITY, Family, Parameter
from engine.methods.catalogue import METHODS
from engine.methods.factories.factory import Diagram, Factory, Flipped, Node
from engine.methods.factories.sampler import FactorySampler
from main import main


class Ramp(Continuous):
    lo, hi, convention = 0.0, 1.0, "a proportion"

    def __init__(self, a):
        self.a = float(a)

    def _logpdf(self, x):
        return np.log(self.a) + (self.a - 1) * np.log(x)

    def _cdf(self, x):
        return x**self.a

    def _moments(self):
        return self.a / (self.a + 1), self.a / ((self.a + 2) * (self.a + 1) ** 2)


class Opposite(CoinTarget):
    def __init__(self, p):
        super().__init__("1-p", p)

    def f(self, p):
        return 1 - p


class TurnOver(Factory):
    pseudocode = ("flip", "return 1 if tails, else 0")
    diagram = Diagram(
        {
            "flip": Node("flip", "flip", 0, 0.5),
            "1": Node("1", "output", 1, 0),
            "0": Node("0", "output", 1, 1),
        },
        {("flip", "1"): "T", ("flip", "0"): "H"},
    )

    def narrate(self, coins):
        heads = coins.flip(0)
        yield Flipped(0, "One flip.", "", ("flip", str(1 - heads)), heads)
        return 1 - heads


class TurnOverSampler(FactorySampler):
    title, targets, law, expected_cost = "Turn it over", "opposite", Opposite, 1

    def _factory(self):
        return TurnOver()


@pytest.fixture
def registered(monkeypatch):
    a, p = (
        Parameter("a", "3", rule=POSITIVE, slider=(1, 9)),
        Parameter("p", "0.3", rule=PROBABILITY, slider=(0, 1)),
    )
    monkeypatch.setitem(FAMILIES, "ramp", Family("ramp", "Ramp", "continuous", (a,), Ramp))
    monkeypatch.setitem(FAMILIES, "opposite", Family("opposite", "Opposite coin", "coin", (p,), Opposite))
    METHODS.append(TurnOverSampler)
    yield
    METHODS.remove(TurnOverSampler)


def test_they_appear_in_the_parser_and_in_list(registered, capsys):
    assert Experiment("truncate(ramp(a=2), 0, 1)", uniforms=(0.25,)).sample() == pytest.approx([0.5])
    assert Experiment("opposite(0.3)", uniforms=(0.1, 0.9)).sample().tolist() == [0, 1]
    main(["list"])
    listed = capsys.readouterr().out
    assert "ramp(a)" in listed
    assert "opposite(p)" in listed


@pytest.mark.parametrize(
    ("name", "title", "mean"), [("continuous", "Ramp", 0.75), ("factories", "Opposite coin", 0.7)]
)
def test_they_appear_in_the_window(registered, lab, name, title, mean):
    panel = lab.open(name)
    lab.choose(panel.target.family, title)
    lab.press("add_many")
    panel.grab()
    assert list(map(float, lab.figures["mean"])) == pytest.approx([mean, mean], abs=0.015)
