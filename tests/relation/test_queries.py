"""Each query against the same question asked of the listed set."""

import math
import random
from collections import Counter

import networkx as nx
import pytest

import relbdd
from tests.oracle import brute_force, random_case, seeds


@pytest.fixture(params=["block", "interleaved", "saved"])
def relations(request, tmp_path):
    """Yields a case, its relation, all its mappings, and random numbers."""

    def generate(count):
        for seed in seeds(count):
            case = random_case(seed, 4, 7)
            order = (
                request.param if request.param != "saved" else ["block", "interleaved"][seed % 2]
            )
            relation = relbdd.compile(case.pattern, case.target, order=order, **case.options)
            if request.param == "saved":
                relation.save(tmp_path / "saved.rbdd")
                relation = relbdd.load(tmp_path / "saved.rbdd")
            yield case, relation, brute_force(case), random.Random(seed)

    return generate


def test_ranks_slices_arrays_and_membership(relations):
    for case, relation, expected, rng in relations(100):
        encoding = relation.encoding
        expected.sort(key=lambda m: [encoding.encode(m)[name] for name in encoding.variables])
        assert list(relation) == relation[:] == expected
        part = slice(rng.randint(-9, 9), rng.randint(-9, 40), rng.choice([1, 3, -2]))
        assert relation[part] == expected[part]
        assert not expected or (relation[-1], relation[0]) == (expected[-1], expected[0])
        with pytest.raises(IndexError):
            relation[len(expected)]
        rows = [list(case.rows([m])[0]) for m in expected[part.start : part.stop]]
        assert relation.to_array(part.start, part.stop).tolist() == rows
        for _ in range(20 if case.target else 0):
            mapping = {u: rng.choice(list(case.target)) for u in case.pattern}
            assert (mapping in relation) == (mapping in expected)
        assert all(mapping in relation for mapping in expected[:5])
        assert {"stranger": 0} not in relation


def test_marginals(relations):
    for case, relation, expected, _ in relations(150):
        assert relation.marginals() == {u: Counter(m[u] for m in expected) for u in case.pattern}


def test_best(relations):
    for case, relation, expected, rng in relations(150):
        if case.pattern.is_multigraph():
            continue

        def costs(items, rng=rng):
            return {
                i: rng.choice([math.inf, *range(-3, 9), 0.25]) for i in items if rng.random() < 0.9
            }

        def of_edge(table, x, y, case=case):
            return table.get((x, y), 0 if case.target.is_directed() else table.get((y, x), 0))

        shared = rng.random() < 0.5
        nodes, edges = costs(case.target), costs(case.target.edges)
        by_node = {u: nodes if shared else costs(case.target) for u in case.pattern}
        by_edge = {e: edges if shared else costs(case.target.edges) for e in case.pattern.edges}

        def price(m, by_node=by_node, by_edge=by_edge):
            on_edges = sum(of_edge(table, m[u], m[w]) for (u, w), table in by_edge.items())
            return on_edges + sum(table.get(m[u], 0) for u, table in by_node.items())

        k = rng.choice([1, 4, 1000])
        for each in (relation, relation.from_dd(relation.to_dd())):
            found = each.best(k, *((nodes, edges) if shared else (by_node, by_edge)))
            assert [c for c, _ in found] == sorted(
                c for m in expected if (c := price(m)) < math.inf
            )[:k]
            assert all(price(m) == cost and m in expected for cost, m in found)
            assert len(set(case.rows(m for _, m in found))) == len(found)


def test_costs_from_attributes_and_of_very_different_sizes():
    target = nx.path_graph(4)
    nx.set_edge_attributes(target, {(0, 1): 1e18, (1, 2): 0.002, (2, 3): 0.001}, "error")
    nx.set_node_attributes(target, {3: -0.5}, "bonus")
    relation = relbdd.compile("a-b", target, distinct=True)
    assert [cost for cost, _ in relation.best(2, edge_cost="error")] == [0.001, 0.002]
    assert relation.best(1, "bonus", "error") == [(-0.499, {"a": 2, "b": 3})]
    for penalty in (1e40, 1e300):
        costs = {0: penalty, 1: 2, 2: 1}
        assert relbdd.compile("path:1", "path:3").best(1, costs) == [(1, {0: 2})]
    for bad in (
        {"edge_cost": "eror"},
        {"node_cost": {9: 1}},
        {"edge_cost": {(0, 2): 1}},
        {"node_cost": {0: math.nan}},
    ):
        with pytest.raises(relbdd.InputError):
            relation.best(**bad)


