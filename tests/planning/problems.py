"""Seeded problems of every kind that some engine or rewrite is for, with every option."""

import itertools
import random
from dataclasses import dataclass
from functools import cache, cached_property

import networkx as nx

import relbdd
from tests import oracle
from tests.condition_oracle import random_condition, with_values
from tests.oracle import Case, random_case, random_graph
from tests.sweep.cases import chain_case


@dataclass
class Problem:
    case: Case
    steps: list  # From `oracle.narrowings`.
    family: object = None  # The target as a symbolic graph.

    def solutions(self, **more):
        target = self.case.target if self.family is None else self.family
        solutions = relbdd.solutions(self.case.pattern, target, **self.case.options, **more)
        for name, arguments, _ in self.steps:
            solutions = getattr(solutions, name)(**arguments)
        return solutions

    @cached_property
    def layers(self):
        """The mappings by brute force, in a list for each number of edits."""
        case, most = self.case, self.case.options.get("max_edits")
        layers = oracle.by_distance(case, most) if most else [oracle.brute_force(case)]
        if case.options.get("distinct"):
            least = set(oracle.least_per_copy(case, itertools.chain(*layers)))
            layers = [[m for m in layer if case.rows([m])[0] in least] for layer in layers]
        return [[m for m in layer if all(step[2](m) for step in self.steps)] for layer in layers]


def _with_attributes(pattern):
    nx.set_node_attributes(pattern, 1, "mass")
    nx.set_edge_attributes(pattern, 1, "mass")
    return pattern


def _some(rng, **chances):
    return {name: value for name, (chance, value) in chances.items() if rng.random() < chance}


