"""`significance`, the names of graphs, and their tables and pictures."""

import csv
import json
import math
import pickle
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from xml.etree import ElementTree

import networkx as nx
import pytest

import relbdd
from relbdd.cli import main
from relbdd.motifs import scores as scoring
from relbdd.motifs.names import name_of
from relbdd.runtime import budget

HEXAGON_OR_TRIANGLES = 60, 10  # The labelled graphs of six nodes that all have degree 2.


def test_the_scores_of_two_triangles_are_those_of_all_graphs_with_their_degrees():
    path, triangle = relbdd.significance("a-b-c-a,d-e-f-d", 3, 2000)
    chance = HEXAGON_OR_TRIANGLES[1] / sum(HEXAGON_OR_TRIANGLES)
    assert (triangle.name, triangle.copies, path.copies) == ("triangle", 2, 0)
    assert triangle.mean == pytest.approx(2 * chance, abs=0.05)
    assert triangle.sd == pytest.approx(
        math.sqrt(triangle.mean * (2 - triangle.mean) * 2000 / 1999)
    )
    assert triangle.z == pytest.approx((2 - triangle.mean) / triangle.sd) == -path.z


def test_without_any_spread_a_score_is_nan_or_infinite():
    path, _ = relbdd.significance(nx.karate_club_graph(), 3, 5, induced=False)
    assert (path.copies, path.mean, path.sd) == (528, 528, 0) and math.isnan(path.z)
    one_triangle = nx.cycle_graph(3)
    one_triangle.add_edges_from((u, -u) for u in range(3, 300))
    assert [score.z for score in relbdd.significance(one_triangle, 3, 3)] == [-math.inf, math.inf]
    assert [score.copies for score in relbdd.significance(nx.DiGraph(), 2)] == [0, 0]


@pytest.mark.parametrize("directed", [False, True])
def test_a_seed_gives_the_same_on_threads_and_executors(directed):
    def numbers(target, seed=0, **options):
        return repr([row[2:] for row in relbdd.significance(target, 3, 21, seed, **options)])

    graph = nx.gnm_random_graph(30, 150, 1, directed)
    expected = numbers(graph, threads=1)
    assert numbers(graph, threads=3) == expected
    assert numbers(relbdd.Graph([*graph.edges][::-1], nodes=graph, directed=directed)) == expected
    assert expected != numbers(graph, 1) != numbers(graph, None)
    for kind in (ThreadPoolExecutor, ProcessPoolExecutor):
        with kind(2) as executor:
            assert numbers(graph, executor=executor) == expected


def test_limits_end_the_shuffles_and_their_threads():
    def interrupt(stage, fraction):
        if "shuffles" in stage:
            raise KeyboardInterrupt

    graph, threads = nx.karate_club_graph(), threading.active_count()
    with pytest.raises(relbdd.TimeLimitExceeded, match=r"0\.1"):
        relbdd.significance(graph, 3, 10**12, timeout=0.1, threads=2)
    with pytest.raises(KeyboardInterrupt):
        relbdd.significance(graph, 3, 10**12, progress=interrupt)
    with pytest.raises(relbdd.MemoryLimitExceeded):
        relbdd.significance("grid:100x100", 3, max_memory=10**5)
    assert threading.active_count() <= threads


def test_shuffles_that_do_not_fit_side_by_side_run_in_turn(monkeypatch):
    def greedy(self, part):
        budget.require(6 * 10**6)
        return original(self, part)

    original, expected = scoring._Censuses.run, relbdd.significance("cycle:7", 3)
    monkeypatch.setattr(scoring._Censuses, "run", greedy)
    assert relbdd.significance("cycle:7", 3, max_memory=10**7, threads=4) == expected
    with pytest.raises(relbdd.MemoryLimitExceeded):
        relbdd.significance("cycle:7", 3, max_memory=10**6, threads=4)


@pytest.mark.parametrize("bad", [{"shuffles": 1}, {"shuffles": 2.5}, {"seed": "x"}, {"size": 8}])
def test_a_bad_argument_is_named(bad):
    with pytest.raises(relbdd.InputError, match=next(iter(bad))):
        relbdd.significance("cycle:5", **{"size": 3} | bad)


