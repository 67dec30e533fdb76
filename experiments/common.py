"""Maximum common subgraphs on one thread, against McSplit-LL and RRSplit."""

from __future__ import annotations

import math
import shutil
from collections.abc import Callable, Sequence
from functools import partial

import networkx as nx

import relbdd
from experiments.cases import Case
from experiments.measure import REPEATS, Outcome, in_fork, in_turns
from experiments.peers import LOADING_SECONDS, attempt
from experiments.results import Result
from relbdd.crosscheck.processes import measured
from relbdd.crosscheck.programs import field, workspace
from relbdd.runtime.budget import Budget

# Where each peer prints the size, and its milliseconds.
PEERS = {
    "mcsplit_ll": (r"^Solution size (\d+)", r"^CPU time \(ms\):\s+(\d+)"),
    "rrsplit": (r"^#2: (\d+) \d+ \d+", r"^#2: \d+ \d+ (\d+)"),
}


def is_installed(peer: str) -> bool:
    return shutil.which(peer) is not None


def _lad_rows(graph: relbdd.Graph, kind: str) -> list[tuple[int, ...]]:
    plain = graph.to_networkx()
    numbered = nx.convert_node_labels_to_integers(
        nx.line_graph(plain) if kind == "partial" else plain
    )
    return [(len(numbered),), *((len(numbered[v]), *numbered[v]) for v in range(len(numbered)))]


def _peer(
    name: str, graphs: Sequence[relbdd.Graph], kind: str, connected: bool, limit: float
) -> Outcome:
    with workspace() as space:
        files = [space.write(f"{k}.lad", _lad_rows(g, kind)) for k, g in enumerate(graphs)]
        with Budget(limit + LOADING_SECONDS):
            output = space.run(name, "-l", "-q", *["-c"] * connected, "min_max", *files)
    size, milliseconds = (field(pattern, output) for pattern in PEERS[name])
    return Outcome(size, max(int(milliseconds), 0.5) / 1000).within(limit)


def _ours(graphs: Sequence[relbdd.Graph], kind: str, connected: bool, limit: float) -> Outcome:
    def run() -> Outcome:
        found, seconds, _ = measured(
            partial(relbdd.common_subgraph, *graphs, kind, connected, timeout=limit, threads=1)
        )
        return Outcome(str(found.size), seconds if found.optimal else math.inf)

    def prepare() -> Callable[[], Outcome]:
        relbdd.common_subgraph("path:3", "cycle:4")  # A fork has yet to touch the code.
        return run

    return in_fork(prepare, limit)


def solvers(case: Case, peers: Sequence[str], limit: float) -> dict[str, Callable[[], Outcome]]:
    """The peers know only induced subgraphs, so for partial ones they get the line graphs."""
    graphs = [relbdd.read_graph(source) for source in case.graphs]
    kind = "partial" if "partial" in case.flags else "induced"
    question = graphs, kind, "--connected" in case.flags, limit
    theirs = {peer: partial(attempt, partial(_peer, peer, *question)) for peer in peers}
    return {"relbdd": partial(_ours, *question), **theirs}


def run_case(case: Case, peers: Sequence[str], limit: float, runs: int = REPEATS) -> Result:
    relbdd.common_subgraph("path:3", "cycle:4")  # Pays for the imports.
    outcomes = in_turns(solvers(case, peers, limit), runs)
    return Result.checked(case.name, case.answer, outcomes.pop("relbdd"), outcomes)
