"""Each way to take a census, against brute force, igraph and closed forms."""

import csv
import json
import math
import random
from collections import Counter
from functools import cache
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest

import relbdd
from relbdd.cli import main
from relbdd.counting import homomorphisms
from relbdd.graphs.graph import inside, shown
from relbdd.graphs.numbered import NumberedGraph
from relbdd.motifs import algebra, censuses, five, formulas, listing

WAYS = ("formulas", "listing", "algebra")


def choose(way, monkeypatch):
    """Where the formulas do not apply, the listing stands in for them."""
    monkeypatch.undo()
    monkeypatch.setattr(
        censuses.algebra, "expected_work", lambda *_: -1 if way == "algebra" else math.inf
    )
    if way != "formulas":
        monkeypatch.setattr(formulas, "apply_to", lambda *_: False)
        monkeypatch.setattr(five, "applies_to", lambda *_: False)


@pytest.fixture(params=WAYS)
def each_way(request, monkeypatch):
    choose(request.param, monkeypatch)


def untidy_graph(seed, directed, most=9):
    """Perhaps empty or disconnected; with loops, parallel edges, and nodes out of order."""
    rng = random.Random(seed)
    size = seed if seed < 3 else rng.randint(most - 2, most)
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from(rng.sample(range(size), size))
    for _ in range(int(rng.choice([0.15, 0.4, 0.9]) * size**2)):
        graph.add_edge(rng.randrange(size), rng.randrange(size))
    return graph


def least_form(edges, nodes, directed):
    arrange = tuple if directed else sorted
    places = (dict(zip(order, range(len(nodes)), strict=True)) for order in permutations(nodes))
    return min(tuple(sorted(tuple(arrange((at[u], at[w]))) for u, w in edges)) for at in places)


def brute_census(graph, size, induced):
    found, directed = Counter(), graph.is_directed()
    for nodes in combinations(graph, size):
        edges = [(u, w) for u, w in set(graph.edges()) if u != w and {u, w} <= set(nodes)]
        for count in [len(edges)] if induced else range(len(edges) + 1):
            for kept in combinations(edges, count):
                if len(own := nx.Graph(kept)) == size and nx.is_connected(own):
                    found[least_form(kept, nodes, directed)] += 1
    return found


@pytest.mark.parametrize("seed", range(7))
@pytest.mark.parametrize(
    ("directed", "size"), [*((False, k) for k in (2, 3, 4, 5)), *((True, k) for k in (2, 3, 4))]
)
def test_a_census_equals_brute_force(each_way, directed, size, seed):
    for induced in (True, False):
        graph = untidy_graph(seed, directed, 9 if induced else 5)
        found = relbdd.census(graph, size, induced)
        assert {type(copies) for _, copies in found} == {int}
        assert {tuple(g.edges): n for g, n in found if n} == brute_census(graph, size, induced)


def test_six_nodes_equal_brute_force(each_way):
    graph = nx.gnp_random_graph(8, 0.55, seed=1)
    found = {tuple(g.edges): n for g, n in relbdd.census(graph, 6) if n}
    assert found == brute_census(graph, 6, True)


@pytest.mark.parametrize(("directed", "size"), [(False, 7), (True, 5)])
def test_the_largest_sizes_equal_brute_force(directed, size):
    graph = nx.gnp_random_graph(8, 0.4, seed=2, directed=directed)
    found = {tuple(g.edges): n for g, n in relbdd.census(graph, size) if n}
    assert found == brute_census(graph, size, True)


@pytest.mark.parametrize(
    ("target", "classes"),
    [("a-b", [1, 2, 6, 21, 112, 853]), ("a>b", [2, 13, 199, 9364])],  # OEIS A001349 and A003085
)
def test_every_class_is_there_in_the_documented_order(target, classes):
    for size, expected in enumerate(classes, 2):
        keys = [(len(graph.edges), graph.edges) for graph, _ in relbdd.census(target, size)]
        assert len(keys) == expected
        assert keys == sorted(keys)


@pytest.mark.parametrize(("directed", "size"), [(False, 4), (False, 5), (True, 3), (True, 4)])
def test_a_census_equals_igraph(each_way, directed, size):
    igraph = pytest.importorskip("igraph")
    graph = nx.gnm_random_graph(9000, 9000, seed=size, directed=directed)
    graph.add_edges_from(nx.gnp_random_graph(16, 0.5, seed=0, directed=directed).edges)
    theirs = igraph.Graph(list(graph.edges), directed=directed).motifs_randesu(size)
    for shape, copies in relbdd.census(graph, size, threads=2):
        assert copies == theirs[igraph.Graph(shape.edges, directed=directed).isoclass()]


