"""Isomorphisms and automorphism groups, against bliss (in igraph) and nauty (in pynauty)."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from itertools import combinations
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

import relbdd
from experiments.cases import Case
from experiments.measure import REPEAT_WITHIN_SECONDS, REPEATS, Outcome
from experiments.results import Result
from relbdd.graphs.graph import shown
from relbdd.graphs.numbered import NumberedGraph

PEERS = {"bliss": "igraph", "nauty": "pynauty"}


def is_installed(peer: str) -> bool:
    return find_spec(PEERS[peer]) is not None


def _timed(solve: Callable[..., bool | int], *graphs: Any) -> Outcome:
    times: list[float] = []
    while len(times) < REPEATS and sum(times) < REPEAT_WITHIN_SECONDS:
        start = time.perf_counter()
        answer = solve(*graphs)
        times.append(time.perf_counter() - start)
    text = ("yes" if answer else "no") if isinstance(answer, bool) else str(answer)
    return Outcome(text, min(times))


def _edges(graph: relbdd.Graph) -> np.ndarray:
    tails, heads = graph._inside.neighbours.tails(), graph._inside.neighbours.heads
    return np.stack([tails, heads], axis=1)[tails < heads]


def _load(solver: str, graph: relbdd.Graph) -> Any:
    if solver == "bliss":
        return import_module("igraph").Graph(len(graph.nodes), _edges(graph))
    if solver == "nauty":
        offsets, heads, _ = graph._inside.neighbours
        lists = dict(enumerate(row.tolist() for row in np.split(heads, offsets[1:-1])))
        return import_module("pynauty").Graph(len(lists), adjacency_dict=lists)
    _edges(graph)  # Has it make its neighbour lists, as the peers do when they load a graph.
    return graph


def _nauty_isomorphic(g: Any, h: Any) -> bool:
    """pynauty.isomorphic would also sort both degree sequences in Python."""
    certificate = import_module("pynauty").certificate
    return certificate(g) == certificate(h)


_ISOMORPHIC = {
    "relbdd": lambda g, h: relbdd.find_isomorphism(g, h, threads=1) is not None,
    "bliss": lambda g, h: g.isomorphic_bliss(h),
    "nauty": _nauty_isomorphic,
}
_ORDER = {
    "relbdd": lambda g: relbdd.automorphisms(g, threads=1).order,
    "bliss": lambda g: g.count_automorphisms(),
}


def _race(
    name: str, expected: str | None, graphs: Sequence[relbdd.Graph], peers: Sequence[str]
) -> Result:
    """Of one graph it asks the order of the group; of two, whether they are isomorphic."""
    solvers = _ORDER if len(graphs) == 1 else _ISOMORPHIC
    outcomes = {
        solver: _timed(solvers[solver], *map(partial(_load, solver), graphs))
        for solver in ["relbdd", *peers]
    }
    return Result.checked(name, expected, outcomes.pop("relbdd"), outcomes)


def run_case(case: Case, peers: Sequence[str], limit: float) -> Result:
    """There is no time limit, since the peers cannot be stopped."""
    return _race(case.name, case.answer, [*map(relbdd.read_graph, case.graphs)], peers)


def pairs_within(path: Path, peers: Sequence[str]) -> Iterator[Result]:
    """Each pair in a graph6 file of graphs that all differ."""
    graphs = [relbdd.to_graph(nx.from_graph6_bytes(line)) for line in path.read_bytes().split()]
    for (i, g), (j, h) in combinations(enumerate(graphs), 2):
        yield _race(f"{path.stem}, graphs {i} and {j}", "no", [g, h], peers)


def shuffled_pair(size: int, density: float, peers: Sequence[str]) -> Result:
    rng = np.random.default_rng(size)
    later = [u + 1 + np.flatnonzero(rng.random(size - u - 1) < density) for u in range(size)]
    tails = np.repeat(np.arange(size), [len(row) for row in later])
    ends = np.stack([tails, np.concatenate(later)], axis=1)
    graphs = [
        shown(NumberedGraph(range(size), edges, directed=False))
        for edges in (ends, rng.permutation(size)[ends])
    ]
    return _race(f"{size} vertices, density {density:.0%}", "yes", graphs, peers)
