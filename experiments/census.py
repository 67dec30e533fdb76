"""Orbit counts against ORCA, and censuses against igraph's `motifs_randesu`."""

from __future__ import annotations

import hashlib
import math
import re
import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from pathlib import Path

import click
import igraph
import numpy as np
from numpy.typing import ArrayLike

import relbdd
from experiments.cases import DATA
from experiments.measure import REPEATS, Outcome, in_fork, in_turns, timed
from relbdd.graphs.graph import inside, shown
from relbdd.graphs.numbered import NumberedGraph

QUICK_SECONDS = 0.5
"""Both sides run again only if neither needed longer than this."""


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


def _outcome(seconds: float, counts: ArrayLike) -> Outcome:
    """The answer is a digest, since there may be millions of counts."""
    return Outcome(hashlib.sha256(np.asarray(counts, np.int64).tobytes()).hexdigest(), seconds)


def _forked(work: Callable[[], Outcome], limit: float | None = None) -> Outcome:
    return in_fork(lambda: work, limit)


def our_orbits(graph: relbdd.Graph, size: int) -> Outcome:
    return _outcome(*timed(partial(relbdd.orbit_counts, graph, size, threads=1)))


def our_census(graph: relbdd.Graph, size: int) -> Outcome:
    """In the order of igraph's classes."""
    seconds, found = timed(partial(relbdd.census, graph, size, threads=1))
    classes = ((igraph.Graph(g.edges, directed=g.directed).isoclass(), n) for g, n in found)
    return _outcome(seconds, [copies for _, copies in sorted(classes)])


def igraph_census(graph: relbdd.Graph, size: int) -> Outcome:
    theirs = igraph.Graph(len(graph.nodes), graph.edges, directed=graph.directed)
    seconds, found = timed(partial(theirs.motifs_randesu, size))
    return _outcome(seconds, [int(copies) for copies in found if not math.isnan(copies)])


def orca_orbits(graph: relbdd.Graph, size: int, limit: float) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        given, written = Path(folder, "graph"), Path(folder, "orbits")
        ends = inside(graph).ends
        np.savetxt(given, ends, "%d", header=f"{len(graph.nodes)} {len(ends)}", comments="")
        line = ["orca", "node", str(size), str(given), str(written)]
        try:
            printed = subprocess.check_output(line, text=True, timeout=limit)
        except subprocess.TimeoutExpired:
            return Outcome(failure="timeout")
        seconds = float(re.findall(r"total: ([\d.]+)", printed)[-1])
        return _outcome(seconds, np.loadtxt(written, np.int64))


def compared(
    own: Callable[[], Outcome], other: Callable[[], Outcome], runs: int
) -> tuple[float, float | None]:
    """The median time of each; the peer's is None if it did not finish."""
    ours, theirs = in_turns({"relbdd": own, "peer": other}, runs, QUICK_SECONDS).values()
    if ours.failure or theirs.failure not in (None, "timeout"):
        raise click.ClickException(ours.failure or f"The peer failed: {theirs.failure}")
    if theirs.answer not in (None, ours.answer):
        raise click.ClickException("The answers differ.")
    return ours.seconds, theirs.seconds


@click.command()
@click.argument("files", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--peer", "peers", multiple=True, type=click.Choice(["orca", "igraph"]))
@click.option("--size", "sizes", multiple=True, type=click.IntRange(3, 5))
@click.option("--limit", default=60.0, show_default=True, help="Seconds for one run of a peer.")
@click.option("--runs", default=REPEATS, show_default=True)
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
    import_module("relbdd.motifs.algebra")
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
                other = partial(_forked, partial(igraph_census, graph, size), limit)
            ours, theirs = compared(partial(_forked, own), other, runs)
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
