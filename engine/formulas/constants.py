"""Numbers typed as expressions. They stay exact fractions for as long as that is cheap."""

import math
import sys
from fractions import Fraction

import numpy as np

from engine.errors import InputError, suggest
from engine.formulas import tree
from engine.formulas.evaluation import evaluate_wide
from engine.formulas.formula import check_functions
from engine.formulas.parser import parse_call_syntax
from engine.formulas.tokens import fault
from engine.formulas.tree import Node

_MAX_BITS = 4000  # keeps 9^9^9 from being worked out digit by digit
_MAX_EXACT_FACTORIAL = 400
_LARGEST, _SMALLEST = Fraction(sys.float_info.max), Fraction(sys.float_info.min)


def parse_number(text: str) -> Fraction | float:
    return number_of(parse_call_syntax(text), text)


def parse_integer(text: str, name: str) -> int:
    number = parse_number(text)
    if math.isinf(number) or number != int(number):
        raise InputError(f"{name} must be a whole number, but it is {text.strip()}.")
    return int(number)


def number_of(node: Node, text: str) -> Fraction | float:
    """The value of a node that was read from `text`. It is infinite only if `inf` was typed."""
    if isinstance(node, tree.Number) and node.span[1] - node.span[0] < 5:
        return node.value  # too short to be out of range
    typed = text[slice(*node.span)][:60]
    for part in tree.walk(node):
        if isinstance(part, tree.Name) and part.name not in tree.CONSTANTS:
            advice = suggest(part.name, tree.CONSTANTS, "Write a number such as 0.25, 1/3 or 2^10.")
            raise fault(text, part.span, f"Unknown name {part.name[:40]!r} where a number belongs. {advice}")
        if isinstance(part, tree.Text | tree.Listing):
            raise fault(text, part.span, f"{typed} is not a number. Write one such as 0.25, 1/3 or 2^10.")
    check_functions(node, text)
    exact = exact_value(node)
    if exact is not None and (not exact or _SMALLEST <= abs(exact) <= _LARGEST):
        return exact
    value, sign, _ = (float(part) for part in evaluate_wide(node, np.zeros(())))
    if math.isinf(value) and tree.Name("inf") in tree.walk(node):
        return value
    if math.isnan(value):
        raise fault(text, node.span, f"{typed} is undefined. Write a real number.")
    if math.isinf(value) or (sign and abs(value) < sys.float_info.min):
        size = "large, or divides by 0" if math.isinf(value) else "small"
        raise fault(text, node.span, f"{typed} is too {size}: numbers run from 1e-308 to 1e308 in size.")
    return value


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
        case tree.Call("min" | "max" as name):
            return min(parts) if name == "min" else max(parts)
    return None
