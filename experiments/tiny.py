"""Tiny problems, whose time is the fixed cost of a call.

As a script it times one call for each line of its input. It imports nothing from `experiments`,
so that the Python of another release can run it.
"""

from __future__ import annotations

import random
import sys
import time
import timeit
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import networkx as nx

import relbdd

_CALLS = 40  # In one run: enough for the clock, and few enough for rivals to take turns often.


class Tiny(NamedTuple):
    pattern: nx.Graph[int]
    target: nx.Graph[int]
    options: dict[str, Any]


def molecule() -> nx.Graph[int]:
    """30 atoms of degree at most 4: a steroid's four fused rings, side chains and a phenyl ring."""
    graph: nx.Graph[int] = nx.empty_graph(30)
    rings = [0, 1, 2, 3, 4, 9], [4, 5, 6, 7, 8, 9], [7, 8, 10, 11, 12, 13], [12, 13, 14, 15, 16]
    for ring in (*rings, range(24, 30)):
        nx.add_cycle(graph, ring)
    for chain in ([12, 17], [9, 18], [2, 19], [16, 20, 21, 22, 24], [20, 23]):
        nx.add_path(graph, chain)
    return graph


def planted(seed: int, *, directed: bool = False, **options: Any) -> Tiny:
    """A random target of 30 nodes and 50 edges, and 6 connected nodes of it in another order."""
    rng = random.Random(seed)
    target = nx.gnm_random_graph(30, 50, seed, directed)
    for _, data in target.nodes.data():
        data["element"] = rng.choice("CCCNO")
    for _, _, data in target.edges.data():
        data["bond"] = rng.choice([1, 1, 2])
    joined = target.to_undirected()
    kept = [rng.choice(sorted(max(nx.connected_components(joined), key=len)))]
    while len(kept) < 6:
        kept.append(rng.choice(sorted(nx.node_boundary(joined, kept))))
    rng.shuffle(kept)
    pattern = type(target)()
    pattern.add_nodes_from((v, target.nodes[v]) for v in kept)
    pattern.add_edges_from(target.subgraph(kept).edges.data())
    return Tiny(pattern, target, options)


def cases(seed: int) -> dict[str, Tiny]:
    return {
        "6-cycle in a molecule": Tiny(nx.cycle_graph(6), molecule(), {}),
        "plain": planted(seed),
        "induced": planted(seed + 1, induced=True),
        "directed": planted(seed + 2, directed=True),
        "node labels": planted(seed + 3, node_label="element"),
        "edge labels": planted(seed + 4, edge_label="bond"),
        "both labels": planted(seed + 5, node_label="element", edge_label="bond"),
    }


def seconds_per_call(work: Callable[[], object]) -> float:
    return timeit.timeit(work, timer=time.process_time, number=_CALLS) / _CALLS


def main(seed: int) -> None:
    calls = {
        f"{query} {name}": partial(
            getattr(relbdd, query), *map(relbdd.Graph.from_networkx, graphs), **options
        )
        for name, (*graphs, options) in cases(seed).items()
        for query in ("find", "count")
    }
    for line in sys.stdin:
        call = calls[line.strip()]
        answer = call()
        print(seconds_per_call(call), answer if isinstance(answer, int) else bool(answer))


if __name__ == "__main__":
    main(int(sys.argv[1]))
