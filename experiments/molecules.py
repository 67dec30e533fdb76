"""A `Collection` of molecules against RDKit's `SubstructLibrary`, and at the size of a million."""

from __future__ import annotations

import csv
import random
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import click
from rdkit import Chem, RDConfig, rdBase
from rdkit.Chem import rdSubstructLibrary
from rdkit.Chem.Scaffolds import MurckoScaffold

import relbdd
from experiments.cases import DATA
from experiments.measure import clocked, in_turns
from relbdd.crosscheck.processes import in_own_process, measured

QUERIES = 30
# Patterns that state a charge or an isotope take another path, and are timed apart.
STATED = (
    "[O-]C=O",
    "C[N+](C)(C)C",
    "c1ccccc1[N+](=O)[O-]",
    "C[n+]1ccccc1",
    "C[S+](C)C",
    "[13CH3]C",
)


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


def _queries(molecules: list[Any]) -> list[str]:
    """Those of molecules.tsv; without it, the commonest ring scaffolds that have no charge."""
    if (suite := DATA / "molecules.tsv").exists():
        return [
            row["query"] for row in csv.DictReader(suite.read_text().splitlines(), delimiter="\t")
        ]
    scaffolds = Counter(MurckoScaffold.MurckoScaffoldSmiles(mol=each) for each in molecules)
    return [text for text, _ in scaffolds.most_common() if text and "[" not in text][:QUERIES]


def _against_rdkit() -> None:
    molecules = _molecules()
    _race("indexing", partial(relbdd.Collection, molecules), partial(_library, molecules))
    collection, library = relbdd.Collection(molecules), _library(molecules)
    for queries in (STATED, _queries(molecules)):
        _race_queries(queries, molecules, collection, library)


def _race_queries(
    queries: Sequence[str], molecules: list[Any], collection: relbdd.Collection, library: Any
) -> None:
    ratios = []
    for text in queries:
        query = Chem.MolFromSmiles(text)
        listed = (
            each.GetSubstructMatches(query, uniquify=False, maxMatches=0) for each in molecules
        )
        if collection.counts(query) != list(map(len, listed)):
            sys.exit(f"{text}: the numbers of mappings differ from RDKit's.")
        theirs = partial(library.GetMatches, query, numThreads=1, maxResults=-1, useChirality=False)
        ratios.append(_race(text, partial(collection.containing, query, threads=1), theirs))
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
    """Time substructure queries on the NCI sample that comes with RDKit."""
    for size in scale:
        _at_scale(size)
    if not scale:
        _against_rdkit()


if __name__ == "__main__":
    main()
