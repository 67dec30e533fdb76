"""`isomorphism_classes` against `pynauty.certificate` in a dict, on one thread and in CPU time."""

from __future__ import annotations

import random
import re
import shutil
import subprocess
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import click
import networkx as nx
import pynauty

import relbdd
from experiments.cases import DATA
from experiments.measure import REPEATS, Outcome, in_turns, timed

GENG_NAMES = ("geng", "nauty-geng")
MOST_NAUTY_VERTICES = 2000
"""pynauty has only nauty's dense form, which takes minutes beyond this and cannot be stopped."""
QUICK_SECONDS = 2.0
Family = Callable[[], list[nx.Graph]]


def shuffled(graphs: Iterable[nx.Graph], copies: int) -> list[nx.Graph]:
    """So many renumbered copies of each, in a random order."""
    rng, result = random.Random(0), []
    for graph in graphs:
        for _ in range(copies):
            image = dict(zip(graph, rng.sample(range(len(graph)), len(graph)), strict=True))
            result.append(copy := nx.empty_graph(len(graph)))
            copy.add_edges_from((image[u], image[v]) for u, v in graph.edges)
    rng.shuffle(result)
    return result


def _graph6(lines: bytes, copies: int) -> list[nx.Graph]:
    graphs = list(map(nx.from_graph6_bytes, lines.split()))
    return graphs if copies == 1 else shuffled(graphs, copies)


def _generated(geng: str, arguments: str, copies: int) -> list[nx.Graph]:
    run = subprocess.run([geng, "-q", *arguments.split()], capture_output=True, check=True)
    return _graph6(run.stdout, copies)


def _seeded(make: Callable[..., nx.Graph], count: int, copies: int) -> list[nx.Graph]:
    return shuffled((make(seed=seed) for seed in range(count)), copies)


def _molecule_like(seed: int) -> nx.Graph:
    """A tree of 10 to 39 vertices, and up to three more edges."""
    rng = random.Random(seed)
    graph = nx.Graph((v, rng.randrange(max(0, v - 4), v)) for v in range(1, rng.randrange(10, 40)))
    graph.add_edges_from(rng.sample(range(len(graph)), 2) for _ in range(rng.randrange(4)))
    return graph


def _cycles(size: int, seed: int) -> nx.Graph:
    rng, graph = random.Random(seed), nx.Graph()
    while (left := size - len(graph)) > 0:
        length = left if left < 24 else rng.randrange(3, 21)
        nx.add_cycle(graph, range(len(graph), len(graph) + length))
    return graph


def _latin_square_graph(order: int, seed: int) -> nx.Graph:
    """Strongly regular. Each row of the square is a random matching of columns and symbols."""
    rng, cells = random.Random(seed), []
    free = nx.complete_bipartite_graph(order, order)
    for row in range(order):
        nx.set_edge_attributes(free, {edge: rng.random() for edge in free.edges}, "weight")
        matching = sorted(map(sorted, nx.max_weight_matching(free, maxcardinality=True)))
        free.remove_edges_from(matching)
        cells += [(row, *edge) for edge in matching]
    return nx.Graph((a, b) for a in cells for b in cells if a < b and any(map(int.__eq__, a, b)))


def _symmetric() -> list[nx.Graph]:
    unions = [
        nx.disjoint_union_all([part] * 12) for part in (nx.petersen_graph(), nx.path_graph(4))
    ]
    graphs = [nx.complete_graph(100), nx.empty_graph(100), nx.hypercube_graph(7), *unions]
    return shuffled(graphs, 20)


