"""Turns whatever a call gave into flat numbers."""

from array import array
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from .halting import Halt


class Packed:
    def __init__(self, texts: dict[str, int]) -> None:
        self.values, self.lengths, self.is_text = array("d"), array("d"), array("d")
        self.names: list[str] = []
        self._texts = texts

    def add(self, draw: Any) -> None:
        """A length of −1 stands for None."""
        if not self.lengths:
            self.names = _names(draw)
        before = len(self.values)
        for leaf in () if draw is None else _leaves(draw):
            if isinstance(leaf, str):
                self.is_text.append(len(self.values))
                leaf = self._texts.setdefault(leaf, len(self._texts))
            self.values.append(leaf)
        self.lengths.append(-1 if draw is None else len(self.values) - before)

    def add_all(self, draws: list[Any]) -> None:
        try:
            self.values += array("d", draws)
            self.lengths += array("d", [1]) * len(draws)
        except (TypeError, OverflowError):
            for draw in draws:
                self.add(draw)

    def add_whole(self, whole: Any, n: int | None) -> None:
        """A sequence of draws, a matrix either way round, a data frame, or a tuple or dict of columns."""
        names = _names(whole)
        if callable(whole) or type(whole).__name__ == "Counter":
            raise Halt("result", "a function" if callable(whole) else "a table of counts")
        if isinstance(whole, Iterator):
            whole = list(islice(whole, n))
        sizes = [*map(_size, whole)] if isinstance(whole, tuple) else []
        if isinstance(whole, Mapping) or (any(sizes) and (len(sizes) != n or n in sizes)):
            parts = list(whole.values() if isinstance(whole, Mapping) else whole)
            longest = [i for i, part in enumerate(parts) if _size(part) == max(map(_size, parts))]
            if len(longest) == 1:
                return self.add_whole(parts[longest[0]], n)
            whole = (
                list(zip(*(parts[i] for i in longest), strict=True)) if _size(parts[longest[0]]) else [parts]
            )
            names = [names[i] for i in longest] if names else []
        shape: tuple[int, ...] = getattr(whole, "shape", ())
        if hasattr(whole, "to_numpy"):
            whole = whole.to_numpy()
        elif len(shape) == 2 and (shape[0] != n if n in shape else shape[0] < shape[1]):
            whole = whole.T
        if shape and whole.dtype.kind in "biuf":
            self.values.frombytes(whole.astype(float).tobytes())
            self.lengths = array("d", [whole.size // max(len(whole), 1)]) * len(whole)
        else:
            self.add_all(list(whole) if _size(whole) or isinstance(whole, list) else [whole])
        self.names = names if names and self.lengths and len(names) == self.lengths[0] else self.names
        return None


def _size(value: Any) -> int:
    return (
        len(value)
        if hasattr(value, "__len__") and not isinstance(value, str) and getattr(value, "shape", True)
        else 0
    )


def _names(value: Any) -> list[str]:
    names = value if isinstance(value, Mapping) else getattr(value, "_fields", getattr(value, "columns", ()))
    return [str(name) for name in names]


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, Mapping):
        value = list(value.values())
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        for item in value:
            yield from _leaves(item)
    elif isinstance(value, str):
        yield value
    else:
        try:
            yield float("nan" if value is None else value)
        except (TypeError, OverflowError):
            raise Halt("result", f"a {type(value).__name__}") from None
