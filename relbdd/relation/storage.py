"""The .rbdd file: a table, its encoding and both graphs. docs/bdd-files.md has the layout."""

from __future__ import annotations

import json
import os
import re
import struct
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relbdd.bdd.space import NamedSpace, bits_for
from relbdd.bdd.table import TRUE, Table
from relbdd.graphs.attributes import Attributes, Columns
from relbdd.graphs.columns import Numbers, Ordered, column_of, in_order, sorted_set
from relbdd.graphs.numbered import NumberedGraph
from relbdd.relation.values import from_json, to_json
from relbdd.runtime import budget, maxima
from relbdd.runtime.atomic import atomic_write
from relbdd.runtime.errors import GraphFormatError, InputError, warn
from relbdd.symbolic import storage as symbolic
from relbdd.symbolic.target import SymbolicTarget

VERSION = 1
_MAGIC = b"\x89relbdd\n"
# Magic, version, CRC-32 of the rest, header bytes, array bytes.
_PREAMBLE = struct.Struct("<8sIIQQ")
_ARRAYS = {
    "nodes": "<u8",
    "bounds": "<u4",
    "codes": "<u4",
    "levels": "<i8",
    "pattern_edges": "<i4",
    "target_edges": "<i4",
}
_CHUNK = 1 << 22
# Early releases refuse a file with these types among its attributes, but skip an unknown key.
_LATER_TYPES = r'\{"(?:decimal|date|time|datetime|timedelta|numpy|pandas)":'


def write_relation(
    table: Table, space: NamedSpace, closer: Sequence[Table] | None, path: str | os.PathLike[str]
) -> None:
    budget.stage(f"saving {os.fspath(path)}")
    pattern, target = space.pattern, space.target
    if isinstance(target, SymbolicTarget):
        codes = edges = np.zeros(0, np.uint32)
    else:
        codes, edges = space.codes, target.ends[target.distinct_edges].view(np.uint32)
    arrays: list[NDArray[Any]] = [*_joined([table, *(closer or ())]), codes, space.levels]
    arrays += [pattern.ends[pattern.distinct_edges], edges]
    header = {
        "pattern": _describe(pattern),
        "target": _describe(target),
        "bits": space.bits,
        "roots": [each.root for each in (table, *(closer or ()))],
        "edits_known": closer is not None,
        "sizes": {name: array.size for name, array in zip(_ARRAYS, arrays, strict=True)},
    }
    if space.name_numbers is not None:
        header["name_numbers"] = space.name_numbers
    text = json.dumps(header, separators=(",", ":")).encode()
    pieces = [memoryview(text + b" " * (-len(text) % 8))]
    for dtype, array in zip(_ARRAYS.values(), arrays, strict=True):
        data = np.ascontiguousarray(array, dtype).ravel().view(np.uint8).data
        pieces += [data[start : start + _CHUNK] for start in range(0, len(data), _CHUNK)]
        pieces.append(memoryview(bytes(-len(data) % 8)))
    checksum = 0
    for piece in pieces:
        checksum = zlib.crc32(piece, checksum)
        budget.poll()
    with atomic_write(path) as file:
        sizes = len(pieces[0]), sum(map(len, pieces[1:]))
        file.write(_PREAMBLE.pack(_MAGIC, VERSION, checksum, *sizes))
        for done, piece in enumerate(pieces):
            budget.report(done / len(pieces))
            file.write(piece)


def _joined(tables: Sequence[Table]) -> tuple[NDArray[Any], NDArray[Any]]:
    nodes = np.concatenate([each.nodes for each in tables]) if len(tables) > 1 else tables[0].nodes
    return nodes, np.concatenate([each.bounds for each in tables])


