"""Rewrites the subset of Python that the programs are composed in as base R."""

import ast
import re

_FUNCTIONS = {
    "ceil": "ceiling",
    "int": "floor",
    "len": "length",
    "append": "c",
    "maximum": "pmax",
    "minimum": "pmin",
    "where": "ifelse",
}
_KEYWORDS = {
    "lower_tail": "lower.tail",
    "rel_tol": "rel.tol",
    "abs_tol": "abs.tol",
    "stop_on_error": "stop.on.error",
}
_OPERATORS: dict[type[ast.AST], tuple[str, int]] = {
    ast.Or: (" || ", 1),
    ast.And: (" && ", 2),
    ast.Lt: (" < ", 3),
    ast.LtE: (" <= ", 3),
    ast.Gt: (" > ", 3),
    ast.GtE: (" >= ", 3),
    ast.Eq: (" == ", 3),
    ast.NotEq: (" != ", 3),
    ast.Add: (" + ", 4),
    ast.Sub: (" - ", 4),
    ast.Mult: (" * ", 5),
    ast.Div: (" / ", 5),
    ast.Mod: (" %% ", 6),
    ast.FloorDiv: (" %/% ", 6),
    ast.Pow: ("^", 8),
}
_NOT, _NEGATION, _TIGHTEST = 2, 7, 9
_ITEMS_A_LINE = 6  # R's parser cuts very long lines short


def to_r(source: str) -> str:
    # The parser would drop comments, so each becomes a bare string first.
    source = re.sub(r"(?m)^( *)(#.*)$", lambda found: found[1] + repr(found[2]), source)
    blocks = ("\n".join(_statement(node, last=False)) for node in ast.parse(source).body)
    return "".join(block + ("\n" if block.startswith("#") else "\n\n") for block in blocks).rstrip()


def _block(head: str, body: list[ast.stmt], *, returns: bool = False) -> list[str]:
    lines = [line for node in body for line in _statement(node, last=returns and node is body[-1])]
    return [f"{head} {{", *(f"  {line}" for line in lines), "}"]


def _statement(node: ast.stmt, *, last: bool) -> list[str]:
    match node:
        case ast.Expr(ast.Constant(str(comment))):
            return [comment]
        case ast.Assign([target], value):
            return [f"{_expression(target)} <- {_expression(value)}"]
        case ast.AugAssign(target, operator, value):
            return [f"{_expression(target)} <- {_expression(ast.BinOp(target, operator, value))}"]
        case ast.Return(ast.expr() as value):
            return [_expression(value) if last else f"return({_expression(value)})"]
        case ast.FunctionDef(name, arguments, body):
            head = f"{name} <- function({ast.unparse(arguments).replace('=', ' = ').replace('inf', 'Inf')})"
            lines = _block(head, body, returns=True)
            return [head + lines[1][1:]] if len(lines) == 3 and len(head + lines[1]) < 90 else lines
        case ast.While(test, body):
            return _block(
                "repeat" if isinstance(test, ast.Constant) else f"while ({_expression(test)})", body
            )
        case ast.For(ast.Name(name), ast.Call(args=[count]), body):
            read = any(re.search(rf"\b{name}\b", ast.unparse(line)) for line in body)
            return _block(f"for ({name} in seq_len({_expression(count)}){' - 1' * read})", body)
        case ast.If(test, body, otherwise):
            lines = _block(f"if ({_expression(test)})", body)
            return lines[:-1] + _block("} else", otherwise) if otherwise else lines
    raise TypeError(f"cannot write {ast.unparse(node)} in R")


def _string(text: str) -> str:
    safe = (c if " " <= c <= "~" and c not in '"\\' else f"\\U{{{ord(c) or 32:x}}}" for c in text)
    return '"' + "".join(safe) + '"'


def _expression(node: ast.expr, tightness: int = 0) -> str:
    text, own = _bare(node)
    return f"({text})" if own < tightness else text


def _bare(node: ast.expr) -> tuple[str, int]:
    match node:
        case ast.Constant(bool(truth)):
            return str(truth).upper(), _TIGHTEST
        case ast.Constant(value):
            return _string(value) if isinstance(value, str) else repr(value), _TIGHTEST
        case ast.Name(name):
            return "Inf" if name == "inf" else name, _TIGHTEST
        case ast.Attribute(value, name):
            return f"{_expression(value)}${name}", _TIGHTEST
        case ast.Subscript(value, ast.Slice(lower)):  # only [1:] and [:-1]
            return f"{'tail' if lower else 'head'}({_expression(value)}, -1)", _TIGHTEST
        case ast.Call(ast.Name("insert"), [items, place, item]):
            return (
                f"append({_expression(items)}, {_expression(item)}, after = {_expression(place)})",
                _TIGHTEST,
            )
        case ast.Call(ast.Name("searchsorted"), [rising, level]):
            return f"sum({_expression(rising)} < {_expression(level)})", _TIGHTEST
        case ast.Subscript(value, index):
            return f"{_expression(value)}[{_expression(index)} + 1]".replace("+ 1 + 1]", "+ 2]").replace(
                " - 1 + 1]", "]"
            ), _TIGHTEST
        case ast.List(items) if all(isinstance(item, ast.Name) and item.id != "inf" for item in items):
            return f"list({', '.join(map(_expression, items))})", _TIGHTEST
        case ast.Call(ast.Subscript(functions, index)):
            return f"{_expression(functions)}[[{_expression(index)} + 1]]()", _TIGHTEST
        case ast.Call(ast.Name("int"), [ast.Compare() | ast.BoolOp() as test]):
            return f"as.numeric({_expression(test)})", _TIGHTEST
        case ast.Call(ast.Name("int"), [ast.Call(ast.Name("ceil")) as whole]):
            return _bare(whole)
        case ast.UnaryOp(ast.Not(), operand):
            return f"!{_expression(operand, _TIGHTEST)}", _NOT
        case ast.List(items):
            rows = (items[i : i + _ITEMS_A_LINE] for i in range(0, len(items), _ITEMS_A_LINE))
            return "c(" + ",\n  ".join(", ".join(map(_expression, row)) for row in rows) + ")", _TIGHTEST
        case ast.Call(function, arguments, keywords):
            named = (f"{_KEYWORDS.get(str(k.arg), k.arg)} = {_expression(k.value)}" for k in keywords)
            called = _FUNCTIONS.get(name := _expression(function), name)
            return f"{called}({', '.join((*map(_expression, arguments), *named))})", _TIGHTEST
        case ast.UnaryOp(ast.USub(), operand):
            return f"-{_expression(operand, _NEGATION)}", _NEGATION
        case ast.BinOp(left, operator, right) | ast.Compare(left, [operator], [right]):
            symbol, own = _OPERATORS[type(operator)]
            left_needs = own + isinstance(operator, ast.Pow | ast.cmpop)
            return _expression(left, left_needs) + symbol + _expression(right, own + 1), own
        case ast.BoolOp(operator, operands):
            symbol, own = _OPERATORS[type(operator)]
            return symbol.join(_expression(operand, own + 1) for operand in operands), own
        case ast.IfExp(test, yes, no):
            return f"if ({_expression(test)}) {_expression(yes, 1)} else {_expression(no)}", 0
        case ast.Lambda(arguments, body):
            return f"function({ast.unparse(arguments)}) {_expression(body)}", 0
    raise TypeError(f"cannot write {ast.unparse(node)} in R")
