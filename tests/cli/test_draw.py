import sys
from xml.etree import ElementTree

import pytest

import relbdd


def texts(path):
    return [text.text for text in ElementTree.parse(path).findall(".//{*}text")]


@pytest.mark.parametrize(
    ("line", "text"),
    [
        ("draw a-b,b-c grid:3x3", "b"),
        (
            "draw a-b grid:20x20",
            "A match, tagged with the pattern's nodes (300 of 400 nodes shown)",
        ),
        ("draw path:3 cycle:4 --show marginals --node 1", "Where pattern node 1 lands"),
        ("draw clique:3 cycle:4 --show marginals", "There is no mapping"),
        ("draw clique:3 cycle:4 --show bdd", "false"),
        ("compile a-b cycle:4", "a, bit 1"),
    ],
)
def test_pictures(run, tmp_path, line, text):
    assert run(line, "-o", tmp_path / "x.svg")[0] == 0
    assert text in texts(tmp_path / "x.svg")


@pytest.mark.parametrize(
    ("line", "name", "status", "message"),
    [
        ("draw clique:3 cycle:4", "x.svg", 1, "no mapping"),
        ("draw a-b cycle:4", "x.txt", 2, ".svg"),
        ("draw a-b cycle:4 --show marginals --node z", "x.svg", 2, "no node 'z'"),
        ("compile path:5 grid:9x9", "x.svg", 2, ".dot"),
    ],
)
def test_refusals_write_nothing(run, tmp_path, line, name, status, message):
    result = run(line, "-o", tmp_path / name)
    assert result[0] == status and message in result[2]
    assert not list(tmp_path.iterdir())


def test_without_matplotlib(run, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    status, _, message = run("draw a-b cycle:4 -o", tmp_path / "x.svg")
    assert status == 2 and "relbdd[plot]" in message


@pytest.mark.parametrize("name", [r"$\nonsense{$", "<b>&amp;</b>-->", "日本\0"])
def test_names_stay_text(tmp_path, name):
    graph, path = [(name, "x")], tmp_path / "x.svg"
    relation = relbdd.compile(graph, graph)
    for draw in (
        lambda: relbdd.draw.match(graph, graph, relation[0], path),
        lambda: relbdd.draw.marginals(relation, path, node=name),
        lambda: relbdd.draw.bdd(relation, path),
    ):
        draw()
        assert any(name.replace("\0", r"\x00") in text for text in texts(path))


def test_a_missing_edge_does_not_hide_behind_a_path():
    figure = relbdd.draw.match("cycle:3", "path:3", {0: 0, 1: 1, 2: 2})
    edges = [(e.get_linestyle(), e.get_connectionstyle().rad > 0) for e in figure.axes[0].patches]
    assert sorted(edges) == [("dashed", True), ("solid", False), ("solid", False)]


@pytest.mark.parametrize("node", [None, "a"])
@pytest.mark.parametrize("distinct", [False, True])
def test_solutions_are_coloured_as_their_relation_is(node, distinct):
    solutions = relbdd.solutions("a-b-c", "1-2-3-4-2,4-5", distinct=distinct)
    ours, theirs = (
        relbdd.draw.marginals(each, node=node).axes[0].collections[-1].get_facecolors().tolist()
        for each in (solutions, solutions.where({}).compile())
    )
    assert ours == theirs and len(set(map(tuple, ours))) > 1


def test_marginals_are_drawn_without_a_bdd(run, tmp_path):
    line = "draw path:4 grid:4x4 --show marginals --distinct --avoiding 5 --explain -o"
    status, _, message = run(line, tmp_path / "x.svg")
    assert status == 0 and message.startswith("method: ") and "topdown" not in message


@pytest.mark.parametrize("name", ["bdd", "marginals"])
def test_a_dict_is_refused(name):
    with pytest.raises(TypeError, match="not dict"):
        getattr(relbdd.draw, name)({0: 1})


def test_a_large_heat_map_names_its_hottest_nodes(tmp_path):
    comet = [("hub", leaf) for leaf in range(9)] + [(v, v + 1) for v in range(8, 110)]
    relbdd.draw.marginals(relbdd.solutions("a-b-c", comet), tmp_path / "x.svg")
    named = sorted(text for text in texts(tmp_path / "x.svg") if "(rank" in text)
    assert len(named) == 10 and {"hub (rank 1)", "8 (rank 2)"} < set(named)


def test_the_command_draws_a_profile(run, tmp_path):
    assert run("census examples/karate.lad --shuffles 5 --plot", tmp_path / "x.svg")[0] == 0
    assert {"paw", "diamond", "z-score"} < set(texts(tmp_path / "x.svg"))


def test_a_profile_has_a_bar_and_a_picture_for_each_of_the_largest_scores():
    graph = relbdd.census("a>b", 3)[0][0]
    scores = [float("nan"), float("-inf"), *range(30)]
    [ax] = relbdd.draw.profile(relbdd.MotifScore("$", graph, 0, 0, 1, z) for z in scores).axes
    infinite, *heights = (bar.get_height() for bar in ax.containers[0])
    assert heights == list(range(7, 30)) and infinite < -29
    assert len(ax.artists) == 24 and "24 of 32" in ax.get_title()
    with pytest.raises(TypeError, match="significance"):
        relbdd.draw.profile(relbdd.census("a-b", 2))
    with pytest.raises(relbdd.InputError, match="at least one"):
        relbdd.draw.profile([])
