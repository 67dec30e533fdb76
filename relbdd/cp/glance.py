"""A search with next to no set-up, which settles most small problems in one native call."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

from relbdd import _native
from relbdd.graphs.numbered import Node
from relbdd.model.problem import Problem

MOST_PATTERN_SIZE, MOST_TARGET_SIZE = 64, 256  # cp/glance.hpp has the same numbers.
# Placements of a vertex. They take about as long as it takes to set up a better engine.
STEPS_TO_FIND, STEPS_TO_COUNT = 3000, 20_000


def suits(problem: Problem) -> bool:
    return (
        len(problem.domains) <= MOST_PATTERN_SIZE
        and len(problem.target.offsets) <= MOST_TARGET_SIZE + 1
        and problem.slack is None
        and not problem.uses
    )


def count(problem: Problem) -> int | None:
    """None if a glance is too short to tell."""
    total = _native.glance_count(problem, STEPS_TO_COUNT)
    return None if total < 0 else total


def find(
    problem: Problem, ours: Sequence[Node], theirs: Sequence[Node]
) -> dict[Node, Node] | Literal[False] | None:
    """One mapping between these names, or None. False if a glance is too short to tell."""
    return _native.glance_find(problem, STEPS_TO_FIND, ours, theirs)
