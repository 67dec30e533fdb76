"""`multigraph=True` in every format: true repeats stay, and a second mention is no second edge."""

import json
import random
import warnings
from collections import Counter

import networkx as nx
import pytest

from relbdd import Graph, GraphFormatError, InputError, read_graph
from relbdd.cli import main
from relbdd.formats.registry import WRITTEN
from relbdd.formats.writing import write_graph

SIMPLE_ONLY = ("graph6", "digraph6", "matrix")
TABLES = ("edges", "edges-header", "edges-no-header")
XML_EDGES = '<edge source="a" target="b"/><edge source="b" target="a"/>'
XML_NODES = '<node id="a"/><node id="b"/>'
LINKS = [{"source": "a", "target": "b"}, {"source": "b", "target": "a"}]
ELEMENTS = [{"data": data} for data in [{"id": "a"}, {"id": "b"}, *LINKS]]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("format", "content", "edges"),
    [
        ("lad", "2\n1 1\n1 0\n", 1),
        ("lad", "2\n2 1 1\n2 0 0\n", 2),
        ("plain-lad", "2\n3 0 0 1\n1 0\n", 3),
        ("labelled-lad", "2\n7 2 1 5 1 6\n7 2 0 6 0 5\n", 2),
        ("metis", "2 1\n2\n1\n", 1),
        ("metis", "2 2 1\n2 5 2 6\n1 6 1 5\n", 2),
        ("adjlist", "a b\nb a\n", 1),
        ("adjlist", "a b b\nb\n", 2),
        ("adjlist", "a b b\nb a a\n", 2),
        ("grf", "2\n0 C\n1 C\n1\n0 1\n1\n1 0\n", 1),
        ("grf", "2\n0 C\n1 C\n2\n0 1 x\n0 1 y\n2\n1 0 y\n1 0 x\n", 2),
        ("mivia", b"\2\0\1\0\1\0\1\0\0\0", 1),
        ("graph6", "A_\n", 1),
        ("sparse6", nx.to_sparse6_bytes(nx.MultiGraph([(0, 1)] * 3)), 3),
        ("dl", "dl n=2\ndata:\n0 2\n2.0 0\n", 1),
        ("dl", "dl n=2 format=el1\ndata:\n1 2 5\n2 1 5\n1 2 6\n2 1 6\n", 2),
        ("dl", "dl n=2 format=nl1\ndata:\n1 2\n2 1\n", 1),
        ("pajek", "*Vertices 2\n*Matrix\n0 1\n1 0\n", 1),
        ("pajek", "*Vertices 2\n*Matrix :1\n0 1\n1 0\n*Matrix :2\n0 1\n1 0\n", 2),
        ("pajek", "*Vertices 2\n*Edges :1\n1 2\n*Edges :2\n2 1\n", 2),
        ("matrix-market", "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n", 1),
        ("matrix-market", "%%MatrixMarket matrix array real symmetric\n2 2\n0\n3\n0\n", 1),
        ("dimacs", "p edge 2 2\ne 1 2\ne 2 1\n", 2),
        ("dimacs", "p edge 2 1\ne 1 2\ne 2 1\n", 1),
        ("tve", "t 2 2\nv 0 1\nv 1 1\ne 0 1 5\ne 1 0 6\n", 2),
        ("geu", "#g\n2\nC\nC\n2\n0 1 x\n1 0 y\n", 2),
        ("glasgow", "a,b,x\nb,a,y\n", 2),
        ("sif", "a up b\nb down a\n", 2),
        ("gdf", "nodedef>name\na\nb\nedgedef>u,v\na,b\nb,a\n", 2),
        ("gml", "graph [ node [ id 0 ] " + "edge [ source 0 target 0 ] " * 2 + "]", 2),
        ("graphml", f"<graphml><graph>{XML_NODES}{XML_EDGES}</graph></graphml>", 2),
        (
            "gexf",
            f"<gexf><graph><nodes>{XML_NODES}</nodes><edges>{XML_EDGES}</edges></graph></gexf>",
            2,
        ),
        ("json", json.dumps({"nodes": [{"id": "a"}, {"id": "b"}], "links": LINKS}), 2),
        ("json", json.dumps({"elements": ELEMENTS}), 2),
    ],
)
def test_the_edges_of_an_undirected_file(read, format, content, edges):
    graph = read(content, format=format, multigraph=True)
    assert not graph.directed and graph.to_networkx().number_of_edges() == edges
    arcs = read(content, format=format, multigraph=True, directed=True)
    assert len(arcs.edges) >= edges


