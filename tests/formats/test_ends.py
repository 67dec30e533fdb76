"""Which columns of a table are taken for the ends, and when the reader asks."""

import pytest

from relbdd import GraphFormatError, InputError, read_graph

RING = [("Rome", "Pisa"), ("Pisa", "Bari"), ("Bari", "Rome")]


@pytest.fixture(params=[",", ";", "\t", "|", " "])
def table(request, read):
    """Read rows, given with commas, under each separator."""
    return lambda content, **options: read(content.replace(",", request.param), **options)


@pytest.mark.parametrize(
    "content",
    [
        "EDGE_ID,Origin,Destination\n1,Rome,Pisa\n2,Pisa,Bari\n3,Bari,Rome\n",
        "row,city1,city2\n1,Rome,Pisa\n2,Pisa,Bari\n3,Bari,Rome\n",
        "#id,city_a,city_b\n7,Rome,Pisa\n3,Pisa,Bari\n9,Bari,Rome\n",
        '"from","to"\n"1","Rome","Pisa"\n"2","Pisa","Bari"\n"5","Bari","Rome"\n',
        "here,there\n1,Rome,Pisa\n2,Pisa,Bari\n3,Bari,Rome\n",
        "% target,source,km\nPisa,Rome,1\nBari,Pisa,1\nRome,Bari,1\n",
    ],
)
def test_evident_ends(table, content):
    assert table(content).edges == RING


@pytest.mark.parametrize(
    "content",
    [
        "1,Rome,Pisa\n2,Pisa,Bari\n3,Bari,Rome\n",
        "e7,Rome,Pisa\ne3,Pisa,Bari\ne9,Bari,Rome\n",
        "km,here,there\n0.5,Rome,Pisa\n0.5,Pisa,Bari\n2,Bari,Rome\n",
        "id,here,there\n1,Rome,Pisa\n2,Pisa,Bari\n3,Bari,Rome\n",
    ],
)
def test_a_first_column_that_holds_no_nodes_needs_the_flag(table, content):
    format = "edges-header" if "here" in content else "edges-no-header"
    with pytest.raises(GraphFormatError, match=r"Say which|--ends"):
        table(content)
    with pytest.raises(GraphFormatError, match="--ends 2,3"):
        table(content, format=format)
    assert table(content, ends=(2, 3), format=format).edges == RING


def test_row_numbers_show_only_in_the_whole_of_a_long_table(read):
    content = "".join(f"{k} {k * 7 % 501} {k * 11 % 499}\n" for k in range(5000))
    with pytest.raises(GraphFormatError, match="--ends"):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        "1,2,1\n2,3,2\n3,4,3\n",
        "id,manager,years\n1,2,9\n2,3,9\n3,4,8\n",
        "user,item,score1,score2\n1,2,5,5\n2,3,4,5\n3,4,5,4\n",
        "# weights from to\n1,2,9\n2,3,9\n3,4,8\n",
    ],
)
def test_the_first_two_columns_stay_the_ends(table, content):
    assert table(content).edges == [(1, 2), (2, 3), (3, 4)]


def test_a_header_that_lacks_its_last_title_is_not_taken_for_r(table):
    content = "from,to\na,b,1\nb,c,2\n"
    with pytest.raises(GraphFormatError, match="--ends 1,2"):
        table(content)
    assert table(content, ends=(1, 2)).edges == [("a", "b"), ("b", "c")]


def test_a_first_row_whose_names_recur_late_is_an_edge(read):
    assert read("Ann,Bo\n" + "Cyril,Dee\n" * 500 + "Dee,Ann\n").edges[0] == ("Ann", "Bo")


def test_a_header_behind_a_comment_mark_names_attributes(table):
    graph = table("# export\n#Node1,Node2,score\nTP53,MDM2,9\nEGFR,KRAS,8\n").to_networkx()
    assert dict(graph.edges) == {("TP53", "MDM2"): {"score": 9}, ("EGFR", "KRAS"): {"score": 8}}


@pytest.mark.parametrize("ends", [("sender", "Recipient"), (3, 1), ["sender", 1]])
def test_ends_by_name_or_position(table, ends):
    graph = table("Mail\nrecipient,kb,sender\nBo,5,Ann\nCy,7,Bo\n", ends=ends, directed=True)
    assert list(graph.to_networkx().edges(data="kb")) == [("Ann", "Bo", 5), ("Bo", "Cy", 7)]


