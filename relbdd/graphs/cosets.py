"""Using automorphisms: moving a vertex to a chosen place, listing a group, and orbits."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.adjacency import Adjacency, Vertices
from relbdd.graphs.columns import sorted_set
from relbdd.graphs.symmetry import Generator, isomorphism, stabiliser_orbits
from relbdd.runtime import budget


def rearranged(
    rows: Vertices,
    graph: Adjacency,
    colours: NDArray[Any],
    choose: Callable[[Vertices], NDArray[Any]],
) -> Vertices:
    """Each row, a mapping of the graph's vertices, after an automorphism of its own.

    Vertex by vertex, `choose` is given for each row the images that the vertex can still get, and
    says which. Choosing the least gives the least row; choosing uniformly, a uniform automorphism.
    """
    rows, lists = rows.copy(), graph.dicts()
    fixed = colours.astype(np.int64)
    fresh = int(fixed.max(initial=0)) + 1
    for u, orbit in enumerate(stabiliser_orbits(graph, colours, range(graph.size))):
        if len(orbit) == 1:
            continue
        chosen = np.array(orbit)[choose(rows[:, orbit])]
        for w in set(chosen.tolist()) - {u}:
            budget.poll()
            moved, images = _automorphism_taking(graph, lists, fixed, u, w)
            which = np.flatnonzero(chosen == w)[:, None]
            rows[which, moved] = rows[which, images]
        fixed[u] = fresh + u
    return rows


def _automorphism_taking(
    graph: Adjacency, lists: list[dict[int, int]], colours: NDArray[np.int64], u: int, w: int
) -> Generator:
    """One that keeps the colours and takes `u` to `w`, which must be in its orbit."""
    if {(u if x == w else x): tag for x, tag in lists[u].items()} == lists[w]:  # They are twins.
        return Generator(np.array([u, w], np.int32), np.array([w, u], np.int32))
    first, second = colours.copy(), colours.copy()
    first[u] = second[w] = colours.max() + 1
    images = isomorphism(graph, first, graph, second)
    assert images is not None
    moved = np.flatnonzero(images != np.arange(graph.size)).astype(np.int32)
    return Generator(moved, images[moved])


def as_permutation(generator: Generator, size: int) -> Vertices:
    images = np.arange(size, dtype=np.int32)
    images[generator.moved] = generator.images
    return images


def elements(generators: list[Generator], size: int) -> Iterator[Vertices]:
    """All that they generate, the identity first."""
    found = [np.arange(size, dtype=np.int32)]
    known = {found[0].tobytes()}
    yield found[0]
    for element in found:
        budget.poll()
        for moved, images in generators:
            product = element.copy()
            product[moved] = element[images]
            if product.tobytes() not in known:
                known.add(product.tobytes())
                found.append(product)
                yield product


def carried(
    rows: Vertices, generators: list[Generator], start: int, size: int, rng: np.random.Generator
) -> Vertices:
    """Each row of vertices under an automorphism that takes `start` to a uniform place."""
    budget.require(4 * len(generators) * size)
    steps = np.array([as_permutation(each, size) for each in generators]).reshape(-1, size)
    reached_by, orbit = {start: (start, -1)}, [start]
    for v in orbit:
        for number, w in enumerate(steps[:, v].tolist()):
            if w not in reached_by:
                reached_by[w] = v, number
                orbit.append(w)
    rows = rows.copy()
    places = rng.integers(len(orbit), size=len(rows))
    for place in sorted_set(places).tolist():
        budget.poll()
        word, v = [], orbit[place]
        while v != start:
            v, number = reached_by[v]
            word.append(number)
        own = rows[which := places == place]
        for number in reversed(word):
            own = steps[number, own]
        rows[which] = own
    return rows


def orbits_under(permutations: Iterable[NDArray[Any]], size: int) -> NDArray[np.intp]:
    """For each item, the least one that these permutations can take it to."""
    least = np.arange(size)
    for images in permutations:
        while len(apart := np.flatnonzero(least != least[images])):
            budget.poll()
            ends = least[apart], least[images[apart]]
            np.minimum.at(least, np.maximum(*ends), np.minimum(*ends))
            while ((shorter := least[least]) != least).any():
                least = shorter
    return least
