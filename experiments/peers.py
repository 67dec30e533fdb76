"""The peers of `relbdd compare`, and three more that need a driver or suit only some suites."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import permutations
from typing import NamedTuple

import relbdd
from experiments.measure import Outcome, outcome_of
from relbdd.crosscheck import daf, lineup
from relbdd.crosscheck.instance import Instance, Numbered
from relbdd.crosscheck.processes import SolverFailed
from relbdd.crosscheck.programs import Workspace, field, program_solver
from relbdd.crosscheck.solver import Answer, Solver, Work, can_only_express

LOADING_SECONDS = 0.5
"""Added to the time limit of a peer, since its reported time leaves out loading."""
LOADING_SECONDS_AN_EDGE = 2e-5


def _subgraph_matching(instance: Instance, space: Workspace) -> Work:
    target = space.write("target.graph", daf.labelled_rows(instance.target, degrees=True))
    pattern = space.write("pattern.graph", daf.labelled_rows(instance.pattern, degrees=True))

    def work() -> Answer:
        output = space.run(
            *("SubgraphMatching.out", "-d", target, "-q", pattern),
            *("-filter", "DPiso", "-order", "GQL", "-engine", "LFTJ", "-num", "MAX"),
        )
        seconds = float(field(r"^Total time \(seconds\): (\S+)", output))
        return space.answer(Answer(int(field(r"^#Embeddings: (\d+)", output))), seconds)

    return work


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


def _scope(instance: Instance, space: Workspace) -> Work:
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
    stabiliser = sum(image[0] == 0 for image in _automorphisms(instance.pattern))

    def work() -> Answer:
        output = space.run("scope", "-d", "target.ord", "-t", "target.tri", *mode)
        timers = (r"planning time: ([\d.e+-]+), total", r"total execution time: ([\d.e+-]+)")
        seconds = sum(float(field(timer, output)) for timer in timers)
        count = sum(map(int, result.read_text().split())) * stabiliser
        return space.answer(Answer(count), seconds)

    return work


def _graphpi(instance: Instance, space: Workspace) -> Work:
    pattern, size = instance.pattern, len(instance.pattern)
    matrix = "".join("01"[pattern.edge(u, v) is not None] for u in range(size) for v in range(size))
    target = space.write("target.txt", _edge_rows(instance.target))
    symmetries = len(_automorphisms(pattern))

    def work() -> Answer:
        output = space.run("graphpi", target, size, matrix)
        copies = int(field(r"^ans (-?\d+)", output))
        seconds = sum(float(field(rf"^{timer} (\S+)", output)) for timer in ("plan_time", "time"))
        return space.answer(Answer(copies * symmetries), seconds)

    return work


def _counts(sizes: range, *features: str) -> Callable[[Instance], str | None]:
    """The obstacle of a solver that only counts, and only connected patterns of these sizes."""

    def obstacle(instance: Instance) -> str | None:
        pattern = instance.pattern
        if instance.first or len(pattern) not in sizes or not pattern.is_connected():
            return f"only counts connected patterns of {sizes[0]} to {sizes[-1]} nodes"
        return can_only_express(instance, *features)

    return obstacle


SOLVERS = lineup.PEERS | {
    "subgraphmatching": program_solver(
        "SubgraphMatching.out", _subgraph_matching, _counts(range(2, 65), "node labels")
    ),
    "scope": program_solver("scope", _scope, _counts(range(3, 7))),
    "graphpi": program_solver("graphpi", _graphpi, _counts(range(3, 8))),
}


class Peer(NamedTuple):
    """One of `SOLVERS`, for a benchmark that times a query which `relbdd compare` does not ask."""

    solver: Solver
    questions: tuple[str, ...] = ("count",)

    def is_installed(self) -> bool:
        return self.solver.is_installed()

    def solve(self, instance: Instance, limit: float) -> Outcome:
        edges = len(instance.pattern.edges) + len(instance.target.edges)
        seconds = limit + LOADING_SECONDS + LOADING_SECONDS_AN_EDGE * edges
        run = lineup.run_solver("peer", self.solver, instance, seconds, None)
        return outcome_of([run]).within(limit)


_QUESTIONS = {
    "pathlad+": ("find",),
    **dict.fromkeys(("glasgow", *lineup.LIBRARIES), ("count", "find")),
}
PEERS = {name: Peer(solver, _QUESTIONS.get(name, ("count",))) for name, solver in SOLVERS.items()}


def daf_up_to(most: int, *, indexed: bool) -> Peer:
    """DAF, told to stop at that many mappings."""
    prepare = partial(daf.prepare, most=most, indexed=indexed)
    return Peer(program_solver(daf.PROGRAM, prepare, daf.DAF.obstacle))


def attempt(run: Callable[[], Outcome]) -> Outcome:
    try:
        return run()
    except relbdd.TimeLimitExceeded:
        return Outcome(failure="timeout")
    except relbdd.MemoryLimitExceeded:
        return Outcome(failure="memory")
    except (SolverFailed, OSError):
        return Outcome(failure="failed")
