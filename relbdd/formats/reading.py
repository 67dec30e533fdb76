"""Reading graphs: from a file in any format, a family or inline edges."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from relbdd.formats import families, inline
from relbdd.formats.builder import Unread
from relbdd.formats.detection import by_extension, claimed_format, detect
from relbdd.formats.ends import Ends
from relbdd.formats.registry import FORMATS, Format, check_format, load
from relbdd.formats.text import Text, decoded, polled, read_raw, reading_stage
from relbdd.graphs.graph import Graph, shown
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime.deferring import Deferred
from relbdd.runtime.errors import InputError

if TYPE_CHECKING:
    from relbdd.formats import node_table, smiles
else:
    node_table = Deferred("formats.node_table")
    smiles = Deferred("formats.smiles")


def read_graph(
    path: str | os.PathLike[str],
    format: str | None = None,
    directed: bool | None = None,
    *,
    ends: Ends | None = None,
    nodes: node_table.NodeTable | None = None,
    multigraph: bool = False,
) -> Graph:
    """Read a graph from a file, perhaps gzipped, or from standard input.

    Args:
        path: The file, or "-" for standard input. "graphs.g6#3" is the third graph of a file. A
            string that names no file may be a family, such as "grid:8x8", inline edges, or a
            molecule, such as "smiles:CCO".
        format: A name from docs/formats.md. By default the extension and the content decide.
        directed: Overrides what the file suggests.
        ends: The two columns of an edge list that hold the ends: names, or positions from 1.
        nodes: A file or a DataFrame whose first column names nodes, and whose other columns are
            their attributes; see docs/tables.md.
        multigraph: Whether each row is an edge of its own, with its number from 0 as its key.
            Otherwise only the first of several edges between the same nodes counts.

    >>> read_graph("a-b,b-c")
    <Graph: 3 nodes, 2 edges, undirected>
    """
    return read_with_nodes(path, format, directed, ends, nodes, multigraph)


def read_with_nodes(
    path: str | os.PathLike[str],
    format: str | None,
    directed: bool | None,
    ends: Ends | None = None,
    nodes: node_table.NodeTable | None = None,
    multigraph: bool = False,
    rows_are_arcs: bool = False,
) -> Graph:
    """`read_graph`, with one more option of `read_numbered`."""
    if path == "-" and isinstance(nodes, str) and nodes == "-":
        raise InputError("Only one of the edges and the nodes can come from standard input.")
    graph = read_numbered(path, format, directed, ends, multigraph, rows_are_arcs)
    return shown(graph if nodes is None else node_table.with_nodes(graph, nodes))


def read_numbered(
    path: str | os.PathLike[str],
    format: str | None = None,
    directed: bool | None = None,
    ends: Ends | None = None,
    multigraph: bool = False,
    rows_are_arcs: bool = False,
) -> NumberedGraph:
    """With `rows_are_arcs`, a table of edges is directed unless it or `directed` says otherwise."""
    if format is not None:
        check_format(format)
    if ends is not None and _builder(os.fspath(path)):
        raise InputError(f"Only a table has columns for the ends, but {path} is not a file.")
    name, choice = _file_and_choice(path)
    if choice is None and (build := _builder(path)):
        return _kept(build(name, directed), multigraph)
    with reading_stage():
        text, entry = _opened(name, format, multigraph, has_ends=ends is not None)
        text = replace(text, rows_are_arcs=rows_are_arcs)
        options = {} if ends is None else {"ends": ends}
        total = 0
        for total, graph in enumerate(_graphs(text, entry, directed, **options), start=1):
            if total == (choice or 1):
                wanted = graph
        _check_choice(text, choice, total)
        return _kept(wanted.read(), multigraph)


class Member(NamedTuple):
    """One of a file's graphs, not yet read. Its position is the 3 of `file#3`."""

    file: str
    position: int
    name: str  # Empty if it has none.
    read: Callable[[], NumberedGraph]


