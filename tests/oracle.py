"""Seeded random problems, and their solutions by trying every mapping. No relbdd code is used."""

import itertools
import os
import random
from collections import Counter
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from types import SimpleNamespace

import networkx as nx

from tests import condition_oracle

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def seeds(count):
    """Fewer under the sanitizers, which make every problem several times slower."""
    return range(min(count, int(os.environ.get("RELBDD_TEST_SEEDS", count))))


@dataclass
class Case:
    pattern: nx.Graph
    target: nx.Graph
    options: dict

    def rows(self, mappings):
        """Mappings as a sorted list of tuples of target positions, so that repeats show."""
        position = {node: i for i, node in enumerate(self.target)}
        return sorted(tuple(position[m[u]] for u in self.pattern) for m in mappings)


def random_graph(rng, size, *, directed=False, density=0.5, loops=0.0, multi=False, names=None):
    kinds = (nx.MultiGraph, nx.MultiDiGraph) if multi else (nx.Graph, nx.DiGraph)
    graph = kinds[directed]()
    nodes = [names(i) if names else i for i in range(size)]
    rng.shuffle(nodes)
    for node in nodes:
        graph.add_node(node, colour=rng.choice("rrb"), mass=rng.randrange(3))
    for (i, u), (j, v) in itertools.product(enumerate(nodes), repeat=2):
        if (directed or i <= j) and rng.random() < (loops if i == j else density):
            for _ in range(rng.choice([1, 1, 2]) if multi else 1):
                graph.add_edge(u, v, colour=rng.choice("rrrb"), mass=rng.randrange(3))
    return graph


def lighter(ours, theirs):
    return ours["mass"] <= theirs["mass"]


def lighter_bundle(ours, theirs):
    return min(e["mass"] for e in ours.values()) <= max(e["mass"] for e in theirs.values())


NODE_CONDITIONS = ["mass > 0", "mass >= pattern.mass", "colour in ['r'] or not mass % 2"]
EDGE_CONDITIONS = [*NODE_CONDITIONS, "abs(tail.mass - head.mass) < 2", "tail.mass <= head.mass"]


def random_case(seed, most_pattern=4, most_target=7, **fixed):
    """Directed or not, loops, labels, callbacks, multigraphs, and every option."""
    rng = random.Random(seed)
    directed, multi = rng.random() < 0.35, rng.random() < 0.12
    loops = rng.choice([0, 0, 0.3])

    def graph(size, density, loops, names):
        return random_graph(
            rng, size, directed=directed, density=density, loops=loops, multi=multi, names=names
        )

    sizes = [
        rng.choice([rng.randint(0, most), most, most - 1]) for most in (most_pattern, most_target)
    ]
    pattern = graph(sizes[0], rng.choice([0.2, 0.4, 0.7]), loops / 2, lambda i: f"p{i}")
    target = graph(
        sizes[1], rng.choice([0.4, 0.6, 0.9]), loops * 2, rng.choice([None, lambda i: (i, "t")])
    )
    chances = {
        "induced": (0.3, True),
        "injective": (0.2, False),
        "node_label": (0.15, "colour"),
        "edge_label": (0.15, "colour"),
        "node_match": (0.1, lighter),
        "edge_match": (0.1, lighter_bundle if multi else lighter),
    }
    options = {name: value for name, (chance, value) in chances.items() if rng.random() < chance}
    if rng.random() < 0.2:
        options["domains"] = {
            u: [v for v in target if rng.random() < 0.6] for u in pattern if rng.random() < 0.5
        }
    if rng.random() < 0.15:
        options["node_condition"] = some_of(rng, NODE_CONDITIONS, list(pattern))
    if rng.random() < 0.2:
        given = some_of(
            rng,
            EDGE_CONDITIONS,
            [edge[:: rng.choice([1, 1 if directed else -1])] for edge in pattern.edges()],
        )
        options["edge_condition"] = given if directed or given != EDGE_CONDITIONS[-1] else "mass"
    if rng.random() < 0.2:
        pairs = itertools.product(pattern, repeat=2)
        options["absent"] = [p for p in pairs if not pattern.has_edge(*p) and rng.random() < 0.25]
    return Case(pattern, target, options | fixed)


