"""Loading a large GraphML file with typed attributes, against igraph's reader and against expat."""

from __future__ import annotations

import gc
import math
import random
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from xml.parsers import expat

import click
import igraph
import numpy as np

import relbdd
from experiments.measure import clocked, in_turns

_KEYS = {
    "node": {"kind": "string", "size": "long"},
    "edge": {"weight": "double", "synapses": "long", "sign": "string", "checked": "boolean"},
}
_DATA, _EDGE, _NODE = (
    f"http://graphml.graphdrawing.org/xmlns {tag}" for tag in ("data", "edge", "node")
)


def lines(edges: int) -> Iterator[str]:
    """Random arcs on a tenth as many vertices, laid out as NetworkX writes them."""
    rng, size = random.Random(0), edges // 10 + 1

    def data(kind: str, *values: object) -> Iterator[str]:
        for key, value in zip(_KEYS[kind], values, strict=True):
            yield f'      <data key="{key}">{value}</data>\n'
        yield f"    </{kind}>\n"

    yield '<?xml version="1.0"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for kind, keys in _KEYS.items():
        for key, sort in keys.items():
            yield f'  <key id="{key}" for="{kind}" attr.name="{key}" attr.type="{sort}" />\n'
    yield '  <graph edgedefault="directed">\n'
    for vertex in range(size):
        yield f'    <node id="n{vertex}">\n'
        yield from data("node", rng.choice(["KC", "PN", "MBON"]), rng.randrange(10**6))
    for _ in range(edges):
        yield f'    <edge source="n{rng.randrange(size)}" target="n{rng.randrange(size)}">\n'
        sign, checked = rng.choice("+-"), rng.choice(["true", "false"])
        yield from data("edge", rng.random(), rng.randrange(100), sign, checked)
    yield "  </graph>\n</graphml>\n"


def read_with_expat(path: Path) -> int:
    """Read the file's ends and typed columns as fast as expat allows, and count its nodes.

    This knows the file's layout and checks nothing, so a real reader on expat would be slower.
    """
    ids: list[str] = []
    ends: list[str] = []
    cells: dict[str, list[str]] = {key: [] for keys in _KEYS.values() for key in keys}
    parser = expat.ParserCreate(namespace_separator=" ", intern=None)
    parser.buffer_text = parser.ordered_attributes = True
    pieces: list[str] = []
    column: list[str] | None = None

    def start(tag: str, attributes: list[str]) -> None:
        nonlocal column
        if tag == _DATA:
            column = cells[attributes[1]]
            pieces.clear()
        elif tag == _EDGE:
            ends.extend(attributes[1::2])
        elif tag == _NODE:
            ids.append(attributes[1])

    def end(_: str) -> None:
        nonlocal column
        if column is not None:
            column.append(pieces[0])
            column = None

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = pieces.append
    gc.disable()
    try:
        parser.Parse(path.read_bytes(), True)
        vertices = {name: vertex for vertex, name in enumerate(ids)}
        np.fromiter(map(vertices.__getitem__, ends), np.int32)
        for key, kind in ("size", int), ("synapses", int), ("weight", float):
            np.fromiter(map(kind, cells[key]), kind)
    finally:
        gc.enable()
    return len(vertices)


@click.command()
@click.option("--edges", default=500_000, show_default=True)
@click.option("--runs", default=3, show_default=True)
def main(edges: int, runs: int) -> None:
    """Print the median CPU time of each reader, taken in turns, and its ratio to relbdd's."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.graphml")
        with path.open("w") as file:
            file.writelines(lines(edges))
        readers = (lambda: relbdd.read_graph(path), lambda: igraph.Graph.Read_GraphML(str(path)))
        sizes = {
            "relbdd": lambda: len(readers[0]().nodes),
            "igraph": lambda: readers[1]().vcount(),
            "expat": partial(read_with_expat, path),
        }
        turns = {name: partial(clocked, size) for name, size in sizes.items()}
        outcomes = in_turns(turns, runs, math.inf)
        for name, outcome in outcomes.items():
            ratio = outcome.seconds / outcomes["relbdd"].seconds
            print(f"{name} {outcome.seconds:.2f} s, ratio {ratio:.2f}")
        weights = [weight for *_, weight in readers[0]().to_networkx().edges(data="weight")]
        if not set(weights) <= set(readers[1]().es["weight"]):
            raise click.ClickException("The readers disagree on the weights.")


if __name__ == "__main__":
    main()
