"""`clique_counts` against PivotScale, and the census of five nodes against ESCAPE."""

from __future__ import annotations

import os
import re
import shutil
import statistics
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from random import Random
from typing import NamedTuple

import click
import networkx as nx
import numpy as np

import relbdd
from experiments.cases import DATA
from experiments.census import compared, graph_of
from experiments.measure import Outcome, in_fork, timed
from relbdd.graphs.graph import inside
from relbdd.motifs.shapes import all_copies

CONNECTED_GRAPHS = 21
"""Of five nodes. ESCAPE writes their counts last."""


def networks(seed: int) -> Iterator[tuple[str, relbdd.Graph]]:
    for path in sorted(DATA.glob("networks/*.lad")):
        graph = inside(relbdd.read_graph(path))
        yield path.stem, renumbered(len(graph.nodes), graph.ends, seed)


def generated(seed: int) -> Iterator[tuple[str, relbdd.Graph]]:
    """Graphs that are sparse and large, dense and small, or have hubs."""
    rng = np.random.default_rng(seed)
    yield "sparse", renumbered(200_000, rng.integers(200_000, size=(800_000, 2)), seed)
    to_hubs = np.stack([rng.integers(3, size=30_000), rng.integers(30_000, size=30_000)], axis=1)
    ends = np.concatenate([to_hubs, rng.integers(30_000, size=(90_000, 2))])
    yield "three hubs", renumbered(30_000, ends, seed)
    for name, graph in {
        "grid": nx.grid_2d_graph(300, 300),
        "dense": nx.gnp_random_graph(150, 0.5, Random(seed)),
        "very dense": nx.gnp_random_graph(70, 0.85, Random(seed)),
        "bipartite": nx.bipartite.random_graph(200, 300, 0.3, Random(seed)),
        "power law": nx.powerlaw_cluster_graph(30_000, 6, 0.5, Random(seed)),
    }.items():
        ends = np.array(nx.convert_node_labels_to_integers(graph).edges)
        yield name, renumbered(len(graph), ends, seed)


def renumbered(size: int, ends: np.ndarray, seed: int) -> relbdd.Graph:
    """Without nodes that have no edge, which a list of edges cannot tell a peer about."""
    ends = np.random.default_rng(seed).permutation(size)[ends] if seed else ends
    nodes, places = np.unique(ends[ends[:, 0] != ends[:, 1]], return_inverse=True)
    return graph_of(len(nodes), places.reshape(-1, 2), False)


def our_cliques(graph: relbdd.Graph) -> Outcome:
    seconds, counts = timed(partial(relbdd.clique_counts, graph, threads=1))
    return Outcome(str(counts[1:]), seconds) if counts else Outcome(failure="timeout")


def pivotscale(graph: relbdd.Graph, limit: float) -> Outcome:
    """Its own timer covers ordering and counting. It reads the time on the wall."""
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(given := Path(folder, "graph.el"), inside(graph).ends, "%d")
        line = ["pivotscale-sweep", "-s", "-m", "-f", str(given)]
        one_thread = os.environ | {"OMP_NUM_THREADS": "1"}
        try:
            printed = subprocess.check_output(line, text=True, timeout=limit, env=one_thread)
        except subprocess.TimeoutExpired:
            return Outcome(failure="timeout")
    counts = [int(count) for count in re.findall(r"^ *\d+ +(\d+)$", printed, re.MULTILINE)]
    return Outcome(str(counts), float(re.findall(r"Total Time: *([\d.]+)", printed)[0]))


def our_census(graph: relbdd.Graph) -> Outcome:
    seconds, found = timed(partial(relbdd.census, graph, 5, threads=1))
    if found is None:
        return Outcome(failure="timeout")
    return _rounded(all_copies(5, False, [copies for _, copies in found]), seconds)


def escape(graph: relbdd.Graph, limit: float) -> Outcome:
    """It has no timer. This is its CPU time after it says that it has built its neighbour lists."""
    ends = inside(graph).ends
    with tempfile.TemporaryDirectory() as folder:
        header = f"{len(graph.nodes)} {len(ends)}"
        np.savetxt(Path(folder, "graph"), ends, "%d", header=header, comments="")
        line = ["stdbuf", "-oL", "count_five", "graph"]
        with subprocess.Popen(line, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
            assert process.stdout is not None
            (alarm := threading.Timer(limit, process.kill)).start()
            loading = 0.0
            for printed in process.stdout:
                if printed.startswith("Relabeling"):
                    loading = _cpu_seconds(process.pid)
            alarm.cancel()
            seconds = _cpu_seconds(process.pid) - loading
        if process.returncode:
            return Outcome(failure="timeout" if process.returncode == -9 else "ESCAPE crashed")
        return _rounded(np.loadtxt(Path(folder, "out.txt"))[-CONNECTED_GRAPHS:].tolist(), seconds)


def _cpu_seconds(process: int) -> float:
    return int(Path(f"/proc/{process}/schedstat").read_text().split()[0]) / 1e9


def _rounded(copies: list[int] | list[float], seconds: float) -> Outcome:
    """ESCAPE counts in floating point, and has another order for the graphs."""
    return Outcome(" ".join(f"{count:.12g}" for count in sorted(copies)), seconds)


class Contest(NamedTuple):
    program: str
    ours: Callable[[relbdd.Graph], Outcome]
    theirs: Callable[[relbdd.Graph, float], Outcome]


CONTESTS = {
    "cliques": Contest("pivotscale-sweep", our_cliques, pivotscale),
    "five": Contest("count_five", our_census, escape),
}


@click.command()
@click.argument("work", type=click.Choice(list(CONTESTS)))
@click.option("--generated", "is_generated", is_flag=True, help="Use random graphs, not networks.")
@click.option("--limit", default=30.0, show_default=True, help="Seconds for one run.")
@click.option("--runs", default=3, show_default=True)
@click.option("--seed", default=0, help="If not 0, also shuffle the numbers of the nodes.")
def main(work: str, is_generated: bool, limit: float, runs: int, seed: int) -> None:
    """Print times on one thread, without reading files, and check that the answers agree.

    Each run of relbdd is the first call in a fork, so that nothing is cached but the imports.
    """
    program, our_run, their_run = CONTESTS[work]
    if not shutil.which(program):
        print(f"{program} is missing from PATH, so there is nothing to compare with.")
        return
    _ = relbdd.census, relbdd.clique_counts
    ratios = []
    for name, graph in generated(seed) if is_generated else networks(seed):
        own = partial(in_fork, partial(partial, our_run, graph), limit)
        ours, theirs = compared(own, partial(their_run, graph, limit), runs)
        outcome = f"over {limit:g} s"
        if theirs:
            ratios.append(theirs / ours)
            outcome = f"{theirs:.4f} s, ratio {theirs / ours:.1f}"
        print(f"{name:12} relbdd {ours:.4f} s, {program} {outcome}", flush=True)
    if ratios:
        mean = statistics.geometric_mean(ratios)
        print(f"Ratio {mean:.1f} in the geometric mean, and at least {min(ratios):.1f}")


if __name__ == "__main__":
    main()
