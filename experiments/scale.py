"""The two ends of the scale: a tiny problem against NetworkX, and huge sparse targets."""

from __future__ import annotations

import sys
import time
import timeit
from collections.abc import Callable
from functools import partial

import click
import networkx as nx
import numpy as np
from networkx.algorithms.isomorphism import GraphMatcher

import relbdd
from experiments.measure import Outcome, in_turns, warm_up
from relbdd.crosscheck.processes import in_own_process, measured
from relbdd.graphs.graph import shown
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime.plain_text import aligned


def molecule() -> nx.Graph[int]:
    """30 atoms of degree at most 4: a steroid's four fused rings, side chains and a phenyl ring."""
    graph: nx.Graph[int] = nx.empty_graph(30)
    rings = [0, 1, 2, 3, 4, 9], [4, 5, 6, 7, 8, 9], [7, 8, 10, 11, 12, 13], [12, 13, 14, 15, 16]
    for ring in (*rings, range(24, 30)):
        nx.add_cycle(graph, ring)
    for chain in ([12, 17], [9, 18], [2, 19], [16, 20, 21, 22, 24], [20, 23]):
        nx.add_path(graph, chain)
    return graph


def _microseconds(ours: Callable[[], object], theirs: Callable[[], object]) -> list[float]:
    def run(work: Callable[[], object]) -> Outcome:
        return Outcome(seconds=timeit.timeit(work, timer=time.process_time, number=20) / 20)

    outcomes = in_turns({"relbdd": partial(run, ours), "networkx": partial(run, theirs)}, 15, 1)
    return [1e6 * outcome.seconds for outcome in outcomes.values()]


def tiny() -> None:
    pattern, target = nx.cycle_graph(6), molecule()

    def theirs() -> object:
        return GraphMatcher(target, pattern).subgraph_monomorphisms_iter()

    contests = {
        "count": (lambda: relbdd.count(pattern, target), lambda: sum(1 for _ in theirs())),
        "find": (lambda: relbdd.find(pattern, target), lambda: next(theirs())),
    }
    if len({work() for work in contests["count"]}) > 1:
        sys.exit("WRONG: the counts differ.")
    mapping = relbdd.find(pattern, target)
    if not _embeds(mapping, pattern, target.has_edge):
        sys.exit(f"WRONG: {mapping} is no 6-cycle.")
    rows = [["6-cycle in a molecule", "relbdd us", "NetworkX us", "ratio"]]
    for name, works in contests.items():
        our_time, their_time = _microseconds(*works)
        rows.append([name, f"{our_time:.0f}", f"{their_time:.0f}", f"{their_time / our_time:.2f}"])
    print(*aligned(rows), sep="\n", flush=True)


def _embeds(
    mapping: dict[int, int] | None, pattern: nx.Graph[int], joined: Callable[[int, int], bool]
) -> bool:
    injective = mapping is not None and len({*mapping.values()}) == len(pattern)
    return injective and all(joined(mapping[u], mapping[w]) for u, w in pattern.edges)


def sparse_edges(size: int) -> np.ndarray:
    """Random edges between even and odd vertices, of mean degree 6, and a triangle at the end."""
    ends = 2 * np.random.default_rng(0).integers((size - 3) // 2, size=(3 * size, 2)) + [0, 1]
    return np.vstack([ends, size - np.array([[1, 2], [2, 3], [3, 1]])]).astype(np.int32)


def huge(sizes: tuple[int, ...]) -> None:
    triangle = nx.cycle_graph(3)
    rows = [["triangle in", "edges", "seconds", "peak MB", "bytes a vertex"]]
    for size in sizes:
        ends = sparse_edges(size)
        target = shown(NumberedGraph(range(size), ends, directed=False))
        work = partial(measured, partial(relbdd.find, triangle, target, threads=1))
        mapping, seconds, peak = in_own_process(lambda work=work: work)
        if not _embeds(mapping, triangle, lambda u, v, size=size: min(u, v) >= size - 3):
            sys.exit(f"WRONG: {mapping} is not the triangle.")
        memory = ["-", "-"] if peak is None else [f"{peak / 1e6:.1f}", f"{peak / size:.0f}"]
        rows.append([f"{size:,}", f"{len(ends):,}", f"{seconds:.3f}", *memory])
    print(*aligned(rows), sep="\n")


MOTIFS = {
    "path": "path:4",
    "claw": "star:4",
    "paw": "a-b,b-c,c-a,c-d",
    "cycle": "cycle:4",
    "diamond": "a-b,b-c,c-a,c-d,d-a",
    "clique": "clique:4",
}


def network_edges(size: int) -> np.ndarray:
    """Ten edges a vertex: half between near numbers, which makes triangles, half towards hubs."""
    rng = np.random.default_rng(0)
    tails = np.repeat(np.arange(size), 5)
    near = (tails + rng.integers(1, 30, len(tails))) % size
    hubs = (size * rng.random(len(tails)) ** 2).astype(int)
    ends = np.column_stack([np.tile(tails, 2), np.concatenate([near, hubs])])
    return rng.permutation(size)[ends[ends[:, 0] != ends[:, 1]]].astype(np.int32)


def motifs(sizes: tuple[int, ...]) -> None:
    rows = [["count of", "vertices", "seconds", "peak MB"]]
    for size in sizes:
        target = shown(NumberedGraph(range(size), network_edges(size), directed=False))
        for name, pattern in MOTIFS.items():
            work = partial(measured, partial(relbdd.count, pattern, target, threads=1))
            _, seconds, peak = in_own_process(lambda work=work: work)
            rows.append([name, f"{size:,}", f"{seconds:.3f}", f"{(peak or 0) / 1e6:.0f}"])
    print(*aligned(rows), sep="\n")


@click.command(context_settings={"show_default": True})
@click.option(
    "--size",
    "sizes",
    type=click.IntRange(min=5),
    multiple=True,
    default=(100_000, 1_000_000),
    help="The vertices of a sparse target. May be repeated.",
)
def main(sizes: tuple[int, ...]) -> None:
    """Measure the fixed cost of a call, and how time and memory grow with the target."""
    warm_up()
    tiny()
    print()
    huge(sizes)
    print()
    motifs(sizes)


if __name__ == "__main__":
    main()
