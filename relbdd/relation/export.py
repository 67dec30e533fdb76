"""A relation in the formats that other programs read. docs/export.md describes each."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, BinaryIO

from relbdd.bdd.dddmp import write_dddmp
from relbdd.bdd.factors import Factors
from relbdd.bdd.space import NamedSpace
from relbdd.bdd.table import Table
from relbdd.graphs.numbered import Node
from relbdd.relation.export_diagram import write_dot, write_json
from relbdd.relation.export_rows import require_room, write_csv, write_npy
from relbdd.relation.picture import draw_table
from relbdd.relation.values import to_json
from relbdd.runtime import budget
from relbdd.runtime.atomic import atomic_write, is_stream
from relbdd.runtime.errors import InputError
from relbdd.runtime.figures import write_figure
from relbdd.symbolic.target import SymbolicTarget

_ONE_ROOT = "Each satisfying assignment is one mapping."
_ALL_ROOTS = "Each assignment that satisfies all the roots is one mapping."
SELF_CONTAINED = ("csv", "svg")  # The other formats come with an encoding file.
_LEAST_BYTES_PER_IMAGE = {"csv": len("0,"), "npy": 4}


def _write_svg(table: Table, space: NamedSpace, file: BinaryIO) -> None:
    write_figure(draw_table(table, space), file, "svg")


WRITERS: dict[str, Callable[[Table, NamedSpace, BinaryIO], None]] = {
    "dddmp": lambda table, space, file: write_dddmp([table], space.variables, file),
    "json": write_json,
    "dot": write_dot,
    "svg": _write_svg,
    "csv": write_csv,
    "npy": write_npy,
}


def export(
    table: Table, space: NamedSpace, path: str | os.PathLike[str], format: str | None = None
) -> None:
    name = os.fspath(path)
    chosen = os.path.splitext(name)[1][1:] if format is None else format
    if not isinstance(chosen, str) or chosen.lower() not in WRITERS:
        fault = "the extension names no format" if format is None else f"{format!r} is no format"
        raise InputError(f"{name}: {fault}. A relation is exported as {', '.join(WRITERS)}.")
    chosen = chosen.lower()
    with output_files(name, with_sidecar=chosen not in SELF_CONTAINED) as (file, sidecar):
        if chosen in _LEAST_BYTES_PER_IMAGE and not is_stream(name):
            images = table.count() * len(space.pattern.nodes)
            require_room(file, name, images * _LEAST_BYTES_PER_IMAGE[chosen])
        if sidecar:
            _write_sidecar(space, chosen, _ONE_ROOT, {"node_count": table.node_count}, sidecar)
        WRITERS[chosen](table, space, file)


def export_factors(product: Factors, path: str | os.PathLike[str]) -> dict[str, int]:
    """Returns the decision nodes of each root, by its name."""
    factors, space = product
    sizes = {factor.name: factor.table.node_count for factor in factors}
    roots = [
        {"name": f.name, "kind": f.kind, "pattern_nodes": f.vertices, "node_count": sizes[f.name]}
        for f in factors
    ]
    with output_files(os.fspath(path), with_sidecar=True) as (file, sidecar):
        if sidecar:
            _write_sidecar(space, "dddmp", _ALL_ROOTS, {"roots": roots}, sidecar)
        write_dddmp([factor.table for factor in factors], space.variables, file, list(sizes))
    return sizes


@contextmanager
def output_files(name: str, *, with_sidecar: bool) -> Iterator[tuple[BinaryIO, BinaryIO | None]]:
    """Both files are written in full before either replaces an old one. A pipe has no sidecar."""
    budget.stage(f"writing {name}")
    with ExitStack() as files:
        file, sidecar = files.enter_context(atomic_write(name)), None
        if with_sidecar and not is_stream(name):
            real = os.path.realpath(name) if os.path.islink(name) else name
            sidecar = files.enter_context(atomic_write(f"{real}.encoding.json"))
        yield file, sidecar
        file.flush()


def _write_sidecar(
    space: NamedSpace, format: str, solution: str, contents: dict[str, Any], file: BinaryIO
) -> None:
    fields: dict[str, Any] = {"version": 1, "format": format}
    target = space.target
    sides = None
    if isinstance(target, SymbolicTarget) and format != "npy":
        sides = target.numbering.sides
    if format == "npy":
        fields["meaning"] = "Each row maps pattern_nodes[column] to target_nodes[row[column]]."
    else:
        fields["meaning"] = (
            f"{solution} The code of pattern_nodes[u] is the sum of "
            "2**bit over the true variables whose pattern_node is u. It is mapped to the "
            "target_nodes[v] for which codes[v] is that code."
        )
        fields["bits"] = space.bits
        fields["variables"] = variables_of(space)
        if sides is None:
            fields["codes"] = space.codes.tolist()
        else:
            fields["meaning"] = (
                f"{solution} The code of pattern_nodes[u] is the "
                "sum of 2**bit over the true variables whose pattern_node is u. It has a field of "
                "(side - 1).bit_length() bits for each of target_sides, the last one lowest. The "
                "fields are the digits of the target node, with the sides as their bases."
            )
            fields["target_sides"] = [hex(side) for side in sides]
    fields |= contents
    fields["pattern_nodes"] = json_names(space.pattern.nodes)
    if sides is None:
        fields["target_nodes"] = json_names(space.images())
    write_fields(fields, file)


def write_fields(fields: dict[str, Any], file: BinaryIO) -> None:
    """A JSON object with one key on each line."""
    lines = (f'"{key}": {json.dumps(value)}' for key, value in fields.items())
    file.write(("{\n" + ",\n".join(lines) + "\n}\n").encode())


def variables_of(space: NamedSpace) -> list[dict[str, Any]]:
    return [
        {"name": name, "pattern_node": u, "bit": bit}
        for name, (u, bit) in zip(space.variables, space.order, strict=True)
    ]


def json_names(nodes: Sequence[Node]) -> list[Any]:
    poll = budget.native().poll

    def name(node: Node) -> Any:
        poll()
        try:
            return to_json(node)
        except TypeError:
            return {"repr": repr(node)}

    return list(nodes if isinstance(nodes, range) else map(name, nodes))