def some_of(rng, conditions, items):
    if rng.random() < 0.4:
        return rng.choice(conditions)
    return {item: rng.choice(conditions) for item in items if rng.random() < 0.6}


def satisfies(condition, image, **others):
    """By Python's own `eval`."""
    owners = {name: SimpleNamespace(**attributes) for name, attributes in others.items()}
    return condition is None or bool(eval(condition, dict(image) | owners))


def edge_satisfies(case, ends, images, ours, theirs):
    given = case.options.get("edge_condition")
    ways = [(ends, images)] + [(ends[::-1], images[::-1])] * (not case.pattern.is_directed())
    nodes = case.target.nodes
    return all(
        satisfies(condition, theirs, pattern=ours, tail=nodes[x], head=nodes[y])
        for edge, (x, y) in ways
        for condition in [given.get(edge) if isinstance(given, dict) else given]
    )


def is_absent(case, u, w):
    absent = case.options.get("absent", ())
    return (u, w) in absent or (not case.pattern.is_directed() and (w, u) in absent)


def node_fits(case, u, v):
    ours, theirs, options = case.pattern.nodes[u], case.target.nodes[v], case.options
    label, match = options.get("node_label"), options.get("node_match")
    given = options.get("node_condition")
    return (
        satisfies(given.get(u) if isinstance(given, dict) else given, theirs, pattern=ours)
        and (not label or ours[label] == theirs[label])
        and (not match or match(ours, theirs))
        and v in options.get("domains", {}).get(u, [v])
    )


def arc_fits(case, u, w, x, y):
    """Whether what the pattern has from u to w may land on what the target has from x to y."""
    pattern, target, options = case.pattern, case.target, case.options
    if not pattern.has_edge(u, w):
        return not ((options.get("induced") or is_absent(case, u, w)) and target.has_edge(x, y))
    if not target.has_edge(x, y):
        return False
    label, match = options.get("edge_label"), options.get("edge_match")
    needed, offered = (
        list(g[a][b].values()) if g.is_multigraph() else [g[a][b]]
        for g, a, b in ((pattern, u, w), (target, x, y))
    )
    enough = (len(needed) == len(offered) or not options.get("induced")) and any(
        all(
            (not label or ours[label] == theirs[label])
            and edge_satisfies(case, (u, w), (x, y), ours, theirs)
            for ours, theirs in zip(needed, chosen, strict=True)
        )
        for chosen in itertools.permutations(offered, len(needed))
    )
    return enough and (not match or match(pattern[u][w], target[x][y]))


def brute_force(case):
    """Every mapping. A partial one is dropped as soon as it breaks the definition."""
    found = [{}]
    node_may, arc_may = (cache(partial(fits, case)) for fits in (node_fits, arc_fits))
    for u in case.pattern:
        found = [
            m
            for begun in found
            for v in case.target
            if node_may(u, v) and not (case.options.get("injective", True) and v in begun.values())
            for m in [begun | {u: v}]
            if all(arc_may(u, w, v, y) and arc_may(w, u, y, v) for w, y in m.items())
        ]
    return [m for m in found if meets_condition(case, m)]


def meets_condition(case, mapping):
    text = case.options.get("condition")
    return text is None or condition_oracle.holds(text, case.pattern, case.target, mapping)


