"""A student's program in bulk, beside the same program under plain Rscript or Python. Start-up counts for both."""

import subprocess
import sys

from engine.lessons.library import built_in_examples
from engine.programs.session import Conditions, Session
from engine.run import Run
from tests.benchmarks.timing import heading, medians, within

DRAWS = {"r": 2 * 10**6, "python": 5 * 10**6}


def in_the_window(experiment, n):
    with Session(experiment, 1000, Conditions(watched=True, renewed=True), experiment.law()) as session:
        run = Run(session, session.axis())
        run.draw(n)
        run.snapshot()


def plainly(experiment, n):
    text, call = experiment.program, experiment.call
    if experiment.language == "r":
        command, script = ["Rscript", "-"], f"{text}\nx <- replicate({n}, {call})\n"
    else:
        command, script = [sys.executable, "-"], f"{text}\nx = [{call} for _ in range({n})]\n"
    subprocess.run(command, input=script.encode(), check=True)


def run(_):
    heading("work", "peer", "result", "aim", "")
    for example in built_in_examples()["code"]:
        if (experiment := example.experiment).title.startswith(("Poisson, by", "Accept")):
            n = DRAWS[experiment.language]
            times = medians(
                lambda e=experiment, n=n: in_the_window(e, n),
                lambda e=experiment, n=n: plainly(e, n),
                rounds=3,
            )
            within(f"{experiment.title}, {n:,} draws with tallies", "the interpreter alone", *times, 1.5)
