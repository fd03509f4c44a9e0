"""Defines a law's functions in a program. Each call returns the name of what it defined."""

import math
import re
from collections.abc import Callable
from functools import wraps

import numpy as np

from engine.derivation import derivation_of
from engine.distributions.base import Distribution
from engine.distributions.built.conditional import Conditional
from engine.distributions.built.mixture import DensityMixture, IntegerMixture
from engine.distributions.built.pieces import monotone_pieces
from engine.distributions.coins.laws import CoinTarget
from engine.distributions.continuous.law import Continuous
from engine.distributions.continuous.typed import TypedCdf, TypedPdf, TypedQuantile
from engine.distributions.discrete.law import Discrete
from engine.distributions.discrete.table import Table
from engine.distributions.discrete.typed import TypedPmf
from engine.distributions.formulas import Role, named_formula, parameters_of
from engine.errors import InputError
from engine.files.code.draft import Draft, number, with_defaults
from engine.files.code.expressions import expression, formula_code, weight_code
from engine.formulas.formula import Formula
from engine.formulas.parser import template
from engine.formulas.tree import Name
from engine.limits import ALMOST_ONE, TINY

Definer = Callable[..., str]

_LEVELS = np.array([TINY, 1e-9, 1e-4, 0.05, 0.5, 0.95, 1 - 1e-4, 1 - 1e-9, ALMOST_ONE])


def _once(define: Definer) -> Definer:
    return wraps(define)(
        lambda draft, law, *name: draft.once((define, id(law)), lambda: define(draft, law, *name))
    )


def _named(draft: Draft, law: Distribution, role: Role) -> str | None:
    """With the law's parameters by name; `_function` gives them their values."""
    root = named_formula(law, role, **{name: Name(name) for name in parameters_of(law)})
    return expression(draft, root) if root else None


def _function(draft: Draft, name: str, variable: str, body: str, law: Distribution) -> str:
    used = {name: value for name, value in parameters_of(law).items() if re.search(rf"\b{name}\b(?!=)", body)}
    named = named_formula(law, "density") is not None
    return draft.function(
        name, with_defaults([variable], used if named else {}), body, cached=law.kind == "discrete"
    )


def formula_function(draft: Draft, g: Formula, name: str = "g") -> str:
    return draft.once(g, lambda: draft.function(name, g.variable, formula_code(draft, g, g.variable)))


def conditional_quantile(draft: Draft, given: Conditional) -> str:
    """Of u and the random parameter."""
    law = given.at(given.prior.quantile(np.array([0.5])).item())
    numbers = parameters_of(law)
    free = {} if given.name in numbers else {"rate": template("1 / scale", scale=Name("scale"))}
    if not (root := named_formula(law, "quantile", **({name: Name(name) for name in numbers} | free))):
        raise _no_program(law)
    fixed = {name: value for name, value in numbers.items() if name not in (given.name, *free)}
    return draft.function("inverse_cdf", with_defaults(("u", given.name), fixed), expression(draft, root))


def _no_program(law: Distribution) -> InputError:
    return InputError(
        f"There is no short program for this use of {law.family or 'the target'}. "
        "Draw it by its default method, or export the CSV."
    )


@_once
def table_values(draft: Draft, law: Distribution) -> str:
    assert isinstance(law, Table)
    return draft.constant("values", law.values(np.arange(law.size)).tolist())


def cdf_of_keys(draft: Draft, law: Distribution) -> str:
    if not isinstance(law, Table):
        return cdf(draft, law)
    totals = draft.constant("cumulative", law.cumulative(np.arange(law.size)).tolist())
    return draft.function("cdf", "k", f"{totals}[k] if k >= 0 else 0")


def _table_sum(draft: Draft, law: Table, stem: str, relation: str) -> str:
    values, masses = (
        table_values(draft, law),
        draft.constant("probabilities", law.mass(np.arange(law.size)).tolist()),
    )
    chosen = f"sum(p for v, p in zip({values}, {masses}) if v {relation} x)"
    return draft.function(stem, "x", draft.either(chosen, f"sum({masses} * ({values} {relation} x))"))


def _mixed(draft: Draft, law: IntegerMixture | DensityMixture, define: Definer, *, atoms: bool = True) -> str:
    pairs = zip(law.blend.weights, law.blend.parts, strict=True)
    return " + ".join(
        f"{number(w)} * {define(draft, part)}(x)" for w, part in pairs if atoms or part.kind != "discrete"
    )


