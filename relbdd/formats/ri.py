"""The RI solver's formats, which NetworkX lacks.

A graph is `#name`, the number of vertices, a line with the label of each, the number of edges, and
a line `tail head [label]` for each, from 0. Only the extension tells edges from arcs.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

from relbdd.formats.builder import Builder, Unread, count, position
from relbdd.formats.name_rows import Line
from relbdd.formats.text import Text, is_comment, polled, quoted
from relbdd.formats.values import label_value
from relbdd.graphs.numbered import NumberedGraph


def graphs(text: Text, directed: bool | None, arcs: bool) -> Iterator[Unread]:
    lines = text.lines()
    # A label may be `#`, as a triple bond is, so only where a number is due is that a comment.
    uncommented = (line for line in lines if not is_comment(line[1]))

    def block(first: Line | None, items: str, source: Iterator[Line]) -> list[Line]:
        if first is None:
            raise text.error(
                text.data.count(b"\n"), f"the file ends where the number of {items} is due."
            )
        promised = count(text, first[0], first[1].strip())
        if len(found := list(islice(source, promised))) < promised:
            cause = f"this promises {promised} {items}, but only {len(found)} lines follow."
            raise text.error(first[0], cause)
        return found

    name = ""
    for first in lines:
        if (start := first[1].strip()).startswith(("#", "%")):
            name = start[1:].strip() if start[0] == "#" else name
            continue
        labels = block(first, "vertices", lines)
        edges = block(next(uncommented, None), "edges", uncommented)
        yield Unread(partial(_graph, text, labels, edges, arcs, directed), name)
        name = ""


def _graph(
    text: Text, labels: Sequence[Line], edges: Sequence[Line], arcs: bool, directed: bool | None
) -> NumberedGraph:
    builder = Builder(text)
    for vertex, (line, label) in enumerate(polled(labels)):
        builder.node(line, vertex, {"label": label_value(label.strip())})
    for line, content in polled(edges):
        if len(words := content.split()) not in (2, 3):
            raise text.error(line, f"expected `tail head [label]`, but here is {quoted(content)}.")
        tail, head = (position(text, line, word, len(labels), 0) for word in words[:2])
        builder.edge(line, tail, head, arcs, {"label": label_value(words[2])} if words[2:] else {})
    return builder.labelled_graph(range(len(labels)), arcs if directed is None else directed)
