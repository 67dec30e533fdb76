"""The entry points for studying filters: by themselves, and inside the papers' search."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from relbdd.cp.backtracking import Backtracking
from relbdd.cp.filters import filtered
from relbdd.formats.sources import GraphLike, as_graph
from relbdd.graphs.adjacency import members
from relbdd.graphs.numbered import Node
from relbdd.model.conditions import Conditions
from relbdd.model.criteria import Criteria
from relbdd.model.labels import Label, Match
from relbdd.model.question import Question
from relbdd.runtime import budget
from relbdd.runtime.budget import Budget
from relbdd.runtime.progress import Progress


def filter_domains(
    pattern: GraphLike,
    target: GraphLike,
    filter: str = "lad",
    *,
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
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> dict[Node, set[Node]]:
    """The target nodes that a filter leaves to each pattern node; all empty if it leaves one none.

    No filter removes a node that some mapping uses. The names are in docs/methods.md, after
    Solnon (LAD) and Zampelli, Deville, Solnon, Sorlin and Dupont (ILF).

    Args:
        pattern, target: The graph to look for and the graph to look in, as for `relbdd.count`.
        filter: A name such as "lad" or "ilf(2)", or several joined by "+".
        induced, injective, distinct, condition, absent, domains: As for `relbdd.count`.
        node_label, edge_label, node_match, edge_match, node_condition, edge_condition: Likewise.
        max_edits: Likewise.
        timeout, max_memory, threads, progress: As for `relbdd.limits`.

    >>> filter_domains("a-b,b-c", "path:4", filter="degree")["b"]
    {1, 2}
    """
    criteria = Criteria.of(locals())
    with Budget(timeout, max_memory, threads, progress):
        question = Question(as_graph(pattern), as_graph(target), criteria)
        rows = filtered(question.problem, filter).domains
        names = question.target.nodes
        budget.stage("listing the domains")
        left = {}
        for node, values in zip(question.pattern.nodes, map(members, rows), strict=True):
            budget.keep(len(values))
            left[node] = {names[v] for v in values.tolist()}
        return left


@dataclass(frozen=True)
class SearchResult:
    """What `search` found, and how much it searched."""

    count: int
    """The number of mappings; at most 1 with `first=True`."""
    mapping: dict[Node, Node] | None
    """The first mapping found."""
    nodes: int
    """The root of the search tree, and each value that was tried."""
    fail_nodes: int
    """The nodes at which filtering found an inconsistency."""


def search(
    pattern: GraphLike,
    target: GraphLike,
    filter: str = "lad+alldiff",
    *,
    first: bool = False,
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
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> SearchResult:
    """The search of the LAD and ILF papers: smallest domain first, values in order, no restarts.

    The filter runs at every node, on top of forward checking. Use this to compare filters;
    `relbdd.find` and `relbdd.count` are faster.

    Args:
        pattern, target: The graph to look for and the graph to look in, as for `relbdd.count`.
        filter: A name such as "lad" or "ilf(2)", or several joined by "+".
        first: If true, stop at the first mapping instead of counting them all.
        induced, injective, distinct, condition, absent, domains: As for `relbdd.count`.
        node_label, edge_label, node_match, edge_match, node_condition, edge_condition: Likewise.
        timeout, max_memory, threads, progress: As for `relbdd.limits`.

    >>> search("cycle:3", "cycle:4", "lad")
    SearchResult(count=0, mapping=None, nodes=5, fail_nodes=4)
    """
    criteria = Criteria.of(locals())
    with Budget(timeout, max_memory, threads, progress):
        question = Question(as_graph(pattern), as_graph(target), criteria)
        backtracking = Backtracking(question.problem, filter, as_in_papers=True)
        rows = backtracking.take(1)
        count = len(rows) + (0 if first else backtracking.count())
        return SearchResult(count, next(question.named(rows), None), *backtracking.effort)
