"""The first draw, line by line, as plain data: of a program, or of a built-in method."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from engine.experiment import Experiment, Setup
from engine.methods.steps import Returned
from engine.methods.watching import watch
from engine.programs.session import Conditions, Session

_MOST_STEPS = 2000


def _row(line: int, values: dict[str, Any], random: list[tuple[str, Any]], says: str) -> dict[str, Any]:
    return {
        "line": line,
        "values": values,
        "random": [{"function": f, "value": v} for f, v in random],
        "says": says,
    }


def _plain(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def trace_program(experiment: Experiment, conditions: Conditions) -> dict[str, Any]:
    with Session(experiment, experiment.n or 1, replace(conditions, watched=True)) as session:
        steps = session.steps_of(0)
    names = [session.shown] if experiment.column else session.draws.names
    result = [_plain(session.draws.column(name, 0, 1).tolist()[0]) for name in names]
    result = [value for value in result if value == value]  # a short draw has no value for the last columns
    return {
        "steps": [_row(step.number, dict(step.values), list(step.random), step.says) for step in steps],
        "result": result[0] if len(names) == 1 else result,
        "complete": len(steps) < _MOST_STEPS,
    }


@np.errstate(all="ignore")
def trace_method(setup: Setup) -> dict[str, Any]:
    """The values are the loop's own variables."""
    sampler, stream, drawn, known, rows = (
        setup.sampler,
        setup.stream(),
        list[tuple[str, float]](),
        dict[str, Any](),
        [],
    )
    lines, last = [*sampler.pseudocode], watch(sampler, setup.stream())[0][-1]

    assert isinstance(last, Returned)

    def uniform() -> float:
        drawn.append(("uniform", stream.next()))
        return drawn[-1][1]

    loop: Any = sampler.routine_for(stream).bound(uniform, stream.memories, watched=True)()
    given = dict(loop.gi_frame.f_locals)
    for step in loop:
        inner = loop
        while inner.gi_yieldfrom:
            inner = inner.gi_yieldfrom
        own = {
            n: v
            for n, v in inner.gi_frame.f_locals.items()
            if isinstance(v, Real) and given.get(n, ...) is not v
        }
        now = {name: np.asarray(value).item() for name, value in own.items() if np.isfinite(float(value))}
        changed = {name: value for name, value in now.items() if known.get(name) != value}
        rows.append(_row(lines.index(step.line) + 1, changed, drawn, sampler.tell(step).says))
        known |= now
        drawn.clear()
        if len(rows) >= _MOST_STEPS:
            break
    complete = len(rows) < _MOST_STEPS
    rows.append(_row(lines.index(last.line) + 1, {}, drawn, sampler.tell(last).says))
    result = setup.labels[int(last.x)] if setup.labels else _plain(last.x)
    return {"steps": rows, "result": result, "complete": complete}
