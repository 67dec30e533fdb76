"""The graph that every part of relbdd reads: named nodes over numbered vertices."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from copy import copy
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relbdd import _native
from relbdd.graphs.adjacency import Adjacency, Vertices, neighbour_lists
from relbdd.graphs.attributes import NO_ATTRIBUTES, Attributes
from relbdd.runtime import budget, maxima
from relbdd.runtime.errors import InputError
from relbdd.runtime.lazy import lazy

Node: TypeAlias = Any
"""A node's name: any hashable value. Inside relbdd a node is a *vertex*, its position."""


class NumberedGraph:
    """A graph whose edges are pairs of positions in `nodes`, a range or a tuple.

    An edge may be repeated, or if undirected be given both ways: the first one counts, unless
    `edge_keys` makes this a multigraph. `node_label` and `edge_label` name the attributes that
    are matched by default. Users see it through a `Graph`.
    """

    is_symbolic: ClassVar[bool] = False
    # What a copy or a pickle holds. All else is worked out from these.
    essentials: ClassVar[tuple[str, ...]] = (
        *("nodes", "ends", "directed", "edge_keys", "absent", "reverse_rows"),
        *("node_data", "edge_data", "node_label", "edge_label", "edge_label_is_placeholder"),
    )

    nodes: Sequence[Node]
    ends: Vertices  # One row per edge as it was given.
    edge_keys: Sequence[Hashable] | None = None
    absent: tuple[tuple[Node, Node], ...] = ()  # As the option of that name, from inline edges.
    # Among inline arcs, an edge such as `a-b` takes two rows. These are the second of each two.
    reverse_rows: tuple[int, ...] = ()
    node_data: Attributes = NO_ATTRIBUTES
    edge_data: Attributes = NO_ATTRIBUTES  # One item per row of `ends`.
    node_label: str | None = None
    edge_label: str | None = None
    edge_label_is_placeholder = False  # The file may have it only because its format asks for one.
    index: Any = None  # What model/index.py keeps about it.
    event_indexes: dict[Hashable, Any] | None = None  # What events/index.py keeps, by attribute.
    shown_as: Callable[[], Any] | None = None  # A weak reference to the user's `Graph`.

    def __init__(
        self,
        nodes: Sequence[Node],
        ends: ArrayLike,
        *,
        directed: bool,
        node_data: Attributes = NO_ATTRIBUTES,
        edge_data: Attributes = NO_ATTRIBUTES,
        node_label: str | None = None,
        edge_label: str | None = None,
        edge_keys: Sequence[Hashable] | None = None,
    ) -> None:
        ends = np.asarray(ends)
        maxima.check_graph(len(nodes), ends.size // 2)
        self.nodes, self.directed, self.edge_keys = nodes, directed, edge_keys
        self.ends = np.ascontiguousarray(ends, dtype=np.int32).reshape(-1, 2)
        self.node_data, self.edge_data = node_data, edge_data
        self.node_label, self.edge_label = node_label, edge_label

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name in self.essentials}

    def listed(self) -> NumberedGraph:
        """The same graph, not symbolic."""
        return self

    def as_multigraph(self) -> NumberedGraph:
        """With each row of `ends` as an edge of its own, whose key is the number of the row."""
        if self.edge_keys is not None:
            return self
        other = copy(self)
        other.edge_keys = range(len(self.ends))
        return other

    @property
    def edges(self) -> list[tuple[Node, Node]]:
        nodes = self.nodes
        return [(nodes[u], nodes[v]) for u, v in self.ends[self.distinct_edges].tolist()]

    @lazy
    def positions(self) -> dict[Node, int]:
        return {node: vertex for vertex, node in enumerate(self.nodes)}

    def vertex(self, node: Node, role: str) -> int:
        """The position of a node that the user named; `role` is "pattern" or "target"."""
        try:
            return self.positions[node]
        except (KeyError, TypeError):
            raise InputError(f"The {role} has no node {node!r}.") from None

    def require_node(self, node: Node, role: str) -> None:
        if not self.has(node):
            raise InputError(f"The {role} has no node {node!r}.")

    def require_edge(self, edge: Any, role: str) -> None:
        self.edge(edge, role)

    def has(self, node: object) -> bool:
        try:
            return node in self.positions
        except TypeError:
            return False

    def edge(self, edge: Any, role: str) -> tuple[int, int]:
        """The positions of the ends of an edge that the user named."""
        if not (isinstance(edge, tuple | list) and len(edge) == 2):
            raise InputError(f"An edge of the {role} is a pair of nodes, but {edge!r} is not.")
        tail, head = (self.vertex(end, role) for end in edge)
        key = tail << 32 | head if self.directed or tail < head else head << 32 | tail
        keys = self.sorted_edge_codes
        if (place := keys.searchsorted(key)) == len(keys) or keys[place] != key:
            raise InputError(f"The {role} has no edge from {edge[0]!r} to {edge[1]!r}.")
        return tail, head

    def edge_codes(self) -> NDArray[np.int64]:
        """One number for each row of `ends`, equal where the edges join the same vertices."""
        ends = (self.ends if self.directed else np.sort(self.ends, axis=1)).astype(np.int64)
        return ends[:, 0] << 32 | ends[:, 1]

    @lazy
    def sorted_edge_codes(self) -> NDArray[np.int64]:
        return np.sort(self.edge_codes()[self.distinct_edges])

    def same_as(self, other: NumberedGraph) -> bool:
        """The same nodes in the same order and the same edges, whatever their attributes."""
        if other.is_symbolic and not self.is_symbolic:
            return other.same_as(self)
        return self is other or (
            self.directed == other.directed
            and tuple(self.nodes) == tuple(other.nodes)
            and np.array_equal(self.sorted_edge_codes, other.sorted_edge_codes)
        )

    def among(self, kept: Sequence[int]) -> NumberedGraph:
        """The subgraph that these vertices induce, with them in this order."""
        renumber = np.full(len(self.nodes), -1)
        renumber[list(kept)] = np.arange(len(kept))
        ends = renumber[self.ends]
        rows = np.flatnonzero((ends >= 0).all(axis=1))
        return NumberedGraph(
            tuple(self.nodes[v] for v in kept),
            ends[rows],
            directed=self.directed,
            node_data=self.node_data.take(np.array(kept, np.intp)),
            edge_data=self.edge_data.take(rows),
            node_label=self.node_label,
            edge_label=self.edge_label,
            edge_keys=self.edge_keys and [self.edge_keys[row] for row in rows.tolist()],
        )

    @lazy
    def distinct_edges(self) -> NDArray[np.intp]:
        """The rows of `ends` that count: of a repeated edge, the first."""
        if self.edge_keys is not None:
            return np.arange(len(self.ends))
        return _native.first_edges(budget.native(), len(self.nodes), self.ends, bool(self.directed))

    @lazy
    def repeated_edges(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The other rows of `ends`, and for each the row that counts in its place."""
        codes, firsts = self.edge_codes(), self.distinct_edges
        repeats = np.delete(np.arange(len(codes)), firsts)
        firsts = firsts[np.argsort(codes[firsts])]
        return repeats, firsts[codes[firsts].searchsorted(codes[repeats])]

    @lazy
    def _structure(self) -> tuple[Adjacency, Vertices]:
        return neighbour_lists(len(self.nodes), self.ends)

    @property
    def neighbours(self) -> Adjacency:
        """Who is joined to whom, in either direction, loops left out."""
        return self._structure[0]

    @property
    def loops(self) -> Vertices:
        return self._structure[1]


def named_mappings(
    pattern: NumberedGraph, target: NumberedGraph, rows: Vertices
) -> Iterator[dict[Node, Node]]:
    """Rows of target vertices as mappings in the user's names."""
    namer = _native.Namer(pattern.nodes, target.nodes, np.ascontiguousarray(rows, np.int32))
    return map(namer, range(len(rows)))


def is_mapping(mapping: object, pattern: NumberedGraph, target: NumberedGraph) -> bool:
    """Whether this gives each of the pattern's nodes, and nothing else, a node of the target."""
    return (
        isinstance(mapping, Mapping)
        and len(mapping) == len(pattern.nodes)
        and all(u in mapping and target.has(mapping[u]) for u in pattern.nodes)
    )
