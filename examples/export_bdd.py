"""Export the BDD of a network's triangles, and read it as another program would: with dd alone.

python examples/export_bdd.py [GRAPH_FILE]

It writes triangles.json and triangles.json.encoding.json into the current folder.
"""

import json
import sys
from pathlib import Path

from dd.autoref import BDD

import relbdd

network = sys.argv[1] if len(sys.argv) > 1 else Path(__file__).with_name("friends.csv")
relbdd.compile("a-b-c-a", network).export("triangles.json")

# From here on, relbdd is not used.
key = json.loads(Path("triangles.json.encoding.json").read_text("utf-8"))
names = [variable["name"] for variable in key["variables"]]
node_of_code = dict(zip(key["codes"], key["target_nodes"], strict=True))
bdd = BDD()
bdd.declare(*names)
[root] = bdd.load("triangles.json")


def decode(values):
    """The mapping that an assignment to all the variables stands for."""
    codes = [0] * len(key["pattern_nodes"])
    for variable in key["variables"]:
        codes[variable["pattern_node"]] += values[variable["name"]] << variable["bit"]
    return {u: node_of_code[code] for u, code in zip(key["pattern_nodes"], codes, strict=True)}


# The BDD need not depend on every variable, so dd must be told of them all.
print(bdd.count(root, len(names)), "mappings")
mappings = [decode(values) for values in bdd.pick_iter(root, care_vars=set(names))]
print(*mappings[:3], sep="\n")
del root  # dd complains if a function outlives its manager.
