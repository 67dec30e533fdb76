"""Warns where a repeated edge hides something that the question asks about."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.columns import Numbers, classes_of
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.bundles import Bundles
from relbdd.model.callbacks import contents_of
from relbdd.model.index import index_of
from relbdd.model.labels import Match, labels_of
from relbdd.runtime import budget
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
                f"{subject}. Only the first counts. To keep them all, use multigraph=True"
                f" (--multigraph).{hint}"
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


def warn_of_repeated_values(graph: NumberedGraph, role: str, name: Hashable) -> None:
    """For an attribute whose values go into the answer, such as a cost."""
    if len(graph.distinct_edges) < len(graph.ends) and graph.edge_data.has(name):
        if isinstance(column := graph.edge_data.column(name), Numbers) and column.present().all():
            codes = column.values  # Numbering millions of different floats would take long.
        else:
            codes = labels_of(graph.edge_data, len(graph.ends), (name,)).codes
        warn_of_repeats(graph, role, [codes], f"the attribute {name!r}")


def warn_of_repeated_verdicts(pattern: NumberedGraph, target: NumberedGraph, match: Match) -> None:
    """For a callback, which may read any attribute. It is asked about the dropped rows too."""
    for role, graph, other in (("target", target, pattern), ("pattern", pattern, target)):
        if len(graph.distinct_edges) == len(graph.ends) or not graph.edge_data.names():
            continue
        contents = contents_of(graph.edge_data, np.arange(len(graph.ends)), thorough=True)
        repeats, firsts = graph.repeated_edges
        if not (differ := contents[repeats] != contents[firsts]).any():
            continue
        rows = np.concatenate([repeats[differ], firsts[differ]])
        kinds, examples = classes_of([contents[rows]])
        bundles = Bundles(other, other.distinct_edges)
        for given in bundles.attributes(classes_of([bundles.contents(thorough=True)])[1]):
            each = graph.edge_data.each(rows[examples])
            pairs = ((given, own) if graph is target else (own, given) for own in each)
            verdicts = np.zeros(len(graph.ends), np.int8)
            verdicts[rows] = np.array([_verdict(match, *pair) for pair in pairs])[kinds]
            verdicts[repeats[~differ]] = verdicts[firsts[~differ]]
            if (verdicts[repeats] != verdicts[firsts]).any():
                return warn_of_repeats(graph, role, [verdicts], "what edge_match says")
    return None


def _verdict(match: Match, ours: Any, theirs: Any) -> int:
    """A row that does not count may lack what the callback reads, which must not end the query."""
    budget.poll()
    try:
        return bool(match(ours, theirs))
    except (LookupError, TypeError, ValueError):
        return -1
