import math

import networkx as nx
import numpy as np
import pytest

import relbdd
from relbdd.bdd import topdown
from tests.oracle import brute_force, random_case, seeds

ORDERS = ["block", "interleaved"]
PAPER_TARGET = relbdd.Graph(
    [(1, 1), (1, 2), (3, 1), (3, 2), (4, 1), (4, 2)], nodes=[1, 2, 3, 4], directed=True
)


@pytest.mark.parametrize("order", ORDERS)
def test_the_papers_arc_relation_has_three_nodes(dd_backend, order):
    arcs, encoding = relbdd.bdd.encode_graph(PAPER_TARGET, order=order)
    x1, x2, y1 = (
        arcs.bdd.var(encoding.variable(*bit))
        for bit in [("source", 1), ("source", 0), ("destination", 1)]
    )
    assert arcs == ~y1 & (x1 | ~x2)
    if order == "block":
        assert len(arcs) - 1 == 3
    assert relbdd.bdd.decode_graph(arcs, encoding).edges == PAPER_TARGET.edges


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("method", ["topdown", "conjunction"])
def test_the_papers_solutions_have_five_nodes(dd_backend, method, order):
    relation = relbdd.compile("x>y,x>z,y>z", PAPER_TARGET, method=method, order=order)
    assert list(relation) == [{"x": 3, "y": 1, "z": 2}, {"x": 4, "y": 1, "z": 2}]
    assert relation.node_count == 5
    function = relation.to_dd()
    x1, y1, y2, z1, z2 = (
        function.bdd.var(relation.encoding.variable(*bit))
        for bit in [("x", 1), ("y", 1), ("y", 0), ("z", 1), ("z", 0)]
    )
    assert function == x1 & ~y1 & ~y2 & ~z1 & z2


@pytest.mark.parametrize("order", ORDERS)
def test_a_graph_comes_back_from_its_bdd(dd_backend, order):
    for seed in range(30):
        graph = random_case(seed, most_target=40 if seed < 3 else 9).target
        plain = (nx.DiGraph if graph.is_directed() else nx.Graph)(graph.edges())
        back = relbdd.bdd.decode_graph(*relbdd.bdd.encode_graph(graph, order=order))
        assert list(back.nodes) == list(graph)
        assert {*back.to_networkx().to_directed().edges} == {*plain.to_directed().edges}


@pytest.mark.parametrize("order", ORDERS)
def test_top_down_equals_brute_force(order, monkeypatch):
    for seed in seeds(300):
        case = random_case(seed, 5, 8)
        relation = relbdd.compile(case.pattern, case.target, order=order, **case.options)
        expected = case.rows(brute_force(case))
        assert case.rows(relation) == expected, seed
        assert relation.count() == len(expected)
        with monkeypatch.context() as patch:
            patch.setattr(topdown, "suits_bit_sets", lambda problem: False)
            other = relbdd.compile(
                case.pattern, case.target, order=order, filter="none", **case.options
            )
        assert other._table == relation._table, seed


@pytest.mark.parametrize("order", ORDERS)
def test_the_builders_agree_node_for_node(dd_backend, order):
    for seed in seeds(35):
        case = random_case(seed, 4, 9)
        ours, theirs = (
            relbdd.compile(
                case.pattern, case.target, method=method, filter=filter, order=order, **case.options
            )
            for method, filter in [("topdown", "auto"), ("conjunction", "none")]
        )
        assert ours._table == theirs._table, seed


@pytest.mark.parametrize("size", [70, 130, 250, 400])
def test_sets_of_several_words(size, monkeypatch):
    for seed in range(12):
        case = random_case(seed, 3)
        target = nx.gnp_random_graph(size, 6 / size, seed, directed=case.pattern.is_directed())
        pattern = (nx.DiGraph if target.is_directed() else nx.Graph)(case.pattern.edges())
        options = {"induced": seed % 3 == 0, "injective": seed % 4 > 0, "filter": "none"}
        on_bits = relbdd.compile(pattern, target, order="block", **options)
        assert (
            on_bits.count()
            == relbdd.compile(pattern, target, order="interleaved", **options).count()
        )
        with monkeypatch.context() as patch:
            patch.setattr(topdown, "suits_bit_sets", lambda problem: False)
            assert (
                relbdd.compile(pattern, target, order="block", **options)._table == on_bits._table
            )


@pytest.mark.parametrize(
    ("pattern", "size", "density", "options"),
    [
        ("cycle:4", 100, 0.2, {"order": "block"}),
        ("cycle:4", 100, 0.2, {"order": "interleaved"}),
        ("cycle:4", 200, 0.2, {"order": "block"}),  # So few states repeat that most go unchecked.
        ("cycle:5", 60, 0.3, {"induced": True}),
        ("path:4", 128, 0.4, {"injective": False}),
        ("cycle:4", 1500, 0.012, {}),  # On neighbour lists.
        ("path:3", 1500, 0.012, {"distinct": True}),
    ],
)
def test_a_large_table_is_reduced_and_the_same_on_any_threads(pattern, size, density, options):
    target = nx.fast_gnp_random_graph(size, density, seed=1)
    table, *others = (
        relbdd.compile(pattern, target, threads=n, **options)._table for n in (1, 2, 3, 8)
    )
    assert table.node_count > 10_000
    assert all(other == table for other in others)
    assert (table.children[2:, 0] != table.children[2:, 1]).all()
    assert all(len(np.unique(table.nodes[run])) == run.stop - run.start for _, run in table.runs())
    question = {key: value for key, value in options.items() if key != "order"}
    assert table.count() == relbdd.count(pattern, target, **question)


def test_counts_beyond_a_machine_word():
    assert relbdd.compile("path:40", "clique:33", injective=False).count() == 33 * 32**39
    assert relbdd.compile("star:7", "clique:20").count() == math.perm(
        20, len(relbdd.read_graph("star:7").nodes)
    )


def test_many_threads_need_little_more_memory_than_one():
    target = nx.gnp_random_graph(256, 0.25, seed=1)
    tables = [
        relbdd.compile("cycle:4", target, threads=n, max_memory=250 << 20)._table for n in (1, 8)
    ]
    assert tables[0] == tables[1]
