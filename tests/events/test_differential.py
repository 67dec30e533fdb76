"""Every query about events agrees with brute force, and the two methods agree on larger logs."""

import operator
import random
from collections import Counter
from itertools import compress
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import relbdd
from relbdd.events import index, sliding
from tests.events import brute_force

METHODS = ("search", "sliding-window")


def random_pattern(rng, most_edges, isolated=True):
    """Its text, its nodes and its edges. It may repeat edges, have loops and be disconnected."""
    names, undirected = "abcde"[: rng.randint(2, 5)], rng.choice([0, 0, 0, 0.3, 1])
    edges = []
    for _ in range(rng.randint(1, most_edges)):
        ends = rng.sample(names, 2) if rng.random() < 0.93 else [rng.choice(names)] * 2
        edges.append((*ends, rng.random() < undirected))
    chains = [f"{u}{'-' if any_direction else '>'}{w}" for u, w, any_direction in edges]
    nodes = list(dict.fromkeys(end for edge in edges for end in edge[:2]))
    if isolated and rng.random() < 0.12:
        chains.append("z")
        nodes.append("z")
    return ",".join(chains) + ",", nodes, edges


def random_case(seed):
    rng = random.Random(seed)
    text, nodes, edges = random_pattern(rng, 4)
    vertices, span = range(rng.randint(2, 6)), rng.choice([4, 12, 40])
    scale = rng.choice([1, 1, 0.1, 2**57])
    ages = {v: rng.choice([None, 1, 2, 3]) for v in vertices}
    events = []
    for _ in range(rng.randint(4, 14)):
        ends = rng.sample(vertices, 2) if rng.random() < 0.85 else [rng.choice(vertices)] * 2
        amount = {"x": rng.randint(1, 3)} if not events or rng.random() < 0.85 else {}
        events.append((*ends, {"t": rng.randint(-span, span) * scale, **amount}))
    directed = rng.random() < 0.8 or not all(any_direction for *_, any_direction in edges)
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from((v, {"age": age}) for v, age in ages.items())
    graph.add_edges_from(events)
    options = {
        "window": rng.choice([None, rng.randint(0, 2 * span) * scale]),
        "injective": rng.random() < 0.8,
    }
    events = list(graph.edges(data=True))
    expected = brute_force.solutions(nodes, edges, vertices, events, directed=directed, **options)
    return SimpleNamespace(**locals())


def with_random_option(case):
    """Adds an option to the case, and keeps the expected solutions that pass it."""
    rng, ages, events, options = case.rng, case.ages, case.events, case.options
    u = rng.randrange(len(case.nodes))
    tail, head, _ = rng.choice(case.edges)
    alike = [
        j
        for j, edge in enumerate(case.edges)
        if edge[:2] == (tail, head) or (edge[2] and edge[:2] == (head, tail))
    ]
    ends = case.nodes.index(tail), case.nodes.index(head)
    some = set(rng.sample(case.vertices, len(case.vertices) - 1))
    choices = [
        ({}, lambda images, rows: True),
        ({"domains": {case.nodes[u]: some}}, lambda images, rows: images[u] in some),
        (
            {"node_condition": {case.nodes[u]: "age >= 2"}},
            lambda images, rows: (ages[images[u]] or 0) >= 2,
        ),
        (
            {"edge_condition": "x >= 2"},
            lambda images, rows: all(events[row][2].get("x", 0) >= 2 for row in rows),
        ),
        (
            {"edge_condition": {(tail, head): "x <= 2 and tail.age <= head.age"}},
            lambda images, rows: (
                all(events[rows[j]][2].get("x", 9) <= 2 for j in alike)
                and (ages[images[ends[0]]] or 9) <= (ages[images[ends[1]]] or 0)
            ),
        ),
        (
            {"edge_match": lambda ours, theirs: theirs.get("x") != 1},
            lambda images, rows: all(events[row][2].get("x") != 1 for row in rows),
        ),
    ]
    more, passes = rng.choice(choices)
    options |= more
    case.expected = [solution for solution in case.expected if passes(*solution)]
    return case


