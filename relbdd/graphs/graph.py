"""The graph that every part of relbdd reads: named nodes over numbered vertices."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relbdd.graphs.adjacency import Adjacency, Vertices, neighbour_lists
from relbdd.graphs.attributes import NO_ATTRIBUTES, Attributes, Rows
from relbdd.runtime import maxima
from relbdd.runtime.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

Node: TypeAlias = Any
"""A node's name: any hashable value. Inside relbdd a node is a *vertex*, its position."""

T = TypeVar("T")


class Graph:
    """An immutable graph, directed or not, perhaps with loops and attributes.

    Every relbdd function also takes a NetworkX graph as it is. A `Graph` remembers what was
    worked out about it, so convert once when one target serves many questions.

    >>> Graph([("a", "b"), ("b", "c")], nodes=["z"])
    <Graph: 4 nodes, 2 edges, undirected>
    """

    _nodes: Sequence[Node]
    _ends: Vertices  # One row per edge as it was given, so perhaps with repeats.
    _directed: bool
    _edge_keys: Sequence[Hashable] | None = None  # Set for a multigraph, whose repeats count.
    _node_data: Attributes = NO_ATTRIBUTES
    _edge_data: Attributes = NO_ATTRIBUTES  # One item per row of `_ends`.
    _node_label: str | None = None  # The attributes that the file's format calls labels.
    _edge_label: str | None = None

    def __init__(
        self,
        edges: Iterable[tuple[Node, Node]] = (),
        *,
        nodes: Iterable[Node] = (),
        directed: bool = False,
    ) -> None:
        index = {node: vertex for vertex, node in enumerate(dict.fromkeys(nodes))}
        ends = []
        for edge in edges:
            try:
                tail, head = edge
            except (TypeError, ValueError):
                raise InputError(f"An edge is a pair of nodes, but {edge!r} is not.") from None
            ends += [index.setdefault(tail, len(index)), index.setdefault(head, len(index))]
        self._nodes = tuple(index)
        self._ends = np.array(ends, dtype=np.int32).reshape(-1, 2)
        self._directed = directed

    @staticmethod
    def from_networkx(graph: nx.Graph[Any]) -> Graph:
        """Take the nodes, edges and attributes of any of NetworkX's four graph classes."""
        from relbdd.formats.sources import from_networkx

        return from_networkx(graph, copy=True)

    def to_networkx(self) -> nx.Graph[Any]:
        """The same graph, attributes included, in the NetworkX class that fits it."""
        from relbdd.formats.sources import to_networkx

        return to_networkx(self)

    @property
    def nodes(self) -> Sequence[Node]:
        """The nodes, in the order in which arrays of results number them."""
        return self._nodes

    @property
    def edges(self) -> list[tuple[Node, Node]]:
        """The edges, each once; parallel edges of a multigraph are all there."""
        nodes = self._nodes
        return [(nodes[u], nodes[v]) for u, v in self._ends[self._distinct_edges].tolist()]

    @property
    def directed(self) -> bool:
        return self._directed

    def __repr__(self) -> str:
        kind = "directed" if self._directed else "undirected"
        return f"<Graph: {len(self._nodes)} nodes, {len(self._distinct_edges)} edges, {kind}>"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name in Graph.__annotations__}

    @cached_property
    def _index(self) -> dict[Node, int]:
        return {node: vertex for vertex, node in enumerate(self._nodes)}

    def _vertex(self, node: Node, role: str) -> int:
        """The position of a node that the user named; `role` is "pattern" or "target"."""
        try:
            return self._index[node]
        except (KeyError, TypeError):
            raise InputError(f"The {role} has no node {node!r}.") from None

    def _has(self, node: object) -> bool:
        try:
            return node in self._index
        except TypeError:
            return False

    def _edge(self, edge: Any, role: str) -> tuple[int, int]:
        """The positions of the ends of an edge that the user named."""
        if not (isinstance(edge, tuple | list) and len(edge) == 2):
            raise InputError(f"An edge of the {role} is a pair of nodes, but {edge!r} is not.")
        tail, head = (self._vertex(end, role) for end in edge)
        key = tail << 32 | head if self._directed or tail < head else head << 32 | tail
        keys = self._edge_set
        if (place := keys.searchsorted(key)) == len(keys) or keys[place] != key:
            raise InputError(f"The {role} has no edge from {edge[0]!r} to {edge[1]!r}.")
        return tail, head

    def _keys(self) -> NDArray[np.int64]:
        """One number for each row of `_ends`, equal where the edges join the same vertices."""
        ends = (self._ends if self._directed else np.sort(self._ends, axis=1)).astype(np.int64)
        return ends[:, 0] << 32 | ends[:, 1]

    @cached_property
    def _edge_set(self) -> NDArray[np.int64]:
        return np.sort(self._keys()[self._distinct_edges])

    def _same_as(self, other: Graph) -> bool:
        """The same nodes in the same order and the same edges, whatever their attributes."""
        return self is other or (
            isinstance(other, Graph)
            and self._directed == other._directed
            and tuple(self._nodes) == tuple(other._nodes)
            and np.array_equal(self._edge_set, other._edge_set)
        )

    def _among(self, kept: Sequence[int]) -> Graph:
        """The subgraph that these vertices induce, with them in this order."""
        renumber = np.full(len(self._nodes), -1)
        renumber[list(kept)] = np.arange(len(kept))
        ends = renumber[self._ends]
        rows = np.flatnonzero((ends >= 0).all(axis=1)).tolist()
        return numbered_graph(
            tuple(self._nodes[v] for v in kept),
            ends[rows],
            directed=self._directed,
            node_data=Rows([self._node_data.row(v) for v in kept]),
            edge_data=Rows([self._edge_data.row(row) for row in rows]),
            node_label=self._node_label,
            edge_label=self._edge_label,
            edge_keys=self._edge_keys and [self._edge_keys[row] for row in rows],
        )

    @cached_property
    def _distinct_edges(self) -> NDArray[np.intp]:
        """The rows of `_ends` that count: of a repeated edge, the first."""
        if self._edge_keys is not None:
            return np.arange(len(self._ends))
        return np.sort(np.unique(self._keys(), return_index=True)[1])

    @cached_property
    def _structure(self) -> tuple[Adjacency, Vertices]:
        return neighbour_lists(len(self._nodes), self._ends)

    @property
    def _neighbours(self) -> Adjacency:
        """Who is joined to whom, in either direction, loops left out."""
        return self._structure[0]

    @property
    def _loops(self) -> Vertices:
        return self._structure[1]

    def _remember(self, key: Hashable, work_out: Callable[[], T]) -> T:
        """Work something out once for this graph."""
        memo: dict[Hashable, T] = vars(self).setdefault("_memo", {})
        if key not in memo:
            memo[key] = work_out()
        return memo[key]


