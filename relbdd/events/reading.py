"""Reads the two graphs of a question about events, so that every row stays an edge of its own."""

from __future__ import annotations

import os
from copy import copy

import numpy as np

from relbdd.formats import families
from relbdd.formats.reading import read_numbered
from relbdd.formats.sources import GraphLike, as_graph, from_table, is_table
from relbdd.graphs.graph import Graph, inside
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime.errors import InputError


def read_pattern(source: GraphLike, *, copy: bool) -> tuple[NumberedGraph, list[bool]]:
    """The pattern, and for each of its edges whether an event fits it in either direction."""
    families.check_pattern(source)
    pattern = _with_all_rows(source, "pattern", copy, rows_are_arcs=False)
    if pattern.reverse_rows:
        return _without_reverse_rows(pattern)
    return pattern, [not pattern.directed] * len(pattern.ends)


def read_target(source: GraphLike, pattern: NumberedGraph, *, copy: bool) -> NumberedGraph:
    """If the pattern is directed, so is a table that does not say otherwise."""
    return _with_all_rows(source, "target", copy, rows_are_arcs=pattern.directed)


def _with_all_rows(source: GraphLike, role: str, copy: bool, rows_are_arcs: bool) -> NumberedGraph:
    if isinstance(source, str | os.PathLike):
        return read_numbered(source, multigraph=True, rows_are_arcs=rows_are_arcs)
    if is_table(source):
        return from_table(source, rows_are_arcs).as_multigraph()
    if isinstance(source, Graph) and inside(source).is_symbolic:
        raise InputError(f"With time= (--time), the {role} cannot be a symbolic graph.")
    graph = as_graph(source, copy=copy)
    if graph.edge_keys is None and len(graph.distinct_edges) < len(graph.ends):
        tail, head = (graph.nodes[v] for v in graph.ends[graph.repeated_edges[0][0]].tolist())
        raise InputError(
            f"The {role} repeats the edge from {tail!r} to {head!r}, but was read so that only "
            "the first of repeated edges counts. With time=, each of them matters. Read it with "
            "multigraph=True, or pass the file or the table itself."
        )
    return graph


def _without_reverse_rows(pattern: NumberedGraph) -> tuple[NumberedGraph, list[bool]]:
    """Among inline arcs, `a-b` has been read as two arcs. Here it is one event in any direction."""
    reverse = set(pattern.reverse_rows)
    rows = [row for row in range(len(pattern.ends)) if row not in reverse]
    single = copy(pattern)
    single.ends, single.reverse_rows = pattern.ends[np.array(rows)], ()
    single.edge_keys = range(len(rows))
    return single, [row + 1 in reverse for row in rows]
