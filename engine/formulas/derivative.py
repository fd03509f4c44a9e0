"""Differentiates a syntax tree. The result is for evaluating, not for showing."""

from fractions import Fraction

from engine.formulas.tree import Call, Comparison, Logic, Name, Node, Number, Power, Product, Sum, is_constant

_ZERO, _ONE, _TWO = (Number(Fraction(n)) for n in range(3))


def _times(*factors: Node) -> Node:
    return _ZERO if _ZERO in factors else Product(factors, (False,) * len(factors))


def _over(above: Node, below: Node) -> Node:
    return _ZERO if above == _ZERO else Product((above, below), (False, True))


def _plus(first: Node, second: Node) -> Node:
    return Sum((first, second), (False, False))


def _minus(first: Node, second: Node) -> Node:
    return Sum((first, second), (False, True))


def _call(name: str, *arguments: Node) -> Node:
    return Call(name, arguments)


def derivative(node: Node) -> Node:
    if is_constant(node):
        return _ZERO
    match node:
        case Name():
            return _ONE
        case Sum(terms, subtracted):
            return Sum(tuple([derivative(term) for term in terms]), subtracted)
        case Product((factor,), (divide,)):
            slope = derivative(factor)
            return _minus(_ZERO, _over(slope, Power(factor, _TWO))) if divide else slope
        case Product():
            # By halves, so that n factors give n log n terms and not n².
            middle = len(node.factors) // 2
            left, right = _part(node, slice(middle)), _part(node, slice(middle, None))
            return _plus(_beside(derivative(left), right), _beside(derivative(right), left))
        case Power(base, exponent) if is_constant(exponent):
            return _times(exponent, Power(base, _minus(exponent, _ONE)), derivative(base))
        case Power(base, exponent):
            inner = _plus(
                _times(derivative(exponent), _call("log", base)),
                _over(_times(exponent, derivative(base)), base),
            )
            return _times(node, inner)
        case Comparison() | Logic() | Call("floor"):
            return _ZERO
        case Call():
            return _of_call(node)
    raise TypeError(f"{node} is not part of a formula")


def _part(product: Product, which: slice) -> Product:
    return Product(product.factors[which], product.divides[which])


def _beside(slope: Node, others: Product) -> Node:
    return _ZERO if slope == _ZERO else Product((slope, *others.factors), (False, *others.divides))


def _of_call(node: Call) -> Node:
    a, *rest = node.arguments
    match node.name:
        case "ifelse":
            return _call("ifelse", a, derivative(rest[0]), derivative(rest[1]))
        case "min" | "max":
            slope = derivative(a)
            for other in rest:
                slope = _call("ifelse", Comparison((other, node), ("==",)), derivative(other), slope)
            return slope
        case "choose":
            n, k, gap = (_call("digamma", _plus(part, _ONE)) for part in (a, rest[0], _minus(a, rest[0])))
            return _times(
                node,
                _plus(_times(derivative(a), _minus(n, gap)), _times(derivative(rest[0]), _minus(gap, k))),
            )
    outer = {
        "exp": node,
        "log": _over(_ONE, a),
        "sqrt": _over(_ONE, _times(_TWO, node)),
        "abs": _minus(Comparison((a, _ZERO), (">",)), Comparison((a, _ZERO), ("<",))),
        "sin": _call("cos", a),
        "cos": _minus(_ZERO, _call("sin", a)),
        "tan": _plus(_ONE, Power(node, _TWO)),
        "atan": _over(_ONE, _plus(_ONE, Power(a, _TWO))),
        "gamma": _times(node, _call("digamma", a)),
        "factorial": _times(node, _call("digamma", _plus(a, _ONE))),
    }
    return _times(outer[node.name], derivative(a))
