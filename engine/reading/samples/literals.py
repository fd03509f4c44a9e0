"""Finds the columns in a list, an array, a dictionary or a dput."""

import re
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from engine.reading.headings import names_summary
from engine.reading.samples.blocks import ROW_NAMES, Block, Page, Recognised, refusal
from engine.reading.samples.brackets import CALLS, Group, Parser
from engine.reading.sheets import Sheet

_OPENING = re.compile(rf"[\[{{]|(?<![\w.])(?:{CALLS})\(|(?:^|(?<=[:=]))\s*\(")
_LABEL = re.compile(r"[^,;\t]*|.*(?:[:=]|<-)\s*")
_WRAPPERS = re.compile(r"(array|matrix|tensor|Counter|OrderedDict|defaultdict|deque|dict_\w+|n\w+\.\w+)\(")
_FEW = 3  # lists side by side; any more are the rows of a table


def literal(page: Page, start: int) -> Recognised | None:
    """One literal, or several on lines of their own, as a loop prints them."""
    parser, at = Parser(page), start
    found: list[tuple[str, Group]] = []
    while opening := _OPENING.search(line := page.line(at), 0, 300):
        label, rest = line[: opening.start()], line[opening.start() :].lstrip()
        ours = _LABEL.fullmatch(label) and label[:1] != "\0" and line.strip() not in page.vocabulary.codes
        ours = ours and not rest.startswith(
            tuple(word for word in page.vocabulary.codes if word[:1] in "[{(")
        )
        if not ours or not (parsed := parser.parse(at, opening.start())):
            break
        if any(
            group.opener == "(" and len(group.items) == 1 and not group.keys and _leaves(group)
            for group in parsed[0]
        ):
            break  # (0.29) is an accountant's −0.29, or a remark
        found += [(label.strip(" :=<-"), group) for group in parsed[0]]
        at = parsed[1]
    if not found:
        return None
    reader = _Reader(parser.tokens.sheet(), page, start + 1)
    blocks: list[Block] = []
    for _, alike in groupby(found, key=lambda pair: len(_bare(pair[1]).items)):
        results = list(alike)
        if len(results) > _FEW:
            results = [("", Group("[", [group for _, group in results]))]
        for title, group in results:
            blocks += reader.blocks(group, title)
    # A heading such as "time [s]" is no list.
    holds_data = any(
        page.vocabulary.is_datum(cell) for block in blocks for cell in block.cells[:9].ravel().tolist()
    )
    return Recognised(blocks, at) if holds_data or at > start + 1 else None


def _bare(group: Group) -> Group:
    """Without array(…, dtype=…) and the like around it."""
    inner = [
        item for i, item in enumerate(group.items[:3]) if isinstance(item, Group) and i not in group.keys
    ]
    return _bare(inner[0]) if len(inner) == 1 and _WRAPPERS.fullmatch(group.opener) else group


def _leaves(group: Group) -> list[int] | None:
    leaves = [item for item in group.items if isinstance(item, int)]
    return leaves if len(leaves) == len(group.items) else None


