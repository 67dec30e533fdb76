"""The formats and dialects that are only read."""

import json

import networkx as nx
import pytest

from relbdd import GraphFormatError, count, read_graph
from relbdd.cli import main
from relbdd.formats.registry import FORMATS, WRITTEN, load
from relbdd.formats.text import Text
from relbdd.runtime.budget import Budget


@pytest.mark.parametrize(
    "content",
    [
        "5 2\n2\n1 4\n\n2\n\n",
        "% title\n\n5\t2 000\r\n2\r\n% no vertex\r\n1\t4\r\n  \r\n2\r\n\r\n\r\n",
        "5,2\n2\n1,4\n\n2",
    ],
)
@pytest.mark.parametrize("name", ["g.graph", "G.METIS"])
def test_a_blank_line_of_metis_is_a_lone_vertex(read, content, name):
    graph = read(content, name)
    assert graph.nodes == range(1, 6) and graph.edges == [(1, 2), (2, 4)] and not graph.directed


@pytest.mark.parametrize(
    ("content", "node", "edge"),
    [
        ("2 1 1\n2 7\n1 7\n", {}, {"weight": 7}),
        ("2 1 10\n4 2\n\n5 1\n", {"weight": 5}, {}),
        ("2 1 100\n4 2\n5 1\n", {"size": 5}, {}),
        ("2 1 011 2\n3 4 2 7\n5 6 1 7\n", {"weight1": 5, "weight2": 6}, {"weight": 7}),
    ],
)
def test_the_flags_of_metis(read, content, node, edge):
    graph = read(content, format="metis").to_networkx()
    assert graph.nodes[2] == node and dict(graph.edges) == {(1, 2): edge}


@pytest.mark.parametrize("delimiter", [" ", "\t", ",", ";", ", "])
def test_adjacency_lists_as_networkx_writes_them(delimiter, tmp_path):
    graph = nx.gnm_random_graph(30, 20, seed=1, directed=True)
    nx.write_adjlist(graph, tmp_path / "g.adjlist", delimiter=delimiter)
    back = read_graph(tmp_path / "g.adjlist", directed=True)
    assert list(back.nodes) == list(graph) and set(back.edges) == set(graph.edges)


@pytest.mark.parametrize(
    "content",
    [
        'a "b c" d#\n\nd# # note\ne\n',
        "a\tb c\td#\ne\n",
        "a: b c, d#\ne:\n",
        "a: b c, d#\ne\n",
        "a,b c,d#,\ne,,,\n",
    ],
)
def test_spellings_of_an_adjacency_list(read, content):
    graph = read(content, format="adjlist")
    assert set(graph.nodes) == {"a", "b c", "d#", "e"} and not graph.directed
    assert graph.edges == [("a", "b c"), ("a", "d#")]


@pytest.mark.parametrize("content", ["a: b c\nb c\n", "a : b c\nb c\n"])
def test_an_adjacency_list_with_colons_in_some_rows_is_refused(read, content):
    with pytest.raises(GraphFormatError, match=r"line 1.*colon"):
        read(content, format="adjlist")


def test_a_name_in_an_adjacency_list_may_have_a_colon(read):
    assert read("Up: 2\tb\nb\tc\n", format="adjlist").edges == [("Up: 2", "b"), ("b", "c")]


@pytest.mark.parametrize(
    ("mark", "name"), [(" ", "c"), (" ", "sp|c,d;e"), ("\t", "c, d"), ("\t", "c # 2")]
)
def test_sif(read, mark, name):
    graph = read(f"a_pp_b_{name}\nb_pd_e\nf\n".replace("_", mark), "g.sif").to_networkx()
    assert list(graph) == ["a", "b", name, "e", "f"]
    expected = [("a", "b", "pp"), ("a", name, "pp"), ("b", "e", "pd")]
    assert list(graph.edges(data="interaction")) == expected


def test_a_second_relation_between_two_nodes_is_not_lost_silently(read):
    with pytest.warns(UserWarning, match="line 2: .*first interaction.*--directed"):
        read("a up b\nb down a\n", "g.sif")
    assert len(read("a up b\nb down a\n", "g.sif", directed=True).edges) == 2
    with pytest.warns(UserWarning, match="line 5: .*first relation"):
        read('*Vertices 2\n*Arcs :1 "x"\n2 1\n*Edges :2 "y"\n1 2\n')


@pytest.mark.parametrize("kind", ["gfu", "gfd", "geu", "ged"])
def test_ri_labels_are_matched(read, kind):
    label = " #" * ("e" in kind)
    target = read(f"#t\n3\nC\nC\nN\n2\n0 1{label}\n1 2{label}\n", f"t.{kind}")
    assert target.directed == kind.endswith("d")
    assert count(read(f"#p\n2\nC\nC\n1\n0 1{label}\n", f"p.{kind}"), target) == 2 - target.directed
    if label:
        assert count(read("#p\n2\nC\nC\n1\n0 1 =\n", f"p.{kind}"), target) == 0


