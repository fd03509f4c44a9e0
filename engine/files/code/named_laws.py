"""The named laws as calls to SciPy and to base R, or as formulas where R has no function for them."""

from engine.distributions.base import Distribution
from engine.files.code.draft import Draft, number

# Family: SciPy's name and arguments, then R's.
_LIBRARY = {
    "bernoulli": ("binom", "1, {p}", "binom", "1, {p}"),
    "binomial": ("binom", "{n}, {p}", "binom", "{n}, {p}"),
    "poisson": ("poisson", "{rate}", "pois", "{rate}"),
    "geometric": ("nbinom", "1, {p}", "geom", "{p}"),
    "negbinomial": ("nbinom", "{r}, {p}", "nbinom", "{r}, {p}"),
    "hypergeometric": ("hypergeom", "{good} + {bad}, {good}, {draws}", "hyper", "{good}, {bad}, {draws}"),
    "uniform": ("uniform", "{lo}, {hi} - {lo}", "unif", "{lo}, {hi}"),
    "exponential": ("expon", "scale=1 / {rate}", "exp", "{rate}"),
    "cauchy": ("cauchy", "{location}, {scale}", "cauchy", "{location}, {scale}"),
    "logistic": ("logistic", "{location}, {scale}", "logis", "{location}, {scale}"),
    "weibull": ("weibull_min", "{shape}, scale={scale}", "weibull", "{shape}, {scale}"),
    "rayleigh": ("rayleigh", "scale={scale}", "weibull", "2, {scale} * sqrt(2)"),
    "normal": ("norm", "{mean}, {sd}", "norm", "{mean}, {sd}"),
    "lognormal": ("lognorm", "{sdlog}, scale=exp({meanlog})", "lnorm", "{meanlog}, {sdlog}"),
    "gamma": ("gamma", "{shape}, scale=1 / {rate}", "gamma", "{shape}, {rate}"),
    "chisq": ("chi2", "{df}", "chisq", "{df}"),
    "t": ("t", "{df}", "t", "{df}"),
    "f": ("f", "{df1}, {df2}", "f", "{df1}, {df2}"),
    "beta": ("beta", "{a}, {b}", "beta", "{a}, {b}"),
}
_CALLS = {"density": ("pdf", "d"), "log": ("logpdf", "d"), "cdf": ("cdf", "p"), "quantile": ("ppf", "q")}

_Z = "(x - {location}) / {scale}"
_FORMULAS = {
    "uniform": {"quantile": "{lo} + ({hi} - {lo}) * u"},
    "exponential": {"quantile": "-log1p(-u) / {rate}"},
    "logistic": {"quantile": "{location} + {scale} * log(u / (1 - u))"},
    "weibull": {"quantile": "{scale} * (-log1p(-u)) ** (1 / {shape})"},
    "rayleigh": {"quantile": "{scale} * sqrt(-2 * log1p(-u))"},
    "discrete_uniform": {
        "density": "1 / ({hi} - {lo} + 1) if x >= {lo} and x <= {hi} else 0",
        "cdf": "min(max((x - {lo} + 1) / ({hi} - {lo} + 1), 0), 1)",
    },
    "laplace": {
        "log": f"-abs({_Z}) - log(2 * {{scale}})",
        "cdf": f"exp({_Z}) / 2 if x < {{location}} else 1 - exp(-{_Z}) / 2",
        "quantile": "{location} + {scale} * (log(2 * u) if u < 0.5 else -log(2 * (1 - u)))",
    },
    "gumbel": {
        "log": f"-{_Z} - exp(-{_Z}) - log({{scale}})",
        "cdf": f"exp(-exp(-{_Z}))",
        "quantile": "{location} - {scale} * log(-log(u))",
    },
    "pareto": {
        "log": "log({shape} / x) + {shape} * log({minimum} / x) if x >= {minimum} else -inf",
        "cdf": "1 - ({minimum} / max(x, {minimum})) ** {shape}",
        "quantile": "{minimum} * (1 - u) ** (-1 / {shape})",
    },
    "triangular": {
        "density": "0 if x <= {lo} or x >= {hi} else "
        "2 / ({hi} - {lo}) * ((x - {lo}) / ({mode} - {lo}) if x < {mode} else ({hi} - x) / ({hi} - {mode}))",
        "cdf": "0 if x <= {lo} else 1 if x >= {hi} else (x - {lo}) ** 2 / (({hi} - {lo}) * ({mode} - {lo})) "
        "if x < {mode} else 1 - ({hi} - x) ** 2 / (({hi} - {lo}) * ({hi} - {mode}))",
        "quantile": "{lo} + sqrt(u * ({hi} - {lo}) * ({mode} - {lo})) if u < ({mode} - {lo}) / ({hi} - {lo}) "
        "else {hi} - sqrt((1 - u) * ({hi} - {lo}) * ({hi} - {mode}))",
    },
}


def named_expression(draft: Draft, law: Distribution, role: str) -> str | None:
    """The law's "density", "log" density or "cdf" in x, or its "quantile" in u; None if there is none to hand."""
    numbers = {name: number(value) for name, value in law.arguments.items() if hasattr(value, "real")}
    if law.family in ("exponential", "gamma") and "rate" not in numbers:
        numbers["rate"] = f"(1 / {numbers['scale']})"
    formulas = _FORMULAS.get(law.family, {})
    if role in formulas:
        return formulas[role].format(**numbers)
    if role == "density" and "log" in formulas:
        return f"exp({formulas['log'].format(**numbers)})"
    if law.family not in _LIBRARY:
        return None
    scipy_name, scipy_arguments, r_name, r_arguments = _LIBRARY[law.family]
    method, prefix = _CALLS[role]
    at = "u" if role == "quantile" else "x"
    if law.arguments.get("counts") == "trials":  # the libraries count failures
        at = f"x - {numbers.get('r', 1)}"
    if draft.is_r:
        return f"{prefix}{r_name}({at}, {r_arguments.format(**numbers)}{', log=True' * (role == 'log')})"
    method = method.replace("pdf", "pmf") if law.kind == "discrete" else method
    return f"stats.{scipy_name}.{method}({at}, {scipy_arguments.format(**numbers)})"
