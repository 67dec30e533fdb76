"""From the shared flags to the graphs and the options of a library call."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from relbdd.cli.conditions import read_conditions
from relbdd.cli.flags import question_options_without
from relbdd.cli.limits import reading, within_limits
from relbdd.cli.names import read_domains
from relbdd.formats import families
from relbdd.formats.reading import read_with_nodes
from relbdd.graphs.graph import Graph, inside
from relbdd.runtime.errors import InputError
from relbdd.symbolic.targets import large_family, shown_target

_PASSED_ON = (
    *("max_edits", "induced", "injective", "distinct", "node_label", "edge_label"),
    *("method", "filter", "timeout", "max_memory", "threads", "time", "window"),
)


def question_options(command: Callable[..., Any]) -> Any:
    """Give a command all that `read_arguments` takes, and keep it to --timeout and --max-memory."""
    return question_options_without()(within_limits(command))


def read_graphs(
    sources: Sequence[str], flags: Mapping[str, Any]
) -> tuple[list[Graph], dict[str, Any]]:
    """Graphs that are neither pattern nor target, and the keywords for labels and limits."""
    _check_standard_input(sources)
    with reading():
        graphs = [_read(source, flags["format"], flags, **_tables(flags)) for source in sources]
    options = {name: flags[name] for name in _PASSED_ON if name in flags}
    _split_labels(options, graphs)
    return graphs, options | {"progress": wants_progress(flags)}


def _read(source: str, format: str | None, flags: Mapping[str, Any], **tables: Any) -> Graph:
    multigraph = bool(flags.get("multigraph")) or flags.get("time") is not None
    return read_with_nodes(source, format, flags["directed"], multigraph=multigraph, **tables)


def _tables(flags: Mapping[str, Any]) -> dict[str, Any]:
    return {name: flags[name] for name in ("ends", "nodes") if flags.get(name) is not None}


def _split_labels(options: dict[str, Any], graphs: Sequence[Graph]) -> None:
    """Commas make a list of names, unless some attribute has just that name."""
    for option, data in (("node_label", "node_data"), ("edge_label", "edge_data")):
        name = options.get(option) or ""
        if "," in name and not any(getattr(inside(graph), data).has(name) for graph in graphs):
            options[option] = name.split(",")


def _check_standard_input(sources: Sequence[str]) -> None:
    if sources.count("-") > 1:
        raise InputError("Only one of the two graphs can come from standard input.")


def wants_progress(flags: Mapping[str, Any]) -> bool:
    return sys.stderr.isatty() if flags["progress"] is None else bool(flags["progress"])


def read_pattern(flags: Mapping[str, Any]) -> tuple[Graph, dict[str, Any]]:
    """The pattern for many targets, and the keywords that do not depend on those."""
    if [flags["pattern"], *flags["files"]].count("-") > 1:
        raise InputError("Only one of the pattern and the files can come from standard input.")
    source, format = flags["pattern"], flags["pattern_format"] or flags["format"]
    families.check_pattern(source)
    try:
        with reading():
            pattern = _read(source, format, flags)
    except FileNotFoundError:
        raise InputError(
            f"{source}: no such file. If it is a molecule, write 'smiles:{source}'."
        ) from None
    options = {name: flags[name] for name in _PASSED_ON if name in flags}
    options |= read_conditions(flags, pattern)
    _split_labels(options, [pattern])
    return pattern, options


class Arguments(NamedTuple):
    """What the command line says, as the arguments of a library call."""

    pattern: Graph
    target: Graph
    options: dict[str, Any]  # Keywords for relbdd.count and its kin.


def read_arguments(flags: Mapping[str, Any]) -> Arguments:
    _check_standard_input([flags["pattern"], flags["target"]])
    if flags["pattern"] == flags["nodes"] == "-":
        raise InputError("Only one of the pattern and the nodes can come from standard input.")

    def read(role: str, **tables: Any) -> Graph:
        format = flags[f"{role}_format"] or flags["format"]
        return _read(flags[role], format, flags, **tables)

    families.check_pattern(flags["pattern"])
    with reading():
        pattern = read("pattern")
        tables = _tables(flags)
        if flags.get("time") is not None:
            tables["rows_are_arcs"] = pattern.directed
        family = None if tables else large_family(flags["target"], flags["directed"])
        target = shown_target(family) if family else read("target", **tables)
    options = {name: flags[name] for name in _PASSED_ON if name in flags}
    options["domains"] = read_domains("--domain", flags["domain"], pattern, target) or None
    options |= read_conditions(flags, pattern)
    _split_labels(options, [pattern, target])
    if "progress" in flags:
        options["progress"] = wants_progress(flags)
    return Arguments(pattern, target, options)
