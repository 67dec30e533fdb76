"""RDKit's molecules as graphs: atoms by their indices, and bonds."""

from __future__ import annotations

import sys
from collections.abc import Hashable
from functools import cache
from itertools import repeat
from typing import Any

import numpy as np

from relbdd.graphs.attributes import Lists
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime.errors import InputError


def from_molecule(molecule: Any) -> NumberedGraph:
    if molecule.HasQuery():
        raise InputError(
            "The molecule has query atoms or bonds, as in SMARTS, and relbdd does not interpret "
            "those. Give a plain molecule, and say what an image must satisfy with node_condition "
            'or edge_condition (--node-condition, --edge-condition), such as "charge < 0".'
        )
    if molecule.NeedsUpdatePropertyCache():  # It was not sanitised, so its hydrogens are unknown.
        molecule = type(molecule)(molecule)
        molecule.UpdatePropertyCache(strict=False)
    # Calls of RDKit are nearly all of the cost. Its iterators are several times slower than these.
    chem = sys.modules["rdkit.Chem.rdchem"]
    atom, bond = chem.Atom, chem.Bond
    atoms = list(map(molecule.GetAtomWithIdx, range(molecule.GetNumAtoms())))
    bonds = list(map(molecule.GetBondWithIdx, range(molecule.GetNumBonds())))
    node_data: dict[Hashable, list[Any]] = {
        "label": list(map(atom.GetSymbol, atoms)),
        "charge": list(map(atom.GetFormalCharge, atoms)),
        "aromatic": list(map(atom.GetIsAromatic, atoms)),
        "in_ring": list(map(atom.IsInRing, atoms)),
        "hydrogens": list(map(atom.GetTotalNumHs, atoms, repeat(True))),
    }
    edge_data: dict[Hashable, list[Any]] = {
        "label": list(map(_name_of, map(bond.GetBondType, bonds))),
        "aromatic": list(map(bond.GetIsAromatic, bonds)),
        "in_ring": list(map(bond.IsInRing, bonds)),
    }
    ends = [*map(bond.GetBeginAtomIdx, bonds), *map(bond.GetEndAtomIdx, bonds)]
    return NumberedGraph(
        range(len(atoms)),
        np.array(ends, np.int32).reshape(2, -1).T,
        directed=False,
        node_data=Lists(node_data),
        edge_data=Lists(edge_data),
        node_label="label",
        edge_label="label",
    )


@cache
def _name_of(bond_type: Any) -> str:
    return str(bond_type.name)
