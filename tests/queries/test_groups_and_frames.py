"""`count_by`, `support` and `to_frame` as users call them, and a `Solutions` in a notebook."""

import csv
import math
import random
import sys
from collections import Counter
from datetime import datetime
from itertools import chain, islice

import networkx as nx
import pandas as pd
import pytest

import relbdd
from relbdd.planning import table
from tests.oracle import DATA, seeds
from tests.planning.problems import small_problem


def check(mappings, expected, rng):
    nodes = list(mappings.pattern.nodes)
    chosen = rng.sample(nodes, min(len(nodes), rng.choice([0, 1, 2, 2, 2, 3, 4])))
    assert mappings.count_by(chosen) == Counter(tuple(m[u] for u in chosen) for m in expected)
    assert mappings.support() == {u: {m[u] for m in expected} for u in nodes}


@pytest.mark.parametrize("start", range(3))
def test_the_answers_equal_brute_force_with_every_option_and_method(start):
    methods = [m for m in table.methods_for("marginals") if m != "conjunction"]
    for seed in seeds(135)[start::3]:
        problem, rng = small_problem(seed), random.Random(seed)
        expected, solutions = list(chain(*problem.layers)), problem.solutions()
        for mappings in (solutions, solutions.compile()):
            check(mappings, expected, rng)
            limit = rng.choice([None, 0, 3])
            frame = mappings.to_frame(limit=limit)
            assert list(frame.columns) == list(mappings.pattern.nodes)
            first = [tuple(m.values()) for m in islice(mappings, limit)]
            assert [row[1:] for row in frame.itertuples(name=None)] == first
        assert solutions.count() == len(expected)
        for method in rng.sample(methods, 2) if len(problem.case.pattern) <= 5 else ():
            try:
                check(problem.solutions(method=method), expected, rng)
            except relbdd.InputError as error:
                assert f"method={method!r} does not apply" in str(error), seed


@pytest.mark.parametrize("order", ["block", "interleaved"])
@pytest.mark.parametrize("loose", [0, 2])
def test_a_relation_is_grouped_by_more_bits_than_a_word_has(order, loose):
    pattern, target = nx.path_graph(9), nx.path_graph(10)
    pattern.add_nodes_from(range(9, 9 + loose))
    target.add_nodes_from(range(10, 130))
    relation = relbdd.compile(pattern, target, injective=not loose, order=order)
    if loose:
        relation = relation.where({u: [u, u + 1, 9 - u] for u in range(9)})
    paths = Counter(tuple(m.values()) for m in relation.project(range(9)))
    assert relation.count_by(range(9)) == dict.fromkeys(paths, 130**loose)


def test_groups_beyond_64_bits_are_exact():
    stars = relbdd.solutions(nx.star_graph(14), nx.star_graph(40))
    assert stars.count_by([1, 0]) == {(v, 0): math.perm(39, 13) for v in range(1, 41)}


def test_the_keys_are_in_the_order_of_the_targets_nodes():
    paths = relbdd.solutions("a-b-c", "z-y-x-w")
    expected = [("z", "x"), ("y", "w"), ("x", "z"), ("w", "y")]
    assert (
        list(paths.count_by(["a", "c"])) == list(paths.compile().count_by(["a", "c"])) == expected
    )


@pytest.mark.parametrize(
    "nodes, message",
    [("ac", "a list"), (0, "a list"), ({"a"}, "a set"), (["a", "a"], "twice"), (["x"], "no node")],
)
def test_bad_nodes_to_group_by_are_refused(nodes, message):
    paths = relbdd.solutions("a-b-c", "path:4")
    for mappings in (paths, paths.compile()):
        with pytest.raises(relbdd.InputError, match=message):
            mappings.count_by(nodes)


