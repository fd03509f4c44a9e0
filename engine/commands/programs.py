"""What the commands do when they are given a program. Without --call, nothing is run."""

import json
from argparse import Namespace
from dataclasses import replace

from engine.analysis.diagnosis import require_theory
from engine.analysis.report import Subject, report_data, report_text
from engine.commands.terminal import tell
from engine.errors import InputError, in_field
from engine.experiment import DEFAULT_DRAWS, Experiment
from engine.formulas.constants import parse_number
from engine.limits import PROGRAM_SECONDS
from engine.programs.session import Conditions, Session, all_draws
from engine.programs.text import LANGUAGE_NAMES
from engine.run import Run

_SHOWN_LINES = 10


def conditions_from(arguments: Namespace) -> Conditions:
    with in_field("timeout"):
        seconds = PROGRAM_SECONDS if arguments.timeout is None else float(parse_number(arguments.timeout))
    if not 0 < seconds <= 1e6:
        raise InputError(f"--timeout is {arguments.timeout}, but it must be above 0 and at most 1e6 seconds.")
    return Conditions(seconds, arguments.interpreter or "")


def run_program(
    experiment: Experiment, arguments: Namespace, *, watched: bool = False
) -> tuple[Session, int]:
    theory = require_theory(experiment.law()) if experiment.target else None
    conditions = replace(conditions_from(arguments), watched=watched)
    session, n = all_draws(experiment, DEFAULT_DRAWS, conditions, theory)
    lines = session.printed.splitlines()
    for line in lines[:_SHOWN_LINES] + ["…"] * (len(lines) > _SHOWN_LINES):
        tell("printed: " + "".join(filter(str.isprintable, line[:200])))
    for note in session.notes:
        tell(f"note: {note}")
    return session, n


def report_program(experiment: Experiment, arguments: Namespace) -> int:
    session, n = run_program(experiment, arguments, watched=True)
    run = Run(session, session.axis())
    run.draw(n)
    snapshot = replace(run.snapshot(), mean_cost=session.cost, uniforms=None)
    generator = "typed" if experiment.uniforms else f"of {LANGUAGE_NAMES[experiment.language or '']}"
    subject = Subject(
        experiment, session.theory, experiment.call or "", generator, "random numbers", notes=session.notes
    )
    print(
        json.dumps(report_data(subject, snapshot), indent=2)
        if arguments.json
        else report_text(subject, snapshot)
    )
    return 0
