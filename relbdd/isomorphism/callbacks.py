"""Turns `node_match` and `edge_match` into colours, where they act as an equivalence.

A callback is asked only about items that some isomorphism could take to each other. In a graph
with little symmetry that is one call for each node and edge.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import product, starmap
from typing import Any, NamedTuple

import numpy as np

from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.attributes import Columns
from relbdd.graphs.columns import Codes, Positions, classes_of
from relbdd.graphs.numbered import NumberedGraph
from relbdd.isomorphism.coloured import Coloured, coloured
from relbdd.model.arcs import label_multisets
from relbdd.model.bundles import Bundles, as_arcs
from relbdd.model.callbacks import answers, contents_of
from relbdd.model.labels import Match, Rule, labels_of
from relbdd.runtime import budget

_BY_BLOCK = Rule(("block",))


class _Items(NamedTuple):
    """The nodes, or the bundles, of one graph."""

    groups: list[Hashable]  # An isomorphism keeps an item in its group.
    contents: Codes
    attributes: Callable[[Positions], Iterator[Any]]


def coloured_by_callbacks(
    graphs: list[NumberedGraph], orbits: list[Vertices], node_rule: Rule, edge_rule: Rule
) -> list[Coloured] | None:
    """None if colours cannot say what the callbacks accept.

    `orbits` numbers the vertices of both graphs alike where an isomorphism of the labelled graphs
    takes one to the other.
    """
    if graphs[0].directed != graphs[1].directed:
        graphs = list(map(as_arcs, graphs))
    bundles = [Bundles(graph, graph.distinct_edges) for graph in graphs]
    nodes = _blocks(
        node_rule.match, [_nodes(*each, node_rule) for each in zip(graphs, orbits, strict=True)]
    )
    if nodes is None:
        return None
    edges = _blocks(
        edge_rule.match, [_edges(*each, edge_rule) for each in zip(bundles, orbits, strict=True)]
    )
    if edges is None:
        return None
    blocked = (
        NumberedGraph(
            own.graph.nodes,
            own.ends,
            directed=own.graph.directed,
            node_data=Columns({"block": of_nodes}),
            edge_data=Columns({"block": of_edges}),
        )
        for own, of_nodes, of_edges in zip(bundles, nodes, edges, strict=True)
    )
    return coloured(blocked, _BY_BLOCK, _BY_BLOCK)


def _nodes(graph: NumberedGraph, orbits: Vertices, rule: Rule) -> _Items:
    contents = contents_of(graph.node_data, np.arange(len(orbits))) if rule.match else orbits * 0
    return _Items(orbits.tolist(), contents, graph.node_data.each)


def _edges(bundles: Bundles, orbits: Vertices, rule: Rule) -> _Items:
    graph = bundles.graph
    labels = labels_of(graph.edge_data, len(graph.ends), rule.labels)
    sorts = bundles.sorted_by(labels.codes)
    multisets = label_multisets(list(labels.numbers), sorts)
    ends = orbits[bundles.ends] if graph.directed else np.sort(orbits[bundles.ends], axis=1)
    groups = zip(*ends.T.tolist(), map(multisets.__getitem__, sorts.codes.tolist()), strict=True)
    return _Items(
        list(groups), bundles.contents() if rule.match else sorts.codes * 0, bundles.attributes
    )


def _blocks(match: Match | None, both: list[_Items]) -> list[list[int]] | None:
    """A number for each item of each graph, equal exactly if the two may match."""
    numbers: dict[Hashable, int] = {}
    groups = [[numbers.setdefault(key, len(numbers)) for key in side.groups] for side in both]
    if match is None:
        return groups
    members: list[tuple[list[int], list[int]]] = [([], []) for _ in numbers]
    classes, examples = [], []
    for side, items in enumerate(both):
        codes, firsts = classes_of([np.array(groups[side], int), items.contents])
        classes.append(codes)
        examples.append(list(items.attributes(firsts)))
        for number, first in enumerate(firsts.tolist()):
            members[groups[side][first]][side].append(number)
    count = sum(len(ours) * len(theirs) for ours, theirs in members)
    budget.require(2 * count)
    pairs = ((examples[0][a], examples[1][b]) for group in members for a, b in product(*group))
    accepted = answers(starmap(match, pairs), count).tobytes()
    blocks = _as_equivalence(members, accepted, [len(each) for each in examples])
    return blocks and [
        np.array(own, int)[codes].tolist() for own, codes in zip(blocks, classes, strict=True)
    ]


def _as_equivalence(
    members: Iterable[tuple[list[int], list[int]]], accepted: bytes, counts: list[int]
) -> list[list[int]] | None:
    """Sound if any two of our classes accept the same classes of theirs, or none in common."""
    our_blocks, their_blocks = [0] * counts[0], [-1] * counts[1]
    at = 0
    for ours, theirs in members:
        budget.poll()
        firsts: dict[bytes, int] = {}
        for a in ours:
            row, at = accepted[at : at + len(theirs)], at + len(theirs)
            our_blocks[a] = firsts.setdefault(row, a)
            for b, fits in zip(theirs, row, strict=True) if our_blocks[a] == a else ():
                if fits and their_blocks[b] >= 0:
                    return None
                if fits:
                    their_blocks[b] = a
    return [our_blocks, their_blocks]
