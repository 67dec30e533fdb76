"""The options that say what a solution is, and the rules for labels that follow from them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

from relbdd.graphs.attributes import Attributes
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.model.labels import UNLABELLED, Match, Rule
from relbdd.runtime.errors import InputError, check_count, warn


class Criteria(NamedTuple):
    """What counts as a solution, in the user's terms."""

    induced: bool = False
    injective: bool = True
    node_label: Hashable | None = None
    edge_label: Hashable | None = None
    node_match: Match | None = None
    edge_match: Match | None = None
    domains: Mapping[Node, Iterable[Node]] | None = None
    distinct: bool = False
    max_edits: int = 0

    @staticmethod
    def of(arguments: Mapping[str, Any]) -> Criteria:
        """From the `locals()` of an entry point, which spells these options out as keywords."""
        return Criteria(*map(arguments.get, Criteria._fields, Criteria()))

    def check(self) -> None:
        if self.distinct and not self.injective:
            raise InputError(
                "distinct=True counts copies of the pattern, so it needs injective=True."
            )
        check_count("max_edits", self.max_edits)


def comparison_rules(
    pattern: NumberedGraph, target: NumberedGraph, criteria: Criteria
) -> tuple[Rule, Rule]:
    """Fill in the labels that the pattern's file has, and warn of what looks like a slip."""
    if pattern.directed != target.directed:
        kinds = ("directed", "undirected") if pattern.directed else ("undirected", "directed")
        warn(
            f"The pattern is {kinds[0]} and the target is {kinds[1]}: "
            "an undirected edge counts as an arc in each direction."
        )
    nodes = _rule("node", criteria.node_label, criteria.node_match, pattern.node_label)
    edges = _rule("edge", criteria.edge_label, criteria.edge_match, pattern.edge_label)
    if nodes.label is not None and len(pattern.nodes) and (target.is_symbolic or len(target.nodes)):
        _check_label("node", nodes.label, pattern.node_data, target.node_data)
    if edges.label is not None and len(pattern.ends) and (target.is_symbolic or len(target.ends)):
        _check_label("edge", edges.label, pattern.edge_data, target.edge_data)
    return nodes, edges


def _rule(kind: str, label: Hashable | None, match: Match | None, default: str | None) -> Rule:
    if match is not None and not callable(match):
        raise TypeError(f"{kind}_match is a function of two attribute dicts, not {match!r}.")
    if label is None and match is None:
        return UNLABELLED if default is None else Rule(default, None)
    return Rule(label, match)


def _check_label(kind: str, label: Hashable, ours: Attributes, theirs: Attributes) -> None:
    if theirs.has(label):
        return
    if ours.has(label):
        warn(f"The pattern's {kind}s have the attribute {label!r}, but the target's do not.")
    else:
        warn(f"No {kind} of either graph has the attribute {label!r}.")
