"""The check command."""

import glob
import json
import os
from argparse import Namespace
from pathlib import Path
from typing import Any

from engine.analysis.diagnosis import Verdict, check_source, files_in, require_theory
from engine.commands.terminal import progress_bar, tell
from engine.distributions.base import Distribution
from engine.errors import InputError
from engine.experiment import Experiment
from engine.files.summaries import save_verdicts
from engine.language.targets import parse_target
from engine.methods.catalogue import methods_taking
from engine.programs.text import SUFFIXES, is_program


def _as_json(verdict: Verdict) -> dict[str, Any]:
    return {
        "file": verdict.file,
        "n": verdict.n,
        "fits": verdict.fits,
        "fit": {"p_value": verdict.p_value, "tests": verdict.tests},
        "read_as": verdict.read_as,
        "mistake": verdict.mistake,
        "diagnosis": verdict.diagnosis,
        "notes": verdict.notes,
    }


def _as_text(verdict: Verdict, more: dict[str, Any]) -> str:
    if verdict.n is None:
        return f"{verdict.file}: {verdict.headline}\n    {verdict.diagnosis}"
    reading = " ".join((f"Read as {verdict.read_as}.", *verdict.notes))
    lines = (f"{verdict.file}: {verdict.headline} (n = {verdict.n:,})", verdict.diagnosis, reading)
    matches = [f"It gives the very draws of {', '.join(more['matches'])}."] if more.get("matches") else []
    first = (
        [f"Draw {more['first_difference']:,} is the first that differs from the method's."]
        if more.get("first_difference")
        else []
    )
    return "\n    ".join((*lines, f"Tests: {verdict.tests_text}.", *matches, *first))


def _mark_programs(arguments: Namespace, law: Distribution) -> list[tuple[Verdict, dict[str, Any]]]:
    from engine.commands.drawing import announce_seed, options_from
    from engine.commands.programs import conditions_from
    from engine.programs.marking import mark_file, method_setup

    asked, conditions = Experiment(arguments.against, **options_from(arguments)), conditions_from(arguments)
    asked = announce_seed(asked, asked.seeded())
    compared = asked.method or (asked.proposal and methods_taking("proposal")[0].name)
    method = compared and method_setup(asked, law, compared).sampler.name
    paths, rows = files_in(arguments.files, SUFFIXES), []
    with progress_bar(len(paths)) as progress:
        for path in paths:
            mark = mark_file(path, asked, law, conditions)
            first = mark.differences.get(method or "") if asked.method else None
            rows.append(
                (mark.verdict, {"matches": mark.matches, "first_difference": first, "edges": mark.edges})
            )
            progress(len(rows))
    return rows


def _check_samples(arguments: Namespace, law: Distribution) -> list[tuple[Verdict, dict[str, Any]]]:
    for path in filter(is_program, arguments.files):
        raise InputError(f'{path} is a program, and runs only with --call, such as --call "draw(4)".')
    for name in ("method", "proposal", "c", "seed", "n", "timeout", "interpreter"):
        if getattr(arguments, name) is not None:
            raise InputError(f"The option {name} is for checking programs. Give --call, or drop it.")
    paths, rows = files_in(arguments.files), list[tuple[Verdict, dict[str, Any]]]()
    with progress_bar(len(paths)) as progress:
        for path in paths:
            rows.append((check_source(path, law, arguments.column), {}))
            progress(len(rows))
    return rows


def _expanded(path: Path) -> list[Path]:
    """The shells of Windows leave * and ? to the program."""
    if os.path.exists(path) or not set("*?") & set(str(path)):
        return [path]
    found = sorted(map(Path, glob.glob(str(path).replace("[", "[[]"), recursive=True)))
    if found := [
        match for match in found if not match.name.startswith("~$")
    ]:  # Excel's note of who has it open
        return found
    raise InputError(f"No file matches {path}. Check the pattern and the folder.")


def check(arguments: Namespace) -> int:
    arguments.files = [match for path in arguments.files for match in _expanded(path)]
    rows = (_mark_programs if arguments.call else _check_samples)(
        arguments, require_theory(parse_target(arguments.against))
    )
    verdicts = [verdict for verdict, _ in rows]
    print(
        json.dumps([_as_json(verdict) | more for verdict, more in rows], indent=2)
        if arguments.json
        else "\n".join(_as_text(*row) for row in rows)
    )
    if arguments.output:
        cells = [
            {name: " ".join(v) if isinstance(v, tuple) else v for name, v in more.items()} for _, more in rows
        ]
        save_verdicts(verdicts, arguments.output, cells)
    unreadable = [verdict.diagnosis for verdict in verdicts if verdict.fits is None]
    for message in unreadable:
        tell(f"variatelab: {message}")
    return 1 if any(verdict.fits is False for verdict in verdicts) else 2 if unreadable else 0