def with_random_condition(case):
    """Adds a `condition` of one or two parts, and keeps the expected solutions that satisfy it."""
    rng, graph = case.rng, case.graph
    distances = dict(nx.all_pairs_shortest_path_length(graph))

    def of_node():
        u = rng.randrange(len(case.nodes))
        if rng.random() < 0.7:
            return f"{case.nodes[u]}.age", lambda images, rows: case.ages[images[u]]
        neighbours = {v: len(set(nx.all_neighbors(graph, v))) for v in graph}
        return f"degree({case.nodes[u]})", lambda images, rows: neighbours[images[u]]

    def of_event():
        j = rng.randrange(len(case.edges))
        return f"edge({j}).x", lambda images, rows: case.events[rows[j]][2].get("x")

    def of_path():
        u, w = (rng.randrange(len(case.nodes)) for _ in range(2))
        text = f"distance({case.nodes[u]}, {case.nodes[w]})"
        return text, lambda images, rows: distances[images[u]].get(images[w])

    def constant():
        return "2", lambda images, rows: 2

    parts = []
    for _ in range(rng.choice([1, 1, 2])):
        kinds = rng.choices([of_node, of_event, of_path, constant], [5, 3, 1, 1], k=2)
        (left, value), (right, other) = (kind() for kind in kinds)
        symbol, test = rng.choice([("<=", operator.le), ("!=", operator.ne), (">=", operator.ge)])
        # Doubles cannot hold these sums, so the native code has to call Python back.
        large = rng.choice(["", "", "", " + 2 ** 60"])
        parts.append(f"{left}{large} {symbol} {right}{large}")
        pairs = [(value(*solution), other(*solution)) for solution in case.expected]
        case.expected = list(compress(case.expected, (None not in p and test(*p) for p in pairs)))
    case.options["condition"] = " and ".join(parts)
    return case


def narrowed_at_random(case, solutions):
    rng, expected = case.rng, case.expected
    for _ in range(rng.choice([0, 0, 1, 2])):
        v, (x, y, _) = rng.choice(case.vertices), rng.choice(case.events)
        pairs = {(x, y)} if case.directed else {(x, y), (y, x)}
        is_used, is_node = rng.random() < 0.5, rng.random() < 0.5
        narrow = solutions.using if is_used else solutions.avoiding
        solutions = narrow(node=v) if is_node else narrow(edge=(x, y))
        expected = [
            (images, rows)
            for images, rows in expected
            if is_used
            == (v in images if is_node else any(case.events[r][:2] in pairs for r in rows))
        ]
    return solutions, expected


def plain(mapping):
    return tuple(mapping.values()), mapping.events


def cut_into_periods(monkeypatch, events):
    """Only a long log would have several periods otherwise."""
    monkeypatch.setattr(index, "_LEAST_PERIOD", events)
    monkeypatch.setattr(index, "_EVENTS_PER_VERTEX", 0)
    monkeypatch.setattr(index, "_PERIOD_OVER_OVERLAP", 1)


def check_queries(case):
    only_search = "z" in case.nodes or "edge(" in case.options.get("condition", "")
    for method in ("auto", *METHODS[: 1 if only_search else 2]):
        whole = relbdd.solutions(case.text, case.graph, time="t", method=method, **case.options)
        solutions, expected = narrowed_at_random(case, whole)
        assert bool(solutions) == bool(expected)
        assert solutions.count() == len(expected)
        assert solutions.node_counts() == Counter(v for images, _ in expected for v in images)
        by = case.rng.sample(range(len(case.nodes)), min(2, len(case.nodes)))
        groups = Counter(tuple(images[u] for u in by) for images, _ in expected)
        assert solutions.count_by([case.nodes[u] for u in by]) == groups
        if expected:
            assert set(map(plain, solutions.sample(5))) <= set(expected)
            assert solutions.find() in solutions
    assert sorted(map(plain, solutions)) == expected


