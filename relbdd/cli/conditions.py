"""The three flags for conditions, and --absent, as the options of those names."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

from relbdd.cli.names import Names
from relbdd.graphs.graph import Graph
from relbdd.graphs.numbered import Node
from relbdd.model.expressions import parsed
from relbdd.model.mapping_expressions import parsed_mapping_condition
from relbdd.runtime.errors import InputError


def read_conditions(flags: Mapping[str, Any], pattern: Graph) -> dict[str, Any]:
    """Only the options whose flags were given."""
    names, options = Names(pattern, "pattern"), dict[str, Any]()

    def node(text: str) -> Node:
        return names.one(text, "--node-condition")

    def edge(text: str) -> tuple[Node, Node]:
        return _pair(names, text, "--edge-condition")

    if values := flags["node_condition"]:
        options["node_condition"] = _joined(values, node, pattern.nodes)
    if values := flags["edge_condition"]:
        options["edge_condition"] = _joined(values, edge, pattern.edges)
    if values := flags["condition"]:
        for value in values:  # So that a fault of syntax is shown within its own flag.
            parsed_mapping_condition(value)
        options["condition"] = _all_of(values)
    if values := flags["absent"]:
        options["absent"] = [_pair(names, value, "--absent") for value in values]
    return options


def target_attributes(options: Mapping[str, Any]) -> list[dict[Hashable, None]]:
    """The attributes of a target's nodes, and of its edges, that the conditions name."""
    found: dict[str, dict[Hashable, None]] = {"node": {}, "edge": {}}
    for kind in found:
        given = options.get(f"{kind}_condition", {})
        for text in [given] if isinstance(given, str) else given.values():
            for owner, attribute in parsed(text).names.values():
                if owner != "pattern":  # The other owners are the ends of an edge.
                    found["node" if owner else kind][attribute] = None
    if "condition" in options:
        for mention in parsed_mapping_condition(options["condition"]).names.values():
            if mention.kind in found:
                found[mention.kind][mention.attribute] = None
    return list(found.values())


def _pair(names: Names, text: str, flag: str) -> tuple[Node, Node]:
    for joint in re.finditer("->|<-|[-,<>]", text):
        left, right = text[: joint.start()], text[joint.end() :]
        if left in names and right in names:
            first, second = names.one(left, flag), names.one(right, flag)
            return (second, first) if "<" in joint[0] else (first, second)
    raise InputError(f"{flag}: expected two pattern nodes, such as a,b or a>b, but got {text!r}.")


def _joined(
    values: Sequence[str], item: Callable[[str], Any], everyone: Iterable[Any]
) -> str | dict[Any, str]:
    """All the conditions must hold. No expression has a colon outside quotes."""
    shared: list[str] = []
    own: dict[Any, list[str]] = {}
    for value in values:
        if found := re.fullmatch(r"""([^'"`]*):(.*)""", value, re.DOTALL):
            own.setdefault(item(found[1]), []).append(found[2])
        else:
            shared.append(value)
    if not own:
        return _all_of(shared)
    for key in everyone if shared else ():
        own.setdefault(key, []).extend(shared)
    return {key: _all_of(texts) for key, texts in own.items()}


def _all_of(texts: Sequence[str]) -> str:
    return texts[0] if len(texts) == 1 else " and ".join(f"({text.strip()})" for text in texts)
