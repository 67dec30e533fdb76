"""GML: nested lists of keys and values. NetworkX refuses repeated edges, which are common."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from html import unescape
from typing import Any, NamedTuple

from relbdd.formats.builder import Builder, Unread
from relbdd.formats.outgoing import Outgoing, plain, row_of
from relbdd.formats.text import Text, polled, quoted
from relbdd.formats.values import attribute_value, node_names
from relbdd.graphs.numbered import NumberedGraph

_TOKEN = re.compile(r'#.*|"[^"]*"?|[\[\]\n]|[^\s\[\]"]+')
_KEY = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_ENTITY = re.compile(r"&(#\d{1,7}|#x[0-9a-fA-F]{1,6}|\w{1,32});")


class _Entry(NamedTuple):
    key: str
    line: int
    value: Any  # A list of entries, or a plain value.


def _parse(text: Text) -> list[_Entry]:
    stack: list[list[_Entry]] = [[]]
    key, line = "", 1
    for match in polled(_TOKEN.finditer(text.data.decode())):
        token = match[0]
        if token == "\n" or token[0] == "#":
            pass
        elif not key and token == "]" and len(stack) > 1:
            stack.pop()
        elif not key:
            if not _KEY.fullmatch(key := token):
                raise text.error(line, f"GML needs a key here, not {quoted(token)}.")
        elif token == "]" or token.count('"') == 1:
            raise text.error(line, f"the value of {quoted(key)} is missing, or lacks a quote.")
        else:
            value = [] if token == "[" else _value(token)
            stack[-1].append(_Entry(key, line, value))
            if isinstance(value, list):
                text.check_nesting(line, len(stack))
                stack.append(value)
            key = ""
        line += token.count("\n")
    if key or len(stack) > 1:
        raise text.error(line - 1, "the GML ends within a list; is the file cut off?")
    return stack[0]


def _value(token: str) -> Any:
    if token[0] == '"':
        return _ENTITY.sub(lambda entity: unescape(entity[0]), token[1:-1])
    if re.fullmatch(r"(?i)[-+]?(inf|nan)", token, re.ASCII):
        return float(token)
    if re.fullmatch(r"[-+]?[0-9]{1,100}", token):
        return int(token)
    return attribute_value(token, decimal_comma=False)


def _fields(entries: Sequence[_Entry]) -> dict[str, Any]:
    return {key: value for key, _, value in entries if not isinstance(value, list)}


def graphs(text: Text, directed: bool | None) -> Iterator[Unread]:
    for key, _, entries in _parse(text):
        if key.lower() == "graph" and isinstance(entries, list):
            fields = _fields(entries)
            name = next((str(fields[key]) for key in ("name", "label", "id") if key in fields), "")
            yield Unread(partial(_graph, text, entries, directed), name)


def _graph(text: Text, entries: Sequence[_Entry], directed: bool | None) -> NumberedGraph:
    declared = _fields(entries).get("directed") in (1, "1", "true")
    builder = Builder(text)
    for key, line, value in polled(entries):
        if key not in ("node", "edge"):
            continue
        data = _fields(value) if isinstance(value, list) else {}
        if key == "node":
            builder.node(line, data.pop("id", None), data)
        else:
            builder.edge(line, data.pop("source", None), data.pop("target", None), declared, data)
    for key in ("name", "label"):
        names = [str(data[key]) for data in builder.nodes.values() if key in data]
        if len(set(names)) == len(builder.nodes):
            return builder.graph(node_names(names), declared, directed)
    return builder.graph(list(builder.nodes), declared, directed)


def _word(value: Any) -> str:
    if isinstance(value, str):
        return '"' + re.sub(r'[^ -~\x80-\x9f]|["&]', lambda odd: f"&#{ord(odd[0])};", value) + '"'
    if isinstance(value, float):
        return re.sub(r"^(-?\d+)E", r"\1.0E", repr(value).upper())
    return str(int(value))


def write(out: Outgoing) -> Iterator[str]:
    names = out.names()

    def fits(name: str, values: Sequence[Any], *reserved: str) -> bool:
        return bool(_KEY.fullmatch(name)) and name not in reserved and plain(values)

    nodes = out.attributes(
        "node",
        lambda name, values: (
            fits(name, values, "id") and (name != "name" or list(map(str, values)) == names)
        ),
    )
    nodes = nodes | {"name" if "label" in nodes else "label": names}
    edges = out.attributes("edge", lambda name, values: fits(name, values, "source", "target"))

    def record(kind: str, fields: Mapping[str, Any]) -> str:
        return f"  {kind} [ {' '.join(f'{k} {_word(v)}' for k, v in fields.items())} ]"

    yield f"graph [\n  directed {int(out.directed)}"
    if out.has_parallel_edges():
        yield "  multigraph 1"
    for vertex in range(out.size):
        yield record("node", {"id": vertex} | row_of(nodes, vertex))
    for row, (tail, head) in enumerate(out.edges()):
        yield record("edge", {"source": tail, "target": head} | row_of(edges, row))
    yield "]"
