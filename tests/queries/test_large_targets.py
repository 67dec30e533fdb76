"""Labelled targets whose sets of vertices take more than one word, against brute force."""

import random
from functools import cache

import networkx as nx
import pytest

import relbdd
from tests.oracle import Case, brute_force, lighter

# Each side of the sizes at which a set takes another word, and so another layout.
SIZES = [64, 65, 100, 128, 129, 192, 193, 256, 257, 330]
VARIANTS = [
    {"node_label": "colour"},
    {"edge_label": "colour"},
    {"node_label": "colour", "edge_label": "colour", "induced": True},
    {"node_match": lighter, "edge_label": "colour", "injective": False},
]


@cache
def solved(size: int, variant: int) -> tuple[Case, list[tuple[int, ...]]]:
    """A pattern cut from a sparse target. One in three has an edge added, and may not occur."""
    rng = random.Random(size * len(VARIANTS) + variant)
    target = nx.gnm_random_graph(size, 2 * size, rng, directed=rng.random() < 0.4)
    # With many colours, filtering leaves a small target; with few, the search sees all of it.
    colours = rng.choice(["rrb", "rgb", "abcdefgh"])
    for data in [*target.nodes.values(), *target.edges.values()]:
        data.update(colour=rng.choice(colours), mass=rng.randrange(3))
    links = target.to_undirected(as_view=True)
    chosen = [max(node for node in links if links.degree(node) > 2)]  # It lies in the last word.
    while len(chosen) < 4:
        chosen.append(rng.choice(sorted(nx.node_boundary(links, chosen))))
    pattern = type(target)()
    pattern.add_nodes_from((node, target.nodes[node]) for node in chosen)
    pattern.add_edges_from(target.subgraph(chosen).edges(data=True))
    if rng.random() < 1 / 3:
        pattern.add_edge(chosen[1], chosen[3], colour=colours[0], mass=0)
    options = dict(VARIANTS[variant])
    if "node_label" not in options:  # Otherwise brute force takes seconds.
        options["domains"] = {chosen[0]: range(chosen[0], -1, -11)}
    case = Case(pattern, target, options)
    return case, case.rows(brute_force(case))


@pytest.mark.parametrize("variant", range(len(VARIANTS)))
@pytest.mark.parametrize("size", SIZES)
def test_count_find_and_matches_equal_brute_force(size, variant):
    case, expected = solved(size, variant)
    pattern, target, options = case.pattern, case.target, case.options
    for method in ("auto", "search", "cached", "topdown"):
        assert relbdd.count(pattern, target, method=method, **options) == len(expected), method
    for filter in ("auto", "none", "lad"):
        assert case.rows(relbdd.matches(pattern, target, filter=filter, **options)) == expected
        found = relbdd.find(pattern, target, filter=filter, **options)
        assert case.rows([found])[0] in expected if expected else found is None


def test_the_cases_have_both_answers():
    solvable = [bool(solved(size, each)[1]) for size in SIZES for each in range(len(VARIANTS))]
    assert len(solvable) / 2 < sum(solvable) < len(solvable)