def test_graphology(read):
    nodes = [{"key": "a", "attributes": {"size": 2}}, {"key": "b"}, {"key": 3}]
    edges = [
        {"key": "e", "source": "a", "target": "b", "attributes": {"w": 1}},
        {"source": "b", "target": "3", "undirected": True},
    ]
    graph = read(json.dumps({"nodes": nodes, "edges": edges})).to_networkx()
    assert graph.nodes["a"] == {"size": 2}
    assert dict(graph.edges) == {("a", "b"): {"w": 1}, ("b", "3"): {}, ("3", "b"): {}}
    document = {"options": {"type": "undirected"}, "nodes": nodes, "edges": edges}
    assert not read(json.dumps(document)).directed


def test_nodes_with_a_key_may_still_be_node_link(read):
    content = '{"nodes": [{"key": 1}, {"key": 0}], "edges": [{"source": 0, "target": 0}]}'
    assert dict(read(content).to_networkx().nodes(data="key")) == {0: 1, 1: 0}


NODES = [{"data": {"id": "a", "name": "Ann"}, "position": {"x": 1}}, {"data": {"id": "b"}}]
EDGES = [{"data": {"source": "a", "target": "b", "w": 2}}]


@pytest.mark.parametrize(
    "document",
    [
        {"elements": {"nodes": NODES, "edges": EDGES}},
        {"elements": EDGES + NODES},
        {"nodes": NODES, "edges": EDGES},
        NODES + EDGES,
    ],
)
def test_cytoscape(read, document):
    graph = read(json.dumps(document), "g.cyjs").to_networkx()
    assert dict(graph.nodes) == {"a": {"name": "Ann"}, "b": {}}
    assert dict(graph.edges) == {("a", "b"): {"w": 2}}


def test_cytoscape_as_networkx_writes_it(read):
    graph = read(json.dumps(nx.cytoscape_data(nx.DiGraph([(2, 1), (1, 0)]))))
    assert graph.directed and graph.edges == [(2, 1), (1, 0)]


@pytest.mark.parametrize("edges", ["*Edges\n1 3\n2 4\n2 5\n", "*MATRIX\n1 0 0\n0 1 1\n"])
def test_pajek_with_two_modes(read, edges):
    graph = read("*Vertices 5 2\n" + edges)
    assert not graph.directed and graph.edges == [(1, 3), (2, 4), (2, 5)]
    assert [mode for _, mode in graph.to_networkx().nodes(data="bipartite")] == [0, 0, 1, 1, 1]


@pytest.mark.parametrize("opening", ["*Vertices 2\n*Matrix\n", "dl n=2\ndata:\n"])
def test_a_matrix_whose_weights_are_not_symmetric_is_directed(read, opening):
    edges = read(opening + "0 2\n3 0\n").to_networkx().edges(data="weight")
    assert list(edges) == [(1, 2, 2), (2, 1, 3)]


def test_pajek_edges_beside_a_matrix_go_both_ways(read):
    graph = read("*Vertices 3\n*Matrix\n0 1 0\n0 0 0\n0 0 0\n*Edges\n2 3\n")
    assert set(graph.edges) == {(1, 2), (2, 3), (3, 2)}


def test_sif_as_a_spreadsheet_saves_it(read):
    assert read("a,pp,b\nb,pp,c d\n", "g.sif").edges == [("a", "b"), ("b", "c d")]


def test_sif_is_not_split_at_bars(read):
    assert read("sp|P1 binds sp|P2\n", "g.sif").edges == [("sp|P1", "sp|P2")]


def test_pajek_with_relations(read):
    content = '*Vertices 3\n*Arcs :1 "likes"\n1 2\n*arcs:2\n2 3\n*Arcs\n1: 3 1 5\n3 2\n'
    assert dict(read(content).to_networkx().edges) == {
        (1, 2): {"relation": "likes"},
        (2, 3): {"relation": 2},
        (3, 1): {"relation": "likes", "weight": 5},
        (3, 2): {},
    }


