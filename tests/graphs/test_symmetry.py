import itertools
import math
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest

from relbdd.graphs.adjacency import Adjacency
from relbdd.graphs.symmetry import (
    automorphism_group,
    equitable_colours,
    isomorphism,
    stabiliser_orbits,
)
from relbdd.runtime.budget import Budget
from relbdd.runtime.errors import MemoryLimitExceeded, TimeLimitExceeded


def plain(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    entries = [(u, v, 0) for u in graph for v in graph[u]]
    return Adjacency.from_entries(len(graph), entries)._replace(tags=None), [0] * len(graph)


def entries_of(graph, image):
    return {(image[u], image[v], t) for u, row in enumerate(graph.dicts()) for v, t in row.items()}


def shuffled(rng, graph, colours):
    image = rng.sample(range(graph.size), graph.size)
    renamed = Adjacency.from_entries(graph.size, entries_of(graph, image))
    return (renamed, [colours[v] for v in np.argsort(image)]), image


def maps(image, first, second):
    return (
        sorted(image) == list(range(second[0].size))
        and [second[1][w] for w in image] == list(first[1])
        and entries_of(first[0], image) == entries_of(second[0], range(second[0].size))
    )


def brute_force(first, second):
    ours, theirs = first[0].dicts(), second[0].dicts()
    partial = [()]
    for v in range(len(ours)):
        partial = [
            (*image, w)
            for image in partial
            for w in range(len(theirs))
            if w not in image
            and first[1][v] == second[1][w]
            and all(ours[v].get(u) == theirs[w].get(x) for u, x in enumerate(image))
        ]
    return partial


def random_coloured(rng, size):
    """Half of the graphs have a planted symmetry."""
    tags = rng.choice([[(0, 0)], [(0, 0)], [(1, 2), (2, 1)], [(0, 0), (5, 5), (7, 9000)]])
    turn = rng.sample(range(size), size) if rng.random() < 0.5 else range(size)
    density, edges, seen = rng.random(), [], set()
    for u, v in itertools.combinations(range(size), 2):
        present, (forth, back) = rng.random() < density, rng.choice(tags)
        while frozenset((u, v)) not in seen:
            seen.add(frozenset((u, v)))
            edges += [(u, v, forth), (v, u, back)] * present
            u, v = turn[u], turn[v]
    palette = rng.choice([[0], [0], [3, 3, 3, -1], [-(2**62), 2**62]])
    return Adjacency.from_entries(size, edges), rng.choices(palette, k=size)


def permutations_of(group):
    for moved, images in group.generators:
        image = np.arange(len(group.orbits))
        image[moved] = images
        yield image.tolist()


def generated(group):
    generators = list(permutations_of(group))
    elements = frontier = {tuple(range(len(group.orbits)))}
    while frontier:
        frontier = {tuple(g[v] for v in h) for h in frontier for g in generators} - elements
        elements = elements | frontier
    return elements


def cfi(base, twists):
    """The graph of Cai, Fürer and Immerman. Only the parity of `twists` matters."""
    graph = nx.Graph()
    for v in base:
        for bits in itertools.product((0, 1), repeat=base.degree(v)):
            if sum(bits) % 2 == 0:
                graph.add_edges_from(
                    ((v, bits), (v, u, b)) for u, b in zip(base[v], bits, strict=True)
                )
    for i, (u, v) in enumerate(base.edges):
        graph.add_edges_from(((u, v, b), (v, u, b ^ (i < twists))) for b in (0, 1))
    return graph


def on_the_torus(steps):
    cells = itertools.product(range(4), repeat=2)
    return nx.Graph(((x, y), ((x + i) % 4, (y + j) % 4)) for x, y in cells for i, j in steps)


# Strongly regular with the same parameters, so refinement cannot tell them apart.
ROOK = on_the_torus([(0, 1), (0, 2), (1, 0), (2, 0)])
SHRIKHANDE = on_the_torus([(0, 1), (1, 0), (1, 1)])


def mixture(rooks, shrikhandes):
    return nx.disjoint_union_all([ROOK] * rooks + [SHRIKHANDE] * shrikhandes)


def with_hub(graph):
    return nx.compose(graph, nx.star_graph(["hub", *graph]))


def projective_plane(q):
    points = [p for p in itertools.product(range(q), repeat=3) if next(filter(None, p), 0) == 1]
    return nx.Graph(((0, p), (1, r)) for p in points for r in points if np.dot(p, r) % q == 0)


@pytest.mark.parametrize("seed", range(8))
def test_groups_equal_brute_force(seed):
    rng = random.Random(seed)
    for _ in range(60):
        size = rng.randrange(8)
        graph = random_coloured(rng, size)
        expected = brute_force(graph, graph)
        group = automorphism_group(*graph)
        assert group.complete
        assert group.order == len(expected)
        assert generated(group) == set(expected)
        assert group.orbits.tolist() == [min(g[v] for g in expected) for v in range(size)]

        base = rng.sample(range(size), size)
        for v, orbit in zip(base, stabiliser_orbits(*graph, base), strict=True):
            assert orbit == sorted({g[v] for g in expected})
            expected = [g for g in expected if g[v] == v]


@pytest.mark.parametrize("seed", range(4))
def test_isomorphism_equals_brute_force(seed):
    rng = random.Random(seed)
    for _ in range(200):
        size = rng.randrange(7)
        first = random_coloured(rng, size)
        second, _ = shuffled(rng, *first)
        if rng.random() < 0.5:
            second = second[0], rng.sample(second[1], size)
        image = isomorphism(*first, *second)
        expected = brute_force(first, second)
        assert tuple(image) in expected if expected else image is None


def test_regular_graphs_equal_brute_force():
    rng = random.Random(0)
    for seed in range(60):
        first, second = (plain(nx.random_regular_graph(3, 8, 2 * seed + i)) for i in (0, 1))
        assert automorphism_group(*first).order == len(brute_force(first, first))
        image = isomorphism(*first, *shuffled(rng, *second)[0])
        assert (image is not None) == bool(brute_force(first, second))


def test_colours_and_tags_are_compared_by_value():
    edge = Adjacency.from_entries(2, [(0, 1, 0), (1, 0, 0)])
    assert isomorphism(edge, [0, 1], edge._replace(tags=None), [1, 0]).tolist() == [1, 0]
    assert isomorphism(edge, [0, 1], edge, [1, 2]) is None
    assert isomorphism(edge, [0, 1], edge._replace(tags=edge.tags + 1), [0, 1]) is None
    assert isomorphism(edge, [0, 0], *plain(nx.path_graph(3))) is None


def test_equitable_colours_are_coarsest_and_canonical():
    rng = random.Random(0)
    for _ in range(300):
        graph, colours = random_coloured(rng, rng.randrange(25))
        rows, expected = graph.dicts(), colours
        for _ in rows:
            names = {}
            around = [Counter((expected[u], tag) for u, tag in row.items()) for row in rows]
            keys = [(c, frozenset(near.items())) for c, near in zip(expected, around, strict=True)]
            expected = [names.setdefault(key, len(names)) for key in keys]
        found = equitable_colours(graph, colours)
        assert set(found) == set(expected)
        assert len(set(zip(found, expected, strict=True))) == len(set(expected))
        assert [colours[v] for v in np.argsort(found)] == sorted(colours)
        renamed, image = shuffled(rng, graph, colours)
        assert equitable_colours(*renamed)[image].tolist() == found.tolist()


MIXTURE_ORDER = 1152**5 * math.factorial(5) * 192**6 * math.factorial(6)
KNOWN_ORDERS = {
    "hypercube": (nx.hypercube_graph(8), 2**8 * math.factorial(8)),
    "star": (nx.star_graph(2000), math.factorial(2000)),
    "path": (nx.path_graph(5000), 2),
    "clique": (nx.complete_graph(40), math.factorial(40)),
    "binary tree": (nx.balanced_tree(2, 8), 2**255),
    "Petersen graphs": (nx.disjoint_union_all([nx.petersen_graph()] * 5), 120**6),
    "projective plane": (projective_plane(7), 2 * 7**3 * (7**3 - 1) * (7**2 - 1)),
    "CFI": (cfi(nx.frucht_graph(), 0), 2 ** (18 - 12 + 1)),
    "mixture": (mixture(5, 6), MIXTURE_ORDER),
    "mixture with a hub": (with_hub(mixture(5, 6)), MIXTURE_ORDER),
    "complement of a mixture": (nx.complement(mixture(5, 6)), MIXTURE_ORDER),
}


@pytest.mark.parametrize("name", KNOWN_ORDERS)
def test_known_groups(name):
    rng = random.Random(name)
    original, order = plain(KNOWN_ORDERS[name][0]), KNOWN_ORDERS[name][1]
    graph, _ = shuffled(rng, *original)
    group = automorphism_group(*graph)
    assert group.order == order
    assert all(maps(g, graph, graph) for g in itertools.islice(permutations_of(group), 10))
    base = rng.sample(range(graph[0].size), graph[0].size)
    assert math.prod(map(len, stabiliser_orbits(*graph, base))) == order
    assert maps(isomorphism(*original, *graph).tolist(), original, graph)


@pytest.mark.parametrize("seed", range(5))
def test_cfi_graphs_differ_by_the_parity_of_their_twists(seed):
    rng = random.Random(seed)
    base = nx.random_regular_graph(3, 60, seed)
    even, odd, twice = (shuffled(rng, *plain(cfi(base, twists)))[0] for twists in range(3))
    assert isomorphism(*even, *odd) is None
    assert maps(isomorphism(*even, *twice).tolist(), even, twice)
    both, _ = shuffled(rng, *plain(nx.disjoint_union(cfi(base, 0), cfi(base, 1))))
    orders = [automorphism_group(*graph).order for graph in (even, odd, both)]
    assert orders[0] * orders[1] == orders[2]


@pytest.mark.parametrize("join", [nx.Graph, with_hub, nx.complement])
def test_components_that_look_alike_do_not_stall_the_search(join):
    rng = random.Random(0)
    first, second = (shuffled(rng, *plain(join(mixture(k, 20 - k))))[0] for k in (10, 11))
    assert isomorphism(*first, *second) is None


@pytest.mark.parametrize("join", [nx.Graph, with_hub, nx.complement])
def test_unions_of_cycles_are_known_by_their_lengths(join):
    rng = random.Random(0)
    for _ in range(40):
        sums_to_12 = [[3, 3, 3, 3], [4, 4, 4], [3, 4, 5], [6, 6], [3, 3, 6], [5, 7]]
        ours, theirs = (Counter(itertools.chain(*rng.choices(sums_to_12, k=3))) for _ in range(2))
        unions = (nx.disjoint_union_all(map(nx.cycle_graph, c.elements())) for c in (ours, theirs))
        first, second = (shuffled(rng, *plain(join(union)))[0] for union in unions)
        order = math.prod((2 * n) ** copies * math.factorial(copies) for n, copies in ours.items())
        assert automorphism_group(*first).order == order
        assert (isomorphism(*first, *second) is not None) == (ours == theirs)
        assert isomorphism(*first, *shuffled(rng, *first)[0]) is not None


def test_a_work_limit_gives_a_subgroup():
    graph = plain(nx.disjoint_union(nx.cycle_graph(5), nx.complete_bipartite_graph(2, 3)))
    orders = set()
    for most_work in range(0, 3000, 20):
        group = automorphism_group(*graph, most_work=most_work)
        elements = generated(group)
        assert len(elements) == group.order
        assert all(maps(g, graph, graph) for g in permutations_of(group))
        assert group.orbits.tolist() == [min(g[v] for g in elements) for v in range(10)]
        assert group.order == 120 or not group.complete
        orders.add(group.order)
    assert group.complete
    assert {1, 120} < orders


def test_the_budget_applies():
    graph = plain(nx.hypercube_graph(8))
    with pytest.raises(TimeLimitExceeded), Budget(timeout=0):
        automorphism_group(*graph)
    with pytest.raises(MemoryLimitExceeded), Budget(max_memory=1000):
        isomorphism(*graph, *graph)


def test_arguments_must_fit_the_graph():
    graph, colours = plain(nx.path_graph(3))
    with pytest.raises(ValueError, match="as many colours"):
        automorphism_group(graph, [0, 0])
    with pytest.raises(ValueError, match="once"):
        stabiliser_orbits(graph, colours, [0, 1, 3])