def with_hubs(graph, hubs, share):
    rng = random.Random(hubs)
    graph.add_edges_from([(u, v) for u in range(hubs) for v in graph if rng.random() < share])
    return graph


@pytest.mark.parametrize(
    "make",
    [
        lambda: nx.gnp_random_graph(110, 0.7, seed=1),
        lambda: with_hubs(nx.gnm_random_graph(400, 500, seed=2), 1, 0.9),
        lambda: with_hubs(nx.gnm_random_graph(600, 900, seed=3), 4, 0.6),
        lambda: with_hubs(nx.gnm_random_graph(700, 400, seed=5), 12, 0.3),
        lambda: nx.powerlaw_cluster_graph(2200, 4, 0.6, seed=4),
    ],
    ids=["dense", "one hub", "four hubs", "twelve hubs", "power law"],
)
def test_the_formulas_for_five_nodes_agree_with_the_algebra(monkeypatch, make):
    target = relbdd.to_graph(make())
    found = [relbdd.census(target, 5, threads=threads) for threads in (1, 3)]
    choose("algebra", monkeypatch)
    assert found == [relbdd.census(target, 5)] * 2


def test_the_formulas_for_five_nodes_pass_a_word():
    leaves = 200_000
    star = np.stack([np.zeros(leaves, int), np.arange(1, leaves + 1)], axis=1)
    target = shown(NumberedGraph(range(leaves + 1), star.astype(np.int32), directed=False))
    assert [n for _, n in relbdd.census(target, 5)] == [math.comb(leaves, 4)] + [0] * 20


@cache
def orbits_within(size, edges):
    graphlet = relbdd.Graph(edges, nodes=range(size))
    return listing.orbit_counts(inside(graphlet).neighbours, size, math.inf).cumsum(1).argmax(1)


@pytest.mark.parametrize("seed", range(7))
def test_orbit_counts_equal_brute_force(each_way, seed):
    """What orbit a node has in a graphlet is asked of that graphlet alone."""
    graph = untidy_graph(seed, False, 8)
    expected = np.zeros((len(graph), 73), int)
    for size in range(2, 6):
        for nodes in combinations(graph, size):
            if nx.is_connected(own := graph.subgraph(nodes)):
                edges = tuple(nx.convert_node_labels_to_integers(nx.Graph(own)).edges)
                expected[list(map(list(graph).index, own)), orbits_within(size, edges)] += 1
    for size, width in {2: 1, 3: 4, 4: 15, 5: 73}.items():
        found = relbdd.orbit_counts(graph, size)
        assert found.dtype == np.int64
        assert np.array_equal(found, expected[:, :width])


def test_the_columns_are_the_orbits_of_the_automorphism_groups():
    columns = []
    for size in range(2, 6):
        for graph, _ in relbdd.census("a-b", size):
            own = [np.flatnonzero(row)[-1] for row in relbdd.orbit_counts(graph, size)]
            orbits = relbdd.automorphisms(graph).orbits
            assert all(len({own[u] for u in orbit}) == 1 for orbit in orbits)
            columns += [own[min(orbit)] for orbit in orbits]
    assert sorted(columns) == list(range(73))


@pytest.mark.parametrize(
    ("graphlet", "orbits"),
    [
        ("a-b-c-d", [4, 5, 5, 4]),
        ("a-b,a-c,a-d", [7, 6, 6, 6]),
        ("a-b-c-d-b", [9, 11, 10, 10]),
        ("a-b-c-d-a-c", [13, 12, 13, 12]),
        ("a-b-c-d-e", [15, 16, 17, 16, 15]),
        ("a-b-c-d-e-a", [34] * 5),
        ("a-b-c-a-d-e-a", [44, 43, 43, 43, 43]),
        ("a-b-c-d-a,a-e-b", [53, 53, 51, 51, 52]),
        ("complete:5", [72] * 5),
    ],
)
def test_orbits_have_the_numbers_that_orca_gives_them(graphlet, orbits):
    assert [np.flatnonzero(row)[-1] for row in relbdd.orbit_counts(graphlet, 5)] == orbits


@pytest.mark.parametrize(("size", "clique"), [(4, 70), (5, 10)])
def test_threads_and_ways_agree_on_orbits(monkeypatch, size, clique):
    graph, found = nx.gnm_random_graph(8000, 17_000, seed=1), []
    graph.add_edges_from(combinations(range(clique), 2))
    for way in WAYS:
        choose(way, monkeypatch)
        found += [relbdd.orbit_counts(graph, size, threads=threads) for threads in (1, 3)]
    assert all(np.array_equal(found[0], other) for other in found)


