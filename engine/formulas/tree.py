"""The syntax tree that formulas, numbers and targets share."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction


@dataclass(frozen=True, slots=True)
class Node:
    """`span` is where the node stands in the text it was read from."""

    span: tuple[int, int] = field(kw_only=True, compare=False, default=(0, 0))


@dataclass(frozen=True, slots=True)
class Number(Node):
    value: Fraction


@dataclass(frozen=True, slots=True)
class Name(Node):
    """The variable, or one of CONSTANTS."""

    name: str


@dataclass(frozen=True, slots=True)
class Sum(Node):
    """Flat, so that a long sum is not a deep tree. A negation is a sum of one term."""

    terms: tuple[Node, ...]
    subtracted: tuple[bool, ...]


@dataclass(frozen=True, slots=True)
class Product(Node):
    factors: tuple[Node, ...]
    divides: tuple[bool, ...]


@dataclass(frozen=True, slots=True)
class Power(Node):
    base: Node
    exponent: Node


@dataclass(frozen=True, slots=True)
class Comparison(Node):
    """A chain such as 0 < x <= 1. It is 1 where every link holds and 0 elsewhere."""

    operands: tuple[Node, ...]
    relations: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Logic(Node):
    operator: str  # "and" or "or"
    operands: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Call(Node):
    name: str
    arguments: tuple[Node, ...]
    keywords: tuple[tuple[str, Node], ...] = ()


@dataclass(frozen=True, slots=True)
class Text(Node):
    value: str


@dataclass(frozen=True, slots=True)
class Listing(Node):
    items: tuple[Node, ...]


CONSTANTS = ("pi", "e", "inf")

# Name: the fewest and the most arguments.
FUNCTIONS = {
    **dict.fromkeys(("exp", "log", "sqrt", "abs", "floor", "sin", "cos", "tan", "atan"), (1, 1)),
    "gamma": (1, 1),
    "factorial": (1, 1),
    "choose": (2, 2),
    "ifelse": (3, 3),
    "min": (2, 100),
    "max": (2, 100),
}
SYNONYMS = {"ln": "log", "arctan": "atan", "infinity": "inf"}


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Sum(parts) | Product(parts) | Comparison(parts) | Logic(_, parts) | Listing(parts):
            return parts
        case Power(base, exponent):
            return base, exponent
        case Call(_, arguments, keywords):
            return *arguments, *(value for _, value in keywords)
    return ()


def walk(node: Node) -> Iterator[Node]:
    waiting = [node]
    while waiting:
        node = waiting.pop()
        yield node
        waiting.extend(reversed(children(node)))


def rewrite(node: Node, rule: Callable[[Node], Node]) -> Node:
    """Apply a rule to every node of a formula, from the leaves up."""
    parts = tuple([rewrite(child, rule) for child in children(node)])
    match node:
        case Sum():
            node = replace(node, terms=parts)
        case Product():
            node = replace(node, factors=parts)
        case Power():
            node = Power(*parts)
        case Comparison() | Logic():
            node = replace(node, operands=parts)
        case Call():
            node = replace(node, arguments=parts)
    return rule(node)


def is_constant(node: Node) -> bool:
    return not any(isinstance(part, Name) and part.name not in CONSTANTS for part in walk(node))


def substitute(node: Node, variable: str, value: Node) -> Node:
    return rewrite(node, lambda part: value if part == Name(variable) else part)
