"""`Solutions.export_cnf`, read back by the model counter Ganak and by a SAT solver."""

import json
import random
from itertools import islice
from pathlib import Path

import networkx as nx
import pytest

import relbdd
from relbdd.cnf import predicates
from tests.planning.problems import FIRST_WITH_A_CONDITION, small_problem

SEEDS = [*range(90), *range(FIRST_WITH_A_CONDITION, FIRST_WITH_A_CONDITION + 40)]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "mappings.cnf"


def exported(solutions, path):
    """The clauses, after a check of the file's layout."""
    sizes = solutions.export_cnf(path)
    header, *lines = (line.split() for line in path.read_text().splitlines() if line[0] != "c")
    assert header == ["p", "cnf", str(sizes["variables"]), str(sizes["clauses"])]
    assert len(lines) == sizes["clauses"]
    assert all(len(line) > 1 and line[-1] == "0" for line in lines)
    clauses = [list(map(int, line[:-1])) for line in lines]
    variables = {abs(literal) for clause in clauses for literal in clause}
    assert variables == set(range(1, sizes["variables"] + 1))
    return clauses


def counted(clauses):
    counter = pytest.importorskip("pyganak").Counter()
    counter.add_clauses(clauses)
    return counter.count()


def decoded_models(solutions, path, most):
    """Each is a mapping. An auxiliary variable that is left free would repeat one."""
    solvers = pytest.importorskip("pysat.solvers")
    with solvers.Solver(bootstrap_with=exported(solutions, path)) as solver:
        models = list(islice(solver.enum_models(), most))
    key = json.loads(Path(f"{path}.encoding.json").read_text())
    nodes, images = solutions.pattern.nodes, solutions.target.nodes
    assert (len(key["pattern_nodes"]), len(key["target_nodes"])) == (len(nodes), len(images))
    pairs = list(enumerate(key["mapping_variables"]))
    return [{nodes[u]: images[v] for i, (u, v) in pairs if model[i] > 0} for model in models]


def assert_models_are(mappings, solutions, path):
    found = decoded_models(solutions, path, len(mappings) + 1)
    assert len(found) == len(mappings)
    assert {frozenset(m.items()) for m in found} == {frozenset(m.items()) for m in mappings}


@pytest.mark.parametrize("seed", SEEDS)
def test_the_models_are_the_mappings_that_brute_force_finds(seed, path):
    problem = small_problem(seed)
    mappings = [mapping for layer in problem.layers for mapping in layer]
    # The filter alone would settle many of the problems that have no mapping.
    solutions = problem.solutions(filter="auto" if seed % 4 == 0 else "none")
    assert_models_are(mappings, solutions, path)
    if mappings and seed % 3 == 0:  # Ganak may take seconds to prepare even a small formula.
        assert counted(exported(solutions, path)) == len(mappings)


@pytest.mark.parametrize("injective", [True, False])
def test_a_long_induced_pattern(injective, path):
    rng = random.Random(3)
    target = nx.gnm_random_graph(13, 22, seed=3)
    target.add_edges_from([(0, 0), (5, 5)])
    pattern = nx.Graph()
    pattern.add_nodes_from(rng.sample(list(target), 11))
    pattern.add_edges_from(target.subgraph(pattern).edges)
    solutions = relbdd.solutions(pattern, target, induced=True, injective=injective, filter="none")
    assert solutions.count()
    assert_models_are(list(solutions), solutions, path)


@pytest.mark.parametrize(
    "condition",
    ["a.age < c.age - 3", "edge(a, b).hours > edge(b, c).hours + a.age", "distance(a, c) > 1"],
)
def test_a_condition_that_is_tested_in_many_batches(condition, path, monkeypatch):
    monkeypatch.setattr(predicates, "_ROWS_AT_ONCE", 16)
    rng, target = random.Random(0), nx.gnm_random_graph(20, 35, seed=0)
    nx.set_node_attributes(target, {v: rng.randint(-5, 5) for v in target}, "age")
    nx.set_edge_attributes(target, {e: rng.randint(0, 9) for e in target.edges}, "hours")
    solutions = relbdd.solutions("a-b-c", target, condition=condition)
    assert_models_are(list(solutions), solutions, path)


@pytest.mark.parametrize(
    ("pattern", "target", "count"),
    [
        (nx.Graph(), "path:3", 1),
        (nx.Graph(), nx.Graph(), 1),
        ("a-b", nx.Graph(), 0),
        ("path:4", "path:3", 0),
        ("cycle:3", "grid:3x3", 0),
        (nx.empty_graph(1), nx.empty_graph(1), 1),
    ],
)
def test_degenerate_problems(pattern, target, count, path):
    assert counted(exported(relbdd.solutions(pattern, target), path)) == count


def test_the_second_file_names_the_nodes(path):
    relbdd.solutions("a>b", "x>y").export_cnf(path)
    key = json.loads(Path(f"{path}.encoding.json").read_text())
    pairs = [(key["pattern_nodes"][u], key["target_nodes"][v]) for u, v in key["mapping_variables"]]
    assert (key["version"], key["format"], pairs) == (1, "cnf", [("a", "x"), ("b", "y")])


@pytest.mark.parametrize(
    ("size", "options"),
    [
        (4, {}),
        (4, {"distinct": True}),
        (4, {"max_edits": 2}),
        (4, {"absent": [(0, 2)]}),
        (4, {"condition": "node(0).age < node(2).age"}),
        (48, {"induced": True}),
        (48, {"induced": True, "injective": False}),
    ],
)
def test_the_size_is_linear_in_the_edges_of_both_graphs(size, options, path):
    target = nx.circulant_graph(300, [1, 2, 5, 11, 23])
    nx.set_node_attributes(target, {v: v * 7 % 300 for v in target}, "age")
    sizes = relbdd.solutions(nx.cycle_graph(size), target, **options).export_cnf(path)
    literals = path.read_bytes().count(b" ")
    assert sizes["clauses"] < literals < 24 * size * len(target.edges)


def test_a_symbolic_target_that_cannot_be_listed_is_refused(path):
    with pytest.raises(relbdd.InputError, match="list of the symbolic graph's nodes"):
        relbdd.solutions("a-b", relbdd.symbolic.hypercube(40)).export_cnf(path)


def test_a_limit_leaves_the_old_file(path):
    path.write_text("old")
    with pytest.raises(relbdd.MemoryLimitExceeded, match="building the CNF"):
        relbdd.solutions("cycle:8", "grid:40x40", max_memory=10**6).export_cnf(path)
    assert [each.read_text() for each in path.parent.iterdir()] == ["old"]
