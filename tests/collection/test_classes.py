"""Isomorphism classes, against trying every order of the nodes and against known families."""

import itertools
import random
import signal

import networkx as nx
import pytest

import relbdd
from relbdd.collection.classes import Sorter
from relbdd.runtime.budget import Budget
from tests.oracle import random_graph, seeds


def grouped(keys):
    classes = {}
    for position, key in enumerate(keys):
        classes.setdefault(key, []).append(position)
    return list(classes.values())


def least_form(graph, node_labels=(), edge_labels=()):
    arcs = {pair: [] for pair in itertools.product(graph, repeat=2)}
    for u, v, data in graph.edges(data=True):
        for arc in {(u, v)} if graph.is_directed() else {(u, v), (v, u)}:
            arcs[arc].append(tuple(data[name] for name in edge_labels))
    arcs = {arc: tuple(sorted(labels)) for arc, labels in arcs.items()}
    return min(
        (
            tuple(tuple(graph.nodes[u][name] for name in node_labels) for u in order),
            tuple(arcs[u, v] for u in order for v in order),
        )
        for order in itertools.permutations(graph)
    )


def shuffled(rng, graph):
    image = dict(zip(graph, rng.sample(range(len(graph)), len(graph)), strict=True))
    copy, edges = type(graph)(), list(graph.edges(data=True))
    copy.add_nodes_from(range(len(graph)))
    copy.add_nodes_from((image[u], data) for u, data in graph.nodes(data=True))
    copy.add_edges_from((image[u], image[v], data) for u, v, data in rng.sample(edges, len(edges)))
    return copy


def mixed(different, copies=3):
    """Shuffled copies of graphs that all differ, and their classes."""
    rng = random.Random(0)
    numbers = rng.sample(list(range(len(different))) * copies, len(different) * copies)
    return [shuffled(rng, different[number]) for number in numbers], grouped(numbers)


def sorted_with_counts(graphs, node_label=None, edge_label=None, **options):
    with Budget():
        sorter = Sorter(node_label, edge_label, **options)
        return sorter.classes(graphs), sorter.classifier.counts()


def torus(steps):
    cells = itertools.product(range(4), repeat=2)
    return nx.Graph(((x, y), ((x + a) % 4, (y + b) % 4)) for x, y in cells for a, b in steps)


ROOK, SHRIKHANDE = torus([(0, 1), (0, 2), (1, 0), (2, 0)]), torus([(0, 1), (1, 0), (1, 1)])


def partitions(total, least):
    if total == 0:
        yield ()
    for first in range(least, total + 1):
        yield from ((first, *rest) for rest in partitions(total - first, first))


def cycles(lengths):
    return nx.disjoint_union_all(map(nx.cycle_graph, lengths))


def wheels(lengths):
    """Cycles around one hub. From length 5 on, only a search tells such graphs apart."""
    return nx.full_join(cycles(lengths), nx.empty_graph(["hub"]))


@pytest.mark.parametrize("seed", seeds(40))
def test_random_graphs_of_all_kinds(seed):
    rng, graphs = random.Random(seed), []
    nodes, edges = (rng.choice([[], [], ["colour"], ["colour", "mass"]]) for _ in range(2))
    for _ in range(25):
        graph = random_graph(
            rng,
            rng.randrange(6),
            directed=rng.random() < 0.4,
            density=rng.choice([0, 0.2, 0.5, 1]),
            loops=rng.choice([0, 0, 0.3]),
            multi=rng.random() < 0.3,
        )
        graphs += graph, shuffled(rng, rng.choice([graph, graph.to_directed()]))
    rng.shuffle(graphs)
    expected = grouped(least_form(graph, nodes, edges) for graph in graphs)
    given = [rng.choice([graph, relbdd.to_graph(graph)]) for graph in graphs]
    assert relbdd.isomorphism_classes(iter(given), nodes or None, edges or None) == expected
    for mask in (0, 3):  # Hashes collide always, and often.
        assert sorted_with_counts(given, nodes, edges, digest_mask=mask)[0] == expected


@pytest.mark.filterwarnings("ignore:The pattern is")
def test_it_agrees_with_find_isomorphism_across_kinds():
    kinds = (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph)
    edges = ([], [(0, 0)], [(0, 0)] * 2, [(0, 1)], [(0, 1), (1, 0)], [(0, 1), (1, 0)] * 2)
    graphs = [kind(some) for kind in kinds for some in edges]
    firsts = [
        next(i for i, h in enumerate(graphs) if relbdd.find_isomorphism(g, h) is not None)
        for g in graphs
    ]
    assert relbdd.isomorphism_classes(graphs) == grouped(firsts)


def test_the_atlas_has_no_graph_twice():
    graphs, expected = mixed(nx.graph_atlas_g(), copies=2)
    classes, counts = sorted_with_counts(graphs)
    assert classes == expected
    assert len(graphs) / 2 < counts["tiny_forms"] < len(graphs)
    assert sorted_with_counts(graphs, digest_mask=0xF000)[0] == expected


@pytest.mark.parametrize("size", [15, 16, 17])
def test_the_largest_tiny_graphs(size):
    graphs, expected = mixed([nx.gnm_random_graph(size, edges, seed=0) for edges in range(106)])
    assert relbdd.isomorphism_classes(graphs) == expected


