"""The value of a constant as a fraction, for as long as that is cheap."""

import math
from fractions import Fraction

from engine.formulas import tree
from engine.formulas.tree import Node

_MAX_BITS = 4000  # keeps 9^9^9 from being worked out digit by digit
_MAX_EXACT_FACTORIAL = 400


def exact_value(node: Node) -> Fraction | None:
    """The value as a fraction, or None if it is irrational, undefined, huge or holds a variable."""
    if isinstance(node, tree.Number):
        return node.value
    parts = [exact_value(child) for child in tree.children(node)]
    known = [part for part in parts if part is not None]
    if len(known) < len(parts) or sum(map(_bits, known)) > 10 * _MAX_BITS:
        return None
    try:
        return _combine(node, known)
    except ZeroDivisionError:
        return None


def _bits(number: Fraction) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def _combine(node: Node, parts: list[Fraction]) -> Fraction | None:
    small_counts = all(part.denominator == 1 and 0 <= part <= _MAX_EXACT_FACTORIAL for part in parts)
    match node:
        case tree.Sum(_, subtracted):
            return Fraction(
                sum(-part if minus else part for part, minus in zip(parts, subtracted, strict=True))
            )
        case tree.Product(_, divides):
            return Fraction(
                math.prod(1 / p if divide else p for p, divide in zip(parts, divides, strict=True))
            )
        case tree.Power() if parts[1].denominator == 1 and _bits(parts[0]) * abs(parts[1]) <= _MAX_BITS:
            return parts[0] ** int(parts[1])
        case tree.Call("factorial") if small_counts:
            return Fraction(math.factorial(int(parts[0])))
        case tree.Call("choose") if small_counts:
            return Fraction(math.comb(int(parts[0]), int(parts[1])))
        case tree.Call("abs"):
            return abs(parts[0])
        case tree.Call("floor"):
            return Fraction(math.floor(parts[0]))
        case tree.Call("ceiling"):
            return Fraction(math.ceil(parts[0]))
        case tree.Call("min" | "max" as name):
            return min(parts) if name == "min" else max(parts)
    return None
