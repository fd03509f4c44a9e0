"""Gives a parsed formula its meaning: checks each call, fills in R's defaults and finds the odd roots."""

from dataclasses import replace
from fractions import Fraction
from itertools import islice

import numpy as np

from engine.errors import InputError, suggest
from engine.formulas import tree
from engine.formulas.evaluation import evaluate
from engine.formulas.exact import exact_value
from engine.formulas.parser import template
from engine.formulas.r_laws import allows, density_of
from engine.formulas.tokens import fault
from engine.formulas.tree import Node
from engine.numerals import brief, counted

_MOST_NODES = 20_000
_FIRST_ARGUMENTS = {"d": "x", "p": "q", "q": "p"}
_SWITCHES = {"d": ("log",), "p": ("lower.tail", "log.p"), "q": ("lower.tail", "log.p")}


def resolved(root: Node, text: str) -> Node:
    def rule(node: Node) -> Node:
        if isinstance(node, tree.Power):
            return _with_root(node)
        if isinstance(node, tree.Call):
            return _r_call(node, text) if node.name in tree.R_FUNCTIONS else _checked(node, text)
        return node

    return tree.rewrite(root, rule)


def written_out(root: Node) -> Node:
    """With R's densities replaced by their formulas."""

    def rule(node: Node) -> Node:
        if not isinstance(node, tree.Call) or node.name[0] != "d" or node.name not in tree.R_FUNCTIONS:
            return node
        density = density_of(node.name[1:], node.arguments[0], node.arguments[1:])
        if next(islice(tree.walk(density), _MOST_NODES, None), None):
            raise InputError(
                f"Written out, {node.name}(…) has over {_MOST_NODES:,} parts. Nest fewer densities."
            )
        return density

    return tree.rewrite(root, rule)


def _with_root(node: tree.Power) -> Node:
    """Only an exponent written as a fraction counts: to R and Python, 0.2 is no fifth root."""
    exponent = exact_value(node.exponent)
    written = exponent and any(
        isinstance(part, tree.Product) and any(part.divides) for part in tree.walk(node.exponent)
    )
    if not exponent or not written or exponent.denominator == 1 or exponent.denominator % 2 == 0:
        return node
    return replace(node, negative_sign=-1 if exponent.numerator % 2 else 1)


def _checked(node: tree.Call, text: str) -> Node:
    if node.name not in tree.FUNCTIONS:
        advice = suggest(node.name, tree.FUNCTIONS, "A number belongs here.")
        raise fault(text, node.span, f"Unknown function {node.name[:40]!r}. {advice}")
    fewest, most = tree.FUNCTIONS[node.name]
    if node.keywords:
        raise fault(text, node.span, f"{node.name} takes no named arguments. To compare, write ==.")
    if not fewest <= len(node.arguments) <= most:
        takes = counted(fewest, "argument") if fewest == most else f"{fewest} to {most} arguments"
        raise fault(text, node.span, f"{node.name} takes {takes}, but has {len(node.arguments)}.")
    return node


def _r_call(node: tree.Call, text: str) -> Node:
    kind, law, given = node.name[0], node.name[1:], dict(node.keywords)
    defaults = {_FIRST_ARGUMENTS[kind]: None, **tree.R_LAWS[law]}
    signature = (
        f"{node.name}({', '.join(name if d is None else f'{name} = {d}' for name, d in defaults.items())})"
    )
    if law == "gamma" and "scale" in given and "rate" not in given:
        given["rate"] = template("1 / scale", scale=given.pop("scale"))
    switches = {name: exact_value(given.pop(name)) for name in _SWITCHES[kind] if name in given}
    unnamed = [name for name in defaults if name not in given]
    given |= zip(unnamed, node.arguments, strict=False)
    missing = any(default is None and name not in given for name, default in defaults.items())
    repeated = len(dict(node.keywords)) < len(node.keywords)
    if (
        missing
        or repeated
        or given.keys() - defaults.keys()
        or len(node.arguments) > len(unnamed)
        or None in switches.values()
    ):
        raise fault(
            text,
            node.span,
            f"The arguments must be those of {signature}, and {' or '.join(_SWITCHES[kind])} by name.",
        )
    at, *parameters = (
        given.get(name) or tree.Number(Fraction(default or 0)) for name, default in defaults.items()
    )
    if all(map(tree.is_constant, parameters)):
        values = [evaluate(written_out(parameter), np.zeros(())) for parameter in parameters]
        if not allows(law, *values):
            listed = ", ".join(
                f"{name} = {brief(float(v))}" for name, v in zip(tree.R_LAWS[law], values, strict=True)
            )
            raise fault(text, node.span, f"{node.name} is not defined for {listed}.")
    logged, upper = switches.get("log") or switches.get("log.p"), switches.get("lower.tail") == 0
    if kind == "q":
        at = template("exp(p)", p=at) if logged else at
        return tree.Call(node.name, (template("1 - p", p=at) if upper else at, *parameters), span=node.span)
    call: Node = tree.Call(node.name, (at, *parameters), span=node.span)
    call = template("1 - p", p=call) if upper else call
    return template("log(p)", p=call) if logged else call
