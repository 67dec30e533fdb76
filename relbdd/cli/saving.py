"""The -o flag of the commands that write a relation."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from typing import Any

import click

from relbdd.cli.output import Destination, check_destination, print_json
from relbdd.cli.status import say
from relbdd.relation.export import SELF_CONTAINED, WRITERS
from relbdd.relation.relation import Relation
from relbdd.runtime.atomic import STANDARD_OUTPUT
from relbdd.runtime.errors import InputError

_FORMATS = ("rbdd", *WRITERS)
_BINARY = ("rbdd", "npy")
_EXTENSIONS = ", ".join(f".{name}" for name in _FORMATS)


def output_options(command: Callable[..., Any]) -> Callable[..., Any]:
    path = click.option(
        "-o",
        "--output",
        type=Destination(),
        help=f"Write the relation, as one of {_EXTENSIONS}; - is standard output.",
    )
    format = click.option(
        "--output-format",
        type=click.Choice(_FORMATS, case_sensitive=False),
        metavar="NAME",
        help="The format of the output, whatever its extension.",
    )
    return path(format(command))


def check_output(path: str | None, format: str | None, as_json: bool) -> None:
    """Refuse now what would fail after the work is done."""
    if path is None:
        if format:
            raise InputError("--output-format needs -o FILE.")
        return
    if path is STANDARD_OUTPUT:
        if format is None:
            raise InputError(f"-o - needs --output-format, one of {', '.join(_FORMATS)}.")
        if format in _BINARY and sys.stdout.isatty():
            raise InputError(f"-o -: {format} is binary. Send it to a pipe or a file.")
    elif format_of(path, format) not in _FORMATS:
        raise InputError(f"{path}: end the name in one of {_EXTENSIONS}, or use --output-format.")
    check_destination(path, as_json)


def format_of(path: str, format: str | None) -> str:
    return format or os.path.splitext(path)[1][1:].lower()


def write_output(relation: Relation, path: str, format: str | None) -> None:
    if format_of(path, format) == "rbdd":
        relation.save(path)
    else:
        relation.export(path, format)
        note_missing_encoding(path, format)


def note_missing_encoding(path: str, format: str | None) -> None:
    if path is STANDARD_OUTPUT and format not in SELF_CONTAINED:
        say("The encoding file, which names the nodes, is written only with -o FILE.")


def print_size(
    relation: Relation, as_json: bool, output: str | None, *, by_edits: bool = False
) -> None:
    """On standard error, if the relation itself went to standard output."""
    is_aside = output is STANDARD_OUTPUT
    count, nodes = relation.count(), relation.node_count
    counts = [each.count() for each in relation.by_edits()] if by_edits else []
    if as_json:
        report = {"count": count, "node_count": nodes}
        print_json({**report, "by_edits": counts} if by_edits else report)
    else:
        click.echo(f"mappings: {count}\nBDD nodes: {nodes}", err=is_aside)
        for edits, exact in enumerate(counts):
            click.echo(f"with {edits} edit{'s' * (edits != 1)}: {exact}", err=is_aside)