def members_of(
    path: str | os.PathLike[str],
    format: str | None = None,
    directed: bool | None = None,
    multigraph: bool = False,
) -> Iterator[Member]:
    """All the graphs of a file; or the one graph that the text stands for.

    A fault within one graph is raised by its `read`, and leaves the others readable. A fault that
    leaves in doubt where the graphs start is raised here.
    """
    if format is not None:
        check_format(format)
    file, choice = _file_and_choice(path)
    if choice is None and (build := _builder(path)):
        graph = _kept(build(file, directed), multigraph)
        yield Member(file, 1, "", lambda: graph)
        return
    text, entry = _opened(file, format, multigraph)
    position = 0
    for position, unread in enumerate(_graphs(text, entry, directed), start=1):
        if choice in (None, position):
            read = partial(_read_at, text, position, unread) if entry.holds_several else unread.read
            yield Member(file, position, unread.name, partial(_read_kept, read, multigraph))
    if choice is not None:
        _check_choice(text, choice, position)


def read_each(
    path: str | os.PathLike[str], format: str | None = None, directed: bool | None = None
) -> Iterator[NumberedGraph]:
    """The graphs of `members_of`, read one at a time."""
    return (member.read() for member in members_of(path, format, directed))


def _kept(graph: NumberedGraph, multigraph: bool) -> NumberedGraph:
    return graph.as_multigraph() if multigraph else graph


def _read_kept(read: Callable[[], NumberedGraph], multigraph: bool) -> NumberedGraph:
    return _kept(read(), multigraph)


def _graphs(text: Text, entry: Format, directed: bool | None, **options: Any) -> Iterator[Unread]:
    if entry.holds_several:
        yield from polled(load(entry.module, "graphs")(text, directed, **entry.options))
    else:
        yield Unread(
            partial(load(entry.module, "read"), text, directed, **entry.options, **options)
        )


def _check_choice(text: Text, choice: int | None, graphs: int) -> None:
    """`choice` counts from 1, and may be left out if the file has only one graph."""
    if not graphs:
        raise text.error(1, "the file holds no graph.")
    if (choice is None and graphs == 1) or 1 <= (choice or 0) <= graphs:
        return
    path, hint = text.name, ""
    if path == "standard input":
        path, hint = "-", " On a command line, put -- before it."
    raise text.error(
        None,
        f"it holds {graphs} graph{'s' * (graphs > 1)}. "
        f"Choose one, from '{path}#1' to '{path}#{graphs}'.{hint}",
    )


def _read_at(text: Text, position: int, unread: Unread) -> NumberedGraph:
    try:
        return unread.read()
    except InputError as error:
        message = str(error)
        cause = message[len(text.name) :] if message.startswith(text.name) else f": {message}"
        raise type(error)(f"{text.name}#{position}{cause}") from None


def _file_and_choice(path: str | os.PathLike[str]) -> tuple[str, int | None]:
    name = os.fspath(path)
    numbered = not os.path.exists(name) and re.fullmatch(r"(.+)#([0-9]{1,18})", name)
    # SMILES may end so too, where a triple bond closes a ring.
    if not numbered or (_is_smiles(name) and not os.path.exists(numbered[1])):
        return name, None
    return numbered[1], int(numbered[2])


def _is_smiles(argument: str) -> bool:
    return argument.lower().startswith("smiles:")


def _builder(path: str | os.PathLike[str]) -> Callable[[str, bool | None], NumberedGraph] | None:
    """What makes the graph, if the text spells one and names no file."""
    if not isinstance(path, str) or os.path.exists(path):
        return None
    if _is_smiles(path):
        return smiles.build
    if families.recognises(path):
        return families.build
    return inline.build if inline.recognises(path) else None


def _opened(
    name: str, format: str | None, multigraph: bool, has_ends: bool = False
) -> tuple[Text, Format]:
    try:
        text = read_raw(name)
    except FileNotFoundError as error:
        if hint := inline.hint_for(name):
            raise FileNotFoundError(error.errno, f"{error.strerror}. {hint}", name) from None
        raise
    if format is None and (
        by_extension(name) == "mivia"
        or (b"\0" in text.data and load("mivia", "recognises")(text.data))
    ):
        format = "mivia"
    text = text if format == "mivia" else decoded(text)
    if has_ends:
        # Rows of neighbours are rows of a table too, so their extension does not gainsay `ends`.
        format = format or (claimed_format(text) or "edges").replace("adjlist", "edges")
        if FORMATS[format].module != "edge_list":
            raise InputError(
                f"Only a table has columns for the ends, but {name} is taken for {format}. "
                "If it is an edge list, use --format edges."
            )
    return replace(text, multigraph=multigraph), FORMATS[format or detect(text)]
