"""Looks for a better variable order for a finished BDD, by dd's sifting (Rudell)."""

from __future__ import annotations

from functools import partial

import numpy as np

from relbdd.bdd import bridge
from relbdd.bdd.space import Levels, NamedSpace
from relbdd.bdd.table import Table
from relbdd.runtime import budget
from relbdd.runtime.errors import TimeLimitExceeded


def sifted(table: Table, space: NamedSpace, seconds: float | None) -> tuple[Table, NamedSpace]:
    """Sift again and again while that helps; when `seconds` are up, keep the best so far."""
    try:
        with budget.Budget(seconds):
            budget.stage("sifting the variables")
            while table.node_count > 1:
                smaller, levels = bridge.within_budget(partial(_sift, table, space.variables))
                if smaller.node_count >= table.node_count:
                    break
                table = smaller
                space = space.with_levels(space.pattern, levels[space.levels])
    except TimeLimitExceeded:
        budget.poll()  # An outer limit is still an error.
    return table, space


def _sift(table: Table, variables: list[str]) -> tuple[Table, Levels]:
    bdd = bridge.new_manager(variables)
    function = bridge.to_dd(table, variables, bdd)
    bridge.backend().reorder(bdd)
    levels = np.array([bdd.level_of_var(name) for name in variables], np.int64)
    return bridge.from_dd(function, sorted(variables, key=bdd.level_of_var)), levels
