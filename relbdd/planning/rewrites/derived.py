"""Marginals from pinned counts, and samples from marginals, for the engines that lack them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from relbdd.counting.lots import Lots
from relbdd.graphs.adjacency import Vertices, flags_of, members
from relbdd.model.problem import Problem
from relbdd.model.tally import Counts, PatternArcs, Tally, added, merged, pair_keys
from relbdd.model.weights import Weights
from relbdd.planning.query import COUNT, LIST, Marginals, WeightedMarginals, sample_query
from relbdd.planning.rewrite import WORK_PER_TASK, Rewrite, Steps

_FEW_TO_LIST = 20_000  # Mappings with one image; listing them costs less than planning for them.


class _Derivation(Rewrite):
    def accepts(self) -> bool:
        return self.task.is_plain and max(self.task.pruned.domain_sizes, default=0) > 1


class MarginalsFromCounts(_Derivation):
    name = "marginals-from-counts"
    queries = ("marginals",)
    identity = "a marginal is the count with one node pinned"

    def own_estimate(self) -> float:
        problem, query = self.task.pruned, self.task.query
        assert isinstance(query, Marginals)
        return WORK_PER_TASK * (problem.value_count() + len(query.arcs) * len(problem.target.heads))

    def marginals(self, arcs: PatternArcs, singled: frozenset[int] | None) -> Steps[Tally]:
        problem, orbits = self.task.pruned, self.task.pruned.orbits()
        images, pairs = {}, []
        for u in dict.fromkeys(orbits):
            own = members(problem.domains[u])
            keys = problem.in_whole_target(own).astype(np.int64)
            images[u] = yield from self._counts(keys, (problem.with_images(u, [v]) for v in own))
        for u, w in arcs:
            if w in problem.neighbours[u]:
                pairs.append((yield from self._counts_on_pairs(problem, u, w)))
        total = sum(images[0].values.tolist())
        return Tally(total, [images[u] for u in orbits], added(pairs))

    def _counts_on_pairs(self, problem: Problem, u: int, w: int) -> Steps[Counts]:
        tails, heads = problem.target.tails(), problem.target.heads
        fit = flags_of(problem.domains[u], tails) & flags_of(problem.domains[w], heads)
        ends = tails[fit], heads[fit]
        cases = (
            problem.with_images(u, [x]).with_images(w, [y]) for x, y in zip(*ends, strict=True)
        )
        return self._counts(pair_keys(*map(problem.in_whole_target, ends)), cases)

    def _counts(self, keys: np.ndarray, cases: Iterator[Problem]) -> Steps[Counts]:
        counts = np.zeros(len(keys), object)
        for place, case in enumerate(cases):
            counts[place] = yield from self.on(case, COUNT)
        return merged(keys[counts != 0], counts[counts != 0])


class SampleFromMarginals(_Derivation):
    name = "sample-from-marginals"
    queries = ("sample", "weighted_sample")
    identity = "one node's image is drawn by its marginals, and then the rest given that image"

    def own_estimate(self) -> float:
        return 8 * WORK_PER_TASK  # Marginals, and some tasks for the images that are drawn.

    def sample(self, size: int, seed: int, weights: Weights | None = None) -> Steps[Vertices]:
        problem, lots = self.task.pruned, Lots(seed)
        sizes, degrees = problem.domain_sizes, problem.pattern.degrees()
        u = max(range(problem.pattern_size), key=lambda w: (sizes[w] > 1, degrees[w]))
        query = Marginals(singled=frozenset([u]))
        tally = yield from self.on(problem, WeightedMarginals(query, weights) if weights else query)
        self.commit()
        images, counts = (each.tolist() for each in tally.images[u])
        places = lots.places(counts, size)
        rows = np.empty((size if places else 0, problem.pattern_size), np.int32)
        listed: dict[int, tuple[list[int], list[int]]] = {}  # By image: samples, and their ranks.
        for place, samples in places.items():
            if counts[place] <= _FEW_TO_LIST and not (self.task.is_forced or weights):
                ranks = [lots.integers.randrange(counts[place]) for _ in samples]
                listed[images[place]] = samples, ranks
            else:
                pinned = _within(problem, u, [images[place]])
                rows[samples] = yield from self.on(
                    pinned, sample_query(len(samples), lots.seed(), weights)
                )
        if listed:  # One listing serves all those images.
            _pick((yield from self.on(_within(problem, u, list(listed)), LIST)), u, listed, rows)
        return rows


def _within(problem: Problem, u: int, images: list[int]) -> Problem:
    """The images are vertices of the whole target."""
    own = images if problem.ranks is None else np.flatnonzero(np.isin(problem.ranks, images))
    return problem.with_images(u, own)


def _pick(
    batches: Iterator[Vertices],
    u: int,
    wanted: dict[int, tuple[list[int], list[int]]],
    rows: Vertices,
) -> None:
    """Fills each sample's row with the mapping of its rank, among those with its image of u."""
    passed = dict.fromkeys(wanted, 0)
    for batch in batches:
        batch = batch[np.argsort(batch[:, u], kind="stable")]
        images, starts = np.unique(batch[:, u], return_index=True)
        for image, own in zip(images.tolist(), np.split(batch, starts[1:]), strict=True):
            samples, ranks = map(np.array, wanted[image])
            ranks -= passed[image]
            here = (ranks >= 0) & (ranks < len(own))
            rows[samples[here]] = own[ranks[here]]
            passed[image] += len(own)
