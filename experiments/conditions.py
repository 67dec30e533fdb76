"""A count under a condition or a callback, against the count on a graph filtered beforehand."""

from __future__ import annotations

import math
import random
import time
from collections.abc import Callable
from copy import copy
from functools import partial
from typing import Any

import click
import networkx as nx
import numpy as np

import relbdd
from experiments.measure import clocked, in_turns
from relbdd.graphs.attributes import Columns
from relbdd.graphs.columns import Numbers
from relbdd.graphs.graph import shown
from relbdd.graphs.numbered import NumberedGraph

LOOP = "a>b>c,a>c"
RUNS = 7


def _medians(*calls: Callable[[], Any]) -> tuple[list[float], list[str]]:
    """The time of each call, and its value."""
    turns = {str(k): partial(clocked, call, time.perf_counter) for k, call in enumerate(calls)}
    outcomes = in_turns(turns, RUNS, math.inf).values()
    return [own.seconds for own in outcomes], [own.answer for own in outcomes]


def condition(nodes: int, arcs: int, share: float, seed: int) -> str:
    """Each run has graphs that remember nothing."""
    rng = np.random.default_rng(seed)
    ends = np.column_stack(np.divmod(rng.choice(nodes * nodes, arcs, replace=False), nodes))
    weights = rng.random(arcs)
    data = Columns({"weight": Numbers(weights)})
    whole = shown(NumberedGraph(range(nodes), ends, directed=True, edge_data=data))
    kept = shown(NumberedGraph(range(nodes), ends[weights < share], directed=True))
    (ours, plain), (found, expected) = _medians(
        lambda: relbdd.count(LOOP, copy(whole), edge_condition=f"weight < {share}", threads=1),
        lambda: relbdd.count(LOOP, copy(kept), threads=1),
    )
    assert found == expected
    return f"condition keeps {share:.0%}: {ours:.3f} s, filtered {plain:.3f} s, {ours / plain:.2f}x"


def callback(nodes: int, arcs: int, seed: int) -> str:
    graph, rng = nx.gnm_random_graph(nodes, arcs, seed=seed, directed=True), random.Random(seed)
    for data in graph.edges.values():
        data["weight"] = rng.random()

    def is_heavy(_: Any, theirs: Any) -> bool:
        return theirs["weight"] > 0.5

    kept = nx.DiGraph((u, v) for u, v, data in graph.edges.data() if is_heavy({}, data))
    rows = list(graph.edges.values())
    (ours, calls, plain), (found, _, expected) = _medians(
        lambda: relbdd.count(LOOP, graph, edge_match=is_heavy, threads=1),
        lambda: [is_heavy({}, data) for data in rows],
        lambda: relbdd.count(LOOP, kept, threads=1),
    )
    assert found == expected
    return (
        f"callback: {ours:.3f} s; the calls alone {calls:.3f} s, filtered {plain:.3f} s; "
        f"{ours / (3 * calls + plain):.2f} of three times the calls plus that count"
    )


@click.command(context_settings={"show_default": True})
@click.option("--arcs", default=1_000_000)
@click.option("--seed", default=0)
def main(arcs: int, seed: int) -> None:
    """Feed-forward loops in random digraphs with 20 arcs for each node."""
    for share in (0.9, 0.5, 0.1):
        print(condition(arcs // 20, arcs, share, seed))
    print(callback(arcs // 125, arcs // 125 * 20, seed))


if __name__ == "__main__":
    main()
