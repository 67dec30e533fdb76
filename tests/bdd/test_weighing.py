import random

import pytest

import relbdd
from relbdd.bdd import weighing
from relbdd.model.weights import weights_of
from relbdd.relation.relation import diagram_of
from tests.oracle import brute_force, random_case, seeds
from tests.planning.weighing import DRAWS, agrees, weighted


@pytest.mark.parametrize("order", ["block", "interleaved"])
def test_the_pass_equals_brute_force(order, monkeypatch):
    monkeypatch.setattr(weighing, "_MOST_STATES", 20)
    for seed in seeds(80):
        case, draw = random_case(seed, 4, 6), list(DRAWS.values())[seed % len(DRAWS)]
        options, weight = weighted(case, random.Random(seed), draw)
        relation = relbdd.compile(case.pattern, case.target, order=order, **case.options)
        table, space, _ = diagram_of(relation)
        if table.levels:
            weights = weights_of(space.pattern, space.target, **options)
            total = weights.shown(weighing.total_of_paths(table, space, weights))
            assert agrees(total, sum(map(weight, brute_force(case)))), seed


@pytest.mark.parametrize("weight", [3, 0.75])
def test_a_total_needs_no_listing(weight):
    walks = relbdd.compile("path:60", "cycle:10", injective=False, order="block")
    weights = dict.fromkeys(walks.target.edges, weight)
    assert agrees(walks.total(edge_weight=weights), 10 * (2 * weight) ** 59)
