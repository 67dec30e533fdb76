"""Adapters for the matchers of NetworkX, igraph and rustworkx.

They run `GraphMatcher`; igraph's VF2, and its LAD, which counts by listing; and rustworkx's
`vf2_mapping` in its heuristic order. Labels, domains and parallel edges reach them as callbacks,
colours or domain lists, and Python callbacks slow them down.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from importlib import import_module
from typing import Any

from relbdd.crosscheck.instance import Edge, Instance, Numbered
from relbdd.crosscheck.solver import Answer, Solver, Work, can_import, cannot_express
from relbdd.model.labels import Match

_ON_NODES = ("node labels", "node_match", "node conditions", "domains")
_ON_EDGES = ("edge labels", "edge_match", "edge conditions", "parallel edges")


def _answer(instance: Instance, inverses: Iterable[Mapping[int, int]]) -> Answer:
    """The answer from a stream of mappings that lead from the target to the pattern."""
    if not instance.first:
        return Answer(sum(1 for _ in inverses))
    for inverse in inverses:
        return Answer.first([v for v, _ in sorted(inverse.items(), key=lambda pair: pair[1])])
    return Answer(0)


def _callbacks(instance: Instance, nodes: Match, edges: Match) -> list[Match | None]:
    """Each of the two callbacks only if it can say no, since they cost time."""
    return [
        nodes if instance.has(*_ON_NODES) else None,
        edges if instance.has(*_ON_EDGES) else None,
    ]


def _networkx(instance: Instance) -> Work:
    nx = import_module("networkx")

    def convert(graph: Numbered) -> Any:
        result = nx.DiGraph() if graph.directed else nx.Graph()
        result.add_nodes_from((v, {"item": v}) for v in range(len(graph)))
        result.add_edges_from((u, v, {"item": edge}) for (u, v), edge in graph.edges.items())
        return result

    graphs = convert(instance.target), convert(instance.pattern)
    kind = nx.isomorphism.DiGraphMatcher if instance.directed else nx.isomorphism.GraphMatcher

    matchers = _callbacks(
        instance,
        lambda theirs, ours: instance.node_fits(ours["item"], theirs["item"]),
        lambda theirs, ours: instance.edge_fits(ours["item"], theirs["item"]),
    )

    def work() -> Answer:
        matcher = kind(*graphs, *matchers)
        if instance.induced:
            return _answer(instance, matcher.subgraph_isomorphisms_iter())
        return _answer(instance, matcher.subgraph_monomorphisms_iter())

    return work


def _rustworkx(instance: Instance) -> Work:
    rx = import_module("rustworkx")

    def convert(graph: Numbered) -> Any:
        result = rx.PyDiGraph() if graph.directed else rx.PyGraph()
        result.add_nodes_from(range(len(graph)))
        result.add_edges_from([(u, v, (graph, edge)) for (u, v), edge in graph.edges.items()])
        return result

    graphs = convert(instance.target), convert(instance.pattern)

    def edges_fit(one: tuple[Numbered, Edge], other: tuple[Numbered, Edge]) -> bool:
        """It passes the pattern's edge now first, now second."""
        ours, theirs = (one, other) if one[0] is instance.pattern else (other, one)
        return instance.edge_fits(ours[1], theirs[1])

    matchers = _callbacks(instance, lambda v, u: instance.node_fits(u, v), edges_fit)
    options = {"subgraph": True, "induced": instance.induced, "id_order": False}
    return lambda: _answer(instance, rx.vf2_mapping(*graphs, *matchers, **options))


def _igraphs(instance: Instance) -> list[Any]:
    igraph = import_module("igraph")
    graphs = (instance.target, instance.pattern)
    return [igraph.Graph(len(graph), list(graph.edges), graph.directed) for graph in graphs]


def _igraph_vf2(instance: Instance) -> Work:
    target, pattern = _igraphs(instance)
    theirs, ours = (list(graph.edges.values()) for graph in (instance.target, instance.pattern))
    options: dict[str, Any] = {}
    if instance.has("node labels"):
        options.update(color1=instance.target.labels, color2=instance.pattern.labels)
    if instance.has("node_match", "node conditions", "domains"):
        options["node_compat_fn"] = lambda _, __, v, u: instance.node_fits(u, v)
    if instance.has(*_ON_EDGES):
        options["edge_compat_fn"] = lambda _, __, f, e: instance.edge_fits(ours[e], theirs[f])

    def work() -> Answer:
        if not instance.first:
            return Answer(target.count_subisomorphisms_vf2(pattern, **options))
        found, _, images = target.subisomorphic_vf2(pattern, return_mapping_21=True, **options)
        return Answer.first(images if found else None)

    return work


def _igraph_lad(instance: Instance) -> Work:
    target, pattern = _igraphs(instance)
    options: dict[str, Any] = {"induced": instance.induced}
    if instance.has(*_ON_NODES):
        options["domains"] = [
            [v for v in range(len(instance.target)) if instance.node_fits(u, v)]
            for u in range(len(instance.pattern))
        ]

    def work() -> Answer:
        if not instance.first:  # It has no way to count but to list.
            return Answer(len(target.get_subisomorphisms_lad(pattern, **options)))
        found, images = target.subisomorphic_lad(pattern, return_mapping=True, **options)
        return Answer.first(images if found else None)

    return work


def _library(module: str, prepare: Callable[[Instance], Work], *unsupported: str) -> Solver:
    lacks = ("homomorphisms", "distinct copies", *unsupported)
    return Solver(prepare, partial(cannot_express, unsupported=lacks), partial(can_import, module))


LIBRARIES = {
    "networkx": _library("networkx", _networkx),
    "igraph-vf2": _library("igraph", _igraph_vf2, "induced matching", "loops"),
    "igraph-lad": _library("igraph", _igraph_lad, *_ON_EDGES, "induced matching with loops"),
    "rustworkx": _library("rustworkx", _rustworkx),
}
