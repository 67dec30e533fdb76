"""Loading a large edge list, against igraph's reader."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import click
import igraph
import numpy as np

import relbdd


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


@click.command()
@click.option("--edges", default=10_000_000, show_default=True)
def main(edges: int) -> None:
    """Print the CPU time to load random edges on a tenth as many vertices."""
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.txt")
        with path.open("w") as file:
            for done in range(0, edges, 100_000):
                ends = rng.integers(edges // 10 + 1, size=2 * min(100_000, edges - done))
                file.write("%d %d\n" * (len(ends) // 2) % tuple(ends.tolist()))
        readers: dict[str, Callable[[], object]] = {
            "relbdd": lambda: relbdd.read_graph(path),
            "relbdd, with neighbour lists": lambda: relbdd.read_graph(path)._inside.neighbours,
            "igraph": lambda: igraph.Graph.Read_Edgelist(str(path), directed=False),
        }
        for name, work in readers.items():
            print(f"{name:30}{cpu_seconds(work):6.2f} s")


if __name__ == "__main__":
    main()
