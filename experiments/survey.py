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
from experiments.measure import instance_of, warm_up
from experiments.peers import PEERS
from experiments.problems import Problem, problems
from relbdd.cli.options import Arguments

ALLOWANCE = 0.01  # Seconds by which `auto` may be slower without regret.
TELLING_SECONDS = 0.1  # A peer's time below this says little.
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


def lead(query: str, problem: Problem, limit: float) -> tuple[float, str] | None:
    """The Glasgow solver's time over ours, of one run each. None if it is too quick or too slow."""
    question = Arguments(*map(relbdd.to_graph, problem[1:]), {})
    theirs = PEERS["glasgow"].solve(instance_of(question, first=query == "find"), limit)
    if (theirs.seconds or 0) < TELLING_SECONDS:
        return None
    seconds, answer = timed(query, problem, limit, {})
    if query != "find" and answer is not None and str(answer) != theirs.answer:
        sys.exit(f"{problem.name}: Glasgow gives {theirs.answer}, but we {answer}.")
    return theirs.seconds / min(seconds, limit), f"{seconds:.3f} s, Glasgow {theirs.seconds:.3f} s"


@click.command(context_settings={"show_default": True})
@click.argument("query", type=click.Choice(list(QUERIES)))
@click.option("--cases", default=330)
@click.option("--seed", default=2, help="The planner was tuned on seed 1.")
@click.option("--only", metavar="REGEX", default="", help="Run the cases whose names match.")
@click.option("--limit", type=float, default=3.0, help="Seconds for each run.")
@click.option("--glasgow", is_flag=True, help="Report the lead over that solver instead.")
def main(query: str, cases: int, seed: int, only: str, limit: float, glasgow: bool) -> None:
    """Prints each case whose regret is over 1.5, or lead under 3, and a summary."""
    if glasgow and not PEERS["glasgow"].is_installed():
        raise click.UsageError("Missing peers: glasgow")
    warm_up()
    title, compare = ("lead", lead) if glasgow else ("regret", regret)
    ratios = []
    for problem in problems(cases, seed):
        if re.search(only, problem.name) and (found := compare(query, problem, limit)):
            ratios.append(ratio := found[0])
            if ratio < 3 if glasgow else ratio > 1.5:
                print(f"{problem.name}: {title} {ratio:.1f}; {found[1]}", flush=True)
    mean = geometric_mean(ratios)
    print(f"{len(ratios)} cases: {title} {mean:.2f}, from {min(ratios):.1f} to {max(ratios):.1f}")


if __name__ == "__main__":
    main()
