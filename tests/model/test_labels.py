"""When labels are equal, and how often a callback is asked."""

import math
import random
import time
from collections import OrderedDict, UserList, deque
from dataclasses import dataclass, field
from decimal import Decimal
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import relbdd
from tests.oracle import Case, brute_force, lighter, random_graph, seeds


@dataclass
class Atom:
    z: int
    note: str = field(default="", compare=False)


@dataclass
class Word:
    text: str

    def __eq__(self, other):
        return self.text.lower() == other.text.lower()


def labelled(size, make):
    graph = nx.path_graph(size)
    for data in (*graph.nodes.values(), *graph.edges.values()):
        data["label"] = make()
    return graph


EQUAL = [
    (lambda: Atom(6, "a"), lambda: Atom(6, "b"), lambda: Atom(7)),
    (lambda: Word("Ab"), lambda: Word("aB"), lambda: Word("c")),
    (lambda: deque([1]), lambda: deque([1.0]), lambda: [1]),
    (lambda: bytearray(b"a"), lambda: b"a", lambda: bytearray(b"b")),
    (lambda: UserList([[1]]), lambda: [[1]], lambda: ([1],)),
    (lambda: {1}, lambda: frozenset({1}), lambda: {2}),
    (lambda: OrderedDict(a=[1]), lambda: {"a": [1]}, lambda: {"a": [2]}),
    (lambda: SimpleNamespace(a=1), lambda: SimpleNamespace(a=1), lambda: SimpleNamespace(b=1)),
    (lambda: np.array([1, 2]), lambda: np.array([1.0, 2.0]), lambda: np.array([1, 3])),
    (lambda: float("nan"), lambda: float("nan"), lambda: 0.0),
    (lambda: math.nan, lambda: None, lambda: "nan"),
    (lambda: np.float32("nan"), lambda: Decimal("nan"), lambda: 0),
    (lambda: (1, float("nan")), lambda: (1, float("nan")), lambda: (1, 0)),
    (lambda: 0.0, lambda: -0.0, lambda: None),
]


@pytest.mark.parametrize("option", ["node_label", "edge_label"])
@pytest.mark.parametrize(("one", "equal", "other"), EQUAL)
def test_labels_are_compared_by_value_and_nan_is_missing(one, equal, other, option):
    edge, options = labelled(2, one), {option: "label"}
    for make, expected in ((equal, 4), (other, 0)):
        path = labelled(3, make)
        assert relbdd.count(edge, path, **options) == expected
        assert relbdd.count(edge, path, **{option: ["label"]}) == expected
        found = relbdd.find_isomorphism(labelled(3, one), path, **options)
        assert (found is not None) == bool(expected)
        assert (relbdd.common_subgraph(edge, path, **options).size == 2) == bool(expected)


@pytest.mark.parametrize(("one", "equal", "other"), EQUAL)
def test_compare_tells_labels_apart_by_itself(one, equal, other):
    options = {"node_label": "label", "edge_label": "label", "solvers": ["networkx"]}
    for make, expected in ((equal, 4), (other, 0)):
        assert relbdd.compare(labelled(2, one), labelled(3, make), **options).answer == expected


@pytest.mark.parametrize("size", [6, 150])
def test_a_list_of_labels_must_all_be_equal(size):
    for seed in seeds(6):
        rng = random.Random(seed)
        pattern, target = random_graph(rng, 2, density=1), random_graph(rng, size, density=0.2)
        same = {"node_match": dict.__eq__, "edge_match": dict.__eq__}
        both = {"node_label": ["colour", "mass"], "edge_label": ["mass", "colour"]}
        assert relbdd.count(pattern, target, **both) == len(
            brute_force(Case(pattern, target, same))
        )


