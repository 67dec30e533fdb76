"""Maximum common subgraphs on one thread, against McSplit-LL and RRSplit."""

from __future__ import annotations

import math
import shutil
from collections.abc import Sequence
from functools import partial

import networkx as nx

import relbdd
from experiments.cases import Case
from experiments.measure import Outcome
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


def run_case(case: Case, peers: Sequence[str], limit: float) -> Result:
    """The peers know only induced subgraphs, so for partial ones they get the line graphs."""
    relbdd.common_subgraph("path:3", "cycle:4")  # Pays for the imports.
    graphs = [relbdd.read_graph(source) for source in case.graphs]
    options = "partial" if "partial" in case.flags else "induced", "--connected" in case.flags
    found, seconds, _ = measured(
        partial(relbdd.common_subgraph, *graphs, *options, timeout=limit, threads=1)
    )
    ours = Outcome(str(found.size), seconds if found.optimal else math.inf).within(limit)
    theirs = {peer: attempt(partial(_peer, peer, graphs, *options, limit)) for peer in peers}
    return Result.checked(case.name, case.answer, ours, theirs)
