"""Censuses from the homomorphisms of all the shapes at once, by inclusion and exclusion.

Injective mappings are a signed sum of homomorphisms over a shape's quotients, and induced ones a
signed sum of those over its supergraphs. Both sums also hold with one vertex kept on a given image.
In a digraph a link must land on just its own arcs, so only unjoined pairs need the second sum.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbdd.counting.homomorphisms import Homomorphisms, most_homomorphisms
from relbdd.counting.motifs import FREE, Motif
from relbdd.graphs.adjacency import Adjacency, pack
from relbdd.model.problem import Problem
from relbdd.motifs.graphlets import graphlets_of, orbit_table, orbits_of
from relbdd.motifs.shapes import coding_of, shapes_of, sums_of_choices
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

# What one shape of four vertices costs, in the listing's units of work; fitted on SNAP networks.
_WORK_TO_PLAN, _WORK_PER_ENTRY, _WORK_PER_WEDGE = 400_000, 20, 0.3
_GROWTH_OF_PLANS, _GROWTH_OF_LOOPS = 5.0, 3.0  # With each further vertex.
_ROWS_AT_ONCE = 1024  # With 73 columns, these stay in a core's own cache.
_SIGNED_WORD = 2**63
_FORTH, _BACK, _BOTH = 1, 2, 4  # The kinds of pair in a digraph, as bits. A graph has the first.


def expected_work(pairs: Adjacency, size: int, shapes: int) -> float:
    wedges = float((pairs.degrees().astype(float) ** 2).sum())
    loops = _WORK_PER_ENTRY * len(pairs.heads) + _WORK_PER_WEDGE * wedges
    more = size - 4
    return shapes * (_WORK_TO_PLAN * _GROWTH_OF_PLANS**more + loops * _GROWTH_OF_LOOPS**more)


def induced_copies(pairs: Adjacency, size: int, directed: bool) -> list[int]:
    """Of each shape."""
    budget.stage("planning the census")
    shapes, engine = shapes_of(size, directed), _engine(pairs, size, directed)
    present = {0} | {1 << tag for tag in np.flatnonzero(np.bincount(pairs.all_tags())).tolist()}
    # The shapes whose kinds of pair the target has. Their quotients are among them.
    motifs = {
        (own, number): engine.tidied(motif)[0]
        for own in range(2, size + 1)
        for number, code in enumerate(shapes_of(own, directed).codes)
        if all(map(present.issuperset, (motif := _motif(own, directed, code)).links))
    }
    engine.add(motifs.values())
    _ = engine.plans
    budget.stage("counting")
    totals = engine.totals(engine.sums(0, 1))
    injective = np.zeros(len(shapes.codes), object)
    possible = [number for own, number in motifs if own == size]
    for number in possible:
        injective[number] = sum(
            weight * totals[motifs[shape]] for shape, weight in _merged(size, directed, number)
        )
    copies = [0] * len(shapes.codes)
    for number in possible:
        budget.poll()
        codes, signs = _supergraphs(size, directed, shapes.codes[number])
        weights = np.bincount(shapes.number_of[codes], signs).astype(np.int64)
        used = np.flatnonzero(weights)
        copies[number] = weights[used].astype(object) @ injective[used] // shapes.symmetries[number]
    return copies


def orbit_counts(pairs: Adjacency, size: int) -> NDArray[Any]:
    budget.stage("planning the census")
    engine, inversion = _engine(pairs, size, False), _inversion(size)
    table_bytes = 8 * pairs.size * len(inversion.rooted)
    budget.require(2 * table_bytes)
    engine.add(motif for motif, _ in inversion.rooted)
    budget.stage("counting")
    tables = engine.tables({})
    columns = [tables[motif].vertices[u] for motif, u in inversion.rooted]
    budget.require(2 * table_bytes)
    ranks = np.arange(pairs.size) if engine.ordered.ranks is None else engine.ordered.ranks
    counts: NDArray[Any] = np.empty((pairs.size, len(columns)), np.int64)
    large = {}
    for start in range(0, pairs.size, _ROWS_AT_ONCE):
        budget.poll()
        rows = slice(start, start + _ROWS_AT_ONCE)
        block = np.array([column[rows] for column in columns])
        for i in np.flatnonzero(block.max(axis=0) >= _SIGNED_WORD) if block.dtype == object else ():
            exact = inversion.weights.astype(object) @ block[:, i]
            large[ranks[start + i]], block[:, i] = exact // inversion.divisors.astype(object), 0
        # Terms may wrap around, but no sum is greater than the homomorphisms that it starts from.
        mappings = np.einsum("ij,jk->ik", inversion.weights, block.astype(np.int64))
        counts[ranks[rows]] = (mappings // inversion.divisors[:, None]).T
    if any(row.max() >= _SIGNED_WORD for row in large.values()):
        budget.require(5 * table_bytes)
        counts = counts.astype(object)
    for vertex, row in large.items():
        counts[vertex] = row
    return counts


def _engine(pairs: Adjacency, size: int, directed: bool) -> Homomorphisms:
    no_links, anywhere = Adjacency.from_entries(size, []), pack(np.ones((size, pairs.size), bool))
    accepts = np.ones((1, 3 if directed else 1), np.uint8)
    problem = Problem(no_links, pairs, anywhere, accepts, False, True, no_links)
    if most_homomorphisms(problem) > 2.0**127:
        raise InputError(
            f"With size={size}, this target's counts could pass 2^127. Lower the size."
        )
    return Homomorphisms(problem)


def _motif(size: int, directed: bool, code: int) -> Motif:
    edges = set(coding_of(size, directed).edges_of(code))
    kinds = (0, _FORTH, _BACK if directed else _FORTH, _BOTH)
    links = tuple(
        tuple(kinds[((u, w) in edges) + 2 * ((w, u) in edges)] for w in range(size))
        for u in range(size)
    )
    return Motif((0,) * size, links, (FREE,) * size)


def _quotients(size: int, directed: bool, code: int) -> Iterator[tuple[int, int, int, list[int]]]:
    """Each one's coefficient, size and code, and what each vertex has become in it."""
    budget.poll()
    for weight, (motif, places) in _motif(size, directed, code).quotients():
        rows = enumerate(motif.links)
        arcs = ((u, w) for u, row in rows for w, kind in enumerate(row) if kind & ~_BACK)
        yield weight, motif.size, coding_of(motif.size, directed).code_of(arcs), places


