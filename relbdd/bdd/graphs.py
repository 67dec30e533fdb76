"""A graph as the characteristic function of its arcs, and back (the BDD paper, Proposition 2)."""

from __future__ import annotations

import numpy as np

from relbdd.bdd import bridge
from relbdd.bdd.encoding import Encoding, space_of
from relbdd.bdd.space import NamedSpace, bits_for, block_levels, interleaved_levels
from relbdd.bdd.table import conjoin, table_of_codes
from relbdd.formats.sources import GraphLike, as_graph
from relbdd.graphs.graph import Graph, shown
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime.budget import Budget
from relbdd.runtime.errors import InputError, check_choice


def encode_graph(
    graph: GraphLike, *, order: str = "interleaved", bdd: bridge.Manager | None = None
) -> tuple[bridge.Function, Encoding]:
    """The dd function that is true of the codes of each arc's ends, and its encoding.

    A node's code is its position. The encoding calls the two ends "source" and "destination".

    Args:
        graph: A graph in any form that `relbdd.to_graph` takes.
        order: "interleaved" alternates the bits of the two ends; "block" keeps each end's together.
        bdd: The dd manager to build in; by default, a new one.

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
        arc = NumberedGraph(("source", "destination"), [0, 1], directed=True)
        space = NamedSpace(arc, graph, np.arange(len(graph.nodes), dtype=np.uint32), levels)
        ends = graph.ends if graph.directed else np.concatenate([graph.ends, graph.ends[:, ::-1]])
        table = table_of_codes(list(ends.astype(np.uint32).T), levels)
        return bridge.handed_over(table, space.variables, bdd), Encoding(space)


def decode_graph(function: bridge.Function, encoding: Encoding) -> Graph:
    """The graph on the encoding's nodes whose arcs satisfy `function`; other codes are ignored.

    It is undirected if the encoded graph was and the function is still symmetric.

    Args:
        function: A dd function of `encoding.variables`.
        encoding: The one that `encode_graph` returned.
    """
    space = space_of(encoding)
    if len(space.levels) != 2:
        raise InputError("A graph is decoded with an encoding that `encode_graph` returned.")
    with Budget():
        table = bridge.from_dd(function, space.variables)
        table = conjoin(table, map(space.valid, (0, 1)))
        ends = space.unrank(table, [0], table.count())
        ends = ends[np.lexsort(ends.T[::-1])]
        symmetric = np.array_equal(ends, ends[np.lexsort(ends.T), ::-1])
        directed = space.target.directed or not symmetric
        return shown(NumberedGraph(space.target.nodes, ends, directed=directed))
