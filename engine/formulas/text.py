"""Writes a syntax tree in the formula language, and tidies one that was built from a template."""

from fractions import Fraction

from engine.formulas import tree
from engine.formulas.exact import exact_value
from engine.formulas.tree import Node
from engine.numerals import Real, literal

_ZERO, _ONE = tree.Number(Fraction(0)), tree.Number(Fraction(1))
_LOOSEST_FIRST = (tree.Logic, tree.Comparison, tree.Sum, tree.Product, tree.Power)


def number_node(value: Real) -> Node:
    if value < 0:
        return tree.Sum((number_node(-value),), (True,))
    parts = tuple(tree.Number(Fraction(part)) for part in literal(value).split("/"))
    return tree.Product(parts, (False, True)) if len(parts) > 1 else parts[0]


def tidied(root: Node) -> Node:
    """Without terms of 0 and factors of 1, and with sums and products of numbers worked out."""

    def rule(node: Node) -> Node:
        if (
            (value := exact_value(node)) is not None
            and not isinstance(node, tree.Number)
            and len(literal(value)) < 20
        ):
            return number_node(value)
        match node:
            case tree.Sum(terms, subtracted):
                kept = [pair for pair in zip(terms, subtracted, strict=True) if pair[0] != _ZERO]
                return (
                    kept[0][0]
                    if len(kept) == 1 and not kept[0][1]
                    else tree.Sum(*zip(*kept, strict=True))
                    if kept
                    else _ZERO
                )
            case tree.Product(factors, divides):
                kept = [pair for pair in zip(factors, divides, strict=True) if pair[0] != _ONE]
                kept = kept if kept and not kept[0][1] else [(_ONE, False), *kept]
                return kept[0][0] if len(kept) == 1 else tree.Product(*zip(*kept, strict=True))
            case tree.Power(base, exponent) if exponent == _ONE:
                return base
        return node

    return tree.rewrite(root, rule)


def to_text(node: Node) -> str:
    def inner(part: Node, leading: bool = False) -> str:
        if type(part) not in _LOOSEST_FIRST:
            return to_text(part)
        looser = _LOOSEST_FIRST.index(type(part)) < _LOOSEST_FIRST.index(type(node)) + (not leading)
        negation = (
            isinstance(part, tree.Sum)
            and len(part.terms) == 1
            and not isinstance(part.terms[0], tree.Product)
        )
        return f"({to_text(part)})" if looser and not (leading and negation) else to_text(part)

    match node:
        case tree.Number(value):
            return literal(value) if "/" not in literal(value) else f"({literal(value)})"
        case tree.Name(name):
            return name
        case tree.Sum((first, *terms), (minus, *subtracted)):
            rest = "".join(
                f" {'+-'[sign]} {inner(term)}" for term, sign in zip(terms, subtracted, strict=True)
            )
            return f"{'-' * minus}{inner(first, not minus)}{rest}"
        case tree.Product((first, *factors), (under, *divides)):
            rest = "".join(
                f"{'*/'[sign]}{inner(factor)}" for factor, sign in zip(factors, divides, strict=True)
            )
            return f"{'1/' * under}{inner(first, not under)}{rest}"
        case tree.Power(base, exponent):
            return f"{inner(base)}^{inner(exponent)}"
        case tree.Comparison((first, *operands), relations):
            return inner(first) + "".join(
                f" {r} {inner(o)}" for r, o in zip(relations, operands, strict=True)
            )
        case tree.Logic(operator, operands):
            return f" {operator} ".join(map(inner, operands))
        case tree.Call(name):
            return f"{name}({', '.join(map(to_text, tree.shown_arguments(node)))})"
    raise TypeError(f"{node} is not part of a formula")
