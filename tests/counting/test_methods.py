import math
import random

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import relbdd
from relbdd import _native
from relbdd.counting import cached
from tests.oracle import brute_force, random_case, seeds


def disjoint_edges(count):
    return nx.Graph([(2 * i, 2 * i + 1) for i in range(count)])


@pytest.mark.parametrize("method", ["auto", "cached", "motif", "packing"])
def test_each_method_equals_brute_force(method):
    for seed in seeds(300):
        case = random_case(
            seed, 5 if seed % 4 else 4, 7, **{"injective": True} if method == "packing" else {}
        )
        if method == "motif" and case.options.get("induced") and len(case.pattern) > 4 and seed % 3:
            continue  # Hundreds of supergraphs each.
        count = relbdd.count(case.pattern, case.target, method=method, **case.options)
        assert count == len(brute_force(case)), seed


def test_larger_patterns_agree_with_the_search():
    for seed in seeds(90):
        rng = random.Random(seed)
        size, directed = rng.choice([6, 6, 7, 9]), seed % 4 == 0
        pattern = nx.gnm_random_graph(size, rng.randint(size - 2, 2 * size), seed, directed)
        target = nx.gnp_random_graph(12, rng.choice([0.3, 0.5]), seed, directed)
        options = {"induced": seed % 7 == 0 and size == 9, "injective": seed % 5 > 0 or size > 7}
        expected = relbdd.count(pattern, target, method="search", **options)
        for method in ["cached"] + ["motif"] * (size < 8):
            assert relbdd.count(pattern, target, method=method, **options) == expected, seed


@pytest.mark.parametrize(
    "pattern", [g for g in nx.graph_atlas_g()[19:209:3] if nx.is_biconnected(g)]
)
def test_symmetry_breaking_among_motifs(pattern):
    target = nx.barabasi_albert_graph(24, 5, seed=1)
    assert relbdd.count(pattern, target, method="motif") == relbdd.count(
        pattern, target, method="search"
    )


@pytest.mark.parametrize("size", [70, 200, 300])
def test_hubs_and_long_rows(size):
    target = nx.barabasi_albert_graph(size, 2, seed=size)
    target.add_edges_from((0, v) for v in range(1, size))
    for pattern in ("a-b,b-c,c-a,c-d", "a-b,b-c,c-a,c-d,d-a", "cycle:5", "path:4", "a-b,c-d"):
        counts = {relbdd.count(pattern, target, method=m) for m in ("search", "cached", "motif")}
        assert len(counts) == 1


def test_splitting_by_symmetry_loses_nothing(monkeypatch):
    monkeypatch.setattr(cached, "_LEAST_GROUP_WORK", 0)
    monkeypatch.setattr(cached, "_GROUP_WORK_PER_ENTRY", 0)
    targets = [
        "torus:3x4",
        "hypercube:3",
        "clique:7",
        nx.petersen_graph(),
        nx.gnp_random_graph(9, 0.6, 1),
    ]
    for seed in seeds(100):
        pattern = [nx.gnp_random_graph(6, 0.35, seed), nx.cycle_graph(6), disjoint_edges(3)][
            seed % 3
        ]
        target = targets[seed % 5]
        options = {"induced": seed % 4 == 0, "injective": seed % 7 > 0}
        options["domains"] = {0: [0, 1, 2]} if seed % 11 == 0 else None
        expected = relbdd.count(pattern, target, method="search", **options)
        assert relbdd.count(pattern, target, method="cached", **options) == expected, seed


def test_cliques_against_networkx():
    for seed in range(20):
        target = nx.gnp_random_graph(18 if seed else 150, 0.7 if seed else 0.15, seed)
        sizes = [len(clique) for clique in nx.enumerate_all_cliques(target)]
        for size in range(3, 9):
            assert relbdd.count(
                f"clique:{size}", target, method="motif", distinct=True
            ) == sizes.count(size)


@pytest.mark.parametrize("power", [53, 64, 128])
def test_counts_just_past_a_power_of_two(power):
    leaves = next(k for k in range(1, 61) if math.perm(61, k + 1) > 2**power)
    for pattern in (f"star:{leaves + 1}", f"clique:{leaves + 1}", f"path:{leaves + 1}"):
        assert relbdd.count(pattern, "clique:61") == math.perm(61, leaves + 1)
    steps = math.ceil(power / math.log2(6))
    assert relbdd.count(f"path:{steps + 1}", "clique:7", injective=False) == 7 * 6**steps


def test_the_motif_method_past_a_machine_word():
    assert relbdd.count("star:7", "star:3001", method="motif") == math.perm(3000, 6) > 2**64


