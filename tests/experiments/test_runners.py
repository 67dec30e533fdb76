import re

import networkx as nx
import numpy as np
import pytest
from click.testing import CliRunner

import relbdd
from experiments import comparison, generated, listing, queries, relation, scale, suite, threads
from experiments.measure import Outcome
from experiments.results import Result, remarks, summary


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    result = CliRunner().invoke(generated.main, [str(folder), "--no-peers"])
    assert result.exit_code == 0, result.output
    return folder


@pytest.fixture
def run(tmp_path):
    def invoke(main, rows, *flags):
        path = tmp_path / "suite.tsv"
        path.write_text("\n".join(["pattern target answer", *rows]).replace(" ", "\t"))
        return CliRunner().invoke(main, [str(path), *flags])

    return invoke


def test_find_checks_answers_and_mappings(run, monkeypatch):
    rows, flags = (
        ["cycle:4 grid:3x3 yes", "cycle:3 grid:3x3 no"],
        ["--task", "find", "--peers", "networkx"],
    )
    assert re.search(r"relbdd +2 of 2", run(suite.main, rows, *flags).output)
    assert "WRONG" in run(suite.main, ["cycle:3 grid:3x3 yes"], *flags).output
    monkeypatch.setattr(relbdd, "find", lambda *_, **__: {0: 0, 1: 1, 2: 2, 3: 3})
    assert "invalid mapping" in run(suite.main, rows[:1], *flags).output


def test_a_timeout_counts_as_the_limit_and_quick_cases_not_at_all():
    results = [
        Result.checked("hard", "no", Outcome("no", 0.5), {"peer": Outcome(failure="timeout")}),
        Result.checked("quick", "no", Outcome("no", 0.004), {"peer": Outcome("no", 0.002)}),
        Result.checked("disputed", "no", Outcome("no", 1), {"peer": Outcome("yes", 1)}),
    ]
    assert summary(results, limit=5)[1] == ["peer", "1 of 3", "1", "0.500", "0.500", "1", "10.0"]


def test_an_unknown_answer_that_peers_only_dispute_is_a_fault():
    ours, other = Outcome("1", 1), Outcome("2", 1)
    silent = Outcome(failure="timeout")
    assert Result.checked("case", None, ours, {"peer": other, "second": silent}).fault
    assert not Result.checked("case", None, ours, {"peer": other, "second": ours}).fault


def test_a_peer_cannot_dispute_a_count_that_its_counter_does_not_hold():
    peers = {"daf": Outcome("2", 1)}
    assert Result.checked("case", None, Outcome(str(2**64), 1), {"glasgow": Outcome("2", 1)}).fault
    assert Result.checked("case", None, Outcome(str(2**64 - 1), 1), peers).fault
    assert not Result.checked("case", None, Outcome(str(2**64), 1), peers).fault
    assert Result.checked("case", "2", Outcome(str(2**64), 1), peers).fault


def test_threads_are_timed_in_turns(run):
    result = run(threads.main, ["cycle:4 grid:3x3 32"], "--rounds", "1")
    assert result.exit_code == 0 and "2 threads against one" in result.output


def test_separate_runs_of_the_comparison_make_one_table(data, tmp_path):
    flags = ["--data", str(data), "--out", str(tmp_path), "--no-peers", "--sample", "1"]
    flags += ["--limit", "0.3", "--runs", "1"]
    names = [name for name, own in comparison.SUITES.items() if (data / own.source).is_file()]
    names = [name for name in names if name in ("compile", "cliffs-find", "common", "isomorphism")]
    assert len(names) == 4
    for some in (names[::2], [*names[1::2], "labelled"]):
        result = CliRunner().invoke(comparison.main, [*some, *flags])
        assert result.exit_code == 0, result.output
    assert "Left out" in result.output
    assert re.findall(r"\| (\S+) \(1 of \d+\)", (tmp_path / "table.md").read_text()) == names
    assert (tmp_path / "cactus.png").read_bytes().startswith(b"\x89PNG")


def test_the_comparison_says_how_to_get_data(tmp_path):
    result = CliRunner().invoke(comparison.main, ["--data", str(tmp_path / "absent")])
    assert result.exit_code == 2 and "experiments.generated" in result.output


def test_losses_to_the_best_peer_are_named():
    def result(name, *times):
        ours, a, b = (Outcome("1", t) if t else Outcome(failure="timeout") for t in times)
        return Result.checked(name, "1", ours, {"a": a, "b": b})

    rows = [("won", 1, 8, 9), ("slower", 2, 3, 1), ("stuck", None, 4, None), ("alone", 1, 0, 0)]
    standing, *lost = remarks([result(*row) for row in rows])
    assert "answers 3, and some peer 3" in standing and "2 that both answer: 2.00" in standing
    assert lost == [
        "Lost stuck: timeout against 4 s for a",
        "Lost slower: 2 s against 1 s for b",
    ]


def test_shuffling_changes_only_the_numbers(run):
    graph = nx.gnm_random_graph(9, 20, seed=1, directed=True)
    nx.set_node_attributes(graph, {v: v % 3 for v in graph}, "kind")
    nx.set_edge_attributes(graph, {edge: sum(edge) for edge in graph.edges}, "weight")
    shuffled = suite.renumbered(relbdd.to_graph(graph), np.random.default_rng(0))
    assert list(shuffled.nodes) != list(graph)
    assert nx.utils.graphs_equal(shuffled.to_networkx(), graph)
    output = run(
        suite.main, ["cycle:4 grid:3x3 32"], "--shuffle", "0", "--peers", "networkx"
    ).output
    assert re.search(r"relbdd +1 of 1", output) and re.search(r"networkx +1 of 1", output)


def test_the_first_mappings_are_counted(run):
    result = run(listing.main, ["cycle:4 grid:3x3 32", "cycle:3 grid:3x3 0"], "--most", "20")
    assert result.exit_code == 0 and "matches over the dicts" in result.output
    assert run(listing.main, ["cycle:4 grid:3x3 8"], "--most", "20").exit_code == 1


def test_queries_are_checked(run):
    assert run(queries.main, ["a-b path:3 4", "a-b-c path:3 2"], "--no-peer").exit_code == 0
    assert run(queries.main, ["a-b path:3 5"], "--no-peer").exit_code == 1


def test_scale_finds_the_planted_triangle():
    scale.huge((1000,))


def test_the_least_cost_is_checked(tmp_path):
    pytest.importorskip("rustworkx")
    CliRunner().invoke(generated.main, [str(tmp_path), "cheapest", "--limit", "0.5"])
    path = tmp_path / "cheapest.tsv"
    path.write_text(re.sub(r"\d+\.\d+", "0.5", path.read_text(), count=1))
    flags = ["cheapest", "--data", str(tmp_path), "--out", str(tmp_path), "--only", "path8|cycle"]
    result = CliRunner().invoke(comparison.main, flags)
    assert result.exit_code == 1 and "| 1 of 2 | 1 |" in result.output


def test_every_query_is_timed():
    result = CliRunner().invoke(relation.main, ["cycle:4", "grid:3x3", "--no-peer"])
    assert "to_array: 32 mappings" in result.output
