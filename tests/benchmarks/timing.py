"""Runs a piece of work beside its peers, interleaved, and compares the medians."""

import statistics
import time

ROUNDS = 5


def medians(*contenders, rounds=ROUNDS):
    times = [[] for _ in contenders]
    for _ in range(rounds):
        for taken, contender in zip(times, contenders, strict=True):
            started = time.perf_counter()
            contender()
            taken.append(time.perf_counter() - started)
    return [statistics.median(taken) for taken in times]


def row(work, peer, result, aim, met):
    print(f"| {work} | {peer} | {result} | {aim} | {'met' if met else '**missed**'} |", flush=True)


def faster(work, peer, ours, theirs, aim):
    row(work, peer, f"{theirs / ours:.2f}× as fast", f"{aim:g}×", theirs / ours >= aim)


def within(work, peer, ours, theirs, aim):
    row(work, peer, f"{ours / theirs:.2f}× its time", f"within {aim:g}×", ours / theirs <= aim)


def heading(*names):
    print(f"\n| {' | '.join(names)} |\n|{' --- |' * len(names)}", flush=True)
