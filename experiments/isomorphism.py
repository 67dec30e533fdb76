"""Isomorphisms and automorphism groups, against bliss (in igraph), nauty (in pynauty) and Traces.

As a command, it compares with Traces (in dreadnaut) on block designs and their like.
"""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from decimal import Decimal
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from itertools import combinations
from pathlib import Path
from statistics import median
from typing import Any

import click
import networkx as nx
import numpy as np

import relbdd
from experiments.cases import Case, read_suite
from experiments.measure import REPEATS, Outcome, in_turns
from experiments.results import Result
from relbdd.graphs.graph import shown
from relbdd.graphs.numbered import NumberedGraph

PEERS = {"bliss": "igraph", "nauty": "pynauty"}
DREADNAUT_NAMES = ("dreadnaut", "nauty-dreadnaut")


def is_installed(peer: str) -> bool:
    return find_spec(PEERS[peer]) is not None


def _once(solve: Callable[..., bool | int], *graphs: Any) -> tuple[str, float]:
    """The answer as a suite writes it, and the seconds."""
    start = time.perf_counter()
    answer = solve(*graphs)
    seconds = time.perf_counter() - start
    return ("yes" if answer else "no") if isinstance(answer, bool) else str(answer), seconds


def _outcome(solve: Callable[..., bool | int], *graphs: Any) -> Outcome:
    return Outcome(*_once(solve, *graphs))


def _edges(graph: relbdd.Graph) -> np.ndarray:
    tails, heads = graph._inside.neighbours.tails(), graph._inside.neighbours.heads
    return np.stack([tails, heads], axis=1)[tails < heads]


def _load(solver: str, graph: relbdd.Graph) -> Any:
    if solver == "bliss":
        return import_module("igraph").Graph(len(graph.nodes), _edges(graph))
    if solver == "nauty":
        offsets, heads, _ = graph._inside.neighbours
        lists = dict(enumerate(row.tolist() for row in np.split(heads, offsets[1:-1])))
        return import_module("pynauty").Graph(len(lists), adjacency_dict=lists)
    _edges(graph)  # Has it make its neighbour lists, as the peers do when they load a graph.
    return graph


def _nauty_isomorphic(g: Any, h: Any) -> bool:
    """pynauty.isomorphic would also sort both degree sequences in Python."""
    certificate = import_module("pynauty").certificate
    return certificate(g) == certificate(h)


_ISOMORPHIC = {
    "relbdd": lambda g, h: relbdd.find_isomorphism(g, h, threads=1) is not None,
    "bliss": lambda g, h: g.isomorphic_bliss(h),
    "nauty": _nauty_isomorphic,
}
_ORDER = {
    "relbdd": lambda g: relbdd.automorphisms(g, threads=1).order,
    "bliss": lambda g: g.count_automorphisms(),
}


def _race(
    name: str, expected: str | None, graphs: Sequence[relbdd.Graph], peers: Sequence[str]
) -> Result:
    """Of one graph it asks the order of the group; of two, whether they are isomorphic."""
    solvers = _ORDER if len(graphs) == 1 else _ISOMORPHIC
    outcomes = in_turns(
        {
            solver: partial(_outcome, solvers[solver], *map(partial(_load, solver), graphs))
            for solver in ["relbdd", *peers]
        }
    )
    return Result.checked(name, expected, outcomes.pop("relbdd"), outcomes)


def run_case(case: Case, peers: Sequence[str], limit: float) -> Result:
    """There is no time limit, since the peers cannot be stopped."""
    return _race(case.name, case.answer, [*map(relbdd.read_graph, case.graphs)], peers)


def pairs_within(path: Path, peers: Sequence[str]) -> Iterator[Result]:
    """Each pair in a graph6 file of graphs that all differ."""
    graphs = [relbdd.to_graph(nx.from_graph6_bytes(line)) for line in path.read_bytes().split()]
    for (i, g), (j, h) in combinations(enumerate(graphs), 2):
        yield _race(f"{path.stem}, graphs {i} and {j}", "no", [g, h], peers)


def shuffled_pair(size: int, density: float, peers: Sequence[str]) -> Result:
    rng = np.random.default_rng(size)
    later = [u + 1 + np.flatnonzero(rng.random(size - u - 1) < density) for u in range(size)]
    tails = np.repeat(np.arange(size), [len(row) for row in later])
    ends = np.stack([tails, np.concatenate(later)], axis=1)
    graphs = [
        shown(NumberedGraph(range(size), edges, directed=False))
        for edges in (ends, rng.permutation(size)[ends])
    ]
    return _race(f"{size} vertices, density {density:.0%}", "yes", graphs, peers)


