"""The BDD as dd's JSON and as Graphviz DOT, written a batch of nodes at a time."""

from __future__ import annotations

import json
from typing import BinaryIO

import numpy as np

from relbdd import _native
from relbdd.bdd.dddmp import node_batches, signed_children, signed_numbers
from relbdd.bdd.space import NamedSpace
from relbdd.bdd.table import FALSE, TRUE, Table
from relbdd.runtime import budget

_NAMED_TERMINALS = {b", 1,": b', "T",', b", -1,": b', "F",', b", 1]": b', "T"]'}
# Graphviz reads backslash escapes and HTML entities even in a plain label.
_DOT_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
_LONGEST_LABEL = 200


def write_json(table: Table, space: NamedSpace, file: BinaryIO) -> None:
    """dd parses each line alone, wants children first, and refuses keys of anyone else's."""
    signed = signed_numbers(table)
    levels = json.dumps({name: level for level, name in enumerate(space.variables)})
    file.write(f'{{\n"level_of_var": {levels},\n"roots": [{signed[table.root]}]'.encode())
    opening = ',\n"'
    for level, nodes in node_batches(table):
        budget.report(nodes[0] / len(signed))
        rows = np.column_stack([nodes, *signed_children(table, signed, nodes)])
        separators = [f'": [{level}, ', ", ", "]" + opening]
        text = bytes(_native.format_rows(budget.native(), rows, separators))
        for number, name in _NAMED_TERMINALS.items():
            text = text.replace(number, name)
        file.write(opening.encode() + text[: -len(opening)])
    file.write(b"\n}\n")


def write_dot(table: Table, space: NamedSpace, file: BinaryIO) -> None:
    file.write(b"digraph relation {\n// A dashed edge is taken if the variable is false.\n")
    for terminal in (FALSE, TRUE) if table.node_count else (table.root,):
        file.write(f'{terminal} [shape=box, label="{terminal}"];\n'.encode())
    order, variables = space.named_order(), space.variables
    for level, nodes in node_batches(table):
        budget.report(nodes[0] / len(table.nodes))
        node, bit = order[level]
        label = f"{variables[level]}\\n{_dot_text(node)}, bit {bit}"
        file.write(f'subgraph level{level} {{\nrank=same; node [label="{label}"];\n'.encode())
        file.write(_native.format_rows(budget.native(), nodes, [";\n"]))
        file.write(b"}\n")
        low, high = table.children[nodes].T
        edges = np.column_stack([nodes, low, nodes, high])
        separators = [" -> ", " [style=dashed]; ", " -> ", ";\n"]
        file.write(_native.format_rows(budget.native(), edges, separators))
    file.write(b"}\n")


def _dot_text(name: object) -> str:
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(name))
    if len(text) > _LONGEST_LABEL:
        text = text[:_LONGEST_LABEL] + "..."
    return text.translate(_DOT_ESCAPES)