def families() -> Iterator[tuple[str, Family]]:
    if geng := next(filter(None, map(shutil.which, GENG_NAMES)), None):
        yield "all on 8 vertices, 3 copies", partial(_generated, geng, "8", 3)
        yield "all cubic on 14 vertices, 3 copies", partial(_generated, geng, "-d3 -D3 14", 3)
    else:
        click.echo("geng is not on PATH, so the graphs on 8 vertices are left out.", err=True)
    for path in sorted((DATA / "strongly-regular").glob("*.g6")):
        yield path.stem, partial(_graph6, path.read_bytes(), 1)
        yield f"{path.stem}, 10 copies", partial(_graph6, path.read_bytes(), 10)
    for name, make, count, copies in (
        ("molecule-like", _molecule_like, 50_000, 2),
        ("trees of 50", partial(nx.random_labeled_tree, 50), 2000, 2),
        ("cubic of 100", partial(nx.random_regular_graph, 3, 100), 300, 2),
        ("10-regular of 50", partial(nx.random_regular_graph, 10, 50), 300, 2),
        ("unions of cycles of 50", partial(_cycles, 50), 300, 2),
        ("Latin squares of order 7", partial(_latin_square_graph, 7), 200, 2),
        ("one cubic of 30", partial(nx.random_regular_graph, 3, 30), 1, 5000),
        ("large cubic of 10,000", partial(nx.random_regular_graph, 3, 10_000), 8, 2),
        ("large trees of 10,000", partial(nx.random_labeled_tree, 10_000), 8, 2),
        ("large unions of cycles of 10,000", partial(_cycles, 10_000), 8, 2),
    ):
        yield f"{name}, {copies} copies", partial(_seeded, make, count, copies)
    yield "highly symmetric, 20 copies", _symmetric


def to_nauty(graph: nx.Graph) -> pynauty.Graph:
    """The nodes are numbers from 0 already, so pynauty is spared numbering them."""
    return pynauty.Graph(len(graph), adjacency_dict={v: list(row) for v, row in graph.adjacency()})


def by_certificate(graphs: Iterable[pynauty.Graph]) -> list[list[int]]:
    classes: dict[bytes, list[int]] = {}
    for position, graph in enumerate(graphs):
        classes.setdefault(pynauty.certificate(graph), []).append(position)
    return list(classes.values())


def _run(sort: Callable[[], list[list[int]]]) -> Outcome:
    seconds, classes = timed(sort)
    return Outcome(str(classes), seconds, nodes=len(classes))


def race(graphs: list[nx.Graph], runs: int) -> Iterator[tuple[str, dict[str, Outcome]]]:
    ours = partial(relbdd.isomorphism_classes, threads=1)
    with_nauty = max(map(len, graphs)) <= MOST_NAUTY_VERTICES
    own, theirs = list(map(relbdd.to_graph, graphs)), list(map(to_nauty, graphs * with_nauty))
    sorters: dict[str, dict[str, Any]] = {
        "own graphs": {"relbdd": lambda: ours(own), "nauty": lambda: by_certificate(theirs)},
        "NetworkX": {
            "relbdd": lambda: ours(graphs),
            "nauty": lambda: by_certificate(map(to_nauty, graphs)),
        },
    }
    for source, sorts in sorters.items():
        solvers = {
            n: partial(_run, sort) for n, sort in sorts.items() if with_nauty or n != "nauty"
        }
        yield source, in_turns(solvers, runs, QUICK_SECONDS)


@click.command(context_settings={"show_default": True})
@click.option("--only", metavar="REGEX", default="", help="The families whose names match.")
@click.option("--runs", type=click.IntRange(1), default=REPEATS, help="Of each side, if quick.")
def main(only: str, runs: int) -> None:
    """A ratio is pynauty's time over relbdd's."""
    relbdd.isomorphism_classes([nx.path_graph(2)])  # Pays for the imports.
    click.echo("family\tfrom\tgraphs\tclasses\trelbdd ms\tpynauty ms\tratio")
    for name, make in families():
        if not re.search(only, name):
            continue
        for source, outcomes in race(graphs := make(), runs):
            ours, theirs = outcomes["relbdd"], outcomes.get("nauty")
            if theirs and theirs.answer != ours.answer:
                raise click.ClickException(f"The classes of {name} differ from pynauty's.")
            row = [name, source, len(graphs), ours.nodes, f"{1000 * ours.seconds:.3f}"]
            if theirs:
                row += [f"{1000 * theirs.seconds:.3f}", f"{theirs.seconds / ours.seconds:.2f}"]
            click.echo("\t".join(map(str, row)))


if __name__ == "__main__":
    main()
