"""The direct encoding of a problem: a variable for each pattern vertex and each possible image.

Every other variable is a function of these *mapping variables*, so there is one model for each
mapping. docs/bdd-files.md lists the constraints with their sizes.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from relbdd.cnf.formula import FALSE, Formula, Literals
from relbdd.cnf.pairs import require_pairs
from relbdd.cnf.predicates import require_predicate
from relbdd.graphs.adjacency import Vertices, members
from relbdd.model.problem import GREATER, Problem
from relbdd.runtime import budget

_BYTES_PER_IMAGE = 16  # For a pattern and a target vertex: literals in up to four tables.


class Encoded(NamedTuple):
    formula: Formula
    domains: list[Vertices]  # The mapping variables are numbered from 1, in the order of these.


def encode(problem: Problem) -> Encoded:
    budget.stage("building the CNF", "Narrow the domains")
    formula = Formula()
    if problem.is_plainly_unsolvable():
        formula.add(FALSE)
        return Encoded(formula, [])
    budget.native().charge(_BYTES_PER_IMAGE * problem.pattern_size * problem.target_size)
    domains = [members(row) for row in problem.domains]
    # `maps[u, v]` says that u has the image v.
    maps = np.full((problem.pattern_size, problem.target_size), FALSE, np.int32)
    for u, domain in enumerate(domains):
        maps[u, domain] = formula.new_variables(len(domain))
    ladders = [formula.exactly_one(maps[u, domain]) for u, domain in enumerate(domains)]
    if problem.injective:
        _require_different_images(formula, maps)
    for u, w in _unimplied_orders(problem):
        # Neither vertex may have an image that leaves the other on the wrong side of it.
        formula.add(-maps[w, domains[w]], ladders[u][domains[u].searchsorted(domains[w])])
        formula.add(-maps[u, domains[u]], -ladders[w][domains[w].searchsorted(domains[u], "right")])
    require_pairs(formula, problem, maps)
    for ways in problem.uses:
        fails = [formula.disjunction([-maps[u, v] for u, v in pins]) for pins in ways]
        formula.add(FALSE, *(-literal for literal in fails))
    for predicate in problem.predicates:
        require_predicate(formula, problem, maps, predicate)
    if not formula.variable_count:  # Not every program reads a formula without variables.
        formula.add(formula.new_variables(1))
    return Encoded(formula, domains)


def _require_different_images(formula: Formula, maps: Literals) -> None:
    """A ladder for each target vertex says whether some pattern vertex so far has taken it."""
    taken = np.full(maps.shape[1], FALSE, np.int32)
    for earlier, own in pairwise(maps):
        taken = formula.any_of(taken, earlier)
        formula.add(-taken, -own)


def _unimplied_orders(problem: Problem) -> list[tuple[int, int]]:
    """The pairs in which the first image is lower, but for those that follow from two others."""
    later = [{w for w, tag in own.items() if tag == GREATER} for own in problem.ordering.dicts()]
    pairs = []
    for u, own in enumerate(later):
        budget.poll()
        pairs += [(u, w) for w in sorted(own.difference(*(later[x] for x in own)))]
    return pairs
