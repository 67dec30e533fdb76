"""The counts whose unfinished checkpoints, as a release wrote them, are in version1/."""

import networkx as nx


def network(kind):
    graph = kind()
    for v in range(70):
        graph.add_node(v, colour="rgb"[v * v % 3], mass=v % 4)
    for v in range(70):
        for w in (v + 1, 3 * v, v * v + 2, 11 * v + 5):
            graph.add_edge(v, w % 70, colour="ba"[(v + w) % 5 > 0], mass=v % 3)
    return graph


def path(kind):
    graph = nx.path_graph(4, kind)
    nx.set_node_attributes(graph, dict(enumerate("grgg")), "colour")
    nx.set_node_attributes(graph, 1, "mass")
    nx.set_edge_attributes(graph, "a", "colour")
    nx.set_edge_attributes(graph, 1, "mass")
    return graph


def lighter(ours, theirs):
    return ours["mass"] <= theirs["mass"]


PLAIN, DIRECTED = network(nx.Graph), network(nx.DiGraph)
LABELS = {"node_label": "colour", "edge_label": "colour"}
COUNTS = {
    "motif": ("cycle:5", PLAIN, {"distinct": True}),
    "induced": ("path:4", PLAIN, {"induced": True, "filter": "lad"}),
    "clique": ("clique:3", PLAIN, {}),
    "branching": ("path:11", "grid:5x6", {}),
    "search": ("cycle:4", PLAIN, {"method": "search", "distinct": True}),
    "edits": ("cycle:4", "grid:6x6", {"max_edits": 1}),
    "labels": (path(nx.DiGraph), DIRECTED, LABELS),
    "homomorphisms": (path(nx.Graph), PLAIN, LABELS | {"injective": False}),
    "callbacks": (path(nx.DiGraph), DIRECTED, {"edge_match": lighter, "node_match": lighter}),
    "isomorphisms": ("torus:6x6", "torus:6x6", {"domains": {0: range(20)}}),
    # The second release wrote these three.
    "edits-condition": ("cycle:4", PLAIN, {"max_edits": 1, "edge_condition": "mass > 0"}),
    "absent": ("path:5", PLAIN, {"absent": [(0, 4)], "node_condition": {1: "mass > 0"}}),
    "packing": ("a-b,c-d,e-f", "grid:6x6", {"method": "packing", "distinct": True}),
}
