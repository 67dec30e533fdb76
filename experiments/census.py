"""Orbit counts against ORCA, and censuses against igraph's `motifs_randesu`."""

from __future__ import annotations

import math
import re
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import click
import igraph
import numpy as np

import relbdd
from experiments.cases import DATA
from relbdd.crosscheck.processes import in_own_process
from relbdd.graphs.graph import inside, shown
from relbdd.graphs.numbered import NumberedGraph

REPEAT_WITHIN_SECONDS = 3
"""Both sides run again only while their runs have taken less than this in all."""

Timed = tuple[Any, float]


def graph_of(size: int, ends: np.ndarray, directed: bool) -> relbdd.Graph:
    """Without loops and repeats, which ORCA refuses."""
    ends = ends[ends[:, 0] != ends[:, 1]]
    rows = NumberedGraph(range(size), ends, directed=directed).distinct_edges
    return shown(NumberedGraph(range(size), ends[rows], directed=directed))


def targets(paths: list[Path], sparse: int, seed: int) -> Iterator[tuple[str, relbdd.Graph]]:
    """Each file, shuffled given a seed, and if undirected also oriented; and random graphs."""
    rng = np.random.default_rng(seed)
    for path in paths:
        graph = inside(relbdd.read_graph(path))
        size, ends = len(graph.nodes), graph.ends[graph.distinct_edges]
        ends = rng.permutation(size)[rng.permutation(ends)] if seed else ends
        yield path.stem, graph_of(size, ends, graph.directed)
        if not graph.directed:
            yield f"{path.stem}, oriented", graph_of(size, rng.permuted(ends, axis=1), True)
    for size, edges, directed in (
        (100, 1500, True),
        (2000, 20_000, True),
        (sparse, 5 * sparse, False),
    ):
        if size:
            ends = rng.integers(size, size=(edges, 2))
            yield f"random {size}" + ", directed" * directed, graph_of(size, ends, directed)


def timed(work: Callable[[], Any]) -> Timed:
    start = time.process_time()
    return work(), time.process_time() - start


def in_fork(work: Callable[[], Timed], limit: float | None = None) -> Timed:
    return in_own_process(lambda: work, limit)


def our_orbits(graph: relbdd.Graph, size: int) -> Timed:
    return timed(partial(relbdd.orbit_counts, graph, size, threads=1))


def our_census(graph: relbdd.Graph, size: int) -> Timed:
    """In the order of igraph's classes."""
    found, seconds = timed(partial(relbdd.census, graph, size, threads=1))
    classes = ((igraph.Graph(g.edges, directed=g.directed).isoclass(), n) for g, n in found)
    return [copies for _, copies in sorted(classes)], seconds


def igraph_census(graph: relbdd.Graph, size: int) -> Timed:
    theirs = igraph.Graph(len(graph.nodes), graph.edges, directed=graph.directed)
    found, seconds = timed(partial(theirs.motifs_randesu, size))
    return [int(copies) for copies in found if not math.isnan(copies)], seconds


def orca_orbits(graph: relbdd.Graph, size: int, limit: float) -> Timed:
    with tempfile.TemporaryDirectory() as folder:
        given, written = Path(folder, "graph"), Path(folder, "orbits")
        ends = inside(graph).ends
        np.savetxt(given, ends, "%d", header=f"{len(graph.nodes)} {len(ends)}", comments="")
        line = ["orca", "node", str(size), str(given), str(written)]
        printed = subprocess.check_output(line, text=True, timeout=limit)
        return np.loadtxt(written, np.int64), float(re.findall(r"total: ([\d.]+)", printed)[-1])


def compared(
    ours: Callable[[], Timed], theirs: Callable[[], Timed], runs: int
) -> tuple[float, float | None]:
    """The least time of each; the peer's is None if it did not finish."""
    times: list[tuple[float, float]] = []
    while len(times) < runs and sum(map(sum, times)) < REPEAT_WITHIN_SECONDS:
        answer, seconds = ours()
        try:
            other, peer_seconds = theirs()
        except (relbdd.TimeLimitExceeded, subprocess.TimeoutExpired):
            return seconds, None
        if not np.array_equal(answer, other):
            raise click.ClickException("The answers differ.")
        times.append((seconds, peer_seconds))
    return min(own for own, _ in times), min(peer for _, peer in times)


@click.command()
@click.argument("files", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--peer", "peers", multiple=True, type=click.Choice(["orca", "igraph"]))
@click.option("--size", "sizes", multiple=True, type=click.IntRange(3, 5))
@click.option("--limit", default=60.0, show_default=True, help="Seconds for one run of a peer.")
@click.option("--runs", default=5, show_default=True)
@click.option("--sparse", default=0, help="Add a random graph of this many vertices.")
@click.option("--seed", default=0, help="If not 0, shuffle the files' vertices and edges.")
def main(
    files: tuple[Path, ...],
    peers: tuple[str, ...],
    sizes: tuple[int, ...],
    limit: float,
    runs: int,
    sparse: int,
    seed: int,
) -> None:
    """Print CPU times on one thread, for FILES or else the reference networks.

    Each run is the first call in a fork, so that nothing is cached but the imports.
    """
    peers = peers or ("orca", "igraph")
    if "orca" in peers and not shutil.which("orca"):
        print("orca is missing from PATH, so orbit counts are left out.")
        peers = tuple(peer for peer in peers if peer != "orca")
    _ = relbdd.census, relbdd.orbit_counts
    ratios: dict[tuple[str, int], list[float]] = {}
    for name, graph in targets(list(files) or sorted(DATA.glob("networks/*")), sparse, seed):
        known = {
            "orca": () if graph.directed else (4, 5),
            "igraph": (3, 4, 5)[: 3 - graph.directed],
        }
        for peer, size in ((p, k) for p in peers for k in known[p] if k in (sizes or [k])):
            own = partial(our_orbits if peer == "orca" else our_census, graph, size)
            if peer == "orca":
                other = partial(orca_orbits, graph, size, limit)
            else:
                other = partial(in_fork, partial(igraph_census, graph, size), limit)
            ours, theirs = compared(partial(in_fork, own), other, runs)
            outcome = f"over {limit:g} s" if theirs is None else f"{theirs:.4f} s"
            if theirs:
                ratios.setdefault((peer, size), []).append(theirs / ours)
                outcome += f", ratio {theirs / ours:.1f}"
            print(f"{name:24} size {size}: relbdd {ours:.4f} s, {peer} {outcome}", flush=True)
    for (peer, size), own in sorted(ratios.items()):
        mean = statistics.geometric_mean(own)
        print(f"{peer}, size {size}: ratio {mean:.1f} in the mean, at least {min(own):.1f}")


if __name__ == "__main__":
    main()
