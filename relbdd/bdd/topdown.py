"""The native builder: it goes down the variables, merging equal subproblems as it meets them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from relbdd import _native
from relbdd.bdd.constraints import Constraints, Steps
from relbdd.bdd.slots import Step, plan_steps
from relbdd.bdd.space import Codes, Space
from relbdd.bdd.table import FALSE, Table, conjoin
from relbdd.model.problem import Problem
from relbdd.runtime import budget

_SHORT_ROW = 1024  # Bits: two cache lines, which is less than a neighbour list costs to merge.
# The images of a small pattern fit one word, which beats rows of more than four words in a sparse
# target (email-Eu-core in compile-networks.tsv).
_FEW_IMAGES, _VERY_SHORT_ROW, _SPARSE = 5, 256, 1 / 16


def build_top_down(problem: Problem, space: Space) -> Table:
    order = space.block_order()
    if order is None:
        return build_by_products(Constraints(problem, space))
    blocks = Blocks.of(*in_code_order(problem, space.codes), order, space.bits)
    return Table(*_native.build_blocks(budget.native(), blocks))


def in_code_order(problem: Problem, codes: Codes) -> tuple[Problem, Codes]:
    """Without the target vertices that no domain has."""
    kept = problem.usable_vertices()
    kept = kept[np.argsort(codes[kept], kind="stable")]
    if len(kept) < problem.target_size or (kept[1:] < kept[:-1]).any():
        problem = problem.among(kept)
    return problem, codes[kept]


class Blocks(NamedTuple):
    """A block order as the native builder reads it."""

    problem: Problem
    codes: Codes
    order: list[int]
    bits: int
    steps: list[Step]  # For states on bit sets; none for states on neighbour lists.

    @staticmethod
    def of(problem: Problem, codes: Codes, order: list[int], bits: int) -> Blocks:
        steps = plan_steps(problem, order) if suits_bit_sets(problem) else []
        return Blocks(problem, codes, order, bits, steps)


def suits_bit_sets(problem: Problem) -> bool:
    """Whether a state is better held as rows of bits, or else as the images so far."""
    if problem.predicates:  # They read the images.
        return False
    size, entries = problem.target_size, len(problem.target.heads)
    is_sparse_motif = problem.pattern_size <= _FEW_IMAGES and entries < size * size * _SPARSE
    if is_sparse_motif and size > _VERY_SHORT_ROW and not problem.has_small_domains():
        return False
    return size <= _SHORT_ROW or size * size / 64 <= entries


class Begun(NamedTuple):
    """A build by products that has made its first steps."""

    constraints: Steps
    relation: Table
    steps: int


def build_by_products(constraints: Steps) -> Table:
    """For any other order: a subproblem is a node of the relation so far and of a constraint."""
    return finish(Begun(constraints, Table.constant(True, constraints.levels.size), 0))


def finish(begun: Begun) -> Table:
    constraints, relation, done = begun
    steps = len(constraints.vertex_order)
    for step in range(done, steps):
        announce(step, steps)
        relation = conjoin(relation, constraints.at(step))
        if relation.root == FALSE:
            break
    return relation


def announce(step: int, steps: int) -> None:
    name = f"adding pattern vertex {step + 1} of {steps} to the BDD"
    budget.stage(name, budget.current().stage.advice)
