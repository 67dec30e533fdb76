"""Counts of long paths and cycles in narrow targets, against Graphillion."""

from __future__ import annotations

import random
import statistics
import sys
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import click

import relbdd
from experiments.cases import read_suite
from experiments.measure import Outcome, clocked, in_fork, in_turns

Edges = list[tuple[int, int]]


def numbered_edges(target: str, seed: int | None) -> tuple[int, Edges]:
    """With a seed, the vertices get other numbers and the edges another order."""
    graph = relbdd.to_graph(target) if ":" in target else relbdd.read_graph(target)
    nodes = list(graph.nodes)
    if seed is not None:
        random.Random(seed).shuffle(nodes)
    number = {node: i for i, node in enumerate(nodes)}
    return len(nodes), sorted((number[v], number[w]) for v, w in graph.edges)


def by_relbdd(pattern: str, size: int, edges: Edges) -> Callable[[], int]:
    relbdd.count("path:12", "grid:4x4", method="sweep")  # Pays for the imports.
    return partial(relbdd.count, pattern, relbdd.Graph(edges, nodes=range(size)), threads=1)


def by_graphillion(pattern: str, _: int, edges: Edges) -> Callable[[], int]:
    from graphillion import GraphSet

    family, length = pattern.split(":")[0], int(pattern.split(":")[1])
    GraphSet.omp_set_num_threads(1)

    def count() -> int:
        GraphSet.set_universe(edges, traversal="bfs")
        if family == "path":
            return int(2 * GraphSet.paths().graph_size(length - 1).len())
        return int(2 * length * GraphSet.cycles().graph_size(length).len())

    return count


def run(prepare: Callable[[], Callable[[], int]], limit: float) -> Outcome:
    """The count and its CPU time."""
    return in_fork(lambda: partial(clocked, prepare()), limit)


def _cell(outcome: Outcome, expected: str | None) -> str:
    if outcome.failure:
        return outcome.failure.partition(":")[0]
    return f"{outcome.seconds:.4f} s" if expected in (None, outcome.answer) else "wrong"


@click.command(help=__doc__)
@click.argument("suite", type=Path, default="long-patterns.tsv")
@click.option("--only", default="", help="A regular expression that selects cases by name.")
@click.option("--shuffle", type=int, metavar="SEED", help="Renumber each target at random.")
@click.option("--limit", default=30.0, show_default=True, help="Seconds for each count.")
@click.option("--peer/--no-peer", default=True, help="Run Graphillion too, if it is installed.")
def main(suite: Path, only: str, shuffle: int | None, limit: float, peer: bool) -> None:
    solvers = [by_relbdd] + [by_graphillion] * bool(peer and find_spec("graphillion"))
    ratios, is_wrong = [], False
    click.echo(f"{'case':32}{'relbdd':>12}{'Graphillion':>12}")
    for case in read_suite(suite, only):
        pattern, target = case.graphs
        graph = numbered_edges(target, shuffle)
        turns = {
            own.__name__: partial(run, partial(own, pattern, *graph), limit) for own in solvers
        }
        ours, *others = outcomes = in_turns(turns).values()
        expected = case.answer or ours.answer
        cells = [_cell(outcome, expected) for outcome in outcomes]
        is_wrong |= cells[0] in ("wrong", "error")
        ratios += [(theirs.seconds or limit) / (ours.seconds or limit) for theirs in others]
        click.echo(f"{case.name:32}" + "".join(f"{cell:>12}" for cell in cells))
    if ratios:
        mean = statistics.geometric_mean(ratios)
        click.echo(
            f"Graphillion's time over relbdd's: {mean:.1f} in the mean, {min(ratios):.1f} at least"
        )
    sys.exit(is_wrong)


if __name__ == "__main__":
    main()
