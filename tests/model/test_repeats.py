from decimal import Decimal

import networkx as nx
import pytest

import relbdd

WANTED = nx.Graph([("u", "v", {"type": "y"})])


@pytest.mark.parametrize("others", [0, 300])
@pytest.mark.parametrize("name", ["g.csv", "g.graphml"])
def test_a_repeat_under_another_label_warns(tmp_path, name, others):
    graph = nx.MultiGraph([("a", "b", {"type": "x"}), ("a", "b", {"type": "y"})])
    graph.add_edges_from((("a", f"n{k}") for k in range(others)), type="x")
    if name == "g.csv":
        nx.to_pandas_edgelist(graph).to_csv(tmp_path / name, index=False)
    else:
        nx.write_graphml(graph, tmp_path / name)
    with pytest.warns(
        UserWarning, match="from 'a' to 'b', and the rows differ on the label 'type'"
    ):
        assert relbdd.count(WANTED, tmp_path / name, edge_label="type") == 0


@pytest.mark.filterwarnings("error")
def test_a_repeat_under_the_same_label_is_one_edge(tmp_path):
    (tmp_path / "g.csv").write_text("source,target,type,year\na,b,y,1\nb,a,y,2\n")
    assert relbdd.count(WANTED, tmp_path / "g.csv", edge_label="type") == 2


@pytest.fixture
def fares(tmp_path):
    (tmp_path / "fares.csv").write_text("source,target,fare,line\nx,y,9,A\nx,y,1,A\ny,z,4,B\n")
    return tmp_path / "fares.csv"


def test_a_cost_on_which_the_rows_differ_warns_and_a_multigraph_has_them_all(fares):
    with pytest.warns(UserWarning, match="differ on the attribute 'fare'.*multigraph=True"):
        assert relbdd.cheapest("a-b", fares, edge_cost="fare").cost == 4
    whole = relbdd.read_graph(fares, multigraph=True)
    assert relbdd.cheapest("a-b", whole, edge_cost="fare").cost == 1
    assert list(whole.to_networkx().edges(keys=True)) == [
        ("x", "y", 0),
        ("x", "y", 1),
        ("y", "z", 2),
    ]
    assert relbdd.count(relbdd.to_graph("a-b,a-b", multigraph=True), whole) == 2


def test_a_callback_warns_only_if_it_tells_the_rows_apart(fares):
    with pytest.warns(UserWarning, match="edge_match.*multigraph=True"):
        assert relbdd.count("a-b", fares, edge_match=lambda _, row: row["fare"] < 5) == 2
    assert relbdd.count("a-b", fares, edge_match=lambda _, row: row["line"] == "A") == 2


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_frame_keeps_its_rows_as_a_multigraph(library, fares):
    frame = pytest.importorskip(library).read_csv(fares)
    assert len(relbdd.to_graph(frame, multigraph=True).edges) == 3
    assert len(relbdd.to_graph(frame).edges) == 2


def test_a_decimal_is_a_cost():
    costs = {0: Decimal("0.1"), 1: Decimal("0.2"), 2: Decimal("Infinity")}
    assert relbdd.cheapest("a-b", "path:3", node_cost=costs).cost == Decimal("0.3")