@pytest.mark.parametrize("vary", [with_random_option, with_random_condition])
def test_queries_agree_with_brute_force(vary, monkeypatch):
    cut_into_periods(monkeypatch, 3)
    cases = [vary(random_case(seed)) for seed in range(200)]
    assert sum(bool(case.expected) for case in cases) > 40
    for case in cases:
        check_queries(case)


def bursty_log(seed, events, vertices, span):
    """With hubs, ties and loops, and with its rows in no order."""
    rng = np.random.default_rng(seed)
    ends = (vertices * rng.random((events, 2)) ** 3).astype(int).tolist()
    times = rng.integers(span, size=events).tolist()
    rows = [(u, v, {"t": t, "x": t % 7}) for (u, v), t in zip(ends, times, strict=True)]
    return relbdd.to_graph(rows, directed=True, multigraph=True)


def test_the_methods_agree_where_lists_are_long(monkeypatch):
    rng, log = random.Random(0), bursty_log(0, events=600, vertices=12, span=400)
    for trial in range(40):
        monkeypatch.setattr(sliding, "_MOST_TERMS", rng.choice([4, 1000]))
        cut_into_periods(monkeypatch, rng.choice([50, 1000]))
        text, nodes, edges = random_pattern(rng, 4, isolated=False)
        options = {"window": [None, None, 150, 40, 15][len(edges)], "injective": trial % 5 > 0}
        if trial % 3 == 0:
            options["condition"] = f"degree({nodes[0]}) >= degree({nodes[-1]}) and edge(0).x > 1"
        each = [relbdd.solutions(text, log, time="t", method=m, **options) for m in METHODS]
        listed = sum(len(rows) for rows in each[0].arrays())
        assert each[0].count() == each[1].count() == listed, text
        assert each[0].count_by(nodes[-1:]) == each[1].count_by(nodes[-1:]), text


@pytest.mark.parametrize(
    ("pattern", "window", "chosen"),
    [("a>b,b>c,c>d", 10, "search"), ("a>b,a>c,b>a", 2000, "sliding-window")],
)
def test_threads_trials_and_periods_change_no_answer(pattern, window, chosen, monkeypatch):
    log = bursty_log(1, events=20_000, vertices=60, span=50_000)
    expected = relbdd.count(pattern, log, time="t", window=window, method="search", threads=1)
    samples = []
    for threads in (1, 3):
        solutions = relbdd.solutions(pattern, log, time="t", window=window, threads=threads)
        assert solutions.count() == sum(solutions.count_by(["a"]).values()) == expected > 0
        assert solutions.explain().startswith(f"method: {chosen},")
        samples.append(list(map(plain, solutions.sample(20, seed=4))))
    assert samples[0] == samples[1]
    monkeypatch.setattr(index, "_LEAST_PERIOD", 1000)
    assert relbdd.count(pattern, log, time="t", window=window) == expected


@pytest.mark.parametrize("method", ["auto", *METHODS])
@pytest.mark.parametrize("pattern", ["a>b,a>c,a>d", "a>b,b>a,a>c", "a>b,c>d"])
def test_samples_are_uniform(pattern, method, monkeypatch):
    cut_into_periods(monkeypatch, 5)
    pattern += ",z" * (method == "auto")
    log = bursty_log(5, events=30, vertices=7, span=30)
    solutions = relbdd.solutions(pattern, log, time="t", window=18, method=method)
    everything = set(map(plain, solutions))
    drawn = Counter(map(plain, solutions.sample(60 * len(everything))))
    assert drawn.keys() == everything
    assert len(everything) > 3
    chi_square, freedom = sum((n - 60) ** 2 / 60 for n in drawn.values()), len(everything) - 1
    assert chi_square < freedom + 5 * (2 * freedom) ** 0.5
