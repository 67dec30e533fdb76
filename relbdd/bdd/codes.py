"""Chooses the codes of a target's vertices. They depend on the target alone.

Each factor of a Cartesian product, a path or a cycle gets its own bits, in a reflected Gray code. A
bushy tree's codes are the way down from its centre. Small and dense targets keep their numbers.
"""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Integral

import numpy as np

from relbdd import _native
from relbdd.bdd.coordinates import coordinates, depth_first_order
from relbdd.bdd.space import Codes, bits_for, interleaved_levels
from relbdd.bdd.table import table_of_codes
from relbdd.graphs.adjacency import Adjacency, Vertices, centre
from relbdd.graphs.columns import sorted_set
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.model.index import CodeBook, index_of
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

_LEAST_SIZE = 17  # Smaller targets keep their own numbering: there is next to nothing to gain.
_SPARE_BITS = 8  # How much longer than needed codes may be.
_FEW_DEGREES = 8  # A lattice has one degree for each number of borders that meet.
_DENSE = 1 / 8  # With this share of all pairs, every vertex has neighbours everywhere.


def code_book(target: NumberedGraph, given: str | Mapping[Node, int]) -> CodeBook:
    if isinstance(given, Mapping):
        return _book(target.neighbours, _checked(target, given))
    if given == "position":
        return _book(target.neighbours, np.arange(len(target.nodes), dtype=np.uint32))
    if given != "auto":
        raise InputError(f"codes is auto, position or a dict of target nodes, not {given!r}.")
    index = index_of(target)
    if index.code_book is None:
        index.code_book = _choose(target.neighbours)
    return index.code_book


def _checked(target: NumberedGraph, given: Mapping[Node, int]) -> Codes:
    limit = 2 ** min(31, bits_for(len(target.nodes)) + _SPARE_BITS)
    for node in target.nodes:
        if not (isinstance(code := given.get(node), Integral) and 0 <= int(code) < limit):
            raise InputError(
                f"The code of {node!r} must be a whole number below {limit}, not {code!r}."
            )
    codes = np.array([given[node] for node in target.nodes], np.uint32)
    if len(sorted_set(codes)) < len(codes):
        raise InputError("Two target nodes have the same code.")
    return codes


def _book(graph: Adjacency, codes: Codes, bit_order: list[int] | None = None) -> CodeBook:
    bits = int(codes.max(initial=0)).bit_length()
    book = CodeBook(codes, list(range(bits))[::-1] if bit_order is None else bit_order, False)
    return book._replace(is_regular=_may_be_regular(graph) and _arc_nodes(graph, book) < graph.size)


def _may_be_regular(graph: Adjacency) -> bool:
    return bool(np.count_nonzero(np.bincount(graph.degrees())) <= _FEW_DEGREES)


def _arc_nodes(graph: Adjacency, book: CodeBook) -> int:
    ends = [book.codes[graph.tails()], book.codes[graph.heads]]
    return table_of_codes(ends, interleaved_levels([0, 1], book.bit_order)).node_count


def _choose(graph: Adjacency) -> CodeBook:
    """Structure that makes the arc relation small comes first; failing that, locality."""
    budget.stage("choosing vertex codes", "Pass codes='position'")
    own = _book(graph, np.arange(graph.size, dtype=np.uint32))
    if graph.size < _LEAST_SIZE:
        return own
    if own.is_regular and _is_hypercube(graph):
        return own
    found = _may_be_regular(graph) and (_by_branches(graph) or _by_coordinates(graph))
    books = [book for book in (found, own) if book and book.is_regular]
    if books:
        # The size of the arc relation does not show all that reflected codes gain.
        return books[0] if _arc_nodes(graph, books[0]) <= 2 * _arc_nodes(graph, books[-1]) else own
    if len(graph.heads) > _DENSE * graph.size**2:
        return own
    order = _native.bisection_order(budget.native(), graph)
    if _trie_nodes(graph.among(order)) >= _trie_nodes(graph):
        return own
    return _book(graph, _positions(order))


def _is_hypercube(graph: Adjacency) -> bool:
    """Or part of one, already numbered as well as can be."""
    return bool((np.bitwise_count(graph.tails() ^ graph.heads) == 1).all())


def _positions(order: Vertices) -> Codes:
    return np.argsort(order).astype(np.uint32)


def _by_coordinates(graph: Adjacency) -> CodeBook | None:
    """Each factor gets its own bits, in a reflected Gray code, under which a step up and a step
    down look alike. The last factor goes lowest bit first, which meets the others' lowest bits."""
    if graph.degrees().max() <= 2:
        columns = np.argsort(depth_first_order(graph))[:, None]
    elif (found := coordinates(graph)) is not None:
        columns = found
    else:
        return None
    codes, bits, width = np.zeros(graph.size, np.int64), 0, 0
    for column in columns.T:
        side = int(column.max()) + 1
        width = bits_for(side)
        centred = column + (2**width - side) // 2
        codes, bits = codes << width | centred ^ centred >> 1, bits + width
    if bits > min(31, bits_for(graph.size) + (_SPARE_BITS if graph.size > 64 else 0)):
        return None
    return _book(graph, codes.astype(np.uint32), [*range(bits - 1, width - 1, -1), *range(width)])


def _by_branches(graph: Adjacency) -> CodeBook | None:
    """In a bushy tree: the way down from the centre, then a 1, then zeros. None if that is long."""
    if len(graph.heads) != 2 * (graph.size - 1) or graph.degrees().max() <= 2:
        return None
    lists, bits = graph.dicts(), bits_for(graph.size)
    ways, level, used = {(root := centre(graph)): 0}, [root], 0
    codes = np.zeros(graph.size, np.uint32)
    while level and used < bits:
        codes[level] = [(2 * ways[v] + 1) << bits - used - 1 for v in level]
        children = [[w for w in lists[v] if w not in ways] for v in level]
        width = max(bits_for(max(map(len, children))), 1)
        for v, own in zip(level, children, strict=True):
            ways |= {w: ways[v] << width | number for number, w in enumerate(own)}
        level, used = [w for own in children for w in own], used + width
    return None if level or len(ways) < graph.size else _book(graph, codes)


def _trie_nodes(graph: Adjacency) -> float:
    """The bits in which successive neighbours differ, weighted by how often a list is met."""
    tails = graph.tails()
    differing = np.frexp((graph.heads[1:] ^ graph.heads[:-1]) * (tails[1:] == tails[:-1]))[1]
    return float((differing * graph.degrees()[tails[1:]]).sum())
