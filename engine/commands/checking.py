"""The check command."""

import json
from argparse import Namespace
from typing import Any

from engine.analysis.diagnosis import Verdict, check_source, files_in
from engine.commands.terminal import progress_bar, tell
from engine.files.summaries import save_verdicts
from engine.language.targets import parse_target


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


def _as_text(verdict: Verdict) -> str:
    if verdict.fits is None:
        return f"{verdict.file}: {verdict.headline}\n    {verdict.diagnosis}"
    reading = " ".join((f"Read as {verdict.read_as}.", *verdict.notes))
    lines = (f"{verdict.file}: {verdict.headline} (n = {verdict.n:,})", verdict.diagnosis, reading)
    return "\n    ".join((*lines, f"Tests: {verdict.tests_text}."))


def check(arguments: Namespace) -> int:
    law, paths = parse_target(arguments.against), files_in(arguments.files)
    verdicts = []
    with progress_bar(len(paths)) as progress:
        for path in paths:
            verdicts.append(check_source(path, law, arguments.column))
            progress(len(verdicts))
    print(
        json.dumps([*map(_as_json, verdicts)], indent=2)
        if arguments.json
        else "\n".join(map(_as_text, verdicts))
    )
    if arguments.output:
        save_verdicts(verdicts, arguments.output)
    unreadable = [verdict.diagnosis for verdict in verdicts if verdict.fits is None]
    for message in unreadable:
        tell(f"variatelab: {message}")
    return 1 if any(verdict.fits is False for verdict in verdicts) else 2 if unreadable else 0
