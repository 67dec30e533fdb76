"""Reduces two graphs for as long as solvers disagree on them.

The method is delta debugging: try to delete large runs of nodes or edges, then ever shorter ones.
In the end no single node or edge can be deleted.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from itertools import count
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbdd.formats.writing import write_graph
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.criteria import Criteria
from relbdd.runtime.errors import InputError

Pair: TypeAlias = tuple[NumberedGraph, NumberedGraph]  # The pattern and the target.
_Kept: TypeAlias = NDArray[np.intp]
_PATTERN, _TARGET = 0, 1


def shrunk(pair: Pair, is_disputed: Callable[[Pair], bool]) -> Pair:
    pattern, target = (_with_edges(graph, graph.distinct_edges) for graph in pair)
    pair = pattern, target
    while True:
        before = pair
        for are_nodes in (True, False):
            for role in (_TARGET, _PATTERN):
                pair = _with_fewer(pair, role, are_nodes, is_disputed)
        if pair is before:
            return pair


def _with_fewer(
    pair: Pair, role: int, are_nodes: bool, is_disputed: Callable[[Pair], bool]
) -> Pair:
    """The same object if nothing can be deleted. A graph keeps at least one node."""
    graph = pair[role]
    kept = np.arange(len(graph.nodes) if are_nodes else len(graph.ends))
    for halvings in reversed(range(len(kept).bit_length())):
        start, length = 0, 2**halvings
        while start < len(kept):
            rest = np.delete(kept, slice(start, start + length))
            part = _with_nodes(graph, rest) if are_nodes else _with_edges(graph, rest)
            trial = (part, pair[_TARGET]) if role == _PATTERN else (pair[_PATTERN], part)
            if len(part.nodes) and is_disputed(trial):
                pair, kept = trial, rest
            else:
                start += length
    return pair


def _with_nodes(graph: NumberedGraph, kept: _Kept) -> NumberedGraph:
    part = graph.among(kept.tolist())
    part.absent = tuple(ends for ends in graph.absent if all(map(part.has, ends)))
    part.edge_label_is_placeholder = graph.edge_label_is_placeholder
    return part


def _with_edges(graph: NumberedGraph, rows: _Kept) -> NumberedGraph:
    part = copy(graph)
    part.ends, part.edge_data, part.reverse_rows = graph.ends[rows], graph.edge_data.take(rows), ()
    if graph.edge_keys is not None:
        part.edge_keys = [graph.edge_keys[row] for row in rows.tolist()]
    return part


def write_pair(pair: Pair, criteria: Criteria, folder: Path) -> tuple[Path, Path]:
    """Writes LAD files if they hold all that matters, and otherwise GraphML. It overwrites none."""
    folder.mkdir(parents=True, exist_ok=True)
    number = next(k for k in count(1) if not any(folder.glob(f"{k}-*")))

    def written(format: str) -> tuple[Path, Path]:
        paths = folder / f"{number}-pattern.{format}", folder / f"{number}-target.{format}"
        with warnings.catch_warnings(action="ignore"):
            for graph, path in zip(pair, paths, strict=True):
                write_graph(graph, path, format)
        return paths

    # The options that are left name nodes or attributes, which LAD does not have.
    others = criteria._replace(induced=False, injective=False, distinct=False, max_edits=0)
    if not any(others) and all(graph.edge_keys is None for graph in pair):
        with suppress(InputError):  # Its labels must be integers.
            return written("lad")
    return written("graphml")
