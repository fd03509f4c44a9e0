"""The named laws in the formula language, in terms of their parameters."""

from fractions import Fraction
from typing import Literal

from engine.distributions.base import Distribution
from engine.formulas.parser import template
from engine.formulas.text import number_node, tidied
from engine.formulas.tree import Node

Role = Literal["density", "cdf", "quantile"]


def _as_in_r(name: str, parameters: str, at: str = "x", **plainer: str) -> dict[str, str]:
    calls = {"density": f"d{name}({at}", "cdf": f"p{name}({at}", "quantile": f"q{name}(u"}
    return {role: f"{call}, {parameters})" for role, call in calls.items()} | plainer


_Z = "(x - location) / scale"
_FORMULAS = {
    "bernoulli": _as_in_r("binom", "1, p"),
    "binomial": _as_in_r("binom", "n, p"),
    "poisson": _as_in_r("pois", "rate"),
    "geometric": _as_in_r("geom", "p", "x - least"),
    "negbinomial": _as_in_r("nbinom", "r, p", "x - least"),
    "hypergeometric": _as_in_r("hyper", "good, bad, draws"),
    "discrete_uniform": {
        "density": "ifelse(lo <= x <= hi, 1 / (hi - lo + 1), 0)",
        "cdf": "min(max((x - lo + 1) / (hi - lo + 1), 0), 1)",
    },
    "uniform": _as_in_r("unif", "lo, hi", quantile="lo + (hi - lo) u"),
    "exponential": _as_in_r("exp", "rate", quantile="-log(1 - u) / rate"),
    "cauchy": _as_in_r("cauchy", "location, scale", quantile="location + scale tan(pi (u - 1/2))"),
    "logistic": _as_in_r("logis", "location, scale", quantile="location + scale log(u / (1 - u))"),
    "weibull": _as_in_r("weibull", "shape, scale", quantile="scale (-log(1 - u))^(1 / shape)"),
    "rayleigh": _as_in_r("weibull", "2, scale sqrt(2)", quantile="scale sqrt(-2 log(1 - u))"),
    "normal": _as_in_r("norm", "mean, sd"),
    "lognormal": _as_in_r("lnorm", "meanlog, sdlog"),
    "gamma": _as_in_r("gamma", "shape, rate"),
    "chisq": _as_in_r("chisq", "df"),
    "t": _as_in_r("t", "df"),
    "f": _as_in_r("f", "df1, df2"),
    "beta": _as_in_r("beta", "a, b"),
    "laplace": {
        "density": f"exp(-abs({_Z})) / (2 scale)",
        "cdf": f"ifelse(x < location, exp({_Z}) / 2, 1 - exp(-{_Z}) / 2)",
        "quantile": "location + scale ifelse(u < 1/2, log(2 u), -log(2 (1 - u)))",
    },
    "gumbel": {
        "density": f"exp(-{_Z} - exp(-{_Z})) / scale",
        "cdf": f"exp(-exp(-{_Z}))",
        "quantile": "location - scale log(-log(u))",
    },
    "pareto": {
        "density": "ifelse(x >= minimum, shape / x (minimum / x)^shape, 0)",
        "cdf": "1 - (minimum / max(x, minimum))^shape",
        "quantile": "minimum (1 - u)^(-1 / shape)",
    },
    "triangular": {
        "density": "ifelse(x <= lo or x >= hi, 0, "
        "2 / (hi - lo) ifelse(x < mode, (x - lo) / (mode - lo), (hi - x) / (hi - mode)))",
        "cdf": "ifelse(x <= lo, 0, ifelse(x >= hi, 1, ifelse(x < mode, (x - lo)^2 / ((hi - lo) (mode - lo)), "
        "1 - (hi - x)^2 / ((hi - lo) (hi - mode)))))",
        "quantile": "ifelse(u < (mode - lo) / (hi - lo), lo + sqrt(u (hi - lo) (mode - lo)), "
        "hi - sqrt((1 - u) (hi - lo) (hi - mode)))",
    },
}


def parameters_of(law: Distribution) -> dict[str, Fraction | float]:
    numbers = {
        name: value for name, value in law.arguments.items() if isinstance(value, int | float | Fraction)
    }
    if law.family in ("exponential", "gamma") and "scale" in numbers:
        numbers["rate"] = 1 / numbers.pop("scale")
    return numbers


def named_formula(law: Distribution, role: Role, **parameters: Node) -> Node | None:
    """In x, or for the quantile in u. Parameters that are not given get the law's own numbers."""
    if not (text := _FORMULAS.get(law.family, {}).get(role)):
        return None
    numbers = {name: number_node(value) for name, value in parameters_of(law).items()}
    least = number_node(law.lo if "counts" in law.arguments else 0)  # R counts failures
    return tidied(template(text, **(numbers | parameters), least=least))
