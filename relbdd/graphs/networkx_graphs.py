"""NetworkX graphs, in and out."""

from __future__ import annotations

from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from relbdd import _native
from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.attributes import Rows
from relbdd.graphs.numbered import NumberedGraph

if TYPE_CHECKING:
    import networkx as nx

_VERTEX = np.dtype(np.int32)


def from_networkx(graph: Any, *, copy: bool) -> NumberedGraph:
    node_data, directed = dict(graph.nodes.data()), graph.is_directed()
    cells, edge_data = _native.read_adjacency(node_data, graph.adjacency(), directed)
    ends: Vertices = np.ndarray((len(edge_data), 2), _VERTEX, cells)
    keys = None
    if graph.is_multigraph():
        ends = ends.repeat(list(map(len, edge_data)), axis=0)
        keys = list(chain.from_iterable(edge_data))
        edge_data = [data for bundle in edge_data for data in bundle.values()]
    node_rows = list(node_data.values())
    if copy:
        node_rows, edge_data = list(map(dict, node_rows)), list(map(dict, edge_data))
    return NumberedGraph(
        tuple(node_data),
        ends,
        directed=directed,
        node_data=Rows(node_rows),
        edge_data=Rows(edge_data),
        edge_keys=keys,
    )


def to_networkx(graph: NumberedGraph) -> nx.Graph[Any]:
    import networkx as nx

    keys, nodes = graph.edge_keys, graph.nodes
    classes = (nx.Graph, nx.DiGraph) if keys is None else (nx.MultiGraph, nx.MultiDiGraph)
    result: Any = classes[graph.directed]()
    result.add_nodes_from((node, graph.node_data.row(v)) for v, node in enumerate(nodes))
    rows = graph.distinct_edges
    result.add_edges_from(
        (nodes[u], nodes[v], *([] if keys is None else [keys[row]]), graph.edge_data.row(row))
        for row, (u, v) in zip(rows.tolist(), graph.ends[rows].tolist(), strict=True)
    )
    return result  # type: ignore[no-any-return]
