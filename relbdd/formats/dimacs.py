"""DIMACS: `p edge vertices edges`, then `e u v` for an edge or `a u v` for an arc, from 1."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from relbdd.formats.both_ends import each_edge_once
from relbdd.formats.builder import check_promise, count, position
from relbdd.formats.outgoing import Outgoing
from relbdd.formats.text import Text, polled, quoted
from relbdd.formats.values import attribute_value, label_value
from relbdd.graphs.attributes import Columns
from relbdd.graphs.numbered import NumberedGraph


def read(text: Text, directed: bool | None) -> NumberedGraph:
    size = promised = title = 0
    ends: list[int] = []
    weights: list[Any] = []
    values: dict[int, Any] = {}
    has_arcs = False
    for line, content in text.without_comments().lines():
        kind, *words = content.split() or ["c"]
        kind = kind.lower()
        if kind.isdigit() and len(words) == 1:  # The PACE challenges leave out the `e`.
            kind, words = "e", [kind, *words]
        if kind == "p" and not title and len(words) == 3:
            size = check_promise(text, line, count(text, line, words[1]))
            promised, title = count(text, line, words[2]), line
            has_arcs = words[0] == "sp"
        elif kind in ("e", "a") and title and len(words) in (2, 3):
            ends += (position(text, line, word, size) for word in words[:2])
            weights.append(attribute_value("".join(words[2:]), decimal_comma=False))
            has_arcs |= kind == "a"
        elif kind == "n" and title and len(words) == 2:
            values[position(text, line, words[0], size)] = label_value(words[1])
        elif not kind.startswith("c"):
            expected = "`e u v`, `a u v` or `n v value`" if title else "`p edge vertices edges`"
            raise text.error(line, f"expected {expected}, but here is {quoted(content)}.")
    if not title:
        raise text.error(1, "DIMACS needs a line `p edge vertices edges`.")
    pairs = np.array(ends, dtype=np.int64).reshape(-1, 2)
    if len(pairs) != promised:
        mismatch = f"this promises {promised} edges, but the file has {len(pairs)}."
        if 2 * len(pairs) == promised:  # Some colouring instances count each edge twice.
            text.warn(title, mismatch)
        elif len(np.unique(pairs if has_arcs else np.sort(pairs, axis=1), axis=0)) != promised:
            raise text.error(title, mismatch)
    node_data = {"value": [values.get(v) for v in polled(range(size))]} if values else {}
    graph = NumberedGraph(
        range(1, size + 1),
        pairs,
        directed=has_arcs if directed is None else directed,
        node_data=Columns(node_data),
        edge_data=Columns({"weight": weights} if set(weights) - {None} else {}),
    )
    # If the file has more lines than edges, it lists edges at both their ends.
    return each_edge_once(text, graph, "weight") if len(pairs) > promised else graph


def write(out: Outgoing) -> Iterator[str]:
    out.numbered(1)
    problem, kind = ("sp", "a") if out.directed else ("edge", "e")
    weights = out.weights()
    yield f"p {problem} {out.size} {len(out.ends)}"
    for row, (tail, head) in enumerate(out.edges()):
        yield " ".join([f"{kind} {tail + 1} {head + 1}", *weights[row : row + 1]])
