"""GraphML, read with expat. A file that declares an entity is refused, so none is expanded."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from html import escape
from typing import Any, NamedTuple
from xml.parsers import expat

from relbdd.formats.builder import Builder, select
from relbdd.formats.outgoing import Outgoing, plain, row_of
from relbdd.formats.text import Text, polled, quoted
from relbdd.formats.values import node_names
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime import budget

_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_TYPES: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(["int", "integer", "long"], int),
    **dict.fromkeys(["float", "double"], float),
    "boolean": lambda word: _TRUTH[word.strip().lower()],
}


class _Element(NamedTuple):
    tag: str
    line: int
    attributes: dict[str, str]
    children: list[_Element]
    content: list[str]

    def all(self, tag: str) -> Iterator[_Element]:
        return (child for child in polled(self.children) if child.tag == tag)


def _parse(text: Text) -> _Element:
    parser = expat.ParserCreate("utf-8")
    data = text.data.lstrip()
    skipped = text.line_at(len(text.data) - len(data)) - 1
    stack = [_Element("", 0, {}, [], [])]

    def start(tag: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber + skipped
        text.check_nesting(line, len(stack))
        element = _Element(tag.rpartition(":")[2], line, attributes, [], [])
        stack[-1].children.append(element)
        stack.append(element)

    def refuse(*_: object) -> None:
        line = parser.CurrentLineNumber + skipped
        raise text.error(line, "this uses an XML entity of its own, which relbdd never expands.")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = lambda content: stack[-1].content.append(content)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    try:
        for offset in range(0, len(data), 1 << 20):
            budget.poll()
            parser.Parse(data[offset : offset + (1 << 20)], False)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        cause = f"the XML is damaged ({expat.ErrorString(error.code)})."
        raise text.error(error.lineno + skipped, cause) from None
    return stack[0].children[0]


def read(text: Text, directed: bool | None) -> NumberedGraph:
    root = _parse(text)
    if root.tag != "graphml":
        raise text.error(root.line, f"this XML is {quoted(root.tag)}, not GraphML.")
    keys = {key.attributes.get("id", ""): key.attributes for key in root.all("key")}

    def entry(key: str, element: _Element) -> tuple[str, Any]:
        about, word = keys.get(key, {}), "".join(element.content)
        name, kind = about.get("attr.name", key), about.get("attr.type", "string")
        try:
            return name, _TYPES.get(kind, str)(word) if word else None
        except (KeyError, ValueError):
            raise text.error(element.line, f"{quoted(word)} is not of type {kind}.") from None

    defaults = {
        kind: dict(
            entry(key.attributes.get("id", ""), default)
            for key in root.all("key")
            if key.attributes.get("for", "all") in (kind, "all")
            for default in key.all("default")
        )
        for kind in ("node", "edge")
    }
    graphs = list(root.all("graph"))
    graph = graphs[select(text, len(graphs))]
    declared = graph.attributes.get("edgedefault") == "directed"
    builder = Builder(text)
    for item in polled(graph.children):
        if item.tag == "hyperedge" or any(item.all("graph")):
            raise text.error(item.line, "relbdd reads neither hyperedges nor nested graphs.")
        if item.tag not in defaults:
            continue
        data = defaults[item.tag] | dict(
            entry(each.attributes.get("key", ""), each)
            for each in item.all("data")
            if not each.children
        )
        get = item.attributes.get
        if item.tag == "node":
            builder.node(item.line, get("id"), data)
        else:
            arc = _TRUTH.get(get("directed", "").lower(), declared)
            builder.edge(item.line, get("source"), get("target"), arc, data)
    return builder.graph(node_names(list(builder.nodes)), declared, directed)


def write(out: Outgoing) -> Iterator[str]:
    names = [escape(name) for name in out.names()]
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    columns = {
        kind: out.attributes(kind, lambda name, values: plain([name, *values]))
        for kind in ("node", "edge")
    }
    # A key has one type, so an attribute with values of several types gets several keys.
    keys: dict[tuple[str, str, str], str] = {}
    for kind, attributes in columns.items():
        for name, values in attributes.items():
            for sort in dict.fromkeys(_type(value) for value in values if value is not None):
                keys[kind, name, sort] = key = f"d{len(keys)}"
                yield (
                    f'  <key id="{key}" for="{kind}" '
                    f'attr.name="{escape(name)}" attr.type="{sort}"/>'
                )

    def data(kind: str, item: int) -> str:
        return "".join(
            f'<data key="{keys[kind, name, _type(value)]}">'
            f"{str(value).lower() if isinstance(value, bool) else escape(str(value))}</data>"
            for name, value in row_of(columns[kind], item).items()
        )

    yield f'  <graph edgedefault="{"directed" if out.directed else "undirected"}">'
    for vertex, name in enumerate(names):
        yield f'    <node id="{name}">{data("node", vertex)}</node>'
    for row, (tail, head) in enumerate(out.edges()):
        yield f'    <edge source="{names[tail]}" target="{names[head]}">{data("edge", row)}</edge>'
    yield "  </graph>\n</graphml>"


def _type(value: object) -> str:
    return {bool: "boolean", int: "long", float: "double"}.get(type(value), "string")
