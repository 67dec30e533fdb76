"""Random tables whose names look like titles, totals and numbers come back, or bring a question."""

import random
import warnings

import pytest

from relbdd import GraphFormatError
from tests.oracle import seeds

WORDS = [
    "source",
    "target",
    "from",
    "to",
    "src",
    "dst",
    "id",
    "name",
    "node",
    "weight",
    "u",
    "v",
    "a",
    "b",
    "Total",
    "sum",
    "pre",
    "post",
    "cat",
    "NA",
]
HEADERS = [
    ("source", "target"),
    ("From", "To"),
    ("u", "v"),
    ("node1", "node2"),
    ("buyer", "seller"),
]


def random_table(rng):
    names = rng.sample(WORDS, rng.randint(0, 6)) + [str(v) for v in range(rng.randint(0, 5))]
    names += ["x", "7"][: max(0, 2 - len(names))]
    weighted = rng.random() < 0.4
    rows = [
        [*rng.sample(names, 2), *[str(rng.randint(1, 3))] * weighted]
        for _ in range(rng.randint(1, 9))
    ]
    header = [[*rng.choice(HEADERS), *["weight"] * weighted]] if rng.random() < 0.5 else []
    return header, rows, rng.choice(",;\t| ")


def is_like_a_header(first, rest):
    """Such a file is, byte for byte, one with a header that people write all the time."""
    nodes = {name for row in rest if row != first for name in row[:2]}
    if len(first) > 2 or nodes.issuperset(first):
        return False
    is_above_numbers = all(map(str.isdigit, nodes)) and not any(map(str.isdigit, first))
    tails, heads = {"source", "from", "src"}, {"target", "to", "dst"}
    names_ends = tails.intersection(first) and heads.intersection(first)
    return names_ends or (
        nodes.isdisjoint(first) and (is_above_numbers or first in [["pre", "post"], ["u", "v"]])
    )


def is_like_an_edge(header, rows):
    """And such a file is one without a header, whose first edge shares a node with another."""
    nodes = {name for row in rows for name in row[:2]}
    return len(header) == 2 and header == ["u", "v"] and not nodes.isdisjoint(header)


def edges_of(graph):
    return [(str(u), str(v)) for u, v in graph.edges]


@pytest.mark.parametrize("is_stated", [False, True])
def test_a_table_is_the_same_graph_or_a_question(read, is_stated):
    answered, misread = 0, []
    for seed in seeds(2000):
        header, rows, separator = random_table(random.Random(seed))
        content = "".join(separator.join(row) + "\n" for row in header + rows)
        if header and header[0] in rows and len(set(map(tuple, rows))) == 1:
            continue  # This is how two tables without rows look once they are joined.
        options = {"directed": True, "multigraph": True}
        if is_stated:
            options |= {"format": "edges-header" if header else "edges-no-header", "ends": (1, 2)}
        elif is_like_an_edge(*header, rows) if header else is_like_a_header(rows[0], rows[1:]):
            continue
        try:
            with warnings.catch_warnings(action="ignore"):
                graph = read(content, "table.csv", **options)
        except GraphFormatError as error:
            misread += [(content, str(error))] * (is_stated or "--" not in str(error))
            continue
        answered += 1
        misread += [content] * (edges_of(graph) != [tuple(row[:2]) for row in rows])
    assert not misread, repr(misread[:40])
    assert answered > 0.7 * len(seeds(2000))
