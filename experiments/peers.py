"""The other matching solvers. A program gets its input in files and reports its own time."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Mapping
from functools import partial
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

import networkx as nx

import relbdd
from experiments.measure import Outcome, yes_or_no
from relbdd.crosscheck import glasgow
from relbdd.crosscheck.instance import Instance, Numbered
from relbdd.crosscheck.libraries import LIBRARIES
from relbdd.crosscheck.processes import SolverFailed, in_own_process, measured
from relbdd.crosscheck.programs import Workspace, field, workspace
from relbdd.crosscheck.solver import Answer, Solver
from relbdd.runtime.budget import Budget

LOADING_SECONDS = 0.5
"""Added to the time limit of a peer, since its reported time leaves out loading."""
LOADING_SECONDS_AN_EDGE = 2e-5


def _outcome(instance: Instance, answer: Answer) -> Outcome:
    if instance.first:
        return yes_or_no(instance, answer.images)._replace(seconds=answer.seconds)
    return Outcome(str(answer.solutions), answer.seconds)


def _glasgow(instance: Instance, space: Workspace) -> Outcome:
    return _outcome(instance, glasgow.prepare(instance, space)())


def _pathlad(instance: Instance, space: Workspace) -> Outcome:
    """Its only timer includes loading."""
    pattern, target = space.write_lads(instance)
    output = space.run(
        *("sh", "-c", 'ulimit -s 102400 && exec "$@"', "sh"),  # The stack that its authors advise.
        *("pathlad_plus", "-p", pattern.name, "-t", target.name, "-f", "-s", 10**6),
        *(["-i"] if instance.induced else []),
    )
    found = int(field(r"Run completed: (\d+) solutions", output))
    # Its clock may not have ticked. That is taken as for the peers that print whole milliseconds.
    seconds = float(field(r"([\d.]+) seconds", output)) or 0.0005
    return Outcome("yes" if found else "no", seconds)


def _labelled_rows(graph: Numbered, *, degrees: bool) -> list[tuple[object, ...]]:
    """Sun and Luo's format. Isolated vertices, on which DAF crashes, are left out."""
    number = {v: k for k, v in enumerate(v for v, row in enumerate(graph.successors) if row)}
    vertices = [
        ("v", k, graph.labels[v], *[len(graph.successors[v])] * degrees) for v, k in number.items()
    ]
    edges = [("e", number[u], number[v]) for u, v in graph.edges]
    return [("t", len(vertices), len(edges)), *vertices, *edges]


def _daf(
    instance: Instance, space: Workspace, most: int | None = None, indexed: bool = False
) -> Outcome:
    """It may count past `most`. Its own total takes the target to be `indexed` already."""
    output = space.run(
        "daf",
        *("-d", space.write("target.graph", _labelled_rows(instance.target, degrees=False))),
        *("-q", space.write("pattern.graph", _labelled_rows(instance.pattern, degrees=False))),
        *(["-m", most] if most else []),
    )
    timer = "Total time" if indexed else "Time after parsing"
    milliseconds = float(field(rf"^{timer}: (\S+) ms", output))
    count = int(field(r"^#Matches: (\d+)", output))
    return Outcome(str(min(count, most or count)), milliseconds / 1000)


def _daf_is_able(instance: Instance) -> bool:
    """It reads out of bounds if the pattern has a label that the target lacks."""
    target = instance.target
    labels = {label for label, row in zip(target.labels, target.successors, strict=True) if row}
    return _takes(range(2, 1501), "node labels")(instance) and {*instance.pattern.labels} <= labels


def daf_up_to(most: int, *, indexed: bool) -> Peer:
    """DAF, told to stop at that many mappings."""
    adapter = partial(_daf, most=most, indexed=indexed)
    return PEERS["daf"]._replace(run=partial(_program, adapter))


def _subgraph_matching(instance: Instance, space: Workspace) -> Outcome:
    def write(name: str, graph: Numbered) -> Path:
        return space.write(name, _labelled_rows(graph, degrees=True))

    output = space.run(
        "SubgraphMatching.out",
        *("-d", write("target.graph", instance.target)),
        *("-q", write("pattern.graph", instance.pattern)),
        *("-filter", "DPiso", "-order", "GQL", "-engine", "LFTJ", "-num", "MAX"),
    )
    seconds = float(field(r"^Total time \(seconds\): (\S+)", output))
    return Outcome(field(r"^#Embeddings: (\d+)", output), seconds)


def _edge_rows(graph: Numbered) -> list[tuple[int, int]]:
    """The totals, then the edges, with isolated vertices left out of the numbering."""
    number = {v: k for k, v in enumerate(v for v, row in enumerate(graph.successors) if row)}
    edges = sorted((number[min(edge)], number[max(edge)]) for edge in graph.edges)
    return [(len(number), len(edges)), *edges]


def _automorphisms(graph: Numbered) -> list[tuple[int, ...]]:
    return [
        image
        for image in permutations(range(len(graph)))
        if all(graph.edge(image[u], image[v]) for u, v in graph.edges)
    ]


