import networkx as nx
import numpy as np
import pytest

import relbdd
from relbdd.graphs import molecules
from relbdd.graphs.bridges import edges_on_cycles


@pytest.mark.parametrize("seed", range(20))
def test_the_edges_on_no_cycle_are_the_bridges(seed):
    graph = nx.gnm_random_graph(30, 2 * seed, seed)
    edges, bridges = list(graph.edges), set(map(frozenset, nx.bridges(graph)))
    found = edges_on_cycles(30, np.array(edges, np.int32).reshape(-1, 2))
    assert found.tolist() == [frozenset(edge) not in bridges for edge in edges]


@pytest.mark.parametrize("sanitize", [True, False])
@pytest.mark.parametrize(
    "smiles",
    ["[13CH3]c1ccc2ccccc2c1CC1CC12CC2[O-].[CH3]", "C1CN->[Pt]<-N1", "O.O", "*C |$star_e;$|"],
)
def test_a_large_molecule_is_read_as_a_small_one_is(monkeypatch, smiles, sanitize):
    molecule = pytest.importorskip("rdkit.Chem").MolFromSmiles(smiles, sanitize=sanitize)

    def content():
        graph = relbdd.to_graph(molecule)
        return graph.edges, nx.to_dict_of_dicts(g := graph.to_networkx()), dict(g.nodes)

    expected = content()
    monkeypatch.setattr(molecules, "_MOST_IN_SMALL_MOLECULE", 0)
    monkeypatch.setattr(molecules, "_ATOMS_BETWEEN_POLLS", 3)
    assert content() == expected


def test_converting_a_large_molecule_heeds_the_time_limit():
    molecule = pytest.importorskip("rdkit.Chem").MolFromSmiles("C" * 5000, sanitize=False)
    with pytest.raises(relbdd.TimeLimitExceeded), relbdd.limits(timeout=1e-4):
        relbdd.to_graph(molecule)
