"""The cheapest mappings by the sweep, and whether there is one at all."""

import math
import random

import networkx as nx
import numpy as np
import pytest

import relbdd
from relbdd.sweep.least import FORBIDDING, Costs, Least
from relbdd.sweep.order import ANY_WIDTH, narrow_order
from relbdd.sweep.shape import shape_of
from tests.oracle import brute_force, random_case, seeds
from tests.sweep.cases import chain_case


def problem_of(pattern, target, **options):
    return relbdd.solutions(pattern, target, **options)._question.problem


def random_costs(problem, rng):
    """Mostly the same for every vertex and link, and mostly the same in both directions."""
    scale = rng.choice([1, 1, 2**50 + 1])
    values = rng.choice([range(1), range(2), range(-9, 10), range(100), range(-50, -40)])

    def drawn(count):
        costs = np.array([rng.choice(values) * scale for _ in range(count)], np.int64)
        return np.where([rng.random() < 0.05 for _ in costs], FORBIDDING, costs)

    size = problem.target_size
    nodes = np.tile(drawn(size), (problem.pattern_size, 1))
    if rng.random() < 0.2:
        nodes[rng.randrange(len(nodes))] = drawn(size)
    table = drawn(size * size).reshape(size, size)
    table = np.maximum(table, table.T) if rng.random() < 0.8 else table
    shared = table[problem.target.tails(), problem.target.heads]
    links = {(u, w): shared for u, own in enumerate(problem.neighbours) for w in own if u < w}
    if links and rng.random() < 0.2:
        del links[rng.choice(list(links))]
    return nodes, links


def cost_of(row, problem, nodes, links):
    terms = [nodes[u, v] for u, v in enumerate(row)]
    terms += [own[problem.target.entry(row[u], row[w])] for (u, w), own in links.items()]
    return math.inf if FORBIDDING in terms else sum(map(int, terms))


def least(problem, nodes, links, k):
    """None if the costs tell the vertices apart too much."""
    costs = Costs(problem, nodes, links)
    if problem.is_plainly_unsolvable() or (shape := shape_of(problem, costs.marks())) is None:
        return None
    return Least(problem, shape, narrow_order(problem, shape, ANY_WIDTH), k, costs)


def check(problem, rows, rng):
    costs = random_costs(problem, rng)
    if least(problem, *costs, 1) is None:
        return False
    priced = {row: cost for row in rows if (cost := cost_of(row, problem, *costs)) < math.inf}
    for k in (1, rng.randint(2, 40), 1000):
        sweep = least(problem, *costs, k)
        assert sweep.advance()
        found = [(cost, tuple(row.tolist())) for cost, row in sweep.best()]
        assert [cost for cost, _ in found] == sorted(priced.values())[:k]
        assert all(priced[row] == cost for cost, row in found) and len(set(found)) == len(found)
    return bool(priced)


@pytest.mark.parametrize("make", [chain_case, lambda seed, most: random_case(seed, 5, most)])
def test_the_cheapest_equal_brute_force(any_chains, make):
    solved = []
    for seed in seeds(90):
        case = make(seed, 7)
        if len(case.pattern) and len(case.target):
            problem = problem_of(case.pattern, case.target, **case.options)
            solved.append(check(problem, case.rows(brute_force(case)), random.Random(seed)))
    assert any(solved)


@pytest.mark.parametrize("pattern", ["path:8", "cycle:12", "a-b-c,d-e", "a-b-c-d,e"])
def test_where_the_first_beams_are_too_narrow(pattern):
    problem = problem_of(pattern, "grid:4x5")
    rows = [tuple(row) for row in relbdd.compile(pattern, "grid:4x5").to_array().tolist()]
    assert sum(check(problem, rows, random.Random(seed)) for seed in range(3, 7))


def test_it_gives_up_when_the_work_runs_out():
    problem = problem_of("path:40", "grid:9x9")
    nodes = np.tile(np.arange(81) * 7 % 10, (40, 1))
    assert not least(problem, nodes, {}, 1).advance(10_000)
    nodes[20] += nodes[20]
    assert least(problem, nodes, {}, 1) is None


@pytest.mark.parametrize(
    "pattern", [nx.path_graph(22), nx.disjoint_union_all([nx.path_graph(2)] * 9)]
)
def test_best_is_the_same_by_either_engine(pattern):
    target = nx.grid_2d_graph(4, 6)
    nodes = {v: (7 * v[0] + 3 * v[1] ** 2) % 11 - 4 for v in target}
    edges = {(u, v): math.inf if u == (1, 1) else (u[0] * v[1]) % 5 + 0.5 for u, v in target.edges}
    found = [
        relbdd.solutions(pattern, target, method=m).best(3, nodes, edges)
        for m in ("auto", "sweep", "search")
    ]
    assert len({tuple(cost for cost, _ in each) for each in found}) == 1 and len(found[0]) == 3


@pytest.mark.parametrize(
    ("pattern", "target"),
    [
        (nx.cycle_graph(100), nx.grid_2d_graph(10, 10)),
        (nx.path_graph(81, nx.DiGraph), nx.grid_2d_graph(9, 9).to_directed()),
        (nx.disjoint_union_all([nx.path_graph(3)] * 21), nx.grid_2d_graph(8, 8)),
    ],
)
def test_find_fills_a_grid(pattern, target):
    found = relbdd.solutions(pattern, target, timeout=60)
    mapping = found.find()
    assert found.explain("find").startswith("method: sweep")
    assert len(set(mapping.values())) == len(pattern)
    assert all(target.has_edge(mapping[u], mapping[w]) for u, w in pattern.edges)


def test_find_refutes():
    """Each square of a 9 by 9 grid holds one of the 16 vertices with two odd coordinates."""
    squares = nx.disjoint_union_all([nx.cycle_graph(4)] * 17)
    assert relbdd.find(squares, "grid:9x9", timeout=60) is None
