import csv
import itertools
import random
from collections import Counter

import networkx as nx
import pytest

import relbdd
from tests.oracle import DATA, random_graph, seeds

MOLECULES = DATA / "common-molecules.tsv"
METHODS = ["auto", "fc", "fc+bound", "fc+gac", "mac+bound", "mac+gac"]


def labels(graph, u, v, name):
    if not graph.has_edge(u, v):
        return Counter()
    edges = graph[u][v].values() if graph.is_multigraph() else [graph[u][v]]
    return Counter(name and edge[name] for edge in edges)


def size_of(g, h, m, kind, connected, node_label=None, edge_label=None):
    """The size of the common subgraph that a mapping gives, or None if it gives none."""
    if node_label and any(g.nodes[u][node_label] != h.nodes[m[u]][node_label] for u in m):
        return None
    shared, size = nx.empty_graph(m), 0
    for u, w in (
        itertools.product(m, m)
        if g.is_directed()
        else itertools.combinations_with_replacement(m, 2)
    ):
        ours, theirs = labels(g, u, w, edge_label), labels(h, m[u], m[w], edge_label)
        if kind == "induced" and ours != theirs:
            return None
        if ours & theirs:
            shared.add_edge(u, w)
            size += (ours & theirs).total()
    if (connected and m and not nx.is_connected(shared)) or (
        kind == "partial" and nx.number_of_isolates(shared)
    ):
        return None
    return len(m) if kind == "induced" else size


def largest(g, h, *arguments, **options):
    mappings = [
        dict(zip(part, images, strict=True))
        for count in range(len(g) + 1)
        for part in itertools.combinations(g, count)
        for images in itertools.permutations(h, count)
    ]
    sizes = [size_of(g, h, m, *arguments, **options) for m in mappings]
    best = max(size for size in sizes if size is not None)
    return best, [m for m, size in zip(mappings, sizes, strict=True) if size == best]


@pytest.mark.parametrize("kind", ["induced", "partial"])
@pytest.mark.parametrize("connected", [False, True])
def test_every_method_equals_brute_force(kind, connected):
    for seed in seeds(70):
        rng = random.Random(seed)
        shape = {
            "directed": seed % 4 == 0,
            "loops": rng.choice([0, 0, 0.3]),
            "multi": seed % 7 == 0,
        }
        g, h = (
            random_graph(
                rng,
                rng.choice([rng.randint(0, 5), most]),
                density=rng.choice([0.3, 0.6]),
                names=name,
                **shape,
            )
            for most, name in ((4, "g{}".format), (5, "h{}".format))
        )
        options = {name: "colour" for name in ("node_label", "edge_label") if rng.random() < 0.25}
        best, mappings = largest(g, h, kind, connected, **options)
        for method in METHODS:
            found = relbdd.common_subgraph(g, h, kind, connected, method=method, **options)
            assert (found.size, found.optimal, found.upper_bound) == (best, True, best), (
                seed,
                method,
            )
            assert found.mapping in mappings, (seed, method)
        every = relbdd.common_subgraphs(g, h, kind, connected, **options)
        assert Counter(tuple(m.values()) for m in every) == Counter(
            tuple(map(m.get, g)) for m in mappings
        ), seed


