"""A `Collection` of molecules against RDKit's `SubstructLibrary`, and at the size of a million."""

from __future__ import annotations

import csv
import random
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import click
from rdkit import Chem, RDConfig, rdBase
from rdkit.Chem import rdSubstructLibrary

import relbdd
from experiments.cases import DATA
from experiments.measure import clocked, in_turns
from relbdd.crosscheck.processes import in_own_process, measured


def _molecules() -> list[Any]:
    lines = Path(RDConfig.RDDataDir, "NCI", "first_5K.smi").read_text().splitlines()
    with rdBase.BlockLogs():
        return [found for line in lines if (found := Chem.MolFromSmiles(line.split()[0]))]


def _library(molecules: list[Any]) -> Any:
    holders = rdSubstructLibrary.MolHolder(), rdSubstructLibrary.PatternHolder()
    library = rdSubstructLibrary.SubstructLibrary(*holders)
    for molecule in molecules:
        library.AddMol(molecule)
    return library


def _race(name: str, ours: Callable[[], Any], theirs: Callable[[], Any]) -> float:
    """Prints both times, and gives RDKit's over ours. The two lengths must agree."""
    sides = {"relbdd": ours, "rdkit": theirs}
    runs = {side: partial(clocked, lambda run=run: len(run())) for side, run in sides.items()}
    one, other = in_turns(runs).values()
    if one.answer != other.answer or not (one.seconds and other.seconds):
        sys.exit(f"{name}: relbdd gives {one.answer}, and RDKit {other.answer}.")
    ratio = other.seconds / one.seconds
    print(
        f"{name:30} {1e3 * one.seconds:8.2f} ms  RDKit {1e3 * other.seconds:8.2f} ms {ratio:6.2f}"
    )
    return ratio


def _against_rdkit(suite: Path) -> None:
    molecules = _molecules()
    _race("indexing", partial(relbdd.Collection, molecules), partial(_library, molecules))
    collection, library, ratios = relbdd.Collection(molecules), _library(molecules), []
    for row in csv.DictReader(suite.read_text().splitlines(), delimiter="\t"):
        query = Chem.MolFromSmiles(row["query"])
        if sum(collection.counts(query)) != int(row["mappings"]):
            sys.exit(f"{row['query']}: the number of mappings is wrong.")
        theirs = partial(library.GetMatches, query, numThreads=1, maxResults=-1, useChirality=False)
        ratios.append(_race(row["query"], partial(collection.containing, query, threads=1), theirs))
    mean = geometric_mean(ratios)
    print(f"{len(ratios)} queries: {mean:.1f} times as fast, least {min(ratios):.2f}")


def _at_scale(size: int) -> None:
    """Drawn from the larger molecules, which have about 25 atoms."""
    pool = [relbdd.to_graph(each) for each in _molecules() if each.GetNumAtoms() >= 18]

    def members() -> Iterator[relbdd.Graph]:
        draw = random.Random(0)
        return (draw.choice(pool) for _ in range(size))

    def work() -> tuple[float, float]:
        start = time.process_time()
        collection = relbdd.Collection(members())
        indexed = time.process_time()
        for query in ("c1ccccc1", "C(=O)N", "c1ccsc1"):
            collection.containing(Chem.MolFromSmiles(query), threads=1)
        return indexed - start, (time.process_time() - indexed) / 3

    (indexing, query), _, peak = in_own_process(lambda: partial(measured, work), 3600)
    atoms = sum(len(each.nodes) for each in pool) / len(pool)
    print(
        f"{size:,} graphs of {atoms:.0f} nodes: indexing {indexing:.1f} s, a query {query:.3f} s, "
        f"{peak / 2**20:.0f} MiB at the peak"
    )


@click.command()
@click.option("--scale", type=int, multiple=True, help="Instead, index and search so many graphs.")
def main(scale: tuple[int, ...]) -> None:
    """Time the queries of molecules.tsv on the NCI sample that comes with RDKit."""
    for size in scale:
        _at_scale(size)
    if not scale:
        _against_rdkit(DATA / "molecules.tsv")


if __name__ == "__main__":
    main()
