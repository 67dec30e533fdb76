"""`Formula`: clauses, and gates that define new variables, made a whole array at a time.

A literal is a signed variable number, as in DIMACS, or one of the constants TRUE and FALSE. A gate
is encoded in both directions, so its variable never adds a model.
"""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

Literals: TypeAlias = NDArray[np.int32]
Positions: TypeAlias = NDArray[np.integer]

TRUE = 2**31 - 1
FALSE = -TRUE


class Formula:
    """Constants are simplified away as clauses are added, so the stored clauses have none."""

    def __init__(self) -> None:
        self.variable_count = self.clause_count = 0
        self.blocks: list[Literals] = []  # Clauses one after another, each ended by 0.

    def new_variables(self, count: int) -> Literals:
        first = self.variable_count + 1
        self.variable_count += count
        if self.variable_count >= TRUE:
            raise InputError("The CNF would have more variables than 32-bit literals can name.")
        return np.arange(first, first + count, dtype=np.int32)

    def add(self, *columns: ArrayLike) -> None:
        """Add a clause for each row of the columns. A single literal is repeated in every row."""
        rows = np.column_stack(np.broadcast_arrays(*columns, np.int32(0)))
        self._store(rows[(rows != TRUE).all(axis=1)].ravel())

    def add_long(self, *columns: ArrayLike, rows: Positions, literals: Literals) -> None:
        """As `add`, but clause `rows[i]` also gets `literals[i]`. The rows are in rising order."""
        table = np.column_stack(np.broadcast_arrays(*columns, np.int32(0)))
        is_open = (table != TRUE).all(axis=1)
        is_open[rows[literals == TRUE]] = False
        width = table.shape[1]
        flat = np.insert(table.ravel(), rows.astype(np.int64) * width + width - 1, literals)
        self._store(flat[np.repeat(is_open, width + np.bincount(rows, minlength=len(table)))])

    def any_of_groups(self, count: int, groups: Positions, literals: Literals) -> Literals:
        """For each of `count` groups, the disjunction of its literals. The groups are in order."""
        result = np.full(count, FALSE, np.int32)
        result[groups[literals == TRUE]] = TRUE
        matters = (literals != FALSE) & (result[groups] != TRUE)
        groups, literals = groups[matters], literals[matters]
        result[groups] = literals  # This is final for a group that has just one literal.
        needs_gate = np.bincount(groups, minlength=count) > 1
        result[needs_gate] = gates = self.new_variables(int(needs_gate.sum()))
        inputs = needs_gate[groups]
        rows = (np.cumsum(needs_gate) - 1)[groups[inputs]]
        self.add(gates[rows], -literals[inputs])
        self.add_long(-gates, rows=rows, literals=literals[inputs])
        return result

    def any_of(self, *columns: ArrayLike) -> Literals:
        """For each row of the columns, the disjunction of its literals."""
        table = np.column_stack(np.broadcast_arrays(*columns))
        count, width = table.shape
        return self.any_of_groups(count, np.repeat(np.arange(count), width), table.ravel())

    def disjunction(self, literals: ArrayLike) -> int:
        own = np.asarray(literals, np.int32)
        return int(self.any_of_groups(1, np.zeros(len(own), np.int32), own)[0])

    def exactly_one(self, literals: Literals) -> Literals:
        """Require that one literal is true. Entry i of the result says that it is before the i-th.

        This is the ladder encoding. The result is one longer than `literals`.
        """
        if not len(literals):
            self.add(FALSE)
            return np.array([FALSE], np.int32)
        steps = self.new_variables(len(literals) - 1)
        ladder = np.concatenate([[FALSE], steps, [TRUE]], dtype=np.int32)
        before, up_to = ladder[:-1], ladder[1:]
        self.add(-before, up_to)
        self.add(-literals, up_to)
        self.add(-literals, -before)
        self.add(literals, before, -up_to)
        return ladder

    def at_most(self, most: int, literals: list[int]) -> None:
        """Require that at most so many literals are true, with a sequential counter."""
        if most >= len(literals):
            return
        at_least = np.array([TRUE] + [FALSE] * most, np.int32)  # Of the literals so far.
        for literal in literals:
            self.add(-at_least[most], -literal)
            rises = -self.any_of(-at_least[:-1], -literal)
            at_least[1:] = self.any_of(at_least[1:], rises)

    def _store(self, flat: Literals) -> None:
        budget.poll()
        flat = flat[flat != FALSE].astype(np.int32, copy=False)
        ends = np.flatnonzero(flat == 0)
        if (np.diff(ends, prepend=-1) == 1).any():
            # Not every program reads an empty clause, so two clauses contradict each other instead.
            variable = self.new_variables(1)
            self.add(np.concatenate([variable, -variable]))
        elif len(flat):
            budget.native().charge(flat.nbytes)
            self.blocks.append(flat)
            self.clause_count += len(ends)
