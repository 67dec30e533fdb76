"""Every writer against its reader, and every reader against damage and NetworkX's files."""

import json
import random
import warnings
from contextlib import suppress

import networkx as nx
import pytest

import relbdd
from relbdd import Graph, GraphFormatError, read_graph
from relbdd.cli import main
from relbdd.formats.registry import WRITTEN
from relbdd.formats.writing import write_graph
from tests.oracle import DATA

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NAMES = [
    "Ann",
    "Lee, Bo",
    "Zoë",
    'say "x"',
    "a&b<c>",
    "#1",
    "x y",
    "007",
    "a;b",
    "=1+1",
    "p|q",
    "z",
]


def random_graph(rng, format):
    size = rng.choice([1, 2, 3, 4, 8, 9, 16, 70])
    graph = (
        nx.DiGraph() if format not in ("graph6", "sparse6") and rng.random() < 0.5 else nx.Graph()
    )
    nodes = rng.sample(NAMES, size) if size < 10 and rng.random() < 0.5 else range(size)
    graph.add_nodes_from(nodes)
    for _ in range(rng.randint(1, 2 * size)):
        u, v = rng.choices(nodes, k=2)
        if u != v or format != "graph6":
            graph.add_edge(u, v, weight=rng.choice([2, 0.5, -3]), label=rng.randint(5, 7))
    nx.set_node_attributes(graph, {node: rng.randint(200, 202) for node in graph}, "label")
    result = Graph.from_networkx(graph)
    if rng.random() < 0.5:
        result._inside.node_label = result._inside.edge_label = "label"
    return result


@pytest.mark.parametrize("format", WRITTEN)
def test_what_is_not_named_as_lost_comes_back(format, tmp_path):
    rng = random.Random(format)
    for _ in range(60):
        graph = random_graph(rng, format)
        path = tmp_path / rng.choice(["g", "g.gz", "g.tsv", "g.edges"])
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            write_graph(graph, path, format)
        said = " ".join(str(warning.message) for warning in caught)
        back = read_graph(path, format, True if "--directed" in said else None).to_networkx()
        expected = graph.to_networkx()
        if "numbered in order" in said:
            expected = nx.convert_node_labels_to_integers(expected, int("from 1" in said))
        if format in ("digraph6", "directed-lad"):
            expected = expected.to_directed()
        assert set(back) == set(expected)
        assert back.is_directed() == expected.is_directed()
        assert len(back.edges) == len(expected.edges)
        for u, v, data in expected.edges(data=True):
            assert back.has_edge(u, v)
            for name, value in data.items():
                assert f"edge attribute {name!r}" in said or back[u][v][name] == value
        for node, label in expected.nodes(data="label"):
            assert "node attribute 'label'" in said or back.nodes[node]["label"] == label


@pytest.mark.parametrize("format", [name for name in WRITTEN if name != "edges-no-header"])
def test_content_tells_the_format(format, tmp_path):
    write_graph(read_graph("grid:3x4"), tmp_path / "g", format)
    graph = read_graph(tmp_path / "g", directed=False)
    assert nx.is_isomorphic(graph.to_networkx(), nx.grid_2d_graph(3, 4))


@pytest.mark.parametrize("format", WRITTEN)
def test_damage_raises_only_our_errors(format, tmp_path):
    rng, path = random.Random(format), tmp_path / "g"
    for _ in range(15):
        write_graph(random_graph(rng, format), path, format)
        whole = path.read_bytes()
        for _ in range(12):
            at = rng.randrange(len(whole) + 1)
            junk = rng.choice([b"", b"9" * 12, b"\n", b'"', b"-", b"\xff", b"\0", b"[", b" ", b","])
            path.write_bytes(whole[:at] + junk + whole[at + rng.choice([0, 1, 5, 10**6]) :])
            with suppress(relbdd.Error):
                repr(read_graph(path, rng.choice([format, None])))


@pytest.mark.parametrize("kind", ["graph6", "sparse6", "graphml", "gml", "pajek"])
def test_agrees_with_networkx(kind, tmp_path):
    for size in (2, 4, 8, 16, 17, 70):
        graph, path = nx.gnp_random_graph(size, 0.3, seed=size), tmp_path / "g"
        getattr(nx, f"write_{kind}")(graph, path)
        ours = read_graph(path)
        assert nx.utils.edges_equal(ours.edges, graph.edges)
        write_graph(ours, path, kind)
        theirs = nx.relabel_nodes(nx.Graph(getattr(nx, f"read_{kind}")(path)), int)
        assert nx.utils.edges_equal(theirs.edges(), graph.edges)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("p edge 99999999999 0\n", "promises"),
        ("p edge 3 5\ne 1 2\n", "promises"),
        ("*Vertices 99999999999\n", "promises"),
        (":~~~~~~~~\n", "promises"),
        ("%%MatrixMarket matrix array real general\n9999999 9999999\n1\n", "promises"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>', "entity"),
        ("Bw\nBg\n", "#2"),
        ('{"nodes": ' + "[" * 100_000, "nested"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(read, content, cause):
    with pytest.raises(GraphFormatError, match=cause):
        read(content)


def test_choosing_one_of_several(tmp_path):
    (tmp_path / "g.g6").write_text("Bw\nBg\n")
    assert [len(read_graph(f"{tmp_path}/g.g6#{k}").edges) for k in (1, 2)] == [3, 2]


def test_labels_only_where_the_format_says_so(read):
    assert read("a>b,x\nb,c,y\na,,red\n", "g.csv")._inside.edge_label == "label"
    assert read("a,b,1\nb,c,2\n", "g.csv")._inside.edge_label is None
    assert read('graph [ node [ id 1 label "C" ] ]')._inside.node_label is None


def test_convert(tmp_path, capsys):
    assert main(["convert", "a-b,b-c", "-", "--to", "json"]) == 0
    assert len(json.loads(capsys.readouterr().out)["edges"]) == 2
    (path := tmp_path / "g.g6").write_text("old")
    assert main(["convert", "a>b", str(path)]) == 2
    assert "cannot hold arcs" in capsys.readouterr().err
    assert path.read_text() == "old"


@pytest.mark.parametrize(
    "path", sorted([*DATA.glob("formats/*"), *DATA.glob("networks/*")]), ids=str
)
def test_reference_files_need_no_flags(path):
    assert read_graph(path).edges
