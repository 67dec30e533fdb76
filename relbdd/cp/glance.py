"""A search with next to no set-up, which settles most small problems in one native call."""

from __future__ import annotations

from relbdd import _native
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


def find(problem: Problem) -> list[list[int]] | None:
    """The images of one solution, or of none. None if a glance is too short to tell."""
    total, images = _native.glance_find(problem, STEPS_TO_FIND)
    return None if total < 0 else [images] * total
