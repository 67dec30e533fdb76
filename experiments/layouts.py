"""`cheapest` on layouts.tsv, as it is and with the devices' costs shuffled."""

from __future__ import annotations

import random
import sys
import time
from pathlib import Path

import click
import networkx as nx

import relbdd
from experiments.cases import read_suite


def shuffled(device: nx.Graph, seed: int) -> nx.Graph:
    """The same costs, on other qubits and couplers."""
    device, rng = device.copy(), random.Random(seed)
    for items in (list(device.nodes.values()), list(device.edges.values())):
        costs = rng.sample([item["cost"] for item in items], len(items))
        for item, cost in zip(items, costs, strict=True):
            item["cost"] = cost
    return device


@click.command(context_settings={"show_default": True})
@click.option("--only", metavar="REGEX", default="", help="Run the cases whose names match.")
@click.option("--limit", type=float, default=10.0, help="Seconds for each case.")
@click.option("--shuffle", "seed", type=int, help="Shuffle the costs with this seed.")
@click.option("--method", default="auto")
def main(only: str, limit: float, seed: int | None, method: str) -> None:
    times = []
    for case in read_suite(Path("layouts.tsv"), only):
        circuit, device = (relbdd.read_graph(path).to_networkx() for path in case.graphs)
        device = device if seed is None else shuffled(device, seed)
        gates = nx.get_edge_attributes(circuit, "gates")
        start = time.process_time()
        try:
            found = relbdd.cheapest(
                circuit,
                device,
                "cost",
                "cost",
                None,
                gates,
                method=method,
                timeout=limit,
                threads=1,
            )
        except relbdd.TimeLimitExceeded:
            found = None
        seconds = time.process_time() - start
        state = f"{found.cost:.6f}, at least {found.lower_bound:.6f}" if found else "no mapping"
        print(f"{case.name}: {seconds:.3f} s, {state}", flush=True)
        if found and seed is None and case.answer:
            least = float(case.row["least_cost"])
            if not found.lower_bound - 1e-6 <= least <= found.cost + 1e-6:
                sys.exit(f"{case.name}: the least cost is {least}.")
        times += [seconds] if found and found.optimal else []
    print(f"{len(times)} proven, {sum(seconds <= 1 for seconds in times)} within 1 s")


if __name__ == "__main__":
    main()
