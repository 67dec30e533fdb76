"""From a problem to its table, by either builder."""

from __future__ import annotations

from relbdd.bdd.constraints import Constraints
from relbdd.bdd.encoding import Encoding
from relbdd.bdd.table import Table
from relbdd.bdd.topdown import build_top_down
from relbdd.model.problem import Problem
from relbdd.runtime import budget

ADVICE = "`count` needs no BDD, and another order may give a smaller one"


def build(problem: Problem, encoding: Encoding, method: str) -> list[Table]:
    """Entry d holds the mappings with at most d edits, so the last holds all.

    `auto` is the top-down builder, which is the faster one in every order.
    """
    if problem.pattern_size == 0 or problem.is_plainly_unsolvable():
        return [Table.constant(problem.pattern_size == 0, encoding._levels.size)]
    budget.stage("building the BDD", ADVICE)
    if problem.slack is None and method != "conjunction":
        return [build_top_down(problem, encoding)]
    if problem.slack is None:
        from relbdd.bdd.conjunction import build_by_conjunction

        return [build_by_conjunction(problem, encoding)]
    from relbdd.bdd.layers import build_layers

    on_dd = encoding.variables if method == "conjunction" else None
    return build_layers(Constraints(problem, encoding), problem.slack.most, on_dd)
