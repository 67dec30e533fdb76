"""Reading graphs: from a file in any format, a family or inline edges."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING

from relbdd.formats import families, inline
from relbdd.formats.builder import select
from relbdd.formats.detection import by_extension, detect
from relbdd.formats.ends import Ends
from relbdd.formats.registry import FORMATS, Format, check_format, load
from relbdd.formats.text import Text, decoded, read_raw
from relbdd.graphs.graph import Graph, shown
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime import budget
from relbdd.runtime.deferring import Deferred
from relbdd.runtime.errors import InputError
from relbdd.runtime.watchdog import watched

if TYPE_CHECKING:
    from relbdd.formats import node_table
else:
    node_table = Deferred("formats.node_table")


def read_graph(
    path: str | os.PathLike[str],
    format: str | None = None,
    directed: bool | None = None,
    *,
    ends: Ends | None = None,
    nodes: node_table.NodeTable | None = None,
) -> Graph:
    """Read a graph from a file, perhaps gzipped, or from standard input.

    Args:
        path: The file, or "-" for standard input. "graphs.g6#3" is the third graph of a file. A
            string that names no file may be a family, such as "grid:8x8", or inline edges.
        format: A name from docs/formats.md. By default the extension and the content decide.
        directed: Overrides what the file suggests.
        ends: The two columns of an edge list that hold the ends: names, or positions from 1.
        nodes: A file or a DataFrame whose first column names nodes, and whose other columns are
            their attributes; see docs/tables.md.

    >>> read_graph("a-b,b-c")
    <Graph: 3 nodes, 2 edges, undirected>
    """
    if path == "-" and isinstance(nodes, str) and nodes == "-":
        raise InputError("Only one of the edges and the nodes can come from standard input.")
    graph = read_numbered(path, format, directed, ends)
    return shown(graph if nodes is None else node_table.with_nodes(graph, nodes))


def read_numbered(
    path: str | os.PathLike[str],
    format: str | None = None,
    directed: bool | None = None,
    ends: Ends | None = None,
) -> NumberedGraph:
    if format is not None:
        check_format(format)
    name, choice = os.fspath(path), None
    if ends is not None:
        format = _edge_list_format(name, format)
    if not os.path.exists(name):
        if numbered := re.fullmatch(r"(.+)#([0-9]{1,18})", name):
            name, choice = numbered[1], int(numbered[2])
        elif isinstance(path, str) and families.recognises(path):
            return families.build(path, directed)
        elif isinstance(path, str) and inline.recognises(path):
            return inline.build(path, directed)
    with budget.Budget(), watched() if budget.current().asked_for else nullcontext():
        budget.stage("reading the graphs")
        text, entry = _opened(name, format, choice)
        if not entry.holds_several:
            select(text, 1)
        options = entry.options if ends is None else {**entry.options, "ends": ends}
        graph: NumberedGraph = load(entry.module, "read")(text, directed, **options)
        return graph


def read_each(
    path: str | os.PathLike[str], format: str | None = None, directed: bool | None = None
) -> Iterator[NumberedGraph]:
    """All the graphs of a file, one at a time; or the one graph that the text stands for."""
    name = os.fspath(path)
    if format is not None:
        check_format(format)
    if name != "-" and not os.path.exists(name):
        yield read_numbered(path, format, directed)
        return
    text, entry = _opened(name, format, None)
    if entry.holds_several:
        yield from (
            unread() for unread in load(entry.module, "graphs")(text, directed, **entry.options)
        )
    else:
        yield load(entry.module, "read")(text, directed, **entry.options)


def _opened(name: str, format: str | None, choice: int | None) -> tuple[Text, Format]:
    text = read_raw(name)
    if format is None and (
        by_extension(name) == "mivia"
        or (b"\0" in text.data and load("mivia", "recognises")(text.data))
    ):
        format = "mivia"
    text = replace(text if format == "mivia" else decoded(text), choice=choice)
    return text, FORMATS[format or detect(text)]


def _edge_list_format(name: str, format: str | None) -> str:
    """The format of a file for which the columns of the ends were given."""
    if not os.path.exists(name) and (families.recognises(name) or inline.recognises(name)):
        raise InputError(f"Only a table has columns for the ends, but {name} is not a file.")
    format = format or by_extension(name) or "edges"
    if FORMATS[format].module != "edge_list":
        raise InputError(
            f"Only a table has columns for the ends, but {name} is taken for {format}. "
            "If it is an edge list, use --format edges."
        )
    return format
