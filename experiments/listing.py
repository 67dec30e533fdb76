"""The time to the first mappings against DAF, and what `matches` adds to making the dicts."""

from __future__ import annotations

import math
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from copy import copy
from functools import partial
from itertools import chain, islice
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import click
import numpy as np

import relbdd
from experiments.cases import Case, read_suite, sample
from experiments.measure import Outcome, clocked, in_fork, in_turns, instance_of, read_case, warm_up
from experiments.peers import daf_up_to
from experiments.results import SUMMARY_TITLES, Result, remarks, summary
from relbdd.cli.options import Arguments
from relbdd.runtime.plain_text import aligned

ROWS_AT_ONCE = 1000  # Of the arrays from which dicts are made: few enough to stay in the cache.


def _first_rows(question: Arguments, most: int) -> int:
    pattern, target, options = question
    return len(next(relbdd.solutions(pattern, target, **options).arrays(most), ()))


def _ours(question: Arguments, most: int, indexed: bool, limit: float) -> Outcome:
    def prepare() -> Callable[[], Outcome]:
        target = copy(question.target)
        # A fork has yet to touch the code. On the same target, that also makes its indexes.
        small = question._replace(pattern="a-b,b-c", target="cycle:5", options={"threads": 1})
        _first_rows(question._replace(target=target) if indexed else small, 1)
        fresh = question._replace(pattern=copy(question.pattern), target=target)
        return partial(clocked, partial(_first_rows, fresh, most), time.perf_counter)

    return in_fork(prepare, limit)


def first_mappings(case: Case, most: int, indexed: bool, limit: float, peer: bool) -> Result:
    question = read_case([*case.graphs, *case.flags, "--threads", "1"])
    solvers = {"relbdd": partial(_ours, question, most, indexed, limit)}
    if peer:
        daf = daf_up_to(most, indexed=indexed)
        solvers["daf"] = partial(daf.solve, instance_of(question, first=False), limit)
    outcomes = in_turns(solvers)
    expected = case.answer and str(min(int(case.answer), most))
    return Result.checked(case.name, expected, outcomes.pop("relbdd"), outcomes)


def cost_of_a_mapping(case: Case, most: int) -> tuple[float, float]:
    """The seconds a mapping of `matches`, and of only making its dicts from finished arrays."""
    pattern, target, options = read_case([*case.graphs, *case.flags, "--threads", "1"])
    rows = next(relbdd.solutions(pattern, target, **options).arrays(most))
    names = np.fromiter(target.nodes, object, len(target.nodes))
    # A dict display is the quickest way in Python: several times as quick as dict(zip(...)).
    places = range(len(pattern.nodes))
    images, items = ",".join(f"v{u}" for u in places), ",".join(f"u{u}:v{u}" for u in places)
    make = eval(f"lambda {images}: {{{items}}}", {f"u{u}": pattern.nodes[u] for u in places})

    def dicts() -> Iterator[dict[Any, Any]]:
        batches = np.split(rows, range(ROWS_AT_ONCE, len(rows), ROWS_AT_ONCE))
        return chain.from_iterable(map(make, *names[batch.T].tolist()) for batch in batches)

    def run(stream: Callable[[], Iterator[dict[Any, Any]]]) -> Outcome:
        return clocked(lambda: deque(islice(stream(), most), 0))

    streams = {"matches": partial(relbdd.matches, pattern, target, **options), "dicts": dicts}
    turns = {name: partial(run, stream) for name, stream in streams.items()}
    ours, floor = in_turns(turns, 3, math.inf).values()
    return ours.seconds / len(rows), floor.seconds / len(rows)


@click.command(context_settings={"show_default": True})
@click.argument("suite", type=click.Path(path_type=Path), default="labelled-hard.tsv")
@click.option("--only", metavar="REGEX", default="", help="Run the cases whose names match.")
@click.option("--most", type=click.IntRange(1, 2**31 - 1), default=100_000, help="Mappings.")
@click.option("--indexed", is_flag=True, help="Leave out indexing the target, on both sides.")
@click.option("--dicts", type=click.IntRange(0), default=8, help="Cases to time `matches` on.")
@click.option("--limit", type=float, default=3.0, help="Seconds for each solver on each case.")
@click.option("--peer/--no-peer", default=True, help="Whether to run DAF.")
def main(
    suite: Path, only: str, most: int, indexed: bool, dicts: int, limit: float, peer: bool
) -> None:
    """Time `Solutions.arrays` on each case of SUITE. Exit 1 on a wrong number of mappings.

    DAF only counts up to that number. `matches` is timed on a sample of the cases that reach it.
    """
    if not (cases := read_suite(suite, only)):
        raise click.UsageError("No case is selected.")
    if peer and not (peer := daf_up_to(most, indexed=indexed).is_installed()):
        print("Missing peers: daf")
    warm_up()
    _first_rows(read_case(["path:9", "grid:4x4", "--threads", "1"]), most)  # Pays for the imports.
    results = []
    for case in cases:
        results.append(first_mappings(case, most, indexed, limit, peer))
        print(results[-1], flush=True)
    print("", *aligned([SUMMARY_TITLES, *summary(results, limit)]), *remarks(results), sep="\n")
    full = [c for c, result in zip(cases, results, strict=True) if result.ours.answer == str(most)]
    ratios = []
    for case in sample(full, dicts, seed=0):
        ours, floor = cost_of_a_mapping(case, most)
        ratios.append(ours / floor)
        print(f"{case.name:40} matches {1e6 * ours:.2f} us, the dicts alone {1e6 * floor:.2f} us")
    if ratios:
        print(f"matches over the dicts alone: {geometric_mean(ratios):.2f} in the geometric mean")
    if faults := [result.fault for result in results if result.fault]:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
