"""What GraphML and GEXF share: nodes with ids, edges between them, and typed values by key."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from relbdd.formats.builder import declared_graph
from relbdd.formats.text import polled, quoted
from relbdd.formats.values import TRUTH, node_names
from relbdd.formats.xml_tree import NO_WORD, Document, Elements, Words
from relbdd.graphs.attributes import Columns
from relbdd.graphs.columns import Coded, Column, Flags, Numbers, Positions, classes_of, column_of
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime import budget

_TYPES: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(["int", "integer", "long", "short", "byte", "biginteger"], int),
    **dict.fromkeys(["float", "double", "bigdecimal"], float),
    "boolean": lambda word: TRUTH[word.strip().lower()],
}
_BYTES_PER_CELL = 24  # While a column is gathered and parsed.


class Key(NamedTuple):
    """The declaration of an attribute. Keys of several types may share a name."""

    name: str
    type: str = "string"
    default: int = NO_WORD
    element: int = 0  # Where it is declared.


def declared_keys(
    document: Document, declarations: Elements, name_in: str, type_in: str
) -> dict[str, Key]:
    """The keys by their ids. The last two are the XML attributes that hold the name and type."""
    defaults = np.full(len(declarations), NO_WORD)
    elements, owners = document.tree.find(declarations, "default", False)
    defaults[owners] = document.tree.content(elements)
    ids, names, types = (document.strings(declarations, each) for each in ("id", name_in, type_in))
    rows = zip(ids, names, types, defaults.tolist(), declarations.tolist(), strict=True)
    return {
        id or "": Key((id or "") if name is None else name, kind or "string", default, element)
        for id, name, kind, default, element in rows
    }


class Values(NamedTuple):
    """Elements that each give one node or edge a value."""

    elements: Elements
    items: Positions
    keys: Words
    words: Words


class Table:
    """Gathers the attributes of nodes or edges. Of two values for one cell, the last counts."""

    def __init__(self, document: Document, items: Elements) -> None:
        self.document, self.items = document, items
        # By name: a type, the items, and their words and elements or one for all of them.
        self._parts: dict[str, list[tuple[str, Positions | slice, Any, Any]]] = {}

    def has(self, name: str) -> bool:
        return name in self._parts

    def add(self, key: Key, items: Positions, words: Words, elements: Elements) -> None:
        if (words != NO_WORD).any() or self.has(key.name):
            self._parts.setdefault(key.name, []).append((key.type, items, words, elements))

    def add_defaults(self, keys: Mapping[str, Key]) -> None:
        for key in keys.values():
            if key.default != NO_WORD and len(self.items):
                part = key.type, slice(None), key.default, key.element
                self._parts.setdefault(key.name, []).append(part)

    def add_values(self, keys: Mapping[str, Key], values: Values) -> None:
        codes, ids = self.document.distinct(values.keys)
        # Narrow codes are sorted by radix.
        order = np.argsort(codes.astype(np.min_scalar_type(len(ids))), kind="stable")
        groups = np.split(order, np.bincount(codes, minlength=len(ids)).cumsum()[:-1])
        for id, rows in zip(ids, polled(groups), strict=True):
            key = keys.get(id or "", Key(id or ""))
            self.add(key, values.items[rows], values.words[rows], values.elements[rows])

    def columns(self) -> Columns:
        budget.require(_BYTES_PER_CELL * len(self.items) * len(self._parts))
        return Columns({name: self._column(name) for name in self._parts})

    def _column(self, name: str) -> Column:
        budget.poll()
        types = list(dict.fromkeys(part[0] for part in self._parts[name]))
        words = np.full(len(self.items), NO_WORD, np.int32)
        kinds, elements = np.zeros_like(words), np.zeros_like(words)
        for kind, items, given, places in self._parts[name]:
            kinds[items], words[items], elements[items] = types.index(kind), given, places
        parsers = [_TYPES.get(kind.lower(), str) for kind in types]
        if set(parsers) <= {int, float}:
            missing = words == NO_WORD
            whole = np.array([parser is int for parser in parsers])[kinds] & ~missing
            if (numbers := self.document.tree.numbers(words, whole)) is not None:
                gaps = missing if missing.any() else None
                if (whole | missing).all():
                    return Numbers(numbers.astype(np.int64), gaps)
                return Numbers(numbers, gaps, whole if whole.any() else None)
        codes, texts = self.document.distinct(words)
        if set(parsers) == {str} and "" not in texts:  # Empty text is a missing value too.
            return Coded(codes, texts if NO_WORD in words else texts[:-1])
        classes, firsts = classes_of([codes, kinds])
        values = []
        for item in polled(firsts.tolist()):
            word, which = texts[codes.item(item)], kinds.item(item)
            try:
                values.append(parsers[which](word) if word else None)
            except (KeyError, ValueError):
                cause = f"{quoted(word or '')} is not of type {types[which]}."
                raise self.document.error(elements[item], cause) from None
        return column_of(values).take(classes)


def are_arcs(
    document: Document, edges: Elements, attribute: str, meanings: Mapping[str, bool], usual: bool
) -> Flags | bool:
    """Which edges are arcs, where `attribute` marks those that are not as `usual`."""
    codes, marks = document.distinct(document.tree.attribute(edges, attribute))
    flags = np.array([meanings.get((mark or "").lower(), usual) for mark in marks])
    return flags[codes] if len(edges) else usual


def graph_of(
    nodes: Table, edges: Table, arcs: Flags | bool, directed: bool | None
) -> NumberedGraph:
    document, size = nodes.document, len(nodes.items)
    tree = document.tree
    ids = tree.attribute(nodes.items, "id")
    ends = np.column_stack([tree.attribute(edges.items, end) for end in ("source", "target")])
    if len(bad := np.flatnonzero(ids == NO_WORD)):
        raise document.error(nodes.items[bad[0]], "a node has no id.")
    if len(bad := np.flatnonzero(ends == NO_WORD)):
        raise document.error(edges.items[bad[0] // 2], "an edge lacks its source or its target.")
    codes, texts = document.distinct(np.concatenate([ids, ends.ravel()]))
    names = [name or "" for name in texts[:-1]]
    if len(bad := np.flatnonzero(codes[:size] != np.arange(size))):
        cause = f"node {quoted(names[codes[bad[0]]])} is declared again."
        raise document.error(nodes.items[bad[0]], cause)
    if len(names) > size:
        cause = f"an edge ends at {quoted(names[size])}, which is not declared."
        raise document.error(edges.items[np.argmax(codes[size:] == size) // 2], cause)
    return declared_graph(
        tuple(node_names(names)), codes[size:], arcs, directed, nodes.columns(), edges.columns()
    )
