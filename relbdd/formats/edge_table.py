"""From the columns of a table of edges to a graph, be the table a file or a DataFrame."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from itertools import compress

import numpy as np

from relbdd.formats.builder import declared_graph
from relbdd.formats.text import quoted
from relbdd.formats.values import IS_ARC, Integers
from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.attributes import Attributes
from relbdd.graphs.columns import Coded, Column, Flags, Numbers
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.runtime.errors import InputError

_SPARSE_FROM = 4  # With more numbers than this for each name, sorting takes less room than marking.


class MissingEnd(Exception):
    def __init__(self, row: int) -> None:
        self.row = row


def number_nodes(names: Column) -> tuple[Sequence[Node], Vertices]:
    """The nodes, and each row's two positions among them: -1 where a name is missing.

    `names` holds both ends of one row after another. Integers ascend; others keep their order.
    """
    if isinstance(names, Numbers) and names.missing is not None:
        positions = np.full(len(names), -1, np.int32)
        nodes, positions[~names.missing] = _ascending(names.values[~names.missing])
    elif isinstance(names, Numbers):
        nodes, positions = _ascending(names.values)
    else:
        coded = names.coded()
        nodes, positions = tuple(coded.values), coded.codes
        if None in nodes:
            named = np.array([name is not None for name in nodes])
            nodes = tuple(compress(nodes, named))
            positions = np.where(named, named.cumsum(dtype=np.int32) - 1, -1)[positions]
    return nodes, positions.reshape(-1, 2)


def _ascending(names: Integers) -> tuple[Sequence[Node], Vertices]:
    # Without its sign a negative name is huge, so one pass finds both reasons to sort.
    high = int(names.astype(np.int64, copy=False).view(np.uint64).max(initial=0))
    if not len(names) or high > _SPARSE_FROM * len(names):
        nodes, positions = np.unique(names, return_inverse=True)
        return tuple(nodes.tolist()), positions.astype(np.int32)
    used = np.zeros(high + 1, dtype=bool)
    used[names] = True
    if used.all():
        return range(high + 1), names.astype(np.int32)
    return tuple(np.flatnonzero(used).tolist()), (used.cumsum(dtype=np.int32) - 1).take(names)


def edge_rows(pairs: Vertices, data: Attributes) -> tuple[Vertices, Attributes]:
    """Leave out the rows that only name a node. Raises `MissingEnd` for a row with more in it."""
    if pairs.min(initial=0) >= 0:
        return pairs, data
    whole = (pairs >= 0).all(axis=1)
    partial = np.flatnonzero(~whole)
    faulty, rest = pairs[partial, 1] >= 0, data.take(partial)
    for column in filter(None, map(rest.column, rest.names())):
        faulty |= is_set(column)
    if faulty.any():
        raise MissingEnd(int(partial[faulty.argmax()]))
    return pairs[whole], data.take(np.flatnonzero(whole))


def is_set(column: Column) -> Flags:
    if isinstance(column, Numbers):
        return np.ones(len(column), bool) if column.missing is None else ~column.missing
    coded = column.coded()
    return np.array([value is not None for value in coded.values], bool)[coded.codes]


def table_graph(
    nodes: Sequence[Node],
    pairs: Vertices,
    data: Attributes,
    directed: bool | None,
    suggested: bool = False,
) -> NumberedGraph:
    """`suggested` is whether the graph is directed if neither the user nor a column says."""
    if (arcs := _declared_arcs(data, directed)) is not None:
        is_directed = bool(arcs.any() if directed is None else directed)
        return declared_graph(nodes, pairs, arcs, is_directed, edge_data=data)
    is_directed = suggested if directed is None else bool(directed)
    return NumberedGraph(nodes, pairs, directed=is_directed, edge_data=data)


def _declared_arcs(data: Attributes, directed: bool | None) -> Flags | None:
    """The rows that Gephi's column `Type` calls directed, if there is such a column."""
    for name in data.names():
        if str(name).lower() != "type" or not isinstance(column := data.column(name), Coded):
            continue
        counts = np.bincount(column.codes)
        kinds = {k: str(column.values[k] or "").lower() for k in np.flatnonzero(counts).tolist()}
        if others := [kind for kind in kinds.values() if kind and kind not in IS_ARC]:
            arcs = [code for code, kind in kinds.items() if kind == "directed"]
            if directed is None and 2 * counts[arcs].sum() > len(column):
                warnings.warn(
                    f"The column {name!r} calls most edges directed, but also holds "
                    f"{quoted(others[0])}, so it was not taken for their direction.",
                    stacklevel=2,
                )
        if others or not any(kinds.values()):
            continue
        if directed is None and {"", "directed"} <= set(kinds.values()):
            raise InputError(
                f"The column {name!r} calls some edges directed, and is empty for others. "
                "Fill it in, or use --directed or --undirected (directed= in Python)."
            )
        arcs = [code for code, kind in kinds.items() if IS_ARC.get(kind, directed)]
        return np.isin(column.codes, arcs)
    return None
