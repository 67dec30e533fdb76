"""--where, --using and --avoiding, for a saved relation or for solutions not yet solved."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import click

from relbdd.cli.flags import stacked
from relbdd.cli.names import Names, read_domains
from relbdd.queries.solutions import Solutions
from relbdd.runtime.errors import InputError

if TYPE_CHECKING:
    from relbdd.relation.relation import Relation

Mappings = TypeVar("Mappings", "Relation", Solutions)

_FLAGS = (
    ("--where", "NODE=A,B,...", "Keep the mappings that send a pattern node to one of these."),
    ("--using", "A[,B]", "Keep those that use target node A, or the edge A,B."),
    ("--avoiding", "A[,B]", "Keep those that do not."),
)

narrowing_options = stacked(
    *(
        click.option(flag, multiple=True, metavar=metavar, help=f"{help} May be repeated.")
        for flag, metavar, help in _FLAGS
    )
)


def narrowed(mappings: Mappings, flags: Mapping[str, Any]) -> Mappings:
    pattern, target = mappings.pattern, mappings.target
    if domains := read_domains("--where", flags["where"], pattern, target):
        mappings = mappings.where({node: set(images) for node, images in domains.items()})
    names = Names(target, "target")
    for flag in ("using", "avoiding"):
        for value in flags[flag]:
            match names.several(value, f"--{flag}"):
                case [node]:
                    mappings = getattr(mappings, flag)(node=node)
                case [tail, head]:
                    mappings = getattr(mappings, flag)(edge=(tail, head))
                case _:
                    raise InputError(f"--{flag}: expected a node A or an edge A,B, not {value!r}.")
    return mappings
