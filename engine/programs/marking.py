"""Judges a program: its draws, the built-in methods that it matches, and what it does at the edges of U."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from engine.analysis.diagnosis import Verdict, judge
from engine.analysis.scrutiny import Sample
from engine.arrays import Floats
from engine.distributions.base import Distribution
from engine.errors import InputError
from engine.experiment import Experiment, Setup
from engine.methods.catalogue import find_method, methods_for
from engine.methods.watching import watch
from engine.numerals import brief
from engine.programs.faults import ProgramError
from engine.programs.session import Conditions, Session, all_draws
from engine.programs.text import LANGUAGE_NAMES, read_program
from engine.reading.samples import FoundSample
from engine.uniforms.stream import UniformStream, source_of

CHECKED_DRAWS = 10_000
EDGES = {"2^−32": 2.0**-32, "1 − 2^−32": 1 - 2.0**-32}
_FAULTS_OF_THE_DRAWS = {"nothing": "returns nothing", "value": "impossible values"}
_FEW, _LEAST_EDGE_SECONDS = 20, 3.0


@dataclass(frozen=True)
class Mark:
    verdict: Verdict
    matches: tuple[str, ...] = ()
    differences: dict[str, int | None] = field(default_factory=dict)
    """For each method, the number of the first draw that is not its own."""
    edges: tuple[str, ...] = ()
    found: FoundSample | None = None
    uniforms: Floats = field(default_factory=lambda: np.empty(0))
    line: int | None = None


def method_setup(experiment: Experiment, law: Distribution, name: str) -> Setup:
    options = {option: getattr(experiment, option) for option in find_method(name, law).options}
    return Experiment(experiment.target, name, seed=1, folder=experiment.folder, **options).prepare_for(law)


def mark_file(path: Path, asked: Experiment, law: Distribution, conditions: Conditions) -> Mark:
    """Whatever is wrong with it, a batch must be able to go on to the next."""
    try:
        text, language = read_program(path)
        return mark(
            str(path), replace(asked, program=text, language=language, folder=path.parent), law, conditions
        )
    except InputError as error:
        return Mark(Verdict(str(path), None, None, error.message))
    except Exception as error:
        return Mark(
            Verdict(str(path), None, None, f"{path} could not be checked: the lab failed on it ({error!r}).")
        )


def mark(name: str, experiment: Experiment, law: Distribution, conditions: Conditions) -> Mark:
    experiment, started = experiment.seeded(), time.monotonic()
    try:
        session, n = all_draws(experiment, CHECKED_DRAWS, replace(conditions, listened=True), law)
        x = session.x(0, n)
    except ProgramError as fault:
        fault = _with_line(fault, experiment, conditions)
        mistake = _FAULTS_OF_THE_DRAWS.get(fault.kind)
        return Mark(Verdict(name, None, False if mistake else None, fault.message, mistake), line=fault.line)
    seconds = min(conditions.seconds, max(_LEAST_EDGE_SECONDS, 3 * (time.monotonic() - started)))
    found = _as_sample(session, x, law)
    verdict = judge(name, found, law)
    if not verdict.fits and len(session.reseeded) > 1:
        says = f"The seed is set anew on line {session.reseeded[-1]}, so the same numbers come each time. "
        says += "Set it once, outside the function."
        verdict = replace(verdict, diagnosis=says, mistake="seed set inside", mistaken_cdf=None)
    differences = dict(_differences(session, experiment, law, x))
    matches = tuple(method for method, first in differences.items() if first is None and not session.others)
    only_uniforms = len(session.uniforms) and not session.others and experiment.uniforms is None
    trials = [
        _at_edge(replace(experiment, column=session.shown), law, replace(conditions, seconds=seconds), words)
        for words in EDGES
        if only_uniforms
    ]
    if failures := [words for words, passed in trials if not passed]:
        earlier = [] if verdict.fits else [verdict.diagnosis]
        mistake = verdict.mistake or "fails at an edge"
        verdict = replace(verdict, fits=False, diagnosis=" ".join((*earlier, *failures)), mistake=mistake)
    line = session.reseeded[-1] if verdict.mistake == "seed set inside" else None
    return Mark(
        verdict, matches, differences, tuple(words for words, _ in trials), found, session.uniforms, line
    )


def _with_line(fault: ProgramError, experiment: Experiment, conditions: Conditions) -> ProgramError:
    """Only a trace can say where a function ended without a value."""
    if fault.kind == "nothing" and not fault.line:
        try:
            with Session(experiment, CHECKED_DRAWS, replace(conditions, watched=True)) as session:
                session.make(1)
        except ProgramError as traced:
            return traced if traced.kind == fault.kind else fault
    return fault


def _as_sample(session: Session, x: Floats, law: Distribution) -> FoundSample:
    known, words = len(law.labels or ()), session.labels or ()
    how = {"each": "called {n:,} times", "all": "called once", "variable": "as the file left it"}[
        session.mode
    ]
    language = LANGUAGE_NAMES[session.experiment.language or ""]
    read_as = f"{session.experiment.call} in {language}, {how.format(n=len(x))}"
    column = f", column {session.shown}" * (session.draws.width > 1)
    stranger = words[known] if known and len(words) > known else None
    return FoundSample(np.where(x >= known, -1, x) if known else x, session.notes, stranger, read_as + column)


def _differences(
    session: Session, experiment: Experiment, law: Distribution, x: Floats
) -> Iterator[tuple[str, int | None]]:
    whole_log = len(session.uniforms) == session.spent[-1, 1]
    for method in methods_for(law):
        try:
            setup = method_setup(experiment, law, method.name)
        except InputError:
            continue
        stream, done = UniformStream(source_of(session.uniforms)), 0
        with suppress(InputError):
            while done < len(x):
                own = setup.sampler.bulk(stream, len(x) - done).x
                exact = law.kind == "discrete" and own.dtype.kind == "i"
                same = np.isclose(x[done : done + len(own)], own, rtol=0 if exact else 1e-6, atol=1e-9)
                done += len(own) if same.all() else int(np.argmin(same))
                if not same.all():
                    break
        ran_out = not whole_log and done and stream.used > 0.99 * len(session.uniforms)
        yield method.name, None if done == len(x) or ran_out else done + 1


def _at_edge(
    experiment: Experiment, law: Distribution, conditions: Conditions, edge: str
) -> tuple[str, bool]:
    opening = f"With its first U at {edge} ({brief(EDGES[edge], 10 if EDGES[edge] > 0.5 else 2)})"
    try:
        with Session(experiment, _FEW, replace(conditions, first_uniforms=(EDGES[edge],)), law) as session:
            x = session.x(0, min(session.make(_FEW), _FEW))
    except ProgramError as fault:
        return f"{opening}, {fault.message[0].lower()}{fault.message[1:].partition(' If it is')[0]}", False
    impossible = Sample(_as_sample(session, x, law).x).impossible(law)
    value = x[0] if not len(impossible) else x[np.argmax(np.isin(x, impossible))]
    shown = session.labels[int(value)] if session.labels else brief(value, 6)
    return f"{opening}, it gives {shown}{', which is impossible' * bool(len(impossible))}.", not len(
        impossible
    )


def traces_side_by_side(
    experiment: Experiment, law: Distribution, conditions: Conditions, found: Mark, method: str
) -> tuple[list[str], list[str]]:
    """The program's sentences and the method's, for the first draw that differs, on the same uniforms."""
    sampler, before = method_setup(experiment, law, method).sampler, (found.differences[method] or 1) - 1
    stream, done = UniformStream(source_of(np.append(found.uniforms, np.full(_FEW, 0.5)))), 0
    while done < before:
        done += len(sampler.bulk(stream, before - done))
    uniforms = np.append(found.uniforms[stream.used :][:10_000], np.random.default_rng(0).random(10_000))
    theirs = [sampler.tell(step).says for step in watch(sampler, UniformStream(source_of(uniforms)))[0]]
    fed = replace(conditions, watched=True, first_uniforms=tuple(uniforms.tolist()))
    with Session(replace(experiment, uniforms=None), 1, fed, law) as session:
        *steps, last = session.start().watch()[0]
    result = session.tell(last).live
    return [*(session.tell(step).says for step in steps), f"The draw is {result}."], theirs
