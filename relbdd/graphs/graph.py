"""`Graph`: what users see of a `NumberedGraph`."""

from __future__ import annotations

import copy
import weakref
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from relbdd.graphs.networkx_graphs import from_networkx, to_networkx
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.runtime.deferring import Deferred
from relbdd.runtime.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

    from relbdd.graphs import notebook
else:
    notebook = Deferred("graphs.notebook")


class Graph:
    """An immutable graph, directed or not, perhaps with loops and attributes.

    Every relbdd function also takes a NetworkX graph as it is. A `Graph` remembers what was
    worked out about it, so convert once when one target serves many questions.

    Args:
        edges: Pairs of nodes, which may be any hashable values. A repeated edge counts once.
        nodes: Nodes that come first, in this order. They need not have edges.
        directed: Whether an edge leads only from its first node to its second.

    >>> Graph([("a", "b"), ("b", "c")], nodes=["z"])
    <Graph: 4 nodes, 2 edges, undirected>
    """

    _inside: NumberedGraph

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
        attach(self, NumberedGraph(tuple(index), ends, directed=directed))

    @staticmethod
    def from_networkx(graph: nx.Graph[Any]) -> Graph:
        """Take the nodes, edges and attributes of any of NetworkX's four graph classes.

        Args:
            graph: A `Graph`, `DiGraph`, `MultiGraph` or `MultiDiGraph` of NetworkX.
        """
        return shown(from_networkx(graph, copy=True))

    def to_networkx(self) -> nx.Graph[Any]:
        """The same graph, attributes included, in the NetworkX class that fits it."""
        return to_networkx(self._inside)

    @property
    def nodes(self) -> Sequence[Node]:
        """The nodes, in the order in which arrays of results number them."""
        return self._inside.nodes

    @property
    def edges(self) -> list[tuple[Node, Node]]:
        """The edges, each once; parallel edges of a multigraph are all there."""
        return self._inside.edges

    @property
    def directed(self) -> bool:
        """Whether an edge leads only from its first node to its second."""
        return self._inside.directed

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"<Graph: {len(self.nodes)} nodes, {len(self._inside.distinct_edges)} edges, {kind}>"

    def _repr_html_(self) -> str:
        return notebook.html_of(self._inside, repr(self).strip("<>"))

    def __getstate__(self) -> tuple[NumberedGraph]:
        return (copy.copy(self._inside),)

    def __setstate__(self, state: tuple[NumberedGraph]) -> None:
        attach(self, *state)


def attach(graph: Graph, numbered: NumberedGraph) -> None:
    """Make `graph` the face of `numbered`, so that `inside` and `shown` lead to each other."""
    graph._inside, numbered.shown_as = numbered, weakref.ref(graph)


def inside(graph: Graph) -> NumberedGraph:
    return graph._inside


def shown(numbered: NumberedGraph, kind: type[Graph] = Graph) -> Graph:
    """The `Graph` that the user has for it, or else a new one."""
    graph: Graph | None = numbered.shown_as and numbered.shown_as()
    if graph is None:
        attach(graph := kind.__new__(kind), numbered)
    return graph
