"""`cheapest` against the layout stage of Qiskit's level 3, given the time that takes."""

from __future__ import annotations

import math
import sys
import time
from pathlib import Path

import click
import networkx as nx
from qiskit import QuantumCircuit
from qiskit.circuit import Measure, Parameter, library
from qiskit.transpiler import InstructionProperties, Target, generate_preset_pass_manager

import relbdd
from experiments.cases import read_suite
from experiments.layouts import shuffled

LEAST_SECONDS = 0.1


def numbered(path: str) -> nx.Graph:
    return nx.convert_node_labels_to_integers(relbdd.read_graph(path).to_networkx())


def as_target(device: nx.Graph) -> Target:
    """A qubit's cost is that of measuring it."""

    def rate(cost: float) -> InstructionProperties:
        return InstructionProperties(error=-math.expm1(-cost))

    target = Target(num_qubits=len(device))
    arcs = device.to_directed().edges(data="cost")
    target.add_instruction(library.CZGate(), {(u, v): rate(cost) for u, v, cost in arcs})
    target.add_instruction(Measure(), {(v,): rate(cost) for v, cost in device.nodes(data="cost")})
    for gate in (library.SXGate(), library.RZGate(Parameter("angle"))):
        target.add_instruction(gate, {(v,): None for v in device})
    return target


def by_qiskit(pattern: nx.Graph, device: nx.Graph) -> tuple[float, float]:
    """The seconds, and the cost: infinite if the layout needs swaps."""
    circuit = QuantumCircuit(len(pattern))
    for u, w, gates in pattern.edges(data="gates", default=1):
        for _ in range(gates):
            circuit.cz(u, w)
    circuit.measure_all()
    stage = generate_preset_pass_manager(3, target=as_target(device), seed_transpiler=0).layout
    start = time.perf_counter()
    images = stage.run(circuit).layout.initial_index_layout()
    seconds, none = time.perf_counter() - start, {"cost": math.inf}
    return seconds, sum(device.nodes[images[u]]["cost"] for u in pattern) + sum(
        gates * device.get_edge_data(images[u], images[w], none)["cost"]
        for u, w, gates in pattern.edges(data="gates", default=1)
    )


@click.command()
@click.option("--only", metavar="REGEX", default="", help="Run the cases whose names match.")
@click.option("--shuffle", "seed", type=int, help="Shuffle the costs with this seed.")
def main(only: str, seed: int | None) -> None:
    """Run it with RAYON_NUM_THREADS=1. Exits with 1 if a layout is worse than Qiskit's."""
    relbdd.cheapest("path:9", "grid:4x4", {0: 1.0})
    verdicts = []
    for case in read_suite(Path("layouts.tsv"), only):
        pattern, device = map(numbered, case.graphs)
        device = device if seed is None else shuffled(device, seed)
        seconds, theirs = by_qiskit(pattern, device)
        given = {"edge_factor": nx.get_edge_attributes(pattern, "gates"), "threads": 1}
        try:
            limit = max(seconds, LEAST_SECONDS)
            ours = relbdd.cheapest(pattern, device, "cost", "cost", timeout=limit, **given).cost
        except relbdd.TimeLimitExceeded:
            ours = math.inf
        is_same = ours == theirs or math.isclose(ours, theirs)
        verdicts.append("equal" if is_same else "better" if ours < theirs else "worse")
        print(
            f"{case.name}: {verdicts[-1]}, {ours:.6f} against {theirs:.6f} in {seconds:.3f} s",
            flush=True,
        )
    print(*(f"{word} on {verdicts.count(word)}" for word in ("better", "equal", "worse")), sep=", ")
    sys.exit("worse" in verdicts)


if __name__ == "__main__":
    main()