class Traces:
    """Traces in a running dreadnaut. Its times leave out starting it and reading the graphs."""

    def __init__(self, process: subprocess.Popen[str]) -> None:
        assert process.stdin and process.stdout
        self._commands, self._replies = process.stdin, process.stdout
        self._ask("B At -a -m")  # Flush after each command, and print no generators or levels.

    def _ask(self, commands: str) -> str:
        print(commands, r'"\ndone\n"', file=self._commands, flush=True)
        reply = ""
        for line in self._replies:
            if line == "done\n":
                return reply
            reply += line
        raise click.ClickException(f"dreadnaut ended early. Its last output: {reply!r}")

    def _search(self, graph: relbdd.Graph, option: str) -> tuple[str, float]:
        offsets, heads, _ = graph._inside.neighbours
        rows = enumerate(np.split(heads, offsets[1:-1]))
        lists = ";\n".join(" ".join(map(str, row[row > v].tolist())) for v, row in rows)
        self._ask(f"{option} n={len(graph.nodes)} g {lists}.")
        start = time.perf_counter()
        return self._ask("x"), time.perf_counter() - start

    def order(self, graph: relbdd.Graph) -> tuple[str, float]:
        """From 10^10 on, dreadnaut rounds the order."""
        reply, seconds = self._search(graph, "-c")
        return str(int(Decimal(re.findall(r"grpsize=([\d.e]+)", reply)[0]))), seconds

    def isomorphic(self, g: relbdd.Graph, h: relbdd.Graph) -> tuple[str, float]:
        """Traces has no test but to compare two canonical forms."""
        seconds = self._search(g, "+c")[1]
        self._ask("@")
        seconds += self._search(h, "+c")[1]
        return "yes" if "identical" in self._ask("#") else "no", seconds


def _renumbered(graph: relbdd.Graph, rng: np.random.Generator) -> relbdd.Graph:
    size = len(graph.nodes)
    edges = rng.permutation(size)[_edges(graph)]
    return _load("relbdd", shown(NumberedGraph(range(size), edges, directed=False)))


def _median(runs: Sequence[tuple[str, float]]) -> Outcome:
    answers = " or ".join(sorted({answer for answer, _ in runs}))
    return Outcome(answers, median(seconds for _, seconds in runs))


def against_traces(case: Case, traces: Traces | None, runs: int) -> Iterator[Result]:
    """The solvers take turns on the same graphs. Each run has a new shuffled copy."""
    graph, rng = _load("relbdd", relbdd.read_graph(case.graphs[0])), np.random.default_rng(0)
    copies = [_renumbered(graph, rng) for _ in range(runs)]
    for question, expected, inputs in (
        ("group", case.answer, [[graph]] * runs),
        ("group, shuffled", case.answer, [[copy] for copy in copies]),
        ("isomorphism", "yes", [[graph, copy] for copy in copies]),
    ):
        ours, theirs = [], []
        for graphs in inputs:
            is_group = len(graphs) == 1
            ours.append(_once((_ORDER if is_group else _ISOMORPHIC)["relbdd"], *graphs))
            if traces:
                theirs.append(traces.order(*graphs) if is_group else traces.isomorphic(*graphs))
        peers = {"traces": _median(theirs)} if traces else {}
        yield Result.checked(f"{case.name}: {question}", expected, _median(ours), peers)


@click.command(context_settings={"show_default": True})
@click.argument("suite", type=click.Path(path_type=Path), default="designs.tsv")
@click.option("--only", metavar="REGEX", default="", help="The cases whose names match.")
@click.option("--runs", type=click.IntRange(1), default=REPEATS, help="Of each solver on a case.")
def main(suite: Path, only: str, runs: int) -> None:
    """Print median times of relbdd and Traces on one thread. Exit 1 on a wrong answer.

    SUITE lists simple undirected graphs and the orders of their groups. There is no time limit.
    """
    cases = read_suite(suite, only)
    relbdd.automorphisms("path:3")  # Pays for the imports.
    faults = []
    with ExitStack() as stack:
        traces = None
        if program := next(filter(None, map(shutil.which, DREADNAUT_NAMES)), None):
            pipe = subprocess.PIPE
            process = subprocess.Popen([program], stdin=pipe, stdout=pipe, text=True)
            traces = Traces(stack.enter_context(process))
        else:
            print(f"Missing peer: Traces. Put {' or '.join(DREADNAUT_NAMES)} on PATH.")
        for case in cases:
            for result in against_traces(case, traces, runs):
                print(result, flush=True)
                faults += [result.fault] if result.fault else []
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
