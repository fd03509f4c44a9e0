"""One step of a lesson: it says something, and then waits for an answer, for an action, or for nothing."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from engine.errors import InputError
from engine.experiment import Experiment, Setup
from engine.files.experiments import require_known_keys
from engine.formulas.constants import parse_number
from engine.lessons.quantities import PLAIN, WITH_ARGUMENT, filled, quantity

_TEXT, _TABLE = (str, "text in quotes"), (dict, "a table, such as { draws = 100 }")
_NUMBER = ((int, float), "a number, 0 or more")
STEP_KEYS: dict[str, tuple[Any, str]] = {
    **dict.fromkeys(("say", "answer", "hint", "then"), _TEXT),
    **dict.fromkeys(("hints", "set", "until"), _TABLE),
    "tolerance": _NUMBER,
}
GOAL_KEYS: dict[str, tuple[Any, str]] = {
    "draws": (int, "a whole number, 0 or more"),
    "tab": _TEXT,
    "method": _TEXT,
    "tried": _NUMBER,
    "fits": (bool, "true or false"),
}
_NEAR_ENOUGH_U = 0.0151


@dataclass(frozen=True)
class Seen:
    """The state of a panel."""

    experiment: Experiment
    draws: int
    tab: str
    tried: float | None = None
    fits: bool = False


@dataclass(frozen=True)
class Goal:
    draws: int = 0
    tab: str = ""
    method: str = ""
    tried: float | None = None
    fits: bool = False
    """The program has been mended, and passes its check."""


@dataclass(frozen=True)
class LessonStep:
    experiment: Experiment
    """The set-up that the step starts from."""
    say: str
    then: str = ""
    """Shown only once the step is done."""
    answer: str = ""
    tolerance: float | None = None
    hints: Mapping[str, str] = field(default_factory=dict)
    """By the wrong answer, a number or a quantity."""
    hint: str = ""
    until: Goal | None = None
    sets_up: bool = False

    @property
    def ending(self) -> Experiment:
        return (
            replace(self.experiment, method=self.until.method)
            if self.until and self.until.method
            else self.experiment
        )

    def worked(self, start: Setup, end: Setup) -> "WorkedStep":
        def value(text: str) -> float:
            named = text.partition("(")[0].strip() in {*PLAIN, *WITH_ARGUMENT}
            return quantity(start, text) if named else float(parse_number(text))

        answer = quantity(start, self.answer) if self.answer else None
        words = replace(
            self, say=filled(self.say, start), hint=filled(self.hint, start), then=filled(self.then, end)
        )
        hints = tuple((value(wrong), filled(words, start)) for wrong, words in self.hints.items())
        step = WorkedStep(words, answer, hints, end.experiment)
        for text, (wrong, _) in zip(self.hints, hints, strict=True):
            if step.accepts(wrong):
                raise InputError(f"There is a hint for the answer {text}, but that answer is right.")
        return step


@dataclass(frozen=True)
class WorkedStep:
    """With its figures filled in."""

    step: LessonStep
    answer: float | None
    hints: tuple[tuple[float, str], ...]
    ending: Experiment
    """The set-up of which `then` is true."""

    def accepts(self, guess: float) -> bool:
        return self.answer is not None and is_near(guess, self.answer, self.step.tolerance)

    def hint_for(self, guess: float) -> str:
        return next((words for wrong, words in self.hints if is_near(guess, wrong, None)), self.step.hint)

    def is_on(self, experiment: Experiment) -> bool:
        def essentials(of: Experiment) -> str:
            """A program's panel has no method, and keeps no generator."""
            parts = of.target, of.method, of.proposal, of.c and float(of.c), of.generator, of.uniforms
            return "".join(str(parts[:1] if self.ending.program else parts).split())

        return essentials(experiment) == essentials(self.ending)

    def is_met(self, seen: Seen) -> bool:
        goal = self.step.until or Goal()
        tried = goal.tried is None or (
            seen.tried is not None and abs(seen.tried - goal.tried) < _NEAR_ENOUGH_U
        )
        done = seen.draws >= goal.draws and goal.tab in ("", seen.tab) and seen.fits >= goal.fits
        return tried and done and self.is_on(seen.experiment)


def is_near(guess: float, answer: float, tolerance: float | None) -> bool:
    """By default a whole number must be exact, and any other right to 1%."""
    if tolerance is None:
        tolerance = 0 if abs(answer - round(answer)) < 1e-9 else 0.01 * abs(answer)
    return abs(guess - answer) <= tolerance + 1e-9 * min(1, abs(answer))


def require_kinds(data: Mapping[str, Any], kinds: Mapping[str, tuple[Any, str]]) -> None:
    for key, (kind, words) in kinds.items():
        value = data.get(key)
        right = type(value) in (kind if isinstance(kind, tuple) else (kind,))
        if key in data and not (right and (not isinstance(value, int | float) or value >= 0)):
            raise InputError(f"{key} is {value!r}, but it must be {words}.")


def step_from(data: Mapping[str, Any], experiment: Experiment) -> LessonStep:
    require_known_keys(data, tuple(STEP_KEYS))
    require_kinds(data, STEP_KEYS)
    require_known_keys(until := data.get("until", {}), tuple(GOAL_KEYS))
    require_kinds(until, GOAL_KEYS)
    require_kinds(
        hints := data.get("hints", {}),
        dict.fromkeys(
            hints, (str, 'text in quotes; a number with a point needs quotes too, as in "2.5" = "…"')
        ),
    )
    if "say" not in data:
        raise InputError('There is no say. Add say = "…".')
    if until and "answer" in data:
        raise InputError("It has both answer and until, but a step waits for one thing. Make two steps.")
    if strays := [key for key in ("hints", "hint", "tolerance") if key in data and "answer" not in data]:
        raise InputError(f"It has {strays[0]}, but no answer. Add the answer that is asked for.")
    if until.get("tried", 0) >= 1:
        raise InputError(f"tried is {until['tried']}, but a uniform is below 1.")
    texts = {key: data.get(key, "").strip() for key in ("say", "then", "answer", "hint")}
    goal = Goal(**until) if until else None
    return LessonStep(
        experiment, **texts, tolerance=data.get("tolerance"), hints=hints, until=goal, sets_up="set" in data
    )
