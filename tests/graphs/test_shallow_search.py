"""The census, the orbits and the walks change no answer, on graphs where they are seen to fire."""

import random
from collections import Counter

import igraph
import networkx as nx
import pytest

import relbdd
from relbdd._native import SymmetryProbe
from relbdd.graphs.symmetry import automorphism_group, isomorphism
from relbdd.isomorphism.coloured import read_coloured
from tests.graphs.designs import (
    doubled,
    hadamard_graph,
    latin_graph,
    latin_square,
    steiner_graph,
    translation_plane,
)

SHORTCUTS = ("answers", "census_refutations", "orbit_refutations", "walk_automorphisms")
HALL_ORDER = 311_040  # Of the plane of order 9, by Traces. bliss takes seconds.


class Searches:
    """Asks the native search about NetworkX graphs, and checks every mapping that it gives."""

    def __init__(self, *, shallow_first):
        self.probe = SymmetryProbe()
        self.probe.shallow_first = shallow_first

    def fired(self):
        return {name for name in SHORTCUTS if getattr(self.probe, name)}

    def group(self, graph):
        (read,) = read_coloured([graph], "kind", "kind")
        group = automorphism_group(read.pairs, read.colours, probe=self.probe)
        nodes = list(graph)
        for moved, images in group.generators:
            moves = {nodes[v]: nodes[w] for v, w in zip(moved, images, strict=True)}
            assert contents(graph, moves) == contents(graph, {})
        return group

    def are_isomorphic(self, g, h):
        first, second = read_coloured([g, h], "kind", "kind")
        images = isomorphism(
            first.pairs, first.colours, second.pairs, second.colours, probe=self.probe
        )
        if images is not None:
            nodes = list(h)
            mapping = {v: nodes[w] for v, w in zip(g, images, strict=True)}
            assert contents(g, mapping) == contents(h, {})
        return images is not None


def contents(graph, moves):
    name = {v: moves.get(v, v) for v in graph}
    arcs = {(name[u], name[v], d["kind"]) for u in graph for v, d in graph.adj[u].items()}
    return {(name[v], kind) for v, kind in graph.nodes(data="kind")}, arcs


def shuffled(rng, graph):
    """Gives the kind 0 to whatever has none."""
    name = dict(zip(graph, rng.sample(range(len(graph)), len(graph)), strict=True))
    copy = type(graph)()
    copy.add_nodes_from(range(len(graph)), kind=0)
    copy.add_nodes_from((name[v], data) for v, data in graph.nodes(data=True))
    copy.add_edges_from((name[u], name[v], {"kind": 0} | d) for u, v, d in graph.edges(data=True))
    return copy


def for_bliss(graph):
    """Loops become colours, and each arc of a kind other than 0 gets a vertex in its middle."""
    colours = [2 * kind + graph.has_edge(v, v) for v, kind in graph.nodes(data="kind")]
    arcs = []
    for u, v, kind in graph.to_directed(as_view=True).edges(data="kind"):
        if kind:
            arcs += [(u, len(colours)), (len(colours), v)]
            colours.append(100 + kind)
        elif u != v:
            arcs.append((u, v))
    return igraph.Graph(len(colours), arcs, directed=True), colours


def order_by_bliss(graph):
    plain, colours = for_bliss(graph)
    return plain.count_automorphisms(color=colours)


def isomorphic_by_bliss(g, h):
    (first, ours), (second, theirs) = for_bliss(g), for_bliss(h)
    return first.isomorphic_bliss(second, color1=ours, color2=theirs)


# Each of these keeps a graph so regular that refinement learns nothing from the change.
# The first three keep its group too.
def directed(graph):
    result = nx.DiGraph(((v, 1), (v, 0)) for v in graph)
    result.add_edges_from(((u, 0), (v, 1)) for u in graph for v in graph[u])
    return result


def labelled(graph):
    result = graph.copy()
    result.add_nodes_from((("leaf", v) for v in graph), kind=1)
    result.add_edges_from(((v, ("leaf", v)) for v in graph), kind=2)
    return result


def looped(graph):
    result = nx.cartesian_product(graph, nx.path_graph(2))
    result.add_edges_from(((v, 0), (v, 0)) for v in graph)
    return result


def disconnected(graph):
    return nx.disjoint_union(graph, graph)


