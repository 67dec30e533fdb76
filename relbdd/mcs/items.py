"""What a common subgraph is made of: vertices if it is induced, edges if it is partial.

Either way the searches match *items* that keep their labels and the tags between them.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.graphs.adjacency import Adjacency, Vertices
from relbdd.graphs.numbered import NumberedGraph
from relbdd.graphs.symmetry import automorphism_group
from relbdd.model.labels import Rule, label_keys
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

MOST_ITEMS = 10_000


class Arc(NamedTuple):
    tail: int
    head: int
    label: Hashable
    row: int  # Of the graph's edges.


class Labelled:
    """A graph with just what is compared. An undirected edge is one `Arc`, unless `directed`."""

    def __init__(self, graph: NumberedGraph, nodes: Rule, edges: Rule, directed: bool) -> None:
        self.graph, self.directed = graph, directed
        self.labels = label_keys(graph.node_data, len(graph.nodes), nodes.labels)
        labels = label_keys(graph.edge_data, len(graph.ends), edges.labels)
        rows = graph.distinct_edges
        self.arcs = [
            Arc(u, v, labels[row], row)
            for row, (u, v) in zip(rows.tolist(), graph.ends[rows].tolist(), strict=True)
        ]
        if directed and not graph.directed:
            self.arcs += [
                a._replace(tail=a.head, head=a.tail) for a in self.arcs if a.tail != a.head
            ]

    def bundles(self, arcs: Sequence[Arc]) -> dict[tuple[int, int], Counter[Hashable]]:
        """The labels of the arcs from each vertex to each other; both ways round if undirected."""
        found: dict[tuple[int, int], Counter[Hashable]] = {}
        for u, v, label, _ in arcs:
            for ends in {(u, v), (u, v) if self.directed else (v, u)}:
                found.setdefault(ends, Counter())[label] += 1
        return found


class Side(NamedTuple):
    """mcs/sides.hpp describes the fields. The items are in order of falling degree."""

    graph: Adjacency
    labels: NDArray[np.int32]
    orbits: Vertices | None
    ends: Vertices | None
    items: list[int]  # Which vertex or arc each is.


def sides(first: Labelled, second: Labelled, kind: str) -> tuple[Side, Side]:
    budget.stage("preparing the graphs")
    sizes = [len(graph.labels if kind == "induced" else graph.arcs) for graph in (first, second)]
    if max(sizes) > MOST_ITEMS:
        what = "nodes" if kind == "induced" else "edges"
        raise InputError(
            f"A graph has {max(sizes):,} {what}; common subgraphs take {MOST_ITEMS:,}."
        )
    minds_triangles = (
        kind == "partial"
        and not first.directed
        and any(
            _native.cliques_through(budget.native(), each.graph.neighbours, 3).any()
            for each in (first, second)
        )
    )
    label_numbers: dict[Hashable, int] = {}
    tag_numbers: dict[Hashable, int] = {}

    def side(graph: Labelled) -> Side:
        labels, tags = (_of_vertices if kind == "induced" else _of_edges)(graph)
        degrees = Counter(u for u, _ in tags)
        items = sorted(range(len(labels)), key=lambda item: -degrees[item])
        place = {item: position for position, item in enumerate(items)}
        entries = (
            (place[u], place[w], tag_numbers.setdefault(tag, len(tag_numbers)))
            for (u, w), tag in tags.items()
        )
        lists = Adjacency.from_entries(len(items), entries)
        numbers = np.array(
            [label_numbers.setdefault(labels[i], len(label_numbers)) for i in items], np.int32
        )
        if minds_triangles:
            return Side(
                lists, numbers, None, np.array([graph.arcs[i][:2] for i in items], np.int32), items
            )
        return Side(lists, numbers, automorphism_group(lists, numbers, 10**6).orbits, None, items)

    both = side(first), side(second)
    if len(tag_numbers) > 1:
        return both
    ours, theirs = (each._replace(graph=each.graph._replace(tags=None)) for each in both)
    return ours, theirs


_Items = tuple[list[Hashable], dict[tuple[int, int], Hashable]]


def _of_vertices(graph: Labelled) -> _Items:
    bundles = {
        ends: frozenset(labels.items()) for ends, labels in graph.bundles(graph.arcs).items()
    }
    tags: dict[tuple[int, int], Hashable] = {
        (u, w): (bundles.get((u, w)), bundles.get((w, u)))
        for ends in bundles
        for u, w in (ends, ends[::-1])
        if u != w
    }
    return [(label, bundles.get((v, v))) for v, label in enumerate(graph.labels)], tags


def _of_edges(graph: Labelled) -> _Items:
    """The line graph. A tag says which ends two edges share, or if undirected their labels."""
    at: list[list[int]] = [[] for _ in graph.labels]
    labels: list[Hashable] = []
    for number, (u, v, label, _) in enumerate(graph.arcs):
        ends = graph.labels[u], graph.labels[v]
        labels.append((label, u == v, ends if graph.directed else frozenset(ends)))
        for end in {u, v}:
            at[end].append(number)
    budget.require(400 * sum(len(meeting) ** 2 for meeting in at))
    tags: dict[tuple[int, int], Hashable] = {}
    for meeting in at:
        for a in meeting:
            budget.poll()
            for b in meeting:
                ours, theirs = graph.arcs[a][:2], graph.arcs[b][:2]
                if a != b and graph.directed:
                    tags[a, b] = tuple(x == y for x in ours for y in theirs)
                elif a != b:
                    shared = {*ours} & {*theirs}
                    tags[a, b] = len(shared), frozenset(graph.labels[v] for v in shared)
    return labels, tags


def vertex_mapping(
    first: Labelled, second: Labelled, pairs: Sequence[tuple[int, int]]
) -> dict[int, int]:
    """The mapping of vertices that carries each arc of the first graph to its partner."""
    ends = [(first.arcs[a][:2], second.arcs[b][:2]) for a, b in pairs]
    if first.directed:
        return {u: x for ours, theirs in ends for u, x in zip(ours, theirs, strict=True)}
    options: dict[int, set[int]] = {}
    for ours, theirs in ends:
        for u in ours:
            fitting = {x for x in theirs if second.labels[x] == first.labels[u]}
            options[u] = options.get(u, fitting) & fitting
    mapping = {u: min(images) for u, images in options.items() if len(images) == 1}
    # What is left are the loose ends: each takes the end that its edge's other end has not.
    for (u, w), (x, y) in ends:
        if u not in mapping:
            mapping[u] = y if mapping.get(w) == x else x
        mapping.setdefault(w, y if mapping[u] == x else x)
    return mapping
