"""Time `find` on seeded cases of two kinds that defeat a plain search, with shuffled numbers.

`chains` are long paths and cycles that fill much of a sparse target. `edits` are connected parts
of a device with a few more edges, which `max_edits` must forgive.
"""

from __future__ import annotations

import random
import re
import sys
from collections.abc import Callable, Iterator
from functools import partial

import click
import networkx as nx

import relbdd
from experiments.measure import timed, warm_up

Case = tuple[str, nx.Graph, nx.Graph, int]  # Its name, pattern, target and `max_edits`.


def chimera(side: int) -> nx.Graph:
    """A grid of complete bipartite cells of 4 + 4 vertices, as in D-Wave's annealers."""
    graph = nx.Graph()
    for row, column in nx.grid_2d_graph(side, side):
        for k in range(4):
            graph.add_edges_from(((row, column, 0, k), (row, column, 1, j)) for j in range(4))
            if row:
                graph.add_edge((row, column, 0, k), (row - 1, column, 0, k))
            if column:
                graph.add_edge((row, column, 1, k), (row, column - 1, 1, k))
    return graph


def heavy_hexagons(rows: int, columns: int) -> nx.Graph:
    """A hexagonal lattice with one more vertex on each edge, as in IBM's processors."""
    edges = nx.hexagonal_lattice_graph(rows, columns).edges
    return nx.Graph((end, edge) for edge in edges for end in edge)


def damaged(graph: nx.Graph, share: float, rng: random.Random) -> nx.Graph:
    """Without that share of its vertices."""
    return graph.subgraph(rng.sample(list(graph), round(len(graph) * (1 - share))))


def shuffled(graph: nx.Graph, rng: random.Random) -> nx.Graph:
    numbers = dict(zip(graph, rng.sample(range(len(graph)), len(graph)), strict=True))
    other = nx.empty_graph(len(graph))
    other.add_edges_from((numbers[x], numbers[y]) for x, y in graph.edges)
    return other


def nearly_fitting(target: nx.Graph, size: int, extra: int, rng: random.Random) -> nx.Graph:
    """A connected part of the target, and `extra` more edges."""
    part = [rng.choice(list(target))]
    while len(part) < size:
        part.append(rng.choice([w for v in part for w in target[v] if w not in part]))
    pattern = nx.convert_node_labels_to_integers(nx.Graph(target.subgraph(part)))
    pattern.add_edges_from(rng.sample(sorted(nx.non_edges(pattern)), extra))
    return pattern


def chains(rng: random.Random) -> Iterator[Case]:
    targets = {
        "chimera 12": (damaged(chimera(12), 0.03, rng), 0.8),
        "chimera 16": (damaged(chimera(16), 0.05, rng), 0.95),
        "chimera 24": (damaged(chimera(24), 0.1, rng), 0.8),
        "grid 40": (damaged(nx.grid_2d_graph(40, 40), 0.05, rng), 0.85),
        "grid 70": (nx.grid_2d_graph(70, 70), 0.9),
        "grid 150": (nx.grid_2d_graph(150, 150), 0.1),
        "strip": (nx.grid_2d_graph(6, 300), 0.8),
        "hexagons": (nx.hexagonal_lattice_graph(25, 25), 0.85),
        "heavy hexagons": (heavy_hexagons(14, 14), 0.7),
        "cubic": (nx.random_regular_graph(3, 2000, rng), 0.9),
        "random": (nx.gnm_random_graph(2000, 4000, rng), 0.7),
        "geometric": (nx.random_geometric_graph(1500, 0.045, seed=rng), 0.8),
        "scale-free": (nx.barabasi_albert_graph(2000, 2, rng), 0.5),
    }
    for name, (target, share) in targets.items():
        length = int(share * len(target)) // 4 * 4  # Heavy hexagons have no other cycles.
        yield f"path:{length} in {name}", nx.path_graph(length), target, 0
        yield f"cycle:{length} in {name}", nx.cycle_graph(length), target, 0


def edits(rng: random.Random) -> Iterator[Case]:
    targets = {
        "heavy hexagons 4": heavy_hexagons(4, 5),
        "heavy hexagons 8": heavy_hexagons(8, 9),
        "grid 11": nx.grid_2d_graph(11, 11),
        "hexagons": nx.hexagonal_lattice_graph(7, 7),
    }
    for name, target in targets.items():
        for size, extra in (20, 5), (30, 4), (40, 5), (50, 5), (60, 4):
            pattern = nearly_fitting(target, size, extra, rng)
            yield f"{size} vertices and {extra} edges in {name}", pattern, target, extra


KINDS: dict[str, Callable[[random.Random], Iterator[Case]]] = {"chains": chains, "edits": edits}


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("kinds", metavar="[KIND]...", nargs=-1, type=click.Choice(list(KINDS)))
@click.option("--only", metavar="REGEX", default="", help="Run the cases whose names match.")
@click.option("--seed", default=1)
@click.option("--method", default="auto")
@click.option("--limit", default=3.0, help="Seconds for each case.")
def main(kinds: tuple[str, ...], only: str, seed: int, method: str, limit: float) -> None:
    warm_up()
    for kind in kinds or KINDS:
        for name, *graphs, most in KINDS[kind](rng := random.Random(seed)):
            pattern, target = (shuffled(graph, rng) for graph in graphs)
            if not re.search(only, name):
                continue
            options = {"max_edits": most, "method": method, "timeout": limit, "threads": 1}
            solutions = relbdd.solutions(pattern, target, **options)
            seconds, found = timed(partial(relbdd.Solutions.find, solutions))
            if not found:
                print(f"{name:50} {'timeout' if seconds > limit else 'none':>9}", flush=True)
                continue
            broken = sum(not target.has_edge(found[u], found[w]) for u, w in pattern.edges)
            winner = solutions.explain("find").split(",")[0]
            print(f"{name:50} {seconds:7.3f} s  {broken} edits  {winner}", flush=True)
            if broken > most or len(set(found.values())) < len(pattern):
                sys.exit(f"{name}: the mapping is wrong.")


if __name__ == "__main__":
    main()
