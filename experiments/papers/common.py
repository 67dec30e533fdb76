"""Ndiaye and Solnon, CP models for maximum common subgraph problems: Table 1."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import relbdd
from experiments.papers.generators import Pair, foggia, oriented, overlapping_pair, seeded
from experiments.papers.runs import Agreement, Run, mean, paper_command, solve
from experiments.papers.tables import beside_printed, figures, print_table
from relbdd.mcs.largest import SOFT_MODELS

METHODS = (*SOFT_MODELS, "auto")
SHARES = (0.5, 0.1, 0.9, 0.3, 0.7)


class Suite(NamedTuple):
    kind: str
    directed: bool
    labelled: bool
    quick_size: int
    full_size: int
    printed: dict[str, str]
    """Percent solved, seconds and thousands of nodes, by the name that `foggia` gives a class."""


SUITES = {
    1: Suite(
        "induced",
        directed=True,
        labelled=True,
        quick_size=20,
        full_size=40,
        printed={
            "b03": "100 105.79 56074, 100 20.81 6066, 100 24.83 4831, 100 13.43 3166, "
            "100 13.86 1502",
            "b09": "100 0.11 50, 100 0.07 19, 100 0.08 17, 100 0.06 15, 100 0.08 10",
            "m2D": "100 98.62 53960, 100 18.05 5200, 100 20.19 3664, 100 12.25 2876, "
            "100 10.94 1220",
            "r0.05": "100 19.47 10540, 100 4.72 1295, 100 5.68 1040, 100 3.17 741, 100 3.57 393",
            "r0.2": "100 0.02 10, 100 0.02 6, 100 0.02 5, 100 0.01 4, 100 0.02 3",
        },
    ),
    2: Suite(
        "induced",
        directed=False,
        labelled=False,
        quick_size=9,
        full_size=22,
        printed={
            "b03": "72 756.25 312080, 100 68.87 10256, 100 77.93 7728, 97 212.41 3679, "
            "98 231.77 2301",
            "b09m": "99 342.89 149613, 100 86.07 20054, 100 94.98 16364, 100 101.07 15347, "
            "100 103.71 8439",
            "m3Dr6": "83 681.18 266386, 100 115.49 21872, 100 156.56 20579, 100 254.37 13715, "
            "100 316.93 8262",
            "r0.05": "50 1236.75 515935, 99 142.04 22122, 98 175.62 17625, 93 443.26 8601, "
            "92 494.76 5099",
            "r0.2": "100 474.12 222831, 100 246.16 67044, 100 283.70 58036, 100 238.91 53792, "
            "100 242.84 32445",
        },
    ),
    3: Suite(
        "partial",
        directed=True,
        labelled=False,
        quick_size=8,
        full_size=20,
        printed={
            "b03": "100 34.44 9364, 100 8.67 1178, 100 10.93 1163, 100 7.13 582, 100 8.37 392",
            "m2D": "100 214.00 59029, 100 32.17 3933, 100 33.69 3324, 100 26.16 2159, "
            "100 25.83 1165",
            "r0.05": "100 11.28 4333, 100 2.12 354, 100 2.56 358, 100 1.39 144, 100 1.56 98",
        },
    ),
}


def instance(suite: Suite, name: str, size: int, number: int) -> tuple[Pair, int]:
    """Two overlapping parts of a graph of the class, and how many vertices they share."""
    rng = seeded(suite.kind, suite.directed, name, size, number)
    whole = foggia(rng, name, 2 * size)
    if suite.directed:
        whole = oriented(rng, whole)
    if suite.labelled:
        for data in (*whole.nodes.values(), *whole.edges.values()):
            data["label"] = int(rng.integers(size // 3))
    shared = round(size * SHARES[number % len(SHARES)])
    return overlapping_pair(rng, whole, size, shared), shared


def _cell(runs: list[Run | None]) -> str:
    if not (solved := [run for run in runs if run]):
        return "0"
    return figures(
        round(100 * len(solved) / len(runs)),
        mean(run.seconds for run in solved),
        mean(run.result.search_nodes / 1000 for run in solved),
    )


@paper_command(quick_instances=2, full_instances=5, full_limit=5)
def main(full: bool, instances: int, limit: float, agreement: Agreement) -> None:
    """The common subgraph paper: its five models, and relbdd's default method."""
    relbdd.common_subgraph("path:3", "cycle:4")  # Pays for the imports.

    def cells(title: str, suite: Suite, name: str, size: int) -> list[str]:
        label = "label" if suite.labelled else None
        options = {"kind": suite.kind, "node_label": label, "edge_label": label}
        runs: dict[str, list[Run | None]] = {method: [] for method in METHODS}
        for number in range(instances):
            pair, shared = instance(suite, name, size, number)
            graphs = [relbdd.Graph.from_networkx(graph) for graph in pair]
            sizes = {}
            for method, own in runs.items():
                run = solve(relbdd.common_subgraph, graphs, limit, method=method, **options)
                # A stopped search may also return, with the best so far.
                own.append(run if run and run.result.optimal else None)
                if own[-1]:
                    sizes[method] = run.result.size
            if suite.kind == "induced" and min(sizes.values(), default=shared) < shared:
                sizes["the generator"] = shared
            agreement.check(f"{title}, instance {number}", sizes)
        return [_cell(own) for own in runs.values()]

    def rows() -> Iterator[list[str]]:
        for number, suite in SUITES.items():
            size = suite.full_size if full else suite.quick_size
            for name, printed in suite.printed.items():
                title = f"{number}: {name}, {size}"
                ours = cells(title, suite, name, size)
                yield from beside_printed(title, ours, printed + "," if full else None)

    print_table(
        "Table 1: % solved / mean seconds / mean thousands of search nodes. "
        f"{instances} pairs, {limit:g} s each.",
        ["Suite: class, vertices", *(f"`{method}`" for method in METHODS)],
        rows(),
    )


if __name__ == "__main__":
    main()
