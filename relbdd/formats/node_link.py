"""Graphs in JSON: node-link, as NetworkX and D3 write it, and graphology's and Cytoscape's."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from relbdd.formats import json_dialects
from relbdd.formats.builder import Builder
from relbdd.formats.outgoing import Outgoing, row_of
from relbdd.formats.text import Text, polled
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.runtime.errors import GraphFormatError


def read(text: Text, directed: bool | None) -> NumberedGraph:
    try:
        document = json.loads(text.data.decode())
        _check_nesting(text, document)
        for dialect in json_dialects.DIALECTS:
            if dialect.recognises(document):
                return dialect.read(text, document, directed)
        return _graph(text, document, directed)
    except json.JSONDecodeError as error:
        line = min(error.lineno, text.data.count(b"\n"))
        cause = f"the JSON is damaged at column {error.colno} ({error.msg})."
        raise text.error(line, cause if line == error.lineno else "the JSON is cut off.") from None
    except GraphFormatError:
        raise
    except (RecursionError, ValueError):
        raise text.error(None, "the JSON is nested too deeply, or a number is too long.") from None


def _check_nesting(text: Text, document: Any) -> None:
    level, depth = [document], 0
    while level := [item for item in polled(level) if isinstance(item, dict | list)]:
        text.check_nesting(None, depth := depth + 1)
        level = [
            value
            for item in polled(level)
            for value in (item.values() if isinstance(item, dict) else item)
        ]


def _graph(text: Text, document: Any, directed: bool | None) -> NumberedGraph:
    def name(value: Any) -> Node:
        if isinstance(value, dict):  # D3 replaces the ends of a link by the nodes themselves.
            return name(value.get("id", value.get("index")))
        return tuple(map(name, value)) if isinstance(value, list) else value

    # JSON is often one long line, so a message points at an item of a list.
    builder = Builder(replace(text, place="nodes[{}]"))
    nodes = json_dialects.objects(text, document, "nodes")
    named = any("id" in node for node in nodes)
    for vertex, node in enumerate(polled(nodes)):
        builder.node(vertex, name(node.pop("id", None)) if named else vertex, node)
    if not isinstance(declared := document.get("directed", False), bool):
        raise text.error(None, '"directed" is true or false.')
    if "links" in document and "edges" in document:
        raise text.error(None, 'there are both "edges" and "links". Keep one of them.')
    key = "links" if "links" in document else "edges"
    builder.text = replace(text, place=key + "[{}]")
    for row, edge in enumerate(polled(json_dialects.objects(text, document, key))):
        tail, head = name(edge.pop("source", None)), name(edge.pop("target", None))
        builder.edge(row, tail, head, declared, edge)
    return builder.graph(list(builder.nodes), declared, directed)


def _fits(values: Sequence[Any]) -> bool:
    try:
        json.dumps(list(values), allow_nan=False)
    except (TypeError, ValueError):
        return False
    return True


def write(out: Outgoing) -> Iterator[str]:
    names = out.graph.nodes if _fits(out.graph.nodes) else out.names()
    nodes = out.attributes("node", lambda name, values: name != "id" and _fits(values))
    edges = out.attributes(
        "edge", lambda name, values: name not in ("source", "target") and _fits(values)
    )
    directed, multigraph = json.dumps(out.directed), json.dumps(out.has_parallel_edges())
    yield f'{{"directed": {directed}, "multigraph": {multigraph}, "graph": {{}},'
    yield '"nodes": ['
    for vertex, name in enumerate(names):
        yield json.dumps({"id": name} | row_of(nodes, vertex)) + "," * (vertex + 1 < out.size)
    yield '], "edges": ['
    for row, (tail, head) in enumerate(out.edges()):
        edge = {"source": names[tail], "target": names[head]} | row_of(edges, row)
        yield json.dumps(edge) + "," * (row + 1 < len(out.ends))
    yield "]}"
