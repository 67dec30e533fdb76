"""Check a solver of your own against relbdd on random instances. Put yours in `my_solver`."""

from itertools import permutations

import networkx as nx

import relbdd


def my_solver(pattern, target):
    """Every mapping, as a dict from pattern nodes to target nodes."""
    for images in permutations(target, len(pattern)):
        mapping = dict(zip(pattern, images, strict=True))
        if all(target.has_edge(mapping[u], mapping[w]) for u, w in pattern.edges):
            yield mapping


def faults(solver, pattern, target):
    """What the solver gets wrong on one instance, in words."""
    truth = relbdd.compile(pattern, target)
    seen = set()
    for mapping in solver(pattern, target):
        if mapping not in truth:
            yield f"{mapping} is no solution"
        elif frozenset(mapping.items()) in seen:
            yield f"{mapping} is repeated"
        seen.add(frozenset(mapping.items()))
    yield from (f"{each} is missing" for each in truth if frozenset(each.items()) not in seen)


for seed in range(10):
    pattern, target = nx.gnp_random_graph(4, 0.6, seed), nx.gnp_random_graph(7, 0.5, seed)
    if fault := next(faults(my_solver, pattern, target), None):
        raise SystemExit(f"With seed {seed}, {fault}.")
print("The solver agrees with relbdd on every instance.")
