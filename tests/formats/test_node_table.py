import networkx as nx
import pytest

import relbdd
from relbdd import InputError
from relbdd.cli import main


@pytest.fixture
def join(read, tmp_path):
    def join(nodes, edges="pre,post\na,b\nb,c\n"):
        (tmp_path / "nodes").write_text(nodes)
        return read(edges, nodes=tmp_path / "nodes")

    return join


@pytest.mark.parametrize(
    "content",
    [
        "cell,kind,size\nlone,KC,1\nc,PN,NA\nb,KC,2.5\na,,3\n",
        "Cells;;\n;About;\ncell;kind;size\nlone;KC;1\nc;PN\nb;KC;2,5\na;;3\n",
        '"kind" "size"\n"lone" "KC" 1\n"c" "PN" NA\n"b" "KC" 2.5\n"a" "" 3\n',
        "#cell\tkind\tsize\nlone\tKC\t1\nc\tPN\t\nb\tKC\t2.5\na\t\t3\n",
    ],
)
def test_nodes_come_in_the_tables_order_with_its_attributes(join, content):
    graph = join(content)
    assert graph.edges == [("a", "b"), ("b", "c")]
    assert list(graph.to_networkx().nodes(data=True)) == [
        ("lone", {"kind": "KC", "size": 1}),
        ("c", {"kind": "PN"}),
        ("b", {"kind": "KC", "size": 2.5}),
        ("a", {"size": 3}),
    ]


@pytest.mark.parametrize("first", ["z,7", "Lone,1"])
def test_a_first_row_that_is_a_node_is_kept(join, first):
    assert join(f"{first}\na,1\nb,2\nc,3\n").nodes == (first[:-2], "a", "b", "c")


def test_one_column_of_names_with_blanks(join):
    graph = join("name\nCy Wu\nAnn Lee\nBo\n", "from,to\nAnn Lee,Bo\n")
    assert graph.nodes == ("Cy Wu", "Ann Lee", "Bo")


def test_integers_and_text_agree(join):
    assert join("id\n3\n2.0\n1\n", "1,2\n").nodes == (3, 2, 1)
    with pytest.warns(UserWarning, match="'x'"):
        assert join("id\nx\n2\n1\n", "1,2\n").edges == [("1", "2")]
    with pytest.warns(UserWarning, match="lacks 2"):
        assert join("id\n1\n", "from,to\nx,1\ny,1\n").nodes == ("1", "x", "y")


def test_ends_that_the_table_lacks_are_kept_and_reported(join):
    with pytest.warns(UserWarning, match="lacks 2 of the graph's nodes, such as 'a'"):
        graph = join("id,size,kind\nb,1,KC\n").to_networkx()
    assert dict(graph.nodes) == {"b": {"size": 1, "kind": "KC"}, "a": {}, "c": {}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,x\na,1\nb,2\na,1\n", "line 4: node 'a' is listed again"),
        ("id,x\na,1\n,2\n", "line 3: the node has no name"),
        ("id,x\na,1\nb,2,3\n", "line 3: this row has 3 columns"),
        ("x,id\n1,a\n2,b\n", "names none of the graph's nodes"),
        ("", "holds no nodes"),
    ],
)
def test_a_bad_table_says_where_and_why(join, content, message):
    with pytest.raises(InputError, match=message):
        join(content)


def test_any_graph_takes_a_node_table(tmp_path):
    source, path = nx.path_graph(2), tmp_path / "nodes.csv"
    source.nodes[0]["age"] = 5
    path.write_text("id,kind\n1,x\n0,y\n")
    graph = relbdd.to_graph(source, nodes=path).to_networkx()
    assert dict(graph.nodes) == {1: {"kind": "x"}, 0: {"kind": "y", "age": 5}}
    path.write_text("id,age\n1,1\n0,2\n")
    with pytest.raises(InputError, match=r"Both .* 'age'"):
        relbdd.to_graph(source, nodes=path)


def test_the_flags_describe_the_target_and_the_input_of_convert(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "e.csv").write_text("w,b,a\n5,y,x\n6,z,y\n")
    (tmp_path / "n.csv").write_text("name,kind\nx,KC\ny,PN\nz,KC\nlone,KC\n")
    assert main(["count", "u-v,w", "e.csv", "--ends", "a,b", "--nodes", "n.csv"]) == 0
    assert capsys.readouterr().out == "8\n"  # Four ways to lay the edge, and two nodes left.
    assert main(["convert", "e.csv", "g.gml", "--ends", "3,2", "--nodes", "n.csv"]) == 0
    assert relbdd.read_graph("g.gml").to_networkx().nodes["lone"]["kind"] == "KC"
    assert main(["count", "u-v", "e.csv", "--ends", "a"]) == 2
