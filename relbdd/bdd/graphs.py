"""A graph as the characteristic function of its arcs, and back (the BDD paper, Proposition 2)."""

from __future__ import annotations

import numpy as np

from relbdd.bdd import bridge
from relbdd.bdd.encoding import Encoding, bits_for, block_levels, interleaved_levels
from relbdd.bdd.table import conjoin, table_of_codes
from relbdd.formats.sources import GraphLike, as_graph
from relbdd.graphs.graph import Graph, numbered_graph
from relbdd.runtime.budget import Budget
from relbdd.runtime.errors import InputError, check_choice


def encode_graph(
    graph: GraphLike, *, order: str = "interleaved", bdd: bridge.Manager | None = None
) -> tuple[bridge.Function, Encoding]:
    """The dd function that is true of the codes of each arc's ends, and its encoding.

    A node's code is its position. The encoding calls the two ends "source" and "destination".

    >>> arcs, encoding = encode_graph("a>b,b>c")
    >>> arcs.bdd.let(encoding.encode({"source": "a", "destination": "b"}), arcs) == arcs.bdd.true
    True
    >>> decode_graph(arcs, encoding).edges
    [('a', 'b'), ('b', 'c')]
    """
    check_choice("order", order, ("block", "interleaved"))
    with Budget():
        graph = as_graph(graph, copy=True)
        bits = bits_for(len(graph.nodes))
        levels = (
            block_levels([0, 1], bits)
            if order == "block"
            else interleaved_levels([0, 1], range(bits)[::-1])
        )
        arc = Graph([("source", "destination")], directed=True)
        encoding = Encoding(arc, graph, np.arange(len(graph.nodes), dtype=np.uint32), levels)
        ends = (
            graph._ends if graph.directed else np.concatenate([graph._ends, graph._ends[:, ::-1]])
        )
        table = table_of_codes(list(ends.astype(np.uint32).T), levels)
        manager = bridge.new_manager(encoding.variables) if bdd is None else bdd
        return bridge.to_dd(table, encoding.variables, manager), encoding


def decode_graph(function: bridge.Function, encoding: Encoding) -> Graph:
    """The graph on the encoding's nodes whose arcs satisfy `function`; other codes are ignored.

    It is undirected if the encoded graph was and the function is still symmetric.
    """
    if len(encoding._levels) != 2:
        raise InputError("A graph is decoded with an encoding that `encode_graph` returned.")
    with Budget():
        table = bridge.from_dd(function, encoding.variables)
        table = conjoin(table, map(encoding._valid, (0, 1)))
        ends = encoding._unrank(table, [0], table.count())
        ends = ends[np.lexsort(ends.T[::-1])]
        symmetric = np.array_equal(ends, ends[np.lexsort(ends.T), ::-1])
        directed = encoding._target.directed or not symmetric
        return numbered_graph(encoding._target.nodes, ends, directed=directed)
