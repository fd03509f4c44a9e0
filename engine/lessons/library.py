"""The lessons and the examples that come with the lab."""

import tomllib
from dataclasses import dataclass
from functools import cache

from engine.experiment import Experiment
from engine.files.experiments import experiment_from
from engine.lessons.lesson import Lesson, load_lesson
from engine.programs.text import LANGUAGE_NAMES
from resources import FOLDER


@dataclass(frozen=True)
class Example:
    experiment: Experiment
    remark: str
    """What to look for. It may state figures as a lesson does."""


@cache
def built_in_lessons() -> tuple[Lesson, ...]:
    return tuple(map(load_lesson, sorted((FOLDER / "lessons").glob("*.toml"))))


@cache
def built_in_examples() -> dict[str, tuple[Example, ...]]:
    """By panel."""

    def example(remark: str, **options: object) -> Example:
        return Example(experiment_from({"target": "uniform(0, 1)", "seed": 1, **options}), remark)

    panels = tomllib.loads((FOLDER / "examples.toml").read_text("utf-8"))
    panels["code"] = [
        {**entry, "title": f"{entry['title']} ({name})", "language": language, "program": texts[language]}
        for language, name in LANGUAGE_NAMES.items()
        for entry in tomllib.loads((FOLDER / "programs.toml").read_text("utf-8"))["program"]
        if (texts := {language: entry.pop(language) for language in LANGUAGE_NAMES})
    ]
    return {panel: tuple(example(**entry) for entry in entries) for panel, entries in panels.items()}
