"""Parses what stands in brackets: JSON, Python's lists, arrays and dictionaries, and R's dput."""

import re
from dataclasses import dataclass, field
from typing import Self

from engine.cancellation import checkpoint
from engine.reading.samples.blocks import PROMPT, Page, Tokens, refusal
from engine.reading.samples.vocabulary import QUOTED, unquoted

CALLS = (
    r"c|list|structure|array|matrix|tensor|Counter|OrderedDict|defaultdict|deque|dict_\w+|(?:np|numpy)\.\w+"
)
_TOKEN = re.compile(rf"{QUOTED}|`[^`]*`|<[^<>]{{1,80}}>|[\w.]*+\(|[\[\]{{}}):=]|[^\s\[\](){{}},;:=]+")
_KNOWN_CALL = re.compile(rf"(?:{CALLS}|character|integer|numeric)?\(")
_R_INTEGER = re.compile(r"-?\d+L")
_CLOSERS = {"[": "]", "{": "}", "(": ")"}
_DEEPEST = 30


@dataclass(slots=True)
class Group:
    opener: str
    """With the function's name, if it is a call."""
    items: list[Self | int] = field(default_factory=list)
    """A leaf is its place among the tokens."""
    keys: dict[int, int] = field(default_factory=dict)
    """The place of each item's name, by the item's position."""


class Parser:
    def __init__(self, page: Page) -> None:
        self._page = page
        self.tokens = Tokens()

    def parse(self, start: int, offset: int) -> tuple[list[Group], int] | None:
        """The groups from that point to the end of the line on which they close, and the index after it."""
        stack, at = [Group("")], start
        while True:
            line = self._page.line(at)
            if line.startswith(PROMPT):
                raise refusal(start + 1, "opens a bracket that is never closed, so the output is cut short")
            raw = [line[:offset], *_TOKEN.findall(line, offset)]
            places = self.tokens.add(at, [raw[0], *map(_meant, raw[1:])])
            if not self._take(stack, raw[1:], places[1:]):
                if at > start:
                    raise refusal(at + 1, "does not continue the list above it")
                return None
            at, offset = at + 1, 0
            if len(stack) == 1:
                return [item for item in stack[0].items if isinstance(item, Group)], at

    @staticmethod
    def _take(stack: list[Group], tokens: list[str], places: range) -> bool:
        checkpoint()
        group = stack[-1]
        for token, place in zip(tokens, places, strict=True):
            last = token[-1]
            if last in "[{(" and token[0] not in "\"'":
                if len(stack) > _DEEPEST or (last == "(" and not _KNOWN_CALL.fullmatch(token)):
                    return False
                stack.append(group := Group(token))
            elif len(stack) == 1:
                return False
            elif token in "]})":
                closed = stack.pop()
                if _CLOSERS[closed.opener[-1]] != token:
                    return False
                group = stack[-1]
                scalar = (
                    closed.opener.startswith("n") and len(closed.items) == 1 and len(stack) > 1
                )  # np.int64(3)
                group.items.append(closed.items[0] if scalar else closed)
            elif token in ":=":
                if not group.items or not isinstance(key := group.items.pop(), int):
                    return False
                group.keys.setdefault(len(group.items), key)  # in i = 1:200, the name stays i
            else:
                group.items.append(place)
        return True


def _meant(token: str) -> str:
    if token[-1] == "L" and _R_INTEGER.fullmatch(token):
        return token[:-1]
    return token.strip("`") if token[0] == "`" else unquoted(token)