class _Reader:
    def __init__(self, sheet: Sheet, page: Page, row: int) -> None:
        self._sheet, self._page, self._row = sheet, page, row

    def _text(self, place: Group | int) -> str:
        return "" if isinstance(place, Group) else str(self._sheet.cells[place])

    def _named(self, group: Group) -> dict[str, Group | int]:
        return {self._text(key): group.items[i] for i, key in group.keys.items() if i < len(group.items)}

    def blocks(self, group: Group, title: str) -> Iterator[Block]:
        in_r = group.opener in ("c(", "list(", "structure(")
        form = "R's dput" if in_r else "a dictionary" if _bare(group).opener == "{" else "a list in brackets"
        counter = group.opener == "Counter("
        for block in self._blocks(group, title, "a Counter" if counter else form):
            block.counted |= counter
            if block.at.size:
                yield block

    def _blocks(self, group: Group, title: str, form: str) -> Iterator[Block]:
        group = _bare(group)
        if group.opener == "structure(" and group.items:
            yield from self._structure(group, title, form)
        elif (leaves := _leaves(group)) is None:
            yield from self._nested(group, title, form)
        elif len(group.keys) != len(leaves):
            yield Block(form, self._sheet, np.array(leaves), title=title)
        elif not any(
            names_summary(key) and key not in self._page.vocabulary.codes for key in self._named(group)
        ):
            yield Block(form, self._sheet, np.column_stack(([*group.keys.values()], leaves)), title=title)

    def _structure(self, group: Group, title: str, form: str) -> Iterator[Block]:
        content, attributes = group.items[0], self._named(group)
        content = content if isinstance(content, Group) else Group("c(", [content])
        levels = attributes.get("levels", attributes.get(".Label"))
        names = attributes.get("dimnames", attributes.get(".Dimnames"))
        leaves = _leaves(content) or []
        if levels is not None:
            known = (_leaves(levels) or []) if isinstance(levels, Group) else [levels]
            by_code = {str(code): place for code, place in enumerate(known, 1)}
            yield Block(
                form, self._sheet, np.array([by_code.get(self._text(at), at) for at in leaves]), title=title
            )
        elif isinstance(names, Group) and self._text(attributes.get("class", -1)) == "table":
            values = self._flattened(names)
            if len(values) != len(leaves):
                raise refusal(self._row, "starts a table of more than one variable")
            yield Block(form, self._sheet, np.column_stack((values, leaves)), title=title, counted=True)
        elif (
            isinstance(size := attributes.get("dim", attributes.get(".Dim")), Group) and len(size.items) == 2
        ):
            columns = self._text(size.items[1])
            if (
                not columns.isdecimal()
                or not 0 < len(columns) < 10
                or not int(columns)
                or len(leaves) % int(columns)
            ):
                raise refusal(self._row, "starts a matrix that lacks some of its cells")
            last = names.items[-1] if isinstance(names, Group) and names.items else -1
            headings = [*map(self._text, last.items)] if isinstance(last, Group) else []
            places = np.array(leaves).reshape(int(columns), len(leaves) // int(columns)).T
            yield Block(
                form, self._sheet, places, headings * (len(headings) == int(columns)), title, down=True
            )
        else:
            yield from self._blocks(content, title, form)

    def _nested(self, group: Group, title: str, form: str) -> Iterator[Block]:
        children = {i: _bare(item) for i, item in enumerate(group.items) if isinstance(item, Group)}
        names = {i: self._text(group.keys.get(i, -1)) for i in children}
        parts = self._named(group) if len(group.keys) < 9 else {}
        if isinstance(data := parts.get("data"), Group) and isinstance(heads := parts.get("columns"), Group):
            for block in self._blocks(data, title, form):  # pandas' orient="split"
                block.names = (
                    [*map(self._text, heads.items)] if len(heads.items) == len(block.names) else block.names
                )
                yield block
            return
        rows = [_leaves(child) for child in children.values()]
        first = next(iter(children.values()))
        regular = (
            len(children) == len(group.items)
            and None not in rows
            and len({len(row or ()) for row in rows}) == 1
        )
        tall = len(rows) > _FEW if not group.keys else len(rows) > max(_FEW, len(first.items))
        if regular and (tall or first.opener == "(" or (first.keys and not group.keys)):
            yield self._records(list(children.values()), title, form)
        elif not group.keys and len(group.items) > _FEW:
            if any(child.keys for child in children.values()):
                raise refusal(self._row, "starts a list of records that are not all alike")
            yield Block(form, self._sheet, np.array(self._flattened(group)), title=title)
        else:
            for i, child in children.items():
                yield from self._blocks(child, names[i] or title, form)

    def _records(self, rows: list[Group], title: str, form: str) -> Block:
        places = np.array([row.items for row in rows], dtype=np.int64)
        if not any(row.keys for row in rows):
            return Block(form, self._sheet, places, title=title)
        if any(len(row.keys) != places.shape[1] for row in rows):
            raise refusal(self._row, "starts a list of records that are not all alike")
        keys = self._sheet.cells[np.array([[*row.keys.values()] for row in rows])]
        if (keys != keys[0]).any():
            raise refusal(self._row, "starts a list of records that are not all alike")
        names = [ROW_NAMES if key == "_row" else key for key in keys[0].tolist()]
        return Block("a list of records", self._sheet, places, names, title)

    def _flattened(self, group: Group) -> list[int]:
        return [
            at
            for item in _bare(group).items
            for at in ([item] if isinstance(item, int) else self._flattened(item))
        ]
