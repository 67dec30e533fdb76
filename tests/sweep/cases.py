"""Seeded problems whose patterns are a path or a cycle, with or without smaller components."""

import random

import networkx as nx

from tests.oracle import Case, random_graph


def chain_case(seed, most_target=8):
    rng = random.Random(seed)
    directed = rng.random() < 0.3
    kind = nx.DiGraph if directed else nx.Graph
    parts = [rng.choice([nx.path_graph, nx.cycle_graph])(rng.randint(3, 5), kind)]
    parts += [nx.path_graph(rng.randint(1, 2), kind) for _ in range(rng.choice([0, 0, 1, 2]))]
    if rng.random() < 0.25:
        parts = [nx.path_graph(rng.choice([1, 2, 2, 3]), kind) for _ in range(rng.randint(2, 3))]
    union = nx.disjoint_union_all(parts)
    pattern = kind()
    pattern.add_nodes_from(rng.sample(list(union), len(union)), colour="r", mass=1)
    pattern.add_edges_from(union.edges, colour="r", mass=1)
    chances = {
        "induced": (0.25, True),
        "edge_label": (0.2, "colour"),
        "node_condition": (0.15, "mass > 0 or colour == 'r'"),
    }
    options = {name: value for name, (chance, value) in chances.items() if rng.random() < chance}
    target = random_graph(
        rng,
        rng.randint(most_target - 2, most_target),
        directed=directed,
        density=0.3 if "induced" in options else 0.55,
        loops=rng.choice([0, 0, 0, 0.2]),
    )
    if rng.random() < 0.25:
        ends = rng.sample([0, len(parts[0]) - 1], rng.randint(1, 2))
        options["domains"] = {u: rng.sample(list(target), 4) for u in ends}
    return Case(pattern, target, options)