def _inside(law: Distribution, expression: str) -> str:
    strict = "" if law.kind == "continuous" else "="
    tests = [
        f"x {sign}{strict} {number(end)}"
        for sign, end in ((">", law.lo), ("<", law.hi))
        if math.isfinite(end)
    ]
    return f"({expression}) if {' and '.join(tests)} else 0" if tests else expression


def _reach(law: Distribution) -> str:
    lo, hi = law.quantile(np.array([TINY, ALMOST_ONE]))
    return f"{number(law.lo if math.isfinite(law.lo) else lo)}, {number(law.hi if math.isfinite(law.hi) else hi)}"


def _preimages(draft: Draft, law: Distribution) -> list[tuple[str, float, float, int]]:
    """For each monotone piece of g: the expression for g⁻¹(x), the piece's ends and its direction."""
    assert law.origin
    source, g = law.origin.source, law.origin.formula
    if not isinstance(source, Continuous) or "mixed" in (source.kind, law.kind):
        raise _no_program(law)
    name = formula_function(draft, g)
    found = []
    for piece in monotone_pieces(source, g):
        rising, level = (name, "x") if piece.direction > 0 else (f"lambda t: -{name}(t)", "-x")
        found.append(
            (
                f"{draft.solver()}({rising}, {level}, {number(piece.lo)}, {number(piece.hi)})",
                piece.lo,
                piece.hi,
                piece.direction,
            )
        )
    return found


@_once
def density(draft: Draft, law: Distribution, name: str = "") -> str:
    """The pmf of a discrete law, and otherwise the density."""
    if isinstance(law, Table):
        return _table_sum(draft, law, name or "mass", "==")
    if named := _named(draft, law, "density"):
        body = named
    elif isinstance(law, CoinTarget):
        body = f"{number(law.mean or 0)} if x == 1 else {number(1 - (law.mean or 0))} * int(x == 0)"
    elif isinstance(law, TypedPdf | TypedPmf):
        body = _inside(
            law, weight_code(draft, law.formula, law.log_total, law.quantile(_LEVELS).astype(float))
        )
    elif isinstance(law, TypedCdf):
        body = _inside(law, formula_code(draft, law.formula.slope, "x"))
    elif isinstance(law, TypedQuantile):
        body = _inside(
            law,
            f"1 / {draft.function('slope', 'u', formula_code(draft, law.formula.slope, 'u'))}({cdf(draft, law)}(x))",
        )
    elif law.family == "truncate":
        whole = law.arguments["target"]
        middle = law.quantile(np.array([0.5]))
        log_share = (
            whole.logpdf(middle) - law.logpdf(middle)
            if isinstance(law, Continuous)
            else whole.logpmf(middle) - law.logpmf(middle)
        )[0]
        root = named_formula(whole, "density")
        log = expression(draft, root, log=True) if root else f"log({density(draft, whole)}(x))"
        if (log_share < -600 and log.startswith("log(d")) or law.kind == "mixed":
            raise _no_program(law)
        body = _inside(law, f"exp(({log}) - {number(log_share)})")
    elif law.origin:
        slope = draft.function("slope", "x", formula_code(draft, law.origin.formula.slope, "x"))
        term = draft.function(
            "stretched",
            "x, lo, hi",
            f"{density(draft, law.origin.source)}(x) / abs({slope}(x)) if x - lo > 1e-300 and x < hi else 0",
        )
        body = " + ".join(
            f"{term}({x}, {number(np.nextafter(lo, hi))}, {number(hi)})"
            for x, lo, hi, _ in _preimages(draft, law)
        )
    elif isinstance(law, IntegerMixture | DensityMixture):
        body = _mixed(draft, law, density, atoms=law.kind == "discrete")
    else:
        raise _no_program(law)
    return _function(draft, name or ("mass" if law.kind == "discrete" else "density"), "x", body, law)


def _atoms(draft: Draft, law: Distribution) -> str:
    if law.kind == "discrete":
        return f"{density(draft, law)}(x)"
    pairs = zip(law.blend.weights, law.blend.parts, strict=True) if isinstance(law, DensityMixture) else ()
    return (
        " + ".join(f"{number(w)} * ({_atoms(draft, part)})" for w, part in pairs if part.kind != "continuous")
        or "0"
    )


def atom(draft: Draft, law: Distribution, name: str) -> str:
    """P(X = x)."""
    return draft.function(name, "x", _atoms(draft, law))


