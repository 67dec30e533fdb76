"""The text format of vf3: the size, an `id label` line a vertex, then each vertex's arcs."""

from __future__ import annotations

from collections.abc import Iterator

from relbdd.formats.both_ends import each_edge_once, is_undirected
from relbdd.formats.builder import Builder, count, position
from relbdd.formats.outgoing import Outgoing
from relbdd.formats.text import Text, quoted
from relbdd.formats.values import label_value
from relbdd.graphs.attributes import Rows
from relbdd.graphs.numbered import NumberedGraph


def read(text: Text, directed: bool | None) -> NumberedGraph:
    lines = text.without_comments().lines()

    def take(layout: str, *widths: int) -> tuple[int, list[str]]:
        line, content = next(lines, (0, ""))
        if not line:
            raise text.error(text.data.count(b"\n"), f"the file ends where {layout} is due.")
        if len(words := content.split()) not in widths:
            raise text.error(line, f"expected {layout}, but here is {quoted(content)}.")
        return line, words

    line, words = take("the number of vertices", 1)
    size = count(text, line, words[0])
    builder = Builder(text)
    for vertex in range(size):
        line, words = take("`id label`", 2)
        if count(text, line, words[0]) != vertex:
            raise text.error(line, f"expected vertex {vertex}, but here is {words[0]}.")
        builder.node(line, vertex, {"label": label_value(words[1])})
    for vertex in range(size):
        line, words = take(f"the number of arcs from vertex {vertex}", 1)
        for _ in range(count(text, line, words[0])):
            line, words = take("`tail head [label]`", 2, 3)
            tail, head = (position(text, line, word, size, 0) for word in words[:2])
            data = {"label": label_value(words[2])} if words[2:] else {}
            builder.edge(line, tail, head, True, data)
    for line, _ in lines:
        raise text.error(line, "the graph is complete, but the file goes on.")
    if directed is None:
        labels = Rows(builder.edge_rows).column("label")
        directed = not is_undirected(text, [edge[1:3] for edge in builder.edges], labels)
    return each_edge_once(text, builder.labelled_graph(range(size), directed), "label")


def write(out: Outgoing) -> Iterator[str]:
    out.numbered(0)
    edge_labels = out.labels("edge", r"([^\s#%]\S*)?")
    yield str(out.size)
    for vertex, label in enumerate(out.required_labels(r"[^\s#%]\S*")):
        yield f"{vertex} {label}"
    for tail, arcs in enumerate(out.successors()):
        yield str(len(arcs))
        for head, row in arcs:
            yield " ".join([f"{tail} {head}", *edge_labels[row : row + 1]]).rstrip()
