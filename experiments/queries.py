"""Many queries on a target that is read once, against SubgraphMatching's own query time."""

from __future__ import annotations

import sys
import time
from copy import copy
from functools import cache, partial
from pathlib import Path
from statistics import median

import click

import relbdd
from experiments.cases import Case, read_suite
from experiments.measure import Outcome, clocked, instance_of, read_case, warm_up
from experiments.peers import PEERS
from relbdd.cli.options import Arguments

PEER = "subgraphmatching"


@click.command(context_settings={"show_default": True})
@click.argument("suite", type=click.Path(path_type=Path), default="labelled.tsv")
@click.option("--only", metavar="REGEX", default="", help="Run the cases whose names match.")
@click.option("--peer/--no-peer", default=True, help="Whether to run SubgraphMatching.")
@click.option("--limit", type=float, default=20.0, help="Seconds for each solver on each query.")
@click.option("--runs", type=click.IntRange(min=1), default=3, help="Passes of each solver.")
def main(suite: Path, only: str, peer: bool, limit: float, runs: int) -> None:
    """Count every case of SUITE on one thread, and add up the times. Exit 1 on a wrong answer."""
    cases = read_suite(suite, only)
    if not cases:
        raise click.UsageError("No case is selected.")
    read_once = cache(relbdd.read_graph)
    questions = []
    for case in cases:
        # With no vertices, the stand-in for the target costs nothing to read.
        question = read_case([case.graphs[0], "path:0", *case.flags, "--threads", "1"])
        questions.append(question._replace(target=read_once(case.graphs[1])))
        question.options["timeout"] = limit

    if peer and not (peer := PEERS[PEER].is_installed()):
        print(f"Peers missing from PATH: {PEER}")
    warm_up()
    first = [_seconds(case, "relbdd", _ours(q)) for case, q in zip(cases, questions, strict=True)]
    _report("relbdd, first pass, which also indexes the target", first)
    solvers = {"relbdd": [partial(_ours, question) for question in questions]}
    if peer:
        instances = (instance_of(question, first=False) for question in questions)
        solvers[PEER] = [partial(PEERS[PEER].solve, instance, limit) for instance in instances]
    # Each takes a whole pass in its turn. Starting the peer between two of our queries would
    # empty the processor's caches, which a run of queries does not.
    passes: dict[str, list[list[float]]] = {solver: [] for solver in solvers}
    for _ in range(runs):
        for solver, calls in solvers.items():
            pairs = zip(cases, calls, strict=True)
            passes[solver].append([_seconds(case, solver, call()) for case, call in pairs])
    times = {solver: list(map(median, zip(*own, strict=True))) for solver, own in passes.items()}
    for solver, own in times.items():
        _report(f"{solver}, without loading and indexes", own)
    if peer:
        print(f"its total / ours: {sum(times[PEER]) / sum(times['relbdd']):.2f}")


def _ours(question: Arguments) -> Outcome:
    pattern = copy(question.pattern)  # Only the target remembers anything.
    count = partial(relbdd.count, pattern, question.target, **question.options)
    return clocked(count, time.perf_counter)


def _seconds(case: Case, solver: str, outcome: Outcome) -> float:
    if outcome.failure:
        sys.exit(f"{case.name}: {solver}: {outcome.failure}")
    if case.answer not in (None, outcome.answer):
        sys.exit(f"{case.name}: {solver}: WRONG: {outcome.answer} instead of {case.answer}")
    return outcome.seconds


def _report(title: str, times: list[float]) -> None:
    total, slowest = 1000 * sum(times), 1000 * max(times)
    print(
        f"{title}: {len(times)} queries in {total:.2f} ms, the slowest {slowest:.2f} ms", flush=True
    )


if __name__ == "__main__":
    main()
