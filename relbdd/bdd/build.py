"""From a problem to its table, by either builder."""

from __future__ import annotations

from itertools import zip_longest

from relbdd.bdd.conjunction import build_by_conjunction
from relbdd.bdd.constraints import ApproximateConstraints
from relbdd.bdd.layers import build_layers
from relbdd.bdd.space import Space
from relbdd.bdd.table import Table
from relbdd.bdd.topdown import Begun, build_top_down, finish
from relbdd.cp.filters import filtered
from relbdd.model.narrowing import cases_of
from relbdd.model.problem import Problem
from relbdd.runtime import budget

ADVICE = (
    "`solutions` gives counts, samples, marginals and the cheapest without a BDD, and its `terms`"
    " (--terms) a sum of smaller BDDs"
)


def build(problem: Problem, space: Space, method: str, begun: Begun | None = None) -> list[Table]:
    """Entry d holds the mappings with at most d edits, so the last holds all.

    `auto` is the top-down builder, which is the faster one in every order. It goes on with a
    build that was `begun` to try out the order.
    """
    on_dd = method == "conjunction"
    if begun and not on_dd:
        budget.stage("building the BDD", ADVICE)
        return [finish(begun)]
    if problem.uses:
        cases = [build(filtered(case, "auto"), space, method) for case in cases_of(problem)]
        return union(cases or [[Table.constant(False, space.levels.size)]])
    if problem.pattern_size == 0 or problem.is_plainly_unsolvable():
        return [Table.constant(problem.pattern_size == 0, space.levels.size)]
    budget.stage("building the BDD", ADVICE)
    if problem.slack:
        constraints = ApproximateConstraints(problem, space)
        return build_layers(constraints, problem.slack.most, space.variables if on_dd else None)
    return [(build_by_conjunction if on_dd else build_top_down)(problem, space)]


def union(pieces: list[list[Table]]) -> list[Table]:
    """Of some results of `build`, joined two by two. One without solutions has only one layer."""
    while len(pieces) > 1:
        first, second = pieces.pop(0), pieces.pop(0)
        last = min(first, second, key=len)[-1]
        pieces.append([a | b for a, b in zip_longest(first, second, fillvalue=last)])
    return pieces[0]