@pytest.mark.parametrize(
    ("ends", "message"),
    [
        (("pre", "to"), "no column 'to'. Its columns are 'pre', 'post', 'w', 'w'"),
        (("pre", "w"), "several columns 'w'"),
        ((0, 1), "no column 0: its columns are 1 to 4"),
        ((1, "pre"), "both are column 1"),
        ("ab", "ends is two columns"),
    ],
)
def test_bad_ends(read, ends, message):
    with pytest.raises(InputError, match=message):
        read("pre,post,w,w\n1,2,3,4\n", ends=ends)


def test_only_a_table_has_ends(read):
    with pytest.raises(InputError, match="--format edges"):
        read("2\n1 1\n1 0\n", "g.lad", ends=(1, 2))
    with pytest.raises(InputError, match="not a file"):
        read_graph("path:3", ends=(1, 2))


@pytest.mark.parametrize("last", ["Total,,12", "TOTAL,all,12", "Yhteensä,,12", ",,12", "Sum,,5"])
def test_a_row_of_totals_is_skipped(read, last):
    with pytest.warns(UserWarning, match="line 4: .*totals"):
        assert read(f"from,to,n\na,b,5\nb,c,7\n{last}\n").nodes == ("a", "b", "c")


def test_a_node_may_be_called_total(table):
    assert ("Total", "b") in table("from,to,n\nTotal,a,5\na,b,7\nTotal,b,12\n").edges
    with pytest.warns(UserWarning, match="totals"):
        assert len(table("from,to,n\na,b,5\nb,c,7\nTotal,,12\n").nodes) == 3


def test_konect_keeps_two_sides_apart(table):
    graph = table("% BIP unweighted\n1,1\n1,2\n2,1\n")
    assert graph.edges == [("L1", "R1"), ("L1", "R2"), ("L2", "R1")]
    assert [side for _, side in graph.to_networkx().nodes(data="side")] == [
        *["left"] * 2,
        *["right"] * 2,
    ]


def test_gephis_type_in_any_case(table):
    graph = table("source,target,TYPE\na,b,directed\nb,c,UNDIRECTED\n")
    assert graph.directed and graph.edges == [("a", "b"), ("b", "c"), ("c", "b")]
    assert not table("source,target,type\na,b,directed\na,c,produced\n").directed
    with pytest.raises(InputError, match="--directed"):
        table("source,target,type\na,b,directed\nb,c,\n")


@pytest.mark.parametrize("titles", ['"",X1,X2,X3', '"",v1,v2,v3', "V1,V2,V3"])
def test_a_matrix_as_r_names_its_columns(table, titles):
    graph = table(f"{titles}\n1,0,2.5,0\n2,2.5,0,3\n3,0,3,0\n").to_networkx()
    assert list(graph.edges(data="weight")) == [(1, 2, 2.5), (2, 3, 3)]


def test_an_edge_index_with_each_arc_both_ways(table):
    assert table("0,1,1,2,2,5\n1,0,2,1,5,2\n").edges == [(0, 1), (1, 2), (2, 5)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,1,2,3\n1,2,3,0\n", "edge index.*fewer than 6 columns"),
        ("0,1,2,3,4,5\n1,2,3,4,5,0\n", "lacks its reverse.*transposed.*--ends 1,2"),
        ('"",a,b,c\nx,0,2,7\ny,2,0,3\nz,7,3,0\n', "matrix"),
        ('"",X1,X2,X3\n1,0,NA,7\n2,2,0,3\n3,7,3,0\n', "matrix"),
        ('c,b,a,""\n0,1,0,a\n2,0,1,b\n0,2,0,c\n', "matrix"),
        ('"",a,b\na,0,1\nb,1,0\nc,0,2\n', "matrix"),
        ("4,4\n2,4\n1,3\n2,4\n3,1\n", "--format metis"),
        ("a,b,c\nb,c\nc\n", "--format adjlist"),
        ("1,2,3\n2,1,3\n3,1,2\n", "--format adjlist"),
    ],
)
def test_other_shapes_do_not_pass_for_edges(table, content, message):
    with pytest.raises(GraphFormatError, match=message):
        table(content)


def test_titles_of_ends_further_right_are_pointed_out(table):
    with pytest.warns(UserWarning, match="'pre' and 'post', use --ends 3,4"):
        table("count,delay,pre,post\n31,4,Ann,Bo\n8,5,Bo,Cy\n")
    with pytest.raises(GraphFormatError, match="other columns hold the ends, use --ends"):
        table("synapses,kind,pre,post\n31,gap,Ann,Bo\n8,chem,Bo,Cy\n")


