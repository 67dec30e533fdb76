"""One pattern vertex with a narrower domain than its like, which spoils the pattern's symmetry."""

from __future__ import annotations

import numpy as np

from relbdd.graphs.adjacency import members
from relbdd.model.loosening import Widened, widened
from relbdd.planning.query import Marginals
from relbdd.planning.rewrite import WORK_PER_TASK, Rewrite, Steps
from relbdd.runtime.lazy import lazy


class OwnDomainIsSumOfMarginals(Rewrite):
    name = "sum-of-marginals"
    queries = ("count",)
    identity = "a count with one narrower domain is a sum of that node's marginals without it"

    def accepts(self) -> bool:
        # The pinned counts that stand in for marginals must not turn back into marginals.
        is_circular = "marginals-from-counts" in self.task.lineage
        return self.task.is_plain and not is_circular and self._widened is not None

    def own_estimate(self) -> float:
        return 4 * WORK_PER_TASK  # Marginals take a few times as long to set up as a count.

    def count(self) -> Steps[int]:
        assert self._widened is not None
        problem, (u, wider) = self.task.refined, self._widened
        tally = yield from self.on(wider, Marginals(singled=frozenset([u])))
        images, counts = tally.images[u]
        allowed = problem.in_whole_target(members(problem.domains[u]))
        return sum(counts[np.isin(images, allowed)].tolist())

    @lazy
    def _widened(self) -> Widened | None:
        return widened(self.task.refined)
