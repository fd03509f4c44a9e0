"""The check command."""

import json
from argparse import Namespace
from typing import Any

from engine.analysis.diagnosis import Verdict, check_source, files_in
from engine.analysis.fit import p_text
from engine.commands.terminal import progress_bar, tell
from engine.files.summaries import save_verdicts
from engine.language.targets import parse_target


def _as_json(verdict: Verdict) -> dict[str, Any]:
    return {
        "file": verdict.file,
        "n": verdict.n,
        "fits": verdict.fits,
        "fit": {"p_value": verdict.p_value},
        "mistake": verdict.mistake,
        "diagnosis": verdict.diagnosis,
        "notes": verdict.notes,
    }


def _as_text(verdict: Verdict) -> str:
    figures = "" if verdict.p_value is None else f" (n = {verdict.n:,}, {p_text(verdict.p_value)})"
    return f"{verdict.file}: {verdict.headline}{figures}\n    {' '.join((verdict.diagnosis, *verdict.notes))}"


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
