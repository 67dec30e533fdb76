"""Weighted totals on one thread: against DuckDB's self-join, and against relbdd's own count."""

from __future__ import annotations

import csv
import time
from collections.abc import Callable, Iterator
from copy import copy
from functools import partial
from itertools import combinations
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import click
import numpy as np

import relbdd
from relbdd.graphs.attributes import Columns
from relbdd.graphs.columns import Numbers
from relbdd.graphs.graph import inside, shown
from relbdd.graphs.numbered import NumberedGraph


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def _timed(call: Callable[[], Any], runs: int) -> tuple[float, Any]:
    """The least processor time of a call, and its value."""
    times = []
    for _ in range(runs):
        start = time.process_time()
        value = call()
        times.append(time.process_time() - start)
    return min(times), value


def _total(pattern: Any, target: relbdd.Graph, weight: str | None) -> Any:
    """The copy of the target remembers nothing from earlier runs."""
    return relbdd.solutions(pattern, copy(target), threads=1).total(edge_weight=weight)


def self_join(pattern: str) -> str:
    """The total as SQL, over a table `arcs` that has each edge both ways."""
    images: dict[str, str] = {}
    conditions, edges = [], [edge.split("-") for edge in pattern.split(",")]
    for number, ends in enumerate(edges):
        for node, column in zip(ends, (f"e{number}.source", f"e{number}.target"), strict=True):
            if images.setdefault(node, column) != column:
                conditions.append(f"{images[node]} = {column}")
    apart = (pair for pair in combinations(images, 2) if set(pair) not in map(set, edges))
    conditions += [f"{images[u]} <> {images[w]}" for u, w in apart]
    names = [f"e{number}" for number in range(len(edges))]
    return (
        f"SELECT sum({' * '.join(f'{name}.w' for name in names)})"
        f" FROM {', '.join(f'arcs {name}' for name in names)} WHERE {' AND '.join(conditions)}"
    )


def against_duckdb(data: Path, runs: int) -> Iterator[tuple[str, float, float]]:
    """Each row of totals.tsv, with DuckDB's time and relbdd's."""
    import duckdb

    for row in _rows(data / "totals.tsv"):
        path = str(data / row["target"])
        with duckdb.connect(config={"threads": 1}) as database:
            database.execute("CREATE TABLE edges AS FROM read_csv(?)", [path])
            database.execute(
                "CREATE TABLE arcs AS FROM edges UNION ALL SELECT target, source, w FROM edges"
            )
            query = self_join(row["pattern"])
            theirs, found = _timed(lambda: database.execute(query).fetchall()[0][0], 1)  # noqa: B023
        ours, total = _timed(partial(_total, row["pattern"], relbdd.read_graph(path), "w"), runs)
        if not total == found == int(row["total"]):
            raise click.ClickException(f"{row['pattern']}: {total}, {found} and {row['total']}")
        yield row["pattern"], theirs, ours


def against_counts(data: Path, runs: int, only: str) -> Iterator[tuple[str, float, float]]:
    """The rows of motifs.tsv, with the times of a total of floats and of the count."""
    for row in _rows(data / "motifs.tsv"):
        if only not in row["target"]:
            continue
        pattern, plain = (relbdd.read_graph(data / row[role]) for role in ("pattern", "target"))
        graph = inside(plain)
        ends = graph.ends[graph.distinct_edges]
        weights = Numbers(np.random.default_rng(0).random(len(ends)))
        target = shown(
            NumberedGraph(
                graph.nodes, ends, directed=graph.directed, edge_data=Columns({"w": weights})
            )
        )
        counting, count = _timed(partial(_total, pattern, target, None), runs)
        if row["answer"] not in ("?", str(count)):
            raise click.ClickException(f"{row['pattern']} in {row['target']}: {count}")
        name = f"{Path(row['pattern']).stem} in {Path(row['target']).stem}"
        yield name, _timed(partial(_total, pattern, target, "w"), runs)[0], counting


@click.command(context_settings={"show_default": True})
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("against", type=click.Choice(["duckdb", "counts"]))
@click.option("--runs", default=3, help="Of relbdd's calls; the quickest counts.")
@click.option(
    "--only", default="", help="Take just the rows of motifs.tsv whose target has this word."
)
def main(data: Path, against: str, runs: int, only: str) -> None:
    """DuckDB's time over that of a total, or the time of a total over that of the count."""
    _total("cycle:4", relbdd.read_graph("grid:30x30"), None)  # Pays for the imports.
    ratios = []
    rows = against_duckdb(data, runs) if against == "duckdb" else against_counts(data, runs, only)
    for name, above, below in rows:
        ratios.append(above / below)
        print(f"{name}: {above:.4f} s / {below:.4f} s = {ratios[-1]:.2f}", flush=True)
    print(f"geometric mean {geometric_mean(ratios):.2f}, {min(ratios):.2f} to {max(ratios):.2f}")


if __name__ == "__main__":
    main()
