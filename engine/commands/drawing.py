"""The commands that run an experiment: sample, report and code."""

import json
import os
import sys
from argparse import Namespace
from dataclasses import replace

from engine.analysis.report import report_data, report_text
from engine.cancellation import in_background
from engine.commands.terminal import progress_bar, tell
from engine.experiment import Experiment, Setup
from engine.files.atomic import replacing
from engine.files.experiments import KEYS, load_experiment, parse_options
from engine.files.export import CsvOptions, csv_chunks, export_csv, forecast
from engine.methods.catalogue import METHODS, OPTIONS
from engine.run import Run, method_axis


def _experiment(arguments: Namespace) -> Experiment:
    what = arguments.what
    is_file = what.lower().endswith(".toml") or ("(" not in what and os.path.isfile(what))
    experiment = load_experiment(what) if is_file else Experiment(what)
    given = parse_options(
        {key: value for key in KEYS if (value := getattr(arguments, key, None)) is not None}
    )
    # An option also sets aside whatever in the file would contradict it.
    if "proposal" in given:
        given = {"method": None, "c": None} | given
    elif "method" in given:
        taken = {
            option
            for method in METHODS
            if method.name == given["method"].lower()
            for option in method.options
        }
        given = {option: None for option in OPTIONS if option not in taken} | given
    if "uniforms" in given:
        given = {"n": None} | given
    elif "generator" in given:
        given["uniforms"] = None
    return replace(experiment, **given)


def prepare(arguments: Namespace) -> Setup:
    experiment = _experiment(arguments)
    setup = experiment.prepare()
    setup.count()
    if experiment.seed is None and setup.experiment.seed is not None:
        tell(f"seed: {setup.experiment.seed} (picked for you; pass --seed to repeat these draws)")
    for note in setup.notes:
        tell(f"note: {note}")
    for warning in setup.warnings:
        tell(f"warning: {warning}")
    return setup


def warn_if_heavy(setup: Setup, options: CsvOptions | None) -> None:
    if warning := forecast(setup, setup.count(), options):
        tell(f"warning: {warning} Press Ctrl+C to stop.")


def sample(arguments: Namespace) -> int:
    setup = prepare(arguments)
    options, n = CsvOptions(arguments.details, arguments.proposals, arguments.excel_eu), setup.count()
    warn_if_heavy(setup, options)
    with progress_bar(n) as progress:
        if arguments.output:
            export_csv(setup, n, arguments.output, options, progress)
            return 0
        for done, chunk in csv_chunks(setup, n, options):
            sys.stdout.buffer.write(chunk)
            if not sys.stdout.isatty():
                progress(done)
    return 0


def report(arguments: Namespace) -> int:
    from engine.derivation import inverse_of

    setup = prepare(arguments)
    warn_if_heavy(setup, None)
    run = Run(setup, method_axis(setup.sampler))
    with in_background(lambda: inverse_of(setup.target)) as deriving:
        with progress_bar(setup.count()) as progress:
            run.draw(setup.count(), lambda: progress(run.count))
        inverse = deriving.result()
    snapshot = run.snapshot()
    print(
        json.dumps(report_data(setup, snapshot, inverse), indent=2, allow_nan=False)
        if arguments.json
        else report_text(setup, snapshot, inverse)
    )
    return 0


def code(arguments: Namespace) -> int:
    from engine.files.code import program

    text = program(prepare(arguments), arguments.language, plot=arguments.plot)
    if arguments.output:
        with replacing(arguments.output) as file:
            file.write(text.encode())
    else:
        print(text, end="")
    return 0
