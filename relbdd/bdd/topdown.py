"""The native builder: it goes down the variables, merging equal subproblems as it meets them."""

from __future__ import annotations

import numpy as np

from relbdd import _native
from relbdd.bdd.constraints import Constraints, Steps
from relbdd.bdd.encoding import Encoding
from relbdd.bdd.slots import plan_steps
from relbdd.bdd.table import FALSE, Table, conjoin
from relbdd.model.problem import Problem
from relbdd.runtime import budget


def build_top_down(problem: Problem, encoding: Encoding) -> Table:
    order = encoding._block_order()
    if order is None:
        return build_by_products(Constraints(problem, encoding))
    kept = problem.usable_vertices()
    kept = kept[np.argsort(encoding._codes[kept], kind="stable")]
    if len(kept) < problem.target_size or (kept[1:] < kept[:-1]).any():
        problem = problem.among(kept)
    codes, limits = encoding._codes[kept], budget.native()
    if suits_bit_sets(problem):
        steps = plan_steps(problem, order)
        return Table(*_native.build_on_bits(limits, problem, steps, codes, encoding.bits))
    return Table(*_native.build_on_lists(limits, problem, order, codes, encoding.bits))


def suits_bit_sets(problem: Problem) -> bool:
    """Whether a row of bits is short, or at least no longer than a neighbour list."""
    size = problem.target_size
    return size <= 1024 or size * size / 64 <= len(problem.pairs.heads)


def build_by_products(constraints: Steps) -> Table:
    """For any other order: a subproblem is a node of the relation so far and of a constraint."""
    relation = Table.constant(True, constraints.levels.size)
    steps = len(constraints.vertex_order)
    for step in range(steps):
        announce(step, steps)
        relation = conjoin(relation, constraints.at(step))
        if relation.root == FALSE:
            break
    return relation


def announce(step: int, steps: int) -> None:
    name = f"adding pattern vertex {step + 1} of {steps} to the BDD"
    budget.stage(name, budget.current().stage.advice)
