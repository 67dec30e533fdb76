"""Graphs of other libraries, in and out."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from itertools import count
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from relbdd.graphs.attributes import Rows
from relbdd.graphs.graph import Graph, numbered_graph
from relbdd.runtime.errors import InputError
from relbdd.symbolic.targets import is_symbolic

if TYPE_CHECKING:
    import networkx as nx


class _IGraph(Protocol):
    def get_edgelist(self) -> Any: ...


class _RustworkxGraph(Protocol):
    def weighted_edge_list(self) -> Any: ...


class _SparseMatrix(Protocol):
    def tocoo(self) -> Any: ...


GraphLike: TypeAlias = (
    "Graph | nx.Graph[Any] | _IGraph | _RustworkxGraph | _SparseMatrix | Iterable[Any]"
    " | str | os.PathLike[str]"
)


def to_graph(source: GraphLike, *, directed: bool | None = None) -> Graph:
    """Convert once anything that relbdd takes as a graph; see docs/coming-from.md.

    `directed` says how to read a matrix, a list of edges or a file. A graph object knows its own.

    >>> to_graph([("a", "b"), ("b", "c")], directed=True)
    <Graph: 3 nodes, 2 edges, directed>
    """
    graph = source if isinstance(source, Graph) else as_graph(source, copy=True, directed=directed)
    if directed is not None and graph.directed != bool(directed):
        kind = "directed" if graph.directed else "undirected"
        raise InputError(f"The graph is {kind}, so directed={directed} does not fit it.")
    return graph


def as_graph(source: GraphLike, *, copy: bool = False, directed: bool | None = None) -> Graph:
    """Convert what the user passed; `copy` detaches its attributes, for a result that keeps it."""
    if is_symbolic(source):
        return source._listed()
    if isinstance(source, Graph):
        return source
    if isinstance(source, str | os.PathLike):
        from relbdd.formats import read_graph

        return read_graph(source, directed=directed)
    # A library that was never imported cannot have made the object.
    networkx = sys.modules.get("networkx")
    if networkx and isinstance(source, networkx.Graph):
        return from_networkx(source, copy=copy)
    from relbdd.graphs.foreign import from_foreign

    return from_foreign(source, directed)


def from_networkx(graph: Any, *, copy: bool) -> Graph:
    node_data = dict(graph.nodes.data())
    index = dict(zip(node_data, count()))
    directed = graph.is_directed()
    keys: list[Any] | None = [] if graph.is_multigraph() else None
    ends: list[int] = []
    edge_data = []
    for node, neighbours in graph.adjacency():
        tail = index[node]
        for neighbour, data in neighbours.items():
            if (head := index[neighbour]) < tail and not directed:
                continue
            if keys is None:
                ends += (tail, head)
                edge_data.append(data)
            else:
                ends += (tail, head) * len(data)
                edge_data += data.values()
                keys += data
    node_rows = list(node_data.values())
    if copy:
        node_rows, edge_data = list(map(dict, node_rows)), list(map(dict, edge_data))
    return numbered_graph(
        tuple(index),
        ends,
        directed=directed,
        node_data=Rows(node_rows),
        edge_data=Rows(edge_data),
        edge_keys=keys,
    )


def to_networkx(graph: Graph) -> nx.Graph[Any]:
    import networkx as nx

    keys, nodes = graph._edge_keys, graph.nodes
    classes = (nx.Graph, nx.DiGraph) if keys is None else (nx.MultiGraph, nx.MultiDiGraph)
    result: Any = classes[graph.directed]()
    result.add_nodes_from((node, graph._node_data.row(v)) for v, node in enumerate(nodes))
    rows = graph._distinct_edges
    result.add_edges_from(
        (nodes[u], nodes[v], *([] if keys is None else [keys[row]]), graph._edge_data.row(row))
        for row, (u, v) in zip(rows.tolist(), graph._ends[rows].tolist(), strict=True)
    )
    return result  # type: ignore[no-any-return]
