"""Boolean algebra and quantification on relations, done by dd."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from relbdd.bdd import bridge
from relbdd.bdd.space import NamedSpace
from relbdd.bdd.table import Table, conjoin
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError


def mismatch(ours: NamedSpace, theirs: NamedSpace) -> str | None:
    """Which graph two relations do not have in common, if any."""
    if not ours.pattern.same_as(theirs.pattern):
        return "patterns"
    return None if ours.target.same_as(theirs.target) else "targets"


def combine(
    first: tuple[Table, NamedSpace],
    second: tuple[Table, NamedSpace],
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
    wanted: NamedSpace, table: Table, given: NamedSpace, bdd: bridge.Manager
) -> bridge.Function:
    """The function in the variables of `wanted`, whatever names `given` has for them.

    Where the codes differ, each old bit is replaced by its function of the new ones.
    """
    given = given.with_name_numbers(wanted.name_numbers)
    if wanted.same_codes(given):
        return bridge.to_dd(table, given.variables, bdd)
    old = [f"old_{name}" for name in given.variables]
    function = bridge.to_dd(table, old, bdd)
    for u in range(len(wanted.levels)):
        function &= bridge.to_dd(wanted.valid(u), wanted.variables, bdd)
        for bit in range(given.bits):
            has_bit = wanted.among(u, wanted.codes[given.codes >> bit & 1 == 1])
            function = bdd.let(
                {f"old_{given.variable(u, bit)}": bridge.to_dd(has_bit, wanted.variables, bdd)},
                function,
            )
    return function


def recode(table: Table, given: NamedSpace, wanted: NamedSpace) -> Table:
    def work() -> Table:
        bdd = bridge.new_manager(wanted.variables)
        return bridge.from_dd(_in_codes_of(wanted, table, given, bdd), wanted.variables)

    return bridge.within_budget(work)


def project(table: Table, space: NamedSpace, kept: Sequence[int]) -> tuple[Table, NamedSpace]:
    budget.stage("projecting a relation")
    variables, levels = space.variables, space.levels[list(kept)]
    used = np.sort(levels, axis=None)
    staying = [variables[level] for level in used.tolist()]

    def work() -> Table:
        bdd = bridge.new_manager(variables)
        function = bridge.to_dd(table, variables, bdd)
        return bridge.from_dd(bdd.exist(set(variables) - set(staying), function), staying)

    smaller = space.with_levels(space.pattern.among(kept), np.searchsorted(used, levels))
    return bridge.within_budget(work), smaller.with_name_numbers(
        tuple(map(space.name_number, kept))
    )


def of_function(function: bridge.Function, space: NamedSpace) -> Table:
    """Assignments with a code that no target node has are left out."""
    table = bridge.from_dd(function, space.variables)
    return conjoin(table, map(space.valid, range(len(space.levels))))
