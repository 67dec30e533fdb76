"""Reading graphs: from a file in any format, a family or inline edges."""

from __future__ import annotations

import os
import re
from contextlib import nullcontext
from dataclasses import replace

from relbdd.formats import families, inline
from relbdd.formats.builder import select
from relbdd.formats.detection import by_extension, detect
from relbdd.formats.registry import FORMATS, check_format, load
from relbdd.formats.text import decoded, read_raw
from relbdd.graphs.graph import Graph, shown
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime import budget
from relbdd.runtime.watchdog import watched


def read_graph(
    path: str | os.PathLike[str], format: str | None = None, directed: bool | None = None
) -> Graph:
    """Read a graph from a file, perhaps gzipped, or from standard input.

    Args:
        path: The file, or "-" for standard input. "graphs.g6#3" is the third graph of a file. A
            string that names no file may be a family, such as "grid:8x8", or inline edges.
        format: A name from docs/formats.md. By default the extension and the content decide.
        directed: Overrides what the file suggests.

    >>> read_graph("a-b,b-c")
    <Graph: 3 nodes, 2 edges, undirected>
    """
    return shown(read_numbered(path, format, directed))


def read_numbered(
    path: str | os.PathLike[str], format: str | None = None, directed: bool | None = None
) -> NumberedGraph:
    if format is not None:
        check_format(format)
    name, choice = os.fspath(path), None
    if not os.path.exists(name):
        if numbered := re.fullmatch(r"(.+)#([0-9]{1,18})", name):
            name, choice = numbered[1], int(numbered[2])
        elif isinstance(path, str) and families.recognises(path):
            return families.build(path, directed)
        elif isinstance(path, str) and inline.recognises(path):
            return inline.build(path, directed)
    with budget.Budget(), watched() if budget.current().asked_for else nullcontext():
        budget.stage("reading the graphs")
        text = read_raw(name)
        if format is None and (
            by_extension(name) == "mivia"
            or (b"\0" in text.data and load("mivia", "recognises")(text.data))
        ):
            format = "mivia"
        text = replace(text if format == "mivia" else decoded(text), choice=choice)
        entry = FORMATS[format or detect(text)]
        if not entry.holds_several:
            select(text, 1)
        graph: NumberedGraph = load(entry.module, "read")(text, directed, **entry.options)
        return graph
