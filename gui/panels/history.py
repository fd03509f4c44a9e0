"""The set-ups that a panel has had, for Undo and Redo."""

import time

from engine.experiment import Experiment

_KEPT, _GESTURE_SECONDS = 200, 1.0


class History:
    def __init__(self) -> None:
        self._states: list[Experiment] = []
        self._at, self._gesture_until, self._merging = -1, 0.0, False

    def edit(self, *, unfinished: bool) -> None:
        """A run of keys, or one drag, makes one change however many set-ups it passes through."""
        now = time.monotonic()
        self._merging &= unfinished and now < self._gesture_until
        self._gesture_until = now + _GESTURE_SECONDS * unfinished

    def end_gesture(self) -> None:
        self._gesture_until, self._merging = 0.0, False

    def record(self, state: Experiment) -> None:
        if self._states and state == self._states[self._at]:
            return
        self._states = [*self._states[: self._at + (not self._merging)][-_KEPT:], state]
        self._at, self._merging = len(self._states) - 1, time.monotonic() < self._gesture_until

    def move(self, steps: int) -> Experiment | None:
        self.end_gesture()
        if not 0 <= self._at + steps < len(self._states):
            return None
        self._at += steps
        return self._states[self._at]