@pytest.mark.parametrize("change", [nx.Graph, directed, labelled, looped, disconnected])
def test_designs_equal_bliss(change):
    rng, groups, pairs = random.Random(0), *(Searches(shallow_first=True) for _ in range(2))
    verdicts = Counter()
    for make in (
        lambda: latin_graph(latin_square(rng, 6)),
        lambda: steiner_graph(rng, 15),
        lambda: latin_graph(doubled(rng, latin_square(rng, 4))),
    ):
        design = change(make())
        graph, copy, other = (shuffled(rng, g) for g in (design, design, change(make())))
        assert groups.group(graph).order == order_by_bliss(graph)
        assert pairs.are_isomorphic(graph, copy)
        expected = isomorphic_by_bliss(graph, other)
        assert pairs.are_isomorphic(graph, other) == expected
        verdicts[expected] += 1
    if change is not disconnected:  # Which has symmetry enough, and would be slow.
        plane = shuffled(rng, change(translation_plane(3, hall=True)))
        assert groups.group(plane).order == HALL_ORDER
        assert pairs.are_isomorphic(plane, shuffled(rng, plane))
    assert verdicts[False]
    assert groups.fired() == pairs.fired() == set(SHORTCUTS)


def test_small_regular_graphs_equal_bliss():
    rng, searches = random.Random(0), Searches(shallow_first=True)
    for seed in range(60):
        parts = [nx.random_regular_graph(3, 8, 3 * seed + i) for i in range(3)]
        g, h = (shuffled(rng, nx.disjoint_union_all(rng.choices(parts, k=3))) for _ in range(2))
        assert searches.group(g).order == order_by_bliss(g)
        assert searches.are_isomorphic(g, h) == isomorphic_by_bliss(g, h)
    assert searches.fired() == set(SHORTCUTS)


def test_the_planes_of_order_nine_need_no_prompting():
    rng, searches = random.Random(0), Searches(shallow_first=False)
    hall, desargues = (shuffled(rng, translation_plane(3, hall=h)) for h in (True, False))
    assert searches.group(hall).order == HALL_ORDER
    # Collineations with the field's automorphism, and as many correlations.
    assert searches.group(desargues).order == 2 * 2 * 9**3 * (9**3 - 1) * (9**2 - 1)
    assert not searches.are_isomorphic(hall, desargues)
    assert not searches.are_isomorphic(desargues, hall)
    assert searches.are_isomorphic(hall, shuffled(rng, hall))
    assert searches.fired() == set(SHORTCUTS)


def test_larger_latin_squares_need_no_prompting():
    rng, searches = random.Random(0), Searches(shallow_first=False)
    g, h = (shuffled(rng, latin_graph(latin_square(rng, 10))) for _ in range(2))
    assert searches.group(g).order == order_by_bliss(g)
    assert searches.are_isomorphic(g, h) == isomorphic_by_bliss(g, h)
    assert searches.are_isomorphic(g, shuffled(rng, g))
    assert {"answers", "census_refutations"} <= searches.fired()


def test_a_hadamard_matrix_equals_bliss():
    graph = shuffled(random.Random(0), hadamard_graph(19))
    assert Searches(shallow_first=True).group(graph).order == order_by_bliss(graph)


def test_the_walks_are_the_same_in_each_run():
    graph = translation_plane(3, hall=True)
    assert relbdd.automorphisms(graph).moves == relbdd.automorphisms(graph).moves


def test_a_work_limit_stops_the_shallow_search_with_a_subgroup():
    (read,) = read_coloured([translation_plane(3, hall=True)], None, None)
    groups = [automorphism_group(read.pairs, read.colours, 2**bits) for bits in range(14, 26)]
    assert all(HALL_ORDER % group.order == 0 for group in groups)
    assert all(group.order == HALL_ORDER for group in groups if group.complete)
    assert groups[-1].complete
    assert not groups[0].complete


def test_a_union_of_designs_is_left_to_the_other_search():
    rng, searches = random.Random(0), Searches(shallow_first=False)
    union = nx.disjoint_union_all(latin_graph(latin_square(rng, 10)) for _ in range(2))
    assert searches.are_isomorphic(shuffled(rng, union), shuffled(rng, union))
    assert not searches.fired()


def test_a_deep_tree_is_left_to_the_other_search():
    rng, searches = random.Random(0), Searches(shallow_first=True)
    star = shuffled(rng, nx.star_graph(40))
    assert searches.are_isomorphic(star, shuffled(rng, star))
    assert not searches.fired()
