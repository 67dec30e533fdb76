"""GEXF, Gephi's XML. NetworkX's reader expands entities, and refuses mixed edges and arcs."""

from __future__ import annotations

import numpy as np

from relbdd.formats.text import Text
from relbdd.formats.values import IS_ARC
from relbdd.formats.xml_graphs import Key, Table, Values, are_arcs, declared_keys, graph_of
from relbdd.formats.xml_tree import NO_WORD, Document, Elements
from relbdd.graphs.attributes import Columns
from relbdd.graphs.columns import Column, Numbers, column_of
from relbdd.graphs.numbered import NumberedGraph

_BUILT_IN = {"node": [Key("label")], "edge": [Key("label"), Key("kind"), Key("weight", "double")]}


def read(text: Text, directed: bool | None) -> NumberedGraph:
    document = Document(text, "GEXF")
    graph = document.children(document.root, "graph")
    if len(graph) != 1:
        raise document.error(0, f"GEXF holds one graph, but here are {len(graph)}.")
    nodes, edges = (_table(document, graph, kind) for kind in ("node", "edge"))
    if len(nested := document.children(nodes.items, "nodes", "node")):
        raise document.error(nested[0], "relbdd does not read nodes within nodes.")
    if document.strings(graph, "mode") == ["dynamic"]:
        text.warn(
            document.line(graph[0]),
            "times were left out: every node and edge was read, with the last of its values.",
        )
    declared = (document.strings(graph, "defaultedgetype")[0] or "").lower() == "directed"
    arcs = are_arcs(document, edges.items, "type", IS_ARC, declared)
    result = graph_of(nodes, edges, arcs, directed)
    if len(result.ends):
        columns = {name: result.edge_data.column(name) for name in result.edge_data.names()}
        columns["weight"] = _with_default_weight(columns.get("weight"), len(result.ends))
        result.edge_data = Columns({name: column for name, column in columns.items() if column})
    return result


def _with_default_weight(weights: Column | None, edges: int) -> Column:
    """GEXF gives an edge the weight 1 unless it states another, so Gephi leaves a 1 out."""
    if weights is None:
        return Numbers(np.ones(edges))
    if isinstance(weights, Numbers) and weights.values.dtype == np.float64:
        if weights.missing is None:
            return weights
        return Numbers(np.where(weights.missing, 1.0, weights.values), None, weights.whole)
    return column_of([1.0 if weight is None else weight for weight in weights])


def _table(document: Document, graph: Elements, kind: str) -> Table:
    tree, keys = document.tree, _keys(document, graph, kind)
    items = document.children(graph, f"{kind}s", kind)
    table = Table(document, items)
    table.add_defaults(keys)
    for key in _BUILT_IN[kind]:
        given = np.flatnonzero((words := tree.attribute(items, key.name)) != NO_WORD)
        table.add(key, given, words[given], items[given])
    lists, owners = tree.find(items, "attvalues", False)
    values, in_list = tree.find(lists, "attvalue", False)
    ids = tree.attribute(values, "for")
    ids = np.where(ids == NO_WORD, tree.attribute(values, "id"), ids)  # As GEXF 1.0 calls it.
    table.add_values(keys, Values(values, owners[in_list], ids, tree.attribute(values, "value")))
    return table


def _keys(document: Document, graph: Elements, kind: str) -> dict[str, Key]:
    lists = document.children(graph, "attributes")
    is_ours = [(name or "").lower() == kind for name in document.strings(lists, "class")]
    declarations = document.children(lists[np.array(is_ours, bool)], "attribute")
    return declared_keys(document, declarations, "title", "type")
