"""A pattern as a sweep sees it: at most one chain, and pieces sorted into kinds.

The chain is a path or a cycle of any length whose vertices are alike, but for a path's two ends.
It is put together edge by edge. A piece is any other component, and its mappings are listed.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, TypeAlias

from relbdd.graphs.adjacency import Adjacency, connected_parts
from relbdd.graphs.symmetry import isomorphism
from relbdd.model.problem import Problem

# A larger component has too many mappings to list, unless it never branches.
_LARGEST_PIECE, _LONGEST_PIECE = 12, 32
_MOST_STOCKS = 1 << 16  # A state has two bytes to say how many of each kind it has placed.

_Links: TypeAlias = Sequence[dict[int, Hashable]]


class Marks(NamedTuple):
    """What tells vertices and links apart for one query, besides their domains and relations."""

    of_vertex: Callable[[int], Hashable] = lambda _: None
    of_link: Callable[[int, int], Hashable] = lambda *_: None


class Chain(NamedTuple):
    vertices: list[int]  # In order.
    is_cycle: bool
    is_oriented: bool  # Whether it differs from its own reverse.

    @property
    def symmetries(self) -> int:
        return (len(self.vertices) if self.is_cycle else 1) * (1 if self.is_oriented else 2)


class Shape(NamedTuple):
    chain: Chain | None
    # For each kind its pieces, with their vertices in matching order. The most numerous is first.
    kinds: list[list[list[int]]]

    @property
    def symmetries(self) -> int:
        """The mappings that each solution of the sweep stands for."""
        of_pieces = math.prod(math.factorial(len(kind)) for kind in self.kinds)
        return of_pieces * (self.chain.symmetries if self.chain else 1)

    @property
    def chain_length(self) -> int:
        return len(self.chain.vertices) if self.chain else 0


def shape_of(
    problem: Problem, marks: Marks, *, any_pieces: bool = False, short_chains: bool = True
) -> Shape | None:
    """None if the sweep does not apply.

    With `any_pieces`, none is too large to list. Without `short_chains`, a short path is a piece.
    """
    if not can_sweep(problem):
        return None
    constrained = problem.constrained
    if not any_pieces and _has_large_branching_component(constrained):
        return None
    parts = sorted(connected_parts(constrained), key=len, reverse=True)
    relations = constrained.dicts() if problem.absent else problem.neighbours
    for part in () if any_pieces else parts:
        if len(part) > _LARGEST_PIECE and any(len(relations[u]) > 2 for u in part):
            return None
    links: _Links = [
        {w: (relation, marks.of_link(u, w)) for w, relation in own.items()}
        for u, own in enumerate(relations)
    ]
    colours = [(row.tobytes(), marks.of_vertex(u)) for u, row in enumerate(problem.domains)]
    chain = None
    # Among equals, a short path is better off as one more piece.
    if len(parts[0]) > _LARGEST_PIECE or (
        short_chains and all(len(part) == 1 for part in parts[1:])
    ):
        chain = _as_chain(problem, parts[0], links, colours, marks)
    pieces = parts[1:] if chain else parts
    if pieces and len(pieces[0]) > _LONGEST_PIECE and not any_pieces:
        return None
    kinds = sorted(_kinds(pieces, links, colours), key=len, reverse=True)
    stocks = math.prod(len(kind) + 1 for kind in (kinds if chain else kinds[1:]))
    return Shape(chain, kinds) if stocks <= _MOST_STOCKS else None


def can_sweep(problem: Problem) -> bool:
    """Whether its solutions are just the ways to place the pattern's components apart."""
    return problem.is_plain() and problem.injective and problem.pattern_size > 0


def _has_large_branching_component(graph: Adjacency) -> bool:
    """A quick test that looks only around one vertex of the highest degree."""
    degrees = graph.degrees()
    reached = [int(degrees.argmax())]
    for u in reached if degrees[reached[0]] > 2 else ():
        own = graph.heads[graph.offsets[u] : graph.offsets[u + 1]][: _LARGEST_PIECE + 1]
        reached += (w for w in own.tolist() if w not in reached)
        if len(reached) > _LARGEST_PIECE:
            return True
    return False


def _as_chain(
    problem: Problem, part: list[int], links: _Links, colours: Sequence[Hashable], marks: Marks
) -> Chain | None:
    if len(part) < 3 or any(len(links[u]) > 2 for u in part):
        return None
    if problem.absent and any(problem.absent_links[u] for u in part):
        return None
    first = min(part, key=lambda u: len(links[u]))
    vertices, is_cycle = [first, next(iter(links[first]))], len(links[first]) == 2
    while len(vertices) < len(part):
        vertices.append(next(w for w in links[vertices[-1]] if w != vertices[-2]))
    steps = zip(vertices, vertices[1:] + [first] * is_cycle, strict=False)
    ways = {(links[u][w], links[w][u]) for u, w in steps}
    inner = {colours[u] for u in (vertices if is_cycle else vertices[1:-1])}
    if len(ways) > 1 or len(inner) > 1 or len(set(map(marks.of_vertex, part))) > 1:
        return None
    [(there, back)] = ways
    return Chain(vertices, is_cycle, there != back or colours[first] != colours[vertices[-1]])


def _kinds(
    parts: list[list[int]], links: _Links, colours: Sequence[Hashable]
) -> list[list[list[int]]]:
    numbers: dict[Hashable, int] = {}

    def number(key: Hashable) -> int:
        return numbers.setdefault(key, len(numbers))

    spelt_alike: dict[
        tuple[tuple[int, ...], tuple[tuple[int, int, int], ...]], list[list[int]]
    ] = {}
    for part in parts:
        place = {u: i for i, u in enumerate(part)}
        entries = (
            (place[u], place[w], number((tag, links[w][u])))
            for u in part
            for w, tag in links[u].items()
        )
        spelling = tuple(number(colours[u]) for u in part), tuple(sorted(entries))
        spelt_alike.setdefault(spelling, []).append(part)

    kinds: list[list[list[int]]] = []
    examples: dict[tuple[int, ...], list[tuple[Adjacency, tuple[int, ...], int]]] = {}
    for (shades, spelt), pieces in spelt_alike.items():
        graph = Adjacency.from_entries(len(shades), spelt)
        similar = examples.setdefault((*sorted(shades), *sorted(tag for *_, tag in spelt)), [])
        for example, theirs, kind in similar:
            if (images := isomorphism(example, theirs, graph, shades)) is not None:
                kinds[kind] += ([piece[i] for i in images.tolist()] for piece in pieces)
                break
        else:
            similar.append((graph, shades, len(kinds)))
            kinds.append(pieces)
    return kinds
