"""How many solutions use each image and each pair of the target, as exact sparse arrays."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.adjacency import Vertices
from relbdd.model.problem import Problem
from relbdd.runtime import budget

Amounts: TypeAlias = NDArray[Any]  # uint64 while that is safe, and otherwise Python's integers.
PatternArcs: TypeAlias = Collection[tuple[int, int]]
WORD = 2**64
_KEYS_AT_ONCE = 1 << 22  # Listed mappings are sorted in runs of 32 MB.


class Counts(NamedTuple):
    """The keys ascend, and no value is 0."""

    keys: NDArray[np.int64]
    values: Amounts


NOTHING = Counts(np.zeros(0, np.int64), np.zeros(0, np.uint64))


class Tally(NamedTuple):
    """Vertices are those of the whole target, whatever part of it an engine has worked in."""

    total: int
    images: Sequence[Counts]  # For each pattern vertex. Symmetric ones may share an object.
    # Keyed by `pair_keys`, and added up over the arcs of the pattern that were asked about.
    pairs: Counts = NOTHING

    def lumped(self, singled: frozenset[int] | None) -> Tally:
        """With the sum of all the rows that are not `singled` in the first of them."""
        others = [u for u in range(len(self.images)) if singled is not None and u not in singled]
        images = list(self.images)
        for u in others:
            images[u] = NOTHING if u != others[0] else sum_of_rows(self.images[w] for w in others)
        return self._replace(images=images)

    def per_copy(self, symmetries: int, orbits: Sequence[int]) -> Tally:
        """For one mapping of each copy. The least vertex of an orbit gets the sum of its rows."""

        def divided(counts: Counts) -> Counts:
            return Counts(counts.keys, counts.values // symmetries) if len(counts.keys) else NOTHING

        rows: list[list[Counts]] = [[] for _ in orbits]
        for least, row in zip(orbits, self.images, strict=True):
            rows[least].append(row)
        images = [divided(sum_of_rows(own)) for own in rows]
        return Tally(self.total // symmetries, images, divided(self.pairs))


def pair_keys(tails: NDArray[Any], heads: NDArray[Any]) -> NDArray[np.int64]:
    keys: NDArray[np.int64] = tails.astype(np.int64) << 32 | heads
    return keys


def amounts_of(words: NDArray[np.uint64], width: int) -> Amounts:
    """From numbers of `width` words each, the lowest first."""
    limbs = words.reshape(-1, width)
    if width == 1 or not limbs[:, 1:].any():
        return limbs[:, 0]
    amounts, used = np.zeros(len(limbs), object), np.flatnonzero(limbs.any(axis=1))
    data, step = limbs[used].tobytes(), 8 * width
    amounts[used] = [
        int.from_bytes(data[i : i + step], "little") for i in range(0, len(data), step)
    ]
    return amounts


def with_room(values: Amounts, factor: int) -> Amounts:
    """In a type that also holds the largest value times this."""
    fits = values.dtype == object or int(values.max(initial=1)) * factor < WORD
    return values if fits else values.astype(object)


def times(values: Amounts, factor: int) -> Amounts:
    return with_room(values, factor) * factor


def total_of(values: Amounts) -> int:
    return int(with_room(values, len(values)).sum())


def product_of(one: Amounts, other: Amounts) -> Amounts:
    products: Amounts = (
        with_room(one, 1 if other.dtype == object else int(other.max(initial=1))) * other
    )
    return products


def merged(keys: NDArray[np.int64], values: Amounts) -> Counts:
    """From keys in any order, perhaps repeated."""
    if not len(keys):
        return NOTHING
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    most_repeats = int(np.diff(starts, append=len(keys)).max())
    return Counts(keys[starts], np.add.reduceat(with_room(values[order], most_repeats), starts))


def added(each: Iterable[Counts]) -> Counts:
    some = [counts for counts in each if len(counts.keys)] or [NOTHING]
    if len(some) == 1:
        return some[0]
    budget.require(40 * sum(len(counts.keys) for counts in some))
    keys, values = zip(*some, strict=True)
    return merged(np.concatenate(keys), np.concatenate(values))


def sum_of_rows(rows: Iterable[Counts]) -> Counts:
    """As `added`, but quick where many of them are the same object."""
    listed = list(rows)
    repeats, distinct = Counter(map(id, listed)), {id(row): row for row in listed}
    return added(Counts(row.keys, times(row.values, repeats[n])) for n, row in distinct.items())


def less(whole: Counts, part: Counts) -> Counts:
    """No value of `part` may be the greater."""
    values = whole.values.astype(np.result_type(whole.values, part.values))
    values[whole.keys.searchsorted(part.keys)] -= part.values
    return Counts(whole.keys[values != 0], values[values != 0])


def by_vertex(problem: Problem, values: Amounts) -> Counts:
    """From a value for each vertex of the problem's target."""
    used = np.flatnonzero(values)
    if problem.ranks is None:
        return Counts(used, values[used])
    used = used[np.argsort(problem.ranks[used])]
    return Counts(problem.ranks[used].astype(np.int64), values[used])


def by_entry(problem: Problem, values: Amounts) -> Counts:
    """From a value for each entry of the problem's target."""
    used = np.flatnonzero(values)
    ends = problem.target.tails()[used], problem.target.heads[used]
    if problem.ranks is None:
        return Counts(pair_keys(*ends), values[used])
    return merged(pair_keys(*(problem.ranks[end] for end in ends)), values[used])


def empty_tally(size: int) -> Tally:
    return Tally(0, [NOTHING] * size)


def sum_of(tallies: Iterable[Tally], size: int) -> Tally:
    """For problems that have no solution in common, and a pattern of this size."""
    whole = empty_tally(size)
    for tally in tallies:
        budget.poll()
        images = list(map(added, zip(whole.images, tally.images, strict=True)))
        whole = Tally(whole.total + tally.total, images, added([whole.pairs, tally.pairs]))
    return whole


def difference(whole: Tally, part: Tally, singled: frozenset[int] | None) -> Tally:
    """For the mappings of `whole` that are not among those of `part`."""
    images = map(less, whole.lumped(singled).images, part.lumped(singled).images)
    return Tally(whole.total - part.total, list(images), less(whole.pairs, part.pairs))


class Tallying:
    """The tally of mappings that are listed."""

    def __init__(self, size: int, arcs: PatternArcs) -> None:
        self._arcs, self._so_far = arcs, empty_tally(size)
        self._held: list[Vertices] = []
        self._cells = 0

    def add(self, rows: Vertices) -> None:
        self._held.append(rows)
        self._cells += rows.size + len(rows) * len(self._arcs)
        if self._cells > _KEYS_AT_ONCE:
            self.result()

    def result(self) -> Tally:
        if self._held:
            budget.require(24 * self._cells)
            rows, self._held, self._cells = np.concatenate(self._held), [], 0
            keys: Iterator[Any] = (pair_keys(rows[:, u], rows[:, w]) for u, w in self._arcs)
            more = Tally(len(rows), list(map(_counted, rows.T)), added(map(_counted, keys)))
            self._so_far = sum_of([self._so_far, more], rows.shape[1])
        return self._so_far


def _counted(keys: NDArray[Any]) -> Counts:
    distinct, counts = np.unique(keys, return_counts=True)
    return Counts(distinct.astype(np.int64), counts.astype(np.uint64))
