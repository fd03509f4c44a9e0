"""A derivation as it would be written on the board."""

from collections.abc import Iterable
from itertools import pairwise

from engine.derivation import Derivation
from engine.distributions.continuous.law import Continuous
from engine.distributions.continuous.typed import TypedPdf
from engine.formulas import tree
from engine.formulas.latex import to_latex


def _cases(variable: str, rows: Iterable[tuple[tree.Node, tree.Node]]) -> str:
    """Each formula holds up to its bound, and the last from there on."""
    values, bounds = ([*map(to_latex, column)] for column in zip(*rows, strict=True))
    if len(values) == 1:
        return values[0]
    ranges = [f"{low} < {variable} \\le {high}" for low, high in pairwise(bounds[:-1])]
    ranges = [f"{variable} \\le {bounds[0]}", *ranges, f"{variable} > {bounds[-2]}"]
    lines = r"\\ ".join(
        rf"\displaystyle {value} & \quad {where}" for value, where in zip(values, ranges, strict=True)
    )
    return rf"\begin{{cases}}{lines}\end{{cases}}"


def working(law: Continuous, derivation: Derivation) -> str:
    """In the markup of the lessons."""
    pieces, steps = derivation.pieces, []
    start, cdf = to_latex(derivation.start), _cases("x", ((piece.cdf, piece.end) for piece in pieces))
    if isinstance(law, TypedPdf):
        end, total = to_latex(pieces[-1].end), to_latex(derivation.total)
        typed = (
            rf"\left({law.formula.latex}\right)"
            if isinstance(law.formula.root, tree.Sum)
            else law.formula.latex
        )
        area = rf"\int_{{{start}}}^{{{end}}} {typed}\,dx = {total}"
        density = _cases("x", ((piece.density, piece.end) for piece in pieces))
        scaled = "" if total == "1" else f" Divide by that: $$f(x) = {density}$$"
        steps.append(f"Make the area 1\n\n$${area}$${scaled}")
        steps.append(f"Integrate\n\n$$F(x) = \\int_{{{start}}}^{{x}} f(t)\\,dt = {cdf}$$")
    else:
        steps.append(f"Start from F\n\n$$F(x) = {cdf}$$")
    if derivation.inverse:
        solved = [(piece, piece.inverse) for piece in pieces if piece.inverse]
        lines = (
            rf"$${to_latex(piece.cdf)} = u \quad\Rightarrow\quad x = {to_latex(root)}$$"
            for piece, root in solved
        )
        steps.append(f"Solve F(x) = u for x\n\n{' '.join(lines)}")
        draw = _cases("U", ((tree.substitute(root, u=tree.Name("U")), piece.level) for piece, root in solved))
        steps.append(f"Put in a uniform\n\n$$X = {draw}$$ This was checked against the numerical inverse.")
    else:
        steps.append("Solve F(x) = u for x\n\nInverted numerically.")
    return "\n\n".join(f"# {number}. {step}" for number, step in enumerate(steps, 1))