def test_selection(relations):
    for case, relation, expected, rng in relations(120):
        if not (case.pattern and case.target.edges):
            continue

        def check(selected, test, case=case, expected=expected):
            assert case.rows(selected) == case.rows(filter(test, expected))

        u, w = (rng.choice(list(case.pattern)) for _ in range(2))
        v, some = rng.choice(list(case.target)), rng.choices(list(case.target), k=3)
        edge = rng.choice(list(case.target.edges))[:2]
        ways = {edge} if case.target.is_directed() else {edge, edge[::-1]}
        covers = lambda m: any((m[a], m[b]) in ways for a, b in case.pattern.edges())  # noqa: B023, E731
        check(relation.where({u: v}), lambda m, u=u, v=v: m[u] == v)
        check(
            relation.where({u: v}).where({w: some}),
            lambda m, u=u, v=v, w=w, s=some: m[u] == v and m[w] in s,
        )
        check(relation.using(node=v), lambda m, v=v: v in m.values())
        check(relation.avoiding(node=v), lambda m, v=v: v not in m.values())
        check(relation.using(edge=edge), covers)
        check(relation.avoiding(edge=edge), lambda m, covers=covers: not covers(m))


def test_algebra_and_projection(relations, dd_backend):
    for case, first, ours, rng in relations(4):
        case.options = {"induced": True, "injective": False}
        second = relbdd.compile(case.pattern, case.target, order="block", **case.options)
        a, b = set(case.rows(ours)), set(case.rows(brute_force(case)))
        for found, expected in [
            (first & second, a & b),
            (first | second, a | b),
            (first - second, a - b),
        ]:
            assert case.rows(found) == sorted(expected)
        assert (first == second) == (a == b)
        assert (first | second) == (second | first)
        kept = rng.sample(list(case.pattern), rng.randint(0, len(case.pattern)))
        found = [tuple(m.items()) for m in first.project(kept)]
        assert Counter(found) == Counter(
            {tuple((u, m[u]) for u in case.pattern if u in kept) for m in ours}
        )


def test_relations_over_different_graphs_do_not_combine():
    first, second = relbdd.compile("a-b", "path:4"), relbdd.compile("a-b", "cycle:4")
    assert first != second
    with pytest.raises(relbdd.InputError, match="targets differ"):
        first & second


def test_a_function_changed_in_the_users_own_manager_comes_back(dd_backend):
    relation = relbdd.compile("path:4", nx.gnp_random_graph(21, 0.4, seed=1), order="block")
    bdd = dd_backend.BDD()
    bdd.configure(reordering=False)
    bdd.declare("mine", *relation.encoding.variables[::-1])
    odd = bdd.var(relation.encoding.variable(0, 0))
    with_odd_code = [v for v, code in relation.encoding.codes.items() if code % 2]
    assert relation.from_dd(relation.to_dd(bdd) & odd) == relation.where({0: with_odd_code})
    assert relation.from_dd(bdd.true).count() == 21**4
    with pytest.raises(relbdd.InputError, match="mine"):
        relation.from_dd(bdd.var("mine"))


def chi_square(counts, cells):
    mean = sum(counts.values()) / cells
    assert len(counts) == cells
    return sum((count - mean) ** 2 / mean for count in counts.values())


@pytest.mark.parametrize("order", ["block", "interleaved"])
def test_sampling_is_uniform(order):
    relation = relbdd.compile("path:3", "a-b,a-c,a-d,a-e,b-c,e-f,f-g", order=order)
    counts = Counter(tuple(m.values()) for m in relation.sample(20_000, seed=1))
    assert chi_square(counts, 20) < 43.8  # The 99.9th percentile for 19 degrees of freedom.
    assert relation.sample(5, seed=2) == relation.sample(5, seed=2) != relation.sample(5, seed=3)


def test_queries_past_a_machine_word():
    walks = relbdd.compile("path:60", "clique:5", injective=False, order="block")
    assert walks.count() == 5 * 4**59
    assert walks.marginals()[31] == dict.fromkeys(range(5), 4**59)
    assert walks[2**100] in walks
    assert walks[2**100 : 2**100 + 2][1] == walks[2**100 + 1]
    for first in (0, 58):
        counts = Counter((m[first], m[first + 1]) for m in walks.sample(4000, seed=first))
        assert chi_square(counts, 20) < 43.8
    assert walks.best(3, {0: -1})[2][0] == -30


def test_repr_shows_the_count_the_size_and_the_first_mappings():
    relation = relbdd.compile("a>b", "x>y")
    assert repr(relation) == "<Relation: 1 mapping in 2 BDD nodes\n  {'a': 'x', 'b': 'y'}>"
