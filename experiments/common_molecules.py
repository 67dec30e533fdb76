"""Connected partial common subgraphs of molecules with explicit hydrogens, against RDKit's rdFMCS.

The pairs are those of common-molecules.tsv, then pairs of drugs, then random pairs of the larger
molecules of RDKit's NCI sample. Both solvers get the same shuffled atom numbers.
"""

from __future__ import annotations

import csv
import random
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import click
from rdkit import Chem, RDConfig, rdBase
from rdkit.Chem import rdFMCS

import relbdd
from experiments.cases import DATA
from experiments.measure import Outcome, clocked, in_fork, timed

# Structures in the manner of steroids, statins, opioids, taxanes, macrolides, sugars and peptides.
DRUG_LIKE = {
    "steroids": (
        "CC(C)CCCC(C)C1CCC2C1(CCC3C2CC=C4C3(CCC(C4)O)C)C",
        "CC(CCC(=O)O)C1CCC2C1(C(CC3C2C(CC4C3(CCC(C4)O)C)O)O)C",
    ),
    "statins": (
        "CC(C)c1c(C(=O)Nc2ccccc2)c(-c2ccccc2)c(-c2ccc(F)cc2)n1CCC(O)CC(O)CC(=O)O",
        "CC(C)c1nc(N(C)S(C)(=O)=O)nc(-c2ccc(F)cc2)c1C=CC(O)CC(O)CC(=O)O",
    ),
    "opioids": (
        "CN1CCC23C4C1CC5=C2C(=C(C=C5)O)OC3C(C=C4)O",
        "CC(C)(C)C(C)(C1CC23CCC1(C4C25CCN(C3CC6=C5C(=C(C=C6)O)O4)CC7CC7)OC)O",
    ),
    "taxanes": (
        "CC1=C2C(C(=O)C3(C(CC4C(C3C(C(C2(C)C)(CC1OC(=O)C(C(c5ccccc5)NC(=O)c6ccccc6)O)O)"
        "OC(=O)c7ccccc7)(CO4)OC(=O)C)O)C)OC(=O)C",
        "CC1=C2C(C(=O)C3(C(CC4C(C3C(C(C2(C)C)(CC1OC(=O)C(C(c5ccccc5)NC(=O)OC(C)(C)C)O)O)"
        "OC(=O)c6ccccc6)(CO4)OC(=O)C)O)C)O",
    ),
    "macrolides": (
        "CCC1C(C(C(C(=O)C(CC(C(C(C(C(C(=O)O1)C)OC2CC(C(C(O2)C)O)(C)OC)C)OC3C(C(CC(O3)C)N(C)C)O)"
        "(C)O)C)C)O)(C)O",
        "CCC1C(C(C(N(CC(CC(C(C(C(C(C(=O)O1)C)OC2CC(C(C(O2)C)O)(C)OC)C)OC3C(C(CC(O3)C)N(C)C)O)"
        "(C)O)C)C)C)O)(C)O",
    ),
    "sugars": (
        "C1C(C(C(C(C1N)OC2C(C(C(C(O2)CN)O)O)O)O)OC3C(C(C(C(O3)CO)O)N)O)N",
        "C1C(C(C(C(C1N)OC2C(C(C(C(O2)CN)O)O)N)OC3C(C(C(O3)CO)OC4C(C(C(C(O4)CN)O)O)N)O)O)N",
    ),
    "peptides": (
        Chem.MolToSmiles(Chem.MolFromSequence("DRVYIHPF")),
        Chem.MolToSmiles(Chem.MolFromSequence("RPPGFSPFR")),
    ),
}
_LEAST_ATOMS = 25  # Of a molecule of the NCI sample, without its hydrogens.
_FACTOR, _ALLOWANCE = 3, 0.02  # The goal is three times RDKit's time, and so many seconds more.


def _pairs(count: int, rng: random.Random) -> Iterator[tuple[str, str, str]]:
    if (suite := DATA / "common-molecules.tsv").exists():
        rows = csv.DictReader(suite.read_text().splitlines(), delimiter="\t")
        yield from ((f"row {k}", row["first"], row["second"]) for k, row in enumerate(rows, 1))
    yield from ((name, *pair) for name, pair in DRUG_LIKE.items())
    lines = Path(RDConfig.RDDataDir, "NCI", "first_5K.smi").read_text().splitlines()
    with rdBase.BlockLogs():
        parsed = [Chem.MolFromSmiles(line.split()[0]) for line in lines]
    large = [each for each in parsed if each and each.GetNumAtoms() >= _LEAST_ATOMS]
    for k in range(count):
        first, second = map(Chem.MolToSmiles, rng.sample(large, 2))
        yield f"nci {k}", first, second


def _shuffled(smiles: str, rng: random.Random) -> Any:
    molecule = Chem.AddHs(Chem.MolFromSmiles(smiles))
    atoms = molecule.GetNumAtoms()
    return Chem.RenumberAtoms(molecule, rng.sample(range(atoms), atoms))


def _ours(both: list[Any], limit: float) -> Any:
    return relbdd.common_subgraph(both[0], both[1], "partial", True, timeout=limit, threads=1)


def _rdkit(both: list[Any]) -> Outcome:
    """The second run counts, since a new process has yet to touch RDKit's code."""
    search = partial(rdFMCS.FindMCS, bondCompare=rdFMCS.BondCompare.CompareOrderExact)
    search([Chem.MolFromSmiles("CCO")] * 2)
    return clocked(lambda: search(both).numBonds)


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--pairs", default=20, help="Random pairs of the NCI sample.")
@click.option("--limit", default=3.0, help="Seconds for each solver and pair.")
@click.option("--seed", default=0)
def main(pairs: int, limit: float, seed: int) -> None:
    rng, ratios, missed = random.Random(seed), [], 0
    _ours([Chem.MolFromSmiles("CCO")] * 2, limit)  # Pays for the imports.
    for name, *smiles in _pairs(pairs, rng):
        both = [_shuffled(each, rng) for each in smiles]
        our_time, ours = timed(partial(_ours, both, limit))
        # RDKit can run far past its own time limit, so it gets a process that can be stopped.
        theirs = in_fork(partial(partial, _rdkit, both), limit)
        their_time = theirs.seconds or limit
        proof = "" if ours.optimal else ", unproved"
        peer = theirs.failure or f"{theirs.answer} in {their_time:.4f} s"
        print(f"{name}: {ours.size} bonds in {our_time:.4f} s{proof}; RDKit {peer}", flush=True)
        if theirs.answer and ours.optimal and int(theirs.answer) > ours.size:
            sys.exit(f"{name}: RDKit finds more bonds.")
        ratios.append(their_time / our_time)
        missed += not ours.optimal or our_time > _FACTOR * their_time + _ALLOWANCE
    print(f"Geometric mean: {geometric_mean(ratios):.1f} times as fast as RDKit (timeouts capped)")
    print(f"{missed} unproved, or over {_FACTOR} times RDKit's time plus {_ALLOWANCE} s")


if __name__ == "__main__":
    main()
