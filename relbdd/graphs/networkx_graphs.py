"""NetworkX graphs, in and out."""

from __future__ import annotations

from itertools import chain, compress, count
from operator import methodcaller
from typing import TYPE_CHECKING, Any

import numpy as np

from relbdd.graphs.attributes import Rows
from relbdd.graphs.numbered import NumberedGraph

if TYPE_CHECKING:
    import networkx as nx


def from_networkx(graph: Any, *, copy: bool) -> NumberedGraph:
    node_data = dict(graph.nodes.data())
    index = dict(zip(node_data, count()))
    directed = graph.is_directed()
    lists = dict(graph.adjacency())
    # No loop in Python: the iterators are several times quicker.
    tails = np.fromiter(map(index.__getitem__, lists), np.int32, len(lists))
    tails = tails.repeat(list(map(len, lists.values())))
    ends = np.empty((len(tails), 2), np.int32)
    ends[:, 0] = tails
    heads = map(index.__getitem__, chain.from_iterable(lists.values()))
    ends[:, 1] = np.fromiter(heads, np.int32, len(tails))
    given = chain.from_iterable(map(methodcaller("values"), lists.values()))
    if directed:
        edge_data = list(given)
    else:
        is_first = tails <= ends[:, 1]
        ends, edge_data = ends[is_first], list(compress(given, is_first.tolist()))
    keys = None
    if graph.is_multigraph():
        ends = ends.repeat(list(map(len, edge_data)), axis=0)
        keys = list(chain.from_iterable(edge_data))
        edge_data = [data for bundle in edge_data for data in bundle.values()]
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
