"""One run of a program from its seed: a source of steps and batches, like any method."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from engine.analysis.axis import Axis, axis_for, pilot_axis
from engine.arrays import Array, Floats
from engine.distributions.base import Distribution
from engine.errors import InputError
from engine.experiment import Experiment
from engine.limits import MAX_PROGRAM_DRAWS, PROGRAM_SECONDS
from engine.methods.base import Batch, Columns
from engine.methods.steps import Omitted, Returned, Step, Words
from engine.numerals import brief, counted
from engine.programs.draws import COUNT, Draws
from engine.programs.faults import ProgramError
from engine.programs.process import ProgramProcess
from engine.programs.steps import Ran, split_into_draws, spoken, steps_from
from engine.programs.text import code_of
from engine.source import Cursor
from engine.uniforms.stream import BLOCK

SURVEYED_DRAWS = 1000
_SURVEY_STEPS, _SURVEY_SECONDS, _STEPS_A_DRAW, _CHUNK_SECONDS = 20_000, 1.5, 2000, 0.2
_FIRST_STEPS, _LAST_STEPS = 100, 20


@dataclass(frozen=True)
class Conditions:
    seconds: float = PROGRAM_SECONDS
    interpreter: str = ""
    renewed: bool = False
    """The time limit holds for each request, and not for the whole run."""
    watched: bool = False
    """The first draws are traced, and any later one can be."""
    listened: bool = False
    """Every random call is noted."""
    first_uniforms: tuple[float, ...] = ()
    """They take the place of the first that the generator gives."""


class Session:
    columns = Columns(costed=False)

    def __init__(
        self, experiment: Experiment, n: int, conditions: Conditions, theory: Distribution | None = None
    ) -> None:
        """Starts the program. `n` is for a call that mentions it."""
        if not (experiment.call or "").strip():
            raise InputError("There is no call. Say what makes a draw, such as draw(4).", "call")
        self.experiment, self.theory, self.conditions, self._n = (
            experiment.seeded(),
            theory,
            conditions,
            check_size(n),
        )
        language, self._fed = experiment.language or "", experiment.uniforms or conditions.first_uniforms
        files = {
            "program": code_of(experiment.program or "", language).encode(errors="replace") + b"\n",
            "call": (experiment.call or "").encode(errors="replace") + b"\n",
            "fed": np.array(self._fed, dtype=float).tobytes(),
        }
        self._process = ProgramProcess(language, conditions.interpreter, files)
        self._lock, self._left, self._chunk = threading.RLock(), conditions.seconds, 1
        self.draws, self.mode, self.shown = Draws(language == "r"), "", ""
        self.traces: dict[int, list[Ran]] = {}
        self.others: list[str] = []
        """The random functions that it has called, other than the uniform ones."""
        self.reseeded: list[int] = []
        self.notes: tuple[str, ...] = ()
        self.fault: ProgramError | None = None
        """What ended the run. It is raised only when a draw beyond it is wanted."""
        self.uniforms, self.spent = np.empty(0), np.zeros((1, 2))
        """While every draw has been listened to: the uniforms, and running totals of random numbers and uniforms."""
        self._words = list(theory.labels or ()) if theory else []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._process.close()

    @property
    def printed(self) -> str:
        return self._process.printed

    @property
    def labels(self) -> tuple[str, ...] | None:
        return tuple(self._words) or None

    @property
    def finished(self) -> bool:
        return bool(self.fault) or self.mode in ("all", "variable")

    @property
    def cost(self) -> float | None:
        """Random numbers a draw, among the draws that were listened to."""
        count = len(self.spent) - 1 if self.mode == "each" else len(self.draws) * (len(self.spent) > 1)
        return self.spent[-1, 0] / count if count else None

    def _ask(self, count: int, steps: int) -> None:
        experiment, conditions, before = self.experiment, self.conditions, len(self.draws)
        request = {
            **{
                "folder": str((experiment.folder or Path()).resolve()),
                "seed": experiment.seed or 0,
                "fed": len(self._fed),
            },
            **{"instrument": conditions.watched, "strict": experiment.uniforms is not None, "n": self._n},
            **{"count": count, "listen": bool(steps or conditions.listened or self._fed), "steps": steps},
            **{"steps_a_draw": _STEPS_A_DRAW, "patience": _SURVEY_SECONDS, "seconds": max(self._left, 0.01)},
        }
        try:
            self._process.await_start()
            started = time.monotonic()
            header, arrays = self._process.ask(request, conditions.seconds)
        except ProgramError as error:
            self.fault = error
            return
        took = time.monotonic() - started
        self._left -= 0 if conditions.renewed else took
        self._chunk = int(min(max(1, count * _CHUNK_SECONDS / max(took, 1e-3)), 20 * count, 10**6))
        self.mode, self.others, self.reseeded = (
            header["mode"],
            header["others"],
            [*filter(None, header["reseeded"])],
        )
        self.draws.extend(header["names"], header["texts"], arrays)
        if before == len(self.spent) - 1:
            self.uniforms = np.append(self.uniforms, arrays["uniforms"])
            self.spent = np.vstack((self.spent, arrays["spent"].reshape(-1, 2)))
        traces = [*map(steps_from, header["traces"])]
        if traces and self.mode != "each" and len(self.draws):
            firsts = [
                float(self.draws.values_of(i)[:1].sum()) for i in range(min(len(self.draws), SURVEYED_DRAWS))
            ]
            traces = split_into_draws(traces[0], firsts)
        self.traces = {i: steps for i, steps in self.traces.items() if i < SURVEYED_DRAWS} | dict(
            enumerate(traces, before)
        )
        self.notes = (
            *[f"The file quits on line {header['quit']}; nothing below that was run."] * bool(header["quit"]),
            *["The program makes a generator with no seed, so its draws differ each time."]
            * header.get("unseeded", False),
            *[f"The program sets the seed itself, on line {line}." for line in self.reseeded[:1]],
        )
        if fault := header["fault"]:
            message = brief(conditions.seconds) if fault["kind"] == "time" else fault["message"]
            self.fault = ProgramError(
                fault["kind"], message, fault["line"], header["functions"] if self.mode else None
            )
        if self.finished:
            self.close()

    def _extend(self, goal: int, progress: Callable[[], None] = lambda: None) -> None:
        if self.conditions.watched and not self.mode and not self.finished:
            self._ask(min(SURVEYED_DRAWS, self._n), _SURVEY_STEPS)
        while len(self.draws) < goal and not self.finished:
            self._ask(min(goal - len(self.draws), self._chunk), 0)
            progress()

    def make(self, goal: int, progress: Callable[[], None] = lambda: None) -> int:
        """Have that many draws, or all that a call for many gives. Returns how many there are."""
        check_size(goal)
        with self._lock:
            self._extend(goal, progress)
            ended_well = self.fault and self.fault.kind == "exhausted" and len(self.draws)
            if self.fault and len(self.draws) < goal and not ended_well:
                raise self.fault
            if (empty := self.draws.first_without_value(self.experiment.column == COUNT)) is not None and (
                empty < goal or not self.shown
            ):
                line = steps[-1].number if (steps := self.traces.get(empty)) else None
                raise ProgramError(
                    "nothing", f"Draw {empty + 1:,}" if self.mode == "each" else "The call", line
                )
            if not len(self.draws):
                raise ProgramError("value", "The call gave no draws at all.")
            self.shown = self.shown or self.draws.choose(self.experiment.column)
            return len(self.draws)

    def x(self, start: int, stop: int) -> Floats:
        """The column that is followed. Words come as their places in `labels`."""
        if self.shown not in (*self.draws.names, COUNT):
            raise ProgramError("value", "The first draws were single values, but a later one has several.")
        column = self.draws.column(self.shown, start, stop)
        if column.dtype == float and np.isnan(column).any():
            short = start + int(np.argmax(np.isnan(column))) + 1
            raise ProgramError("value", f"Draw {short:,} is too short to have a value for {self.shown}.")
        if column.dtype == float and not self._words:
            return column
        if self.theory and not self._words:
            try:
                return column.astype(float)
            except ValueError:
                word = next(value for value in column if isinstance(value, str))
                raise ProgramError(
                    "value", f"The draws are words, such as {word!r}, but the target's are numbers."
                ) from None
        words = [value if isinstance(value, str) else brief(value, 15) for value in column]
        self._words += sorted(set(words) - set(self._words))
        places = {word: place for place, word in enumerate(self._words)}
        return np.array([places[word] for word in words], dtype=float)

    def axis(self) -> Axis:
        x = self.x(0, min(self.make(1), 20 * SURVEYED_DRAWS))
        axis = axis_for(self.theory) if self.theory else pilot_axis(x, self.labels)
        return replace(axis, name=self.shown)

    def start(self) -> Cursor:
        return _ProgramCursor(self)

    def batch(self, start: int, most: int) -> Batch:
        with self._lock:
            if start >= len(self.draws):
                self._extend(check_size(start + min(most, self._chunk)))
            if start >= (stop := min(self.make(1), start + most, start + BLOCK)):
                raise self.fault or InputError(
                    f"The call made {counted(start, 'draw')}, and they have all been shown."
                )
            self.make(stop)

        def several() -> dict[str, Array]:
            return {name: self.draws.column(name, start, stop) for name in self.draws.names}

        whole = self.draws.width > 1 and not self.experiment.column
        return Batch(
            self.x(start, stop),
            lambda: np.zeros(stop - start, dtype=np.int64),
            several=several if whole else None,
        )

    def steps_of(self, index: int) -> list[Ran]:
        """Empty if that draw was made without being watched."""
        with self._lock:
            self.make(1)
            if index == len(self.draws) and not self.finished:
                self._ask(1, _STEPS_A_DRAW)
            return self.traces.get(index, [])

    def tell(self, step: Step) -> Words:
        match step:
            case Ran():
                return Words(step.says, step.live)
            case Finished(_, x, _, index):
                values = self.draws.values_of(index)
                if self.draws.width > 1 and not self.draws.texts:
                    listed = spoken(tuple(values.tolist())) if len(values) else "empty"
                    return Words(f"Draw {index + 1:,} is {listed}.", f"{self.shown} = {brief(x)}")
                shown = self._words[int(x)][:30] if self._words else brief(x)
                return Words(f"Draw {index + 1:,} is {shown}.", f"{self.shown} = {shown}")
        return Words("It goes on like this for many more steps.", "…")


@dataclass(frozen=True)
class Finished(Returned):
    index: int


class _ProgramCursor:
    used = 0

    def __init__(self, session: Session) -> None:
        self._session, self._place = session, 0

    def batch(self, most: int) -> Batch:
        batch = self._session.batch(self._place, most)
        self._place += len(batch)
        return batch

    def watch(self) -> tuple[tuple[Step, ...], Batch]:
        steps: list[Step] = [*self._session.steps_of(self._place)]
        if len(steps) > _FIRST_STEPS + 2 * _LAST_STEPS:
            last = [] if len(steps) >= _STEPS_A_DRAW else steps[-_LAST_STEPS:]
            steps[_FIRST_STEPS:] = [Omitted(steps[_FIRST_STEPS].line, None), *last]
        batch = self.batch(1)
        return (*steps, Finished(steps[-1].line if steps else "", batch.x[0], 0, self._place - 1)), batch

    def close(self) -> None:
        """The session is not the cursor's to end."""


