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
