"""What `census` and `significance` return: lists that a notebook shows as tables with pictures."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from relbdd.graphs.graph import Graph, inside
from relbdd.motifs.names import name_of
from relbdd.runtime.deferring import Deferred

if TYPE_CHECKING:
    from relbdd.graphs import thumbnails
else:
    thumbnails = Deferred("graphs.thumbnails")

T = TypeVar("T")

_MOST_ROWS = 30
_PICTURE_SIDE = 52  # In pixels.


class MotifScore(NamedTuple):
    """How often one graph occurs in the target, and how often in its shuffles.

    Attributes:
        name: The graph's usual name, such as "paw" or "120D", or else its inline edges.
        graph: The graph, as `census` gives it.
        copies: Its copies in the target.
        mean, sd: The mean and the sample standard deviation of its copies in the shuffles.
        z: `(copies - mean) / sd`. If `sd` is 0, it is infinite, or NaN if `copies` equals `mean`.
    """

    name: str
    graph: Graph
    copies: int
    mean: float
    sd: float
    z: float


class Census(list[tuple[Graph, int]]):
    def _repr_html_(self) -> str:
        rows = foremost(self, _MOST_ROWS, lambda row: row[1])
        cells = ((graph, [name_of(graph), f"{copies:,}"]) for graph, copies in rows)
        return _table(["name", "copies"], cells, len(self), "the most copies")


class Scores(list[MotifScore]):
    def _repr_html_(self) -> str:
        cells = (
            (graph, [name, f"{copies:,}", f"{mean:,.1f}", f"{sd:,.1f}", f"{z:z.1f}"])
            for name, graph, copies, mean, sd, z in foremost(self, _MOST_ROWS, surprise)
        )
        return _table(["name", "copies", "mean", "sd", "z"], cells, len(self), "the largest |z|")


def surprise(score: MotifScore) -> tuple[float, int]:
    return -1 if math.isnan(score.z) else abs(score.z), score.copies


def foremost(rows: Sequence[T], most: int, key: Callable[[T], Any]) -> list[T]:
    """The rows with the greatest keys, in the order that they have."""
    return [rows[i] for i in sorted(heapq.nlargest(most, range(len(rows)), lambda i: key(rows[i])))]


def _table(
    header: list[str], rows: Iterable[tuple[Graph, list[str]]], total: int, chosen_by: str
) -> str:
    lines = ["".join(f"<th>{title}</th>" for title in ("graph", *header))]
    for graph, texts in rows:
        cells = thumbnails.svg_of(inside(graph), _PICTURE_SIDE), *map(escape, texts)
        lines.append("".join(f"<td>{cell}</td>" for cell in cells))
    caption = f"<caption>The {_MOST_ROWS} of {total:,} graphs with {chosen_by}</caption>"
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f"<table>{caption * (total > _MOST_ROWS)}{body}</table>"
