"""DataFrames of pandas and polars."""

import subprocess
import sys
from datetime import datetime

import networkx as nx
import numpy as np
import pytest

import relbdd
from relbdd import InputError, to_graph
from relbdd.graphs.columns import Numbers

pd, pl = pytest.importorskip("pandas"), pytest.importorskip("polars")


@pytest.fixture(params=[pd.DataFrame, pl.DataFrame], ids=["pandas", "polars"])
def frame(request):
    return lambda **columns: request.param(columns)


def values(graph, name):
    return graph._inside.edge_data.column(name).tolist()


@pytest.mark.parametrize(
    "titles", [("Source", "Target"), ("u", "v"), ("pre_id", "post_id"), ("gene1", "gene2")]
)
def test_a_frame_is_a_graph_if_its_titles_tell_the_ends(frame, titles):
    edges = frame(**dict(zip(titles, (list("abc"), list("bca")), strict=True)))
    assert relbdd.count("cycle:3", edges) == 6


def test_other_titles_need_ends(frame):
    edges = frame(kb=[5, 7], recipient=["Bo", "Cy"], sender=["Ann", "Bo"])
    with pytest.raises(InputError, match="ends="):
        relbdd.count("a-b", edges)
    for ends in ("sender", "recipient"), (3, 2):
        graph = to_graph(edges, ends=ends, directed=True)
        assert graph.nodes == ("Ann", "Bo", "Cy") and values(graph, "kb") == [5, 7]
        assert graph.directed and graph.edges == [("Ann", "Bo"), ("Bo", "Cy")]


def test_missing_values_and_dates(frame):
    day = datetime(2024, 5, 6, 7)
    columns = {"w": [0.5, None], "kind": [None, "NA"], "on": [day, None], "ok": [None, True]}
    graph = to_graph(frame(u=[1, 2], v=[2, 3], x=[np.nan, 1.0], tags=[[1], None], **columns))
    assert {name: values(graph, name) for name in columns} == columns
    assert values(graph, "x") == [None, 1.0] and values(graph, "tags") == [[1], None]


@pytest.mark.parametrize(
    ("dtype", "given"),
    [
        *((dtype, [2**60 + 1, None]) for dtype in ("Int64", "UInt64")),
        ("UInt64", [2**64 - 1, None]),
        ("Float32", [0.5, None]),
        ("boolean", [False, None]),
        *((dtype, ["x", None]) for dtype in ("string", "category", object)),
        ("category", [7, None]),
        (object, [1, True]),
    ],
)
def test_pandas_dtypes(dtype, given):
    edges = pd.DataFrame({"u": [1, 2], "v": [2, 3], "x": pd.array(given, dtype=dtype)})
    assert repr(values(to_graph(edges), "x")) == repr(given)


@pytest.mark.parametrize(
    ("dtype", "given"),
    [
        *((dtype, [2**60 + 1, None]) for dtype in (pl.Int64, pl.UInt64)),
        *((dtype, ["x", None]) for dtype in (pl.Categorical, pl.Enum(["y", "x"]))),
    ],
)
def test_polars_dtypes(dtype, given):
    edges = pl.DataFrame({"u": [1, 2], "v": [2, 3], "x": pl.Series(given, dtype=dtype)})
    assert repr(values(to_graph(edges), "x")) == repr(given)


def test_categories_of_the_two_ends_may_differ():
    tails, heads = pd.Categorical(["b", "a"], ["z", "a", "b"]), pd.Categorical(["c", "b"])
    graph = to_graph(pd.DataFrame({"u": tails, "v": heads}))
    assert graph.nodes == ("b", "c", "a") and graph.edges == [("b", "c"), ("a", "b")]


def test_a_row_with_one_end_is_a_lone_node_or_an_error(frame):
    assert repr(to_graph(frame(u=[5, 9], v=[2, None])).nodes) == "(2, 5, 9)"
    assert to_graph(frame(u=["a", "z"], v=["b", None])).nodes == ("a", "b", "z")
    with pytest.raises(InputError, match="missing in row 1"):
        to_graph(frame(u=[5, 9], v=[2, None], w=[1, 1]))


def test_names_that_may_be_confused_are_refused(frame):
    with pytest.raises(InputError, match="both 2 and '2'"):
        to_graph(frame(u=[1, 2], v=["2", "x"]))
    with pytest.raises(InputError, match="too large"):
        to_graph(frame(u=[1e18], v=[2.0]))


def test_integer_titles():
    edges = pd.DataFrame([[7, 8, 9]])
    assert to_graph(edges, ends=(0, 2)).edges == [(7, 9)]
    assert to_graph(edges, ends=("1", "2")).edges == [(8, 9)]
    with pytest.raises(InputError, match="titles or positions"):
        to_graph(edges, ends=(1, 2))


def test_a_node_table(frame):
    edges = frame(pre=[1, 2], post=[2, 3])
    graph = to_graph(edges, nodes=frame(cell=["9", "3", "2", "1"], kind=list("KKPK")))
    assert graph.nodes == (9, 3, 2, 1) and graph.edges == [(1, 2), (2, 3)]
    pattern = to_graph("a-b", nodes=frame(cell=["a", "b"], kind=["P", "K"]))
    assert relbdd.count(pattern, graph, node_label="kind") == 2
    with pytest.raises(InputError, match="row 2 from 0: node 1 is listed again"):
        to_graph(edges, nodes=frame(cell=[1, 2, 1]))


def test_no_rows(frame):
    assert to_graph(frame(u=[], v=[]), nodes=frame(name=["a"])).nodes == ("a",)


def test_the_graph_keeps_its_own_typed_copy():
    edges = pd.DataFrame({"u": [1], "v": [2], "w": [0.5]})
    column = to_graph(edges)._inside.edge_data.column("w")
    edges.loc[0, "w"] = 9
    assert isinstance(column, Numbers) and column.tolist() == [0.5]


def test_pyarrow_is_not_needed():
    script = (
        "import sys; sys.modules['pyarrow'] = None\n"
        "import datetime, pandas, polars, relbdd\n"
        "columns = {'u': ['a'], 'v': ['b'], 'w': [1.5], 'on': [datetime.date.min]}\n"
        "for library in pandas, polars:\n"
        "    assert relbdd.to_graph(library.DataFrame(columns)).edges == [('a', 'b')]"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("names", [[0, 1], [0, 1, 2], [1, 2, 7], list("abx"), ["n1", "n2", "n3"]])
def test_an_adjacency_matrix_is_not_taken_for_edges(names):
    matrix = nx.to_pandas_adjacency(nx.path_graph(names))
    for frame in (matrix, matrix.reset_index()):
        with pytest.raises(relbdd.InputError, match="adjacency matrix"):
            relbdd.to_graph(frame)


def test_an_edge_index_is_not_taken_for_edges():
    index = pd.DataFrame([[0, 1, 2, 3], [1, 2, 3, 4]])
    with pytest.raises(relbdd.InputError, match="ends="):
        relbdd.to_graph(index)
    assert relbdd.to_graph(index.T).edges == [(0, 1), (1, 2), (2, 3), (3, 4)]
