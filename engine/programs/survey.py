"""What a program's first draws show about how it works, from which its picture is chosen."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Integers
from engine.programs.draws import COUNT
from engine.programs.session import Session
from engine.programs.steps import is_uniform

U, DRAW_NUMBER = "U", "draw number"
_MOST_DRAWS, _MOST_VARIABLES = 3000, 30


@dataclass(frozen=True)
class Survey:
    variables: dict[str, Floats]
    """For each of the first draws: its values, its one uniform, and how the program's variables ended."""
    heat: dict[int, float]
    """How often each line runs, a draw."""
    pairs: Floats | None
    """If every draw takes rounds of two uniforms: a row a round."""
    last_rounds: Integers
    """The row of `pairs` with which each draw ends."""


def _uniforms_by_draw(session: Session) -> Integers:
    """Running totals, as far as they are known."""
    if session.mode == "each":
        return session.spent[1:, 1].astype(np.int64)
    if len(session.uniforms) == len(session.draws):
        return np.arange(1, min(len(session.draws), _MOST_DRAWS) + 1)
    counts = [
        sum(is_uniform(f) for step in steps for f, _ in step.random) for steps in session.traces.values()
    ]
    return np.cumsum(counts if len(counts) > 1 else [], dtype=np.int64)


def survey(session: Session) -> Survey:
    draws, count = session.draws, min(session.make(1), _MOST_DRAWS)
    variables = {session.shown: session.x(0, count)}
    for name in [COUNT] if draws.ragged else draws.names[:_MOST_VARIABLES]:
        if (column := draws.column(name, 0, count)).dtype == float:
            variables.setdefault(name, column)
    totals = _uniforms_by_draw(session)
    totals = totals[totals <= len(session.uniforms)] if not session.others else totals[:0]
    each = np.diff(totals, prepend=0)
    if len(each) and (each == 1).all():
        variables[U] = session.uniforms[: len(each)]
    if session.mode == "each":
        variables["random numbers"] = np.diff(session.spent[:, 0])
    ended: dict[str, Floats] = {}
    for index, steps in session.traces.items():
        for name, value in (pair for step in steps for pair in step.values):
            if isinstance(value, int | float) and (name in ended or len(ended) < _MOST_VARIABLES):
                ended.setdefault(name, np.full(len(session.traces), np.nan))[index] = value
    variables |= {name: values for name, values in ended.items() if name not in variables}
    variables[DRAW_NUMBER] = np.arange(1.0, count + 1)
    in_rounds = len(each) and each.min() >= 2 and each.max() > 2 and not (each % 2).any()
    runs = Counter(step.number for steps in session.traces.values() for step in steps)
    return Survey(
        variables,
        {line: times / len(session.traces) for line, times in runs.items()},
        session.uniforms[: totals[-1]].reshape(-1, 2) if in_rounds else None,
        totals // 2 - 1,
    )
