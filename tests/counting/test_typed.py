"""Patterns whose nodes and arcs have types, which follow the target's lists for each type."""

import random

import networkx as nx
import pandas as pd
import pytest

import relbdd
from relbdd.queries.solutions import answers_of
from tests.oracle import seeds

KINDS = {
    "knows": "PP",
    "likes": "PM",
    "wrote": "PM",
    "answers": "MM",
    "about": "MT",
    "follows": "PT",
}


def network(rng, size, arcs, loops=False):
    """Each type of arc leads from one type of node to another."""
    graph, nodes = nx.DiGraph(), {kind: [] for kind in "PMT"}
    for v in rng.sample(range(size), size):
        nodes[kind := "PMT"[v % 3]].append(v)
        graph.add_node(v, kind=kind, w=rng.randint(1, 3))
    for _ in range(arcs):
        kind = rng.choice(list(KINDS))
        ends = [rng.choice(nodes[end]) for end in KINDS[kind]]
        if loops or ends[0] != ends[1]:
            graph.add_edge(*ends, kind=kind, w=rng.randint(1, 3))
    return graph


def part_of(rng, target, size):
    """A connected pattern that has a mapping."""
    nodes = [rng.choice([v for v in target if target.degree(v)])]
    for _ in range(size - 1):
        near = {w for v in nodes for w in nx.all_neighbors(target, v)}.difference(nodes)
        nodes += rng.sample(sorted(near), min(1, len(near)))
    return target.subgraph(nodes).copy()


@pytest.fixture
def every_target_is_large(monkeypatch):
    monkeypatch.setattr("relbdd.model.problem._MANY_ENTRIES", 0)


def test_typed_plans_agree_with_the_search(every_target_is_large):
    typed = 0
    for seed in seeds(30):
        rng = random.Random(seed)
        target = network(rng, 24, 110, loops=seed % 5 == 0)
        pattern = part_of(rng, target, rng.randint(2, 6))
        options = {"edge_label": "kind", "injective": seed % 2 == 0}
        options |= {"node_label": "kind"} if seed % 4 < 3 or len(pattern) > 5 else {}
        if seed % 3 == 0 and (pairs := sorted(nx.non_edges(pattern))):
            options["absent"] = [rng.choice(pairs)]
        if seed % 7 == 0:
            options["domains"] = {u: [u, (u + 3) % 24] for u in list(pattern)[:1]}
        graph = relbdd.to_graph(target)
        ours, search = (
            relbdd.solutions(pattern, graph, method=method, **options)
            for method in ("motif", "search")
        )
        typed += answers_of(ours).question.problem.is_typed()
        assert ours.count() == search.count() == relbdd.count(pattern, graph, **options), seed
        assert ours.marginals() == search.marginals(), seed
        assert ours.edge_counts() == search.edge_counts(), seed
        assert ours.total("w", "w") == search.total("w", "w"), seed
        assert ours.count_by(list(pattern)[:2]) == search.count_by(list(pattern)[:2]), seed
        if search and "absent" not in options:
            assert all(mapping in search for mapping in ours.sample(3)), seed
    assert typed > len(seeds(30)) / 2


def test_a_network_beyond_the_cache_needs_no_copy(every_target_is_large):
    rng = random.Random(0)
    target = network(rng, 90, 500)
    arcs = pd.DataFrame(target.edges(data="kind"), columns=["source", "target", "kind"])
    copies = (
        arcs.assign(source=arcs.source + 90 * k, target=arcs.target + 90 * k) for k in range(100)
    )
    nodes = pd.DataFrame({"id": range(135_000)})
    graph = relbdd.to_graph(pd.concat(copies), nodes=nodes, directed=True)
    for size in (3, 4, 5):
        pattern = part_of(rng, target, size)
        solutions = relbdd.solutions(pattern, graph, edge_label="kind")
        assert solutions.count() == 100 * relbdd.count(pattern, target, edge_label="kind")
        assert solutions.explain().startswith("method: motif")
