"""Totals, marginals and samples under weights. test_differential.py takes each route in turn."""

import math
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest

import relbdd
from tests.oracle import DATA, Case, brute_force, random_case, seeds
from tests.planning.weighing import DRAWS, agrees, weighted, weighted_answers

both = pytest.mark.parametrize("make", [relbdd.solutions, relbdd.compile])


def answers(solutions, options):
    queries = "total", "marginals", "node_counts", "edge_counts"
    return [getattr(solutions, query)(**options) for query in queries]


def with_weights(graph, draw, seed=0):
    rng = random.Random(seed)
    nx.set_edge_attributes(graph, {edge: draw(rng) for edge in graph.edges}, "w")
    nx.set_node_attributes(graph, {node: draw(rng) for node in graph}, "w")
    return graph


@pytest.mark.parametrize("order", ["block", "interleaved"])
def test_a_relation_equals_brute_force(order):
    for seed in seeds(40):
        case, draw = random_case(seed, 4, 6), list(DRAWS.values())[seed % len(DRAWS)]
        options, weight = weighted(case, random.Random(seed), draw)
        relation = relbdd.compile(case.pattern, case.target, order=order, **case.options)
        expected = weighted_answers(case, brute_force(case), weight)
        assert all(map(agrees, answers(relation, options), expected)), seed


@pytest.mark.parametrize("kind", ["integers", "floats"])
@pytest.mark.parametrize(
    "pattern", ["cycle:5", "clique:5", "a-b-c-d-a-e-b", "a-b-c-a,d-e-f-d,a-d,b-e,c-f", "a-b,c-d-e"]
)
def test_the_motif_engine_agrees_with_a_listing(pattern, kind):
    size = 9 if "," in pattern else 14
    target = with_weights(nx.gnp_random_graph(size, 0.7, seed=1), lambda rng: 1 + DRAWS[kind](rng))
    options = {"node_weight": "w", "edge_weight": "w"}
    summed, listed = (relbdd.solutions(pattern, target, method=m) for m in ("motif", "search"))
    assert all(map(agrees, answers(summed, options), answers(listed, options)))
    assert summed.total(**options) > 0


@pytest.mark.parametrize("size", [4, 10])
def test_a_clique_is_weighed_once_for_each_copy(size):
    target = with_weights(nx.complete_graph(11), lambda rng: rng.randrange(1, 9))
    copies = sum(
        math.prod(target.edges[edge]["w"] for edge in combinations(nodes, 2))
        for nodes in combinations(target, size)
    )
    cliques = relbdd.solutions(f"clique:{size}", target, distinct=True)
    assert cliques.total(edge_weight="w") == copies
    assert "method: cliques" in cliques.explain("total")


@pytest.mark.parametrize("heavy", [1e3, 1e8, 1e30, 1e80])
def test_floats_are_right_where_the_terms_cancel(heavy):
    # A walk may go up and down the heavy edge, but a path takes it only once.
    target = nx.cycle_graph(9)
    nx.set_edge_attributes(target, 0.1, "w")
    target.edges[0, 1]["w"] = heavy
    total = relbdd.solutions("path:4", target, method="motif").total(edge_weight="w")
    assert total == pytest.approx(2 * (3 * heavy * 0.1**2 + 6 * 0.1**3), rel=1e-9)


def test_a_total_that_cancels_altogether_is_zero():
    star = with_weights(nx.star_graph(30), DRAWS["floats"])
    assert relbdd.solutions("path:4", star, method="motif").total(edge_weight="w") == 0


@both
@pytest.mark.parametrize(("weight", "size"), [(1e200, "1e601"), (1e-200, "1e-599")])
def test_a_total_beyond_floats_is_refused_and_exact_in_fractions(make, weight, size):
    triangles = make("cycle:3", "cycle:3")
    for query in (triangles.total, triangles.node_counts):
        with pytest.raises(relbdd.InputError, match=f"about {size}, which no float holds"):
            query(dict.fromkeys(range(3), weight))
    assert triangles.total(dict.fromkeys(range(3), Fraction(weight))) == 6 * Fraction(weight) ** 3
    assert len(triangles.sample(2, node_weight=dict.fromkeys(range(3), weight))) == 2
    assert triangles.total({0: weight, 1: weight, 2: 1 / weight}) == pytest.approx(6 * weight)


@both
@pytest.mark.parametrize(
    ("weight", "total"),
    [
        (3, 4),
        (True, 2),
        (0.5, 1.5),
        (Fraction(1, 3), Fraction(4, 3)),
        (Decimal("0.1"), Fraction(11, 10)),
    ],
)
def test_a_total_has_the_type_of_the_weights(make, weight, total):
    found = make("a>b", "1>2>3").total(edge_weight={(1, 2): weight})
    assert (found, type(found)) == (total, type(total))


