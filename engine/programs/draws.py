"""The draws that a program has made. Each is any number of values, and a value may be a word."""

from array import array
from collections.abc import Mapping

import numpy as np

from engine.arrays import Array, Floats
from engine.errors import InputError, suggest
from engine.programs.faults import ProgramError

COUNT = "count"


class Draws:
    """They are kept, because a program may seed itself from the clock, and then no replay would find them again."""

    def __init__(self, null_may_be_empty: bool) -> None:
        self._values, self._ends, self._is_text = array("d"), array("q", [0]), bytearray()
        self._null_may_be_empty, self._given_names = null_may_be_empty, list[str]()
        self._first_of_size: dict[int, int] = {}
        self.texts: list[str] = []

    def __len__(self) -> int:
        return len(self._ends) - 1

    def extend(self, names: list[str], texts: list[str], arrays: Mapping[str, Floats]) -> None:
        lengths, is_text = arrays["lengths"].astype(np.int64), np.zeros(len(arrays["values"]), dtype=bool)
        is_text[arrays["is_text"].astype(int)] = True
        alike = len(lengths) and lengths.min() == lengths.max()
        for size, first in zip(*np.unique(lengths[:1] if alike else lengths, return_index=True), strict=True):
            self._first_of_size.setdefault(int(size), len(self) + int(first))
        self._given_names, self.texts = self._given_names or names, texts
        self._values.frombytes(arrays["values"].tobytes())
        self._is_text += is_text.tobytes()
        self._ends.frombytes((self._ends[-1] + lengths.clip(0).cumsum()).tobytes())

    @property
    def width(self) -> int:
        return max([1, *self._first_of_size])

    @property
    def ragged(self) -> bool:
        return self.width > 1 and len(self._first_of_size) > 1

    def first_without_value(self, counted: bool) -> int | None:
        """In R a list of no arrivals is NULL too, so there NULL is empty if the lengths vary anyway."""
        varied = sum(size > 0 for size in self._first_of_size) > 1
        sizes = [-1] * (not ((varied or counted) and self._null_may_be_empty)) + [0] * (
            self.width == 1 and not counted
        )
        return min((self._first_of_size[size] for size in sizes if size in self._first_of_size), default=None)

    @property
    def names(self) -> list[str]:
        if self.width == 1:
            return ["x"]
        own = (
            self._given_names
            if len(self._given_names) == self.width and not self.ragged
            else [""] * self.width
        )
        return [
            name if name and own.count(name) == 1 and name != "draw" else f"x{i}"
            for i, name in enumerate(own, 1)
        ]

    def choose(self, asked: str | None) -> str:
        """By name or number. Unasked: the first value, or of draws that vary in length, their count."""
        known = [*self.names, COUNT]
        if asked is None:
            return COUNT if self.ragged else known[0]
        numbered = {text: name for i, name in enumerate(self.names, 1) for text in (str(i), f"x{i}")}
        if self.width == 1:
            numbered |= dict.fromkeys(self._given_names, "x")
        if asked not in known and asked not in numbered:
            advice = suggest(asked, known, f"The columns are {', '.join(known[:20])}.")
            raise InputError(f"The draws have no column {asked!r}. {advice}", "column")
        return asked if asked in known else numbered[asked]

    def values_of(self, draw: int) -> Floats:
        return np.array(self._values[self._ends[draw] : self._ends[draw + 1]])

    def column(self, name: str, start: int, stop: int) -> Array:
        """Numbers, with NaN where a draw is too short; or objects, if there are words among them."""
        ends = np.array(self._ends[start : stop + 1])
        if name == COUNT and name not in self.names:
            return np.diff(ends).astype(float)
        values, is_text = np.array(self._values[ends[0] : ends[-1]]), self._is_text[ends[0] : ends[-1]]
        at = ends[:-1] + (self.names.index(name) if name in self.names else 0)
        present = at < ends[1:]
        at = at[present] - ends[0]
        if len(bad := np.flatnonzero(~np.isfinite(values[at]))):
            what = (
                "missing or undefined (NA or NaN)"
                if np.isnan(value := values[at[bad[0]]])
                else f"infinite ({value})"
            )
            raise ProgramError("value", f"Draw {start + np.flatnonzero(present)[bad[0]] + 1:,} is {what}.")
        column = np.full(len(present), np.nan)
        column[present] = values[at]
        if 1 not in is_text or not (worded := np.frombuffer(is_text, dtype=bool)[at]).any():
            return column
        mixed = column.astype(object)
        mixed[np.flatnonzero(present)[worded]] = np.array(self.texts, dtype=object)[
            values[at[worded]].astype(int)
        ]
        return mixed
