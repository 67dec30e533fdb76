"""The best layouts of a chain of qubits on a heavy-hex device, proven, without listing them."""

import math
import random

import networkx as nx

import relbdd


def heavy_hex_device(rows, columns, seed):
    """A honeycomb with one more qubit on every edge, and made-up error rates."""
    device = nx.Graph()
    for u, v in nx.hexagonal_lattice_graph(rows, columns).edges:
        nx.add_path(device, [u, (u, v), v])
    device = nx.convert_node_labels_to_integers(device)
    rng = random.Random(seed)
    # Fidelities multiply, so their negative logarithms add up as costs do.
    for _, qubit in device.nodes(data=True):
        qubit["loss"] = -math.log1p(-rng.uniform(0.005, 0.05))
    for _, _, coupler in device.edges(data=True):
        coupler["loss"] = -math.log1p(-rng.uniform(0.003, 0.02))
    return device


device = heavy_hex_device(4, 4, seed=1)
circuit = nx.path_graph(12)
nx.set_edge_attributes(circuit, {(5, 6): 4, (6, 7): 2}, "gates")  # The other pairs have one gate.
costs = {"node_cost": "loss", "edge_cost": "loss", "edge_factor": "gates"}

found = relbdd.cheapest(circuit, device, **costs, timeout=10)
proof = "the best" if found.optimal else f"none passes {math.exp(-found.lower_bound):.4f}"
print(f"fidelity {math.exp(-found.cost):.4f}, {proof}: {list(found.mapping.values())}")

# When a qubit fails, there are the next best.
broken = found.mapping[5]
spares = relbdd.solutions(circuit, device).avoiding(node=broken).best(3, **costs)
for loss, layout in spares:
    print(f"without qubit {broken}, fidelity {math.exp(-loss):.4f}: {list(layout.values())}")
