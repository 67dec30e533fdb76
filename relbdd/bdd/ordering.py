"""Chooses the encoding: the order of the pattern's vertices and of their bits."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbdd.bdd.build import ADVICE
from relbdd.bdd.codes import code_book
from relbdd.bdd.evidence import Interleaving, best_block_order, is_trifle
from relbdd.bdd.space import Levels, NamedSpace, Space, bits_for, block_levels, interleaved_levels
from relbdd.bdd.table import table_of_codes
from relbdd.bdd.topdown import Begun
from relbdd.bdd.vertex_orders import most_constrained_first
from relbdd.graphs.adjacency import sizes, unpack
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.model.index import CodeBook
from relbdd.model.problem import Problem
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError, warn

Order: TypeAlias = str | Iterable[Node]
CodeChoice: TypeAlias = str | Mapping[Node, int]

_MOST_INTERLEAVED = 16  # Pattern vertices: each one more about doubles an interleaved BDD.
_BYTES_PER_NODE = 8
_SURELY_TOO_MUCH = 30  # A sample misses merges, and so may be ten times too high.
_SIMPLE_NODES_PER_BIT = 3  # As in a set of codes that a few comparisons describe.


def choose_space(
    problem: Problem,
    pattern: NumberedGraph,
    target: NumberedGraph,
    order: Order,
    codes: CodeChoice,
    warns: bool,
) -> tuple[NamedSpace, Begun | None]:
    """Also what was built of the BDD in choosing, if anything."""
    book = code_book(target, codes)
    if isinstance(order, str) and order not in ("auto", "block", "interleaved"):
        raise InputError(f"order is auto, block, interleaved or a list, not {order!r}.")
    if isinstance(order, str) and order != "interleaved":
        levels, begun = _by_evidence(problem, book, order == "auto", warns)
    else:
        levels = levels_for(pattern, order, lambda: most_constrained_first(problem), book.bit_order)
        begun = None
    return NamedSpace(pattern, target, book.codes, levels), begun


def _by_evidence(
    problem: Problem, book: CodeBook, may_interleave: bool, warns: bool
) -> tuple[Levels, Begun | None]:
    order = most_constrained_first(problem)
    may_interleave = may_interleave and book.is_regular and problem.target.tags is None
    may_interleave = may_interleave and not problem.predicates
    interleaved = interleaved_levels(order, book.bit_order)
    # The layers of approximate matching are built by products, which no sample foretells.
    is_plain = book.bits and order and not (problem.slack or problem.is_plainly_unsolvable())
    if not is_plain or is_trifle(problem):
        is_likely = may_interleave and _suits_interleaving(problem, book)
        return interleaved if is_likely else block_levels(order, book.bits), None
    may_interleave = may_interleave and len(order) <= _MOST_INTERLEAVED
    rival = Interleaving(problem, Space(book.codes, interleaved)) if may_interleave else None
    order, forecast = best_block_order(problem, book.codes, book.bits, rival)
    if rival and rival.work(forecast.work) < forecast.work:
        return interleaved, None if problem.uses else rival.begun()
    if warns and _BYTES_PER_NODE * forecast.nodes > _SURELY_TOO_MUCH * budget.native().bytes_left:
        warn(f"The BDD will hardly fit: a sample suggests {forecast.nodes:.0e} nodes. {ADVICE}.")
    return block_levels(order, book.bits), None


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
    return NamedSpace(pattern, space.target, book.codes, levels).with_name_numbers(
        space.name_numbers
    )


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
    """A rule of thumb, where nothing is measured: irregular domains undo a regular target."""
    size, count = problem.target_size, problem.pattern_size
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
