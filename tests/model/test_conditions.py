"""Conditions and absent edges. Every engine meets them too, through the oracle's random cases."""

import math
import random
import re
from itertools import permutations

import networkx as nx
import pytest

import relbdd
from tests.oracle import Case, brute_force, least_per_copy, random_case, random_graph, seeds

VALUES = {
    "n": [-3, 0, 1, 2, 7],
    "big": [2**53, 2**53 + 1, 2**62, -(2**63)],
    "huge": [10**30, 3],
    "x": [0.5, -2.0, 0.0, 1e300, math.nan, None],
    "mixed": [1, 2.5, -4, 2**40, None],
    "flag": [True, False, None],
    "kind": ["KC", "PN", "", None],
}


def nodes_that_satisfy(condition, rows, pattern="a,"):
    target = nx.Graph()
    target.add_nodes_from(enumerate(rows))
    return sorted(m["a"] for m in relbdd.matches(pattern, target, node_condition=condition))


def number(rng, depth):
    """Its text, and the names in it."""
    if depth == 0:
        name = rng.choice([*list(VALUES)[:-1], "2", "0.5", "-1", "9007199254740993"])
        return name, {name} & VALUES.keys()
    (left, ours), (right, theirs) = number(rng, depth - 1), number(rng, rng.randrange(depth))
    form = rng.choice(
        [
            "abs({})",
            "-({})",
            "({}) ** 2",
            *(f"({{}} {o} {{}})" for o in ["+", "-", "*", "/", "//", "%"]),
        ]
    )
    return form.format(left, right), ours | (theirs if form.count("{}") == 2 else set())


@pytest.mark.parametrize("size", [20, 300])
def test_comparisons_of_columns_equal_pythons_for_each_row(size):
    for seed in seeds(150):
        rng = random.Random(seed)
        rows = [{name: rng.choice(values) for name, values in VALUES.items()} for _ in range(size)]
        (left, ours), (right, theirs) = number(rng, 2), number(rng, 1)
        test = rng.choice(["<", "<=", "==", "!=", ">", ">="])
        expected = []
        try:
            for node, row in enumerate(rows):
                if all(row[name] is not None for name in ours | theirs):
                    try:
                        a, b = eval(left, dict(row)), eval(right, dict(row))
                    except ZeroDivisionError:
                        continue
                    expected += [node] * (a == a and b == b and eval(f"a {test} b"))
            found = nodes_that_satisfy(f"{left} {test} {right}", rows)
        except OverflowError:
            continue
        assert found == expected, f"{left} {test} {right}"


ROWS = [
    {"size": 1, "kind": "KC", "cell type": "x", "class": 1, "µ": 1},
    {"size": 5, "kind": "PN", "ok": True},
    {"size": math.nan, "ok": False},
    {"kind": "a`b # c"},
]


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("size != 5", [0]),
        ("not size == 5", [0, 2, 3]),
        ("0 < size <= 4", [0]),
        ("kind in ['KC', 'PN']", [0, 1]),
        ("kind not in ('KC',)", [1, 3]),
        ("size in [-1, 5.0]", [1]),
        ("size not in {0, 1, 2, 3, 4, 6, 7, 8, 9, 10}", [1]),
        ("size in []", []),
        ("kind < 'L' or ok", [0, 1]),
        ("size is None", [2, 3]),
        ("kind is not None and not ok", [0, 3]),
        ("`cell type` == 'x' and class == 1 and µ", [0]),
        ("kind == 'a`b # c'", [3]),
        ("\n  size > 1\n  and ok\n", [1]),
        ("1 / (size - 1) < 9", [1]),
        ("True", [0, 1, 2, 3]),
    ],
)
def test_what_a_condition_means(condition, expected):
    assert nodes_that_satisfy(condition, ROWS) == expected


