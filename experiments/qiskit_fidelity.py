"""The expected fidelity with `layout_method="relbdd"` over that with Qiskit's default layout.

Every circuit needs swaps. The devices are the offline snapshots in qiskit-ibm-runtime, and relbdd
must be installed, so that Qiskit finds the plugin. Exits with 1 if a ratio is below 0.98.
"""

from __future__ import annotations

import math
import os
import random
import re
import sys
import time
from collections.abc import Iterator
from itertools import combinations, product
from statistics import geometric_mean, median
from typing import NamedTuple

import click
import networkx as nx
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import library
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import Target

DEVICES = ("Sherbrooke", "Fez", "Torino")
LEAST_RATIO = 0.98


class Result(NamedTuple):
    fidelity: float
    seconds: float


def on_pairs(pairs: list[tuple[int, int]], rng: random.Random, gate: str) -> QuantumCircuit:
    """A rotation of each qubit, then a CX or a ZZ rotation on each pair, then rotations again."""
    circuit = QuantumCircuit(1 + max(map(max, pairs)))
    for qubit in circuit.qubits:
        circuit.ry(rng.uniform(0.1, 3), qubit)
    for pair in pairs:
        if gate == "cx":
            circuit.cx(*pair)
        else:
            circuit.rzz(rng.uniform(0.1, 1.4), *pair)
    for qubit in circuit.qubits:
        circuit.rx(rng.uniform(0.1, 3), qubit)
    return circuit


def circuits(seed: int) -> Iterator[tuple[str, QuantumCircuit]]:
    """Three sizes of ten families. Each has a short cycle or a degree that heavy hexagons lack."""
    rng = random.Random(seed)

    def sizes(least: int, most: int) -> list[int]:
        return sorted(rng.sample(range(least, most + 1), 3))

    for size in sizes(5, 10):
        yield f"star-{size}", on_pairs(list(nx.star_graph(size - 1).edges), rng, "cx")
    for size in sizes(4, 11):
        yield f"ring-{size}", on_pairs(2 * list(nx.cycle_graph(size).edges), rng, "cx")
    for size in sizes(3, 7):
        yield f"complete-{size}", on_pairs(list(combinations(range(size), 2)), rng, "rzz")
    for half in sizes(2, 7):
        graph = nx.random_regular_graph(3, 2 * half, seed=rng)
        yield f"qaoa-{2 * half}", on_pairs(list(graph.edges), rng, "rzz")
    for length in sizes(2, 8):
        yield f"ladder-{2 * length}", on_pairs(list(nx.ladder_graph(length).edges), rng, "rzz")
    for size in sizes(5, 12):
        pairs = list(nx.gnm_random_graph(size, 3 * size // 2, seed=rng).edges)
        yield f"random-{size}", on_pairs([(0, 1), (1, 2), (2, 0), *pairs], rng, "cx")
    for size in sizes(3, 8):
        yield f"qft-{size}", synth_qft_full(size)
    for size in sizes(3, 8):
        circuit = QuantumCircuit(size)
        circuit.h(range(size))
        for first in range(size - 2):
            circuit.ccx(first, first + 1, first + 2)
        yield f"toffoli-{size}", circuit
    for size in sizes(4, 8):
        circuit = on_pairs([(0, 1), (1, size - 1), (size - 1, 0)], rng, "rzz")
        circuit.compose(library.quantum_volume(size, 3, seed=rng.randrange(2**32)), inplace=True)
        yield f"volume-{size}", circuit
    for size in sizes(5, 9):
        yield f"wheel-{size}", on_pairs(list(nx.wheel_graph(size).edges), rng, "cx")


def transpiled(circuit: QuantumCircuit, target: Target, **options: object) -> Result:
    """The fidelity is the product of 1 - error, worked out here without relbdd's own pricing."""
    start = time.process_time()
    done = transpile(circuit, target=target, **options)
    seconds, fidelity = time.process_time() - start, 1.0
    for step in done.data:
        if step.name != "barrier":
            qubits = tuple(done.find_bit(qubit).index for qubit in step.qubits)
            fidelity *= 1 - (getattr(target[step.name][qubits], "error", None) or 0)
    return Result(fidelity, seconds)


def ratio(ours: Result, theirs: Result) -> float:
    if theirs.fidelity:
        return ours.fidelity / theirs.fidelity
    return math.inf if ours.fidelity else 1.0


def summary(results: list[tuple[Result, Result]]) -> str:
    """A case where the default has a fidelity of 0 has no ratio, so it is counted apart."""
    ratios = [ratio(ours, theirs) for ours, theirs in results if theirs.fidelity] or [math.nan]
    dead = [ours.fidelity for ours, theirs in results if not theirs.fidelity]
    mean = geometric_mean(ratios) if min(ratios) > 0 else min(ratios)
    ours, theirs = (median(each.seconds for each in side) for side in zip(*results, strict=True))
    return (
        f"{len(results)} cases, geometric mean {mean:.3f}, median {median(ratios):.3f},"
        f" least {min(ratios):.3f}; the default has fidelity 0 on {len(dead)}, and relbdd on"
        f" {dead.count(0)} of those; median CPU time {ours:.3f} s against {theirs:.3f} s"
    )


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--only", metavar="REGEX", default="", help="Run the circuits whose names match.")
@click.option("--seed", default=1, help="The seed of the circuits and of the transpiler.")
@click.option("--device", "devices", multiple=True, default=DEVICES, help="A fake backend.")
@click.option("--level", "levels", multiple=True, type=click.IntRange(0, 3), default=(1, 2, 3))
def main(only: str, seed: int, devices: tuple[str, ...], levels: tuple[int, ...]) -> None:
    os.environ["RAYON_NUM_THREADS"] = "1"  # Qiskit reads this when it first needs a thread.
    try:
        from qiskit_ibm_runtime import fake_provider
    except ImportError:
        sys.exit("The devices come from a package that is missing: pip install qiskit-ibm-runtime")
    if unknown := [name for name in devices if not hasattr(fake_provider, f"Fake{name}")]:
        raise click.UsageError(f"There is no fake backend {unknown[0]}. Try {DEVICES[0]}.")
    targets = {name: getattr(fake_provider, f"Fake{name}")().target for name in devices}
    chosen = [
        (name, circuit.measure_all(inplace=False))
        for name, circuit in circuits(seed)
        if re.search(only, name)
    ]
    if not chosen:
        raise click.UsageError(f"No circuit's name matches {only!r}. One is called star-N.")
    results = {}
    for device, level, (name, circuit) in product(devices, levels, chosen):
        options = {"optimization_level": level, "seed_transpiler": seed}
        theirs = transpiled(circuit, targets[device], **options)
        ours = transpiled(circuit, targets[device], layout_method="relbdd", **options)
        results[device, level, name] = ours, theirs
        print(
            f"{name} on {device} at level {level}: {ratio(ours, theirs):.3f},"
            f" {ours.fidelity:.4f} against {theirs.fidelity:.4f} in {ours.seconds:.2f} s",
            flush=True,
        )
    for part in (*devices, *levels):
        own = [both for case, both in results.items() if part in case]
        print(f"{part if part in devices else f'Level {part}'}: {summary(own)}")
    print(f"All: {summary(list(results.values()))}")
    sys.exit(any(ratio(*both) < LEAST_RATIO for both in results.values()))


if __name__ == "__main__":
    main()