def test_only_the_first_of_a_repeated_edge_counts(tmp_path):
    (path := tmp_path / "edges.csv").write_text("source,target,kind\na,b,\nb,a,x\n")
    graphs = [path, "a-b", nx.Graph([(0, 1, {"kind": "x"})])]
    assert relbdd.isomorphism_classes(graphs, edge_label="kind") == [[0, 1], [2]]


def test_copies_of_trees_and_symmetric_graphs_need_no_search():
    symmetric = [nx.complete_graph(30), nx.empty_graph(30), nx.hypercube_graph(5)]
    graphs, expected = mixed([*(nx.balanced_tree(r, 6 - r) for r in (2, 3, 4)), *symmetric])
    classes, counts = sorted_with_counts(graphs)
    assert classes == expected
    assert (counts["leaf_matches"], counts["searches"]) == (len(graphs) - len(expected), 0)


def test_common_neighbours_part_strongly_regular_graphs():
    classes, counts = sorted_with_counts([ROOK, SHRIKHANDE])
    assert (classes, counts["deepest_level"], counts["searches"]) == ([[0], [1]], 1, 0)


def test_the_sizes_of_components_part_unions_of_cycles():
    graphs, expected = mixed([cycles(lengths) for lengths in partitions(24, 5)])
    classes, counts = sorted_with_counts(graphs)
    assert (classes, counts["deepest_level"], counts["searches"]) == (expected, 1, 0)


def test_a_crowded_bucket_is_split_by_the_search_tree():
    graphs, expected = mixed([wheels(lengths) for lengths in partitions(36, 5)])
    classes, counts = sorted_with_counts(graphs)
    assert classes == expected
    assert counts["deepest_level"] >= 2
    assert counts["searches"] < 2 * len(graphs) < len(expected) ** 2 / 10


def test_deeper_trees_are_pruned_by_orbits_and_costly_splits_are_put_off():
    graphs, expected = mixed([wheels([100 + i, 200 - i]) for i in range(32)], copies=2)
    classes, counts = sorted_with_counts(graphs)
    assert classes == expected
    assert counts["deepest_level"] >= 3
    assert counts["orbit_prunings"]
    assert counts["abandoned_splits"]


@pytest.mark.parametrize("directed", [False, True])
def test_labels_and_directions_count_in_crowded_buckets(directed):
    different = []
    for lengths, colour in itertools.product(partitions(24, 5), "rb"):
        graph = nx.DiGraph() if directed else nx.Graph()
        for number, length in enumerate(lengths):
            nx.add_cycle(graph, [(number, i) for i in range(length)], colour=colour)
        graph.add_edges_from([("hub", node) for node in graph], colour="r")
        different.append(graph)
    graphs, expected = mixed(different)
    classes, counts = sorted_with_counts(graphs, edge_label="colour")
    assert (classes, counts["deepest_level"] >= 2) == (expected, True)


def test_views_of_networkx_graphs():
    views = [nx.cycle_graph("abcde").subgraph("abc"), nx.DiGraph(["ab", "ac"]).reverse(copy=False)]
    assert relbdd.isomorphism_classes([*views, "path:3", "x>z,y>z"]) == [[0, 2], [1, 3]]


def test_molecules_have_their_own_labels_unless_others_are_named():
    chem = pytest.importorskip("rdkit.Chem")
    graphs = ["path:3", *map(chem.MolFromSmiles, ["CCO", "OCC", "COC", "CC=O"])]
    assert relbdd.isomorphism_classes(graphs) == [[0], [1, 2], [3], [4]]
    assert relbdd.isomorphism_classes(graphs, edge_label=[]) == [[0], [1, 2, 4], [3]]
    assert relbdd.isomorphism_classes(graphs, [], []) == [[0, 1, 2, 3, 4]]


def test_edge_labels_that_a_file_only_fills_in_are_ignored(tmp_path):
    paths = [tmp_path / f"{number}.graph" for number in range(3)]
    for path, label in zip(paths, ["", " 0", " 1"], strict=True):
        path.write_text(f"t 2 1\nv 0 7 1\nv 1 7 1\ne 0 1{label}\n")
    assert relbdd.isomorphism_classes(paths) == [[0, 1], [2]]


def test_a_path_stands_for_the_graphs_of_its_file(tmp_path):
    graphs = nx.path_graph(4), nx.star_graph(3), nx.Graph([(2, 0), (0, 3), (3, 1)])
    path = tmp_path / "some.g6"
    path.write_bytes(b"".join(nx.to_graph6_bytes(graph, header=False) for graph in graphs))
    assert relbdd.isomorphism_classes(path) == [[0, 2], [1]]


def test_no_graphs_and_bad_input():
    assert relbdd.isomorphism_classes([]) == []
    with pytest.raises(relbdd.InputError, match="position 1"):
        relbdd.isomorphism_classes(["path:3", None])
    with pytest.warns(UserWarning, match="No node of any graph has the attribute 'color'"):
        relbdd.isomorphism_classes(["path:3"], node_label="color")


def test_an_endless_stream_stops_at_the_limits():
    with pytest.raises(relbdd.TimeLimitExceeded):
        relbdd.isomorphism_classes(itertools.repeat(nx.Graph()), timeout=0.01)
    with pytest.raises(relbdd.MemoryLimitExceeded):
        relbdd.isomorphism_classes(map(nx.path_graph, itertools.count()), max_memory=200_000)


def test_ctrl_c_stops_it():
    def graphs():
        yield "path:3"
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        relbdd.isomorphism_classes(graphs())