@pytest.mark.parametrize(
    ("condition", "column", "cause"),
    [
        ("size > 1 and wieght > 2", 14, "no node of the target has the attribute 'wieght'"),
        ("'é' == kind or pattern.size", 16, "no node of the pattern"),
        ("tail.size > 1", 1, "only an edge has a tail"),
        ("size = 5", 6, "equality is =="),
        ("size >", 7, "invalid syntax"),
        ("ok and kind > 5", 8, "makes no sense for 'KC' and 5"),
        ("kind", 1, "neither true nor false"),
        ("kind * 10 ** 12 == 'a'", 1, "makes no sense"),
        ("size < 9 ** 9 ** 9", 8, "too large"),
        ("size == None", 9, "is None"),
        ("size in kind", 9, "takes a list"),
        ("size > 1 # & more", 10, "backticks"),
        ("(size > 1) & ok", 1, "in place of &"),
        ("kind == KC", 9, "quote it: 'KC'"),
        ("size.real > 1", 1, "before a dot"),
        ("open('made', 'w')", 1, "cannot do this"),
        ("[x for x in [1]]", 1, "cannot do this"),
        ("f'{size}'", 1, "cannot do this"),
        ("", 1, "syntax"),
    ],
)
def test_a_bad_condition_is_pointed_at(condition, column, cause):
    with pytest.raises(relbdd.InputError, match=f"column {column}: .*{re.escape(cause)}") as caught:
        nodes_that_satisfy(condition, ROWS)
    assert str(caught.value).splitlines()[-1].index("^") == 3 + column


@pytest.mark.parametrize(
    "condition",
    [
        "(" * 4000 + "ok" + ")" * 4000,
        "-" * 9000 + "size",
        "1+" * 4900 + "1",
        "not " * 2000 + "ok",
        "ok or " * 10**6,
        "ok\0",
    ],
    ids=lambda condition: condition[:3].strip("\0"),
)
def test_a_condition_that_is_too_long_or_too_deep_is_refused(condition):
    with pytest.raises(relbdd.InputError) as caught:
        nodes_that_satisfy(condition, ROWS)
    assert len(str(caught.value)) < 400


def test_options_are_checked_before_anything_is_solved():
    target = nx.Graph([(1, 2, {"w": 1})])
    for options in (
        {"edge_condition": {("a", "c"): "w > 0"}},
        {"node_condition": {"z": "True"}},
        {"edge_condition": "v > 0"},
        {"absent": [("b", "a")]},
        {"absent": [("a", "z")]},
        {"absent": ("a", "c")},
    ):
        with pytest.raises(relbdd.InputError):
            relbdd.solutions("a-b-c", target, **options)
    with pytest.raises(TypeError, match="edge_match"):
        relbdd.solutions("a-b", target, edge_condition=lambda edge: True)


@pytest.mark.parametrize(
    ("words", "advice", "true"),
    [
        (["FALSE", "TRUE"], "flag == 'TRUE'", [1]),
        (["True", "no", "TRUE"], "flag in ['True', 'TRUE']", [0, 2]),
        (["False", "False"], "flag != 'False'", []),
    ],
)
def test_truth_spelt_as_text_is_met_with_what_to_write(words, advice, true):
    rows = [{"flag": word} for word in words]
    with pytest.raises(relbdd.InputError, match=re.escape(f"Write {advice}.")):
        nodes_that_satisfy("flag", rows)
    for slip in ("flag == True", "flag in [True]"):
        with pytest.warns(UserWarning, match=re.escape(advice)):
            assert nodes_that_satisfy(slip, rows) == []
    assert nodes_that_satisfy(advice, rows) == true


def test_a_callback_sees_each_of_many_distinct_edges_once():
    target, seen = nx.path_graph(20_000, nx.DiGraph), []
    nx.set_edge_attributes(target, {edge: edge[0] for edge in target.edges}, "w")

    def fits(_, theirs):
        seen.append(theirs["w"])
        return theirs["w"] % 3 > 0

    assert relbdd.count("a>b>c", target, edge_match=fits) == len(range(1, 19_998, 3))
    assert sorted(seen) == list(range(19_999))


