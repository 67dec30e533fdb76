"""GraphML and GEXF, and the scanner under both."""

import random
import tracemalloc
from xml.etree import ElementTree

import networkx as nx
import pytest

import relbdd
from relbdd import GraphFormatError, read_graph
from relbdd.formats.text import Text
from relbdd.formats.xml_tree import Document
from relbdd.runtime.budget import Budget


def graphml(body, keys=""):
    return f"<graphml>{keys}\n<graph>\n{body}</graph></graphml>"


def values(read, kind, *words):
    nodes = (f'<node id="{k}"><data key="x">{word}</data></node>\n' for k, word in enumerate(words))
    graph = read(graphml("".join(nodes), f'<key id="x" attr.type="{kind}"/>'))
    return [value for _, value in graph.to_networkx().nodes(data="x")]


@pytest.mark.parametrize("kind", ["graphml", "gexf"])
@pytest.mark.parametrize("directed", [False, True])
def test_typed_attributes_as_networkx_writes_them(kind, directed, tmp_path):
    rng, graph = random.Random(0), nx.gnm_random_graph(200, 500, seed=0, directed=directed)
    for data in [*graph.nodes.values(), *graph.edges.values()]:
        given = {"n": rng.randint(-9, 9), "x": rng.random(), "ok": rng.random() < 0.5}
        given["word"] = rng.choice(["a&b", "<Zoë>", '"7"', "7", "😀\n"])
        data.update(rng.sample(sorted(given.items()), 3))
    getattr(nx, f"write_{kind}")(graph, tmp_path / "g")
    back = read_graph(tmp_path / "g").to_networkx()
    assert back.is_directed() == directed and len(back.edges) == 500
    for ours, theirs in (back.nodes, graph.nodes), (back.edges, graph.edges):
        for item, data in theirs.items():
            ours[item].pop("label", None)
            assert ours[item].pop("weight", 1) == 1
            assert repr(sorted(ours[item].items())) == repr(sorted(data.items()))


@pytest.mark.parametrize(
    ("kind", "words", "expected"),
    [
        ("long", ["-1", "", "+2"], [-1, None, 2]),
        ("long", [" 1\n", 2**53 + 1, 10**30], [1, 2**53 + 1, 10**30]),
        ("double", ["1", "1e-3", "-INF", "-0.0"], [1.0, 0.001, -1e999, -0.0]),
        ("boolean", ["True", " 0 "], [True, False]),
        ("string", ["a<!-- b -->c", "<![CDATA[<&>]]>&#x20AC;&#233;"], ["ac", "<&>€é"]),
    ],
)
def test_values(read, kind, words, expected):
    assert repr(values(read, kind, *words)) == repr(expected)


@pytest.mark.parametrize(("kind", "word"), [("int", "1.5"), ("double", "0x1"), ("boolean", "2")])
def test_a_value_of_another_type_says_where(read, kind, word):
    with pytest.raises(GraphFormatError, match=f"line 4: '{word}' is not of type {kind}"):
        values(read, kind, "1", word)


def test_defaults_and_keys_that_share_a_name(read):
    keys = (
        '<key id="a" for="node" attr.name="w" attr.type="int"><default>1</default></key>'
        '<key id="b" for="node" attr.name="w" attr.type="double"/>'
    )
    body = '<node id="p"/><node id="q"><data key="b">2</data></node><edge source="p" target="q"/>'
    graph = read(graphml(body, keys)).to_networkx()
    assert repr(dict(graph.nodes(data="w"))) == "{'p': 1, 'q': 2.0}"
    assert graph.edges["p", "q"] == {}


def test_an_edge_among_arcs_goes_both_ways_with_its_attributes(read):
    body = (
        '<edge source="1" target="2"><data key="k">x</data></edge><node id="1"/><node id="2"/>'
        '<edge source="2" target="2" directed="true"/>'
    )
    edges = read(graphml(body)).to_networkx().edges(data="k")
    assert set(edges) == {(1, 2, "x"), (2, 1, "x"), (2, 2, None)}


