import subprocess
import sys

import igraph
import networkx as nx
import numpy as np
import pytest
import rustworkx
from scipy import sparse

import relbdd

FORMS = [
    igraph.Graph.from_networkx,
    lambda graph: rustworkx.networkx_converter(graph, keep_attributes=True),
    nx.to_numpy_array,
    nx.to_scipy_sparse_array,
    lambda graph: sparse.coo_matrix(nx.to_numpy_array(graph)),
    lambda graph: relbdd.to_graph(graph.edges(data=True), directed=graph.is_directed()),
]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("directed", [False, True])
def test_every_form_is_the_same_graph(form, directed):
    graph = nx.gnp_random_graph(9, 0.5, seed=1, directed=directed)
    graph.add_edge(3, 3)
    nx.set_edge_attributes(graph, {(u, v): 1 + (u + v) % 2 for u, v in graph.edges}, "weight")
    back = relbdd.to_graph(form(graph)).to_networkx()
    assert back.is_directed() == directed
    assert back.adj == graph.adj
    pattern = graph.subgraph(range(3))
    assert relbdd.count(pattern, form(graph)) == relbdd.compile(pattern, graph).count()
    assert relbdd.find_isomorphism(graph, form(graph), edge_label="weight")


def test_empty_graphs():
    for source in ([], igraph.Graph(), rustworkx.PyGraph(), np.zeros((0, 0))):
        assert relbdd.count(source, "path:2") == 1


def test_rustworkx_indices_survive_removal():
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(list("wxyz"))
    graph.add_edges_from_no_data([(0, 1), (2, 3), (3, 2)])
    graph.remove_node(1)
    back = relbdd.to_graph(graph).to_networkx()
    assert dict(back.nodes(data="data")) == {0: "w", 2: "y", 3: "z"}
    assert list(back.edges) == [(2, 3, 0), (2, 3, 1)]


@pytest.mark.parametrize(("names", "edge"), [("ab", ("a", "b")), ("aa", (0, 1))])
def test_igraph_names_count_if_distinct(names, edge):
    graph = igraph.Graph([(0, 1), (1, 0)], vertex_attrs={"name": list(names)})
    assert relbdd.to_graph(graph).edges == [edge, edge]


def test_stored_zeros_are_no_edges_and_stay_stored():
    matrix = sparse.csr_array(([0, 2], ([0, 1], [1, 2])), shape=(3, 3))
    assert relbdd.to_graph(matrix).edges == [(1, 2)]
    assert not relbdd.to_graph(matrix, directed=False).directed
    assert matrix.nnz == 2


@pytest.mark.parametrize(
    "source",
    [np.ones((3, 2)), np.full((2, 2), np.nan), np.array([["a"]]), ["ab"], [(1, 2, 3)], [([], 1)]],
)
def test_what_is_no_graph_is_refused(source):
    with pytest.raises(relbdd.InputError):
        relbdd.to_graph(source)


def test_a_graph_keeps_its_direction():
    with pytest.raises(relbdd.InputError, match="undirected"):
        relbdd.to_graph(nx.path_graph(2), directed=True)


def test_no_library_is_imported():
    code = (
        "import sys, relbdd; assert relbdd.count([(0, 1)], [(0, 1), (1, 2)]) == 4;"
        "assert not {'igraph', 'rustworkx', 'scipy', 'networkx', 'matplotlib'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