def _describe(graph: NumberedGraph) -> dict[str, Any]:
    if isinstance(graph, SymbolicTarget):
        return symbolic.describe(graph)
    nodes, keys, rows = graph.nodes, graph.edge_keys, graph.distinct_edges.tolist()
    try:
        names = len(nodes) if nodes == range(len(nodes)) else to_json(list(nodes))
        edge_keys = None if keys is None else to_json(list(keys))
    except TypeError as error:
        raise InputError(
            f"A name of type {error} cannot be saved. Use strings, numbers or tuples of them, "
            "for example through networkx.convert_node_labels_to_integers."
        ) from None
    return {
        "nodes": names,
        "directed": graph.directed,
        "edge_keys": edge_keys,
        "node_label": graph.node_label,
        "edge_label": graph.edge_label,
        **_describe_attributes("node", graph.node_data, range(len(nodes))),
        **_describe_attributes("edge", graph.edge_data, rows),
    }


def _describe_attributes(kind: str, data: Attributes, rows: range | list[int]) -> dict[str, Any]:
    parts: dict[str, list[Any]] = {"data": [], "later_data": [], "orders": []}
    for name in data.names():
        budget.poll()
        if (values := data.column(name)) is None:
            continue
        try:
            entry = [to_json(name), [to_json(values[row]) for row in rows]]
            if isinstance(values, Ordered):
                parts["orders"].append([entry[0], to_json(list(values.categories))])
        except TypeError as error:
            warn(f"The attribute {name!r} is not saved: it has a value of type {error}.")
            continue
        is_later = not isinstance(values, Numbers) and re.search(_LATER_TYPES, json.dumps(entry))
        parts["later_data" if is_later else "data"].append(entry)
    return {f"{kind}_{part}": each for part, each in parts.items() if each or part == "data"}


