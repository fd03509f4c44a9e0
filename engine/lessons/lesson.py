"""A guided lesson: an experiment, a question, and the words around them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from engine.errors import InputError
from engine.experiment import Experiment
from engine.files.experiments import experiment_from, read_toml, require_known_keys
from engine.lessons.proofs import GENERATOR_PROOF, proof_named, proof_of
from engine.lessons.quantities import filled, quantity

FORMAT = 2
"""Format 2 lets the experiment hold a program."""
_PASSAGES = ("predict", "run", "see", "why")
_REQUIRED = ("title", *_PASSAGES, "answer")
_DEFAULT_SEED = 1


@dataclass(frozen=True)
class Lesson:
    name: str
    title: str
    experiment: Experiment
    about_generator: bool
    """It has no target of its own, and opens beside the Uniforms panel."""
    predict: str
    """Ends in the question."""
    run: str
    see: str
    why: str
    answer: str
    """The quantity that answers the question."""
    tolerance: float | None
    proof: str

    def worked(self) -> "WorkedLesson":
        try:
            # A lesson's figures are its target's, since opening a lesson must run nothing.
            setup = replace(self.experiment, program=None).prepare()
            setup = replace(setup, experiment=replace(setup.experiment, program=self.experiment.program))
            passages: dict[str, Any] = {name: filled(getattr(self, name), setup) for name in _PASSAGES}
            own = proof_named(GENERATOR_PROOF) if self.about_generator else proof_of(type(setup.sampler))
            lesson = replace(self, proof=filled(self.proof, setup) or own, **passages)
            return WorkedLesson(lesson, quantity(setup, self.answer))
        except InputError as error:
            raise InputError(f"In the lesson {self.name}: {error.message}", excerpt=error.excerpt) from error


@dataclass(frozen=True)
class WorkedLesson:
    """The lesson with its figures and proof filled in."""

    lesson: Lesson
    answer: float

    def accepts(self, guess: float) -> bool:
        """By default a whole number must be exact, and any other right to 1%."""
        tolerance = self.lesson.tolerance
        if tolerance is None:
            tolerance = 0 if abs(self.answer - round(self.answer)) < 1e-9 else 0.01 * abs(self.answer)
        return abs(guess - self.answer) <= tolerance + 1e-9 * min(1, abs(self.answer))


def is_lesson(path: Path) -> bool:
    """Lessons and experiments are both TOML; only a lesson has these keys."""
    return not read_toml(path, FORMAT).keys().isdisjoint({"experiment", "answer", *_PASSAGES})


def load_lesson(path: Path) -> Lesson:
    data = read_toml(path, FORMAT)
    try:
        return _lesson_from(data, path)
    except InputError as error:
        raise InputError(f"In {path.name}: {error.message}", excerpt=error.excerpt) from error


def _lesson_from(data: Mapping[str, Any], path: Path) -> Lesson:
    require_known_keys(data, (*_REQUIRED, "tolerance", "proof", "experiment"))
    options = data.get("experiment")
    if not isinstance(options, dict) or not options.keys() & {"target", "generator"}:
        raise InputError('A lesson needs an [experiment] section with a line such as target = "poisson(4)".')
    if strays := [key for key in (*_PASSAGES, "answer", "tolerance", "proof") if key in options]:
        raise InputError(f"{strays[0]} is below [experiment], but it belongs above that line. Move it up.")
    for key in _REQUIRED:
        if key not in data:
            raise InputError(f'There is no {key}. Add {key} = "…" above [experiment].')
    for key in (*_REQUIRED, "proof"):
        if not isinstance(data.get(key, ""), str):
            raise InputError(f"{key} is {data[key]!r}, but it must be text in quotes.")
    tolerance = data.get("tolerance")
    if tolerance is not None and (type(tolerance) not in (int, float) or not tolerance >= 0):
        raise InputError(f"tolerance is {tolerance!r}, but it must be a number, 0 or more.")
    experiment = experiment_from(
        {"target": "uniform(0, 1)", "seed": _DEFAULT_SEED, **options}, path.resolve().parent
    )
    return Lesson(
        name=path.stem,
        experiment=experiment,
        about_generator="target" not in options,
        tolerance=tolerance,
        proof=data.get("proof", ""),
        **{key: data[key].strip() for key in _REQUIRED},
    )
