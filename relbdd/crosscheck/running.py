"""The entry point: asks each solver in turn, checks its mapping, and compares the answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from functools import partial

from relbdd.cp.filters import filters_named
from relbdd.crosscheck.glasgow import GLASGOW
from relbdd.crosscheck.instance import Instance
from relbdd.crosscheck.libraries import LIBRARIES
from relbdd.crosscheck.processes import Measured, SolverFailed, in_own_process, measured
from relbdd.crosscheck.report import Comparison, Run, dispute
from relbdd.crosscheck.solver import Answer, Solver, Work
from relbdd.formats.sources import GraphLike, as_graph
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.model.conditions import Conditions
from relbdd.model.criteria import Criteria
from relbdd.model.labels import Label, Match
from relbdd.model.question import Question
from relbdd.queries import matching
from relbdd.runtime.budget import Budget
from relbdd.runtime.errors import (
    Disagreement,
    MemoryLimitExceeded,
    TimeLimitExceeded,
    check_choice,
)

METHODS = ("auto", "search", "topdown", "conjunction")
PEERS = {**LIBRARIES, "glasgow": GLASGOW}
SOLVERS = (*METHODS, *PEERS)


def compare(
    pattern: GraphLike,
    target: GraphLike,
    *,
    first: bool = False,
    solvers: Iterable[str] | None = None,
    induced: bool = False,
    injective: bool = True,
    distinct: bool = False,
    node_label: Label | None = None,
    edge_label: Label | None = None,
    node_match: Match | None = None,
    edge_match: Match | None = None,
    node_condition: Conditions | None = None,
    edge_condition: Conditions | None = None,
    condition: str | None = None,
    absent: Iterable[tuple[Node, Node]] | None = None,
    domains: Mapping[Node, Iterable[Node]] | None = None,
    max_edits: int = 0,
    filter: str = "auto",
    timeout: float | None = 10.0,
    max_memory: int | None = None,
    threads: int | None = 1,
) -> Comparison:
    """Ask relbdd's methods and the installed peers for the count, or if `first` for one mapping.

    Each solver runs in a process of its own, and has `timeout` and `max_memory` to itself. Raises
    `Disagreement` if two answers differ or a mapping is no solution. See docs/cross-checking.md.

    Args:
        pattern, target: The graph to look for and the graph to look in, as for `relbdd.count`.
        first: If true, ask for one mapping instead of the count.
        solvers: Their names, in the order in which to run them; by default, all. relbdd's are
            "auto", "search", "topdown" and "conjunction". The peers are "networkx", "rustworkx",
            "igraph-vf2", "igraph-lad" and "glasgow".
        induced, injective, distinct, condition, absent, domains: As for `relbdd.count`.
        node_label, edge_label, node_match, edge_match, node_condition, edge_condition: Likewise.
        max_edits: Likewise.
        filter, threads: For relbdd's methods.
        timeout: Seconds for each solver, and as many again to convert the graphs for it.
        max_memory: Bytes for each solver. Peers are held to it only on Linux.

    >>> compare("cycle:4", "hypercube:3", solvers=["search", "networkx"]).answer
    48
    """
    if domains:  # They are read more than once.
        domains = {u: list(d) if isinstance(d, Iterator) else d for u, d in domains.items()}
    absent = list(absent) if isinstance(absent, Iterator) else absent
    criteria = Criteria.of(locals())
    names = SOLVERS if solvers is None else [solvers] if isinstance(solvers, str) else [*solvers]
    for name in names:
        check_choice("A solver", name, SOLVERS)
    Budget(timeout, max_memory, threads)  # Refuses bad limits.
    graphs = as_graph(pattern), as_graph(target)
    with Budget():  # Bad input is reported here, once, and not as a failure of every solver.
        filters_named(Question(copy(graphs[0]), copy(graphs[1]), criteria).problem, filter)

    instance = Instance(*graphs, criteria, first=first)
    ours = {method: Solver(partial(_method, method, filter, threads)) for method in METHODS}
    table = ours | PEERS
    comparison = Comparison(
        {n: _run(n, table[n], instance, timeout, max_memory) for n in dict.fromkeys(names)}
    )
    if not comparison.agreed:
        error = Disagreement(dispute(comparison))
        error.comparison = comparison
        raise error
    return comparison


def _method(method: str, filter: str, threads: int | None, instance: Instance) -> Work:
    # A copy of a graph remembers nothing that was worked out about it.
    graphs = copy(instance.pattern.graph), copy(instance.target.graph)
    options = instance.criteria._asdict()
    options.update(method=method, filter=filter, threads=threads)

    def work() -> Answer:
        if not instance.first:
            return Answer(matching.count(*graphs, **options))
        mapping = matching.find(*graphs, **options)
        return Answer.first(None if mapping is None else instance.images_of(mapping))

    return work


def _run(
    name: str, solver: Solver, instance: Instance, timeout: float | None, max_memory: int | None
) -> Run:
    if reason := solver.obstacle(instance) if solver.is_installed() else "not installed":
        return Run(name, "skipped", reason=reason)

    def prepare() -> Callable[[], Measured[Answer]]:
        # A tiny problem pays for the imports, and for the first touch of the solver's code.
        path = NumberedGraph(range(3), [(0, 1), (1, 2)], directed=False)
        criteria = Criteria(distinct=instance.criteria.distinct)
        solver.prepare(Instance(path, path, criteria, first=instance.first))()
        return partial(measured, solver.prepare(instance))

    try:
        answer, seconds, peak = in_own_process(prepare, timeout, max_memory)
    except TimeLimitExceeded:
        return Run(name, "timeout")
    except MemoryLimitExceeded:
        return Run(name, "memory")
    except SolverFailed as error:
        return Run(name, "failed", reason=" ".join(str(error).split()))
    if answer.seconds is not None:
        seconds, peak = answer.seconds, answer.peak_bytes
    if answer.images is None:
        return Run(
            name, "answered", False if instance.first else answer.solutions, None, seconds, peak
        )
    if not instance.is_solution(answer.images):
        return Run(name, "invalid", None, None, seconds, peak, "its mapping is not a solution")
    images = (instance.target.graph.nodes[v] for v in answer.images)
    mapping = dict(zip(instance.pattern.graph.nodes, images, strict=True))
    return Run(name, "answered", True, mapping, seconds, peak)
