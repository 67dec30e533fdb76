"""Loading a large GraphML file with typed attributes, against igraph's reader."""

from __future__ import annotations

import math
import random
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import click
import igraph

import relbdd
from experiments.measure import clocked, in_turns

_KEYS = {
    "node": {"kind": "string", "size": "long"},
    "edge": {"weight": "double", "synapses": "long", "sign": "string", "checked": "boolean"},
}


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


@click.command()
@click.option("--edges", default=500_000, show_default=True)
@click.option("--runs", default=3, show_default=True)
def main(edges: int, runs: int) -> None:
    """Print the median CPU time of each reader, taken in turns, and relbdd's over igraph's."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.graphml")
        with path.open("w") as file:
            file.writelines(lines(edges))
        readers = (lambda: relbdd.read_graph(path), lambda: igraph.Graph.Read_GraphML(str(path)))
        sizes = {"relbdd": lambda: len(readers[0]().nodes), "igraph": lambda: readers[1]().vcount()}
        turns = {name: partial(clocked, size) for name, size in sizes.items()}
        ours, theirs = (outcome.seconds for outcome in in_turns(turns, runs, math.inf).values())
        print(f"relbdd {ours:.2f} s, igraph {theirs:.2f} s, ratio {ours / theirs:.2f}")
        weights = [weight for *_, weight in readers[0]().to_networkx().edges(data="weight")]
        if not set(weights) <= set(readers[1]().es["weight"]):
            raise click.ClickException("The readers disagree on the weights.")


if __name__ == "__main__":
    main()