@pytest.mark.parametrize(
    ("format", "content"),
    [
        ("plain-lad", "2\n2 1 1\n1 0\n"),
        ("grf", "2\n0 C\n1 C\n2\n0 1\n0 1\n1\n1 0\n"),
        ("mivia", b"\2\0\2\0\1\0\1\0\1\0\0\0"),
        ("dl", "dl n=2 format=nl1\ndata:\n1 2 2\n2 1\n"),
        ("matrix-market", "%%MatrixMarket matrix coordinate pattern general\n2 2 3\n1 2\n1 2\n2 1"),
    ],
)
def test_each_arc_needs_a_reverse_of_its_own(read, format, content):
    graph = read(content, format=format, multigraph=True)
    assert graph.directed and len(graph.edges) == 3
    assert len(read(content, format=format, multigraph=True, directed=False).edges) == 2


def test_two_arcs_of_digraph6_are_one_edge(read):
    assert len(read("&AW\n", "g.d6", multigraph=True).edges) == 2
    assert len(read("&AW\n", "g.d6", multigraph=True, directed=False).edges) == 1


def test_metis_lists_a_parallel_edge_at_both_ends(read):
    with pytest.raises(GraphFormatError, match="line 2: vertex 1 lists 2 more often"):
        read("2 2\n2 2\n1\n", "g.metis", multigraph=True)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("format", "content"),
    [
        ("labelled-lad", "2\n7 2 1 5 1 6\n7 2 0 6 0 5\n"),
        ("metis", "2 2 1\n2 5 2 6\n1 6 1 5\n"),
        ("grf", "2\n0 C\n1 C\n2\n0 1 x\n0 1 y\n0\n"),
        ("tve", "t 2 2\nv 0 1\nv 1 1\ne 0 1 5\ne 1 0 6\n"),
        ("ged", "#g\n2\nC\nC\n2\n0 1 x\n0 1 y\n"),
        ("glasgow", "a,b,x\nb,a,y\n"),
        ("sif", "a up b\nb down a\n"),
        ("pajek", "*Vertices 2\n*Edges :1\n1 2\n*Edges :2\n2 1\n"),
    ],
)
def test_a_repeat_with_another_label_names_the_option(read, format, content):
    with pytest.raises((GraphFormatError, UserWarning), match="--multigraph"):
        read(content, format=format)


@pytest.mark.parametrize("format", [f for f in WRITTEN if f not in (*SIMPLE_ONLY, *TABLES)])
def test_parallel_edges_come_back(format, tmp_path):
    rng, path = random.Random(format), tmp_path / "g"
    for _ in range(20):
        directed = format == "directed-lad" or (format != "sparse6" and rng.random() < 0.5)
        graph = nx.empty_graph(4, nx.MultiDiGraph if directed else nx.MultiGraph)
        graph.add_edges_from(rng.choices(range(4), k=2) for _ in range(12))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            write_graph(Graph.from_networkx(graph), path, format)
            said = " ".join(str(warning.message) for warning in caught)
            back = read_graph(path, format, "--directed" in said or None, multigraph=True)
        back = nx.convert_node_labels_to_integers(back.to_networkx())
        assert back.is_directed() == directed
        assert Counter(back.edges()) == Counter(graph.edges())


@pytest.mark.parametrize("format", SIMPLE_ONLY)
def test_a_format_without_parallel_edges_says_so(format, tmp_path):
    with pytest.raises(InputError, match="cannot hold parallel edges"):
        write_graph(nx.MultiGraph([(0, 1), (1, 0)]), tmp_path / "g", format)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("format", ["gml", "graphml", "json", "pajek", "sparse6"])
def test_networkx_reads_the_parallel_edges_that_convert_writes(format, tmp_path):
    source, path = tmp_path / "g.sif", tmp_path / "g"
    source.write_text("a up b\nb down a\n")
    assert main(["convert", str(source), str(path), "--to", format, "--multigraph"]) == 0
    if format == "json":
        graph = nx.node_link_graph(json.loads(path.read_text()), edges="edges")
    else:
        graph = getattr(nx, f"read_{format}")(path)
    assert graph.number_of_edges() == 2


def test_a_symmetric_matrix_gives_each_edge_once(read):
    assert read("0,1,0\n1,0,1\n0,1,0\n", multigraph=True).edges == [(0, 1), (1, 2)]
