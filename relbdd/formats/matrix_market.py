"""Matrix Market: a square matrix, whose entries other than 0 are the edges."""

from __future__ import annotations

import re
from collections.abc import Iterator

from relbdd.formats.builder import check_promise, count, declared_graph, position
from relbdd.formats.outgoing import Outgoing
from relbdd.formats.text import Text, quoted
from relbdd.formats.values import NUMBER, attribute_value, number_value
from relbdd.graphs.attributes import Columns
from relbdd.graphs.numbered import NumberedGraph

_BANNER = re.compile(
    rb"\s*%%?matrixmarket\s+matrix\s+(coordinate|array)\s+(pattern|integer|real|double|complex)\s+"
    rb"(general|symmetric|skew-symmetric|hermitian)\b"
)


def read(text: Text, directed: bool | None) -> NumberedGraph:
    if not (banner := _BANNER.match(text.data[:4096].lower())):
        raise text.error(1, "expected a line like `%%MatrixMarket matrix coordinate real general`.")
    layout, field, symmetry = (word.decode() for word in banner.groups())
    sparse, general = layout == "coordinate", symmetry == "general"
    lines = text.without_comments().lines()
    title, content = next(lines, (1, ""))
    totals = [count(text, title, word) for word in content.split()]
    if len(totals) != 2 + sparse or totals[0] != totals[1]:
        raise text.error(title, f"expected the size of a square matrix, not {quoted(content)}.")
    size = check_promise(text, title, totals[0])
    gap = int(symmetry == "skew-symmetric")
    stored = size * size if general else size * (size + 1) // 2 - gap * size
    promised = totals[2] if sparse else stored
    cells = ((i, j) for j in range(size) for i in range(0 if general else j + gap, size))
    width = 2 * sparse + {"pattern": 0, "complex": 2}.get(field, 1)
    ends, weights, found = [], [], 0
    for found, (line, content) in enumerate(lines, start=1):
        if found > promised:
            raise text.error(line, f"line {title} promises only {promised} entries.")
        words = content.split()
        if len(words) != width or not all(map(NUMBER.fullmatch, words)):
            raise text.error(line, f"expected {width} numbers, but here is {quoted(content)}.")
        cell = [position(text, line, word, size) for word in words[:2]] if sparse else next(cells)
        values = words[2 * sparse :]
        if not values or any(number_value(value) for value in values):
            ends.append(cell)
            weight = attribute_value(values[0], decimal_comma=True) if len(values) == 1 else None
            weights.append(weight)
    if found != promised:
        raise text.error(title, f"this promises {promised} entries, but the file has {found}.")
    edge_data = Columns({"weight": weights} if set(weights) - {None} else {})
    return declared_graph(range(1, size + 1), ends, general, directed, edge_data=edge_data)


def write(out: Outgoing) -> Iterator[str]:
    out.numbered(1)
    weights = out.weights()
    kind = f"{'real' if weights else 'pattern'} {'general' if out.directed else 'symmetric'}"
    yield f"%%MatrixMarket matrix coordinate {kind}"
    yield f"{out.size} {out.size} {len(out.ends)}"
    for row, edge in enumerate(out.edges()):
        tail, head = edge if out.directed else sorted(edge, reverse=True)
        yield " ".join([f"{tail + 1} {head + 1}", *weights[row : row + 1]])
