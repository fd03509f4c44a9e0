"""Students' samplers, right and wrong, written with NumPy alone. The tests and the benchmarks share them."""

import numpy as np

CORRECT = {
    "Poisson": ("poisson(4)", lambda g, n: g.poisson(4, n)),
    "geometric": ("geometric(0.2)", lambda g, n: g.geometric(0.2, n)),
    "rare Bernoulli": ("bernoulli(0.01)", lambda g, n: g.binomial(1, 0.01, n)),
    "table of decimals": ("table([0.1, 0.25, 7], [1, 2, 1])", lambda g, n: g.choice([0.1, 0.25, 0.25, 7], n)),
    "normal": ("normal(10, 2)", lambda g, n: g.normal(10, 2, n)),
    "normal, 1 decimal": ("normal(10, 2)", lambda g, n: g.normal(10, 2, n).round(1)),
    "exponential, 2 decimals": ("exponential(2)", lambda g, n: g.exponential(0.5, n).round(2)),
    "beta with poles, 3 decimals": ("beta(0.5, 0.5)", lambda g, n: g.beta(0.5, 0.5, n).round(3)),
    "Cauchy, 3 significant digits": (
        "cauchy(0, 1)",
        lambda g, n: [float(f"{x:.3g}") for x in g.standard_cauchy(n)],
    ),
    "zero-inflated gamma, 2 decimals": (
        "zero_inflated(0.3, gamma(1, 1))",
        lambda g, n: (g.gamma(1, 1, n) * (g.random(n) > 0.3)).round(2),
    ),
}


def _below(x, top, n):
    return x[x <= top][:n]


def _overlapping(g, n):
    z = g.normal(0, 1, n + 1)
    return (z[1:] + 0.2 * z[:-1]) / np.hypot(1, 0.2)


# What was done: the target, the diagnosis wanted, and the sampler.
WRONG = {
    "Poisson(4) plus 1": ("poisson(4)", "off by one", lambda g, n: g.poisson(4, n) + 1),
    "a die with five faces": ("discrete_uniform(1, 6)", "off by one", lambda g, n: g.integers(1, 6, n)),
    "failures counted for trials": (
        "negbinomial(3, 0.4)",
        "trials for failures",
        lambda g, n: g.negative_binomial(3, 0.4, n),
    ),
    "scale 2 for rate 2": ("exponential(2)", "rate for scale", lambda g, n: g.exponential(2, n)),
    "variance 2.25 for sd 1.5": ("normal(0, 1.5)", "variance for sd", lambda g, n: g.normal(0, 2.25, n)),
    "0.55 for p = 0.45": ("binomial(10, 0.45)", "p for 1 − p", lambda g, n: g.binomial(10, 0.55, n)),
    "one value of −1": ("poisson(4)", "outside the support", lambda g, n: np.append(g.poisson(4, n - 1), -1)),
    "top 2% of an exponential missing": (
        "exponential(1)",
        "missing tail",
        lambda g, n: _below(g.exponential(1, 2 * n), np.log(50), n),
    ),
    "top 0.5% of an exponential missing": (
        "exponential(1)",
        "missing tail",
        lambda g, n: _below(g.exponential(1, 2 * n), np.log(200), n),
    ),
    "5% extra zeros": ("poisson(4)", "zero-inflation", lambda g, n: g.poisson(4, n) * (g.random(n) > 0.05)),
    "zero-inflation left out": (
        "zero_inflated(0.1, poisson(4))",
        "missing zero-inflation",
        lambda g, n: g.poisson(4, n),
    ),
    "sorted": ("normal(0, 1)", "sorted", lambda g, n: np.sort(g.normal(0, 1, n))),
    "lag-1 correlation 0.19": ("normal(0, 1)", "serial dependence", _overlapping),
}
