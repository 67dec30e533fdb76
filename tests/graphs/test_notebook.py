"""What a notebook shows of a graph."""

from xml.etree import ElementTree

import networkx as nx
import pytest

import relbdd


def shown(graph):
    return ElementTree.fromstring(relbdd.to_graph(graph)._repr_html_())


@pytest.mark.parametrize("size", [2, 9, 100])
def test_names_are_escaped(size):
    graph = nx.path_graph(["<script>&\0", *range(size - 1)])
    graph.nodes[0]["</div>"] = 1
    text = "".join(shown(graph).itertext())
    assert f"{size} nodes" in text and "<script>&\\x00" in text and "attributes: </div>" in text


@pytest.mark.parametrize("size", [0, 1, 5, 8, 40])
@pytest.mark.parametrize("density", [0, 0.1])
def test_each_node_of_a_small_graph_has_a_place_of_its_own(size, density):
    graph = nx.gnp_random_graph(size, density, 1, directed=True)
    picture = shown(graph)
    assert len({(c.get("cx"), c.get("cy")) for c in picture.iter("circle")}) == size
    assert len(picture.findall(".//polygon")) == len(graph.edges)


def test_a_symbolic_graph_is_not_listed():
    cube = relbdd.symbolic.hypercube(60)
    assert "".join(shown(cube).itertext()) == repr(cube)[1:-1]
