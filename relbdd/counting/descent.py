"""Marginals and samples from the `cached` method, with the symmetry that it used put back."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from relbdd import _native
from relbdd.counting.cached import CachedCount, Part
from relbdd.counting.lots import Lots
from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.cosets import as_permutation, carried, orbits_under
from relbdd.graphs.symmetry import automorphism_group
from relbdd.model.tally import (
    NOTHING,
    Amounts,
    PatternArcs,
    Tally,
    amounts_of,
    by_entry,
    by_vertex,
    pair_keys,
    with_room,
)
from relbdd.runtime import budget


def tally(cached: CachedCount, parts: Sequence[Part], arcs: PatternArcs) -> Tally:
    budget.stage("summing the marginals")
    problem, links = cached.problem, cached.linked.pattern
    pairs, size, orbits = problem.target, problem.target_size, problem.orbits()
    row_of = {u: row for row, u in enumerate(dict.fromkeys(orbits))}
    ends = zip(links.tails().tolist(), links.heads.tolist(), strict=True) if arcs else ()
    credited = [int((u, w) in arcs and w in problem.neighbours[u]) for u, w in ends]
    ledger = _native.Ledger(
        budget.native(),
        [row_of[u] for u in orbits],
        credited,
        len(row_of) * size,
        len(pairs.heads) if credited else 0,
    )
    total = 0
    for done, part in enumerate(parts):
        budget.report(done / len(parts), 1 / len(parts))
        limbs = part.weight.to_bytes(8 + part.weight.bit_length() // 64 * 8, "little")
        count = cached.counter.tally(part.domains, np.frombuffer(limbs, np.uint64), ledger)
        total += part.weight * count
    images, entries = (amounts_of(*each) for each in ledger.close())
    rows = list(images.reshape(-1, size))
    if moves := _target_symmetries(parts, size):
        alike = orbits_under(moves, size)
        rows = [_averaged(row, alike) for row in rows]
        if credited:
            keys = pair_keys(tails := pairs.tails(), pairs.heads)
            moved = (keys.searchsorted(pair_keys(to[tails], to[pairs.heads])) for to in moves)
            entries = _averaged(entries, orbits_under(moved, len(keys)))
    counts = {u: by_vertex(problem, rows[row] // orbits.count(u)) for u, row in row_of.items()}
    return Tally(
        total, [counts[u] for u in orbits], by_entry(problem, entries) if credited else NOTHING
    )


def _target_symmetries(parts: Iterable[Part], size: int) -> list[Vertices]:
    """They generate all that let one part stand for others."""
    used = (
        part.groups[:1] if part.groups and part.groups[0].complete else part.groups
        for part in parts
    )
    groups = {id(group): group for own in used for group in own}
    generators = [generator for group in groups.values() for generator in group.generators]
    budget.require(4 * size * len(generators))
    return [as_permutation(generator, size) for generator in generators]


def _averaged(values: Amounts, orbits: NDArray[np.intp]) -> Amounts:
    values = with_room(values, len(values))
    sums = np.zeros_like(values)
    np.add.at(sums, orbits, values)
    averages: Amounts = sums[orbits] // np.bincount(orbits)[orbits].astype(values.dtype)
    return averages


def sample(
    cached: CachedCount, parts: Sequence[tuple[Part, int]], count: int, seed: int
) -> Vertices:
    """From parts with their counts. No rows if there is no solution."""
    budget.stage("drawing samples")
    problem, lots = cached.problem, Lots(seed)
    size = problem.pattern_size

    def draw(number: int, wanted: int) -> Vertices:
        part = parts[number][0]
        rows = cached.counter.draw(part.domains, wanted, lots.seed()).reshape(wanted, size)
        if part.least is not None:
            generators = automorphism_group(problem.constrained, problem.colours()).generators
            places = np.tile(np.arange(size, dtype=np.int32), (wanted, 1))
            places = carried(places, generators, part.least, size, lots.arrays)
            np.put_along_axis(rows, places, rows.copy(), axis=1)
        for group, v in reversed(list(zip(part.groups, part.fixed, strict=False))):
            rows = carried(rows, group.generators, v, problem.target_size, lots.arrays)
        return rows

    weights = [part.weight * own for part, own in parts]
    return problem.in_whole_target(lots.shared_out(weights, count, size, draw))
