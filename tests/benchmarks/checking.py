"""How often `check` fails a correct sample, and how often it catches and names each mistake."""

import numpy as np

from engine.analysis.diagnosis import judge
from engine.analysis.fit import FAILING_LEVEL
from engine.analysis.scrutiny import Sample
from engine.language.targets import parse_target
from engine.reading.samples import FoundSample
from tests.benchmarks.timing import heading
from tests.slips import CORRECT, WRONG

SIZES, CORRECT_RUNS, WRONG_RUNS = (1000, 10_000), 3000, 100


def run(_):
    rng = np.random.default_rng(1)

    def samples(sampler, n, runs):
        return (np.array(sampler(rng, n), dtype=float) for _ in range(runs))

    heading("correct sample", *(f"false alarms in {CORRECT_RUNS:,} at n = {n:,}" for n in SIZES))
    for name, (text, sampler) in CORRECT.items():
        law = parse_target(text)
        alarms = [
            sum(
                Sample(x).scrutinise(law, order=True).p_value < FAILING_LEVEL
                for x in samples(sampler, n, CORRECT_RUNS)
            )
            for n in SIZES
        ]
        print(f"| {name} | {' | '.join(map(str, alarms))} |", flush=True)
    heading("mistake", "diagnosis", *(f"caught, and named, at n = {n:,}" for n in SIZES))
    for name, (text, mistake, sampler) in WRONG.items():
        law, cells = parse_target(text), []
        for n in SIZES:
            verdicts = [judge("", FoundSample(x), law) for x in samples(sampler, n, WRONG_RUNS)]
            caught, named = np.mean([(not v.fits, v.mistake == mistake) for v in verdicts], axis=0)
            cells.append(f"{caught:.0%}, {named:.0%}")
        print(f"| {name} | {mistake} | {' | '.join(cells)} |", flush=True)
