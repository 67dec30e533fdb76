"""Crosses cases whose plain count is quick with every query and option, and reports slow cells."""

from __future__ import annotations

import random
import re
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from copy import copy
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import click

import relbdd
from experiments.cases import Case, read_suite
from experiments.measure import Outcome, clocked, in_fork, read_case, warm_up
from relbdd.graphs.graph import inside

SAMPLES = 100
# A query beside the count may take this many times as long as the count, plus so many seconds.
TIMES_THE_COUNT, TIMES_FIND, MORE_SECONDS = 20, 3, 0.3


class Setting(NamedTuple):
    """A case, with the seeded nodes and edges that its queries and options speak of."""

    pattern: relbdd.Graph
    target: relbdd.Graph  # Its nodes have a random `cost` from 0 to 99.
    options: dict[str, Any]
    node: Any  # Of the pattern.
    image: Any  # Where some mapping puts that node.
    edge: tuple[Any, Any]  # Where some mapping puts an edge.
    unjoined: tuple[Any, Any] | None  # Two pattern nodes without an edge.


QUERIES: dict[str, Callable[[relbdd.Solutions, Setting], object]] = {
    "count": lambda ways, _: ways.count(),
    "find": lambda ways, _: ways.find() is not None,
    "first": lambda ways, _: next(iter(ways), None) is not None,
    "marginals": lambda ways, s: ways.marginals()[s.node].get(s.image, 0),
    "node_counts": lambda ways, s: ways.node_counts().get(s.image, 0),
    "edge_counts": lambda ways, _: sum(ways.edge_counts().values()),
    "sample": lambda ways, _: _sample_size(ways),
    "cheapest": lambda ways, _: [cost for cost, _ in ways.best(node_cost="cost")],
    "where": lambda ways, s: ways.where({s.node: s.image}).count(),
    "using": lambda ways, s: ways.using(node=s.image).count(),
    "avoiding": lambda ways, s: ways.avoiding(edge=s.edge).count(),
}


def _sample_size(ways: relbdd.Solutions) -> int:
    try:
        return len(ways.sample(SAMPLES))
    except relbdd.InputError:  # There is no mapping.
        return 0


def setting_of(case: Case, seed: int) -> Setting:
    pattern, given, flags = read_case([*case.graphs, *case.flags])
    rng, listed = random.Random(f"{seed} {case.name}"), given.to_networkx()
    for _, attributes in listed.nodes.data():
        attributes["cost"] = rng.randrange(100)
    target = relbdd.to_graph(listed)
    options = flags | {"node_label": inside(pattern).node_label, "threads": 1}
    # These choices follow from the answers alone, so that every release gets the same ones.
    ways, node = relbdd.solutions(pattern, target, **options), rng.choice(pattern.nodes)
    used = sorted(ways.node_counts())
    image = next(v for v in rng.sample(used, len(used)) if ways.where({node: v}))
    edge = rng.choice(sorted(ways.edge_counts()))
    joined = set(map(frozenset, pattern.edges))
    unjoined = [pair for pair in combinations(pattern.nodes, 2) if frozenset(pair) not in joined]
    pair = rng.choice(unjoined) if unjoined else None
    return Setting(pattern, target, options, node, image, edge, pair)


def cells_of(setting: Setting, folder: str) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """The name of each option and query that go together, with the option's keywords."""
    options = {
        "none": {},
        "induced": {"induced": True},
        "distinct": {"distinct": True},
        "homomorphisms": {"injective": False},
        "condition": {"node_condition": {setting.node: "cost < 50"}},
    }
    if setting.unjoined:
        options["absent"] = {"absent": [setting.unjoined]}
    for option, keywords in options.items():
        yield from ((option, query, keywords) for query in QUERIES)
    yield "checkpoint", "count", {"checkpoint": Path(folder) / "count.json"}


def run_cell(setting: Setting, query: str, keywords: dict[str, Any], limit: float) -> Outcome:
    def solve() -> object:
        graphs = copy(setting.pattern), copy(setting.target)  # Copies have no indexes yet.
        options = setting.options | keywords | {"timeout": limit}
        return QUERIES[query](relbdd.solutions(*graphs, **options), setting)

    return in_fork(lambda: partial(clocked, solve, time.perf_counter), limit)


def allowed_seconds(option: str, query: str, times: dict[tuple[str, str], float]) -> float | None:
    """How long a cell may take beside the plain count or `find`. None if nothing is promised."""
    if (option, query) in (("distinct", "find"), ("none", "first")):
        return TIMES_FIND * times["none", "find"] + MORE_SECONDS
    is_beside_count = option == "none" and query not in ("count", "find", "cheapest")
    if is_beside_count or (option in ("condition", "checkpoint") and query == "count"):
        return TIMES_THE_COUNT * times["none", "count"] + MORE_SECONDS
    return None


@click.command(context_settings={"show_default": True})
@click.argument("suite", type=click.Path(path_type=Path), default="neighbours.tsv")
@click.option("--only", metavar="REGEX", default="", help="Run the cases whose names match.")
@click.option("--cells", metavar="REGEX", default="", help="Run each 'OPTION QUERY' that matches.")
@click.option("--limit", type=float, default=2.0, help="Seconds for each cell.")
@click.option("--seed", default=0, help="For the costs, and the nodes and edges that are named.")
@click.option("--verbose", is_flag=True, help="Print every cell, with its answer.")
def main(suite: Path, only: str, cells: str, limit: float, seed: int, verbose: bool) -> None:
    """Prints the cells that pass the limit, or take too long beside the plain count or find."""
    sys.set_int_max_str_digits(0)
    warm_up()
    run = over_limit = disproportionate = 0
    for case in read_suite(suite, only, needs_answers=False):
        setting, times = setting_of(case, seed), {}
        with tempfile.TemporaryDirectory() as folder:
            for option, query, keywords in cells_of(setting, folder):
                is_reference = option == "none" and query in ("count", "find")
                if not (is_reference or re.search(cells, f"{option} {query}")):
                    continue
                outcome = run_cell(setting, query, keywords, limit)
                if outcome.failure and outcome.failure.startswith("error"):
                    sys.exit(f"{case.name}, {option} {query}: {outcome.failure}")
                seconds = times[option, query] = outcome.seconds or limit
                allowed = allowed_seconds(option, query, times)
                is_late = allowed is not None and seconds > allowed
                run += 1
                over_limit += bool(outcome.failure)
                disproportionate += is_late
                if verbose or outcome.failure or is_late:
                    result = outcome.failure or f"{seconds:.3f} s"
                    result += f", where {allowed:.2f} s is allowed" if is_late else ""
                    result += f" = {outcome.answer}" if verbose and outcome.answer else ""
                    print(f"{case.name}, {option} {query}: {result}", flush=True)
    print(
        f"{run} cells: {over_limit} pass {limit:g} s, and {disproportionate} take too long beside "
        "the plain count or find"
    )


if __name__ == "__main__":
    main()
