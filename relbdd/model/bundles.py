"""A graph's bundles: all the edges from one vertex to another, which are matched as one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.columns import Codes, Flags, Positions, classes_of
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.callbacks import contents_of
from relbdd.runtime import budget


class Sorts(NamedTuple):
    """Bundles, sorted by the classes of their edges."""

    codes: Codes  # The sort of each bundle.
    edges: Codes | list[tuple[int, ...]]  # For each sort, the class of its one edge, or of all.

    def tuples(self) -> list[tuple[int, ...]]:
        return self.edges if isinstance(self.edges, list) else [(c,) for c in self.edges.tolist()]


class Bundles:
    """Of these rows of `graph.ends`. Outside multigraphs, each row is a bundle of its own."""

    def __init__(self, graph: NumberedGraph, rows: Positions) -> None:
        self.graph, self.rows = graph, rows
        self.members: list[list[int]] | None = None
        if graph.edge_keys is not None:
            bundle_of, firsts = classes_of([graph.edge_codes()[rows]])
            self.rows, self.members = rows[firsts], [[] for _ in firsts]
            for bundle, row in zip(bundle_of.tolist(), rows.tolist(), strict=True):
                self.members[bundle].append(row)

    @property
    def ends(self) -> Vertices:
        ends = self.graph.ends
        return ends if len(self.rows) == len(ends) else ends.take(self.rows, axis=0)

    def sorted_by(self, classes: Codes) -> Sorts:
        """`classes` has an entry for each row of the graph."""
        if self.members is None:
            codes, firsts = classes_of([own := classes[self.rows]])
            return Sorts(codes, own[firsts])
        return Sorts(*self._numbered(classes.tolist()))

    def contents(self, thorough: bool = False) -> Codes:
        """Numbers bundles alike only if a callback is given the same for them."""
        data, keys = self.graph.edge_data, self.graph.edge_keys
        if keys is None:
            return contents_of(data, self.rows, thorough=thorough)
        codes = contents_of(data, np.arange(len(keys)), thorough=thorough).tolist()
        return self._numbered(list(zip(map(type, keys), keys, codes, strict=True)))[0]

    def attributes(self, bundles: Positions) -> Iterator[Any]:
        """What a callback is given for each: in a multigraph, `{key: attributes}`."""
        data, keys, members = self.graph.edge_data, self.graph.edge_keys, self.members
        if keys is None or members is None:
            return data.each(self.rows[bundles])
        return ({keys[row]: data.row(row) for row in members[b]} for b in bundles.tolist())

    def _numbered(self, of_rows: list[Any]) -> tuple[Codes, list[tuple[Any, ...]]]:
        numbers: dict[tuple[Any, ...], int] = {}
        keys = (tuple(map(of_rows.__getitem__, rows)) for rows in self.members or ())
        codes = np.fromiter((numbers.setdefault(key, len(numbers)) for key in keys), np.int32)
        return codes, list(numbers)


def as_arcs(graph: NumberedGraph) -> NumberedGraph:
    """Directed. An undirected graph's edges come first, then those that are no loops reversed."""
    if graph.directed:
        return graph
    rows = graph.distinct_edges
    back = rows[graph.ends[rows, 0] != graph.ends[rows, 1]]
    both, keys = np.concatenate([rows, back]), graph.edge_keys
    return NumberedGraph(
        graph.nodes,
        np.concatenate([graph.ends[rows], graph.ends[back, ::-1]]),
        directed=True,
        node_data=graph.node_data,
        edge_data=graph.edge_data.take(both),
        edge_keys=keys and [keys[row] for row in both.tolist()],
    )


def sort_fits(serves: Flags, ours: Sorts, theirs: Sorts, exact: bool) -> Flags:
    """Whether each edge of our bundle can have an edge of theirs to itself; if `exact`, all.

    `serves[a, b]` says whether an edge of our class a may land on one of their class b.
    """
    budget.require(len(ours.edges) * len(theirs.edges))
    if not (isinstance(ours.edges, list) or isinstance(theirs.edges, list)):
        return serves[ours.edges[:, None], theirs.edges]
    offers = theirs.tuples()
    lengths = np.array(list(map(len, offers)), int)
    firsts = np.array([offer[0] for offer in offers], int)
    fits = np.zeros((len(ours.edges), len(offers)), bool)
    for row, needs in zip(fits, ours.tuples(), strict=True):
        row[:] = (lengths == 1) & serves[needs[0], firsts] & (len(needs) == 1)
        enough = lengths == len(needs) if exact else lengths >= len(needs)
        for sort in np.flatnonzero(enough & (lengths > 1)).tolist():
            row[sort] = _all_matched(serves[np.ix_(needs, offers[sort])].tolist())
    return fits


def _all_matched(allowed: Sequence[Sequence[bool]]) -> bool:
    """Whether each row can have a column of its own, by augmenting paths."""
    row_of: dict[int, int] = {}
    column_of: dict[int, int] = {}
    for start in range(len(allowed)):
        budget.poll()
        reached_from: dict[int, int] = {}
        queue, free = [start], None
        for row in queue:
            fresh = [c for c, may in enumerate(allowed[row]) if may and c not in reached_from]
            reached_from |= dict.fromkeys(fresh, row)
            if (free := next((c for c in fresh if c not in row_of), None)) is not None:
                break
            queue += [row_of[column] for column in fresh]
        if free is None:
            return False
        while free is not None:
            row = row_of[free] = reached_from[free]
            freed = column_of.get(row)
            column_of[row] = free
            free = freed
    return True
