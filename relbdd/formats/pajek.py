"""Pajek: `*Vertices n`, then sections of edges, arcs, neighbour lists or a matrix, from 1."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from relbdd.formats.builder import check_promise, count, declared_graph, position
from relbdd.formats.outgoing import Outgoing
from relbdd.formats.text import Text, polled, quoted
from relbdd.formats.values import NUMBER, attribute_value, is_symmetric, node_names
from relbdd.graphs.attributes import NO_ATTRIBUTES, Columns
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.runtime import budget

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def read(text: Text, directed: bool | None) -> NumberedGraph:
    section, size, matrix_rows, declared = "", -1, 0, False
    names: dict[int, str] = {}
    ends: list[tuple[int, int]] = []
    arcs: list[bool] = []
    rows: list[dict[str, Any]] = []

    def add(tail: int, head: int, weight: str = "") -> None:
        ends.append((tail, head))
        arcs.append(not section.startswith("*edges"))
        number = NUMBER.fullmatch(weight)
        rows.append({"weight": attribute_value(weight, decimal_comma=True)} if number else {})

    for line, content in text.lines():
        words = [inside or bare for inside, bare in _WORD.findall(content)]
        if not words or words[0].startswith(("%", "#")):
            continue
        if words[0].startswith("*"):
            section = words[0].lower()
            if section == "*vertices" and size < 0 and words[1:]:
                size = check_promise(text, line, count(text, line, words[1]))
            elif section not in (_SECTIONS if size >= 0 else ["*network"]):
                raise text.error(line, f"relbdd cannot read {quoted(content)} here.")
            declared |= section in ("*arcs", "*arcslist")
        elif section == "*vertices":
            if content.count('"') % 2:
                raise text.error(line, "a name lacks its closing quote.")
            names[position(text, line, words[0], size)] = (words[1:] or words)[0]
        elif section == "*matrix":
            if len(words) != size or not all(map(NUMBER.fullmatch, words)):
                raise text.error(line, f"a row of the matrix holds {size} numbers.")
            for head, word in enumerate(words):
                if float(word.replace(",", ".")):
                    add(matrix_rows % size, head, word)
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
    if matrix_rows and matrix_rows % size:
        raise text.error(line, f"the matrix has {matrix_rows} rows, for {size} vertices.")
    if matrix_rows and is_symmetric(np.array(ends, dtype=np.int64).reshape(-1, 2)):
        arcs = [declared] * len(arcs)
    nodes: Sequence[Node] = range(1, size + 1)
    node_data = NO_ATTRIBUTES
    if names:
        budget.require(100 * size)
        given = [names.get(vertex, str(vertex + 1)) for vertex in polled(range(size))]
        if len(set(given)) == size:
            nodes = tuple(node_names(given))
        else:
            node_data = Columns({"name": given})
    return declared_graph(nodes, ends, arcs or declared, directed, node_data, rows)


def write(out: Outgoing) -> Iterator[str]:
    weights = out.weights()
    yield f"*Vertices {out.size}"
    for number, name in enumerate(out.names('"'), start=1):
        yield f'{number} "{name}"'
    yield "*Arcs" if out.directed else "*Edges"
    for row, (tail, head) in enumerate(out.edges()):
        yield " ".join([f"{tail + 1} {head + 1}", *weights[row : row + 1]])
