"""The steps of someone's own program, and how a trace of many draws is cut into one for each."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from engine.methods.steps import Step
from engine.numerals import brief

Value = float | str | bool | None | tuple["Value", ...]
_UNIFORM_FUNCTIONS = ("runif", "random", "uniform", "rand", "random_sample", "ranf")


@dataclass(frozen=True)
class Ran(Step):
    number: int
    """Of the line, from 1."""
    test: bool | None = None
    values: tuple[tuple[str, Value], ...] = ()
    random: tuple[tuple[str, Value], ...] = ()
    gave: tuple[str, Value] | None = None
    """What it stored or returned, and where: this finds the ends of draws."""

    @property
    def live(self) -> str:
        changed = [f"{name} = {spoken(value)}" for name, value in self.values]
        drew = [spoken(value) for _, value in self.random] * (not changed)
        if not (changed or drew) and self.test is None and self.gave:
            return spoken(self.gave[1])
        return ", ".join([*changed, *drew, *([] if self.test is None else [str(self.test).lower()])])

    @property
    def says(self) -> str:
        parts = [f"draws {spoken(value)} from {name}" for name, value in self.random[:3]]
        parts += [f"sets {name} to {spoken(value)}" for name, value in self.values[:3]]
        parts += [] if self.test is None else [f"finds its test {str(self.test).lower()}"]
        if not parts and self.gave:
            parts = [f"gives {spoken(self.gave[1])}"]
        listed = f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else "".join(parts)
        return f"Line {self.number} {listed or 'runs'}."


def is_uniform(function: str) -> bool:
    return function.rpartition(".")[2] in _UNIFORM_FUNCTIONS


def spoken(value: Value) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(spoken, value[:4]))}{', …' * (len(value) > 4)})"
    if isinstance(value, bool | str) or value is None:
        return "NA" if value is None else value[:30] if isinstance(value, str) else str(value).lower()
    return brief(value)


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def steps_from(rows: Sequence[Any]) -> list[Ran]:
    """Statements that share a line are one step, unless both have something to show."""
    steps: list[Ran] = []
    for number, test, values, random, gave in rows:
        step = Ran(
            str(number), number, test, _frozen([*map(list, values.items())]), _frozen(random), _frozen(gave)
        )
        last = steps[-1] if steps and steps[-1].number == number else None
        if (
            last
            and not last.values
            and not (last.random and random)
            and (test is None or last.test is None)
            and not (last.gave and gave)
        ):
            test = last.test if test is None else test
            steps[-1] = replace(
                step, test=test, random=last.random + step.random, gave=step.gave or last.gave
            )
        else:
            steps.append(step)
    return steps


def split_into_draws(steps: list[Ran], firsts: list[float]) -> list[list[Ran]]:
    """A draw ends where its value is stored or returned. If nothing follows the draws, all steps go to the first."""
    places: dict[str, list[int]] = defaultdict(list)
    for place, step in enumerate(steps):
        if step.gave and len(found := places[step.gave[0]]) < len(firsts):
            value = step.gave[1][0] if isinstance(step.gave[1], tuple) and step.gave[1] else step.gave[1]
            whole = any(name == step.gave[0] and not isinstance(v, int | float) for name, v in step.values)
            if value == firsts[len(found)] and (found or not whole or len(firsts) == 1 or step.random):
                found.append(place)
            elif found:
                found.append(-1)
    followed = [found for found in places.values() if -1 not in found and len(found) >= min(2, len(firsts))]
    if len(firsts) == 1 or not followed:
        return [steps]
    ends = max(followed, key=lambda found: (min(len(found), max(map(len, followed)) - 1), found[0]))
    return [steps[start + 1 : end + 1] for start, end in zip([-1, *ends], ends, strict=False)]