def read_relation(path: str | os.PathLike[str]) -> tuple[Table, NamedSpace, list[Table] | None]:
    name = os.fspath(path)
    budget.stage(f"loading {name}")
    with open(path, "rb") as file:
        start = file.read(_PREAMBLE.size)
        if not start or not _MAGIC.startswith(start[: len(_MAGIC)]):
            raise GraphFormatError(f"{name}: this is not a relation that relbdd saved.")
        if len(start) < _PREAMBLE.size:
            raise GraphFormatError(f"{name}: the file is cut short after {len(start)} bytes.")
        _, version, checksum, header_size, array_size = _PREAMBLE.unpack(start)
        if version != VERSION:
            raise GraphFormatError(
                f"{name}: the file has format version {version}, and this relbdd reads version "
                f"{VERSION}." + (" Upgrade relbdd." if version > VERSION else "")
            )
        expected, actual = len(start) + header_size + array_size, os.fstat(file.fileno()).st_size
        if actual != expected:
            fault = "is cut short" if actual < expected else "is too long"
            raise GraphFormatError(f"{name}: the file {fault}: {actual} bytes, not {expected}.")
        budget.require(actual)
        body, found = np.empty(header_size + array_size, np.uint8), 0
        for done in range(0, len(body), _CHUNK):
            budget.report(done / len(body))
            file.readinto(body[done : done + _CHUNK].data)
            found = zlib.crc32(body[done : done + _CHUNK].data, found)
    if found != checksum:
        raise GraphFormatError(f"{name}: the file was altered or damaged; its checksum is wrong.")
    try:
        _check(header_size % 8 == 0, "the arrays are not aligned")
        return _restore(json.loads(body[:header_size].tobytes()), body[header_size:])
    except (
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise GraphFormatError(f"{name}: the file is not a valid relation ({error}).") from None


def _check(condition: object, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


def _is_count(value: object) -> bool:
    return type(value) is int and 0 <= value < 2**40


def _restore(
    header: dict[str, Any], data: NDArray[np.uint8]
) -> tuple[Table, NamedSpace, list[Table] | None]:
    """Native code trusts what it is given, so everything is checked here."""
    arrays, offset = {}, 0
    for name, dtype in _ARRAYS.items():
        _check(_is_count(header["sizes"][name]), f"bad size of {name}")
        arrays[name] = np.frombuffer(data, dtype, header["sizes"][name], offset)
        offset += -(-arrays[name].nbytes // 8) * 8
    tables, start, depth = [], 0, len(arrays["levels"])
    for bounds, root in zip(arrays["bounds"].reshape(-1, depth + 1), header["roots"], strict=True):
        tables.append(
            Table(arrays["nodes"][start : (start := start + int(bounds[0]))], bounds, root)
        )
        _check_table(tables[-1], depth)
    space = _restore_encoding(header, arrays, tables[0])
    if (numbers := header.get("name_numbers")) is not None:
        are_distinct = len(set(numbers)) == len(numbers) == len(space.levels)
        _check(are_distinct and all(map(_is_count, numbers)), "bad names of variables")
        space = space.with_name_numbers(tuple(numbers))
    return tables[0], space, tables[1:] if header["edits_known"] else None


def _restore_encoding(header: dict[str, Any], arrays: dict[str, Any], table: Table) -> NamedSpace:
    pattern = _restore_graph(header["pattern"], arrays["pattern_edges"])
    maxima.check_pattern(len(pattern.nodes))
    bits, codes, levels = header["bits"], arrays["codes"], arrays["levels"]
    _check(np.array_equal(np.sort(levels), np.arange(len(levels))), "bad variable order")
    if header["target"].get("symbolic"):
        return symbolic.restore(header["target"], pattern, levels, table, _check_table)
    target = _restore_graph(header["target"], arrays["target_edges"])
    _check(_is_count(bits) and bits <= bits_for(len(codes)) + 8 and bits <= 31, "bad code length")
    _check(
        len(sorted_set(codes)) == len(codes) == len(target.nodes), "codes are missing or repeated"
    )
    _check(not (codes >> bits).any(), "a code is too long")
    return NamedSpace(pattern, target, codes, levels.reshape(len(pattern.nodes), bits))


def _check_table(table: Table, levels: int) -> None:
    bounds, last = table.bounds, len(table.nodes) - 1
    _check(table.levels == levels and (bounds[:-1] >= bounds[1:]).all(), "bad levels")
    _check(bounds[0] == last + 1 and bounds[-1] == 2, "the levels do not cover the nodes")
    _check(table.children[:2].tolist() == [[0, 0], [1, 1]], "bad terminals")
    _check(
        type(table.root) is int and table.root in ((last,) if last > TRUE else (0, 1)), "bad root"
    )
    for _, run in table.runs():
        budget.poll()
        children = table.children[run]
        _check(children.max() < run.start, "an edge does not lead down")
        _check((children[:, 0] != children[:, 1]).all(), "a node is redundant")


def _restore_graph(description: dict[str, Any], ends: NDArray[np.int32]) -> NumberedGraph:
    names, keys = description["nodes"], description["edge_keys"]
    nodes = range(names) if _is_count(names) else tuple(map(from_json, names))
    _check(len(nodes) <= maxima.MAX_VERTICES, "too many nodes")
    _check(isinstance(nodes, range) or len(set(nodes)) == len(nodes), "a node is repeated")
    _check(((ends >= 0) & (ends < len(nodes))).all(), "an edge ends outside its graph")
    _check(keys is None or len(keys) == len(ends) // 2, "edge keys are missing")

    def attributes(kind: str, count: int) -> Columns:
        entries = [*description[f"{kind}_data"], *description.get(f"{kind}_later_data", ())]
        columns = {from_json(name): column_of(from_json(list(values))) for name, values in entries}
        for name, categories in map(from_json, description.get(f"{kind}_orders", ())):
            columns[name] = in_order(columns[name], categories)
        _check(all(len(values) == count for values in columns.values()), "attributes are missing")
        return Columns(columns)

    return NumberedGraph(
        nodes,
        ends,
        directed=bool(description["directed"]),
        node_data=attributes("node", len(nodes)),
        edge_data=attributes("edge", len(ends) // 2),
        node_label=description["node_label"] and str(description["node_label"]),
        edge_label=description["edge_label"] and str(description["edge_label"]),
        edge_keys=None if keys is None else tuple(map(from_json, keys)),
    )
