import json
import shutil
import signal
import subprocess
import sys
import time
import warnings
from itertools import permutations
from pathlib import Path

import networkx as nx
import pytest

import relbdd
from relbdd.planning.checkpoint import Checkpoint
from tests.planning.released import COUNTS

pytestmark = pytest.mark.usefixtures("split_at_once")


def test_a_count_that_is_killed_resumes(tmp_path):
    path = tmp_path / "count.json"
    program = "import relbdd.planning.parts as p, relbdd.__main__ as m; p.FIRST_TURN = 0; m.main()"
    command = [sys.executable, "-c", program, "count", "path:17", "grid:7x8", "--threads", "1"]
    command += ["--checkpoint", str(path), "--json"]
    with subprocess.Popen(command) as process:
        while process.poll() is None and not (
            path.exists() and json.loads(path.read_text())["state"]["done"]
        ):
            time.sleep(0.005)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    answer = json.loads(subprocess.check_output(command))
    assert answer["count"] == relbdd.count("path:17", "grid:7x8")
    assert "the checkpoint had" in answer["reason"]


def test_a_checkpoint_that_does_not_belong_is_refused_and_left_alone(tmp_path):
    path = tmp_path / "count.json"
    for _ in range(2):
        assert relbdd.count("cycle:4", "grid:3x3", checkpoint=path) == 32
    kept = path.read_text()
    for other in (
        {"pattern": "path:4"},
        {"target": "grid:3x4"},
        {"induced": True},
        {"max_edits": 1},
    ):
        with pytest.raises(relbdd.InputError, match="another problem"):
            relbdd.count(**{"pattern": "cycle:4", "target": "grid:3x3", **other}, checkpoint=path)
    assert path.read_text() == kept
    for text, cause in [
        (kept.replace('"0x', '"0x1'), "altered"),
        ("my thesis", "not a checkpoint"),
    ]:
        path.write_text(text)
        with pytest.raises(relbdd.GraphFormatError, match=cause):
            relbdd.count("cycle:4", "grid:3x3", checkpoint=path)
        assert path.read_text() == text


def interrupted(monkeypatch, *graphs, **options):
    add = Checkpoint.add

    def add_a_few(self, part, sums):
        add(self, part, sums)
        if part == 20:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Checkpoint, "add", add_a_few)
        relbdd.count(*graphs, **options)


@pytest.mark.parametrize(
    "later", [{"filter": "lad"}, {"filter": "none"}, {"method": "cached"}, {"method": "search"}]
)
def test_resuming_with_other_options_gives_the_same_count(later, tmp_path, monkeypatch):
    for seed in range(3):
        target, path = nx.gnp_random_graph(60, 0.05, seed=seed), tmp_path / str(seed)
        squares = sum(len(cycle) == 4 for cycle in nx.simple_cycles(target, 4))
        interrupted(monkeypatch, "cycle:4", target, checkpoint=path, filter="degree")
        with warnings.catch_warnings(action="ignore"):
            assert relbdd.count("cycle:4", target, checkpoint=path, **later) == 8 * squares


def test_shares_of_another_release_are_not_reused(tmp_path, monkeypatch):
    interrupted(monkeypatch, "cycle:4", "grid:6x6", checkpoint=tmp_path / "count.json")
    monkeypatch.setattr("relbdd.planning.jobs._SHARES_SINCE", "another")
    with pytest.warns(UserWarning, match="starting over"):
        assert relbdd.count("cycle:4", "grid:6x6", checkpoint=tmp_path / "count.json") == 8 * 25


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", COUNTS)
def test_a_checkpoint_of_a_release_resumes(name, tmp_path):
    pattern, target, options = COUNTS[name]
    path = shutil.copy(Path(__file__).parent / "version1" / f"{name}.json", tmp_path)
    solutions = relbdd.solutions(pattern, target, checkpoint=path, **options)
    assert solutions.count() == sum(1 for _ in solutions) > 0
    assert "the checkpoint had 6" in solutions.explain()


@pytest.mark.filterwarnings("error")
def test_a_checkpoint_resumes_whatever_the_planner_now_chooses(tmp_path, monkeypatch):
    for first, later in permutations(("motif", "cached", "search"), 2):
        path, target = tmp_path / f"{first}-{later}", nx.gnp_random_graph(40, 0.2, seed=1)
        interrupted(monkeypatch, "cycle:4", target, checkpoint=path, method=first)
        solutions = relbdd.solutions("cycle:4", target, checkpoint=path, method=later)
        assert solutions.count() == relbdd.count("cycle:4", target)
        assert "the checkpoint had 21" in solutions.explain()
