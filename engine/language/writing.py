"""Writes targets as text, and takes a target's text apart for a form."""

from collections.abc import Mapping, Sequence
from typing import Any

from engine.distributions.base import Distribution
from engine.distributions.catalogue import FAMILIES
from engine.distributions.discrete.table import Table
from engine.distributions.family import Family
from engine.errors import InputError
from engine.formulas import tree
from engine.formulas.formula import Formula
from engine.formulas.parser import parse_call_syntax
from engine.formulas.tokens import quote
from engine.language.targets import list_items, names_a_law, resolve_call
from engine.numerals import literal

Typed = str | list[str]
"""An argument as it was typed; a list has the text of each item."""


def target_text(law: Distribution) -> str:
    """Text that reads back as the same law on any machine: a table from a file is written out."""
    family, arguments = law.family, law.arguments
    if law.given:
        family, arguments = law.given.family.name, law.given.arguments
    elif isinstance(law, Table) and law.embedded:
        family, arguments = "table", law.embedded
    return join_call(FAMILIES[family], {name: _written(value) for name, value in arguments.items()})


def with_arguments(law: Distribution, **changes: Any) -> Distribution:
    """The same family with some arguments changed, held to the usual rules."""
    return FAMILIES[law.family].create(**{**law.arguments, **changes})


def _written(value: Any) -> str:
    match value:
        case Distribution():
            return target_text(value)
        case Formula():
            return quote(value.text)
        case str():
            return quote(value)
        case Sequence():
            return f"[{', '.join(map(_written, value))}]"
    return literal(value)


def split_call(text: str) -> tuple[Family, dict[str, Typed]]:
    """The family and the text of each argument. Nothing is computed, so this is quick."""
    family, bound = resolve_call(parse_call_syntax(text), text)
    arguments: dict[str, Typed] = {}
    for parameter in family.parameters:
        node = bound.get(parameter.name)
        if node is not None and parameter.holds in ("values", "weights", "targets"):
            arguments[parameter.name] = [
                text[slice(*item.span)] for item in list_items(parameter, node, text)
            ]
        elif node is not None:
            arguments[parameter.name] = text[slice(*node.span)]
    return family, arguments


def join_call(family: Family, arguments: Mapping[str, Typed]) -> str:
    """The inverse of `split_call`."""
    pieces = []
    by_name = False
    for parameter in family.parameters:
        value = arguments.get(parameter.name)
        if value is None or (parameter.holds == "choice" and value == parameter.default):
            by_name = by_name or not parameter.instead_of
            continue
        by_name = by_name or bool(parameter.instead_of) or parameter.optional or parameter.holds == "choice"
        text = value if isinstance(value, str) else f"[{', '.join(value)}]"
        pieces.append(f"{parameter.name}={text}" if by_name else text)
    return f"{family.name}({', '.join(pieces)})"


def is_law_text(text: str) -> bool:
    try:
        return names_a_law(parse_call_syntax(text))
    except InputError:
        return False


def unquoted(text: str) -> str:
    """The words inside a quoted argument; any other argument as it is."""
    node = parse_call_syntax(text)
    return node.value if isinstance(node, tree.Text) else text
