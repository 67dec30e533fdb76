import networkx as nx
import pytest
from click.testing import CliRunner

import relbdd
from experiments import generated
from experiments.cases import read_suite
from experiments.named_graphs import named_graph


@pytest.mark.parametrize(
    ("name", "size", "degree"), [("latin7", 49, 18), ("steiner15", 35, 18), ("hall9", 182, 10)]
)
def test_designs_are_distance_regular(name, size, degree):
    graph = named_graph(name)
    assert len(graph) == size and graph.degree[0] == degree and nx.is_distance_regular(graph)


def test_the_hall_plane_is_not_desarguesian():
    assert relbdd.automorphisms(named_graph("hall9")).order == 311_040


def test_the_parity_of_the_twists_decides():
    plain, odd, even = (named_graph(f"cfi60-twist{k}") for k in range(3))
    assert relbdd.find_isomorphism(plain, even) and not relbdd.find_isomorphism(plain, odd)


def test_a_name_is_its_seed():
    assert nx.utils.graphs_equal(named_graph("mesh-1a"), named_graph("mesh-1a"))
    assert not nx.utils.graphs_equal(named_graph("mesh-1a"), named_graph("mesh-1b"))


def test_answers_come_from_a_peer_and_no_suite_is_overwritten(tmp_path):
    pytest.importorskip("igraph")
    (tmp_path / "compile.tsv").write_text("mine")
    CliRunner().invoke(generated.main, [str(tmp_path), "compile", "automorphisms"])
    assert (tmp_path / "compile.tsv").read_text() == "mine"
    [grid] = read_suite(tmp_path / "automorphisms.tsv", "grid")
    assert (grid.answer, grid.row["checked_by"]) == ("8", "bliss")
