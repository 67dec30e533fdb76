"""What a notebook shows of a graph: a summary, and a picture or the first edges."""

from __future__ import annotations

from html import escape
from itertools import islice

from relbdd.graphs.numbered import NumberedGraph
from relbdd.graphs.thumbnails import svg_of
from relbdd.runtime.figures import name_text

_MOST_NODES_DRAWN, _MOST_EDGES_DRAWN = 40, 200
_MOST_EDGES_LISTED, _MOST_ATTRIBUTES = 5, 20


def html_of(graph: NumberedGraph, summary: str) -> str:
    lines = [f"<b>{escape(summary)}</b>"]
    if not graph.is_symbolic:  # Listing the edges of a symbolic graph might never end.
        for kind, data in (("Node", graph.node_data), ("Edge", graph.edge_data)):
            if names := data.names():
                shown = ", ".join(map(name_text, islice(names, _MOST_ATTRIBUTES)))
                more = ", …" * (len(names) > _MOST_ATTRIBUTES)
                lines.append(f"{kind} attributes: {escape(shown)}{more}")
        lines.append(_edges(graph))
    return f"<div>{'<br/>'.join(filter(None, lines))}</div>"


def _edges(graph: NumberedGraph) -> str:
    size, rows = len(graph.nodes), graph.distinct_edges
    if 0 < size <= _MOST_NODES_DRAWN and len(rows) <= _MOST_EDGES_DRAWN:
        return svg_of(graph, int(90 + 55 * size**0.5), with_names=True)
    sign = " → " if graph.directed else " — "
    first = graph.ends[rows[:_MOST_EDGES_LISTED]].tolist()
    edges = ", ".join(sign.join(name_text(graph.nodes[v]) for v in ends) for ends in first)
    return edges and f"Edges: {escape(edges)}{', …' * (len(rows) > len(first))}"
