"""The -o flag of the commands that write a relation."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from relbdd.cli.output import print_json
from relbdd.relation.export import WRITERS
from relbdd.relation.relation import Relation
from relbdd.runtime.errors import InputError

_FORMATS = ("rbdd", *WRITERS)
_EXTENSIONS = ", ".join(f".{name}" for name in _FORMATS)


def output_options(command: Callable[..., Any]) -> Callable[..., Any]:
    path = click.option(
        "-o",
        "--output",
        type=click.Path(dir_okay=False, path_type=Path),
        help=f"Write the relation, as one of {_EXTENSIONS}.",
    )
    format = click.option(
        "--output-format",
        type=click.Choice(_FORMATS, case_sensitive=False),
        metavar="NAME",
        help="The format of the output, whatever its extension.",
    )
    return path(format(command))


def check_output(path: Path | None, format: str | None) -> None:
    """Refuse now what would fail after the work is done."""
    if path is None:
        if format:
            raise InputError("--output-format needs -o FILE.")
    elif format_of(path, format) not in _FORMATS:
        raise InputError(f"{path}: end the name in one of {_EXTENSIONS}, or use --output-format.")
    elif not path.parent.is_dir():
        raise InputError(f"{path}: there is no directory {path.parent}.")


def format_of(path: Path, format: str | None) -> str:
    return format or path.suffix[1:].lower()


def write_output(relation: Relation, path: Path, format: str | None) -> None:
    if format_of(path, format) == "rbdd":
        relation.save(path)
    else:
        relation.export(path, format)


def print_size(relation: Relation, as_json: bool, *, by_edits: bool = False) -> None:
    count, nodes = relation.count(), relation.node_count
    counts = [each.count() for each in relation.by_edits()] if by_edits else []
    if as_json:
        report = {"count": count, "node_count": nodes}
        print_json({**report, "by_edits": counts} if by_edits else report)
    else:
        click.echo(f"mappings: {count}\nBDD nodes: {nodes}")
        for edits, exact in enumerate(counts):
            click.echo(f"with {edits} edit{'s' * (edits != 1)}: {exact}")
