"""Export the paths of four members as a signed sum of BDDs, and count some of them with dd alone.

python examples/signed_sum.py

It writes the folder `paths` into the current one. Its own constraint is that a path must start and
end in different factions of the club. DDDMP files need dd's CUDD back end.
"""

import json
from pathlib import Path

import networkx as nx
from dd.cudd import BDD

import relbdd

club = nx.karate_club_graph()
relbdd.solutions("a-b-c-d", club).export_terms("paths")

# From here on, relbdd is not used.
key = json.loads(Path("paths/terms.json").read_text("utf-8"))
officers = [
    code
    for node, code in zip(key["target_nodes"], key["codes"], strict=True)
    if club.nodes[node]["club"] == "Officer"
]


def crossing_paths(term):
    """How many of the mappings that this term holds meet the constraint."""
    part = key["bdds"][term["bdd"]]
    bdd = BDD()
    bdd.configure(reordering=False)
    bdd.declare(*(variable["name"] for variable in part["variables"]))
    [root] = bdd.load(f"paths/{part['file']}")

    def is_officer(node):
        # The constraint speaks of pattern nodes. `merged` says what each has become in this BDD.
        own = term["merged"][key["pattern_nodes"].index(node)]
        bits = {v["name"]: v["bit"] for v in part["variables"] if v["pattern_node"] == own}
        found = bdd.false
        for code in officers:
            found |= bdd.cube({name: bool(code >> bit & 1) for name, bit in bits.items()})
        return found

    crossing = root & ~is_officer("a").equiv(is_officer("d"))
    return round(bdd.count(crossing, len(part["variables"])))


total = sum(term["coefficient"] * crossing_paths(term) for term in key["terms"])
print(f"{total} paths end in different factions, by {len(key['terms'])} terms")
