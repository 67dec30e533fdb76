"""Samples of a task from those of a looser one, less the mappings that do not fit."""

from __future__ import annotations

import math

import numpy as np

from relbdd.counting.lots import Lots
from relbdd.graphs.adjacency import Vertices
from relbdd.model.loosening import loosened, meets_the_rest
from relbdd.model.problem import Problem
from relbdd.planning.query import Sample
from relbdd.planning.rewrite import WORK_PER_TASK, Rewrite, Steps
from relbdd.planning.scheduler import Withdrawn
from relbdd.runtime import budget
from relbdd.runtime.lazy import lazy

# Each round counts the looser problem again, so the first is generous and the others aim high.
_FIRST_DRAWS_PER_SAMPLE, _FIRST_MORE, _MARGIN = 3, 256, 1.3
_MOST_DRAWS_PER_SAMPLE = 1000
_MOST_IMAGES_AT_ONCE = 1 << 22
_WORK_PER_IMAGE = 50


class SampleByRejection(Rewrite):
    """The looser task has no `using`, no absent pair and no vertex with a domain of its own."""

    name = "rejection"
    queries = ("sample",)
    identity = "uniform samples of a looser problem are still uniform once the misfits are dropped"
    _draws = 0.0  # That it expects to need in all.

    def accepts(self) -> bool:
        task = self.task
        is_first = self.name not in task.lineage
        return is_first and not (task.has_edits or task.is_ordered) and self._looser is not None

    def own_estimate(self) -> float:
        return 2 * WORK_PER_TASK + _WORK_PER_IMAGE * self._draws * self.task.problem.pattern_size

    def sample(self, size: int, seed: int) -> Steps[Vertices]:
        problem, lots = self.task.refined, Lots(seed)
        assert self._looser is not None
        found = np.zeros((0, problem.pattern_size), np.int32)
        drawn, wanted = 0, float(_FIRST_DRAWS_PER_SAMPLE * size + _FIRST_MORE)
        while len(found) < size:
            self._draws = drawn + wanted
            if self._draws > _MOST_DRAWS_PER_SAMPLE * (size + _FIRST_MORE):
                raise Withdrawn("too few mappings of the looser problem fit")
            count = math.ceil(min(wanted, _MOST_IMAGES_AT_ONCE / problem.pattern_size))
            rows = yield from self.on(self._looser, Sample(count, lots.seed()))
            if not len(rows):
                break
            budget.require(8 * rows.nbytes)
            found, drawn = (
                np.concatenate([found, rows[meets_the_rest(problem, rows)]]),
                drawn + count,
            )
            wanted = _MARGIN * (size - len(found) + 8) * drawn / (len(found) + 1)
        return found[:size]

    @lazy
    def _looser(self) -> Problem | None:
        return loosened(self.task.refined)
