"""What `marginals --group` and `support` print, as commands and as part of `relbdd query`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import click

from relbdd.cli.names import Names
from relbdd.cli.output import print_csv, print_json, print_json_array
from relbdd.queries.solutions import Solutions
from relbdd.relation.relation import Relation
from relbdd.runtime.errors import InputError

group_option = click.option(
    "--group",
    metavar="NODE,...",
    help="Count the mappings for each combination of these pattern nodes' images.",
)


def print_groups(mappings: Relation | Solutions, flags: Mapping[str, Any]) -> None:
    if flags["by"] is not None:
        raise InputError("--group and --by are two ways to add the mappings up. Leave one out.")
    nodes = Names(mappings.pattern, "pattern").several(flags["group"], "--group")
    if not nodes:
        raise InputError("--group: name some pattern nodes, as in a,c.")
    groups = mappings.count_by(nodes).items()
    if flags["as_json"]:
        names = list(map(str, nodes))
        print_json_array(
            {"images": dict(zip(names, images, strict=True)), "count": count}
            for images, count in groups
        )
    else:
        print_csv([*nodes, "count"], ((*images, count) for images, count in groups))


def print_support(mappings: Relation | Solutions, flags: Mapping[str, Any]) -> bool:
    """In the order of the target's nodes. The result says whether there is a mapping."""
    support = {
        node: [image for image in mappings.target.nodes if image in images] if images else []
        for node, images in mappings.support().items()
    }
    if flags["as_json"]:
        print_json(support)
    else:
        rows = ((node, image) for node, images in support.items() for image in images)
        print_csv(["pattern_node", "target_node"], rows)
    return all(support.values())