def numbered_graph(
    nodes: Sequence[Node],
    ends: ArrayLike,
    *,
    directed: bool,
    node_data: Attributes = NO_ATTRIBUTES,
    edge_data: Attributes = NO_ATTRIBUTES,
    node_label: str | None = None,
    edge_label: str | None = None,
    edge_keys: Sequence[Hashable] | None = None,
) -> Graph:
    """A graph whose edges are pairs of positions in `nodes`, a range or a tuple.

    An edge may be repeated, or if undirected be given both ways: the first one counts, unless
    `edge_keys` makes this a multigraph. `node_label` and `edge_label` name the attributes that
    are matched by default.
    """
    ends = np.asarray(ends)
    maxima.check_graph(len(nodes), ends.size // 2)
    graph = Graph.__new__(Graph)
    graph._nodes = nodes
    graph._ends = np.ascontiguousarray(ends, dtype=np.int32).reshape(-1, 2)
    graph._directed = directed
    graph._node_data, graph._edge_data = node_data, edge_data
    graph._node_label, graph._edge_label = node_label, edge_label
    graph._edge_keys = edge_keys
    return graph


def named_mappings(pattern: Graph, target: Graph, rows: Vertices) -> Iterator[dict[Node, Node]]:
    """Rows of target vertices as mappings in the user's names."""
    ours, name_of = pattern.nodes, target.nodes.__getitem__
    return (dict(zip(ours, map(name_of, row), strict=True)) for row in rows.tolist())
