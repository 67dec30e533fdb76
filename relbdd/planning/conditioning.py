"""Samples where rejection fails: one vertex's image is drawn by its marginals, then the rest."""

from __future__ import annotations

import numpy as np

from relbdd.counting.lots import Lots
from relbdd.cp.backtracking import Backtracking
from relbdd.graphs.adjacency import Vertices, bit_set
from relbdd.model.problem import Problem
from relbdd.planning.task import Request, Task

_FEW_TO_LIST = 20_000  # Mappings with one image; listing them costs less than planning for them.


def sample_by_conditioning(task: Task, lots: Lots) -> Vertices:
    problem = task.pruned
    tally = task.about(problem, "marginals", Request()).value
    sizes, degrees = problem.domain_sizes, problem.pattern.degrees()
    u = max(range(problem.pattern_size), key=lambda w: (sizes[w] > 1, degrees[w]))
    images, counts = (each.tolist() for each in tally.images[u])
    places = lots.places(counts, task.request.size)
    rows = np.empty((task.request.size if places else 0, problem.pattern_size), np.int32)
    listed: dict[int, tuple[list[int], list[int]]] = {}  # By image: samples, and their ranks.
    for place, samples in places.items():
        if counts[place] <= _FEW_TO_LIST:
            ranks = [lots.integers.randrange(counts[place]) for _ in samples]
            listed[images[place]] = samples, ranks
        else:
            request = Request(size=len(samples), seed=lots.seed())
            rows[samples] = task.about(
                _within(problem, u, [images[place]]), "sample", request
            ).value
    if listed:
        _pick(_within(problem, u, list(listed)), u, listed, rows)
    return rows


def _within(problem: Problem, u: int, images: list[int]) -> Problem:
    own = images if problem.ranks is None else np.flatnonzero(np.isin(problem.ranks, images))
    domains = problem.domains.copy()
    domains[u] = bit_set(own, problem.target_size)
    return problem.with_domains(domains)


def _pick(
    problem: Problem, u: int, wanted: dict[int, tuple[list[int], list[int]]], rows: Vertices
) -> None:
    """One search lists the mappings with all those images."""
    passed = dict.fromkeys(wanted, 0)
    for batch in Backtracking(problem, "auto", lists=True).batches():
        batch = batch[np.argsort(batch[:, u], kind="stable")]
        images, starts = np.unique(batch[:, u], return_index=True)
        for image, own in zip(images.tolist(), np.split(batch, starts[1:]), strict=True):
            samples, ranks = map(np.array, wanted[image])
            ranks -= passed[image]
            here = (ranks >= 0) & (ranks < len(own))
            rows[samples[here]] = own[ranks[here]]
            passed[image] += len(own)