@pytest.mark.filterwarnings("ignore:.*taken for the ends")
def test_an_empty_column_is_no_end(read):
    with pytest.raises(GraphFormatError, match=r"whole column is empty.*--ends"):
        read("pre,note,weight,post\nAnn,,1.5,Bo\nBo,,2.5,Cy\n")


@pytest.mark.filterwarnings("ignore:.*third column")
def test_a_header_alone_is_no_edge(table):
    assert table("pre,post,weight\n").edges == []
    assert table("u,v,w\n").edges == [("u", "v")]


def test_a_row_that_only_looks_like_a_header_is_an_edge(table):
    assert len(table("the,cat\ncat,sat\nfrom,to\nto,the\n").edges) == 4
    assert len(table("left,right\nfrom,to\nx,y\n", format="edges-header").edges) == 2
    assert len(table("from,to\nx,from\nfrom,to\n", format="edges-header").edges) == 2
    for content in ("from,to\nto,the\n", "root,7\n1,2\n2,3\n", "Ann,Bo\nfrom,to\nx,y\n"):
        with pytest.raises(GraphFormatError, match="--format edges-no-header"):
            table(content)


def test_a_flow_network_may_have_a_node_called_source(table):
    assert len(table("source,target,flow\nsource,a,1\na,target,2\n").edges) == 2
    with pytest.warns(UserWarning, match="'source' is a node too"):
        assert len(table("source,target\nsource,a\na,sink\n").edges) == 2


def test_titles_of_ends_go_together_if_they_are_worded_alike(table):
    assert table("source_name,source_id,target_id\nAnn,1,2\n").edges == [(1, 2)]
    assert table("source,from,to\nsurvey,1,2\n").edges == [(1, 2)]
    with pytest.raises(GraphFormatError, match="--ends 1,3 or --ends 2,3"):
        table("source_name,source_id,target\nAnn,1,2\n")


@pytest.mark.parametrize("options", [{}, {"format": "edges-header", "ends": (1, 2)}])
def test_a_last_edge_that_adds_up_is_an_edge(table, options):
    firms = table("buyer,seller,deals\nShell,BP,1\nEni,BP,1\nTotal,BP,2\n", **options)
    assert firms.edges[-1] == ("Total", "BP")
    assert len(table("from,to,n\na,b,5\nb,c,7\nTotal,all,12\n", ends=(1, 2)).edges) == 3


def test_a_matrix_whose_titles_are_not_just_the_names_of_its_rows(table):
    rows = "1,0,3,0\n2,3,0,5\n3,0,5,0\n"
    assert table("depot,to_1,to_2,to_3\n" + rows).edges == [(1, 2), (2, 3)]
    with pytest.raises(GraphFormatError, match=r"matrix.*--ends"):
        table("depot,north,east,west\n" + rows)


def test_a_number_may_have_a_plus_but_a_name_keeps_it(table):
    graph = table("source,target,sign\n+1,b,+1\nb,c,-1\nc,d,NA\n").to_networkx()
    assert list(graph.edges(data="sign")) == [("+1", "b", 1), ("b", "c", -1), ("c", "d", None)]
    mixed = table("source,target,sign\na,b,+\nb,c,+20\nc,d,x\n").to_networkx()
    assert [sign for *_, sign in mixed.edges(data="sign")] == ["+", 20, "x"]


@pytest.mark.parametrize(
    "extension",
    ["gexf", "metis", "cyjs", "gspan", "sif", "adjlist", "gfu", "ged", "smi", "sd", "can"],
)
@pytest.mark.parametrize("content", ["1 2\n2 5\n", "source,target\n1,2\n2,5\n", "1 2 0.5\n2 5 1\n"])
def test_an_edge_list_under_a_misleading_extension(read, extension, content):
    assert read(content, f"graph.{extension}").edges == [(1, 2), (2, 5)]
    assert read(content, f"graph.{extension}", ends=(1, 2)).edges == [(1, 2), (2, 5)]


@pytest.mark.parametrize(("text", "hint"), [("a--b", "'a-b,b-c'"), ("ann-bob", "'ann-bob,'")])
def test_mistyped_inline_edges_get_a_hint(text, hint):
    with pytest.raises(FileNotFoundError, match=hint):
        read_graph(text)
