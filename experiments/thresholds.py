"""Look for cliffs: run one family of cases just below and just above each threshold in the code.

To check another threshold, add a row to `ROWS`. A time is the CPU time of the query on one thread,
with the graphs already made.
"""

from __future__ import annotations

import random
import re
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import click
import networkx as nx

import relbdd
from experiments import count_families as counts
from experiments.finding import nearly_fitting, shuffled
from experiments.measure import timed, warm_up

CLIFF = 5  # The ratio of two times from which it counts as a cliff.
NOISE = 0.01  # Seconds that are added to both times, since a jump within them matters to nobody.
LISTED = 1000  # The mappings that a listing takes.

Graphs = tuple[Any, Any]  # A pattern and a target.


class Row(NamedTuple):
    threshold: str  # The module, and the name of the constant.
    family: Callable[[int], Graphs]
    sizes: tuple[int, int]  # The arguments of the family on the two sides of the threshold.
    queries: tuple[str, ...] = ("find", "matches")
    options: dict[str, Any] = {}  # noqa: RUF012


QUERIES: dict[str, Callable[..., Any]] = {
    "find": relbdd.find,
    "matches": lambda *graphs, **options: list(islice(relbdd.matches(*graphs, **options), LISTED)),
    "count": relbdd.count,
    "compile": relbdd.compile,
}


def _grid(side: int) -> nx.Graph:
    return shuffled(nx.grid_2d_graph(side, side), random.Random(0))


def _part(target: nx.Graph, size: int, extra: int = 0) -> nx.Graph:
    return nearly_fitting(target, size, extra, random.Random(0))


def path_in_grid(side: int) -> Graphs:
    return "path:1000", _grid(side)


def short_path_in_grid(side: int) -> Graphs:
    return "path:60", _grid(side)


def cycle_in_grid(side: int) -> Graphs:
    return "cycle:60", _grid(side)


def block_in_grid(side: int) -> Graphs:
    return "grid:12x12", _grid(side)


def tree_in_grid(side: int) -> Graphs:
    return nx.bfs_tree(_part(_grid(16), 60), 0).to_undirected(), _grid(side)


def large_tree_in_grid(side: int) -> Graphs:
    return nx.bfs_tree(_part(_grid(30), 150), 0).to_undirected(), _grid(side)


def ladder_in_grid(side: int) -> Graphs:
    return "grid:2x100", _grid(side)


def near_fit_in_grid(side: int) -> Graphs:
    return _part(_grid(16), 16, 2), _grid(side)


def part_of_cubic_graph(size: int) -> Graphs:
    target = nx.random_regular_graph(3, size, 0)
    return _part(target, 60), target


def part_of_network(size: int) -> Graphs:
    target = nx.powerlaw_cluster_graph(size, 3, 0.5, 0)
    return _part(target, 30), target


def clique_in_network(size: int) -> Graphs:
    return "clique:5", nx.barabasi_albert_graph(size, 4, 0)


def growing_part_of_grid(size: int) -> Graphs:
    return _part(_grid(15), size), _grid(15)


def growing_cycle_in_network(size: int) -> Graphs:
    return f"cycle:{size}", nx.gnm_random_graph(10_000, 15_000, 0)


def growing_clique_in_dense_graph(size: int) -> Graphs:
    return f"clique:{size}", nx.turan_graph(120, size - 1)


def growing_path_in_family(size: int) -> Graphs:
    return f"path:{size}", "grid:300x300"


def cycle_in_family(side: int) -> Graphs:
    return "cycle:8", f"grid:{side}x{side}"


def part_at_mean_degree(degree: int) -> Graphs:
    target = nx.random_regular_graph(degree, 2560, 0)
    return _part(target, 8), target


