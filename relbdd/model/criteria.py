"""The options that say what a solution is, and the rules for labels that follow from them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

from relbdd.graphs.attributes import Attributes
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.model.atoms import statements_of
from relbdd.model.conditions import Conditions, checked_conditions
from relbdd.model.labels import UNLABELLED, Label, Match, Rule
from relbdd.model.repeats import warn_of_repeated_labels, warn_of_repeated_verdicts
from relbdd.runtime.errors import InputError, check_count, warn


class Criteria(NamedTuple):
    """What counts as a solution, in the user's terms."""

    induced: bool = False
    injective: bool = True
    node_label: Label | None = None
    edge_label: Label | None = None
    node_match: Match | None = None
    edge_match: Match | None = None
    domains: Mapping[Node, Iterable[Node]] | None = None
    distinct: bool = False
    max_edits: int = 0
    node_condition: Conditions | None = None
    edge_condition: Conditions | None = None
    absent: Iterable[tuple[Node, Node]] | None = None
    condition: str | None = None

    @staticmethod
    def of(arguments: Mapping[str, Any]) -> Criteria:
        """From the `locals()` of an entry point, which spells these options out as keywords."""
        try:
            return tuple.__new__(Criteria, _all_criteria(arguments))
        except KeyError:
            return Criteria(*map(arguments.get, Criteria._fields, Criteria()))

    def check(self) -> None:
        if self.distinct and not self.injective:
            raise InputError(
                "distinct=True counts copies of the pattern, so it needs injective=True."
            )
        check_count("max_edits", self.max_edits)


_all_criteria = itemgetter(*Criteria._fields)


def comparison_rules(
    pattern: NumberedGraph, target: NumberedGraph, criteria: Criteria
) -> tuple[Rule, Rule]:
    """All that is compared: labels, what the atoms of a molecule state, and conditions."""
    nodes, edges = label_rules(pattern, target, criteria)
    if criteria.node_label is criteria.node_match is None and (stated := statements_of(pattern)):
        if target.is_symbolic or len(target.nodes):
            for name in dict.fromkeys(each.attribute for each in stated):
                _check_label("node", name, pattern.node_data, target.node_data)
        nodes = nodes._replace(conditions=tuple(s.condition for s in stated), statements=stated)
    if edges.match is not None and not target.is_symbolic:
        warn_of_repeated_verdicts(pattern, target, edges.match)
    if (given := criteria.node_condition) is not None:
        checked = checked_conditions("node", given, pattern, target)
        nodes = nodes._replace(conditions=nodes.conditions + checked)
    if (given := criteria.edge_condition) is not None:
        edges = edges._replace(conditions=checked_conditions("edge", given, pattern, target))
    return nodes, edges


def label_rules(
    pattern: NumberedGraph, target: NumberedGraph, criteria: Criteria
) -> tuple[Rule, Rule]:
    """Fill in the labels that the pattern's file has, and warn of what looks like a slip."""
    if pattern.directed != target.directed:
        kinds = ("directed", "undirected") if pattern.directed else ("undirected", "directed")
        warn(
            f"The pattern is {kinds[0]} and the target is {kinds[1]}: "
            "an undirected edge counts as an arc in each direction."
        )
    default = pattern.edge_label
    if pattern.edge_label_is_placeholder and not target.edge_data.has(default):
        default = None
    nodes = rule_of("node", criteria.node_label, criteria.node_match, pattern.node_label)
    edges = rule_of("edge", criteria.edge_label, criteria.edge_match, default)
    for name in nodes.labels:
        if len(pattern.nodes) and (target.is_symbolic or len(target.nodes)):
            _check_label("node", name, pattern.node_data, target.node_data)
    for name in edges.labels:
        if len(pattern.ends) and (target.is_symbolic or len(target.ends)):
            _check_label("edge", name, pattern.edge_data, target.edge_data)
        if criteria.edge_label is not None:  # A format with labels refuses such repeats.
            warn_of_repeated_labels(pattern, "pattern", name)
            warn_of_repeated_labels(target, "target", name)
    return nodes, edges


def rule_of(kind: str, label: Label | None, match: Match | None, default: str | None) -> Rule:
    if match is not None and not callable(match):
        raise TypeError(f"{kind}_match is a function of two attribute dicts, not {match!r}.")
    if label is None and match is None:
        return UNLABELLED if default is None else _by_label(default)
    if match is None and type(label) is str:
        return _by_label(label)
    names = tuple(label) if isinstance(label, list) else () if label is None else (label,)
    try:
        return Rule(tuple(dict.fromkeys(names)), match)
    except TypeError:
        raise TypeError(
            f"{kind}_label is the name of an attribute or a list of names, not {label!r}."
        ) from None


@lru_cache
def _by_label(name: str) -> Rule:
    return Rule((name,))


def _check_label(kind: str, label: Hashable, ours: Attributes, theirs: Attributes) -> None:
    in_pattern, in_target = ours.has(label), theirs.has(label)
    if in_pattern and not in_target:
        warn(f"The pattern's {kind}s have the attribute {label!r}, but the target's do not.")
    elif in_target and not in_pattern:
        warn(
            f"The target's {kind}s have the attribute {label!r}, but the pattern's do not, so they "
            f"match only {kind}s that lack it. To ask for a value, use {kind}_condition."
        )
    elif not in_pattern:
        warn(f"No {kind} of either graph has the attribute {label!r}.")
