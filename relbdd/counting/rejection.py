"""Samples of a small pattern: draws homomorphisms, and keeps those that are solutions."""

from __future__ import annotations

import math

import numpy as np

from relbdd.counting.homomorphisms import Homomorphisms
from relbdd.counting.motifs import bits, components
from relbdd.counting.quotients import motif_of, non_edges
from relbdd.graphs.adjacency import Vertices
from relbdd.model.problem import Problem
from relbdd.model.tally import pair_keys
from relbdd.model.weights import Weights
from relbdd.runtime import budget

# Each round works the tables out again, so the first is generous and the others aim a little high.
_FIRST_DRAWS_PER_SAMPLE, _FIRST_MORE, _MARGIN = 1.5, 64, 1.3
_MOST_DRAWS_PER_SAMPLE = 200  # Beyond this it is quicker to condition on one image at a time.
_MOST_AT_ONCE = 1 << 20


class Rejection:
    """Plans when it is made, so that `cost` can be looked at before `sample`.

    Any `weights` must lie on links, and fit doubles.
    """

    def __init__(self, problem: Problem, weights: Weights | None = None) -> None:
        budget.stage("planning the samples")
        self.homomorphisms = Homomorphisms(problem, weights=weights)
        self._pieces = []
        if pattern := motif_of(problem, weights):
            for part in map(bits, components(pattern.neighbours(), (1 << pattern.size) - 1)):
                self._pieces.append((part, *self.homomorphisms.tidied(pattern.among(part))))
        self.homomorphisms.add(motif for _, motif, _ in self._pieces)

    @property
    def cost(self) -> float:
        return sum(estimate.cost for estimate in self.homomorphisms.plans.values())

    def sample(self, count: int, rng: np.random.Generator) -> Vertices | None:
        """No rows if there is no homomorphism; None if too few of them are solutions."""
        budget.stage("drawing samples")
        problem = self.homomorphisms.ordered
        found = np.zeros((0, problem.pattern_size), np.int32)
        drawn, wanted = 0, _FIRST_DRAWS_PER_SAMPLE * count + _FIRST_MORE
        while self._pieces and len(found) < count:
            if drawn + wanted > _MOST_DRAWS_PER_SAMPLE * (count + _FIRST_MORE):
                return None
            budget.require(64 * problem.pattern_size * min(wanted, _MOST_AT_ONCE))
            rows = np.empty((min(math.ceil(wanted), _MOST_AT_ONCE), problem.pattern_size), np.int32)
            for part, motif, places in self._pieces:
                if not len(own := self.homomorphisms.draw(motif, len(rows), rng)):
                    return found
                rows[:, part] = own[:, places]
            found, drawn = np.concatenate([found, _solutions(problem, rows)]), drawn + len(rows)
            wanted = _MARGIN * (count - len(found) + 8) * drawn / (len(found) + 1)
        return problem.in_whole_target(found[:count])


def _solutions(problem: Problem, rows: Vertices) -> Vertices:
    if problem.injective:
        rows = rows[np.diff(np.sort(rows, axis=1), axis=1).all(axis=1)]
    if unjoined := non_edges(problem):
        pairs, kinds = problem.target, range(problem.accepts.shape[1])
        keys, tags = (
            np.append(pair_keys(pairs.tails(), pairs.heads), 2**62),
            np.append(pairs.all_tags(), 0),
        )
        for u, w, barred, _ in unjoined:
            is_barred = np.array([barred >> kind & 1 for kind in kinds], bool)
            places = keys.searchsorted(wanted := pair_keys(rows[:, u], rows[:, w]))
            rows = rows[(keys[places] != wanted) | ~is_barred[tags[places]]]
    return rows