@pytest.mark.parametrize(
    "content",
    [
        "DL N=3\nFORMAT=FULLMATRIX DIAGONAL PRESENT\nLABELS:\na,b\nc\nDATA:\n0 1 1\n0 0 0 0 0 0\n",
        "dl n 3 labels embedded data:\na b c\na 0 1 1\nb 0 0 0\nc 0 0 0\n",
        "dl n=3, format=edgelist1\nlabels embedded:\ndata:\na b\na c 1\nb c 0\n",
        'dl n = 3\nlabels:\n"a" "b" "c"\nformat = nl1\ndata:\n1 2 3\n',
    ],
)
def test_ucinet(read, content):
    graph = read(content)
    assert graph.directed and graph.edges == [("a", "b"), ("a", "c")]


@pytest.mark.parametrize("title", ["", "Report,\n\n", "sep=,\n"])
def test_gdf_saved_by_a_spreadsheet(read, title):
    content = '"nodedef>name","x"\n"a","1"\n"b","2"\n"edgedef>u","v"\n"a","b"\n'
    assert read(title + content).edges == [("a", "b")]


def test_gdf(read):
    graph = read(
        "nodedef> name VARCHAR,full name VARCHAR,age INT default 3\na,'Lee, Bo',7\nb,O'Hara\n"
        'EDGEDEF>node1,node2,weight DOUBLE,directed BOOLEAN\n"a",b,2,true\n'
    ).to_networkx()
    assert dict(graph.nodes) == {
        "a": {"full name": "Lee, Bo", "age": 7},
        "b": {"full name": "O'Hara", "age": 3},
    }
    assert graph.is_directed() and dict(graph.edges) == {("a", "b"): {"weight": 2.0}}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g.graph", "3 2\n2\n1 3\n", "line 3: vertex 2 lists 3, but is not listed"),
        ("g.graph", "3 2\n2\n1\n", "line 1: this promises 2 edges"),
        ("g.graph", "2 1\n1\n0\n", "line 3: there is no vertex 0"),
        ("g.graph", "2 1\n2\n1\n1\n", "line 4: .*goes on"),
        ("g.graph", "2 1 1\n2 5\n1\n", "line 3: by the flags"),
        ("g.graph", "2 1 1\n2 5\n1 6\n", "line 3: .*another weight"),
        ("g.graph", "2 1 2\n2\n1\n", "line 1: METIS starts with"),
        ("g.graph", "2 1\n2\nx\n", "line 3: .*'x'"),
        ("g.adjlist", "(0, 0) (0, 1)\n", "line 1: .*hardly a name"),
        ("g.adjlist", "a 1\nb {}\n", "line 2: .*no attributes"),
        ("g.adjlist", "a\tb\tc\nb c\n", "line 2: blanks separate"),
        ("g.sif", "a pp b\nb c\n", "line 2: .*two names"),
        ("g.gfu", "#g\n2\nC\nC\n2\n0 1\n", "line 5: this promises 2 edges"),
        ("g.gfu", "#g\n1\nC\n1\n0 1\n", "line 5: there is no vertex 1"),
        ("g.cyjs", json.dumps({"elements": EDGES}), r"elements\[0\]: .*not declared"),
        ("g.txt", "dl nr=2, nc=3\ndata:\n", "line 1: .*one mode"),
        ("g.txt", "dl n=2 nm=2\ndata:\n", "nm = 2"),
        ("g.txt", "dl n=2\ndata:\n0 1\n1\n", "line 4: .*4 cells"),
        ("g.txt", "nodedef>name,n INT\na,x\n", "line 2: 'x' is not of type INT"),
    ],
)
def test_a_bad_file_says_where_and_why(read, name, content, message):
    with pytest.raises(GraphFormatError, match=message):
        read(content, name)


SEVERAL = {
    "graph6": "@\nA_\n",
    "tve": "t # 0\nv 0 1\nt # 1\nv 0 1\nv 1 1\n",
    "graphml": '<graphml><graph><node id="a"/></graph><graph><node id="a"/><node id="b"/></graph>'
    "</graphml>\n",
    "gml": "graph [ node [ id 0 ] ] graph [ node [ id 0 ] node [ id 1 ] ]\n",
    "ri": "#a\n1\nC\n0\n#b\n2\nC\nC\n0\n",
}


@pytest.mark.parametrize("format", [name for name in FORMATS if FORMATS[name].module in SEVERAL])
def test_one_pass_gives_all_the_graphs_of_a_file(format):
    entry = FORMATS[format]
    text = Text("g", SEVERAL[entry.module].encode())
    with Budget():
        found = list(load(entry.module, "graphs")(text, None, **entry.options))
        assert [len(graph.read().nodes) for graph in found] == [1, 2]


@pytest.mark.parametrize("format", [name for name in FORMATS if name not in WRITTEN])
def test_convert_refuses_a_format_that_is_only_read(format, tmp_path, capsys):
    assert main(["convert", "a-b", str(tmp_path / "g"), "--to", format]) == 2
    assert f"reads {format}, but does not write it" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
