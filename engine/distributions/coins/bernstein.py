"""Finds the Bernstein form of a typed polynomial whose coefficients are all probabilities.

Everything is in exact integers: a coefficient of exactly 0 or 1 decides the degree.
"""

import math
from fractions import Fraction
from itertools import zip_longest

import numpy as np

from engine.cancellation import checkpoint
from engine.errors import InputError, Sketch
from engine.formulas import tree
from engine.formulas.evaluation import evaluate
from engine.formulas.exact import exact_value
from engine.formulas.formula import Formula
from engine.limits import MAX_BERNSTEIN_DEGREE
from engine.numerals import brief
from engine.numerics.probing import summits
from engine.numerics.roots import first_change

_Scaled = tuple[list[int], int]
"""Numerators of the coefficients of 1, p, p², …, and their common denominator."""

_MAX_BITS = 20_000


def bernstein_form(formula: Formula) -> tuple[Fraction, ...]:
    """a₀ … aₙ for the least n at which they all lie in [0, 1]."""
    powers, denominator = _expand(formula.root)
    while len(powers) > 1 and not powers[-1]:
        powers.pop()
    # terms[j] multiplies p^j (1−p)^(n−j); ways[j] is what terms[j] would be for the constant 1.
    terms, ways = powers[:1], [denominator]
    for degree in range(MAX_BERNSTEIN_DEGREE + 1):
        checkpoint()
        if degree >= len(powers) - 1 and all(
            0 <= term <= most for term, most in zip(terms, ways, strict=True)
        ):
            return tuple(map(Fraction, terms, ways))
        terms, ways = _raised(terms), _raised(ways)
        terms[-1] += powers[degree + 1] if degree + 1 < len(powers) else 0
    raise _refusal(formula)


def _raised(terms: list[int]) -> list[int]:
    """Multiply by p + (1 − p)."""
    return [a + b for a, b in zip([0, *terms], [*terms, 0], strict=True)]


def _refusal(formula: Formula) -> InputError:
    p = np.linspace(0, 1, 2001)
    values = formula(p)
    outside = (values > 1 + 1e-12) | (values < -1e-12)
    extremes = np.concatenate([summits(lambda x, s=s: s * formula(x), p, s * values, 8) for s in (1, -1)])  # type: ignore[misc]
    touching = extremes[np.abs(formula(extremes) - 0.5) >= 0.5 - 1e-14]
    if outside.any():
        change = np.flatnonzero(np.diff(outside))[:1]
        edge = first_change(lambda x: np.abs(formula(x) - 0.5) > 0.5 + 1e-12, p[change], p[change + 1])
        at, worst = float(edge[0]) if len(edge) else 0.5, np.argmax(np.abs(values - 0.5))
        fault = (
            f"leaves that range at p = {brief(round(at, 6))}, and "
            f"is {brief(values[worst])} at p = {brief(p[worst])}"
        )
    elif len(touching):
        at = float(touching[0])
        fault = f"reaches {brief(round(float(formula(at)), 6))} at p = {brief(round(at, 6))}"
    else:
        return InputError(
            f"This polynomial comes so close to 0 or 1 that its Bernstein form needs a degree above "
            f"{MAX_BERNSTEIN_DEGREE:,}, the limit. Keep it further from both."
        )
    error = InputError(
        "No factory exists: a polynomial must stay strictly between 0 and 1 for 0 < p < 1 (Keane and "
        f"O'Brien), but {formula.text.strip()[:60]} {fault}."
    )
    error.sketch = Sketch("p", "f(p)", p, values, at, band=(0.0, 1.0))
    return error


def _times(first: _Scaled, second: _Scaled) -> _Scaled:
    degree = len(first[0]) + len(second[0]) - 2
    bits = sum(max(abs(n).bit_length() for n in (*part[0], part[1])) for part in (first, second))
    if degree > MAX_BERNSTEIN_DEGREE or bits > _MAX_BITS:
        raise InputError(
            f"The polynomial's degree or digits are too many: the limit is degree {MAX_BERNSTEIN_DEGREE:,}."
        )
    product = [0] * (degree + 1)
    for i, a in enumerate(first[0]):
        checkpoint()
        for j, b in enumerate(second[0] if a else ()):
            product[i + j] += a * b
    return product, first[1] * second[1]


def _constant(node: tree.Node) -> Fraction:
    exact = exact_value(node)
    if exact is None and not math.isfinite(value := float(evaluate(node, np.zeros(())))):
        raise InputError("A constant in the polynomial is undefined or too large. Use finite numbers.")
    return Fraction(value) if exact is None else exact


def _expand(node: tree.Node) -> _Scaled:
    if tree.is_constant(node):
        constant = _constant(node)
        return [constant.numerator], constant.denominator
    total: _Scaled
    match node:
        case tree.Name():
            return [0, 1], 1
        case tree.Sum(terms, subtracted):
            total = [0], 1
            for (numerators, denominator), minus in zip(map(_expand, terms), subtracted, strict=True):
                common = math.lcm(total[1], denominator)
                left, right = common // total[1], (-1 if minus else 1) * common // denominator
                total = (
                    [a * left + b * right for a, b in zip_longest(total[0], numerators, fillvalue=0)],
                    common,
                )
            return total
        case tree.Product(factors, divides) if all(
            tree.is_constant(factor) and _constant(factor)
            for factor, divide in zip(factors, divides, strict=True)
            if divide
        ):
            total = [1], 1
            for factor, divide in zip(factors, divides, strict=True):
                total = _times(total, _expand(tree.Number(1 / _constant(factor)) if divide else factor))
            return total
        case tree.Power(base, exponent) if tree.is_constant(exponent):
            times = _constant(exponent)
            if times.denominator == 1 and times >= 0:
                total, factor_terms = ([1], 1), _expand(base)
                for _ in range(min(int(times), MAX_BERNSTEIN_DEGREE + 1)):
                    total = _times(total, factor_terms)
                return total
    raise InputError(
        "The formula is not a polynomial in p. Use only numbers, p, +, −, products and whole powers; "
        "for other functions see power, reciprocal and exp_minus."
    )
