"""`cheapest` for patterns that consist mostly of twins, in real networks with random node costs."""

from __future__ import annotations

import random
import re
from collections.abc import Callable
from functools import partial
from itertools import product

import click
import networkx as nx

import relbdd
from experiments.cases import DATA
from experiments.measure import timed

NETWORKS = ("ca-grqc", "wiki-vote", "email-eu", "facebook")
PATTERNS = {
    "clique12": nx.complete_graph(12),
    "star8": nx.star_graph(8),
    "clique6": nx.complete_graph(6),
    "star30": nx.star_graph(30),
    "k2_6": nx.complete_bipartite_graph(2, 6),
    "k4_4": nx.complete_bipartite_graph(4, 4),
    "double-star5": nx.Graph([(0, 1), *((leaf % 2, leaf) for leaf in range(2, 12))]),
    "book6": nx.complete_multipartite_graph(1, 1, 6),
}
COSTS: dict[str, Callable[[random.Random], float]] = {
    "integers": lambda rng: rng.randint(1, 1000),
    "floats": random.Random.random,
}


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--only", metavar="REGEX", default="", help="Run the cases whose names match.")
@click.option("--limit", default=3.0, help="Seconds for each run.")
@click.option("--seeds", default=3, help="Draws of each kind of cost.")
@click.option("--best", "wanted", default=1, help="How many of the cheapest mappings to find.")
@click.option("--distinct", is_flag=True)
def main(only: str, limit: float, seeds: int, wanted: int, distinct: bool) -> None:
    relbdd.cheapest("path:3", "cycle:4", {0: 1})  # Pays for the imports.
    for network in NETWORKS:
        target = relbdd.read_graph(DATA / "networks" / f"{network}.lad")
        nodes = list(target.to_networkx())
        for name, pattern in PATTERNS.items():
            if not re.search(only, case := f"{name} in {network}"):
                continue
            times = []
            for draw, seed in product(COSTS.values(), range(seeds)):
                rng = random.Random(seed)
                costs = {v: draw(rng) for v in nodes}
                with relbdd.limits(timeout=limit, threads=1):
                    ways = relbdd.solutions(pattern, target, distinct=distinct)
                    times.append(timed(partial(ways.best, wanted, costs))[0])
            print(f"{case}: proved in {min(times):.3f} to {max(times):.3f} s", flush=True)


if __name__ == "__main__":
    main()
