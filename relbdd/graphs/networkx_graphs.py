"""NetworkX graphs, in and out."""

from __future__ import annotations

from itertools import count
from typing import TYPE_CHECKING, Any

from relbdd.graphs.attributes import Rows
from relbdd.graphs.numbered import NumberedGraph

if TYPE_CHECKING:
    import networkx as nx


def from_networkx(graph: Any, *, copy: bool) -> NumberedGraph:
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
    return NumberedGraph(
        tuple(index),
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
