"""Chooses the encoding: the order of the pattern's vertices and of their bits."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbdd.bdd.codes import code_book
from relbdd.bdd.space import Levels, NamedSpace, bits_for, block_levels, interleaved_levels
from relbdd.bdd.table import table_of_codes
from relbdd.graphs.adjacency import most_linked_first, sizes, unpack
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.model.index import CodeBook
from relbdd.model.problem import Problem
from relbdd.runtime.errors import InputError

Order: TypeAlias = str | Iterable[Node]
CodeChoice: TypeAlias = str | Mapping[Node, int]

_MOST_INTERLEAVED = 16  # Pattern vertices: each one more about doubles an interleaved BDD.
_SIMPLE_NODES_PER_BIT = 3  # As in a set of codes that a few comparisons describe.


def choose_space(
    problem: Problem, pattern: NumberedGraph, target: NumberedGraph, order: Order, codes: CodeChoice
) -> NamedSpace:
    book = code_book(target, codes)
    if isinstance(order, str):
        if order not in ("auto", "block", "interleaved"):
            raise InputError(f"order is auto, block, interleaved or a list, not {order!r}.")
        if order == "auto":
            order = "interleaved" if _suits_interleaving(problem, book) else "block"
    levels = levels_for(pattern, order, lambda: vertex_order(problem), book.bit_order)
    return NamedSpace(pattern, target, book.codes, levels)


def reordered(space: NamedSpace, order: Order, codes: CodeChoice | None) -> NamedSpace:
    """Under a named order the pattern's vertices keep their places. No `codes` keeps those too."""
    pattern, levels = space.pattern, space.levels
    vertices = np.argsort(levels.sum(axis=1), kind="stable").tolist
    if codes is None:
        return space.with_levels(
            pattern, levels_for(pattern, order, vertices, range(space.bits)[::-1])
        )
    book = code_book(space.target, codes)
    levels = levels_for(pattern, order, vertices, book.bit_order)
    return NamedSpace(pattern, space.target, book.codes, levels)


def levels_for(
    pattern: NumberedGraph,
    order: Order,
    vertices: Callable[[], Sequence[int]],
    bit_order: Sequence[int],
) -> Levels:
    """`order` is a name, the pattern's nodes for a block order, or a (node, bit) for each level."""
    count, bits = len(pattern.nodes), len(bit_order)
    if isinstance(order, str):
        if order not in ("block", "interleaved"):
            raise InputError(f"order is block, interleaved or a list, not {order!r}.")
        if order == "block":
            return block_levels(vertices(), bits)
        return interleaved_levels(vertices(), bit_order)
    items = list(order)
    if len(items) == count and all(map(pattern.has, items)) and len(set(items)) == count:
        return block_levels([pattern.positions[node] for node in items], bits)
    places: dict[object, int] = {
        (node, bit): u * bits + bit for u, node in enumerate(pattern.nodes) for bit in range(bits)
    }
    chosen = [places.get(tuple(item) if isinstance(item, list) else item, -1) for item in items]
    if sorted(chosen) != list(range(count * bits)):
        raise InputError(
            "order must list each pattern node once, or each (node, bit) once for the bits 0 to "
            f"{bits - 1}."
        )
    return np.argsort(chosen).astype(np.int64).reshape(count, bits)


def _suits_interleaving(problem: Problem, book: CodeBook) -> bool:
    """All the constraints must be regular: irregular labels or domains undo a regular target."""
    size, count = problem.target_size, problem.pattern_size
    if not book.is_regular or problem.target.tags is not None:
        return False
    # Interleaved, the size grows exponentially with the pattern. In blocks it does so only through
    # the differences.
    if count > (min(_MOST_INTERLEAVED, size // 4) if problem.injective else book.bits):
        return False
    if len(problem.ordering.heads) and not _keeps_numbering(problem, book):
        return False
    domain_sizes = sizes(problem.domains)
    return 2 * min(domain_sizes, default=0) >= size and _has_regular_domains(problem, book)


def _keeps_numbering(problem: Problem, book: CodeBook) -> bool:
    """Whether each bit of a vertex's position is a simple function of its code."""
    positions = np.arange(problem.target_size)
    sets = (positions >> bit & 1 == 1 for bit in range(bits_for(problem.target_size)))
    return all(_is_simple(book, members) for members in sets)


def _has_regular_domains(problem: Problem, book: CodeBook) -> bool:
    distinct = {row.tobytes(): row for row in problem.domains}.values()
    return all(_is_simple(book, unpack(row, problem.target_size)) for row in distinct)


def _is_simple(book: CodeBook, members: NDArray[np.bool_]) -> bool:
    table = table_of_codes([book.codes[members]], interleaved_levels([0], book.bit_order))
    return table.node_count <= _SIMPLE_NODES_PER_BIT * book.bits


def vertex_order(problem: Problem) -> list[int]:
    """Close cycles early and keep few vertices waiting for a neighbour.

    Next comes the vertex with the most links to those before it; then one with a far smaller
    domain, one on more triangles, one with fewer links left, and one linked to a recent vertex.
    """
    links = problem.neighbours
    scarcity = [
        -((problem.target_size // max(size, 1)).bit_length() // 2)
        for size in sizes(problem.domains)
    ]
    triangles = [sum(len(own.keys() & links[w].keys()) for w in own) for own in links]

    def preference(u: int, linked: int, placed: int) -> tuple[int, ...]:
        left = len(links[u]) - linked
        # Of two vertices on a triangle, the one with more to constrain; else the one with less.
        outlook = -left if triangles[u] else left if links[u] else problem.pattern_size
        return scarcity[u], -triangles[u], outlook, -placed

    order = most_linked_first(links, preference)
    return _with_twin_second(order, links) if order and not triangles[order[0]] else order


def _with_twin_second(order: list[int], links: list[dict[int, int]]) -> list[int]:
    """Opposite corners of a square leave the same subproblem either way round, which halves the
    states; and their common neighbours then come from one small set."""
    first = order[0]
    twins = [u for u in order[1:] if links[u] == links[first] and len(links[u]) > 1]
    return [first, *twins[:1], *(u for u in order[1:] if u not in twins[:1])]
