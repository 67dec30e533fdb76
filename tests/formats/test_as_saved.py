"""The reference files, each as another program saves it."""

import csv

import pytest

from relbdd import GraphFormatError, read_graph
from tests.oracle import DATA


def rows_of(name):
    lines = (DATA / name).read_text("utf-8").splitlines() if (DATA / name).exists() else []
    return list(csv.DictReader(lines, delimiter="\t"))


def weights(graph):
    return [weight for *_, weight in graph.edges(data="weight")]


OPTIONS = {
    "--format edges-header --ends 1,2": {"format": "edges-header", "ends": (1, 2)},
    "--multigraph": {"multigraph": True},
}
ALSO = {
    "signs.csv": lambda g: [repr(sign) for *_, sign in g.edges(data="sign")] == ["1", "-1"],
    "fares.csv": lambda g: min(fare for *_, fare in g.edges(data="fare")) == 1,
    "default-weight.gexf": lambda g: weights(g) == [1.0, 4.0],
    "bars-in-names.sif": lambda g: "sp|P1" in g,
    "latin2.graphml": lambda g: "Łódź" in g,
    "skew.mtx": lambda g: (g[2][1]["weight"], g[1][2]["weight"]) == (4, -4),
    "mined.gspan": lambda g: g[0][1]["label"] == "#",
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "row", rows_of("as-saved.tsv") + rows_of("misread.tsv"), ids=lambda row: row["file"]
)
def test_a_file_reads_right_or_asks_where_it_may(row):
    options = OPTIONS[row["options"]] if row.get("options") else {}
    try:
        graph = read_graph(DATA / row["file"], **options)
    except GraphFormatError as error:
        assert row["may_ask"] == "yes" and "--" in str(error), error
        return
    assert (len(graph.nodes), len(graph.edges)) == (int(row["nodes"]), int(row["edges"]))
    assert row.get("directed", "either") in ("either", "yes" if graph.directed else "no")
    if row.get("also"):
        assert ALSO[row["file"].removeprefix("misread/")](graph.to_networkx())
