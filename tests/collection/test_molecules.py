import csv
from pathlib import Path

import pytest

import relbdd
from tests.oracle import DATA

Chem = pytest.importorskip("rdkit.Chem")
mol = Chem.MolFromSmiles


def test_elements_and_bond_types_are_matched_by_default():
    assert relbdd.find(mol("C=O"), mol("OCC=O")) == {0: 2, 1: 3}
    assert relbdd.count(mol("C1CCCCC1"), mol("c1ccccc1")) == 0
    assert relbdd.count("cycle:6", mol("c1ccncc1")) == 12
    assert relbdd.find_isomorphism(mol("OCN"), mol("NCO")) == {0: 2, 1: 1, 2: 0}
    assert relbdd.find_isomorphism(mol("OCN"), mol("NOC")) is None
    assert len(relbdd.common_subgraph(mol("c1ccccc1CO"), mol("c1ccccc1N")).mapping) == 6


@pytest.mark.parametrize("sanitize", [True, False])
def test_attributes(sanitize):
    graph = relbdd.to_graph(mol("[NH3+]c1ccccc1C1CC1", sanitize=sanitize)).to_networkx()
    nitrogen = {"label": "N", "charge": 1, "aromatic": False, "in_ring": False, "hydrogens": 3}
    assert graph.nodes[0] == nitrogen | {"isotope": 0, "radicals": 0}
    assert graph.edges[1, 2] == {"label": "AROMATIC", "aromatic": True, "in_ring": True}
    assert graph.edges[6, 7] == {"label": "SINGLE", "aromatic": False, "in_ring": False}


def test_conditions_say_what_smarts_would():
    library = relbdd.Collection(map(mol, ["CC(=O)O", "CC(=O)[O-]", "CC(=O)OC"]))
    assert library.containing(mol("C(=O)O"), node_condition={2: "hydrogens == 1"}) == [0]
    assert library.containing(mol("C(=O)O"), node_condition={2: "charge < 0"}) == [1]


@pytest.mark.parametrize("smarts", ["[C,N]", "CC", "C~C"])
def test_a_query_molecule_is_refused(smarts):
    query = Chem.MolFromSmarts(smarts)
    for pattern, target in ((query, mol("CC")), (mol("C"), query)):
        with pytest.raises(relbdd.InputError, match="node_condition"):
            relbdd.count(pattern, target)


def test_a_query_bond_between_plain_atoms_is_refused():
    query = Chem.RWMol(mol("CC"))
    query.ReplaceBond(0, Chem.BondFromSmarts("~"))
    with pytest.raises(relbdd.InputError, match="edge_condition"):
        relbdd.find(query, mol("CC"))


@pytest.mark.skipif(not (DATA / "molecules.tsv").exists(), reason="no reference data")
def test_the_reference_queries():
    from rdkit import RDConfig

    lines = Path(RDConfig.RDDataDir, "NCI/first_5K.smi").read_text().splitlines()
    library = relbdd.Collection(filter(None, (mol(line.split()[0]) for line in lines)))
    for row in csv.DictReader((DATA / "molecules.tsv").read_text().splitlines(), delimiter="\t"):
        assert len(library.containing(mol(row["query"]))) == int(row["molecules"])
        assert sum(library.counts(mol(row["query"]))) == int(row["mappings"])
