"""Charges, isotopes, radicals and dummy atoms. RDKit gives the expected values."""

from pathlib import Path

import networkx as nx
import pytest

import relbdd

Chem = pytest.importorskip("rdkit.Chem")
mol = Chem.MolFromSmiles

SMILES = [
    *("C", "CC", "[13CH4]", "[13CH3]C", "[13CH3][14CH3]", "[CH3]", "[CH2]C", "[CH]C", "[CH2-]C"),
    *("[O-]C=O", "OC=O", "CC(=O)O", "CC(=O)[O-]", "[13CH3]C(=O)[18O-]", "[O-]", "[OH-]", "[O-]CO"),
    *("[O-]C[O-]", "C[N+]", "C[N+](C)(C)C", "[2H]C", "[2H]C([3H])[2H]", "[Na+].[Cl-]", "[Na]"),
    *("*", "*C", "[1*]C", "[2*]C[1*]", "[*-]C", "[*+]C", "[*:1]C*"),
]


def rdkit_count(pattern, target):
    return len(target.GetSubstructMatches(pattern, uniquify=False, maxMatches=0))


@pytest.mark.parametrize("smiles", SMILES)
def test_what_a_pattern_states_must_hold(smiles):
    pattern, targets = mol(smiles), list(map(mol, SMILES))
    expected = [rdkit_count(pattern, target) for target in targets]
    assert [relbdd.count(pattern, target) for target in targets] == expected
    assert [bool(relbdd.find(pattern, target)) for target in targets] == list(map(bool, expected))
    library = relbdd.Collection(targets)
    assert library.counts(pattern) == expected
    copies = [relbdd.count(pattern, target, distinct=True) for target in targets]
    assert library.counts(pattern, distinct=True) == copies


def test_charged_patterns_in_the_nci_sample():
    from rdkit import RDConfig

    lines = Path(RDConfig.RDDataDir, "NCI/first_5K.smi").read_text().splitlines()[:1000]
    targets = list(filter(None, (mol(line.split()[0]) for line in lines)))
    library = relbdd.Collection(targets)
    for pattern in map(mol, ["[O-][N+](=O)c1ccccc1", "C[N+](C)(C)C", "[O-]C=O", "C[n+]1ccccc1"]):
        assert library.counts(pattern) == [rdkit_count(pattern, target) for target in targets]


def test_a_relation_and_its_saved_pattern_keep_the_charge(tmp_path):
    pattern, target = mol("[O-]C=O"), mol("OC(=O)CC(=O)[O-]")
    expected = [{0: 6, 1: 4, 2: 5}]
    assert list(relbdd.solutions(pattern, target)) == expected
    relbdd.compile(pattern, target).save(tmp_path / "r.rbdd")
    loaded = relbdd.load(tmp_path / "r.rbdd")
    assert list(loaded) == list(relbdd.solutions(loaded.pattern, loaded.target)) == expected


def test_a_condition_adds_to_the_charge_and_a_label_replaces_it():
    library = relbdd.Collection(map(mol, ["CO", "C[O-]", "CC[O-]"]))
    assert library.containing(mol("C[O-]"), node_condition={0: "hydrogens == 3"}) == [1]
    assert library.containing(mol("C[O-]"), node_label="label") == [0, 1, 2]


def test_atoms_that_state_different_things_are_never_symmetric():
    assert relbdd.count(mol("[O-]CO"), mol("[O-]C[O-]"), distinct=True) == 2
    assert relbdd.count(mol("[O-]C[O-]"), mol("[O-]C[O-]"), distinct=True) == 1


def test_a_target_without_charges_is_warned_of():
    target = nx.Graph()
    target.add_node(0, label="Na")
    with pytest.warns(UserWarning, match="'charge', but the target's do not"):
        assert relbdd.count(mol("[Na+]"), target) == 0
    with pytest.warns(UserWarning, match="'charge', so it is ignored"):
        assert relbdd.find_isomorphism(mol("[Na+]"), target) == {0: 0}


def test_isomorphism_tells_an_acid_from_its_anion():
    texts = ["CC(=O)O", "CC(=O)[O-]", "[O-]C(C)=O", "[13CH3]C(=O)O", "[CH2]C(=O)O", "OC(C)=O"]
    graphs, classes = list(map(mol, texts)), [[0, 5], [1, 2], [3], [4]]
    assert relbdd.isomorphism_classes(graphs) == classes
    assert relbdd.isomorphism_classes(graphs, "label") == [[0, 1, 2, 3, 4, 5]]
    for members in classes:
        found = [relbdd.find_isomorphism(graphs[members[0]], other) for other in graphs]
        assert [k for k, mapping in enumerate(found) if mapping] == members
    assert relbdd.automorphisms(mol("OC[O-]")).order == 1


def test_a_common_subgraph_compares_charges_only_when_asked_as_rdkit_does():
    acid, anion = mol("CC(=O)O"), mol("CC(=O)[O-]")
    assert relbdd.common_subgraph(anion, acid).size == 4
    assert relbdd.common_subgraph(anion, acid, node_label=["label", "charge"]).size == 3


@pytest.mark.parametrize("symbol", ["*  ", "R  ", "R# ", "R1 ", "Pol", "A  "])
def test_a_molfile_with_a_dummy_atom_is_a_target(symbol):
    target = Chem.MolFromMolBlock(Chem.MolToMolBlock(mol("NCO")).replace(" N  ", f" {symbol}"))
    for pattern in map(mol, ["CO", "*C", "[1*]C", "[2*]C", "NC"]):
        expected = rdkit_count(pattern, target)
        assert relbdd.count(pattern, target) == expected
        assert relbdd.Collection([target, mol("O")]).counts(pattern) == [expected, 0]


def test_cxsmiles_with_a_dummy_atom_is_a_target():
    assert relbdd.count("smiles:*C", "smiles:*CC |^1:2|") == 1


def test_a_wildcard_in_a_pattern_is_refused_unless_the_labels_are_named():
    pattern = Chem.MolFromMolBlock(Chem.MolToMolBlock(mol("*C")))
    with pytest.raises(relbdd.InputError, match="any atom"):
        relbdd.count(pattern, mol("CC"))
    assert relbdd.count(pattern, mol("*CC"), node_label="label") == 1
    assert relbdd.isomorphism_classes([pattern, mol("C*")]) == [[0, 1]]
