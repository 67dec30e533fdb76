"""Motifs of strong synapses, from a table of synapses and one of neurons. Both are made up."""

from pathlib import Path

import relbdd

HERE = Path(__file__).parent
brain = relbdd.read_graph(
    HERE / "synapses.csv", directed=True, ends=("pre", "post"), nodes=HERE / "neurons.csv"
)

loops = relbdd.solutions("a>b>c,a>c", brain, edge_condition="weight > 20")
print(loops.count(), "feed-forward loops have only strong synapses, such as", loops.find())

relays = relbdd.solutions(
    "a>b>c,a!>c",
    brain,
    node_condition={"a": "kind == 'PN'", "c": "kind in ['MBON', 'DAN']"},
    edge_condition={("a", "b"): "weight > 20 and tail.size > 10 * head.size"},
)
print(relays.count(), "paths lead from a large input through a small cell, with no shortcut")