@pytest.mark.parametrize("copies", [1, 100, 3000])
@pytest.mark.parametrize(
    ("first", "second"),
    [
        ((1,), (True,)),
        (Decimal("1.0"), Decimal("1.00")),
        (0.0, -0.0),
        (1, 1.0),
        ([1], [1.0]),
        ({1}, {True}),
    ],
)
def test_a_callback_sees_values_that_are_equal_yet_differ(first, second, copies):
    target = nx.DiGraph(
        (2 * i, 2 * i + 1, {"x": (first, second)[i % 2]}) for i in range(2 * copies)
    )
    nx.set_node_attributes(target, {v: (first, second)[v % 2] for v in target}, "x")

    def is_second(_, theirs):
        return repr(theirs["x"]) == repr(second)

    assert relbdd.count("a>b", target, edge_match=is_second) == copies
    assert relbdd.count(nx.empty_graph(1, nx.DiGraph), target, node_match=is_second) == 2 * copies


def test_a_callback_tells_none_from_no_attribute():
    target = nx.Graph([(0, 1, {"x": None}), (1, 2, {"y": None}), (2, 3, {})])
    assert relbdd.count("a-b", target, edge_match=lambda _, theirs: "x" in theirs) == 2


@pytest.mark.parametrize(("weights", "most_calls"), [(3, 3), (10**9, 6000)])
def test_a_callback_is_asked_at_most_once_for_an_arc(weights, most_calls):
    rng, calls = random.Random(0), []
    target = nx.gnm_random_graph(300, 6000, seed=0, directed=True)
    for data in target.edges.values():
        data["weight"] = rng.randrange(weights) / weights

    def is_heavy(_, theirs):
        calls.append(theirs)
        return theirs["weight"] > 0.3

    heavy = nx.DiGraph((u, v) for u, v, weight in target.edges.data("weight") if weight > 0.3)
    loops = sum(len(heavy[u].keys() & heavy[v].keys()) for u, v in heavy.edges)
    assert relbdd.count("a>b>c,a>c", target, edge_match=is_heavy) == loops
    assert len(calls) <= most_calls


def test_a_slow_callback_is_stopped_at_the_time_limit():
    target, calls = nx.Graph((v, v + 1, {"w": v}) for v in range(5000)), []
    with pytest.raises(relbdd.TimeLimitExceeded):
        relbdd.count(
            "a-b", target, edge_match=lambda *_: calls.append(time.sleep(0.02)), timeout=0.1
        )
    assert len(calls) < 10


def same_colour(ours, theirs):
    return ours["colour"] == theirs["colour"]


@pytest.mark.parametrize("match", [same_colour, lighter])
def test_isomorphisms_under_callbacks_equal_brute_force(match):
    methods = set()
    for seed in seeds(80):
        rng = random.Random(seed)
        density, directed = rng.choice([0, 0.3, 0.8, 1]), rng.random() < 0.3
        pattern = random_graph(rng, 5, directed=directed, density=density, loops=0.1)
        target = nx.relabel_nodes(pattern, dict(enumerate(rng.sample(range(5), 5))))
        for data in (*target.nodes.values(), *target.edges.values()):
            data["mass"] += rng.random() < 0.3
            data["colour"] = data["colour"] if rng.random() < 0.97 else "g"
        options = dict.fromkeys(rng.sample(["node_match", "edge_match"], rng.choice([1, 2])), match)
        case = Case(pattern, target, options)
        expected, solutions = brute_force(case), relbdd.solutions(pattern, target, **options)
        assert solutions.count() == len(expected), seed
        assert solutions.find() in (expected or [None])
        methods.add(solutions.explain().startswith("method: isomorphism"))
    assert methods == ({True} if match is same_colour else {True, False})


def test_an_isomorphism_asks_once_for_each_item_of_a_rigid_graph():
    graph, calls = nx.random_regular_graph(5, 400, seed=1), []
    for number, data in enumerate((*graph.nodes.values(), *graph.edges.values())):
        data["number"] = number

    def match(ours, theirs):
        calls.append(ours)
        return ours["number"] <= theirs["number"]

    assert relbdd.count(graph, graph, node_match=match, edge_match=match) == 1
    assert len(calls) == 400 + 1000
