"""The entry point for one instance: asks each solver in turn, and compares the answers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from relbdd.crosscheck.commands import Command
from relbdd.crosscheck.lineup import SOLVERS, Lineup, checked_instance, rereadable
from relbdd.crosscheck.report import Comparison, dispute
from relbdd.formats.sources import GraphLike, as_graph
from relbdd.graphs.numbered import Node
from relbdd.model.conditions import Conditions
from relbdd.model.criteria import Criteria
from relbdd.model.labels import Label, Match
from relbdd.runtime.errors import Disagreement


def compare(
    pattern: GraphLike,
    target: GraphLike,
    *,
    first: bool = False,
    solvers: Iterable[str] | None = None,
    commands: Mapping[str, str | Command] | None = None,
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
        solvers: Their names, in the order in which to run them; by default "auto", "search",
            "topdown", "conjunction", and the peers "networkx", "rustworkx", "igraph-vf2",
            "igraph-lad", "glasgow", "daf" and "pathlad+". Each `method` of relbdd can be named too,
            and so can "compile" and "ganak".
        commands: Further programs by name, each a `crosscheck.Command` or just its template.
        induced, injective, distinct, condition, absent, domains: As for `relbdd.count`.
        node_label, edge_label, node_match, edge_match, node_condition, edge_condition: Likewise.
        max_edits: Likewise.
        filter, threads: For relbdd's methods.
        timeout: Seconds for each solver, and as many again to convert the graphs for it.
        max_memory: Bytes for each solver. Peers are held to it only on Linux.

    >>> compare("cycle:4", "hypercube:3", solvers=["search", "networkx"]).answer
    48
    """
    criteria = rereadable(Criteria.of(locals()))
    names = SOLVERS if solvers is None else solvers
    lineup = Lineup(names, commands, timeout, max_memory, threads)
    instance = checked_instance(as_graph(pattern), as_graph(target), criteria, filter, first)
    comparison = Comparison({name: lineup.run(name, instance, filter) for name in lineup.names})
    if not comparison.agreed:
        error = Disagreement(dispute(comparison))
        error.comparison = comparison
        raise error
    return comparison
