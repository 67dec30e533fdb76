"""Fills a data folder: the seeded graphs, and each suite with the peers' answers."""

from __future__ import annotations

import random
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import click
import networkx as nx

import relbdd
from experiments.answers import answer
from experiments.cases import Case
from experiments.cheapest import COST_FILES
from experiments.named_graphs import circuit, named_graph
from experiments.problems import piece
from experiments.suite_cases import DIRECTED, Row, suite_cases

_MATCHING_TITLES = "pattern target options answer"
_TITLES = {
    "cheapest": "pattern target options solutions least_cost",
    "layouts": "pattern target options least_cost",
    **dict.fromkeys(("common", "isomorphism"), "first second options answer"),
    **dict.fromkeys(("automorphisms", "designs"), "graph options answer"),
}
MOST_ERROR = 0.05  # Of a qubit or a coupler, where there are no measured rates.


def _write_lad(graph: nx.Graph, path: Path) -> None:
    rows = [[len(graph)], *([len(graph[v]), *sorted(graph[v])] for v in range(len(graph)))]
    path.write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))


def _write_graph(path: Path) -> None:
    name = path.stem
    if name in DIRECTED:
        nx.write_graphml(relbdd.to_graph(DIRECTED[name]).to_networkx(), path)
    elif path.suffix == ".gml":
        nx.write_gml(circuit(name), path)
    elif "-part" in name:
        network, size = name.split("-part")
        whole = relbdd.read_graph(path.parents[1] / "networks" / f"{network}.lad").to_networkx()
        largest = whole.subgraph(max(nx.connected_components(whole), key=len)).copy()
        _write_lad(piece(random.Random(name), largest, int(size)), path)
    else:
        _write_lad(named_graph(name), path)


def _write_costs(folder: Path) -> None:
    device, rng = named_graph("heavyhex127"), random.Random(0)
    tables = {
        "node": ["node,error", *(f"{v},{MOST_ERROR * rng.random()}" for v in device)],
        "edge": [
            "source,target,error",
            *(f"{u},{v},{MOST_ERROR * rng.random()}" for u, v in device.edges),
        ],
    }
    for kind, lines in tables.items():
        if not (path := folder / COST_FILES[kind]).exists():
            path.parent.mkdir(exist_ok=True)
            path.write_text("\n".join([*lines, ""]))


def _possible(folder: Path, rows: Sequence[Row]) -> Iterator[Row]:
    """The cases whose public files are there. It writes their other graphs."""
    for names, flags in rows:
        missing = [folder / n for n in names if ":" not in n and not (folder / n).exists()]
        if all(path.parent == folder / "generated" for path in missing):
            for path in missing:
                _write_graph(path)
            yield names, flags


def write_suite(folder: Path, suite: str, rows: Sequence[Row], limit: float | None) -> str:
    """Without a limit no peer is asked. Returns a line that says what was done."""
    if (path := folder / f"{suite}.tsv").exists():
        return "kept as it is"
    if not (possible := list(_possible(folder, rows))):
        return "left out, since its public files are missing"
    titles = _TITLES.get(suite, _MATCHING_TITLES).split()
    lines, answered = [[*titles, "checked_by"]], 0
    for names, flags in possible:
        sources = [name if ":" in name else str(folder / name) for name in names]
        found = limit and answer(suite, Case("", sources, flags.split(), None, {}), folder, limit)
        lines.append([*names, flags, *(found or ["?"] * (len(titles) - len(names) - 1))])
        answered += bool(found)
    path.write_text("".join("\t".join(line) + "\n" for line in lines), encoding="utf-8")
    return f"{len(possible)} of {len(rows)} cases, {answered} with an answer"


@click.command(context_settings={"show_default": True})
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.argument("names", metavar="[SUITE]...", nargs=-1)
@click.option(
    "--limit",
    type=click.FloatRange(0, min_open=True),
    default=3.0,
    help="Seconds for each peer on each case.",
)
@click.option("--peers/--no-peers", default=True, help="Whether to ask the peers for answers.")
def main(folder: Path, names: Sequence[str], limit: float, peers: bool) -> None:
    """Write each SUITE, by default all, to FOLDER. No file that is there already is changed."""
    sys.set_int_max_str_digits(0)
    suites = suite_cases(folder := folder.resolve())
    if unknown := [name for name in names if name not in suites]:
        raise click.UsageError(f"There is no suite {unknown[0]}; there are {', '.join(suites)}.")
    (folder / "generated").mkdir(parents=True, exist_ok=True)
    _write_costs(folder)
    for name in names or suites:
        click.echo(f"{name}: {write_suite(folder, name, suites[name], limit if peers else None)}")


if __name__ == "__main__":
    main()
