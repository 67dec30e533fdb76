"""The searches for a long path or cycle, and for a mapping with the fewest edits."""

import random
from itertools import islice

import networkx as nx
import numpy as np
import pytest

import relbdd
from experiments.finding import chimera, damaged, heavy_hexagons, nearly_fitting, shuffled
from experiments.thresholds import large_tree_in_grid
from relbdd.planning.rewrite import Rewrite
from relbdd.planning.rewrites.first_mapping import StartFromFind
from tests import oracle
from tests.planning.routes import by_route


def broken_edges(mapping, pattern, target):
    assert len(set(mapping.values())) == len(pattern)
    return sum(not target.has_edge(mapping[u], mapping[w]) for u, w in pattern.edges)


@pytest.mark.parametrize("family", [nx.path_graph, nx.cycle_graph])
@pytest.mark.parametrize("seed", range(3))
def test_a_chain_that_fills_most_of_a_sparse_target_is_found(family, seed):
    rng = random.Random(seed)
    targets = damaged(chimera(6), 0.05, rng), heavy_hexagons(6, 6), nx.grid_2d_graph(5, 60)
    for target in (*targets, nx.random_regular_graph(3, 300, rng)):
        pattern = shuffled(family(int(0.7 * len(target)) // 4 * 4), rng)
        target = shuffled(target, rng)
        assert broken_edges(relbdd.find(pattern, target, method="rotation"), pattern, target) == 0


def test_rotations_give_up_where_there_is_no_such_cycle():
    with pytest.raises(relbdd.InputError, match="cannot show that there is none"):
        relbdd.find("cycle:7", "grid:4x4", method="rotation")


@pytest.mark.parametrize("seed", oracle.seeds(150))
def test_conflicts_lead_to_as_few_edits_as_brute_force_needs(seed):
    most = 1 + seed % 6
    case = oracle.random_case(seed, 4, 5, max_edits=most)
    case.options.pop("distinct", None)
    found = relbdd.find(case.pattern, case.target, **case.options, method="conflicts")
    assert found in next(filter(None, oracle.by_distance(case, most)), [None])


@pytest.mark.parametrize("seed", range(8))
def test_conflicts_lead_to_as_few_edits_as_trying_each_set_of_edges(seed):
    rng = random.Random(seed)
    target = shuffled([heavy_hexagons(3, 4), nx.grid_2d_graph(9, 9)][seed % 2], rng)
    pattern = nearly_fitting(target, 14, 3, rng)
    ours, theirs = (
        relbdd.find(pattern, target, max_edits=3, method=method)
        for method in ("conflicts", "search")
    )
    fewest = broken_edges(theirs, pattern, target)
    assert broken_edges(ours, pattern, target) == fewest
    if fewest > 1:
        assert relbdd.find(pattern, target, max_edits=fewest - 1, method="conflicts") is None


def test_a_listing_goes_on_from_a_mapping_that_only_rotations_find():
    pattern, target = nx.cycle_graph(400), nx.grid_2d_graph(40, 40)
    found = list(islice(relbdd.matches(pattern, target), 200))
    assert len({tuple(mapping.values()) for mapping in found}) == 200
    assert all(broken_edges(mapping, pattern, target) == 0 for mapping in found)


@pytest.mark.parametrize("distinct", [False, True])
def test_the_mappings_near_the_first_are_listed_once(distinct, monkeypatch):
    monkeypatch.setattr(StartFromFind, "noted", Rewrite.noted)
    monkeypatch.setattr(StartFromFind, "_was_hard_to_find", True)
    solutions = relbdd.solutions("path:18", "grid:4x5", distinct=distinct)
    rows = np.vstack(list(by_route(StartFromFind, solutions).arrays()))
    assert len(np.unique(rows, axis=0)) == len(rows) == solutions.count()


def test_a_tight_tree_is_found_in_a_target_that_is_searched_along_lists():
    pattern, target = large_tree_in_grid(129)
    assert broken_edges(relbdd.find(pattern, target), pattern, target) == 0
