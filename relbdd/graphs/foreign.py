"""igraph and rustworkx graphs, molecules, adjacency matrices and lists of edges, as graphs."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.attributes import NO_ATTRIBUTES, Columns, Rows
from relbdd.graphs.columns import column_of_array, plain_values
from relbdd.graphs.molecules import from_molecule
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.runtime.errors import InputError


def from_foreign(source: Any, directed: bool | None) -> NumberedGraph:
    """The result shares no attribute dict with the source."""
    if is_instance(source, "rdkit.Chem.rdchem", "Mol"):
        return from_molecule(source)
    if is_instance(source, "igraph", "Graph"):
        return _from_igraph(source)
    if is_instance(source, "rustworkx", "PyGraph"):
        return _from_rustworkx(source, directed=False)
    if is_instance(source, "rustworkx", "PyDiGraph"):
        return _from_rustworkx(source, directed=True)
    if isinstance(source, np.ndarray) or is_instance(source, "scipy.sparse", "sparray", "spmatrix"):
        return _from_matrix(source, directed)
    # NetworkX's edge views are mappings too, but yield their edges. A table yields its headings.
    is_edges = not (isinstance(source, dict | bytes | bytearray) or hasattr(source, "columns"))
    if isinstance(source, Iterable) and is_edges:
        return _from_edges(source, bool(directed))
    raise TypeError(
        "Expected a relbdd, NetworkX, igraph or rustworkx graph, an RDKit molecule, an adjacency "
        f"matrix, a list or a DataFrame of edges, or a path, but got {type(source).__name__}."
    )


def is_instance(source: object, module: str, *classes: str) -> bool:
    """A library that was never imported cannot have made the object."""
    library = sys.modules.get(module)
    return isinstance(source, tuple(getattr(library, name, ()) for name in classes))


def _keys_if_parallel(ends: Sequence[tuple[int, int]], directed: bool) -> list[int] | None:
    """Each edge's number among those with the same ends; None if no edges are parallel."""
    last: dict[tuple[int, int], int] = {}
    keys = []
    for u, v in ends:
        pair = (u, v) if directed or u < v else (v, u)
        last[pair] = key = last.get(pair, -1) + 1
        keys.append(key)
    return keys if len(last) < len(keys) else None


def _from_igraph(graph: Any) -> NumberedGraph:
    node_data = {name: graph.vs[name] for name in graph.vs.attributes()}
    nodes: Sequence[Node] = range(graph.vcount())
    names = node_data.get("name", ())
    if all(isinstance(name, str | int) for name in names) and len(set(names)) == len(nodes):
        nodes = tuple(names)
    ends, directed = graph.get_edgelist(), graph.is_directed()
    return NumberedGraph(
        nodes,
        ends,
        directed=directed,
        node_data=Columns(node_data),
        edge_data=Columns({name: graph.es[name] for name in graph.es.attributes()}),
        edge_keys=_keys_if_parallel(ends, directed) if graph.has_multiple() else None,
    )


def _payloads(payloads: Iterable[Any]) -> Rows:
    return Rows(
        [dict(p) if isinstance(p, Mapping) else {} if p is None else {"data": p} for p in payloads]
    )


def _from_rustworkx(graph: Any, *, directed: bool) -> NumberedGraph:
    nodes = tuple(graph.node_indices())  # Ascending, with gaps where nodes were removed.
    ends = list(graph.edge_list())
    return NumberedGraph(
        nodes,
        np.searchsorted(nodes, ends),
        directed=directed,
        node_data=_payloads(graph.nodes()),
        edge_data=_payloads(graph.edges()),
        edge_keys=_keys_if_parallel(ends, directed) if graph.has_parallel_edges() else None,
    )


def _entries(matrix: Any) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The row, column and value of each entry that is not zero, row by row."""
    if isinstance(matrix, np.ndarray):
        dense = np.asarray(np.ma.filled(matrix, 0))
        tails, heads = dense.nonzero()
        return tails, heads, dense[tails, heads]
    sparse = matrix.tocsr(copy=True)
    sparse.sum_duplicates()
    sparse.eliminate_zeros()
    entries = sparse.tocoo()
    return entries.row, entries.col, entries.data


def _from_matrix(matrix: Any, directed: bool | None) -> NumberedGraph:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"An adjacency matrix is square, but this array has the shape {matrix.shape}. "
            "If its rows are edges, pass array.tolist()."
        )
    if matrix.dtype.kind not in "biufc":
        raise InputError(f"An adjacency matrix holds numbers, but this one holds {matrix.dtype}.")
    tails, heads, weights = _entries(matrix)
    if np.isnan(weights).any():
        raise InputError("The adjacency matrix holds NaN. Write 0 where there is no edge.")
    if not directed:
        by_column = np.argsort(heads, kind="stable")
        mirrors = ((tails, heads), (heads, tails), (weights, weights))
        if all(np.array_equal(ours, theirs[by_column]) for ours, theirs in mirrors):
            upper = tails <= heads
            tails, heads, weights = tails[upper], heads[upper], weights[upper]
        elif directed is None:
            directed = True
    return NumberedGraph(
        range(matrix.shape[0]),
        np.column_stack([tails, heads]),
        directed=bool(directed),
        edge_data=Columns({"weight": column_of_array(weights)}),
    )


def _from_edges(edges: Iterable[Any], directed: bool) -> NumberedGraph:
    index: dict[Node, int] = {}
    ends: list[int] = []
    attributes: dict[int, dict[Any, Any]] = {}
    for row, edge in enumerate(edges):
        match plain_values(edge) if isinstance(edge, np.ndarray) else edge:
            case (tail, head):
                pass
            case (tail, head, Mapping() as data):
                attributes[row] = dict(data)
            case _:
                raise InputError(
                    f"An edge is (u, v) or (u, v, attribute dict), but {edge!r} is not. "
                    "An adjacency matrix must be a NumPy or SciPy array."
                )
        try:
            ends += index.setdefault(tail, len(index)), index.setdefault(head, len(index))
        except TypeError:
            raise InputError(f"Nodes must be hashable, but those of {edge!r} are not.") from None
    rows = range(len(ends) // 2)
    edge_data = Rows([attributes.get(row, {}) for row in rows]) if attributes else NO_ATTRIBUTES
    return NumberedGraph(tuple(index), ends, directed=directed, edge_data=edge_data)
