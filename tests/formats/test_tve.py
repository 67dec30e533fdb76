import pytest

from relbdd import GraphFormatError, count, read_graph

PATH = "t 3 2\nv 0 6 1\nv 1 6 2\nv 2 8 1\ne 0 1\ne 1 2\n"


@pytest.mark.parametrize(
    "content",
    [
        PATH,
        PATH.replace(" ", "\t"),
        "% note\n" + PATH.replace("\n", " \n\n"),
        PATH.replace("t 3 2", "t # 0") + "t # -1\n",
        PATH.replace("t 3 2", "t 0 3"),
        PATH.upper(),
    ],
)
def test_a_labelled_path(read, content):
    graph = read(content)
    assert graph.nodes == range(3) and graph.edges == [(0, 1), (1, 2)] and not graph.directed
    assert dict(graph.to_networkx().nodes(data="label")) == {0: 6, 1: 6, 2: 8}


def test_any_ids_and_words_as_labels(read):
    graph = read("t # 0\nv 9 C\nv 4 7\ne 9 4 double\n").to_networkx()
    assert dict(graph.nodes(data="label")) == {4: 7, 9: "C"}
    assert graph.edges[4, 9] == {"label": "double"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PATH[:-6], "line 1: this promises 3 vertices and 2 edges"),
        (PATH.replace("e 1 2", "e 1 5"), "line 6: vertex 5 has no `v` line"),
        (PATH.replace("v 2", "v 1"), "line 4: vertex 1 is declared again"),
        (PATH.replace("e 1 2", "e 1"), "line 6: expected"),
        (PATH + PATH, "holds 2 graphs"),
        ("t 2 2\nv 0 1\nv 1 1\ne 0 1 5\ne 1 0 6\n", "line 5: .*--directed"),
    ],
)
def test_a_bad_file_says_where_and_why(read, content, message):
    with pytest.raises(GraphFormatError, match=message):
        read(content, "bad.graph")


def test_the_graphs_of_gspan_keep_their_places(tmp_path):
    path = tmp_path / "db"
    path.write_text("t # 0\nv 0 6\nt # -1\nt # 1\nt # 2\nv 0 7\nv 1 8\ne 0 1 2\nt # -1\n")
    graphs = [read_graph(f"{path}#{k}").to_networkx() for k in (1, 2, 3)]
    assert [dict(graph.nodes(data="label")) for graph in graphs] == [{0: 6}, {}, {0: 7, 1: 8}]
    assert list(graphs[2].edges(data="label")) == [(0, 1, 2)]
    with pytest.raises(GraphFormatError, match="holds 3 graphs"):
        read_graph(f"{path}#4")


@pytest.mark.parametrize("title", ["t 3 2", "t\t3 2"])
@pytest.mark.parametrize(
    ("labels", "is_placeholder"),
    [(("0", "0"), True), (("0", "1"), False), (("0", ""), False), (("", ""), False)],
)
def test_only_labels_that_are_all_0_are_placeholders(read, title, labels, is_placeholder):
    graph = read(title + "\nv 0 6\nv 1 6\nv 2 6\ne 0 1 {}\ne 1 2 {}\n".format(*labels))
    assert graph._inside.edge_label_is_placeholder is is_placeholder


def test_the_label_0_counts_against_a_target_with_labels(read):
    edge = read("t 2 1\nv 0 6\nv 1 6\ne 0 1 0\n")
    assert count(edge, read("t 3 2\nv 0 6\nv 1 6\nv 2 6\ne 0 1 0\ne 1 2 1\n")) == 2


@pytest.mark.parametrize(
    "notes", ["x 3 5 8\n", "x: 3 5\n", "\nSupport: 12\nwhere: [3, 5]\n\n-----------------\n"]
)
def test_a_miners_output(tmp_path, notes):
    (tmp_path / "db").write_text(f"t # 0 * 12\nv 0 # 1\nv 1 O # oxygen\ne 0 1 #\n{notes}" * 2)
    graph = read_graph(f"{tmp_path}/db#2").to_networkx()
    assert dict(graph.nodes(data="label")) == {0: "#", 1: "O"}
    assert list(graph.edges(data="label")) == [(0, 1, "#")]


def test_words_after_a_mark_are_a_comment(read):
    graph = read("t # 0\nv 0 C\nv 1 O\ne 0 1 # a bond\n# e 0 0 #\n").to_networkx()
    assert dict(graph.edges) == {(0, 1): {}}