def check_size(n: int) -> int:
    if n > MAX_PROGRAM_DRAWS:
        raise InputError(
            f"That would be {n:,} draws, but a program may make at most {MAX_PROGRAM_DRAWS:,}.", "n"
        )
    return n


def all_draws(
    experiment: Experiment, default: int, conditions: Conditions, theory: Distribution | None = None
) -> tuple[Session, int]:
    """A finished run, and how many of its draws are wanted."""
    typed = experiment.uniforms if experiment.n is None else None
    n = experiment.n or len(typed or ()) or default
    fewest, most, best = 1, n, None
    while True:  # with typed uniforms, a call for n draws needs the largest n that they cover
        with Session(experiment, n, conditions, theory) as session:
            try:
                made, best, fewest = session.make(n), session, n + 1
            except ProgramError as fault:
                if not (typed and fault.kind == "exhausted" and session.mode == "all" and (best or n > 1)):
                    raise
                most = n - 1
        if fewest > most and best:
            break
        n = (fewest + most) // 2
    if experiment.n and made < n and best.mode != "all":
        raise best.fault or InputError(
            f"{experiment.call} holds {counted(made, 'draw')}, not {n:,}. Ask for fewer.", "n"
        )
    if best.mode == "all" and made != fewest - 1:
        best.notes += (f"With n = {fewest - 1:,} the call gave {counted(made, 'draw')}.",)
    return best, made if best.mode == "all" or (best.mode == "variable" and not experiment.n) else min(
        made, n
    )
