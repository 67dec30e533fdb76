import random

import networkx as nx
import pytest

import relbdd
from tests.oracle import brute_force, random_case, seeds


def shuffled(graph, seed=0):
    result = nx.Graph()
    result.add_nodes_from(random.Random(seed).sample(list(graph), len(graph)))
    result.add_edges_from(graph.edges)
    return result


@pytest.mark.parametrize(
    "family", ["grid:8x8", "grid:9x10", "torus:8x8", "hypercube:6", "cycle:64"]
)
def test_shuffling_a_product_costs_next_to_nothing(family):
    target = relbdd.read_graph(family).to_networkx()
    plain = relbdd.compile("path:5", target, codes="position", order="interleaved")
    ours = relbdd.compile("path:5", shuffled(target))
    assert ours.count() == plain.count()
    assert ours.node_count <= 1.1 * plain.node_count


def test_codes_keep_neighbours_together():
    target = shuffled(nx.relaxed_caveman_graph(16, 8, 0.05, seed=1))
    ours, plain = (relbdd.compile("cycle:3", target, codes=codes) for codes in ("auto", "position"))
    assert ours == plain
    assert ours.node_count < 0.7 * plain.node_count


def test_automatic_codes_are_exact_on_all_sorts_of_targets():
    for seed in range(40):
        factors = [nx.gnp_random_graph(size, 0.5, seed + size) for size in (4 + seed % 3, 5)]
        target = shuffled(nx.cartesian_product(*factors), seed)
        target.remove_edges_from(list(target.edges)[: seed % 2])
        for distinct in (False, True):
            found, expected = (
                f("path:3", target, distinct=distinct) for f in (relbdd.compile, relbdd.matches)
            )
            assert {tuple(m.values()) for m in found} == {tuple(m.values()) for m in expected}


@pytest.mark.parametrize("method", ["topdown", "conjunction"])
def test_the_users_own_codes_and_order(method):
    for seed in seeds(24 if method == "topdown" else 6):
        case, rng = random_case(seed), random.Random(seed)
        codes = dict(zip(case.target, rng.sample(range(16), len(case.target)), strict=True))
        bits = max(codes.values(), default=0).bit_length()
        order = (
            [(u, bit) for u in case.pattern for bit in range(bits)]
            if seed % 2
            else list(case.pattern)
        )
        rng.shuffle(order)
        graphs, expected = (case.pattern, case.target), brute_force(case)
        relation = relbdd.compile(*graphs, codes=codes, order=order, method=method, **case.options)
        assert relation.encoding.codes == codes
        assert seed % 2 == 0 or relation.encoding.order == order
        assert case.rows(relation) == case.rows(expected), seed
        assert sum(relation.marginals().get("p0", {0: len(expected)}).values()) == len(expected)
        assert [cost for cost, _ in relation.best(2, dict.fromkeys(case.target, 1))] == [
            len(case.pattern)
        ] * len(expected[:2])
        assert relation == relbdd.compile(*graphs, **case.options)
        assert relation.reorder("block", "position") == relation


def test_bad_codes_and_orders_are_refused():
    for options in (
        {"codes": {0: 0}},
        {"codes": {0: 1, 1: 1}},
        {"order": ["a"]},
        {"order": "rows"},
    ):
        with pytest.raises(relbdd.InputError):
            relbdd.compile("a-b", "path:2", **options)


def test_shrinking_keeps_the_mappings(dd_backend):
    relation = relbdd.compile("path:3", "hypercube:3", order="block")
    smaller = relation.shrink()
    assert smaller == relation
    assert smaller.node_count < relation.node_count
    assert relation.shrink(seconds=0).node_count == relation.node_count


def test_reorder_names_only_the_orders_that_it_takes():
    with pytest.raises(
        relbdd.InputError, match="order is block, interleaved or a list, not 'auto'"
    ):
        relbdd.compile("a-b", "path:3").reorder("auto")
