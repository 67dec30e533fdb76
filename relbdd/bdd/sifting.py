"""Looks for a better variable order for a finished BDD, by dd's sifting (Rudell)."""

from __future__ import annotations

from functools import partial

import numpy as np

from relbdd.bdd import bridge
from relbdd.bdd.encoding import Encoding, Levels
from relbdd.bdd.table import Table
from relbdd.runtime import budget
from relbdd.runtime.errors import TimeLimitExceeded


def sifted(table: Table, encoding: Encoding, seconds: float | None) -> tuple[Table, Encoding]:
    """Sift again and again while that helps; when `seconds` are up, keep the best so far."""
    try:
        with budget.Budget(seconds):
            budget.stage("sifting the variables")
            while table.node_count > 1:
                smaller, levels = bridge.within_budget(partial(_sift, table, encoding.variables))
                if smaller.node_count >= table.node_count:
                    break
                table = smaller
                encoding = encoding._with(encoding._pattern, levels[encoding._levels])
    except TimeLimitExceeded:
        budget.poll()  # An outer limit is still an error.
    return table, encoding


def _sift(table: Table, variables: list[str]) -> tuple[Table, Levels]:
    bdd = bridge.new_manager(variables)
    function = bridge.to_dd(table, variables, bdd)
    bridge.backend().reorder(bdd)
    levels = np.array([bdd.level_of_var(name) for name in variables], np.int64)
    return bridge.from_dd(function, sorted(variables, key=bdd.level_of_var)), levels