def symmetries(case):
    """The permutations of the pattern that keep all that decides what a solution is."""
    labels = {k: case.options.get(k) for k in ("node_label", "edge_label")}
    given = case.options.get("domains", {})
    domain = {u: set(given.get(u, case.target)) for u in case.pattern}
    found = brute_force(Case(case.pattern, case.pattern, {"induced": True, **labels}))
    found = [m for m in found if all(domain[u] == domain[m[u]] for u in m)]
    # Callbacks, conditions and absent edges count by their effect.
    arcs = list(case.target.to_directed().edges())
    of_node = cache(lambda u: [node_fits(case, u, v) for v in case.target])
    of_arc = cache(lambda u, w: [arc_fits(case, u, w, x, y) for x, y in arcs])
    if text := case.options.get("condition"):
        found = [m for m in found if condition_oracle.is_kept(text, case.pattern, case.target, m)]
    return [
        m
        for m in found
        if all(of_node(u) == of_node(m[u]) for u in m)
        and all(of_arc(u, w) == of_arc(m[u], m[w]) for u in m for w in m)
    ]


def least_per_copy(case, mappings=None):
    group = symmetries(case)
    left, least = set(case.rows(brute_force(case) if mappings is None else mappings)), []
    position = {u: i for i, u in enumerate(case.pattern)}
    for row in sorted(left):
        if row in left:
            least.append(row)
            left -= {tuple(row[position[s[u]]] for u in case.pattern) for s in group}
    return least


def by_distance(case, most):
    """Tries every mapping, and counts the arcs, or edges, that it gets wrong."""
    nodes, found = list(case.pattern), [[] for _ in range(most + 1)]
    directed = case.pattern.is_directed()
    pairs = list(
        itertools.product(nodes, repeat=2)
        if directed
        else itertools.combinations_with_replacement(nodes, 2)
    )
    for images in itertools.product(case.target, repeat=len(nodes)):
        m = dict(zip(nodes, images, strict=True))
        if case.options.get("injective", True) and len(set(images)) < len(images):
            continue
        if all(node_fits(case, u, m[u]) for u in nodes) and meets_condition(case, m):
            edits = sum(not arc_fits(case, u, w, m[u], m[w]) for u, w in pairs)
            if edits <= most:
                found[edits].append(m)
    return found


def uses(case, mapping, node=None, edge=None):
    if edge is None:
        return node in mapping.values()
    ways = (
        [edge] if case.pattern.is_directed() and case.target.is_directed() else [edge, edge[::-1]]
    )
    return any((mapping[u], mapping[w]) in ways for u, w in case.pattern.edges())


def narrowings(case, rng):
    """Random steps: a method's name, its arguments, and whether a mapping passes."""
    nodes, edges = list(case.target), list(case.target.edges())
    for _ in range(rng.randint(1, 3) if nodes else 0):
        item = {"edge": rng.choice(edges)} if edges and rng.random() < 0.6 else {}
        item = item or {"node": rng.choice(nodes)}
        if (kind := rng.randrange(3)) == 0 and len(case.pattern):
            u, kept = rng.choice(list(case.pattern)), {v for v in nodes if rng.random() < 0.6}
            yield "where", {"images": {u: kept}}, lambda m, u=u, kept=kept: m[u] in kept
        elif kind == 1:
            yield "using", item, lambda m, item=item: uses(case, m, **item)
        else:
            yield "avoiding", item, lambda m, item=item: not uses(case, m, **item)


def expected_answers(case, mappings):
    pattern, target = case.pattern, case.target
    marginals = {u: dict(Counter(m[u] for m in mappings)) for u in pattern}
    ours = (nx.DiGraph if pattern.is_directed() else nx.Graph)(pattern).edges
    names = {
        edge: edge for edge in (nx.DiGraph if target.is_directed() else nx.Graph)(target).edges
    }
    if not target.is_directed():
        names |= {edge[::-1]: edge for edge in names}
    both_ways = target.is_directed() and not pattern.is_directed()
    edges = Counter(
        names[arc]
        for m in mappings
        for u, w in ours
        for arc in {(m[u], m[w]), (m[w], m[u]) if both_ways else (m[u], m[w])}
        if arc in names
    )
    return marginals, dict(Counter(v for m in mappings for v in m.values())), dict(edges)
