"""RDKit's molecules as graphs: atoms by their indices, and bonds."""

from __future__ import annotations

from typing import Any

from relbdd.graphs.attributes import Rows
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime.errors import InputError

_BOND_NAMES: dict[Any, str] = {}  # Asking RDKit for a name takes longer than all else about a bond.


def from_molecule(molecule: Any) -> NumberedGraph:
    if molecule.HasQuery():
        raise InputError(
            "The molecule has query atoms or bonds, as one from SMARTS does, and relbdd does not "
            "interpret those. Make it from SMILES, and say what an image must satisfy with "
            "node_condition and edge_condition, such as \"label in ['N', 'O'] and in_ring\"."
        )
    if molecule.NeedsUpdatePropertyCache():  # It was not sanitised, so its hydrogens are unknown.
        molecule = type(molecule)(molecule)
        molecule.UpdatePropertyCache(strict=False)
    # By index, since RDKit's iterators are several times slower.
    atoms = [
        {
            "label": atom.GetSymbol(),
            "charge": atom.GetFormalCharge(),
            "aromatic": atom.GetIsAromatic(),
            "in_ring": atom.IsInRing(),
            "hydrogens": atom.GetTotalNumHs(True),
        }
        for atom in map(molecule.GetAtomWithIdx, range(molecule.GetNumAtoms()))
    ]
    ends: list[int] = []
    bonds = []
    for bond in map(molecule.GetBondWithIdx, range(molecule.GetNumBonds())):
        u, v, kind = bond.GetBeginAtomIdx(), bond.GetEndAtomIdx(), bond.GetBondType()
        ends += u, v
        bonds.append(
            {
                "label": _BOND_NAMES.get(kind) or _BOND_NAMES.setdefault(kind, kind.name),
                "aromatic": atoms[u]["aromatic"] and atoms[v]["aromatic"] and bond.GetIsAromatic(),
                "in_ring": atoms[u]["in_ring"] and atoms[v]["in_ring"] and bond.IsInRing(),
            }
        )
    return NumberedGraph(
        range(len(atoms)),
        ends,
        directed=False,
        node_data=Rows(atoms),
        edge_data=Rows(bonds),
        node_label="label",
        edge_label="label",
    )
