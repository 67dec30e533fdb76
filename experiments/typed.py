"""Typed patterns in a large network, against DuckDB's joins on one thread."""

from __future__ import annotations

import math
import time
from functools import cache, partial
from itertools import combinations
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import click

import relbdd
from experiments.cases import DATA, Case, read_suite
from experiments.measure import clocked, in_turns


def join(pattern: relbdd.Graph, *, injective: bool, absent: list[tuple[str, str]]) -> str:
    """The count as SQL, over one table for each kind of arc, as the LSQB benchmark has them.

    The kind of an arc implies the kinds of its ends, so no table of nodes is joined.
    """
    graph, tables, tests = pattern.to_networkx(), [], []
    images: dict[str, str] = {}
    for number, (*ends, kind) in enumerate(graph.edges(data="kind")):
        tables.append(f'"{kind}" e{number}')
        for node, column in zip(ends, (f"e{number}.source", f"e{number}.target"), strict=True):
            if images.setdefault(node, column) != column:
                tests.append(f"{images[node]} = {column}")
    for u, w in combinations(graph, 2) if injective else ():
        if graph.nodes[u]["kind"] == graph.nodes[w]["kind"]:
            tests.append(f"{images[u]} <> {images[w]}")
    for u, w in absent:
        tests.append(f"NOT EXISTS (FROM arcs WHERE source = {images[u]} AND target = {images[w]})")
    return f"SELECT count(*) FROM {', '.join(tables)} WHERE {' AND '.join(tests)}"


@cache
def loaded(edges: str, nodes: str) -> tuple[Any, relbdd.Graph]:
    import duckdb

    database = duckdb.connect(config={"threads": 1})
    database.execute("CREATE TABLE arcs AS FROM read_csv(?)", [edges])
    for [kind] in database.sql("SELECT DISTINCT kind FROM arcs").fetchall():
        query = f'CREATE TABLE "{kind}" AS SELECT source, target FROM arcs WHERE kind = ?'
        database.execute(query, [kind])
    return database, relbdd.read_graph(edges, directed=True, nodes=nodes)


def against_duckdb(case: Case, folder: Path, runs: int) -> tuple[float, float, float]:
    """The median times of DuckDB and of relbdd, and the time of relbdd's first run."""

    def values(flag: str) -> list[str]:
        return [case.flags[at + 1] for at, own in enumerate(case.flags) if own == flag]

    database, target = loaded(case.graphs[1], str(folder / values("--nodes")[0]))
    pattern = relbdd.read_graph(case.graphs[0], directed=True)
    options = {
        "injective": "--no-injective" not in case.flags,
        "absent": [tuple(pair.split(",")) for pair in values("--absent")],
    }
    query = join(pattern, **options)
    ours = partial(
        relbdd.count, pattern, target, node_label="kind", edge_label="kind", threads=1, **options
    )
    first = clocked(ours).seconds
    calls = {"DuckDB": lambda: database.execute(query).fetchall()[0][0], "relbdd": ours}
    turns = {name: partial(clocked, call, time.process_time) for name, call in calls.items()}
    outcomes = in_turns(turns, runs, math.inf)
    for name, outcome in outcomes.items():
        if outcome.answer != (case.answer or outcomes["DuckDB"].answer):
            raise click.ClickException(f"{case.name}: {name} gives {outcome.answer}.")
    return outcomes["DuckDB"].seconds, outcomes["relbdd"].seconds, first


@click.command(context_settings={"show_default": True})
@click.argument("suite", type=click.Path(path_type=Path), default=DATA / "typed.tsv")
@click.option("--runs", default=3, help="Of each side; the median counts.")
@click.option("--only", default="", help="A regular expression that selects cases by name.")
def main(suite: Path, runs: int, only: str) -> None:
    """DuckDB's time over relbdd's, with the data loaded and indexed on both sides.

    relbdd indexes the labels of a graph when a query first needs them, so that run is shown apart.
    """
    ratios = []
    for case in read_suite(suite, only):
        theirs, ours, first = against_duckdb(case, suite.parent, runs)
        ratios.append(theirs / ours)
        name = Path(case.graphs[0]).stem
        print(
            f"{name:20}{theirs:8.4f} s / {ours:.4f} s = {ratios[-1]:6.1f}; first run {first:.4f} s"
        )
    print(f"geometric mean {geometric_mean(ratios):.2f}, least {min(ratios):.2f}")


if __name__ == "__main__":
    main()
