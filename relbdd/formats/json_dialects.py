"""The JSON of graphology and of Cytoscape. NetworkX reads only its own form of the second."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from relbdd.formats.builder import Builder
from relbdd.formats.text import Text, polled
from relbdd.formats.values import node_names
from relbdd.graphs.numbered import Node, NumberedGraph


def objects(text: Text, document: Any, key: str) -> list[dict[str, Any]]:
    items = _field(document, key)
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise text.error(None, f'this is not node-link JSON: "{key}" must be a list of objects.')
    return items


def _field(item: Any, key: str) -> Any:
    return item.get(key) if isinstance(item, dict) else None


def _first(items: Any) -> dict[str, Any]:
    return items[0] if isinstance(items, list) and items and isinstance(items[0], dict) else {}


def _id(value: Any) -> str | None:
    """Both libraries take the number 7 and the text "7" for one id."""
    return value if value is None or isinstance(value, str) else json.dumps(value)


def _attributes(text: Text, row: int, item: dict[str, Any], key: str) -> dict[str, Any]:
    if not isinstance(found := item.get(key, {}), dict):
        raise text.error(row, f'"{key}" must be an object.')
    return found


def _is_graphology(document: Any) -> bool:
    """Nodes without an `id` may also be those of node-link JSON, whose edges give positions."""
    nodes = _field(document, "nodes")
    has_type = _field(_field(document, "options"), "type") is not None
    if "key" not in _first(nodes):
        return has_type and nodes == []
    source = _first(document.get("edges")).get("source")
    return "id" not in _first(nodes) and (has_type or isinstance(source, str))


def _graphology(text: Text, document: Any, directed: bool | None) -> NumberedGraph:
    kind = str(_field(document.get("options"), "type") or "mixed").lower()
    if kind not in ("directed", "undirected", "mixed"):
        raise text.error(None, 'the "type" of the graph is directed, undirected or mixed.')
    builder = Builder(at := replace(text, place="nodes[{}]"))
    for row, node in enumerate(polled(objects(text, document, "nodes"))):
        builder.node(row, _id(node.get("key")), _attributes(at, row, node, "attributes"))
    builder.text = at = replace(text, place="edges[{}]")
    for row, edge in enumerate(polled(objects(text, {"edges": []} | document, "edges"))):
        arc = kind != "undirected" and not edge.get("undirected")
        tail, head = _id(edge.get("source")), _id(edge.get("target"))
        builder.edge(row, tail, head, arc, _attributes(at, row, edge, "attributes"))
    return builder.graph(node_names(list(builder.nodes)), kind == "directed", directed)


def _is_cytoscape(document: Any) -> bool:
    if isinstance(document, dict) and "nodes" not in document:
        return "elements" in document
    first = _first(_field(document, "nodes") or document)
    source = _first(_field(document, "edges") or _field(document, "links")).get("source")
    return "id" not in first and _field(first.get("data"), "id") is not None and source is None


def _cytoscape(text: Text, document: Any, directed: bool | None) -> NumberedGraph:
    """The elements are one list, or a list of nodes and one of edges."""
    if not isinstance(declared := _field(document, "directed") or False, bool):
        raise text.error(None, '"directed" is true or false.')
    elements = document.get("elements", document) if isinstance(document, dict) else document
    lists = {"elements": elements}
    if isinstance(elements, dict):
        lists = {key: elements.get(key, []) for key in ("nodes", "edges")}
    # NetworkX keeps a node as it was under "value", and its edges refer to that.
    by_value = _field(document, "multigraph") is not None
    builder = Builder(text)
    names: list[Node] = []
    for key in lists:
        builder.text = at = replace(text, place=key + "[{}]")
        for row, element in enumerate(polled(objects(text, lists, key))):
            data = _attributes(at, row, element, "data")
            group = element.get("group", key)
            if group == "edges" or (group != "nodes" and data.keys() & {"source", "target"}):
                tail, head = _id(data.pop("source", None)), _id(data.pop("target", None))
                builder.edge(row, tail, head, declared, data)
            else:
                name = _id(data.pop("value" if by_value and "value" in data else "id", None))
                builder.node(row, name, data)
                names.append(name)
    return builder.graph(node_names(names), declared, directed)


class Dialect(NamedTuple):
    recognises: Callable[[Any], bool]
    read: Callable[[Text, Any, bool | None], NumberedGraph]


DIALECTS = (Dialect(_is_graphology, _graphology), Dialect(_is_cytoscape, _cytoscape))
