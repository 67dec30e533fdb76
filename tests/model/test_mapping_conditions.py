"""The option `condition`. tests/planning/test_differential.py also puts it to every route."""

import itertools
import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import relbdd
from relbdd.model.predicates import Operation
from relbdd.queries.solutions import answers_of
from tests import condition_oracle, oracle
from tests.condition_oracle import OF_EDGES, OF_NODES, with_values
from tests.oracle import Case, random_graph, seeds
from tests.planning.problems import FIRST_WITH_A_CONDITION, small_problem


def staff():
    graph = nx.karate_club_graph()
    for v in graph:
        graph.nodes[v].update(team="ABC"[v // 12], age=20 + 7 * v % 40, size=v / 10)
    return graph


def expected(pattern, target, test, **options):
    return sum(bool(test(m)) for m in relbdd.matches(pattern, target, **options))


def problem_of(*graphs, **options):
    return answers_of(relbdd.solutions(*graphs, **options)).question.problem


@pytest.mark.parametrize("number", range(len(OF_NODES + OF_EDGES)))
def test_each_kind_of_condition_where_sets_are_remembered(number):
    """The target is large enough that the same values come up again, and that it is compacted."""
    rng = random.Random(number)
    directed = number % 3 == 0
    target = random_graph(rng, 14, directed=directed, density=0.35, loops=0.1)
    target.add_nodes_from(range(14, 90))
    pattern = nx.path_graph("abc", nx.DiGraph if directed else nx.Graph)
    x, z, y = rng.sample("abc", 3) if number % 2 else "abc"
    text = (OF_NODES + OF_EDGES)[number].format(x=x, y=y, z=z, e="edge(a, b)", f="edge(b, c)")
    case = Case(pattern, with_values(rng, target), {"condition": text})
    rows = case.rows(oracle.brute_force(case))
    for method in ("fixed-order", "lists", "search", "cached", "topdown"):
        assert relbdd.count(pattern, target, condition=text, method=method) == len(rows), method
    assert case.rows(relbdd.compile(pattern, target, condition=text, order="interleaved")) == rows


@pytest.mark.parametrize("size", [300, 700, 1500, 3000])
def test_each_length_of_bit_sets(size):
    target = nx.gnm_random_graph(size, 2 * size, seed=size)
    nx.set_node_attributes(target, {v: v % 5 for v in target}, "k")
    count = relbdd.count("a-b-c", target, condition="a.k < c.k", method="fixed-order")
    assert count == expected("a-b-c", target, lambda m: m["a"] % 5 < m["c"] % 5)


def test_a_collection_answers_as_each_member_would():
    for seed in seeds(24):
        case = small_problem(FIRST_WITH_A_CONDITION + seed).case
        rng = random.Random(seed)
        more = (random_graph(rng, 5, directed=case.target.is_directed()) for _ in range(3))
        members = [with_values(rng, graph) for graph in more if graph.edges] + [case.target]
        each = [relbdd.solutions(case.pattern, graph, **case.options) for graph in members]
        collection = relbdd.Collection(members)
        assert collection.counts(case.pattern, **case.options) == [s.count() for s in each]
        assert collection.containing(case.pattern, **case.options) == [
            place for place, solutions in enumerate(each) if solutions
        ]
        assert collection.node_counts(case.pattern, **case.options) == [
            solutions.node_counts() for solutions in each
        ]


def test_groups_support_terms_and_factors(tmp_path):
    for seed in seeds(40):
        problem = small_problem(FIRST_WITH_A_CONDITION + seed)
        solutions, mappings = problem.solutions(), list(itertools.chain(*problem.layers))
        nodes = list(problem.case.pattern)
        assert solutions.support() == {u: {m[u] for m in mappings} for u in nodes}
        groups = solutions.count_by([nodes[-1], nodes[0]])
        assert sorted(key for key, n in groups.items() for _ in range(n)) == sorted(
            (m[nodes[-1]], m[nodes[0]]) for m in mappings
        )
        assert solutions.export_factors(tmp_path / "factors.dddmp")
        if not (problem.case.options.get("distinct") or problem.case.options["max_edits"]):
            assert sum(t.coefficient * t.relation.count() for t in solutions.terms()) == len(
                mappings
            )


@pytest.mark.parametrize(
    ("pattern", "text", "symmetries"),
    [
        ("a-b-c", "a.team == c.team != b.team", 2),
        ("a-b-c", "a.age < c.age", 1),
        ("a-b-c", "a.age > 30 and c.age >= 31", 2),
        ("a-b-c", "abs(a.size - c.size) < 1 and distance(a, c) == 2", 2),
        ("a-b-c", "edge(0).weight + edge(1).weight > 5", 2),
        ("a-b-c", "not (a.age // 9 < c.age // 9 or a.age // 9 > c.age // 9 + 0)", 2),
        ("a-b-c-a", "a.age + b.age + c.age < 110", 6),
        ("a-b-c-a", "a.team == b.team == c.team", 6),
        ("a-b-c-a", "a.age < b.age and a.age < c.age", 2),
        ("a-b-c-a", "a.age < b.age < c.age or b.age < c.age < a.age or c.age < a.age < b.age", 3),
        ("a-b-c-d-a", "a.team == c.team and b.team == d.team", 8),
        ("a-b-c-d-a", "a.team == b.team and c.team == d.team", 4),
        ("h-a,h-b,h-c,h-d", "a.age < b.age", 2),
    ],
)
def test_distinct_divides_by_the_symmetries_that_keep_the_condition(pattern, text, symmetries):
    everything = relbdd.count(pattern, staff(), condition=text)
    copies = relbdd.solutions(pattern, staff(), condition=text, distinct=True)
    assert everything and copies.count() * symmetries == everything
    assert sum(map(len, copies.arrays())) == copies.count()
    assert copies.find() in copies and copies.sample()[0] in copies


def test_a_sum_of_floats_is_judged_on_the_least_mapping_of_each_copy():
    target = nx.complete_graph(3)
    nx.set_node_attributes(target, {0: 0.1, 1: 0.2, 2: 0.3}, "x")
    text = "a.x + b.x + c.x > 0.6"  # (0.1 + 0.2) + 0.3 is, and (0.2 + 0.3) + 0.1 is not.
    assert relbdd.count("a-b-c-a", target, condition=text) == 4
    assert relbdd.count("a-b-c-a", target, condition=text, distinct=True) == 1


def test_distinct_refuses_what_it_cannot_decide():
    target = nx.cycle_graph(2000)
    nx.set_node_attributes(target, {v: v for v in target}, "k")
    with pytest.raises(relbdd.InputError, match=r"cannot decide.*'a' to 'c'"):
        relbdd.count("a-b-c", target, condition="a.k - c.k + 2 * c.k > 9", distinct=True)
    chain = " < ".join(f"node({u}).k" for u in range(8))
    with pytest.raises(relbdd.InputError, match="more than 5,040 symmetries"):
        relbdd.count("clique:8", target, condition=chain, distinct=True)


@pytest.mark.parametrize(
    ("text", "cause", "marked"),
    [
        ("age > 3", "cannot stand alone", "age"),
        ("a.team == KC", "quote it", "KC"),
        ("a.age < z.age", "no node 'z'", "z"),
        ("a.agee < 3", "no node of the target has the attribute 'agee'", "a.agee"),
        ("edge(a, c).weight > 1", "no edge from 'a' to 'c'", "edge(a, c).weight"),
        ("edge(2).weight > 1", "has 2 edges", "2"),
        ("edge(a, b) > 1", "name an attribute", "edge(a, b)"),
        ("1 < distance(a)", "two pattern nodes", "distance(a)"),
        ("degree(a.age) > 1", "name of a pattern node", "a.age"),
        ("a.age.real > 1", "goes before a dot", "a.age.real"),
        ("a.age > 1 and a.team < c.age", "makes no sense", "a.team < c.age"),
        ("a.team + c.team == 'AB'", "makes no sense", "a.team + c.team"),
        ("__import__('os').getcwd()", "cannot do this", "__import__('os').getcwd()"),
    ],
)
def test_an_error_points_at_its_place(text, cause, marked):
    with pytest.raises(relbdd.InputError, match=cause) as error:
        relbdd.count("a-b-c", staff(), condition=text)
    _, shown, marks = str(error.value).split("\n")
    assert shown[marks.index("^") : marks.rindex("^") + 1] == marked


def test_pattern_nodes_by_any_name():
    graph, count = staff(), relbdd.count("a-b-c", staff(), condition="a.age < c.age + degree(b)")
    for nodes, text in [
        ([0, 1, 2], "node(0).age < node(2).age + degree(1)"),
        (["0", "1", "2"], "node(0).age < node('2').age + degree(node(1))"),
        (["my node", "class", (0, -1)], "`my node`.age < node((0, -1)).age + degree(class)"),
        (["edge", "degree", "node"], "edge.age < node.age + degree(degree)"),
    ]:
        assert relbdd.count(nx.path_graph(nodes), graph, condition=text) == count


def test_the_position_of_an_edge_among_arcs_is_as_written():
    target = nx.DiGraph([(0, 1, {"w": 1}), (1, 0, {"w": 1}), (1, 2, {"w": 9})])
    assert relbdd.count("a-b,b>c", target, condition="edge(1).w == 9") == 1


def test_parallel_edges_must_agree_and_repeated_rows_warn():
    target = nx.MultiGraph([(0, 1, {"w": 1}), (0, 1, {"w": 1}), (1, 2, {"w": 2})])
    assert relbdd.count("a-b-c", target, condition="edge(0).w < edge(1).w") == 1
    target.add_edge(1, 0, w=5)
    with pytest.raises(relbdd.InputError, match=r"parallel edges.*time="):
        relbdd.count("a-b-c", target, condition="edge(0).w < edge(1).w")
    with pytest.warns(UserWarning, match="Only the first counts"):
        rows = [(0, 1, {"w": 1}), (1, 0, {"w": 5}), (1, 2, {"w": 2})]
        assert relbdd.find("a-b-c", rows, condition="edge(0).w < edge(1).w")["a"] == 0


def test_columns_of_a_data_frame():
    rng = np.random.default_rng(0)
    nodes = pd.DataFrame(
        {
            "id": range(34),
            "risk": pd.Categorical(
                rng.choice(["low", "mid", "high"], 34), ["low", "mid", "high"], True
            ),
            "fine": pd.to_datetime(1_700_000_000 * 10**9 + rng.integers(5, size=34)),
            "day": [f"2024-03-{day:02}" for day in rng.integers(1, 9, 34)],
            "zoned": [f"2024-03-01T0{v % 3}:00+0{v % 2}:00" for v in range(34)],
        }
    )
    edges = pd.DataFrame(staff().edges, columns=["source", "target"])
    target = relbdd.to_graph(edges, nodes=nodes)
    rank, fine, day = nodes.risk.cat.codes, nodes.fine.astype("int64"), nodes.day.str[-2:].map(int)
    for text, test in {
        "a.risk < c.risk": lambda a, c: rank[a] < rank[c],
        "max(a.risk, c.risk) == 'mid'": lambda a, c: max(rank[a], rank[c]) == 1,
        "a.fine < c.fine": lambda a, c: fine[a] < fine[c],
        "a.fine - c.fine > 2e-9": lambda a, c: fine[a] - fine[c] > 2,
        "a.day - c.day >= 'P2D'": lambda a, c: day[a] - day[c] >= 2,
        "a.zoned == c.zoned": lambda a, c: a % 3 - a % 2 == c % 3 - c % 2,
    }.items():
        count = expected("a-b-c", target, lambda m, test=test: test(m["a"], m["c"]))
        assert relbdd.count("a-b-c", target, condition=text) == count, text


def test_the_usual_kinds_of_values_need_no_call_into_python():
    target = with_values(random.Random(0), nx.cycle_graph(9))
    slow = {"** {y}", "huge - ", "huge > {y}.huge", "price"}
    for template in OF_NODES:
        problem = problem_of("a-b-c", target, condition=template.format(x="a", y="c", z="b"))
        if any(Operation.CALLBACK in each.program[:, 0] for each in problem.predicates):
            assert any(word in template for word in slow), template


def test_parts_on_a_node_or_an_edge_leave_no_predicate():
    text = "a.age > 30 and edge(a, b).weight > b.size and degree(b) < degree(c)"
    assert not problem_of("a-b-c", staff(), condition=text).predicates


@pytest.mark.parametrize("text", ["a.age + b.age < d.age", "a.age ** d.size < 99"])
def test_executors_and_checkpoints(text, tmp_path, split_at_once):
    graph, path = staff(), tmp_path / "count.json"
    count = expected("a-b-c-d", graph, lambda m: condition_oracle.holds(text, None, graph, m))
    with ThreadPoolExecutor(2) as pool:
        for _ in range(2):
            options = {"condition": text, "executor": pool, "checkpoint": path}
            assert relbdd.count("a-b-c-d", graph, **options) == count
        assert relbdd.compile("a-b-c-d", graph, condition=text, executor=pool).count() == count
    with pytest.raises(relbdd.InputError, match="another problem"):
        relbdd.count("a-b-c-d", graph, condition=text.replace("<", "<="), checkpoint=path)
    [predicate] = pickle.loads(
        pickle.dumps(problem_of("a-b-c-d", graph, condition=text))
    ).predicates
    assert predicate.holds([[0, 1], [1, 0], [2, 2], [5, 30]], 2).tolist() == [True, False]


def test_a_large_target_needs_no_table_of_all_pairs():
    size = 100_000
    edges = pd.DataFrame({"source": range(size), "target": np.roll(range(size), 1)})
    nodes = pd.DataFrame({"id": range(size), "x": np.random.default_rng(0).permutation(size) / 7})
    ring = relbdd.to_graph(edges, nodes=nodes, directed=False)
    for pattern, text, count in [
        ("a,b", "a.x < b.x", math.comb(size, 2)),
        ("a,b", "a.x == b.x", 0),
        ("a,b", "2 <= distance(a, b) <= 3", 4 * size),
        ("a-b-c", "a.x < c.x and distance(a, c) > 1", size),
    ]:
        assert relbdd.count(pattern, ring, condition=text, max_memory=2**26) == count
    near = relbdd.compile("a,b", ring, condition="distance(a, b) < 3", max_memory=2**27)
    assert near.count() == 4 * size


def test_the_neighbours_of_a_hub_are_compared_by_sorting():
    leaves = 200_000
    edges = pd.DataFrame({"source": 0, "target": range(1, leaves + 1)})
    nodes = pd.DataFrame({"id": range(leaves + 1), "x": np.arange(leaves + 1) % (leaves // 2)})
    star = relbdd.to_graph(edges, nodes=nodes, directed=False)
    assert relbdd.count("a-b-c", star, condition="a.x == c.x") == leaves
    assert relbdd.count("a-b-c", star, condition="a.x > c.x") == math.comb(leaves, 2) - leaves // 2


def test_a_count_too_large_to_list():
    target = nx.complete_graph(30)
    nx.set_node_attributes(target, {v: v % 3 for v in target}, "k")
    solutions = relbdd.solutions("path:12", target, condition="node(0).k == node(11).k")
    assert solutions.count() == 30 * 9 * math.perm(28, 10)
    assert "sum-over-classes" in solutions.explain()


def test_compare_checks_mappings_against_the_condition():
    text = "a.age > c.age + 20 and distance(a, c) == 2 and edge(0).weight > degree(c)"
    for first in (False, True):
        comparison = relbdd.compare(
            "a-b-c", staff(), condition=text, first=first, solvers=["auto", "topdown", "networkx"]
        )
        assert comparison.answer and "cannot express" in str(comparison)
