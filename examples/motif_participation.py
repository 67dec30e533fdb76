"""In how many induced copies of each motif does every member of a social network take part?

python examples/motif_participation.py [GRAPH_FILE]
"""

import sys

import networkx as nx

import relbdd

MOTIFS = {"triangle": "a-b-c-a", "square": "a-b-c-d-a", "claw": "hub-a,hub-b,hub-c"}
source = sys.argv[1] if len(sys.argv) > 1 else nx.karate_club_graph()
network = relbdd.to_graph(source, directed=False)

copies = {
    name: relbdd.solutions(motif, network, induced=True, distinct=True)
    for name, motif in MOTIFS.items()
}
participation = {name: each.node_counts() for name, each in copies.items()}

# Marginals tell the roles apart. Each claw is six mappings, one for each order of its leaves.
claws = relbdd.solutions(MOTIFS["claw"], network, induced=True)
participation["claw_hub"] = {v: count // 6 for v, count in claws.marginals()["hub"].items()}

print("member", *participation, sep="\t")
for member in network.nodes:
    print(member, *(counts.get(member, 0) for counts in participation.values()), sep="\t")

for name, each in copies.items():
    drawn = each.sample(3, seed=1) if each else []
    print(f"{name}: {each.count():,} copies; at random:", *drawn, file=sys.stderr)
