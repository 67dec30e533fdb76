"""The labellings of Sorlin and Solnon, and the plain search that they filter.

Graphs are labelled side by side, in one array, so that a label means the same in each of them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.adjacency import Adjacency, Vertices
from relbdd.graphs.columns import sorted_set
from relbdd.isomorphism.coloured import Coloured, Colours
from relbdd.runtime import budget

LABELLINGS = ("ill", "distance")


class Labelling:
    """Labels count from 0 without gaps. `start` tells only node labels and loops apart."""

    def __init__(self, graphs: Sequence[Coloured], method: str) -> None:
        budget.stage("labelling the vertices")
        self._iterated = method == "ill"
        # What a vertex sees: its neighbours with their tags, or all vertices with their distances.
        self._views = [g.pairs if self._iterated else _distances(g.pairs) for g in graphs]
        colours = np.concatenate([graph.colours for graph in graphs])
        self.start: Colours = np.unique(colours, return_inverse=True)[1]

    def steps(self, labels: Colours) -> Iterator[Colours]:
        """These labels, then those after each step that splits a class."""
        yield labels
        while len(labels) and (finer := self._extended(labels)).max() > labels.max():
            yield (labels := finer)
            if not self._iterated:
                return

    def _extended(self, labels: Colours) -> Colours:
        names: dict[tuple[int, bytes], int] = {}
        extended: list[int] = []
        for view in self._views:
            own = labels[len(extended) :][: view.size]
            tags = view.all_tags()
            for label, (start, stop) in zip(
                own.tolist(), pairwise(view.offsets.tolist()), strict=True
            ):
                budget.poll()
                seen = own[view.heads[start:stop]] << 32 | tags[start:stop]
                seen.sort()
                extended.append(names.setdefault((label, seen.tobytes()), len(names)))
        return np.array(extended, np.int64)


def _distances(graph: Adjacency) -> Adjacency:
    """All pairs. Neighbours keep their tag; other pairs have -1 - distance, as 31 bits."""
    size = graph.size
    budget.require(24 * size * size)
    table = np.empty((size, size), np.int32)
    degrees, tags = graph.degrees(), graph.all_tags()
    for source, row in enumerate(table):
        row.fill(size)  # No path.
        frontier, distance = np.array([source], np.int32), 0
        while len(frontier):
            budget.poll()
            row[frontier] = distance
            counts = degrees[frontier]
            starts = np.repeat(graph.offsets[frontier] - counts.cumsum() + counts, counts)
            reached = graph.heads[starts + np.arange(len(starts))]
            frontier, distance = sorted_set(reached[row[reached] == size]), distance + 1
        row ^= 2**31 - 1
        entries = slice(*graph.offsets[source : source + 2])
        row[graph.heads[entries]] = tags[entries]
    offsets = np.arange(size + 1, dtype=np.int64) * size
    return Adjacency(offsets, np.tile(np.arange(size, dtype=np.int32), size), table.ravel())


def consistent_labels(steps: Iterable[Colours], size: int) -> Colours | None:
    """The last labels; None once the first `size` vertices and the rest differ in some label."""
    labels = None
    for labels in steps:
        if not np.array_equal(np.sort(labels[:size]), np.sort(labels[size:])):
            return None
    return labels


def plain_search(
    first: Coloured, second: Coloured, method: str
) -> tuple[Vertices | None, int, int]:
    """An isomorphism or None, the nodes of the search tree, and how many of them failed."""
    size = first.pairs.size
    if size != second.pairs.size:
        return None, 1, 1
    labelling = Labelling([first, second], method)
    budget.stage("searching")
    nodes = failed = 0
    branches = [iter([labelling.start])]
    while branches:
        if (assigned := next(branches[-1], None)) is None:
            branches.pop()
            continue
        nodes += 1
        labels = consistent_labels(labelling.steps(assigned), size)
        if labels is not None:
            if labels.max(initial=-1) + 1 < size:
                branches.append(_assignments(labels, size))
                continue
            images = np.argsort(labels[size:])[labels[:size]]
            if _keeps_pairs(first.pairs, second.pairs, images):
                return images.astype(np.int32), nodes, failed
        failed += 1
    return None, nodes, failed


def _assignments(labels: Colours, size: int) -> Iterator[Colours]:
    """A vertex with the smallest open domain shares a new label with each candidate in turn."""
    domain_sizes = np.bincount(labels[size:])[labels[:size]]
    vertex = np.where(domain_sizes > 1, domain_sizes, size + 1).argmin()
    for image in np.flatnonzero(labels[size:] == labels[vertex]):
        assigned = labels.copy()
        assigned[[vertex, size + image]] = labels.max() + 1
        yield assigned


def _keeps_pairs(first: Adjacency, second: Adjacency, images: NDArray[np.int64]) -> bool:
    tails, heads = images[first.tails()], images[first.heads]
    moved = np.stack([tails, heads, first.all_tags()])[:, np.lexsort((heads, tails))]
    return np.array_equal(moved, np.stack([second.tails(), second.heads, second.all_tags()]))