@cache
def _merged(size: int, directed: bool, number: int) -> list[tuple[tuple[int, int], int]]:
    """A shape's injective mappings, as a sum of homomorphisms: sizes and shapes, with weights."""
    weights: Counter[tuple[int, int]] = Counter()
    for weight, own, code, _ in _quotients(size, directed, shapes_of(size, directed).codes[number]):
        weights[own, int(shapes_of(own, directed).number_of[code])] += weight
    return list(weights.items())


def _supergraphs(size: int, directed: bool, code: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The codes that join some unjoined pairs; and -1 where those are odd in number, else 1."""
    bit_of = coding_of(size, directed).bit_of
    both_ways = ((bit_of[u, w], bit_of[w, u]) for u, w in combinations(range(size), 2))
    digits = [sorted({0, a, b, a | b}) for a, b in both_ways if not code & (a | b)]
    added = sums_of_choices([min(digit, 1) for digit in own] for own in digits)
    return code + sums_of_choices(digits), 1 - added % 2 * 2


class _Inversion(NamedTuple):
    """Orbit counts are `weights` times the homomorphisms at a vertex, over `divisors`."""

    rooted: list[tuple[Motif, int]]  # For each orbit, its graphlet and a vertex in it.
    weights: NDArray[np.int64]
    divisors: NDArray[np.int64]  # The automorphisms that fix that vertex.


@cache
def _inversion(size: int) -> _Inversion:
    width = orbits_of(size).stop
    merging, joining = np.zeros((2, width, width), np.int64)
    rooted, divisors = [], []
    for own in range(2, size + 1):
        for code, orbits in graphlets_of(own):
            motif, places = _motif(own, False, code).tidied()
            symmetries = np.count_nonzero(coding_of(own, False).renumbered(code) == code)
            quotients = list(_quotients(own, False, code))
            codes, signs = _supergraphs(own, False, code)
            for orbit in sorted(set(orbits)):
                u = orbits.index(orbit)
                rooted.append((motif, places[u]))
                divisors.append(symmetries // orbits.count(orbit))
                np.add.at(joining[orbit], orbit_table(own)[codes, u], signs)
                for weight, smaller, quotient, images in quotients:
                    merging[orbit, orbit_table(smaller)[quotient, images[u]]] += weight
    return _Inversion(rooted, joining @ merging, np.array(divisors, np.int64))
