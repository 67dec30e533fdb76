"""The z-scores of `significance` against those from igraph's census and rewiring."""

from __future__ import annotations

import random
import time
from pathlib import Path

import click
import igraph
import numpy as np

import relbdd
from experiments.cases import DATA

TRIES_PER_EDGE = 10
"""The least that relbdd makes."""
MOST_ERRORS = 4
"""Two z-scores agree if they are within this many standard errors of their difference."""


def igraph_censuses(graph: igraph.Graph, size: int, shuffles: int) -> np.ndarray:
    """A row for the graph and then one for each shuffle, with a column for each isoclass."""
    rows = [graph.motifs_randesu(size)]
    for _ in range(shuffles):
        shuffled = graph.copy()
        shuffled.rewire(TRIES_PER_EDGE * graph.ecount())
        rows.append(shuffled.motifs_randesu(size))
    return np.array(rows)


def standard_error(z: float, counts: np.ndarray) -> float:
    """Of one z-score, by the delta method, which allows for the skew of a rare graph's counts."""
    scaled = (counts - counts.mean()) / counts.std()
    return float(np.std(scaled + z * scaled**2 / 2) / np.sqrt(len(counts)))


@click.command()
@click.argument("file", required=False, type=click.Path(exists=True, path_type=Path))
@click.option("--size", default=3, show_default=True, type=click.IntRange(3, 4))
@click.option("--shuffles", default=1000, show_default=True)
@click.option("--seed", default=0, show_default=True)
def main(file: Path | None, size: int, shuffles: int, seed: int) -> None:
    """Print both z-scores and the CPU times on one thread, for FILE or else C. elegans.

    Both sides get the graph without loops and repeats, and keep the degrees but not mutual arcs.
    """
    graph = relbdd.read_graph(file or DATA / "networks" / "celegansneural.gml")
    number = {node: vertex for vertex, node in enumerate(graph.nodes)}
    edges = [(number[u], number[w]) for u, w in graph.edges]
    peer = igraph.Graph(len(number), edges, directed=graph.directed).simplify()
    random.seed(seed)  # igraph draws from Python's generator.
    significance = relbdd.significance
    start = time.process_time()
    scores = significance(graph, size, shuffles, seed, threads=1)
    middle = time.process_time()
    censuses = igraph_censuses(peer, size, shuffles)
    ours, theirs = middle - start, time.process_time() - middle
    apart = []
    print(f"{'':28}{'copies':>9}{'relbdd':>9}{'igraph':>9}  standard errors apart")
    for score in scores:
        column = censuses[:, igraph.Graph(score.graph.edges, directed=graph.directed).isoclass()]
        copies, counts = column[0], column[1:]
        if copies != score.copies:
            raise click.ClickException(f"The copies of {score.name} differ.")
        if score.sd and counts.std():
            z = (copies - counts.mean()) / counts.std(ddof=1)
            apart.append(abs(score.z - z) / (2**0.5 * standard_error(z, counts)))
            print(f"{score.name:28}{score.copies:9}{score.z:9.2f}{z:9.2f}  {apart[-1]:.1f}")
    print(f"relbdd {ours:.2f} s, igraph {theirs:.2f} s, ratio {theirs / ours:.1f}")
    if max(apart, default=0) > MOST_ERRORS:
        raise click.ClickException("The z-scores differ by more than sampling explains.")


if __name__ == "__main__":
    main()
