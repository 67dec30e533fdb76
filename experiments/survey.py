"""Regret: the time of `auto` over that of the best forced choice, on seeded problems."""

from __future__ import annotations

import gc
import math
import re
import sys
from collections.abc import Callable
from copy import copy
from functools import partial
from statistics import geometric_mean
from typing import Any

import click
import networkx as nx

import relbdd
from experiments.measure import Outcome, in_turns, instance_of, timed, warm_up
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


def _run(query: str, problem: Problem, limit: float, options: dict[str, Any]) -> tuple[float, Any]:
    """Processor time, on graphs that remember nothing."""
    graphs = [copy(relbdd.to_graph(graph)) for graph in problem[1:]]
    try:
        return timed(partial(QUERIES[query], *graphs, **options, timeout=limit, threads=1))
    except (relbdd.MemoryLimitExceeded, relbdd.InputError):
        return math.inf, None


def regret(query: str, problem: Problem, limit: float) -> tuple[float, str] | None:
    """None if nothing finishes. A forced choice is stopped once it has lost."""
    auto, answer = _run(query, problem, limit, {})
    best, winner = auto, "auto"
    for name, options in choices(query, problem.pattern).items():
        seconds, other = _run(query, problem, min(limit, best + ALLOWANCE), options)
        if None not in (answer, other) and answer != other:
            sys.exit(f"{problem.name}: {name} gives {other}, but auto {answer}.")
        best, winner = min((best, winner), (seconds, name))
    if best == math.inf:
        return None
    return max(
        1, (min(auto, limit) - ALLOWANCE) / best
    ), f"auto {auto:.3f} s, {winner} {best:.3f} s"


def lead(query: str, problem: Problem, limit: float) -> tuple[float, str] | None:
    """The Glasgow solver's time over ours. None if it is too quick or too slow."""
    question = Arguments(*map(relbdd.to_graph, problem[1:]), {})
    glasgow = partial(PEERS["glasgow"].solve, instance_of(question, first=query == "find"), limit)

    def own() -> Outcome:
        seconds, answer = _run(query, problem, limit, {})
        return Outcome(str(answer), seconds).within(limit)

    ours, theirs = in_turns({"relbdd": own, "glasgow": glasgow}).values()
    if (theirs.seconds or 0) < TELLING_SECONDS:
        return None
    if query != "find" and ours.answer not in (None, theirs.answer):
        sys.exit(f"{problem.name}: Glasgow gives {theirs.answer}, but we {ours.answer}.")
    seconds = ours.seconds or limit
    return theirs.seconds / seconds, f"{seconds:.3f} s, Glasgow {theirs.seconds:.3f} s"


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
    gc.freeze()  # A full collection of all imports would land on whichever case is being timed.
    title, compare = ("lead", lead) if glasgow else ("regret", regret)
    ratios = []
    for problem in problems(cases, seed):
        if re.search(only, problem.name) and (found := compare(query, problem, limit)):
            ratios.append(ratio := found[0])
            if ratio < 3 if glasgow else ratio > 1.5:
                print(f"{problem.name}: {title} {ratio:.1f}; {found[1]}", flush=True)
    if not ratios:
        sys.exit("No case tells anything within the limit.")
    mean = geometric_mean(ratios)
    print(f"{len(ratios)} cases: {title} {mean:.2f}, from {min(ratios):.1f} to {max(ratios):.1f}")


if __name__ == "__main__":
    main()