def _scope(instance: Instance, space: Workspace) -> Outcome:
    """It counts, for each target vertex, the copies in which that plays pattern vertex 0."""
    for folder in ("queries", "results"):
        (space.folder / folder).mkdir()
    target = space.write("target.txt", _edge_rows(instance.target))
    query = space.write("queries/pattern.txt", [*_edge_rows(instance.pattern), (1, 0)])
    result = space.folder / "results" / query.name
    space.run("scope_preprocess", target, "target.ord", "target.tri")
    # Each mode overcounts some patterns of the other's sizes.
    if len(instance.pattern) <= 5:
        mode: list[object] = ["-q", f"{query.parent}/", "-r", f"{result.parent}/", "-b", "-share"]
    else:
        mode = ["-q", query, "-r", result]
    output = space.run("scope", "-d", "target.ord", "-t", "target.tri", *mode)
    timers = (r"planning time: ([\d.e+-]+), total", r"total execution time: ([\d.e+-]+)")
    seconds = sum(float(field(timer, output)) for timer in timers)
    stabiliser = sum(image[0] == 0 for image in _automorphisms(instance.pattern))
    return Outcome(str(sum(map(int, result.read_text().split())) * stabiliser), seconds)


def _graphpi(instance: Instance, space: Workspace) -> Outcome:
    pattern, size = instance.pattern, len(instance.pattern)
    matrix = "".join("01"[pattern.edge(u, v) is not None] for u in range(size) for v in range(size))
    target = space.write("target.txt", _edge_rows(instance.target))
    output = space.run("graphpi", target, size, matrix)
    copies = int(field(r"^ans (-?\d+)", output))
    seconds = sum(float(field(rf"^{timer} (\S+)", output)) for timer in ("plan_time", "time"))
    return Outcome(str(copies * len(_automorphisms(pattern))), seconds)


def _is_connected(graph: Numbered) -> bool:
    return nx.is_connected(nx.Graph({v: list(row) for v, row in enumerate(graph.successors)}))


def _program(
    adapter: Callable[[Instance, Workspace], Outcome], instance: Instance, limit: float
) -> Outcome:
    with workspace() as space, Budget(limit + _loading_seconds(instance)):
        return adapter(instance, space)


def _library(name: str, instance: Instance, limit: float) -> Outcome:
    prepare = LIBRARIES[name].prepare
    answer, seconds, _ = in_own_process(
        lambda: partial(measured, prepare(instance)), limit + _loading_seconds(instance)
    )
    return _outcome(instance, answer._replace(seconds=seconds))


def _loading_seconds(instance: Instance) -> float:
    edges = len(instance.pattern.edges) + len(instance.target.edges)
    return LOADING_SECONDS + LOADING_SECONDS_AN_EDGE * edges


class Peer(NamedTuple):
    run: Callable[[Instance, float], Outcome]
    questions: tuple[str, ...]
    is_able: Callable[[Instance], bool]
    is_installed: Callable[[], bool]

    def solve(self, instance: Instance, limit: float) -> Outcome:
        if instance.criteria.max_edits or not self.is_able(instance):
            return Outcome(failure="n/a")
        return attempt(partial(self.run, instance, limit)).within(limit)


def attempt(run: Callable[[], Outcome]) -> Outcome:
    try:
        return run()
    except relbdd.TimeLimitExceeded:
        return Outcome(failure="timeout")
    except relbdd.MemoryLimitExceeded:
        return Outcome(failure="memory")
    except (SolverFailed, OSError):
        return Outcome(failure="failed")


def _on_path(*programs: str) -> Callable[[], bool]:
    return lambda: all(map(shutil.which, programs))


def _without_obstacle(solver: Solver) -> Callable[[Instance], bool]:
    return lambda instance: not solver.obstacle(instance)


def _takes(sizes: range, *features: str, connected: bool = True) -> Callable[[Instance], bool]:
    return lambda instance: (
        len(instance.pattern) in sizes
        and {*instance.features} <= {*features}
        and (not connected or _is_connected(instance.pattern))
    )


_PATHLAD_FEATURES = ("induced matching", "arcs", "loops", "an edgeless pattern")
PEERS: Mapping[str, Peer] = {
    "glasgow": Peer(
        partial(_program, _glasgow),
        ("count", "find"),
        _without_obstacle(glasgow.GLASGOW),
        _on_path(glasgow.PROGRAM),
    ),
    "pathlad+": Peer(
        partial(_program, _pathlad),
        ("find",),
        _takes(range(1, 1501), *_PATHLAD_FEATURES, connected=False),
        _on_path("pathlad_plus"),
    ),
    "subgraphmatching": Peer(
        partial(_program, _subgraph_matching),
        ("count",),
        _takes(range(2, 65), "node labels"),
        _on_path("SubgraphMatching.out"),
    ),
    "daf": Peer(partial(_program, _daf), ("count",), _daf_is_able, _on_path("daf")),
    "scope": Peer(
        partial(_program, _scope),
        ("count",),
        _takes(range(3, 7)),
        _on_path("scope", "scope_preprocess"),
    ),
    "graphpi": Peer(
        partial(_program, _graphpi), ("count",), _takes(range(3, 8)), _on_path("graphpi")
    ),
    **{
        name: Peer(
            partial(_library, name),
            ("count", "find"),
            _without_obstacle(library),
            library.is_installed,
        )
        for name, library in LIBRARIES.items()
    },
}
