"""Draws the README's picture: where one node of a pattern lands, over all of its mappings.

python examples/heat_map.py [PICTURE_FILE]
"""

import sys

import networkx as nx
from matplotlib.figure import Figure

import relbdd

# Three friends, a, b and c, who each bring four more friends of their own.
party = nx.cycle_graph("abc")
party.add_edges_from((host, f"{host}{guest}") for host in "abc" for guest in range(4))
club = nx.karate_club_graph()
ways = relbdd.solutions(party, club)
print(f"{ways.count():,} mappings, with these images of the guest a0:", ways.marginals()["a0"])

figure = Figure(figsize=(6.4, 4), layout="constrained")
relbdd.draw.marginals(ways, node="a0", ax=figure.subplots())
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "heat-map.png", dpi=90)
