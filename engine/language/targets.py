"""Reads a target such as `truncate(poisson(4), 1, inf)`."""

from pathlib import Path
from typing import Any

from engine.cancellation import checkpoint
from engine.distributions.base import Distribution
from engine.distributions.built.hierarchy import with_random_parameter
from engine.distributions.catalogue import FAMILIES
from engine.distributions.elsewhere import NAMED
from engine.distributions.family import Family, Parameter
from engine.errors import InputError, in_field, suggest
from engine.formulas import tree
from engine.formulas.calls import bind_arguments
from engine.formulas.constants import number_of
from engine.formulas.formula import parse_formula
from engine.formulas.parser import parse_call_syntax
from engine.formulas.tokens import fault
from engine.limits import MAX_TARGET_DEPTH


def parse_target(text: str, folder: Path | None = None) -> Distribution:
    """The law that the text names. A path in it is relative to `folder`."""
    if not text.strip():
        raise InputError("No target is given. Name one, such as poisson(4).")
    return _target(parse_call_syntax(text), text, folder or Path(), depth=0)


def resolve_call(node: tree.Node, text: str) -> tuple[Family, dict[str, tree.Node]]:
    """The family that a node names, and the node of each argument given."""
    if not isinstance(node, tree.Call | tree.Name):
        raise fault(text, node.span, "A target belongs here: a name with its arguments, such as poisson(4).")
    family = FAMILIES.get(node.name)
    if family is None:
        advice = suggest(node.name, FAMILIES, "`variatelab list` shows them all.")
        span = (node.span[0], node.span[0] + len(node.name))
        raise fault(text, span, f"Unknown target {node.name[:40]!r}. {advice}")
    named = dict(node.keywords) if isinstance(node, tree.Call) else {}
    replaced = {p.instead_of: p.name for p in family.parameters if p.instead_of and p.name in named}
    positional = [p for p in family.parameters if not p.instead_of]
    required = [p.name for p in positional if p.default is None and not p.optional and p.name not in replaced]
    alternatives = [p.name for p in family.parameters if p.instead_of]
    bound = bind_arguments(node, text, [p.name for p in positional], required, family.signature, alternatives)
    for usual, alternative in replaced.items():
        if usual in bound:
            raise fault(
                text, bound[alternative].span, f"Give {family.name} {usual} or {alternative}, not both."
            )
    return family, bound


def _target(node: tree.Node, text: str, folder: Path, depth: int) -> Distribution:
    if depth > MAX_TARGET_DEPTH:
        raise fault(
            text, node.span, f"Targets may be nested {MAX_TARGET_DEPTH} deep at most. Simplify this one."
        )
    family, bound = resolve_call(node, text)
    arguments = {}
    for parameter in family.parameters:
        with in_field(parameter.name):
            if (
                parameter.name in bound
                and may_be_random(family, parameter)
                and names_a_law(bound[parameter.name])
            ):
                arguments[parameter.name] = _target(bound[parameter.name], text, folder, depth + 1)
            elif parameter.name in bound:
                arguments[parameter.name] = _argument(parameter, bound[parameter.name], text, folder, depth)
            elif (default := parameter.default) is not None:
                arguments[parameter.name] = _argument(
                    parameter, parse_call_syntax(default), default, folder, depth
                )
    if family.name in NAMED and any(isinstance(value, Distribution) for value in arguments.values()):
        return with_random_parameter(family, arguments)
    return family.create(**arguments)


def may_be_random(family: Family, parameter: Parameter) -> bool:
    return parameter.holds in ("number", "integer") and family.name in (*NAMED, "sum")


def names_a_law(node: tree.Node) -> bool:
    """With one argument, gamma is the function."""
    if not isinstance(node, tree.Call) or node.name not in FAMILIES:
        return False
    return node.name != "gamma" or len(node.arguments) + len(node.keywords) > 1


def _argument(parameter: Parameter, node: tree.Node, text: str, folder: Path, depth: int) -> Any:
    match parameter.holds:
        case "number" | "integer":
            return number_of(node, text)
        case "choice":
            return _choice(parameter, node, text)
        case "formula":
            return parse_formula(_quoted(parameter, node, text), parameter.variable)
        case "path":
            return folder / _quoted(parameter, node, text)
        case "text":
            return _quoted(parameter, node, text)
        case "target":
            return _target(node, text, folder, depth + 1)
    items = []
    for position, item in enumerate(list_items(parameter, node, text)):
        checkpoint()
        try:
            if parameter.holds == "targets":
                items.append(_target(item, text, folder, depth + 1))
            else:
                items.append(_entry(parameter, item, text))
        except InputError as error:
            error.field = (str(position), *error.field)
            raise
    return items


def list_items(parameter: Parameter, node: tree.Node, text: str) -> tuple[tree.Node, ...]:
    if isinstance(node, tree.Listing):
        return node.items
    if isinstance(node, tree.Call) and node.name == "c" and not node.keywords:  # as R writes it
        return node.arguments
    raise fault(text, node.span, f"{parameter.name} must be a list in square brackets: {parameter.example}.")


def _entry(parameter: Parameter, node: tree.Node, text: str) -> Any:
    if parameter.holds == "values" and isinstance(node, tree.Text):
        return node.value
    if parameter.holds == "values" and isinstance(node, tree.Name) and node.name not in tree.CONSTANTS:
        raise fault(text, node.span, f'A label goes in quotes: "{text[slice(*node.span)]}".')
    return number_of(node, text)


def _quoted(parameter: Parameter, node: tree.Node, text: str) -> str:
    if not isinstance(node, tree.Text):
        raise fault(text, node.span, f"The {parameter.name} goes in quotes, as in {parameter.example}.")
    return node.value


def _choice(parameter: Parameter, node: tree.Node, text: str) -> str:
    word = node.value.lower() if isinstance(node, tree.Text) else text[slice(*node.span)].lower()
    if word not in parameter.choices:
        choices = " or ".join(f'"{choice}"' for choice in parameter.choices)
        raise fault(text, node.span, f"{parameter.name} is {word[:40]!r}, but it must be {choices}.")
    return word
