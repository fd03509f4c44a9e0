"""What a student has done in each lesson. It is kept with the settings, and the figures beside them."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from PySide6.QtGui import QImage

from engine.lessons.lesson import Lesson
from gui.settings import Settings, settings_path


@dataclass
class Progress:
    done: int = 0
    """The number of steps that are behind."""
    finished: bool = False
    answers: dict[str, list[str]] = field(default_factory=dict)
    """By step: every answer, as it was typed."""
    captions: dict[str, str] = field(default_factory=dict)
    """By step: what its figure shows."""


class Course:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._figures = settings, dict[Path, QImage]()

    @staticmethod
    def _key(lesson: Lesson) -> str:
        """Answers to a lesson that has since been rewritten would be answers to other questions."""
        asked = (
            lesson.predict,
            lesson.answer,
            lesson.experiment.target,
            [(step.say, step.answer) for step in lesson.steps],
        )
        return hashlib.sha256(ascii((lesson.title, asked)).encode()).hexdigest()[:16]

    def progress(self, lesson: Lesson) -> Progress:
        with suppress(KeyError, TypeError, AttributeError):
            found = Progress(**self._settings.lessons[self._key(lesson)])
            texts = [*found.captions.values(), *(text for typed in found.answers.values() for text in typed)]
            listed = all(isinstance(typed, list) for typed in found.answers.values())
            if (
                type(found.done) is int
                and found.done >= 0
                and listed
                and all(isinstance(text, str) for text in texts)
            ):
                return found
        return Progress()

    def is_finished(self, lesson: Lesson) -> bool:
        return self.progress(lesson).finished is True

    def keep(self, lesson: Lesson, progress: Progress) -> None:
        self._settings.lessons[self._key(lesson)] = vars(progress)
        self._settings.save()

    def _place(self, lesson: Lesson, step: int) -> Path:
        return settings_path().parent / "figures" / f"{self._key(lesson)}-{step}.png"

    def keep_figure(self, lesson: Lesson, step: int, figure: QImage) -> None:
        """In memory too, since a lab machine may let nothing be written."""
        self._figures[place := self._place(lesson, step)] = figure
        with suppress(OSError):
            place.parent.mkdir(parents=True, exist_ok=True)
            figure.save(str(place), quality=80)

    def figure(self, lesson: Lesson, step: int) -> QImage:
        place = self._place(lesson, step)
        return self._figures[place] if place in self._figures else QImage(str(place))
