"""The arguments and flags that commands share, and their translation into library calls."""

from __future__ import annotations

import csv
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import click

from relbdd.cli.conditions import read_conditions
from relbdd.cli.limits import reading, within_limits
from relbdd.cli.names import read_domains
from relbdd.formats.reading import read_graph
from relbdd.formats.registry import FORMATS
from relbdd.graphs.graph import Graph, inside
from relbdd.runtime.errors import InputError
from relbdd.symbolic.targets import large_family, shown_target

F = TypeVar("F", bound=Callable[..., Any])

SOURCE = click.Path(readable=False)
"""Any text, since a graph need not be a file; but the shell completes it as a file's name."""


def _bytes(size: str) -> int:
    match = re.fullmatch(r"(\d{1,18}(?:\.\d+)?) *(?:([KMGT])i?)?B?", size.strip(), re.IGNORECASE)
    if not match:
        raise ValueError(f"{size!r} is not a size such as 512M or 4G.")
    return int(float(match[1]) * 1024 ** " KMGT".index((match[2] or " ").upper()))


def _ends(columns: str) -> tuple[str | int, ...]:
    cells = [cell.strip() for cell in next(csv.reader([columns], skipinitialspace=True), [])]
    if len(cells) != 2 or not all(cells):
        raise ValueError(f"{columns!r} is not two columns, such as pre,post or 2,3.")
    return tuple(int(cell) if re.fullmatch("[0-9]{1,9}", cell) else cell for cell in cells)


def _table_options(whose: str) -> list[Callable[[Any], Any]]:
    return [
        click.option(
            "--ends",
            type=_ends,
            metavar="A,B",
            help=f"The columns of {whose} that hold an edge's ends: names, or positions from 1.",
        ),
        click.option(
            "--nodes",
            type=SOURCE,
            metavar="FILE",
            help=f"A table of the nodes of {whose}: their names, then their attributes.",
        ),
    ]


def _format_option(flag: str, help: str) -> Callable[[F], F]:
    choice = click.Choice(list(FORMATS), case_sensitive=False)
    return click.option(flag, type=choice, metavar="NAME", help=help)


_LABELS: list[Callable[[Any], Any]] = [
    click.option("--node-label", metavar="NAME", help="A node attribute that must be equal."),
    click.option("--edge-label", metavar="NAME", help="An edge attribute that must be equal."),
]
_FORMAT: Callable[[Any], Any] = _format_option(
    "--format", f"The format of both files: {', '.join(FORMATS)}."
)
_DIRECTED: Callable[[Any], Any] = click.option(
    "--directed/--undirected",
    default=None,
    help="Read both graphs so, whatever the files suggest.",
)
_CRITERIA: list[Callable[[Any], Any]] = [
    click.option("--induced", is_flag=True, help="Pattern non-edges must land on non-edges."),
    click.option(
        "--injective/--no-injective",
        default=True,
        help="Whether pattern nodes need different images; by default they do.",
    ),
    click.option("--distinct", is_flag=True, help="One mapping for each copy of the pattern."),
    click.option(
        "--max-edits",
        type=click.IntRange(min=0),
        default=0,
        metavar="K",
        help="Also accept mappings that get up to this many edges wrong.",
    ),
    *_LABELS,
    click.option(
        "--node-condition",
        multiple=True,
        metavar="[NODE:]TEXT",
        help="What the images must satisfy, such as 'a: size > 5'. May be repeated.",
    ),
    click.option(
        "--edge-condition",
        multiple=True,
        metavar="[A,B:]TEXT",
        help="The same for edges, such as 'weight > 20'. May be repeated.",
    ),
    click.option(
        "--absent",
        multiple=True,
        metavar="A,B",
        help="Two pattern nodes whose images must not be joined. May be repeated.",
    ),
    click.option(
        "--domain",
        multiple=True,
        metavar="NODE=A,B,...",
        help="Allow a pattern node only these target nodes. May be repeated.",
    ),
]
_PATTERN_FORMAT: Callable[[Any], Any] = _format_option(
    "--pattern-format", "The format of PATTERN alone."
)
_QUESTION: list[Callable[[Any], Any]] = [
    click.argument("pattern", type=SOURCE),
    click.argument("target", type=SOURCE),
    *_CRITERIA,
    _FORMAT,
    _PATTERN_FORMAT,
    _format_option("--target-format", "The format of TARGET alone."),
    *_table_options("TARGET"),
    _DIRECTED,
]
_RUNNING: dict[str, Callable[[Any], Any]] = {
    "method": click.option(
        "--method",
        default="auto",
        metavar="NAME",
        help="The engine, such as search, topdown or conjunction.  [default: auto]",
    ),
    "filter": click.option(
        "--filter",
        default="auto",
        metavar="NAME",
        help="How to filter the domains, such as none, ilf or lad.  [default: auto]",
    ),
    "timeout": click.option(
        "--timeout",
        type=click.FloatRange(min=0),
        metavar="SECONDS",
        help="Give up after this long.",
    ),
    "max_memory": click.option(
        "--max-memory", type=_bytes, metavar="SIZE", help="Give up beyond this, such as 512M or 4G."
    ),
    "threads": click.option(
        "--threads", type=click.IntRange(min=1), metavar="N", help="By default, all usable cores."
    ),
    "progress": click.option(
        "--progress/--no-progress",
        default=None,
        help="Show progress; by default, if standard error is a terminal.",
    ),
}
_PASSED_ON = (
    *("max_edits", "induced", "injective", "distinct", "node_label", "edge_label"),
    *("method", "filter", "timeout", "max_memory", "threads"),
)

