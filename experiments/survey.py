"""Regret: the time of `auto` over that of the best forced choice, on seeded problems."""

from __future__ import annotations

import math
import re
import sys
import time
from collections.abc import Callable
from copy import copy
from statistics import geometric_mean
from typing import Any

import click
import networkx as nx

import relbdd
from experiments.measure import warm_up
from experiments.problems import Problem, problems

ALLOWANCE = 0.01  # Seconds by which `auto` may be slower without regret.
QUERIES: dict[str, Callable[..., Any]] = {
    "compile": lambda *graphs, **options: relbdd.compile(*graphs, **options).count(),
    "count": relbdd.count,
    "find": lambda *graphs, **options: relbdd.find(*graphs, **options) is not None,
}


def choices(query: str, pattern: nx.Graph) -> dict[str, dict[str, Any]]:
    if query == "compile":
        orders = {"block": "block", "interleaved": "interleaved"}
        orders["depth-first"] = list(nx.dfs_preorder_nodes(pattern))
        parts = (nx.bfs_tree(pattern, min(part)) for part in nx.connected_components(pattern))
        orders["breadth-first"] = [u for part in parts for u in part]
        return {name: {"order": order} for name, order in orders.items()}
    if query == "count":
        return {
            name: {"method": name} for name in ("cached", "motif", "packing", "search", "topdown")
        }
    return {name: {"method": "search", "filter": name} for name in ("fc-diff", "lad", "ilf")}


def timed(query: str, problem: Problem, limit: float, options: dict[str, Any]) -> tuple[float, Any]:
    """Processor time, on graphs that remember nothing."""
    graphs = [copy(relbdd.to_graph(graph)) for graph in problem[1:]]
    start = time.process_time()
    try:
        answer = QUERIES[query](*graphs, **options, timeout=limit, threads=1)
    except (relbdd.TimeLimitExceeded, relbdd.MemoryLimitExceeded, relbdd.InputError):
        return math.inf, None
    return time.process_time() - start, answer


def regret(query: str, problem: Problem, limit: float) -> tuple[float, str] | None:
    """None if nothing finishes. A forced choice is stopped once it has lost."""
    auto, answer = timed(query, problem, limit, {})
    best, winner = auto, "auto"
    for name, options in choices(query, problem.pattern).items():
        seconds, other = timed(query, problem, min(limit, best + ALLOWANCE), options)
        if None not in (answer, other) and answer != other:
            sys.exit(f"{problem.name}: {name} gives {other}, but auto {answer}.")
        best, winner = min((best, winner), (seconds, name))
    if best == math.inf:
        return None
    return max(
        1, (min(auto, limit) - ALLOWANCE) / best
    ), f"auto {auto:.3f} s, {winner} {best:.3f} s"


@click.command(context_settings={"show_default": True})
@click.argument("query", type=click.Choice(list(QUERIES)))
@click.option("--cases", default=330)
@click.option("--seed", default=2, help="The planner was tuned on seed 1.")
@click.option("--only", metavar="REGEX", default="", help="Run the cases whose names match.")
@click.option("--limit", type=float, default=3.0, help="Seconds for each run.")
def main(query: str, cases: int, seed: int, only: str, limit: float) -> None:
    """Prints each case whose regret is over 1.5, and a summary."""
    warm_up()
    regrets = []
    for problem in problems(cases, seed):
        if re.search(only, problem.name) and (found := regret(query, problem, limit)):
            regrets.append(found[0])
            if found[0] > 1.5:
                print(f"{problem.name}: regret {found[0]:.1f}; {found[1]}", flush=True)
    print(f"{len(regrets)} cases: regret {geometric_mean(regrets):.2f}, at most {max(regrets):.1f}")


if __name__ == "__main__":
    main()