def test_defaults_of_a_doctype(read):
    doctype = '<!DOCTYPE graphml [<!ATTLIST graph edgedefault CDATA "directed">]>'
    assert read(doctype + graphml("")).directed
    assert not read(doctype + '<graphml><graph edgedefault="undirected"/></graphml>').directed


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("ISO-8859-2", "Łódź"), ("koi8-r", "Омск"), ("Shift_JIS", "東京"), ("ISO-2022-JP", "東京")],
)
def test_the_declared_encoding(read, encoding, name):
    content = f"<?xml version='1.0' encoding='{encoding}'?>" + graphml(f'<node id="{name}"/>')
    assert read(content.encode(encoding)).nodes == (name,)
    with pytest.warns(UserWarning, match="its bytes are UTF-8"):
        assert read(content.encode()).nodes == (name,)
    assert read(content.encode("utf-16")).nodes == (name,)


@pytest.mark.parametrize(
    ("encoding", "message"), [("none", "line 1: .*unknown"), ("EUC-JP", "line 3: .*not EUC-JP")]
)
def test_an_encoding_that_does_not_fit(read, encoding, message):
    content = f'<?xml version="1.0" encoding="{encoding}"?>' + graphml('<node id="é"/>')
    with pytest.raises(GraphFormatError, match=message):
        read(content.encode("latin-1"))


def test_elements_of_other_namespaces_are_skipped(read):
    ours = '"http://graphml.graphdrawing.org/xmlns"'
    content = (
        f'<g:graphml xmlns:g={ours} xmlns:x="urn:x"><graph xmlns={ours}><g:node id="a"/>'
        '<x:node id="no"/><node id="nor" xmlns="urn:x"/><g:node xmlns:g="urn:x" id="never"/>'
        f'<x:node id="b" xmlns:x={ours}/><x:node id="none"/><node id="c"><x:graph/></node>'
        '<g:node id="d"/><y:node id="undeclared"/></graph></g:graphml>'
    )
    assert read(content, format="graphml").nodes == ("a", "b", "c", "d")


def test_gexf_without_weights_has_the_weight_1(read):
    graph = read(GEXF.replace(' weight="2.5"', "")).to_networkx()
    assert {weight for *_, weight in graph.edges(data="weight")} == {1.0}


def test_yed_labels(read):
    body = (
        '<node id="a"><data key="g"><y:ShapeNode><y:NodeLabel hasText="false"> </y:NodeLabel>'
        "<y:NodeLabel>C<y:LabelModel/> </y:NodeLabel><y:NodeLabel>2</y:NodeLabel></y:ShapeNode>"
        '</data></node><node id="b"/><edge source="a" target="b"><data key="h"><y:PolyLineEdge>'
        "<y:EdgeLabel>=</y:EdgeLabel></y:PolyLineEdge></data></edge>"
    )
    graph = read(graphml(body)).to_networkx()
    assert dict(graph.nodes(data="label")) == {"a": "C", "b": None}
    assert graph.edges["a", "b"] == {"label": "="}


GEXF = """<?xml version="1.0"?><!-- by # Gephi -->
<gexf xmlns="http://gexf.net/1.3"><graph defaultedgetype="directed">
<attributes class="edge"><attribute id="0" title="year" type="integer"><default>1999</default>
</attribute></attributes>
<nodes><node id="0" label="a"><viz:size value="2"/></node><node id="1"/><node id="2"/></nodes>
<edges><edge source="0" target="1" weight="2.5"/><edge source="1" target="2" type="mutual">
<attvalues><attvalue for="0" value="2004"/></attvalues></edge></edges></graph></gexf>
"""