def test_domino_tilings_of_a_chessboard():
    tilings = 12_988_816  # Kasteleyn's formula
    assert relbdd.count(disjoint_edges(32), "grid:8x8", distinct=True) == tilings


def test_threads_and_a_tiny_cache_change_nothing(monkeypatch):
    def recorded(*arguments):
        counters.append(make_counter(*arguments))
        return counters[-1]

    make_counter, counters = _native.make_counter, []
    monkeypatch.setattr(_native, "make_counter", recorded)
    walks = 5_916  # Self-avoiding walks of 8 steps on the square lattice, OEIS A001411.
    assert relbdd.count("path:9", "torus:9x9", method="cached") == 81 * walks
    in_one, in_three = (relbdd.count("path:13", "grid:9x9", threads=n) for n in (1, 3))
    assert in_one == in_three
    pattern, target = nx.random_labeled_tree(10, seed=1), nx.gnp_random_graph(24, 0.2, seed=2)
    expected = relbdd.count(pattern, target, method="search")
    for limits in ({"threads": 1}, {"threads": 4}, {"threads": 3, "max_memory": 300_000}):
        counters.clear()
        assert relbdd.count(pattern, target, method="cached", **limits) == expected
        assert any(counter.evictions for counter in counters) == ("max_memory" in limits)


def test_a_method_that_does_not_apply_says_why():
    with pytest.raises(relbdd.InputError, match="more than 8 vertices"):
        relbdd.count("path:9", "path:10", method="motif")


def test_homomorphisms_of_large_forests():
    assert relbdd.count("path:300", "torus:20x20", injective=False) == 400 * 4**299
    for seed in range(40):
        case, rng = (
            random_case(seed, induced=False, injective=False),
            random.Random(seed),
        )
        forest = type(case.target)()
        forest.add_nodes_from(range(10), colour="r")
        forest.add_edges_from(
            (rng.sample([u, rng.randrange(u)], 2) for u in range(2, 10)), colour="r"
        )
        options = {name: case.options.get(name) for name in ("node_label", "edge_label")}
        options |= {"domains": {3: list(case.target)[1:]}, "injective": False}
        counts = {
            relbdd.count(forest, case.target, method=m, **options) for m in ("motif", "cached")
        }
        assert len(counts) == 1, seed


@pytest.mark.parametrize("pattern", ["cycle:5", "clique:4", "a-b,b-c,c-a,c-d"])
def test_motifs_on_several_threads(pattern):
    target = nx.powerlaw_cluster_graph(3000, 5, 0.5, seed=1)
    assert len({relbdd.count(pattern, target, method="motif", threads=n) for n in (1, 3)}) == 1


def test_progress_moves_within_the_first_value_of_a_hopeless_count():
    def note(_, fraction):
        seen.append(fraction)
        if fraction > 0:
            raise KeyboardInterrupt

    seen, target = [], nx.gnp_random_graph(100, 0.06, seed=1)
    with pytest.raises(KeyboardInterrupt):
        relbdd.count("path:30", target, method="cached", threads=1, progress=note, timeout=60)
    assert 0 < seen[-1] < 1 / len(target)


def test_motifs_in_a_graph_that_outgrows_the_cache():
    ends = np.random.default_rng(0).integers(30_000, size=(2, 280_000))
    matrix = sparse.csr_array((np.ones(ends.shape[1], int), ends), shape=(30_000, 30_000))
    matrix = sparse.triu(matrix + matrix.T, 1).sign()
    matrix += matrix.T
    walks, degrees = matrix @ matrix, matrix.sum(axis=1)
    target = relbdd.to_graph(matrix)
    assert relbdd.count("cycle:3", target) == (walks * matrix).sum() > 0
    squares = (walks.data * (walks.data - 1)).sum() - (degrees * (degrees - 1)).sum()
    assert relbdd.count("cycle:4", target) == squares


@pytest.mark.parametrize("directed", [False, True])
def test_motifs_among_so_many_vertices_that_their_values_outgrow_the_cache(directed):
    piece = nx.gnm_random_graph(16, 36, 1, directed)
    copies = 2**17 // len(piece) + 1
    ends = np.array(piece.edges) + len(piece) * np.arange(copies)[:, None, None]
    names = np.random.default_rng(0).permutation(copies * len(piece))
    target = relbdd.Graph(names[ends.reshape(-1, 2)].tolist(), directed=directed)
    for pattern in ["a-b-c-d-a", "a-b-c-a,c-d", "a-b-c-d-a,a-c", "a-b-c-d-e-a"]:
        pattern = pattern.replace("-", ">") if directed else pattern
        in_one = relbdd.count(pattern, piece, method="search")
        assert in_one > 0
        assert relbdd.count(pattern, target, method="motif") == copies * in_one, pattern
