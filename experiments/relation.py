"""The time of each query on a compiled relation, on one thread."""

from __future__ import annotations

import math
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import click

import relbdd
from experiments.cases import DATA
from experiments.measure import clocked, in_turns, instance_of, read_case, timed, warm_up
from experiments.peers import PEERS
from relbdd.runtime.budget import Budget

BATCH = 1 << 16
CLOCK = time.perf_counter  # As the Glasgow solver has.


@click.command(context_settings={"show_default": True})
@click.argument("pattern", default=str(DATA / "patterns" / "cycle5.lad"))
@click.argument("target", default=str(DATA / "targets" / "random128.lad"))
@click.option("--peer/--no-peer", default=True, help="Whether to run the Glasgow solver.")
@click.option("--limit", type=float, default=60.0, help="Seconds for the Glasgow solver.")
def main(pattern: str, target: str, peer: bool, limit: float) -> None:
    """Time each query against compiling, and listing against the Glasgow solver's counting."""
    warm_up()
    question = read_case([pattern, target])
    with Budget(threads=1), tempfile.TemporaryDirectory() as folder:
        compiling, relation = timed(partial(relbdd.compile, *question[:2]), clock=CLOCK)
        count, path = relation.count(), Path(folder) / "relation.rbdd"
        print(f"{count} mappings, {relation.node_count} nodes\ncompile: {compiling:.3f} s")
        costs = {v: math.sin(k) for k, v in enumerate(question.target.nodes)}
        last = question.pattern.nodes[-1]
        queries = {
            "marginals": relation.marginals,
            "10,000 samples": partial(relation.sample, 10_000),
            "best with node costs": partial(relation.best, node_cost=costs),
            "where": partial(relation.where, {last: relation[0][last]}),
            "save": partial(relation.save, path),
            "load": partial(relbdd.load, path),
        }
        for name, query in queries.items():
            seconds = timed(query, clock=CLOCK)[0]
            print(f"{name}: {seconds:.3f} s, {seconds / compiling:.2f} of compiling", flush=True)

    def listed() -> int:
        with Budget(threads=1):
            starts = range(0, count, BATCH)
            return sum(len(relation.to_array(k, min(k + BATCH, count))) for k in starts)

    solvers = {"relbdd": partial(clocked, listed, CLOCK)}
    if peer and not PEERS["glasgow"].is_installed():
        print("Peers missing from PATH: glasgow")
    elif peer:
        instance = instance_of(question, first=False)
        solvers["glasgow"] = partial(PEERS["glasgow"].solve, instance, limit)
    ours, *others = in_turns(solvers).values()
    print(f"to_array: {ours.answer} mappings in {ours.seconds:.3f} s")
    for theirs in others:
        if theirs.answer != str(count):
            sys.exit(f"glasgow: {theirs.failure or 'another count'}")
        ratio = theirs.seconds / ours.seconds
        print(f"glasgow, counting: {theirs.seconds:.3f} s, {ratio:.1f} times")


if __name__ == "__main__":
    main()