def test_a_listing_that_was_underestimated_gives_way(monkeypatch):
    monkeypatch.setattr(listing, "expected_work", lambda *_: 0)
    monkeypatch.setattr(formulas, "apply_to", lambda *_: False)
    monkeypatch.setattr(censuses.algebra, "expected_work", lambda *_: 1000)
    star = relbdd.Graph((0, v) for v in range(1, 20_001))
    assert relbdd.census(star, 4)[0][1] == math.comb(20_000, 3)
    assert relbdd.orbit_counts(star, 4)[0, 7] == math.comb(20_000, 3)


@pytest.mark.parametrize(("word", "dtype"), [(2**63, np.int64), (2**20, np.int64), (2**15, object)])
def test_counts_that_pass_a_word_stay_exact(monkeypatch, word, dtype):
    """A real word takes a hub of 120,000 edges, so words are narrowed to suit one of 40."""
    choose("algebra", monkeypatch)
    monkeypatch.setattr(algebra, "_SIGNED_WORD", word)
    monkeypatch.setattr(homomorphisms, "most_homomorphisms", lambda _: 2.0**100)
    star = relbdd.Graph((0, v) for v in range(1, 41))
    counts = relbdd.orbit_counts(star, 5)
    assert counts.dtype == dtype
    hub, leaf = ({orbit: n for orbit, n in enumerate(counts[v].tolist()) if n} for v in (0, -1))
    assert hub == {orbit: math.comb(40, k) for k, orbit in enumerate([0, 2, 7, 23], 1)}
    assert leaf == {orbit: math.comb(39, k) for k, orbit in enumerate([0, 1, 6, 22])}
    assert [n for _, n in relbdd.census(star, 5)] == [math.comb(40, 4)] + [0] * 20


@pytest.mark.parametrize(
    ("function", "target", "size", "message"),
    [
        (relbdd.census, "a-b", 8, "from 2 to 7, not 8"),
        (relbdd.census, "a-b", 1, "from 2 to 7, not 1"),
        (relbdd.census, "a-b", 3.0, "not 3.0"),
        (relbdd.census, "a>b", 6, "directed target.* to 5"),
        (relbdd.orbit_counts, "a-b", 6, "from 2 to 5"),
        (relbdd.orbit_counts, "a>b", 4, "--undirected"),
    ],
)
def test_errors_say_what_is_possible(function, target, size, message):
    with pytest.raises(relbdd.InputError, match=message):
        function(target, size)


@pytest.mark.parametrize(
    ("function", "size"), [(relbdd.census, 4), (relbdd.census, 5), (relbdd.orbit_counts, 4)]
)
def test_limits_hold(each_way, function, size):
    target = relbdd.to_graph("grid:100x100")
    with pytest.raises(relbdd.TimeLimitExceeded):
        function(target, size, timeout=0)
    with pytest.raises(relbdd.MemoryLimitExceeded):
        function(target, size, max_memory=30_000)


def test_the_command_prints_patterns_that_count_takes(capsys):
    target = "a>b>c>a,c>d>c,d>b"
    assert main(["census", target, "--size", "3", "--no-induced"]) == 0
    header, *rows = csv.reader(capsys.readouterr().out.splitlines())
    assert (header, len(rows)) == (["pattern", "copies"], 13)
    for pattern, copies in rows:
        assert relbdd.count(pattern, target, distinct=True) == int(copies)


def test_the_command_reads_tables_and_prints_orbits(capsys, tmp_path):
    (edges := tmp_path / "edges.csv").write_text("weight,pre,post\n1,a,b\n2,b,c\n")
    (nodes := tmp_path / "nodes.csv").write_text("name,size\na,1\nb,1\nc,1\nz,1\n")
    line = ["census", str(edges), "--ends", "pre,post", "--nodes", str(nodes), "--orbits"]
    assert main([*line, "--size", "3", "--undirected", "--json"]) == 0
    assert {row["node"]: row["orbits"] for row in json.loads(capsys.readouterr().out)} == {
        "a": [1, 1, 0, 0],
        "b": [2, 0, 1, 0],
        "c": [1, 1, 0, 0],
        "z": [0, 0, 0, 0],
    }
    assert main([*line, "--directed"]) == main([*line, "--no-induced"]) == 2
