"""Bernoulli factories: which one serves each coin target, and what it is expected to cost."""

import math

from engine.distributions.coins import laws
from engine.methods.base import Sampler
from engine.methods.factories import finite, rounds, series
from engine.methods.factories.factory import Factory
from engine.methods.factories.sampler import FactorySampler


def _geometric_sum(ratio: float, terms: int) -> float:
    if ratio in (0, 1):
        return terms if ratio else min(terms, 1)
    return -math.expm1(terms * math.log(ratio)) / (1 - ratio)


class EarlyExitMonomial(FactorySampler):
    name, title, targets, law = "early-exit", "Early exit", "monomial", laws.Monomial
    target: laws.Monomial

    def _factory(self) -> Factory:
        return finite.EarlyExit(self.target.heads, self.target.tails)

    @property
    def expected_cost(self) -> float:
        (p,), heads, tails = self.target.chances, self.target.heads, self.target.tails
        return _geometric_sum(p, heads) + p**heads * _geometric_sum(1 - p, tails)


class ProductMonomial(FactorySampler):
    name, title, targets, law = "product", "Product", "monomial", laws.Monomial
    target: laws.Monomial

    def _factory(self) -> Factory:
        return finite.Product(self.target.heads, self.target.tails)

    @property
    def expected_cost(self) -> float:
        return self.target.heads + self.target.tails


class BernsteinPolynomial(FactorySampler):
    title, targets, law = "Bernstein form", "polynomial", laws.Polynomial
    target: laws.Polynomial

    def _factory(self) -> Factory:
        return finite.Bernstein(self.target.coefficients)

    @property
    def expected_cost(self) -> float:
        return len(self.target.coefficients) - 1

    def _uniforms(self) -> float:
        return self.expected_cost + 1


class FairCoin(FactorySampler):
    title, targets, law = "Von Neumann's pairs", "fair_coin", laws.FairCoin

    def _factory(self) -> Factory:
        return rounds.VonNeumann()

    @property
    def expected_cost(self) -> float:
        (p,) = self.target.chances
        return 1 / (p * (1 - p)) if p < 1 else math.inf


class Reciprocal(FactorySampler):
    title, targets, law = "Race with a fair coin", "reciprocal", laws.Reciprocal

    def _factory(self) -> Factory:
        return rounds.Halving()

    @property
    def expected_cost(self) -> float:
        return 1 / (1 + self.target.chances[0])

    def _uniforms(self) -> float:
        return 3 * self.expected_cost


class Power(FactorySampler):
    title, targets, law = "Mendo's series", "power", laws.Power
    target: laws.Power

    def _factory(self) -> Factory:
        return series.FractionalPower(self.target.a)

    @property
    def expected_cost(self) -> float:
        return self.target.chances[0] ** (self.target.a - 1)

    def _uniforms(self) -> float:
        return self.expected_cost * (2 - self.target.chances[0])


class ExpMinus(FactorySampler):
    title, targets, law = "Closing bounds", "exp_minus", laws.ExpMinus

    def _factory(self) -> Factory:
        return series.AlternatingSeries()

    @property
    def expected_cost(self) -> float:
        return math.exp(self.target.chances[0])

    def _uniforms(self) -> float:
        return self.expected_cost + 1


class TwoCoin(FactorySampler):
    title, targets, law = "Two-coin race", "two_coin", laws.TwoCoin
    target: laws.TwoCoin

    def _factory(self) -> Factory:
        return rounds.TwoCoins(self.target.first_share)

    @property
    def expected_cost(self) -> float:
        (p, q), share = self.target.chances, self.target.first_share
        return 1 / max(share * p + (1 - share) * q, 1e-300)

    def _uniforms(self) -> float:
        return 2 * self.expected_cost


class Linear(FactorySampler):
    title, targets, law = "Huber's walk", "linear", laws.Linear
    target: laws.Linear
    expected_cost = None

    def _factory(self) -> Factory:
        return series.RandomWalk(self.target.c, self.target.eps)


METHODS: tuple[type[Sampler], ...] = (
    EarlyExitMonomial,
    ProductMonomial,
    BernsteinPolynomial,
    FairCoin,
    Reciprocal,
    Power,
    ExpMinus,
    TwoCoin,
    Linear,
)