def test_gexf(read):
    graph = read(GEXF).to_networkx()
    assert dict(graph.nodes(data=True)) == {0: {"label": "a"}, 1: {}, 2: {}}
    assert dict(graph.edges) == {
        (0, 1): {"year": 1999, "weight": 2.5},
        (1, 2): {"year": 2004, "weight": 1.0},
        (2, 1): {"year": 2004, "weight": 1.0},
    }
    with pytest.warns(UserWarning, match="line 2: times were left out"):
        read(GEXF.replace("<graph ", '<graph mode="dynamic" '))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (graphml('<node id="a"/>\n<node id="a"/>'), "line 4: node 'a' is declared again"),
        (graphml("<node/>"), "line 3: a node has no id"),
        (graphml('<edge source="a"/>'), "line 3: an edge lacks"),
        (graphml('<node id="a"/>\n<edge source="a" target="b"/>'), "line 4: .*'b', which is not"),
        (graphml('<node id="a"><graph/></node>'), "line 3: .*nested"),
        (graphml("<locator/>"), "line 3: .*another file"),
        ("\n\n" + graphml('<node id="a"></edge>'), "line 5: .*mismatched tag"),
        (graphml('<node id="a" id="b"/>'), "line 3: .*duplicate attribute"),
        (graphml('<node id="a"/>')[:-4], "line 3: the XML is damaged"),
        (graphml("") * 2, "line 3: .*junk after"),
        ('<!DOCTYPE graphml SYSTEM "a.dtd">' + graphml('<node id="&a;"/>'), "line 3: .*entity"),
        ('<!DOCTYPE gexf [<!ENTITY a "b">]><gexf/>', "line 1: .*entity"),
        ('<?xml version="1.0"?><svg/>', "'svg', not GraphML"),
        (GEXF.replace('<viz:size value="2"/>', "<nodes><node/></nodes>"), "line 5: .*within"),
    ],
)
def test_a_bad_file_says_where_and_why(read, content, message):
    with pytest.raises(GraphFormatError, match=message):
        read(content)


def test_the_scanner_agrees_with_expat_on_what_is_well_formed():
    rng, whole = random.Random(0), "<r k='1&lt;\t2' m=\"&#x41;\">a&amp;<b k = 'c'/><b>d</b ></r>\n"
    for _ in range(2000):
        at = rng.randrange(3, len(whole))
        junk = rng.choice(["", *"<>/&;='\" \1b", "<b>", "<![CDATA[<]]>", "<!--<-->", "&#0;"])
        data = (whole[:at] + junk + whole[at + rng.choice([0, 1, 4]) :]).encode()
        try:
            root = ElementTree.fromstring(data)
            expected = [root.text, root.get("k"), [each.get("k") for each in root.findall("b")]]
        except ElementTree.ParseError:
            expected = None
        with Budget():
            try:
                ours = Document(Text("x", data), "r")
            except GraphFormatError:
                assert expected is None, data
                continue
            assert expected == [
                *ours.tree.strings(ours.tree.content(ours.root)),
                *ours.strings(ours.root, "k"),
                ours.strings(ours.children(ours.root, "b"), "k"),
            ], data


@pytest.fixture
def large(tmp_path):
    edge = '<edge source="a" target="a"><data key="w">{}.5</data></edge>'
    body = '<node id="a"/>' + "".join(map(edge.format, range(50_000)))
    (tmp_path / "g").write_text(graphml(body, '<key id="w" attr.type="double"/>'))
    return tmp_path / "g"


def test_no_object_is_kept_for_an_edge(large):
    read_graph(large)  # Pays for the imports.
    tracemalloc.start()
    try:
        graph = read_graph(large)
        assert len(tracemalloc.take_snapshot().traces) < 1000
    finally:
        tracemalloc.stop()
    assert graph._inside.edge_data.column("w").values.sum() == 50_000**2 / 2


@pytest.mark.parametrize(
    ("limit", "error"),
    [
        ({"timeout": 0}, relbdd.TimeLimitExceeded),
        ({"max_memory": 10**6}, relbdd.MemoryLimitExceeded),
    ],
)
def test_the_scanner_keeps_to_the_budget(large, limit, error):
    with pytest.raises(error), Budget(**limit):
        Document(Text("g", large.read_bytes()), "GraphML")
