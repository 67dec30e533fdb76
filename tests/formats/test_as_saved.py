"""The reference files, each as another program saves it."""

import csv

import pytest

from relbdd import GraphFormatError, read_graph
from tests.oracle import DATA

SUITE = DATA / "as-saved.tsv"
ROWS = (
    list(csv.DictReader(SUITE.read_text().splitlines(), delimiter="\t")) if SUITE.exists() else []
)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_a_file_reads_right_or_asks_where_it_may(row):
    try:
        graph = read_graph(DATA / row["file"])
    except GraphFormatError as error:
        assert row["may_ask"] == "yes" and "--" in str(error), error
        return
    assert (len(graph.nodes), len(graph.edges)) == (int(row["nodes"]), int(row["edges"]))
    assert row["directed"] in ("either", "yes" if graph.directed else "no")