@pytest.mark.skipif(not (DATA / "totals.tsv").exists(), reason="needs the data folder")
def test_the_groups_of_a_real_network():
    with (DATA / "totals.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            found = relbdd.solutions(row["pattern"], DATA / row["target"])
            counts = found.count_by(row["by"].split(",")).values()
            expected = [int(row[name]) for name in ("groups", "largest_group", "mappings")]
            assert [len(counts), max(counts), sum(counts)] == expected


def test_the_support_is_found_where_a_count_is_hopeless():
    target = nx.random_regular_graph(5, 400, seed=0)
    target.add_edges_from([(0, "leaf"), ("far", "off")])
    support = relbdd.solutions(nx.path_graph(40), target, timeout=60).support()
    assert support[0] == support[39] == {*range(400), "leaf"}
    assert all(support[u] == set(range(400)) for u in range(1, 39))


def people():
    graph = nx.path_graph(["x", ("y", 1), 7])
    graph.nodes["x"].update(
        age=2**60 + 1, team="red", score=0.5, ok=True, born=datetime(2001, 2, 3)
    )
    graph.nodes[7].update(age=30, team="blue", score=2, ok=False, born=datetime(2004, 5, 6))
    return graph


@pytest.mark.parametrize("compiled", [False, True])
def test_a_frame_keeps_the_types_of_the_attributes(compiled):
    edges = relbdd.solutions([((0, 0), "b")], people())
    names = ["age", "team", "score", "ok", "born"]
    frame = (edges.compile() if compiled else edges).to_frame(names)
    assert list(frame.columns[:4]) == [(0, 0), "b", "(0, 0).age", "(0, 0).team"]
    assert frame.shape == (4, 12)
    assert [frame[f"b.{name}"].dtype.kind for name in names] == list("iOfbM")
    for _, row in frame.iterrows():
        present = {name: row[f"b.{name}"] for name in names if not pd.isna(row[f"b.{name}"])}
        assert present == people().nodes[row["b"]]


def test_a_frame_of_a_huge_symbolic_target():
    frame = relbdd.solutions("a-b", relbdd.symbolic.hypercube(70)).to_frame(limit=5)
    assert [(a ^ b).bit_count() for a, b in frame.itertuples(index=False)] == [1] * 5


@pytest.mark.parametrize("compiled", [False, True])
def test_a_frame_that_would_not_fit_is_refused(compiled):
    paths = relbdd.solutions("path:4", "clique:60")
    mappings = paths.compile() if compiled else paths
    with relbdd.limits(max_memory=10**7):
        with pytest.raises(relbdd.MemoryLimitExceeded, match="give a `limit`"):
            mappings.to_frame()
        assert len(mappings.to_frame(limit=1000)) == 1000


def test_bad_arguments_of_a_frame_and_a_missing_pandas(monkeypatch):
    edges = relbdd.solutions([("a", "a.age")], people())
    with pytest.raises(relbdd.InputError, match="attribute 'size'"):
        edges.to_frame("size")
    with pytest.raises(relbdd.InputError, match="Two columns"):
        edges.to_frame("age")
    with pytest.raises(relbdd.InputError, match="limit"):
        edges.to_frame(limit=-1)
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        edges.to_frame()


def test_a_notebook_shows_a_small_answer_and_escapes_names():
    paths = relbdd.solutions([("<u>", "b")], [("<i>", "&")], induced=True)
    html = paths.where({"<u>": "<i>"}).using("<i>")._repr_html_()
    assert "1 mapping<" in html and "induced=True" in html and "<td>&amp;</td>" in html
    assert "<u>" not in html and "<i>" not in html


def test_a_notebook_starts_no_long_computation_and_calls_no_callback():
    for hard in (
        relbdd.solutions("path:40", "grid:40x40"),
        relbdd.solutions("path:9", relbdd.symbolic.hypercube(70)),
        relbdd.solutions("a-b", "a-b", node_match=lambda *_: pytest.fail("called")),
    ):
        assert "not counted yet" in hard._repr_html_()
    edges = relbdd.solutions("a-b", "grid:40x40")
    assert f"{edges.count():,} mappings" in edges._repr_html_()
