"""Whatever the user may give as a graph, as a `NumberedGraph`."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from relbdd.formats.ends import Ends
from relbdd.formats.reading import read_numbered
from relbdd.graphs.graph import Graph, inside, shown
from relbdd.graphs.networkx_graphs import from_networkx
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime.deferring import Deferred
from relbdd.runtime.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

    from relbdd.formats import frames, node_table
    from relbdd.graphs import foreign
else:
    foreign = Deferred("graphs.foreign")
    frames = Deferred("formats.frames")
    node_table = Deferred("formats.node_table")


class _IGraph(Protocol):
    def get_edgelist(self) -> Any: ...


class _RustworkxGraph(Protocol):
    def weighted_edge_list(self) -> Any: ...


class _SparseMatrix(Protocol):
    def tocoo(self) -> Any: ...


GraphLike: TypeAlias = (
    "Graph | NumberedGraph | nx.Graph[Any] | _IGraph | _RustworkxGraph | _SparseMatrix"
    " | frames.DataFrame | Iterable[Any] | str | os.PathLike[str]"
)


def to_graph(
    source: GraphLike,
    *,
    directed: bool | None = None,
    ends: Ends | None = None,
    nodes: node_table.NodeTable | None = None,
    multigraph: bool = False,
) -> Graph:
    """Convert once anything that relbdd takes as a graph; see docs/python.md.

    Args:
        source: A graph of relbdd or of another library, a matrix, a list or a DataFrame of edges,
            or a path.
        directed: How to read a matrix, edges or a file. A graph object knows its own.
        ends: The two columns of a DataFrame or a file that hold the ends: names, or positions
            from 1.
        nodes: A DataFrame or a file whose first column names nodes, and whose other columns are
            their attributes; see docs/tables.md.
        multigraph: Whether each row is an edge of its own, with its number from 0 as its key.
            Otherwise only the first of several rows for the same nodes counts. The multigraph of
            another library keeps its parallel edges either way.

    >>> to_graph([("a", "b"), ("b", "c")], directed=True)
    <Graph: 3 nodes, 2 edges, directed>
    """
    if isinstance(source, Graph) and ends is None and nodes is None and not multigraph:
        graph = source
    else:
        if isinstance(source, str | os.PathLike):
            numbered = read_numbered(source, None, directed, ends, multigraph)
        else:
            numbered = as_graph(source, copy=True, directed=directed, ends=ends)
            numbered = numbered.as_multigraph() if multigraph else numbered
        graph = shown(numbered if nodes is None else node_table.with_nodes(numbered, nodes))
    if directed is not None and graph.directed != bool(directed):
        kind = "directed" if graph.directed else "undirected"
        raise InputError(f"The graph is {kind}, so directed={directed} does not fit it.")
    return graph


def as_graph(
    source: GraphLike, *, copy: bool = False, directed: bool | None = None, ends: Ends | None = None
) -> NumberedGraph:
    """Convert what the user passed; `copy` detaches its attributes, for a result that keeps it."""
    if ends is None:
        if isinstance(source, Graph):
            return inside(source).listed()
        # A library that was never imported cannot have made the object.
        networkx = sys.modules.get("networkx")
        if networkx and isinstance(source, networkx.Graph):
            return from_networkx(source, copy=copy)
    if isinstance(source, str | os.PathLike):
        return read_numbered(source, directed=directed, ends=ends)
    if frames.is_frame(source):
        return frames.from_frame(source, directed, ends)
    if ends is not None:
        raise InputError(
            f"ends= names columns of a DataFrame or a file, but got {type(source).__name__}."
        )
    if isinstance(source, NumberedGraph):
        return source.listed()
    return foreign.from_foreign(source, directed)


def is_table(source: object) -> bool:
    """Whether it is a DataFrame or a plain sequence of edges, neither of which has a direction."""
    return isinstance(source, list | tuple | Iterator) or frames.is_frame(source)


def from_table(source: Any, rows_are_arcs: bool) -> NumberedGraph:
    """A column of a DataFrame may overrule `rows_are_arcs`."""
    if frames.is_frame(source):
        return frames.from_frame(source, None, None, rows_are_arcs)
    return foreign.from_foreign(source, rows_are_arcs)
