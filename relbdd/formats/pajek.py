"""Pajek: `*Vertices n`, then sections of edges, arcs, neighbour lists or a matrix, from 1."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from relbdd.formats.both_ends import first_mentions, is_undirected
from relbdd.formats.builder import (
    check_promise,
    count,
    declared_graph,
    position,
    warn_of_lost_relations,
)
from relbdd.formats.outgoing import Outgoing
from relbdd.formats.text import Text, polled, quoted
from relbdd.formats.values import NUMBER, attribute_value, node_names, number_value
from relbdd.graphs.attributes import Columns
from relbdd.graphs.columns import Column, Numbers, column_of
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.runtime import budget

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_RELATION = re.compile(r'[^:"]*:\s*([0-9]{1,18})\s*(.*)')  # As in `*Arcs :1 "likes"`.
_OWN_RELATION = re.compile(r"\s*([0-9]{1,18})\s*:")  # As in `1: 2 3`.


def read(text: Text, directed: bool | None) -> NumberedGraph:
    section, size, first_mode, declared = "", -1, 0, False
    matrix_rows = matrix_height = 0
    relation: int | None = None
    titles: dict[int | None, str] = {}
    names: dict[int, str] = {}
    ends: list[tuple[int, int]] = []
    arcs: list[bool] = []
    lines: list[int] = []
    weights: list[Any] = []
    relations: list[int | None] = []
    in_matrix: list[int] = []  # The edges that are cells of a matrix.

    def add(tail: int, head: int, weight: str = "") -> None:
        ends.append((tail, head))
        arcs.append(not section.startswith("*edges") and matrix_height in (0, size))
        lines.append(line)
        number = NUMBER.fullmatch(weight)
        weights.append(attribute_value(weight, decimal_comma=True) if number else None)
        relations.append(int(own[1]) if own else relation)

    for line, content in text.lines():
        own = _OWN_RELATION.match(content) if section in _SECTIONS else None
        words = [inside or bare for inside, bare in _WORD.findall(content, own.end() if own else 0)]
        if not words or words[0].startswith(("%", "#")):
            continue
        if words[0].startswith("*"):
            section = words[0].lower().partition(":")[0]
            if section == "*vertices" and size < 0 and words[1:]:
                size = check_promise(text, line, count(text, line, words[1]))
                if words[2:] and words[2].isdigit():
                    first_mode = count(text, line, words[2])
                if first_mode > size:
                    raise text.error(line, f"the first mode has more than all {size} vertices.")
            elif section not in (_SECTIONS if size >= 0 else ["*network"]):
                raise text.error(line, f"relbdd cannot read {quoted(content)} here.")
            declared |= section in ("*arcs", "*arcslist")
            named = _RELATION.match(content) if section in _SECTIONS else None
            relation = int(named[1]) if named else None
            if named and (title := named[2].strip().strip('"')):
                titles[relation] = title
        elif section == "*vertices":
            if content.count('"') % 2:
                raise text.error(line, "a name lacks its closing quote.")
            names[position(text, line, words[0], size)] = (words[1:] or words)[0]
        elif section == "*matrix":
            # With two modes, the rows are the first and the columns the second.
            is_square = len(words) == size or not first_mode
            matrix_height = matrix_height or (size if is_square else first_mode)
            skipped = first_mode if matrix_height < size else 0
            if len(words) != size - skipped or not all(map(NUMBER.fullmatch, words)):
                raise text.error(line, f"a row of the matrix holds {size - skipped} numbers.")
            for head, word in enumerate(words, start=skipped):
                if number_value(word):
                    in_matrix.append(len(ends))
                    add(matrix_rows % matrix_height, head, word)
            matrix_rows += 1
        elif section in ("*edgeslist", "*arcslist"):
            tail, *heads = (position(text, line, word, size) for word in words)
            for head in heads:
                add(tail, head)
        elif section in _SECTIONS and words[1:]:
            tail, head = (position(text, line, word, size) for word in words[:2])
            add(tail, head, *words[2:3])
        else:
            expected = "two vertices" if section in _SECTIONS else "`*Vertices n`"
            raise text.error(line, f"expected {expected}, but here is {quoted(content)}.")
    if size < 0:
        raise text.error(1, "Pajek needs a line `*Vertices n`.")
    if matrix_rows and matrix_rows % matrix_height:
        raise text.error(line, f"the matrix has {matrix_rows} rows, for {matrix_height} vertices.")
    if in_matrix and matrix_height == size and not declared:
        cells = [ends[row] for row in in_matrix]
        values = column_of([(weights[row], relations[row]) for row in in_matrix])
        if directed is False or is_undirected(text, cells, values):
            mirrored = set(np.delete(in_matrix, first_mentions(cells, values)).tolist())
            by_edge: list[list[Any]] = [ends, lines, weights, relations]
            for items in by_edge:
                items[:] = [item for row, item in enumerate(items) if row not in mirrored]
            arcs = [False] * len(ends)
    nodes, node_data = _nodes(size, first_mode, names)
    columns = {"weight": weights, "relation": [titles.get(each, each) for each in relations]}
    edge_data = Columns({name: values for name, values in columns.items() if set(values) - {None}})
    graph = declared_graph(nodes, ends, arcs or declared, directed, node_data, edge_data)
    lines += [
        line for line, arc, (u, v) in zip(lines, arcs, ends, strict=True) if not arc and u != v
    ]
    warn_of_lost_relations(text, graph, "relation", lines)
    return graph


def _nodes(size: int, first_mode: int, names: Mapping[int, str]) -> tuple[Sequence[Node], Columns]:
    nodes: Sequence[Node] = range(1, size + 1)
    columns: dict[str, Column | list[str]] = {}
    if names:
        budget.require(100 * size)
        given = [names.get(vertex, str(vertex + 1)) for vertex in polled(range(size))]
        if len(set(given)) == size:
            nodes = tuple(node_names(given))
        else:
            columns["name"] = given
    if first_mode:
        columns["bipartite"] = Numbers((np.arange(size) >= first_mode).astype(np.int64))
    return nodes, Columns(columns)


def write(out: Outgoing) -> Iterator[str]:
    weights = out.weights()
    yield f"*Vertices {out.size}"
    for number, name in enumerate(out.names('"'), start=1):
        yield f'{number} "{name}"'
    yield "*Arcs" if out.directed else "*Edges"
    for row, (tail, head) in enumerate(out.edges()):
        yield " ".join([f"{tail + 1} {head + 1}", *weights[row : row + 1]])