def _one_domain(rng, pattern, target, chance):
    images = rng.sample(list(target), rng.choice([1, 2, len(target) // 2 + 1]))
    return _some(rng, domains=(chance, {rng.choice(list(pattern)): images}))


def _anything(rng):
    return random_case(rng.random(), 4, 6)


def _with_edits(rng):
    return random_case(rng.random(), 3, 5, max_edits=rng.choice([1, 1, 2]))


def _chain(rng):
    return chain_case(rng.random(), 7)


def _clique(rng):
    pattern = _with_attributes(nx.complete_graph(rng.randint(3, 4)))
    target = random_graph(rng, 7, density=0.75, loops=rng.choice([0, 0, 0.2]))
    options = _some(rng, induced=(0.3, True), injective=(0.35, False))
    return Case(pattern, target, options | _one_domain(rng, pattern, target, 0.3))


def _spanning(rng):
    """The pattern is as large as the target: a path or cycle, or the target itself."""
    target = random_graph(rng, rng.randint(4, 6), density=0.6, multi=rng.random() < 0.2)
    pattern = rng.choice([nx.path_graph(len(target)), nx.cycle_graph(len(target)), None, None])
    if pattern is None:
        pattern = nx.relabel_nodes(target, {v: f"p{v}" for v in target})
        return Case(pattern, target, _some(rng, induced=(0.5, True), node_label=(0.3, "colour")))
    return Case(_with_attributes(pattern), nx.Graph(target), {})


def _acyclic(rng):
    """Directed patterns in a target without a directed cycle, or with just one."""
    target = random_graph(rng, 7, directed=True, density=0.7)
    target.remove_edges_from([(x, y) for x, y in target.edges if x > y])
    target.add_edges_from([(6, 0)] * (rng.random() < 0.2), colour="r", mass=1)
    pattern = nx.path_graph(rng.randint(3, 4), nx.DiGraph)
    pattern.add_edges_from(rng.choice([[], [], [(0, 2)], [(0, 9)], [(2, 0)]]))
    options = _some(rng, induced=(0.2, True), edge_condition=(0.3, {(0, 1): "mass > 0"}))
    return Case(_with_attributes(pattern), target, options)


def _regular(rng):
    """A symmetric pattern, perhaps spoiled by a domain or an absent pair, or as homomorphisms."""
    pattern = rng.choice([nx.cycle_graph(4), nx.cycle_graph(5), nx.path_graph(5), nx.star_graph(3)])
    target = random_graph(rng, 6, density=0.6, loops=rng.choice([0, 0, 0.2]))
    pair = rng.choice(list(nx.non_edges(pattern)))
    options = _some(rng, injective=(0.35, False), absent=(0.3, [pair]))
    return Case(_with_attributes(pattern), target, options | _one_domain(rng, pattern, target, 0.5))


def _family(rng):
    pattern = nx.gnp_random_graph(rng.randint(2, 4), 0.6, rng)
    family = rng.choice([relbdd.symbolic.grid(2, 3), relbdd.symbolic.hypercube(3)])
    options = _some(rng, induced=(0.3, True), injective=(0.2, False))
    return Case(pattern, family.to_networkx(), options), family


def _with_a_condition(rng):
    """Parallel edges would leave it open which attribute an edge has, so there are none."""
    directed, loops = rng.random() < 0.35, rng.choice([0, 0, 0.3])
    most_edits = rng.choice([0, 0, 0, 1])
    size = rng.randint(2, 3 if most_edits else 4)
    pattern = random_graph(rng, size, directed=directed, loops=loops / 2, names="p{}".format)
    target = random_graph(rng, 6, directed=directed, density=rng.choice([0.4, 0.7]), loops=loops)
    options = _some(rng, induced=(0.15, True), injective=(0.3, False), node_label=(0.1, "colour"))
    options |= {"condition": random_condition(rng, pattern), "max_edits": most_edits}
    return Case(pattern, with_values(rng, target), options)


_KINDS = [
    _anything,
    _with_edits,
    _chain,
    _clique,
    _anything,
    _spanning,
    _acyclic,
    _regular,
    _family,
]


# The seeds from here on have a condition on the whole mapping.
FIRST_WITH_A_CONDITION = 270


@cache
def small_problem(seed):
    rng = random.Random(seed)
    made = (_KINDS[seed % len(_KINDS)] if seed < FIRST_WITH_A_CONDITION else _with_a_condition)(rng)
    case, family = made if isinstance(made, tuple) else (made, None)
    if case.options.get("injective", True) and rng.random() < 0.25:
        case.options["distinct"] = True
    return Problem(case, list(oracle.narrowings(case, rng)) if rng.random() < 0.35 else [], family)


def _shuffled(graph, rng):
    numbers = dict(zip(graph, rng.sample(range(len(graph)), len(graph)), strict=True))
    other = type(graph)()
    other.add_nodes_from(range(len(graph)))
    other.add_edges_from((numbers[x], numbers[y]) for x, y in graph.edges)
    return other


def _in_a_strip(rng):
    """Long enough for the sweep to reuse the slots of its frontier many times."""
    target = nx.hexagonal_lattice_graph(rng.choice([2, 3]), rng.randint(17, 24))
    chain = rng.choice([nx.path_graph(rng.randint(9, 13)), nx.cycle_graph(rng.choice([10, 14]))])
    if rng.random() < 0.6:
        return chain, target, {}
    pattern = nx.disjoint_union(nx.path_graph(13), nx.path_graph(rng.randint(2, 4)))
    return pattern, target, {"domains": {13: rng.sample(range(100), 2)}}


def _in_a_network(rng):
    target = nx.powerlaw_cluster_graph(rng.randint(100, 300), 2, 0.7, rng)
    target.add_edges_from(itertools.combinations(rng.sample(list(target), 6), 2))
    shapes = nx.complete_graph(4), nx.complete_graph(3), nx.cycle_graph(5), nx.path_graph(4)
    return rng.choice(shapes), target, _some(rng, injective=(0.4, False))


def _in_an_acyclic_graph(rng):
    size = rng.randint(100, 300)
    arcs = [(v, w) for v in range(size - 9) for w in rng.sample(range(v + 1, v + 10), 2)]
    return nx.path_graph(rng.randint(4, 7), nx.DiGraph), nx.DiGraph(arcs), {}


def _filling_its_target(rng):
    target = nx.circular_ladder_graph(rng.randint(50, 55))
    return (target if rng.random() < 0.5 else nx.cycle_graph(len(target))), target, {}


def _in_a_network_with_a_condition(rng):
    pattern, target, options = _in_a_network(rng)
    pattern = nx.relabel_nodes(pattern, "p{}".format)
    target = with_values(rng, _shuffled(target, rng))
    options |= _one_domain(rng, pattern, target, 0.3)
    return Case(pattern, target, options | {"condition": random_condition(rng, pattern)})


FIRST_LARGE_WITH_A_CONDITION = 64


@cache
def large_problem(seed):
    """Its target has 100 to 300 nodes, and it has few enough mappings for a search to visit."""
    rng = random.Random(seed)
    if seed >= FIRST_LARGE_WITH_A_CONDITION:
        return Problem(_in_a_network_with_a_condition(rng), [])
    if seed % 8 == 7:
        family = relbdd.symbolic.grid(8, 16)
        pattern = rng.choice([nx.cycle_graph(4), nx.star_graph(3)])
        return Problem(Case(pattern, family.to_networkx(), {}), [], family)
    kinds = [_in_a_strip, _in_a_network] * 2 + [_in_an_acyclic_graph, _in_a_network]
    pattern, target, options = [*kinds, _filling_its_target][seed % 8](rng)
    case, steps = Case(pattern, target := _shuffled(target, rng), options), []
    if len(pattern) == len(target):
        return Problem(case, steps)
    hubs = sorted(target, key=target.degree)[-20:]
    u, edge = rng.choice(list(pattern)), rng.choice(list(target.edges(hubs)))
    pairs = [] if "domains" in options else sorted(nx.non_edges(pattern))
    match seed // 8 % 8:
        case 1:
            steps = [("using", rng.choice([{"node": edge[0]}, {"edge": edge}]), None)]
        case 2:
            steps = [("avoiding", {"edge": edge}, None)]
        case 3:
            options["domains"] = options.get("domains", {}) | {u: rng.sample(list(target), 12)}
        case 4:
            options |= {"absent": [rng.choice(pairs)]} if pairs else {"induced": True}
        case 5:
            options["distinct"] = options.get("injective", True)
            steps = [("where", {"images": {0: edge[0]}}, None)] * (seed % 2)
        case 6:
            options["induced"] = True
            steps = [("avoiding", {"edge": edge}, None)]
        case 7:
            options |= {"max_edits": 1} if len(pattern) == 3 else {"distinct": False}
            steps = [("where", {"images": {u: edge[0]}}, None)]
    return Problem(case, steps)
