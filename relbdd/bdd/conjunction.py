"""The method of Cortadella and Valiente, Theorem 3, on dd."""

from __future__ import annotations

from relbdd.bdd import bridge
from relbdd.bdd.constraints import Constraints
from relbdd.bdd.space import Space
from relbdd.bdd.table import Table
from relbdd.model.problem import Problem
from relbdd.runtime import budget


def build_by_conjunction(problem: Problem, space: Space) -> Table:
    """Conjoin the domain, arc and difference constraints, one pattern vertex at a time."""
    constraints, variables = Constraints(problem, space), space.variables

    def conjoin() -> Table:
        bdd = bridge.new_manager(variables)
        relation = bdd.true
        for step in range(problem.pattern_size):
            budget.report(step / problem.pattern_size)
            for constraint in constraints.at(step):
                relation &= bridge.to_dd(constraint, variables, bdd)
                budget.poll()
        return bridge.from_dd(relation, variables)

    return bridge.within_budget(conjoin)