@both
@pytest.mark.parametrize("weight", [-1, -0.5, math.nan, math.inf, b"heavy", 1j])
def test_what_is_no_weight_is_refused(make, weight):
    target = nx.path_graph(3)
    target.nodes[1]["w"] = target.edges[1, 2]["w"] = weight
    edges = make("a-b", target)
    for query in (edges.total, edges.marginals, edges.node_counts, edges.edge_counts, edges.sample):
        for given in ("w", {1: weight}):
            with pytest.raises(relbdd.InputError, match=r"not negative, but the target's node 1 "):
                query(node_weight=given)
        with pytest.raises(relbdd.InputError, match="edge from 1 to 2 has"):
            query(edge_weight="w")


@both
def test_what_is_not_given_weighs_one(make):
    target = nx.path_graph(3)
    target.edges[0, 1]["w"] = 5
    edges = make("a-b", target)
    assert (edges.total(), edges.total({}), edges.total(edge_weight="w")) == (4, 4, 12)
    assert edges.total(edge_weight={(0, 1): 5, (1, 0): 7}) == 14
    assert edges.count() == 4
    with pytest.raises(relbdd.InputError, match="No node of the target has the attribute 'w'"):
        edges.total("w")
    with pytest.raises(relbdd.InputError, match="no mapping of positive weight to sample"):
        edges.sample(node_weight={1: 0})


@both
def test_parallel_edges_of_the_target_add_up(make):
    target = nx.MultiGraph([(0, 1, {"w": 2}), (1, 0, {"w": 3}), (1, 2, {"w": 7})])
    assert make("a-b-c", target).total(edge_weight="w") == 2 * (2 + 3) * 7
    assert make(nx.MultiGraph(["ab", "ab"]), target).total(edge_weight="w") == 2 * (2 + 3) ** 2


@pytest.mark.parametrize(
    "rule", [{"edge_condition": "w > 2"}, {"edge_label": "w"}, {"edge_match": lambda *_: True}]
)
def test_parallel_edges_that_a_rule_may_reject_are_not_added(rule):
    target = nx.MultiGraph([(0, 1, {"w": 2}), (1, 0, {"w": 3})])
    edges = relbdd.solutions(nx.Graph([("a", "b", {"w": 3})]), target, **rule)
    with pytest.raises(relbdd.InputError, match="parallel edges"):
        edges.total(edge_weight="w")
    assert edges.total(edge_weight={(0, 1): 3}) == 6


@both
def test_a_symbolic_target_takes_weights(make):
    case = Case(nx.path_graph(3), nx.complete_graph(5), {})
    options, weight = weighted(case, random.Random(1), DRAWS["integers"])
    target = relbdd.symbolic.complete(5)
    expected = weighted_answers(case, brute_force(case), weight)
    found = make(case.pattern, target)
    assert all(map(agrees, answers(found, options)[:3], expected))
    assert all(map(weight, found.sample(5, **options)))


def test_an_executor_leaves_the_answers_as_they_are():
    target, options = with_weights(nx.petersen_graph(), DRAWS["integers"]), {"edge_weight": "w"}
    with ThreadPoolExecutor(2) as pool:
        found = answers(relbdd.solutions("path:4", target, executor=pool), options)
    assert found == answers(relbdd.compile("path:4", target), options)


def test_the_walks_of_a_long_path_are_a_power_of_the_weight():
    walks = relbdd.solutions("path:200", "cycle:10", injective=False)
    assert walks.total(dict.fromkeys(range(10), 3)) == 10 * 2**199 * 3**200


@pytest.mark.parametrize("kind", ["fractions", "floats"])
@pytest.mark.parametrize(
    "options",
    [
        {"method": "motif"},
        {"method": "search"},
        {"method": "topdown"},
        {"method": "forest", "injective": False},
        {"max_edits": 1},
        {"distinct": True},
    ],
    ids=str,
)
def test_samples_come_in_proportion_to_their_weights(options, kind):
    pattern = nx.cycle_graph(4) if "motif" in options.values() else nx.path_graph(3)
    case = Case(pattern, nx.wheel_graph(5), {k: options[k] for k in options.keys() - {"method"}})
    weights, weight = weighted(case, random.Random(3), lambda rng: 1 + DRAWS[kind](rng))
    mappings, size = list(relbdd.matches(pattern, case.target, **case.options)), 4000
    drawn = relbdd.solutions(pattern, case.target, **options).sample(size, 1, **weights)
    observed, total = Counter(case.rows(drawn)), sum(map(weight, mappings))
    assert len(set(map(weight, mappings))) > 3
    for m in mappings:
        expected = float(size * weight(m) / total)
        seen = observed.pop(case.rows([m])[0], 0)
        assert abs(seen - expected) <= 5 * math.sqrt(expected) + 2 * bool(expected)
    assert not observed


@pytest.mark.skipif(not (DATA / "totals.tsv").exists(), reason="needs the shared data")
def test_the_totals_that_duckdb_gave():
    for line in (DATA / "totals.tsv").read_text().splitlines()[1:]:
        pattern, target, _, total, *_ = line.split("\t")
        assert relbdd.solutions(pattern, DATA / target).total(edge_weight="w") == int(total)
