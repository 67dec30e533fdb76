"""Warns where a repeated edge hides something that the question asks about."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from numpy.typing import NDArray

from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.index import index_of
from relbdd.model.labels import labels_of
from relbdd.runtime.errors import warn


def warn_of_repeats(
    graph: NumberedGraph, role: str, columns: Iterable[NDArray[Any]], subject: str
) -> None:
    """Each column has a value for each row of `graph.ends`."""
    repeats, firsts = graph.repeated_edges
    for values in columns:
        if len(differing := repeats[values[repeats] != values[firsts]]):
            tail, head = (graph.nodes[v] for v in graph.ends[differing[0]].tolist())
            hint = "" if graph.directed else f" If the rows are arcs, read the {role} as directed."
            warn(
                f"The {role} repeats the edge from {tail!r} to {head!r}, and the rows differ on "
                f"{subject}. Only the first counts.{hint}"
            )
            return


def warn_of_repeated_labels(graph: NumberedGraph, role: str, name: Hashable) -> None:
    """Once for each graph, so that a run of queries stays cheap."""
    if not graph.edge_data.has(name) or len(graph.distinct_edges) == len(graph.ends):
        return
    if name not in (compared := index_of(graph).compared_repeats):
        codes = labels_of(graph.edge_data, len(graph.ends), (name,)).codes
        warn_of_repeats(graph, role, [codes], f"the label {name!r}")
        compared.add(name)
