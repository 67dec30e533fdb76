"""`count_by` against DuckDB's self-join with GROUP BY, and `support` of labelled trees."""

from __future__ import annotations

import random
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import click
import networkx as nx

import relbdd
from experiments.cases import read_suite
from experiments.measure import warm_up

_LABELS = 4


def _timed(call: Callable[[], Any]) -> tuple[Any, float]:
    start = time.process_time()
    return call(), time.process_time() - start


def _self_join(pattern: relbdd.Graph, by: list[str]) -> str:
    """DuckDB keeps the groups in a table, which spares it making Python objects."""
    places: dict[str, str] = {}
    conditions = []
    for number, edge in enumerate(pattern.edges):
        for node, column in zip(edge, (f"e{number}.tail", f"e{number}.head"), strict=True):
            if places.setdefault(node, column) != column:
                conditions.append(f"{places[node]} = {column}")
    joined = set(map(frozenset, pattern.edges))
    unjoined = (pair for pair in combinations(places, 2) if frozenset(pair) not in joined)
    conditions += [f"{places[u]} <> {places[w]}" for u, w in unjoined]
    tables = ", ".join(f"arcs e{number}" for number in range(len(pattern.edges)))
    keys = ", ".join(f"{places[node]} AS by_{node}" for node in by)
    return (
        f"CREATE TEMP TABLE groups AS SELECT {keys}, count(*) AS n FROM {tables}"
        f" WHERE {' AND '.join(conditions)} GROUP BY ALL"
    )


def by_duckdb(pattern: relbdd.Graph, path: str, by: list[str]) -> tuple[tuple[int, int], float]:
    import duckdb

    with duckdb.connect(config={"threads": 1}) as database:
        database.execute("CREATE TABLE edges AS FROM read_csv(?)", [path])
        database.execute(
            "CREATE TABLE arcs AS SELECT source::INT AS tail, target::INT AS head FROM edges"
            " UNION ALL SELECT target::INT, source::INT FROM edges"
        )
        seconds = _timed(partial(database.execute, _self_join(pattern, by)))[1]
        return database.execute("SELECT count(*), max(n) FROM groups").fetchone(), seconds


def by_relbdd(pattern: Any, path: str, by: list[str]) -> tuple[tuple[int, int], float]:
    target = relbdd.read_graph(path, directed=False)
    groups, seconds = _timed(lambda: relbdd.solutions(pattern, target, threads=1).count_by(by))
    return (len(groups), max(groups.values())), seconds


def support_of_tree(kind: str, size: int, seed: int) -> str:
    rng = random.Random(seed)
    tree = nx.from_prufer_sequence([rng.randrange(12) for _ in range(10)])
    if kind == "scale-free":
        network = nx.barabasi_albert_graph(size, 4, seed)
    else:
        network = nx.gnm_random_graph(size, 4 * size, seed)
    for graph in (tree, network):
        nx.set_node_attributes(graph, {v: rng.randrange(_LABELS) for v in graph}, "label")
    target = relbdd.to_graph(network)
    support, seconds = _timed(
        lambda: relbdd.solutions(tree, target, node_label="label", threads=1).support()
    )
    return (
        f"12-node tree {seed}, {kind}: {sum(map(len, support.values())):,} pairs, {seconds:.3f} s"
    )


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("suite", type=click.Path(path_type=Path), default="totals.tsv")
@click.option("--only", metavar="REGEX", default="", help="Run the cases whose names match.")
@click.option("--trees", default=3, help="How many, in each kind of network.")
@click.option("--nodes", default=30_000, help="Of the networks for the trees.")
def main(suite: Path, only: str, trees: int, nodes: int) -> None:
    warm_up()
    relbdd.solutions("a-b-c", "cycle:4").count_by(["a", "c"])
    ratios, wrong, path = [], [], None
    for case in read_suite(suite, only, needs_answers=False):
        pattern, path, by = relbdd.to_graph(case.graphs[0]), case.graphs[1], case.row["by"]
        ours, seconds = by_relbdd(pattern, path, by.split(","))
        theirs, their_seconds = by_duckdb(pattern, path, by.split(","))
        expected = int(case.row["groups"]), int(case.row["largest_group"])
        wrong += [case.name] * (not ours == theirs == expected)
        ratios.append(their_seconds / seconds)
        print(
            f"{case.name} by {by}: {seconds:.3f} s,"
            f" DuckDB {their_seconds:.2f} s, {ratios[-1]:.1f}x",
            flush=True,
        )
    if path:
        print(f"geometric mean: {statistics.geometric_mean(ratios):.1f}x")
        (groups, _), seconds = by_relbdd("a-b-c-d-e", path, ["a", "e"])
        print(f"a-b-c-d-e by a,e: {groups:,} groups, {seconds:.3f} s")
    for kind in ("scale-free", "uniform"):
        for seed in range(trees):
            print(support_of_tree(kind, nodes, seed), flush=True)
    if wrong:
        sys.exit(f"Wrong groups: {', '.join(wrong)}")


if __name__ == "__main__":
    main()
