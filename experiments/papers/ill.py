"""Sorlin and Solnon, A new filtering algorithm for the graph isomorphism problem."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from importlib import import_module

import click
import numpy as np

import relbdd
from experiments.isomorphism import is_installed
from experiments.papers.generators import random_edges, random_joined, seeded, shuffled
from experiments.papers.runs import Agreement, Run, mean, paper_command, solve, timed
from experiments.papers.tables import figure, print_table
from relbdd.graphs.graph import shown
from relbdd.graphs.numbered import NumberedGraph

# Labels, steps and seconds of ILL; labels and seconds of the distance labelling.
TABLE_1 = {
    200: ("199.64", "3.40", "0", "191.92", "0.01"),
    400: ("400.00", "2.88", "0", "399.87", "0.07"),
    600: ("600.00", "2.14", "0", "600.00", "0.19"),
    800: ("800.00", "2.01", "0.01", "800.00", "0.36"),
}
# Vertices and density.
FIGURE_2 = [
    *((1000, density) for density in (0.01, 0.05, 0.1, 0.5)),
    *((3000, density) for density in (0.01, 0.05, 0.1)),
    *((10000, density) for density in (0.01, 0.05)),
]
MOST_FOR_DISTANCES = 1000, 0.1  # Vertices and density.
MOST_TIMED = 3


def _refine(graph: relbdd.Graph, method: str, limit: float) -> Run | None:
    return solve(relbdd.isomorphism.refine, [graph], limit, method=method)


def _keeps_orbits_whole(classes: list[set[int]], orbits: list[set[int]]) -> bool:
    label = {v: k for k, members in enumerate(classes) for v in members}
    return all(len({label[v] for v in orbit}) == 1 for orbit in orbits)


def _labels_row(size: int, instances: int, limit: float, agreement: Agreement) -> list[object]:
    orbit_counts, runs = [], {"ill": [], "distance": []}
    for number in range(instances):
        rng = seeded("labels", size, number)
        drawn = random_joined(rng, size, 0.01)
        graph, twin = map(relbdd.Graph.from_networkx, (drawn, shuffled(rng, drawn)))
        orbits = relbdd.automorphisms(graph, threads=1).orbits
        orbit_counts.append(len(orbits))
        sound = {"the definition": True}
        for method, own in runs.items():
            own.append(run := _refine(graph, method, limit))
            if run:
                sound[method] = _keeps_orbits_whole(run.result[-1], orbits)
        # The distance search is left to the first graph: it costs twice the labelling.
        for method in ("auto", "ill", *["distance"] * (number == 0)):
            found = relbdd.find_isomorphism(graph, twin, method=method, threads=1)
            sound[f"search with {method}"] = found is not None
        agreement.check(f"{size} vertices, graph {number}", sound)

    def exact(value: float | None) -> str:
        return "-" if value is None else f"{value:.2f}"

    ill, distance = runs.values()
    ours = (
        exact(mean(run and len(run.result[-1]) for run in ill)),
        exact(mean(run and len(run.result) - 1 for run in ill)),
        figure(mean(run and run.seconds for run in ill)),
        exact(mean(run and len(run.result[-1]) for run in distance)),
        figure(mean(run and run.seconds for run in distance)),
    )
    cells = (f"{own} ({printed})" for own, printed in zip(ours, TABLE_1[size], strict=True))
    return [size, exact(mean(orbit_counts)), *cells]


def _nauty(size: int, edges: np.ndarray, limit: float) -> Run | None:
    pynauty = import_module("pynauty")
    heads = np.split(edges[:, 1], np.searchsorted(edges[:, 0], range(1, size)))
    graph = pynauty.Graph(size, adjacency_dict={u: row.tolist() for u, row in enumerate(heads)})
    return timed(partial(pynauty.autgrp, graph), limit)


def _times_row(
    size: int, density: float, instances: int, limit: float, agreement: Agreement, nauty: bool
) -> list[object]:
    seconds, steps = [], []
    for number in range(instances):
        edges = random_edges(seeded("times", size, density, number), size, density)
        graph = shown(NumberedGraph(range(size), edges, directed=False))
        ill = _refine(graph, "ill", limit)
        small = size <= MOST_FOR_DISTANCES[0] and density <= MOST_FOR_DISTANCES[1]
        distance = _refine(graph, "distance", limit) if small else None
        default = solve(relbdd.automorphisms, [graph], limit)
        peer = _nauty(size, edges, limit) if nauty else None
        orbits = {"default": len(default.result.orbits)} if default else {}
        if peer:
            orbits["nauty"] = peer.result[-1]
        for method, run in (("ill", ill), ("distance", distance)):
            if run and len(run.result[-1]) == size:  # Fewer labels prove nothing.
                orbits[method] = size
        agreement.check(f"{size} vertices at {density:.0%}, graph {number}", orbits)
        seconds.append([run and run.seconds for run in (ill, distance, peer, default)])
        steps.append(ill and len(ill.result) - 1)
    means = ill_time, distance_time, nauty_time, _ = [
        mean(column) for column in zip(*seconds, strict=True)
    ]
    ratios = (a and b and a / b for a, b in ((distance_time, ill_time), (ill_time, nauty_time)))
    return [size, f"{density:.0%}", mean(steps), *means, *ratios]


@paper_command(quick_instances=2, full_instances=20, full_limit=10)
def main(full: bool, instances: int, limit: float, agreement: Agreement) -> None:
    """The ILL paper: how many labels each labelling gives, and its time beside nauty's."""
    relbdd.isomorphism.refine("path:3", "distance")  # These pay for the imports.
    relbdd.automorphisms("path:3")
    print_table(
        f"Table 1, density 1%: means of {instances} graphs, printed figures in brackets.",
        ["Vertices", "Orbits", "ILL labels", "steps", "seconds", "Distance labels", "seconds"],
        (_labels_row(size, instances, limit, agreement) for size in (TABLE_1 if full else [200])),
    )
    if not (nauty := is_installed("nauty")):
        click.echo("pynauty is not installed, so nauty's columns are empty.\n")
    graphs = min(instances, MOST_TIMED)

    def rows() -> Iterator[list[object]]:
        for size, density in FIGURE_2 if full else [(150, 0.1)]:
            yield _times_row(size, density, graphs, limit, agreement, nauty)

    print_table(
        f"Figure 2: mean seconds on {graphs} graphs, the paper's ratios in brackets.",
        [
            *("Vertices", "Density", "ILL steps", "ILL", "Distance", "nauty", "`automorphisms`"),
            *("Distance / ILL (about 10)", "ILL / nauty (about 3)"),
        ],
        rows(),
    )


if __name__ == "__main__":
    main()