@pytest.mark.parametrize("connected", [False, True])
def test_the_shortcuts_of_the_default_lose_nothing(connected):
    """Sparse and dense graphs have twins, symmetries and pairs that split nothing."""
    for seed in seeds(150):
        kind, density = (
            ("partial", 0.25) if seed % 3 == 0 else ("induced", [0.12, 0.25, 0.85][seed // 3 % 3])
        )
        g, h = (nx.gnp_random_graph(n, density, seed + n) for n in (8, 9))
        sizes = {
            relbdd.common_subgraph(g, h, kind, connected, method=m).size
            for m in ("auto", "fc+bound")
        }
        assert len(sizes) == 1, seed


def with_leaves(rng, size, directed):
    """A tree with a few more edges, and with extra leaves like the hydrogens of a molecule."""
    graph = nx.DiGraph() if directed else nx.Graph()
    ends = [(rng.randrange(v), v) for v in range(1, size) if rng.random() < 0.95]
    ends += [rng.sample(range(size), 2) for _ in range(rng.randrange(5))]
    ends += [(rng.randrange(size), size + leaf) for leaf in range(rng.randrange(6))]
    for pair in rng.sample(ends, len(ends)):
        if not graph.has_edge(*pair[::-1]):
            graph.add_edge(*rng.sample(pair, 2), colour=int(rng.random() < 0.15))
    nx.set_node_attributes(graph, {v: int(rng.random() < 0.2) for v in graph}, "colour")
    return graph


@pytest.mark.parametrize("kind", ["induced", "partial"])
def test_growing_a_subgraph_equals_the_partition_search(kind, monkeypatch):
    monkeypatch.setattr("relbdd.mcs.growth._MOST_CYCLES_PER_EDGE", 1)
    for seed in seeds(200):
        rng = random.Random(seed)
        g, h = (with_leaves(rng, rng.randint(3, 11), seed % 4 == 0) for _ in "gh")
        options = {name: "colour" for name in ("node_label", "edge_label") if rng.random() < 0.5}
        found = relbdd.common_subgraph(g, h, kind, True, **options)
        with monkeypatch.context() as patch:
            patch.setattr("relbdd.mcs.largest.can_grow", lambda *_: False)
            expected = relbdd.common_subgraph(g, h, kind, True, **options)
        assert (found.size, found.optimal) == (expected.size, True), seed
        assert size_of(g, h, found.mapping, kind, True, **options) == found.size, seed


@pytest.mark.parametrize("size", [64, 65, 200, 511, 513])
def test_a_path_in_a_cycle_at_each_width_of_the_bit_sets(size):
    found = relbdd.common_subgraph("path:40", f"cycle:{size}", "partial", True)
    assert (found.size, found.optimal) == (39, True)


@pytest.mark.skipif(not MOLECULES.exists(), reason="needs the reference data")
def test_molecules_with_explicit_hydrogens():
    chem = pytest.importorskip("rdkit.Chem")
    for row in csv.DictReader(MOLECULES.read_text().splitlines(), delimiter="\t"):
        both = (chem.AddHs(chem.MolFromSmiles(row[name])) for name in ("first", "second"))
        found = relbdd.common_subgraph(*both, "partial", True)
        assert found.optimal
        assert found.size >= 62 if row["bonds"] == "?" else found.size == int(row["bonds"])


def test_a_connected_subgraph_at_the_time_limit():
    g, h = (nx.connected_watts_strogatz_graph(40, 4, 0.5, seed=seed) for seed in (1, 2))
    for graph in (g, h):
        nx.add_path(graph, range(39, 200))
    found = relbdd.common_subgraph(g, h, "partial", True, timeout=0.3)
    assert (size_of(g, h, found.mapping, "partial", True) or 0) == found.size < found.upper_bound


@pytest.mark.parametrize("method", METHODS)
def test_a_triangle_and_a_claw_share_two_edges(method):
    assert relbdd.common_subgraph("cycle:3", "star:4", "partial", method=method).size == 2
    assert relbdd.common_subgraph("star:4", "cycle:3", "partial", method=method).size == 2


def test_stronger_models_search_fewer_nodes():
    g, h = nx.gnp_random_graph(11, 0.3, 1), nx.gnp_random_graph(11, 0.3, 2)
    nodes = {m: relbdd.common_subgraph(g, h, method=m).search_nodes for m in METHODS}
    assert nodes["fc"] > nodes["fc+bound"] > nodes["fc+gac"] > nodes["mac+gac"]
    assert nodes["fc+bound"] > nodes["mac+bound"]


def test_more_items_than_fit_one_word():
    assert relbdd.common_subgraph("path:70", "cycle:71").size == 70
    assert relbdd.common_subgraph("cycle:70", "path:72", "partial", True).size == 69


@pytest.mark.parametrize("method", ["auto", "fc+bound"])
def test_at_the_time_limit_the_best_so_far_comes_back(method):
    g, h = nx.gnp_random_graph(80, 0.3, 1), nx.gnp_random_graph(80, 0.3, 2)
    found = relbdd.common_subgraph(g, h, method=method, timeout=0.5)
    assert not found.optimal
    assert size_of(g, h, found.mapping, "induced", False) == found.size < found.upper_bound