_BIT_SETS, _SHORT_ROW = "cp.backtracking._MOST_FOR_BIT_SETS", "cp.backtracking._SHORT_ROW"
_GLANCE = "cp.glance.MOST_TARGET_SIZE"
_COUNT, _LABELS = ("count",), {"node_label": "kind"}
_TYPES = _LABELS | {"edge_label": "kind"}
ROWS = (
    Row(_BIT_SETS, path_in_grid, (128, 129)),
    Row(_BIT_SETS, short_path_in_grid, (128, 129), options={"induced": True}),
    Row(_BIT_SETS, path_in_grid, (128, 129), options={"induced": True}),
    Row(_BIT_SETS, ladder_in_grid, (128, 129)),
    Row(_BIT_SETS, large_tree_in_grid, (128, 129)),
    Row(_BIT_SETS, cycle_in_grid, (128, 129)),
    Row(_BIT_SETS, block_in_grid, (128, 129)),
    Row(_BIT_SETS, tree_in_grid, (128, 129)),
    Row(_BIT_SETS, part_of_cubic_graph, (16384, 16386)),
    Row(_BIT_SETS, part_of_network, (16384, 16385)),
    Row(_SHORT_ROW, clique_in_network, (2048, 2049)),
    Row(_SHORT_ROW, part_of_network, (2048, 2049)),
    Row("cp.backtracking._SMALL_PATTERN", growing_cycle_in_network, (8, 9)),
    Row("cp.backtracking.is_sparse", part_at_mean_degree, (39, 40)),
    Row("cp.filters._ONE_WORD", part_of_network, (64, 65)),
    Row(_GLANCE, part_of_network, (256, 257)),
    Row(_GLANCE, cycle_in_grid, (16, 17)),
    Row("cp.glance.MOST_PATTERN_SIZE", growing_part_of_grid, (64, 65)),
    Row("engines.finders._LEAST_CLIQUE", growing_clique_in_dense_graph, (4, 5)),
    Row(
        "engines.finders._MOST_MATRIX_BITS",
        near_fit_in_grid,
        (128, 129),
        ("find",),
        {"max_edits": 2},
    ),
    Row("engines.symbolic._LARGEST_PATTERN", growing_path_in_family, (9, 10)),
    Row("a family becomes symbolic", cycle_in_family, (256, 257)),
    Row(
        "cp.glance.MOST_TARGET_SIZE",
        counts.tailed_square_in_network,
        (256, 257),
        ("count", "compile"),
    ),
    Row("bdd.topdown._SHORT_ROW", counts.square_in_network, (1024, 1025), ("compile",)),
    Row("cp.backtracking._SHORT_ROW", counts.tailed_square_in_network, (2048, 2049), _COUNT),
    Row(
        "cp.glance.MOST_WHOLE_TARGET_SIZE",
        counts.path_with_values,
        (4096, 4097),
        _COUNT,
        {"condition": "a.kind < d.kind"},
    ),
    Row(
        "counting.cached._MOST_TARGET_SIZE",
        counts.labelled_part_of_cubic_graph,
        (32768, 32770),
        _COUNT,
        _LABELS,
    ),
    Row(
        "counting.cached._MOST_TARGET_SIZE",
        counts.labelled_part_of_network,
        (32768, 32769),
        _COUNT,
        _LABELS,
    ),
    Row("counting.cached._MOST_PATTERN_SIZE", counts.growing_comb_in_itself, (1000, 1002), _COUNT),
    Row("model.problem._SMALL_DOMAINS", counts.part_with_more_labels, (7, 9), _COUNT, _LABELS),
    Row(
        "model.problem._MANY_ENTRIES",
        counts.typed_part_by_edges,
        (150_000, 165_000),
        _COUNT,
        _TYPES,
    ),
    Row("counting.quotients.MOST_VERTICES", counts.growing_typed_part, (8, 9), _COUNT, _TYPES),
    Row("counting.quotients.MOST_VERTICES", counts.growing_tree_in_network, (8, 9), _COUNT),
    Row("counting.quotients.MOST_VERTICES", counts.growing_star_in_network, (8, 9), _COUNT),
    Row(
        "counting.quotients.MOST_NON_EDGES",
        counts.growing_induced_path,
        (6, 7),
        _COUNT,
        {"induced": True},
    ),
    Row("engines.search._LEAST_RIGID_PATTERN", counts.growing_part_of_cubic_graph, (8, 9), _COUNT),
    Row("engines.sweep._SHORTEST_CHAIN", counts.growing_cycle_in_lattice, (8, 9), _COUNT),
    Row("engines.sweep._SMALLEST_PATTERN", counts.growing_path_in_grid, (6, 7), _COUNT),
)


def seconds(row: Row, size: int, query: str, limit: float) -> float:
    """The limit, if the query reaches it."""
    graphs = [each if isinstance(each, str) else relbdd.to_graph(each) for each in row.family(size)]
    ask = partial(QUERIES[query], *graphs, **row.options, timeout=limit, threads=1)
    return min(timed(ask)[0], limit)


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--only", metavar="REGEX", default="", help="Run the rows whose lines match.")
@click.option("--limit", default=3.0, help="Seconds for each query.")
def main(only: str, limit: float) -> None:
    warm_up()
    for row in ROWS:
        for query in row.queries:
            name = f"{row.threshold:36} {row.family.__name__:30} {query:8}"
            name += f"{' '.join(row.options):10}"
            if not re.search(only, name):
                continue
            times = [seconds(row, size, query, limit) for size in row.sizes]
            ratio = (max(times) + NOISE) / (min(times) + NOISE)
            sides = (f"{n:6}: {time:6.3f} s" for n, time in zip(row.sizes, times, strict=True))
            notes = ["cliff"] * (ratio >= CLIFF) + ["timeout"] * (limit in times)
            print(name, *sides, f"{ratio:6.1f}", *notes, flush=True)


if __name__ == "__main__":
    main()