def _integrated_cdf(draft: Draft, law: Continuous) -> str:
    f = density(draft, law)
    inner = np.unique(np.append(law.quantile(_LEVELS), law.landmarks[:60]))
    knots = np.unique(
        np.append(
            inner[(law.cdf(inner) > 0) & (law.sf(inner) > 0)],
            [end for end in (law.lo, law.hi) if math.isfinite(end)],
        )
    )
    names = (
        draft.constant("knots", [*knots.tolist(), math.inf]),
        draft.constant("area_before", law.cdf(knots).tolist()),
    )
    python = f"quad({f}, {names[0]}[j], x, epsabs=1e-14, epsrel=1e-12, full_output=1)[0]"
    r = f"integrate(Vectorize({f}), {names[0]}[j], x, rel_tol=1e-12, abs_tol=1e-14, stop_on_error=False).value"
    return f"""
        # The range is cut at knots, so that the integrator misses no peak.
        j = 0
        if x <= {names[0]}[j]:
            return 0
        while x >= {names[0]}[j + 1]:
            j += 1
        return {names[1]}[j] + {draft.either(python, r)}
    """


@_once
def cdf(draft: Draft, law: Distribution) -> str:
    if isinstance(law, Table):
        return _table_sum(draft, law, "cdf", "<=")
    whole = law.arguments.get("target") if law.family == "truncate" else None
    ends = whole.cdf(np.array([np.nextafter(law.lo, -np.inf), law.hi])) if whole else np.zeros(2)
    if named := _named(draft, law, "cdf"):
        body = named
    elif isinstance(law, TypedCdf):
        body = f"1 if x >= {number(law.hi)} else {_inside(law, formula_code(draft, law.formula, 'x'))}"
    elif derivation := derivation_of(law):
        body = f"1 if x >= {number(law.hi)} else {_inside(law, formula_code(draft, derivation.cdf, 'x'))}"
    elif isinstance(law, TypedQuantile):
        body = f"{draft.solver()}({quantile(draft, law)}, x, 0, 1)"
    elif whole and ends[1] - ends[0] > 1e-3:
        body = f"min(max(({cdf(draft, whole)}(x) - {number(ends[0])}) / {number(ends[1] - ends[0])}, 0), 1)"
    elif law.origin:
        source, below = law.origin.source, cdf(draft, law.origin.source)
        stretches = [(x, source.cdf(np.array([lo, hi])), sign) for x, lo, hi, sign in _preimages(draft, law)]
        body = " + ".join(
            f"({below}({x}) - {number(lo)})" if sign > 0 else f"({number(hi)} - {below}({x}))"
            for x, (lo, hi), sign in stretches
        )
    elif isinstance(law, IntegerMixture | DensityMixture) and not whole:
        body = _mixed(draft, law, cdf)
    elif isinstance(law, Discrete):
        if law.key_of(np.array(0.999)) - law.reach[0] > 10**6:
            raise _no_program(law)
        body = (
            f"total = 0\nfor i in range(int(max(x - {number(law.reach[0] - 1)}, 0))):\n"
            f"    total += {density(draft, law)}({number(law.reach[0])} + i)\nreturn total"
        )
    else:
        assert isinstance(law, Continuous)
        body = _integrated_cdf(draft, law)
    if law.kind == "discrete" and draft.on_paper:  # so that 0.1 + 0.2 is 0.3
        body = (
            body.replace("return total", "return round(total, 14)")
            if "return" in body
            else f"round({body}, 14)"
        )
    return _function(draft, "cdf", "x", body, law)


@_once
def quantile(draft: Draft, law: Distribution) -> str:
    """Inversion of a law that is not discrete."""
    whole = law.arguments.get("target") if law.family == "truncate" else None
    ends = whole.cdf(np.array([law.lo, law.hi])) if whole and whole.kind == "continuous" else np.zeros(2)
    if named := _named(draft, law, "quantile"):
        body = named
    elif isinstance(law, TypedQuantile):
        body = formula_code(draft, law.formula, "u", _LEVELS)
    elif (derivation := derivation_of(law)) and derivation.inverse:
        body = formula_code(draft, derivation.inverse, "u", _LEVELS)
    elif whole and ends[1] - ends[0] > 1e-3:
        body = f"{quantile(draft, whole)}({number(ends[0])} + {number(ends[1] - ends[0])} * u)"
    else:
        lo, hi = _reach(law).split(", ")
        solved = f"{draft.solver()}({cdf(draft, law)}, u, {lo}, {hi})"
        body = (
            f"{lo} if u <= {number(law.cdf(np.array([law.lo]))[0])} else {solved}"
            if law.pmf(np.array([law.lo]))[0]
            else solved
        )
    return _function(draft, "inverse_cdf", "u", body, law)
