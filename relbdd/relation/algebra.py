"""Boolean algebra and quantification on relations, done by dd."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from relbdd.bdd import bridge
from relbdd.bdd.encoding import Encoding
from relbdd.bdd.table import Table, conjoin
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError
from relbdd.symbolic.targets import is_symbolic


def mismatch(ours: Encoding, theirs: Encoding) -> str | None:
    """Which graph two relations do not have in common, if any."""
    if not ours._pattern._same_as(theirs._pattern):
        return "patterns"
    first, second = ours._target, theirs._target
    same = second._same_as(first) if is_symbolic(second) else first._same_as(second)
    return None if same else "targets"


def combine(
    first: tuple[Table, Encoding],
    second: tuple[Table, Encoding],
    operation: Callable[[bridge.Function, bridge.Function], bridge.Function],
) -> Table:
    """The result is in the first one's encoding."""
    ours, theirs = first[1], second[1]
    if graphs := mismatch(ours, theirs):
        raise InputError(
            f"These relations cannot be combined: their {graphs} differ. Both need the same nodes, "
            "in the same order, and the same edges."
        )
    budget.stage("combining relations")

    def work() -> Table:
        bdd = bridge.new_manager(ours.variables)
        functions = bridge.to_dd(first[0], ours.variables, bdd), _in_codes_of(ours, *second, bdd)
        return bridge.from_dd(operation(*functions), ours.variables)

    return bridge.within_budget(work)


def _in_codes_of(
    wanted: Encoding, table: Table, given: Encoding, bdd: bridge.Manager
) -> bridge.Function:
    """Where the codes differ, each old bit is replaced by its function of the new ones."""
    if wanted._same_codes(given):
        return bridge.to_dd(table, given.variables, bdd)
    old = [f"old_{name}" for name in given.variables]
    function = bridge.to_dd(table, old, bdd)
    for u in range(len(wanted._levels)):
        function &= bridge.to_dd(wanted._valid(u), wanted.variables, bdd)
        for bit in range(given.bits):
            has_bit = wanted._among(u, wanted._codes[given._codes >> bit & 1 == 1])
            function = bdd.let(
                {f"old_x{u}_{bit}": bridge.to_dd(has_bit, wanted.variables, bdd)}, function
            )
    return function


def recode(table: Table, given: Encoding, wanted: Encoding) -> Table:
    def work() -> Table:
        bdd = bridge.new_manager(wanted.variables)
        return bridge.from_dd(_in_codes_of(wanted, table, given, bdd), wanted.variables)

    return bridge.within_budget(work)


def project(table: Table, encoding: Encoding, kept: Sequence[int]) -> tuple[Table, Encoding]:
    budget.stage("projecting a relation")
    variables, levels = encoding.variables, encoding._levels[list(kept)]
    used = np.sort(levels, axis=None)
    staying = [variables[level] for level in used.tolist()]

    def work() -> Table:
        bdd = bridge.new_manager(variables)
        function = bridge.to_dd(table, variables, bdd)
        return bridge.from_dd(bdd.exist(set(variables) - set(staying), function), staying)

    smaller = encoding._with(encoding._pattern._among(kept), np.searchsorted(used, levels))
    return bridge.within_budget(work), smaller


def of_function(function: bridge.Function, encoding: Encoding) -> Table:
    """Assignments with a code that no target node has are left out."""
    table = bridge.from_dd(function, encoding.variables)
    return conjoin(table, map(encoding._valid, range(len(encoding._levels))))
