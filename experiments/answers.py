"""The answer to a case from the first peer that finishes. relbdd only reads the graphs."""

from __future__ import annotations

import csv
import math
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import relbdd
from experiments import common, long_patterns
from experiments.cases import Case
from experiments.cheapest import COST_FILES
from experiments.measure import Outcome, in_fork, instance_of, read_case
from experiments.peers import PEERS

Attempts = dict[str, Callable[[], Outcome]]

# In the order of asking. GraphPi is left out, since it overcounts the prism.
_TRUSTED = ("glasgow", "pathlad+", "rustworkx")


def _matching(
    case: Case, limit: float, *, question: str = "count", first: Sequence[str] = ()
) -> Attempts:
    instance = instance_of(read_case([*case.graphs, *case.flags]), first=question == "find")
    return {
        name: partial(peer.solve, instance, limit)
        for name in (*first, *_TRUSTED)
        if question in (peer := PEERS[name]).questions and peer.is_installed()
    }


def _library(name: str, module: str, solve: Callable[[], object], limit: float) -> Attempts:
    attempt = partial(in_fork, lambda: lambda: Outcome(str(solve())), limit)
    return {name: attempt} if find_spec(module) else {}


def _common(case: Case, limit: float) -> Attempts:
    peers = [*filter(common.is_installed, common.PEERS)]
    return {name: run for name, run in common.solvers(case, peers, limit).items() if name in peers}


def _symmetry(case: Case, limit: float) -> Attempts:
    def solve() -> object:
        read = import_module("igraph").Graph.from_networkx
        first, *others = (read(relbdd.read_graph(path).to_networkx()) for path in case.graphs)
        if others:
            return "yes" if first.isomorphic_bliss(*others) else "no"
        return first.count_automorphisms()

    return _library("bliss", "igraph", solve, limit)


def _long_pattern(case: Case, limit: float) -> Attempts:
    def solve() -> int:
        pattern, target = case.graphs
        return long_patterns.by_graphillion(pattern, *long_patterns.numbered_edges(target, None))()

    return _library("graphillion", "graphillion", solve, limit)


def _cheapest(case: Case, limit: float, folder: Path) -> Attempts:
    """The answer is two cells: the number of mappings and their least cost."""

    def solve() -> str:
        rustworkx, cost = import_module("rustworkx"), {}
        for name in COST_FILES.values():
            for *ends, error in list(csv.reader((folder / name).read_text().splitlines()))[1:]:
                cost[frozenset(map(int, ends))] = float(error)
        graphs = [relbdd.read_graph(path).to_networkx() for path in case.graphs]
        pattern, target = map(rustworkx.networkx_converter, graphs)
        items: list[Any] = [*([u] for u in graphs[0]), *graphs[0].edges]
        count, least = 0, math.inf
        for inverse in rustworkx.vf2_mapping(target, pattern, subgraph=True, induced=False):
            image = {u: v for v, u in inverse.items()}
            total = sum(cost[frozenset(map(image.get, item))] for item in items)
            count, least = count + 1, min(least, total)
        return f"{count}\t{least!r}"

    return _library("rustworkx", "rustworkx", solve, limit)


def answer(suite: str, case: Case, folder: Path, limit: float) -> tuple[str, str] | None:
    """The answer and the peer that gave it."""
    askers: dict[str, Callable[[Case, float], Attempts]] = {
        **dict.fromkeys(("first-solution", "cliffs-find"), partial(_matching, question="find")),
        **dict.fromkeys(("labelled", "labelled-hard"), partial(_matching, first=["daf"])),
        **dict.fromkeys(("isomorphism", "automorphisms", "designs"), _symmetry),
        "motifs": partial(_matching, first=["scope"]),
        "cheapest": partial(_cheapest, folder=folder),
        "layouts": lambda *_: {},  # Qiskit's layouts come with no proof.
        "long-patterns": _long_pattern,
        "common": _common,
    }
    for peer, attempt in askers.get(suite, _matching)(case, limit).items():
        if not (outcome := attempt()).failure:
            return outcome.answer, peer
    return None
