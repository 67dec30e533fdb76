"""The screen: a fingerprint of each member, which has every bit of any pattern that it holds."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TypeAlias

import numpy as np

from relbdd import _native
from relbdd.collection.packing import Shard, Union
from relbdd.graphs.adjacency import BitSets
from relbdd.graphs.attributes import Attributes
from relbdd.graphs.columns import Codes, Flags, Positions, classes_of
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.atoms import Statement
from relbdd.model.criteria import Criteria
from relbdd.model.labels import label_keys, labels_of
from relbdd.runtime import budget

Names: TypeAlias = tuple[Hashable, ...]


class Screen:
    """For patterns that ask for these labels to be equal, whatever else they ask."""

    def __init__(self, shards: Sequence[Shard], node_labels: Names, edge_labels: Names) -> None:
        self._names = node_labels, edge_labels
        self._numbers: dict[Hashable, int] = {}  # Of the labels, alike in all shards.
        self._prints: list[BitSets] = []
        self._shards = shards
        # For an attribute and a value, the members of each shard that have such an atom.
        self._having: dict[tuple[str, Hashable], list[Flags]] = {}
        # A small collection stays unpacked with these labels, which halves the cost of a query.
        self.unpacked: list[Union | None] = []
        budget.stage("indexing the graphs")
        for shard in shards:
            budget.report(len(self._prints) / len(shards))
            union = shard.union(np.arange(len(shard.positions)), *self._names)
            self._prints.append(self._prints_of(union))
            self.unpacked.append(union if len(shards) == 1 else None)

    def passing(
        self, pattern: NumberedGraph, criteria: Criteria, statements: Sequence[Statement]
    ) -> list[Positions]:
        """For each shard, the members that may hold the pattern."""
        size, rows = _part_that_every_image_has(pattern, criteria)
        nodes, edges = (
            np.array([self._numbers.get(key, -1) for key in label_keys(*labelled)], np.int32)
            for labelled in (
                (pattern.node_data, len(pattern.nodes), self._names[0]),
                (pattern.edge_data, len(pattern.ends), self._names[1]),
            )
        )
        offsets = np.array([[0, size], [0, len(rows)]], np.int64)
        limits = budget.native()
        wanted = _native.fingerprints(
            limits, pattern.ends[rows], nodes, edges[rows], offsets[0], offsets[1], False
        )
        passing: list[Positions] = [
            _native.fingerprints_covering(limits, prints, wanted) for prints in self._prints
        ]
        for key in {(each.attribute, each.value) for each in statements if not each.allows_zero}:
            if key not in self._having:
                self._having[key] = [shard.nodes.having(*key) for shard in self._shards]
            passing = [own[has[own]] for own, has in zip(passing, self._having[key], strict=True)]
        return passing

    def _prints_of(self, union: Union) -> BitSets:
        graph = union.graph
        nodes = self._codes(graph.node_data, len(graph.nodes), self._names[0])
        edges = self._codes(graph.edge_data, len(graph.ends), self._names[1])
        return _native.fingerprints(
            budget.native(), graph.ends, nodes, edges, union.offsets, union.edge_offsets, True
        )

    def _codes(self, data: Attributes, size: int, names: Names) -> Codes:
        codes, keys = labels_of(data, size, names)
        numbers = [self._numbers.setdefault(key, len(self._numbers)) for key in keys]
        return np.array(numbers, np.int32)[codes]


def _part_that_every_image_has(pattern: NumberedGraph, criteria: Criteria) -> tuple[int, Positions]:
    """With the same labels, directions aside: so many of the first vertices, and these edges."""
    size, rows = len(pattern.nodes), pattern.distinct_edges
    if not criteria.injective:  # Nodes may share an image, and an edge may land on a loop.
        return min(size, 1), rows[:0]
    if criteria.max_edits:
        return size, rows[:0]
    if pattern.directed and len(rows):  # An arc and the one back may land on one undirected edge.
        return size, rows[classes_of(list(np.sort(pattern.ends[rows], axis=1).T))[1]]
    return size, rows
