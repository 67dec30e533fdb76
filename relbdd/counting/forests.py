"""Homomorphisms of a forest of any size, leaf by leaf, in integers of any size."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from relbdd.graphs.adjacency import connected_parts, unpack
from relbdd.model.problem import Problem
from relbdd.runtime import budget


def is_forest_problem(problem: Problem) -> bool:
    if problem.injective or problem.induced or problem.absent:
        return False
    trees = len(connected_parts(problem.pattern))
    return len(problem.pattern.heads) == 2 * (problem.pattern_size - trees)


def count_forest(problem: Problem) -> int:
    budget.stage("counting")
    pairs, size = problem.target, problem.target_size
    budget.require(100 * (len(pairs.heads) + size))
    total, done = 1, 0
    ways: dict[int, NDArray[np.object_]] = {}

    def of(u: int) -> NDArray[np.object_]:
        """At each image of u, the mappings of what has been folded into it."""
        return (
            ways.pop(u)
            if u in ways
            else unpack(problem.domains[u], size).astype(int).astype(object)
        )

    for tree in connected_parts(problem.pattern):
        position = {u: place for place, u in enumerate(tree)}
        for u in tree[:0:-1]:
            budget.report((done := done + 1) / problem.pattern_size)
            parent = min(problem.neighbours[u], key=position.__getitem__)
            accepted = problem.accepts[problem.neighbours[parent][u]].view(bool)[pairs.all_tags()]
            sums = np.append(0, np.where(accepted, of(u)[pairs.heads], 0)).cumsum(dtype=object)
            ways[parent] = of(parent) * (sums[pairs.offsets[1:]] - sums[pairs.offsets[:-1]])
        total *= int(of(tree[0]).sum())
    return total
