"""GraphML. NetworkX's reader expands entities, and makes several objects for each edge."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from html import escape

import numpy as np

from relbdd.formats.builder import Unread
from relbdd.formats.outgoing import Outgoing, plain, row_of
from relbdd.formats.text import Text
from relbdd.formats.values import TRUTH
from relbdd.formats.xml_graphs import Key, Table, Values, are_arcs, declared_keys, graph_of
from relbdd.formats.xml_tree import NO_WORD, Document, Elements
from relbdd.graphs.numbered import NumberedGraph


def graphs(text: Text, directed: bool | None) -> Iterator[Unread]:
    document = Document(text, "GraphML")
    declarations = document.children(document.root, "key")
    scopes = np.array([scope or "all" for scope in document.strings(declarations, "for")], object)
    keys = {}
    for kind in ("node", "edge"):
        applies = (scopes == kind) | (scopes == "all")
        own, others = (
            declared_keys(document, declarations[which], "attr.name", "attr.type")
            for which in (applies, ~applies)
        )
        # A key that is used out of its scope still has its name and type there.
        keys[kind] = {id: key._replace(default=NO_WORD) for id, key in others.items()} | own
    found = document.children(document.root, "graph")
    for graph, name in zip(found[:, None], document.strings(found, "id"), strict=True):
        yield Unread(partial(_graph, document, keys, graph, directed), name or "")


def _graph(
    document: Document,
    keys: Mapping[str, Mapping[str, Key]],
    graph: Elements,
    directed: bool | None,
) -> NumberedGraph:
    for path in ["hyperedge"], ["node", "graph"], ["edge", "graph"]:
        if len(found := document.children(graph, *path)):
            raise document.error(found[0], "relbdd reads neither hyperedges nor nested graphs.")
    for path in ["locator"], ["node", "locator"]:
        if len(found := document.children(graph, *path)):
            raise document.error(found[0], "relbdd does not follow a locator to another file.")
    nodes, edges = (_table(document, graph, kind, keys[kind]) for kind in ("node", "edge"))
    declared = (document.strings(graph, "edgedefault")[0] or "").lower() == "directed"
    arcs = are_arcs(document, edges.items, "directed", TRUTH, declared)
    return graph_of(nodes, edges, arcs, directed)


def _table(document: Document, graph: Elements, kind: str, keys: Mapping[str, Key]) -> Table:
    tree = document.tree
    table = Table(document, document.children(graph, kind))
    table.add_defaults(keys)
    data, items = tree.find(table.items, "data", False)
    is_drawing = tree.have_children(data).view(bool)
    values = data[~is_drawing]
    table.add_values(
        keys,
        Values(values, items[~is_drawing], tree.attribute(values, "key"), tree.content(values)),
    )
    if not table.has("label"):
        # yEd keeps labels within the drawing. Of several, the first that is not blank counts.
        labels, drawings = tree.find(data[is_drawing], f"{kind.title()}Label", True)
        codes, texts = document.distinct(words := tree.content(labels))
        is_filled = np.array([bool(text and text.strip()) for text in texts])
        rows = np.flatnonzero(is_filled[codes])[::-1]
        table.add(Key("label"), items[is_drawing][drawings[rows]], words[rows], labels[rows])
    return table


def write(out: Outgoing) -> Iterator[str]:
    names = [escape(name) for name in out.names()]
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    columns = {
        kind: out.attributes(kind, lambda name, values: plain([name, *values]))
        for kind in ("node", "edge")
    }
    # A key has one type, so an attribute with values of several types gets several keys.
    keys: dict[tuple[str, str, str], str] = {}
    for kind, attributes in columns.items():
        for name, values in attributes.items():
            for sort in dict.fromkeys(_type(value) for value in values if value is not None):
                keys[kind, name, sort] = key = f"d{len(keys)}"
                yield (
                    f'  <key id="{key}" for="{kind}" '
                    f'attr.name="{escape(name)}" attr.type="{sort}"/>'
                )

    def data(kind: str, item: int) -> str:
        return "".join(
            f'<data key="{keys[kind, name, _type(value)]}">'
            f"{str(value).lower() if isinstance(value, bool) else escape(str(value))}</data>"
            for name, value in row_of(columns[kind], item).items()
        )

    yield f'  <graph edgedefault="{"directed" if out.directed else "undirected"}">'
    for vertex, name in enumerate(names):
        yield f'    <node id="{name}">{data("node", vertex)}</node>'
    for row, (tail, head) in enumerate(out.edges()):
        yield f'    <edge source="{names[tail]}" target="{names[head]}">{data("edge", row)}</edge>'
    yield "  </graph>\n</graphml>"


def _type(value: object) -> str:
    return {bool: "boolean", int: "long", float: "double"}.get(type(value), "string")
