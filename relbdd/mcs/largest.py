"""The entry points for maximum common subgraphs.

The default search keeps the unmatched vertices in classes and bounds by them, as McSplit does. It
tries twins, and at the root symmetric vertices, only once. Partial subgraphs are searched on the
line graphs, with triangles kept from matching claws. Connected subgraphs of graphs with few cycles,
such as molecules, have a search of their own in `growth.py`.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from relbdd import _native
from relbdd.formats.sources import GraphLike, as_graph
from relbdd.graphs.adjacency import Adjacency
from relbdd.graphs.numbered import Node
from relbdd.isomorphism.coloured import rules_between
from relbdd.mcs.growth import can_grow, grown
from relbdd.mcs.items import Arc, Labelled, Side, sides, vertex_mapping
from relbdd.mcs.relation import all_largest
from relbdd.model.labels import Label
from relbdd.relation.relation import Relation
from relbdd.runtime import budget
from relbdd.runtime.budget import Budget
from relbdd.runtime.errors import Error, TimeLimitExceeded, check_choice
from relbdd.runtime.progress import Progress

KINDS = ("induced", "partial")
# The paper's models: how the differences are propagated, and whether arcs are maintained.
SOFT_MODELS = {
    "fc": (0, False),
    "fc+bound": (1, False),
    "fc+gac": (2, False),
    "mac+bound": (1, True),
    "mac+gac": (2, True),
}


@dataclass(frozen=True)
class CommonSubgraph:
    """A subgraph that two graphs share.

    Attributes:
        size: Its nodes if it is induced, its edges if it is partial.
        mapping: From its nodes in the first graph to those in the second.
        edges: Its edges, in the first graph.
        optimal: False if the time ran out before a larger one was ruled out.
        upper_bound: No common subgraph is larger.
        search_nodes: The nodes of the search tree that were visited.
    """

    size: int
    mapping: dict[Node, Node]
    edges: list[tuple[Node, Node]]
    optimal: bool
    upper_bound: int
    search_nodes: int


def common_subgraph(
    g: GraphLike,
    h: GraphLike,
    kind: str = "induced",
    connected: bool = False,
    *,
    node_label: Label | None = None,
    edge_label: Label | None = None,
    method: str = "auto",
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> CommonSubgraph:
    """A largest subgraph of both: by nodes if `kind` is "induced", by edges if it is "partial".

    At `timeout` it returns the best so far. `method` may name a model of Ndiaye and Solnon: "fc",
    "fc+bound", "fc+gac", "mac+bound" or "mac+gac".

    Args:
        g, h: The two graphs, each in any form that `relbdd.to_graph` takes.
        kind: "induced" for the most nodes, with the same edges and non-edges among them; "partial"
            for the most edges.
        connected: If true, the subgraph must be connected, weakly if it is directed.
        node_label, edge_label: The attribute, or a list of them, that must be equal in matched
            nodes, and in matched edges. By default, the labels that the file or library of `g`
            defines.
        method: "auto", or one of these models.
        timeout, max_memory, threads, progress: As for `relbdd.limits`.

    >>> common_subgraph("cycle:3", "star:4", kind="partial").size
    2
    """
    check_choice("kind", kind, KINDS)
    check_choice("method", method := str(method).lower(), ("auto", *SOFT_MODELS))
    limits = Budget(timeout, max_memory, threads, progress)
    with Budget(None, max_memory, threads, progress):
        first, second = _labelled(g, h, node_label, edge_label)
    pairs: list[tuple[int, int]] = []
    bound, nodes = min(len(x.labels if kind == "induced" else x.arcs) for x in (first, second)), 0
    try:
        with limits:
            if connected and method == "auto" and can_grow(first, second):
                pairs, bound, nodes = grown(first, second, kind)
            else:
                pairs, bound, nodes = _search(*sides(first, second, kind), connected, method)
    except TimeLimitExceeded:
        pass  # Before the search had begun.
    if kind == "induced":
        images = dict(pairs)
        arcs = [arc for arc in first.arcs if arc.tail in images and arc.head in images]
    else:
        images, arcs = vertex_mapping(first, second, pairs), [first.arcs[a] for a, _ in pairs]
    _verify(first, second, images, arcs, kind)
    ours, theirs = first.graph.nodes, second.graph.nodes
    mapping = {ours[u]: theirs[images[u]] for u in sorted(images)}
    edges = [(ours[arc.tail], ours[arc.head]) for arc in arcs]
    return CommonSubgraph(len(pairs), mapping, edges, bound == len(pairs), bound, nodes)


def common_subgraphs(
    g: GraphLike,
    h: GraphLike,
    kind: str = "induced",
    connected: bool = False,
    *,
    node_label: Label | None = None,
    edge_label: Label | None = None,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> Relation:
    """All the mappings of maximum common subgraphs. A node that is left out is mapped to None.

    Args:
        g, h: The two graphs, each in any form that `relbdd.to_graph` takes. Each largest part of
            `g` is compiled in turn, so put the graph with fewer such parts first.
        kind: "induced" for the most nodes, with the same edges and non-edges among them; "partial"
            for the most edges.
        connected: If true, the subgraph must be connected, weakly if it is directed.
        node_label, edge_label: The attribute, or a list of them, that must be equal in matched
            nodes, and in matched edges. By default, the labels that the file or library of `g`
            defines.
        timeout, max_memory, threads, progress: As for `relbdd.limits`.

    >>> list(common_subgraphs("a>b,b>c", "1>2"))
    [{'a': 1, 'b': 2, 'c': None}, {'a': None, 'b': 1, 'c': 2}]
    """
    check_choice("kind", kind, KINDS)
    with Budget(timeout, max_memory, threads, progress):
        first, second = _labelled(g, h, node_label, edge_label)
        both = sides(first, second, kind)
        pairs, bound, _ = _search(*both, connected, "auto")
        if bound > len(pairs):
            raise _native.TimeUp
        return all_largest(first, second, both, kind, connected, len(pairs))


def _labelled(
    g: GraphLike, h: GraphLike, node_label: Label | None, edge_label: Label | None
) -> tuple[Labelled, Labelled]:
    first, second = as_graph(g, copy=True), as_graph(h, copy=True)
    rules = rules_between(first, second, node_label, edge_label)
    directed = first.directed or second.directed
    return Labelled(first, *rules, directed), Labelled(second, *rules, directed)


def _search(
    ours: Side, theirs: Side, connected: bool, method: str
) -> tuple[list[tuple[int, int]], int, int]:
    """The matched items, an upper bound on their number, and the nodes searched."""
    budget.stage("searching for a common subgraph")
    if method != "auto":
        found = _native.soft_search(
            budget.native(),
            ours,
            _with_jokers(theirs, len(ours.items)),
            bool(connected),
            *SOFT_MODELS[method],
        )
    elif len(ours.items) > len(theirs.items):
        pairs, bound, nodes = _search(theirs, ours, connected, method)
        return sorted((a, b) for b, a in pairs), bound, nodes
    else:
        found = _native.partition_search(budget.native(), ours, theirs, bool(connected))
    images, bound, nodes = found
    return (
        sorted((ours.items[a], theirs.items[b]) for a, b in enumerate(images) if b >= 0),
        bound,
        nodes,
    )


def _with_jokers(side: Side, count: int) -> Side:
    offsets, heads, tags = side.graph
    graph = Adjacency(np.pad(offsets, (0, count), "edge"), heads, tags)
    return side._replace(graph=graph, labels=np.pad(side.labels, (0, count), constant_values=-1))


def _verify(
    first: Labelled, second: Labelled, images: dict[int, int], arcs: list[Arc], kind: str
) -> None:
    """Check the answer against the definition, with no search code involved."""
    used = set(images.values())
    moved = first.bundles(
        [arc._replace(tail=images[arc.tail], head=images[arc.head]) for arc in arcs]
    )
    there = second.bundles([arc for arc in second.arcs if arc.tail in used and arc.head in used])
    fits = (
        moved == there
        if kind == "induced"
        else all(e in there and moved[e] <= there[e] for e in moved)
    )
    alike = all(first.labels[u] == second.labels[v] for u, v in images.items())
    if not (fits and alike and len(used) == len(images)):
        raise Error("The common subgraph that was found is wrong. This is a bug in relbdd.")
