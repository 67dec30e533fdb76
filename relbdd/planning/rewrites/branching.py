"""A task as a sum over the images of one vertex, if the others are much easier without it."""

from __future__ import annotations

from collections.abc import Iterator

from relbdd.counting.forests import cycle_cut_vertex
from relbdd.cp.filters import filtered
from relbdd.graphs.adjacency import members
from relbdd.model.loosening import widened
from relbdd.model.problem import Problem
from relbdd.planning.query import COUNTING
from relbdd.planning.rewrite import WORK_PER_TASK
from relbdd.planning.rewrites.cases import SumOfCases
from relbdd.runtime.lazy import lazy


class SumOverImages(SumOfCases):
    """It branches on a vertex that has a domain of its own, or that lies on every cycle.

    Without the first, the rest of a clique or a cycle is regular again. Without the second, the
    homomorphisms are those of a forest.
    """

    name = "sum-over-images"
    queries = COUNTING
    identity = "each image of one node is a case of its own, in which the rest is simpler"
    has_like_cases = True
    _images: list[int] | None = None

    def accepts(self) -> bool:
        if not self.task.is_plain or self._vertex is None:
            return False
        return self.task.refined.domain_sizes[self._vertex] > 1

    def own_estimate(self) -> float:
        if self._images is None:
            return 8 * WORK_PER_TASK + len(self.task.problem.target.heads)  # To filter the images.
        return WORK_PER_TASK * len(self._images)

    def cases(self) -> Iterator[Problem]:
        problem, u = self.task.refined, self._vertex
        assert u is not None
        if self._images is None:
            self._images = members(filtered(problem, "auto").domains[u]).tolist()
        return (problem.with_images(u, [v]) for v in self._images)

    @lazy
    def _vertex(self) -> int | None:
        if (cut := cycle_cut_vertex(self.task.refined)) is not None:
            return cut
        wider = widened(self.task.refined)
        return None if wider is None else wider.vertex
