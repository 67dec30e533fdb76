"""Takes the pattern vertices that have just one image out of a task."""

from __future__ import annotations

import numpy as np

from relbdd.graphs.adjacency import Vertices
from relbdd.model.pins import Unpinned
from relbdd.model.problem import Problem
from relbdd.model.tally import PatternArcs, Tally, empty_tally
from relbdd.planning.query import COUNT, COUNTING, Marginals
from relbdd.planning.rewrite import Rewrite, Steps


class PinsAreTakenOut(Rewrite):
    """What is left is smaller, has fewer cycles, and lies around the images."""

    name = "pins"
    queries = COUNTING
    identity = "a node that has just one image only narrows the domains of the others"

    @property
    def is_final(self) -> bool:
        return not self.task.has_small_domains

    def accepts(self) -> bool:
        if not self.task.is_exact or self.task.has_predicates:
            return False
        sizes = self._problem.domain_sizes
        return min(sizes, default=0) == 1 < max(sizes)

    def count(self) -> Steps[int]:
        rest = Unpinned(self._problem).rest
        return 0 if rest is None else (yield from self.on(rest, COUNT))

    def marginals(self, arcs: PatternArcs, singled: frozenset[int] | None) -> Steps[Tally]:
        unpinned = Unpinned(self._problem)
        if unpinned.rest is None:
            return empty_tally(unpinned.size)
        query = Marginals(unpinned.arcs(arcs), unpinned.singled(singled, arcs))
        return unpinned.tally((yield from self.on(unpinned.rest, query)), arcs)

    def sample(self, size: int, seed: int) -> Steps[Vertices]:
        unpinned = Unpinned(self._problem)
        if unpinned.rest is None:
            return np.zeros((0, unpinned.size), np.int32)
        return unpinned.rows((yield from self.on(unpinned.rest, self.task.query)))

    @property
    def _problem(self) -> Problem:
        """A filter would follow the order of images into the domains, and hide the symmetry."""
        return self.task.refined if self.task.is_ordered else self.task.pruned