json_option = click.option("--json", "as_json", is_flag=True, help="Print the answer as JSON.")


def question_options_without(*left_out: str) -> Callable[[F], F]:
    """Give a command PATTERN, TARGET and the flags of `read_arguments`, less some of `_RUNNING`."""

    def decorate(command: F) -> F:
        running = [add for name, add in _RUNNING.items() if name not in left_out]
        for add in reversed(_QUESTION + running):
            command = add(command)
        return command

    return decorate


def question_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command all that `read_arguments` takes, and keep it to --timeout and --max-memory."""
    return question_options_without()(within_limits(command))


def limit_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command that reads no graphs the flags that limit it and show its progress."""
    for name in ("progress", "threads", "max_memory", "timeout"):
        command = _RUNNING[name](command)
    return command


def graph_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command the flags of `read_graphs`."""
    command = limit_options(command)
    for add in reversed([*_LABELS, _FORMAT, _DIRECTED]):
        command = add(command)
    return command


def screening_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command PATTERN, FILE... and the flags of `read_pattern`."""
    command = limit_options(command)
    for add in reversed(
        [
            click.argument("pattern", type=SOURCE),
            click.argument("files", metavar="FILE...", type=SOURCE, nargs=-1, required=True),
            *_CRITERIA,
            _format_option("--format", f"The format of all files: {', '.join(FORMATS)}."),
            _PATTERN_FORMAT,
            _format_option("--target-format", "The format of each FILE."),
            _DIRECTED,
        ]
    ):
        command = add(command)
    return command


def table_options(whose: str) -> Callable[[F], F]:
    """Give a command that reads one graph, so named, the flags that describe its tables."""

    def decorate(command: F) -> F:
        for add in reversed(_table_options(whose)):
            command = add(command)
        return command

    return decorate


def read_graphs(
    sources: Sequence[str], flags: Mapping[str, Any]
) -> tuple[list[Graph], dict[str, Any]]:
    """Graphs that are neither pattern nor target, and the keywords for labels and limits."""
    _check_standard_input(sources)
    with reading():
        graphs = [
            read_graph(source, flags["format"], flags["directed"], **_tables(flags))
            for source in sources
        ]
    options = {name: flags[name] for name in _PASSED_ON if name in flags}
    _split_labels(options, graphs)
    return graphs, options | {"progress": wants_progress(flags)}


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
    try:
        with reading():
            pattern = read_graph(source, format, flags["directed"])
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
        return read_graph(flags[role], format, flags["directed"], **tables)

    with reading():
        pattern = read("pattern")
        tables = _tables(flags)
        family = None if tables else large_family(flags["target"], flags["directed"])
        target = shown_target(family) if family else read("target", **tables)
    options = {name: flags[name] for name in _PASSED_ON if name in flags}
    options["domains"] = read_domains("--domain", flags["domain"], pattern, target) or None
    options |= read_conditions(flags, pattern)
    _split_labels(options, [pattern, target])
    if "progress" in flags:
        options["progress"] = wants_progress(flags)
    return Arguments(pattern, target, options)