def test_likely_slips_are_warned_of():
    with pytest.warns(UserWarning, match="text is never equal to a number"):
        assert nodes_that_satisfy("kind == 5", ROWS) == []
    rows = [(1, 2, {"w": 1}), (2, 1, {"w": 9})]
    with pytest.warns(UserWarning, match="read the target as directed"):
        assert relbdd.count("a-b", rows, edge_condition="w > 5") == 0


def test_the_tail_of_an_undirected_edge_must_be_named():
    target = nx.path_graph(3)
    nx.set_node_attributes(target, {0: 0, 1: 1, 2: 2}, "size")
    rising = "tail.size < head.size"
    with pytest.raises(relbdd.InputError, match="which end is the tail"):
        relbdd.count("a-b", target, edge_condition=rising)
    given = {("c", "b"): rising, ("b", "a"): rising}
    assert list(relbdd.matches("a-b-c", target, edge_condition=given)) == [{"a": 2, "b": 1, "c": 0}]


def test_inline_absent_edges():
    arcs = nx.DiGraph([(0, 1), (1, 2), (2, 0), (2, 3), (1, 3)])
    paths = [p for p in permutations(arcs, 3) if nx.is_path(arcs, p)]
    assert relbdd.count("a>b>c,a!>c", arcs) == sum(not arcs.has_edge(a, c) for a, _, c in paths)
    assert relbdd.count("a>b>c,a!<c", arcs) == sum(not arcs.has_edge(c, a) for a, _, c in paths)
    assert relbdd.count("a>b>c,a!-c", arcs) == 1
    assert relbdd.count(relbdd.to_graph("a-b-c!-a"), "clique:4") == 0


@pytest.mark.parametrize(
    "options", [{}, {"distinct": True}, {"max_edits": 1}, {"injective": False}]
)
def test_absent_edges_in_a_symbolic_target(options):
    cube = relbdd.symbolic.hypercube(3)
    listed = nx.Graph(cube.edges)
    expected = relbdd.count("a-b-c-d,a!-d", listed, method="search", **options)
    assert relbdd.count("a-b-c-d,a!-d", cube, **options) == expected
    found = relbdd.find("a-b-c-d,a!-d", relbdd.symbolic.hypercube(30))
    assert (found["a"] ^ found["d"]).bit_count() == 3


@pytest.mark.parametrize("seed", seeds(12))
def test_absent_edges_on_neighbour_lists(seed):
    """A target this large and sparse is searched and compiled without bit sets."""
    rng = random.Random(seed)
    directed = seed % 2 == 1
    core = random_graph(rng, 7, directed=directed, density=0.5, loops=0.2)
    pattern = nx.path_graph("abcd", type(core))
    absent = [pair for pair in permutations(pattern, 2) if not pattern.has_edge(*pair)]
    options = {"absent": rng.sample(absent, 2), "injective": seed % 3 > 0, "edge_condition": "mass"}
    case = Case(pattern, core, options)
    expected = case.rows(brute_force(case))
    target = core.copy()
    target.add_nodes_from(range(7, 40_000))
    assert case.rows(relbdd.matches(pattern, target, **options)) == expected
    assert case.rows(relbdd.compile(pattern, target, order="block", **options)) == expected
    assert relbdd.count(pattern, target, **options) == len(expected)


@pytest.mark.parametrize(
    "method", ["auto", "search", "cached", "motif", "packing", "topdown", "conjunction"]
)
def test_every_engine_counts_copies_under_conditions_and_absent_edges(method):
    new = {"absent", "node_condition", "edge_condition"}
    cases = (random_case(seed, injective=True) for seed in seeds(200))
    for case in (case for case in cases if new & case.options.keys()):
        count = relbdd.count(
            case.pattern, case.target, **case.options, distinct=True, method=method
        )
        assert count == len(least_per_copy(case)), case.options
