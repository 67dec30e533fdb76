"""The total of a clique whose nodes weigh alike, and whose edges do."""

from __future__ import annotations

import math
from fractions import Fraction
from itertools import permutations

import numpy as np

from relbdd import _native
from relbdd.counting.arithmetic import TargetWeights, WeightedProgram
from relbdd.counting.programs import Program
from relbdd.model.link_lists import PairsByKind
from relbdd.model.problem import Problem
from relbdd.model.tally import Amounts, total_of
from relbdd.model.weights import Weights
from relbdd.runtime import budget


def weighs_copies_alike(clique: Problem, weights: Weights) -> bool:
    """Whether all the mappings of a copy have the same weight."""
    vertices, powers = range(clique.pattern_size), weights.powers
    of_links = {powers.get(link) for link in permutations(vertices, 2)}
    return len(of_links) == len({powers.get((u, u)) for u in vertices}) == 1


def clique_total(clique: Problem, weights: Weights) -> Fraction:
    """No term is negative, so doubles are accurate."""
    budget.stage("adding up the weights")
    size, pairs = clique.pattern_size, clique.target
    empty = Program(
        [],
        [],
        [],
        clique.domains[:1],
        [PairsByKind(clique.target).lists(np.ones(1, bool))],
        is_wide=False,
    )
    powers = ([weights.powers.get((0, w), 0)] for w in (1, 0))
    weighted = WeightedProgram(empty, TargetWeights(weights, clique), *powers)

    def run(program: Program) -> list[Amounts]:
        return [_native.weigh_cliques(budget.native(), pairs, program, size)]

    if weights.may_round:
        copies = Fraction(run(weighted.in_doubles())[0].view(np.float64).sum())
    else:
        most = math.comb(int(pairs.degrees().max(initial=0)), size - 1) * weights.most_units
        copies = Fraction(total_of(weighted.exactly(most, run)[0]), weights.denominator)
    return copies * math.factorial(size)
