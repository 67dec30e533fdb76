"""RDKit's molecules as graphs: atoms by their indices, and bonds."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Sequence
from functools import cache
from itertools import chain, repeat
from typing import Any, TypeAlias

import numpy as np

from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.attributes import Lists
from relbdd.graphs.bridges import edges_on_cycles
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError

_Data: TypeAlias = dict[Hashable, list[Any]]

# RDKit walks its list of bonds to find one by its index, and may take quadratic time to find
# rings. Up to so many atoms or bonds, that is still the quickest way.
_MOST_IN_SMALL_MOLECULE = 1000
_ATOMS_BETWEEN_POLLS = 256
# RDKit reads a dummy atom of a molfile or of CXSMILES as a query: any atom, or any but hydrogen.
_WILDCARDS = {"AtomNull", "AtomAtomicNum 1 != val"}
# RDKit closes no ring through these bonds.
_NOT_IN_RINGS = {"ZERO", "HYDROGEN", "DATIVE", "DATIVEONE", "DATIVEL", "DATIVER"}


def from_molecule(molecule: Any) -> NumberedGraph:
    if molecule.NeedsUpdatePropertyCache():  # It was not sanitised, so its hydrogens are unknown.
        molecule = type(molecule)(molecule)
        molecule.UpdatePropertyCache(strict=False)
    size = molecule.GetNumAtoms()
    is_small = max(size, molecule.GetNumBonds()) <= _MOST_IN_SMALL_MOLECULE
    node_data, edge_data, ends = (_read_at_once if is_small else _read_in_slices)(molecule)
    return NumberedGraph(
        range(size),
        ends,
        directed=False,
        node_data=Lists(node_data),
        edge_data=Lists(edge_data),
        node_label="label",
        edge_label="label",
    )


def _read_at_once(molecule: Any) -> tuple[_Data, _Data, Vertices]:
    # Calls of RDKit are nearly all of the cost. Its iterators are several times slower than these.
    chem = _rdchem()
    atoms = list(map(molecule.GetAtomWithIdx, range(molecule.GetNumAtoms())))
    bonds = list(map(molecule.GetBondWithIdx, range(molecule.GetNumBonds())))
    node_data, edge_data = _atom_data(atoms), _bond_data(bonds)
    if molecule.HasQuery():
        node_data["wildcard"] = _wildcards(atoms, bonds)
    node_data["in_ring"] = list(map(chem.Atom.IsInRing, atoms))
    edge_data["in_ring"] = list(map(chem.Bond.IsInRing, bonds))
    return node_data, edge_data, _ends_of(bonds)


def _read_in_slices(molecule: Any) -> tuple[_Data, _Data, Vertices]:
    """Read a large molecule in linear time, and heed the limits. Bonds come from their atoms."""
    size, has_query = molecule.GetNumAtoms(), molecule.HasQuery()
    node_data: _Data = {}
    edge_data: _Data = {}
    indices: list[int] = []
    ends = np.empty((molecule.GetNumBonds(), 2), np.int32)
    for start in range(0, size, _ATOMS_BETWEEN_POLLS):
        budget.poll()
        atoms = list(map(molecule.GetAtomWithIdx, range(size)[start:][:_ATOMS_BETWEEN_POLLS]))
        bonds = [
            bond
            for index, atom in enumerate(atoms, start)
            for bond in atom.GetBonds()
            if bond.GetBeginAtomIdx() == index
        ]
        _append(node_data, _atom_data(atoms))
        _append(edge_data, _bond_data(bonds))
        if has_query:
            _append(node_data, {"wildcard": _wildcards(atoms, bonds)})
        rows = list(map(_rdchem().Bond.GetIdx, bonds))
        ends[rows] = _ends_of(bonds)
        indices += rows
    order = np.argsort(indices, kind="stable").tolist()
    edge_data = {name: [values[k] for k in order] for name, values in edge_data.items()}
    node_data["in_ring"], edge_data["in_ring"] = _in_rings(size, ends, edge_data["label"])
    return node_data, edge_data, ends


def _append(data: _Data, more: _Data) -> None:
    for name, values in more.items():
        data.setdefault(name, []).extend(values)


def _atom_data(atoms: Sequence[Any]) -> _Data:
    atom = _rdchem().Atom
    return {
        "label": list(map(_symbol_of, map(atom.GetAtomicNum, atoms))),
        "charge": list(map(atom.GetFormalCharge, atoms)),
        "aromatic": list(map(atom.GetIsAromatic, atoms)),
        "in_ring": [],  # The callers fill this in.
        "hydrogens": list(map(atom.GetTotalNumHs, atoms, repeat(True))),
        "isotope": list(map(atom.GetIsotope, atoms)),
        "radicals": list(map(atom.GetNumRadicalElectrons, atoms)),
    }


def _bond_data(bonds: Sequence[Any]) -> _Data:
    bond = _rdchem().Bond
    return {
        "label": list(map(_name_of, map(bond.GetBondType, bonds))),
        "aromatic": list(map(bond.GetIsAromatic, bonds)),
    }


def _ends_of(bonds: Sequence[Any]) -> Vertices:
    bond = _rdchem().Bond
    ends = [*map(bond.GetBeginAtomIdx, bonds), *map(bond.GetEndAtomIdx, bonds)]
    return np.array(ends, np.int32).reshape(2, -1).T


def _in_rings(size: int, ends: Vertices, types: Sequence[str]) -> tuple[list[bool], list[bool]]:
    """For each atom, and for each bond, whether it is in a ring."""
    atoms, bonds = np.zeros(size, bool), np.array([t not in _NOT_IN_RINGS for t in types], bool)
    bonds[bonds.copy()] = edges_on_cycles(size, ends[bonds])
    atoms[ends[bonds]] = True
    return atoms.tolist(), bonds.tolist()


def _wildcards(atoms: Sequence[Any], bonds: Sequence[Any]) -> list[bool]:
    """Which atoms are wildcards. Any other query is refused."""
    flags = [atom.HasQuery() and atom.DescribeQuery().strip() in _WILDCARDS for atom in atoms]
    others = (atom for atom, is_wildcard in zip(atoms, flags, strict=True) if not is_wildcard)
    if any(item.HasQuery() for item in chain(others, bonds)):
        raise InputError(
            "The molecule has query atoms or bonds, as in SMARTS, and relbdd does not interpret "
            "those. Give a plain molecule, and say what an image must satisfy with node_condition "
            'or edge_condition (--node-condition, --edge-condition), such as "charge < 0".'
        )
    return flags


def _rdchem() -> Any:
    return sys.modules["rdkit.Chem.rdchem"]


@cache
def _symbol_of(atomic_number: int) -> str:
    """Every dummy atom is `*`, though a file may call it `R1` or `Pol`."""
    return str(_rdchem().GetPeriodicTable().GetElementSymbol(atomic_number))


@cache
def _name_of(bond_type: Any) -> str:
    return str(bond_type.name)
