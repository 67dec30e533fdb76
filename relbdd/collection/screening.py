"""The screen: a fingerprint of each member, which has every bit of any pattern that it holds."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TypeAlias

import numpy as np

from relbdd import _native
from relbdd.collection.packing import Offsets, Shard
from relbdd.graphs.adjacency import BitSets
from relbdd.graphs.attributes import Attributes
from relbdd.graphs.columns import Codes, Positions, classes_of
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.criteria import Criteria
from relbdd.model.labels import labels_of
from relbdd.runtime import budget

Names: TypeAlias = tuple[Hashable, ...]


class Screen:
    """For patterns that ask for these labels to be equal, whatever else they ask."""

    def __init__(self, shards: Sequence[Shard], node_labels: Names, edge_labels: Names) -> None:
        self._names = node_labels, edge_labels
        self._numbers: dict[Hashable, int] = {}  # Of the labels, alike in all shards.
        self._prints: list[BitSets] = []
        budget.stage("indexing the graphs")
        for shard in shards:
            budget.report(len(self._prints) / len(shards))
            union = shard.union(np.arange(len(shard.positions)), *self._names)
            self._prints.append(self._of(union.graph, union.offsets, union.edge_offsets, True))

    def passing(self, pattern: NumberedGraph, criteria: Criteria) -> list[Positions]:
        """For each shard, the members that may hold the pattern."""
        part = _part_that_every_image_has(pattern, criteria)
        offsets = (np.array([0, size], np.int64) for size in (len(part.nodes), len(part.ends)))
        wanted = self._of(part, next(offsets), next(offsets), False)
        limits = budget.native()
        return [_native.fingerprints_covering(limits, prints, wanted) for prints in self._prints]

    def _of(
        self, graph: NumberedGraph, offsets: Offsets, edge_offsets: Offsets, is_target: bool
    ) -> BitSets:
        nodes = self._codes(graph.node_data, len(graph.nodes), self._names[0], is_target)
        edges = self._codes(graph.edge_data, len(graph.ends), self._names[1], is_target)
        return _native.fingerprints(
            budget.native(), graph.ends, nodes, edges, offsets, edge_offsets, is_target
        )

    def _codes(self, data: Attributes, size: int, names: Names, is_target: bool) -> Codes:
        codes, keys = labels_of(data, size, names)
        for key in keys if is_target else ():
            self._numbers.setdefault(key, len(self._numbers))
        return np.array([self._numbers.get(key, -1) for key in keys], np.int32)[codes]


def _part_that_every_image_has(pattern: NumberedGraph, criteria: Criteria) -> NumberedGraph:
    """As a subgraph with the same labels, once directions are ignored."""
    vertices, rows = np.arange(len(pattern.nodes)), pattern.distinct_edges
    if criteria.max_edits or not criteria.injective:
        # Any edge may be missing, or land on a loop.
        rows = rows[:0]
    elif pattern.directed and len(rows):
        # An arc and the one back may land on one undirected edge.
        rows = rows[classes_of(list(np.sort(pattern.ends[rows], axis=1).T))[1]]
    if not criteria.injective:
        # Nodes may share an image, so no count above one is certain.
        vertices = vertices[:1]
    return NumberedGraph(
        range(len(vertices)),
        pattern.ends[rows],
        directed=False,
        node_data=pattern.node_data.take(vertices),
        edge_data=pattern.edge_data.take(rows),
    )