def test_triads_have_the_codes_that_networkx_gives_them():
    for graph, _ in relbdd.census("a>b", 3):
        assert name_of(graph).split()[0] == nx.triad_type(graph.to_networkx())


@pytest.mark.parametrize(
    ("name", "graph"),
    [
        ("edge", nx.path_graph(2)),
        ("path", nx.path_graph(3)),
        ("claw", nx.star_graph(3)),
        ("star", nx.star_graph(5)),
        ("square", nx.cycle_graph(4)),
        ("paw", nx.lollipop_graph(3, 1)),
        ("diamond", nx.diamond_graph()),
        ("clique", nx.complete_graph(4)),
        ("bull", nx.bull_graph()),
        ("house", nx.house_graph()),
        ("butterfly", nx.windmill_graph(2, 3)),
        ("wheel", nx.wheel_graph(5)),
        ("gem", nx.complement(nx.disjoint_union(nx.path_graph(4), nx.empty_graph(1)))),
        ("dart", nx.complement(nx.disjoint_union(nx.lollipop_graph(3, 1), nx.empty_graph(1)))),
        ("cricket", nx.complement(nx.disjoint_union(nx.diamond_graph(), nx.empty_graph(1)))),
        ("banner", nx.complement(nx.lollipop_graph(3, 2))),
        ("book", nx.complete_multipartite_graph(1, 1, 3)),
        ("bi-fan", nx.DiGraph([(0, 2), (0, 3), (1, 2), (1, 3)])),
        ("0>1,0>2,0>3", nx.DiGraph([(3, 0), (3, 1), (3, 2)])),
    ],
)
def test_usual_names(name, graph):
    assert [name_of(shape) for shape, n in relbdd.census(graph, len(graph)) if n] == [name]


def test_a_census_is_still_a_list_of_pairs():
    found = relbdd.census("cycle:3", 3)
    assert isinstance(found, list) and {type(row) for row in found} == {tuple}
    assert found == list(found) and repr(found) == repr(list(found))
    assert [copies for _, copies in pickle.loads(pickle.dumps(found))] == [0, 1]


def test_a_notebook_gets_tables_with_pictures():
    table = ElementTree.fromstring(relbdd.census("a>b>c>d", 4)._repr_html_())
    assert table.findtext("caption") == "The 30 of 199 graphs with the most copies"
    assert ["path", "1"] in [[cell.text for cell in row][1:] for row in table]
    table = ElementTree.fromstring(relbdd.significance("clique:4", 3)._repr_html_())
    assert [cell.text for cell in table[2]][1:] == ["triangle", "4", "4.0", "0.0", "nan"]
    assert len(table[2].findall(".//polyline")) == 3


def test_pandas_takes_the_rows():
    frame = pytest.importorskip("pandas").DataFrame(relbdd.significance("cycle:6", 3, 5))
    assert list(frame) == ["name", "graph", "copies", "mean", "sd", "z"]


def printed(capsys, line):
    assert main(["census", *line.split()]) == 0
    return capsys.readouterr().out


def test_the_command_adds_columns_only_when_asked(capsys):
    plain = 'pattern,copies\n"0-1,0-2",6\n"0-1,0-2,1-2",0\n'
    assert printed(capsys, "cycle:6 --size 3") == plain
    assert printed(capsys, "cycle:6 --size 3 --names").splitlines()[1] == 'path,"0-1,0-2",6'
    rows = csv.DictReader(printed(capsys, "cycle:6 --size 3 --shuffles 50 --seed 4").splitlines())
    expected = relbdd.significance("cycle:6", 3, 50, 4)
    assert [(row["name"], float(row["z"])) for row in rows] == [(s.name, s.z) for s in expected]
    assert json.loads(printed(capsys, "a-b --size 2 --shuffles 2 --json")) == [
        {"name": "edge", "pattern": "0-1", "copies": 1, "mean": 1, "sd": 0, "z": None}
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--seed 0", "need --shuffles"),
        ("--plot x.svg", "need --shuffles"),
        ("--orbits --shuffles 5", "leave out"),
        ("--shuffles 1", "--shuffles"),
        ("--shuffles 5 --plot x.txt", ".svg"),
    ],
)
def test_the_command_refuses_flags_that_cannot_apply(capsys, line, message):
    assert main(["census", "cycle:6", *line.split()]) == 2
    assert message in capsys.readouterr().err
