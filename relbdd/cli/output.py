"""Answers on standard output, as CSV or JSON, a row at a time."""

from __future__ import annotations

import io
import json
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import click

from relbdd.cli.status import ANSWERED, NOT_FOUND, say
from relbdd.graphs.numbered import Node
from relbdd.runtime import budget, spreadsheet
from relbdd.runtime.atomic import STANDARD_OUTPUT
from relbdd.runtime.errors import InputError


class Destination(click.Path):
    """The value of -o: a file, or - for standard output. A file of that name is ./-."""

    def __init__(self) -> None:
        super().__init__(dir_okay=False, allow_dash=True)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return STANDARD_OUTPUT if value == "-" else super().convert(value, param, ctx)


def check_destination(path: str, as_json: bool) -> None:
    """Refuse now what would fail after the work is done."""
    if path is STANDARD_OUTPUT and as_json:
        raise InputError("-o - and --json would both write to standard output. Leave one out.")
    if not os.path.isdir(folder := os.path.dirname(path) or "."):
        raise InputError(f"{path}: there is no directory {folder}.")


def print_csv(header: Iterable[object], rows: Iterable[Iterable[object]]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # The locale's encoding may lack some name.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    poll, write = budget.native().poll, sys.stdout.write
    write(spreadsheet.line(header))
    for row in rows:
        poll()  # The library's clock stops between mappings; the command's does not.
        write(spreadsheet.line(row))


def print_json_array(items: Iterable[object]) -> None:
    poll, encode = budget.native().poll, json.JSONEncoder(default=str).encode
    sys.stdout.write("[")
    for position, item in enumerate(items):
        poll()
        sys.stdout.write((",\n" if position else "\n") + encode(item))
    sys.stdout.write("\n]\n")


def with_text_keys(by_node: Mapping[Node, Any]) -> dict[str, Any]:
    return {str(node): value for node, value in by_node.items()}


def print_json(answer: object) -> None:
    """Any dict in it may be keyed by nodes, such as tuples, which JSON does not take as keys."""
    print(json.dumps(_keyed_by_text(answer), default=str), flush=True)


def _keyed_by_text(value: object) -> object:
    if isinstance(value, dict):
        return {str(key): _keyed_by_text(item) for key, item in value.items()}
    return list(map(_keyed_by_text, value)) if isinstance(value, list) else value


def print_found(
    nodes: Sequence[Node], mapping: Mapping[Node, Node] | None, as_json: bool, if_none: str
) -> int:
    """Print one mapping, or say that there is none; return the exit status."""
    if as_json:
        print_json(mapping)
    elif mapping is None:
        say(if_none)
    else:
        print_mappings(nodes, [mapping], as_json=False)
    return NOT_FOUND if mapping is None else ANSWERED


def print_mappings(
    nodes: Sequence[Node], mappings: Iterable[Mapping[Node, Node]], as_json: bool
) -> None:
    if as_json:
        print_json_array(map(with_text_keys, mappings))
    else:
        print_csv(nodes, (map(mapping.__getitem__, nodes) for mapping in mappings))
