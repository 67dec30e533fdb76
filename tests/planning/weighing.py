"""Random weights for a case, and the weighted answers by brute force."""

import math
from collections import Counter
from fractions import Fraction

from tests.oracle import expected_answers

DRAWS = {
    "integers": lambda rng: rng.randrange(6),
    "large integers": lambda rng: rng.randrange(10**30),
    "fractions": lambda rng: Fraction(rng.randrange(9), rng.randrange(1, 7)),
    "floats": lambda rng: rng.random(),
    "uneven floats": lambda rng: 10.0 ** rng.uniform(-9, 9),
}


def weighted(case, rng, draw):
    """The two options, and the exact weight of a mapping under them."""
    pattern, target = case.pattern, case.target

    def table(items):
        return {item: draw(rng) for item in items if rng.random() < 0.9}

    def tables(ours, theirs):
        """The option, and what it gives to each of the pattern's items."""
        if rng.random() < 0.75:
            shared = table(theirs) if rng.random() < 0.8 else {}
            return shared, [(item, shared) for item in ours]
        own = {item: table(theirs) for item in ours if rng.random() < 0.7}
        return own, list(own.items())

    node_weight, of_nodes = tables(list(pattern), list(target))
    edge_weight, of_edges = tables(list(pattern.edges()), list(dict.fromkeys(target.edges())))
    if target.is_directed() and not pattern.is_directed():
        of_edges += [((w, u), own) for (u, w), own in of_edges if u != w]

    def weight(m):
        factors = [own.get(m[u], 1) for u, own in of_nodes]
        for (u, w), own in of_edges:
            back = 1 if target.is_directed() else own.get((m[w], m[u]), 1)
            factors.append(own.get((m[u], m[w]), back))
        return math.prod(map(Fraction, factors))

    return {"node_weight": node_weight, "edge_weight": edge_weight}, weight


def weighted_answers(case, mappings, weight):
    """The total, the marginals, and the sums at the target's nodes and edges."""
    total, marginals = 0, {u: Counter() for u in case.pattern}
    nodes, edges = Counter(), Counter()
    for m in mappings:
        if own := weight(m):
            total += own
            for u, v in m.items():
                marginals[u][v] += own
                nodes[v] += own
            for edge, times in expected_answers(case, [m])[2].items():
                edges[edge] += times * own
    return total, marginals, nodes, edges


def agrees(found, exact):
    """Exactly; or for a float, to 1e-9 of the value."""
    if isinstance(exact, dict):
        return found.keys() == exact.keys() and all(agrees(found[k], exact[k]) for k in exact)
    if isinstance(found, float):
        return abs(Fraction(found) - exact) <= Fraction(exact) / 10**9
    return found == exact
