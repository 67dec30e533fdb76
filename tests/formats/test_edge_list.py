import networkx as nx
import pytest

from relbdd import GraphFormatError, read_graph


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n2 5\n",
        "# SNAP\n# FromNodeId\tToNodeId\n1\t2\n2\t5\n",
        "1\t2\n2   5 # note\n2 1\n",
        "1,2\n2,5",
        "1,2.0\n2,5.0",
        "source;target\n1;2\n;\n2;5\n",
        "sep=|\ncity|town\n1|2\n2|5\n",
        "My small road map\n\n1 2\n2 5\n",
        "Roads, 2024\n,\nFrom,To\n1,2\nFrom,To\n2,5\n",
        '"a","b"\n "1" , "2" \n2, 5,\n',
        ",left,right\n0,1,2\n1,2,5\n",
        "id,Target,Source\n7,2,1\n8,5,2\n",
        "1 2 0,5\n2 5 1,5\n",
        "1e+00 2\n2 5E+00\n",
        "1.000e+00 2.000e+00\n2.00 5\n",
        "edge_id,u,v\n7,1,2\n8,2,5\n",
        "Source,Target,Type\n1,2,Undirected\n2,5,Undirected\n",
    ],
)
def test_one_path_saved_in_many_ways(read, content):
    graph = read(content)
    assert list(graph.nodes) == [1, 2, 5] and graph.edges == [(1, 2), (2, 5)]
    assert not graph.directed


def test_names_stay_text_unless_all_are_plain_integers(read):
    with pytest.warns(UserWarning, match="line 1: .*'007'"):
        assert read("007 7\n7 8\n").edges == [("007", "7"), ("7", "8")]
    assert read('"Lee, Bo",Ann Wu\nAnn Wu,"#1"\nCy,\n').nodes == ("Lee, Bo", "Ann Wu", "#1", "Cy")


def test_extra_columns_are_attributes(read):
    graph = read("from;to;km;kind\na;b;0,5;road\nb;c;2;\n").to_networkx()
    assert graph.edges["a", "b"] == {"km": 0.5, "kind": "road"}
    assert graph.edges["b", "c"] == {"km": 2}
    assert read("0 1 9\n1 2 8\n").to_networkx().edges[1, 2] == {"column3": 8}


def test_what_networkx_writes(tmp_path):
    club = nx.karate_club_graph()
    nx.write_edgelist(club, tmp_path / "club")
    assert nx.utils.edges_equal(
        read_graph(tmp_path / "club").to_networkx().edges(data=True), club.edges(data=True)
    )


def test_snap_says_directed_even_of_symmetric_graphs(read):
    assert read("# Directed graph\n0 1\n1 2\n").directed
    assert not read("# Directed graph\n0 1\n1 0\n").directed
    assert read("0 1\n1 0\n", directed=True).edges == [(0, 1), (1, 0)]


def test_konect_and_gephi_say_directed(read):
    assert read("% asym unweighted\n1 2\n2 3\n").directed
    assert not read("% sym unweighted\n1 2\n2 3\n").directed
    mixed = read("Source,Target,Type\n1,2,Directed\n2,3,Undirected\n")
    assert mixed.directed and sorted(mixed.edges) == [(1, 2), (2, 3), (3, 2)]


def test_a_point_that_may_mark_thousands_merges_no_nodes(read):
    with pytest.warns(UserWarning, match="'1.000'"):
        assert read("1;2\n2;1.000\n").nodes == ("1", "2", "1.000")


def test_a_quoted_cell_may_span_lines_between_tabs(read):
    assert read('a\tb\nb\tc\nc\t"d\ne f"\n').nodes == ("a", "b", "c", "d\ne f")


@pytest.mark.parametrize("content", ["person,friend\nAnn,Bo\nBo,Cy\n", "3 2\n0 1\n1 2\n"])
def test_a_doubtful_first_row_needs_the_flag(read, content):
    with pytest.raises(GraphFormatError, match=r"line 1: .*--format edges-header"):
        read(content)
    assert len(read(content, format="edges-header").edges) == 2
    assert len(read(content, format="edges-no-header").edges) == 3


def test_names_of_one_series_are_an_edge(read):
    assert len(read("a,b\nc,d\n").edges) == len(read("n1,n2\nn3,n40\n").edges) == 2


def test_a_lone_node_that_may_be_a_title_is_reported(read):
    with pytest.warns(UserWarning, match="line 1: .*title"):
        assert read("Report,\na,b\nb,c\n").nodes == ("Report", "a", "b", "c")


def test_a_row_that_looks_commented_out_is_reported(read):
    with pytest.warns(UserWarning, match="line 2: .*quote"):
        assert read("a,b\n#tag,b\n").edges == [("a", "b")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0 1\n1 2\n2\n", "line 3: an edge needs two nodes"),
        ("0 1\n1 2 3 4\n", "line 2: this row has 4 columns"),
        ("0,1,5\n1,,5\n", "line 2: an end of this edge is missing"),
        ('a,b\nb,"c\nc,d\n', "line 2: .*badly quoted"),
    ],
)
def test_a_bad_file_says_where_and_why(read, content, message):
    with pytest.raises(GraphFormatError, match=message):
        read(content)


@pytest.mark.parametrize("rows", ["Pisa|Rome", "pisa|rome rome|bari", "A|B B|C D|E", "La_Paz|Lima"])
def test_words_between_bars_are_not_graph6(read, rows):
    assert read(rows.replace(" ", "\n")).edges == [tuple(row.split("|")) for row in rows.split()]


def test_graph6_may_have_a_bar_among_letters(read):
    assert len(read("D|c\n").nodes) == 5
