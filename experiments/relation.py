"""The time of each query on a compiled relation, on one thread."""

from __future__ import annotations

import math
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

import relbdd
from experiments.cases import DATA
from experiments.measure import instance_of, read_case, warm_up
from experiments.peers import PEERS
from relbdd.runtime.budget import Budget

BATCH = 1 << 16


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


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
        relation, compiling = timed(partial(relbdd.compile, question.pattern, question.target))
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
            seconds = timed(query)[1]
            print(f"{name}: {seconds:.3f} s, {seconds / compiling:.2f} of compiling", flush=True)
        batches = (relation.to_array(k, min(k + BATCH, count)) for k in range(0, count, BATCH))
        listed, listing = timed(lambda: sum(map(len, batches)))
    print(f"to_array: {listed} mappings in {listing:.3f} s", flush=True)
    if peer and not PEERS["glasgow"].is_installed():
        print("Peers missing from PATH: glasgow")
    elif peer:
        outcome = PEERS["glasgow"].solve(instance_of(question, first=False), limit)
        if outcome.seconds is None or outcome.answer != str(count):
            sys.exit(f"glasgow: {outcome.failure or 'another count'}")
        print(f"glasgow, counting: {outcome.seconds:.3f} s, {outcome.seconds / listing:.1f} times")


if __name__ == "__main__":
    main()
