"""Damaged files of every kind raise only our errors; a broken write loses nothing."""

import errno
import json
import os
import random
import subprocess
import sys
from contextlib import suppress

import pytest

import relbdd
from tests import damage

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file"


@pytest.mark.parametrize("saved", damage.SAVED, ids=lambda path: path.stem)
def test_damaged_relations(path, saved):
    rng, whole = random.Random(0), saved.read_bytes()
    assert damage.sealed(*damage.unsealed(whole)) == whole
    for _ in range(150):
        path.write_bytes(damage.damaged_relation(rng, whole))
        with suppress(relbdd.Error):
            damage.query_relation(path)


@pytest.mark.parametrize(("format", "whole"), damage.GRAPHS, ids=lambda value: str(value)[:12])
def test_damaged_graphs(path, format, whole):
    rng = random.Random(0)
    path.write_bytes(whole)
    assert relbdd.read_graph(f"{path}#1", format).nodes
    for _ in range(200):
        if format == "json" and rng.random() < 0.7:
            path.write_text(json.dumps(damage.altered(rng, json.loads(whole))))
        else:
            path.write_bytes(damage.damaged(rng, whole))
        with suppress(relbdd.Error):
            relbdd.read_graph(f"{path}#1", rng.choice([format, format, None])).to_networkx()


def test_damaged_costs(path):
    rng = random.Random(0)
    for whole in damage.COSTS * 100:
        path.write_bytes(damage.damaged(rng, whole))
        damage.read_both_costs(path)


def test_damaged_checkpoints(path):
    rng, whole = random.Random(0), damage.checkpoint_of(damage.STATE)
    contents = [damage.checkpoint_of(damage.STATE | {"done": [1e999]})]
    for _ in range(150):
        contents += [
            damage.damaged(rng, whole),
            json.dumps(damage.altered(rng, json.loads(whole))).encode(),
            damage.checkpoint_of(damage.altered(rng, damage.STATE)),
        ]
    for content in contents:
        path.write_bytes(content)
        try:
            damage.resume(path)
        except relbdd.Error:
            assert path.read_bytes() == content


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_failed_write_leaves_the_old_file(path, monkeypatch, step):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path.write_bytes(b"old")
    monkeypatch.setattr(os, step, fail)
    with pytest.raises(OSError, match="No space"):
        relbdd.compile("path:2", "path:3").save(path)
    assert [each.read_bytes() for each in path.parent.iterdir()] == [b"old"]


def test_a_killed_write_leaves_the_old_file(path):
    path.write_bytes(b"old")
    script = (
        "import os, sys, relbdd\n"
        "relation = relbdd.compile('path:2', 'path:3')\n"
        "relbdd.runtime.budget.report = lambda done: done > 0.5 and os.kill(os.getpid(), 9)\n"
        "relation.save(sys.argv[1])"
    )
    assert subprocess.run([sys.executable, "-c", script, path], check=False).returncode
    assert len(list(path.parent.iterdir())) == 2  # It died with the new file begun.
    assert path.read_bytes() == b"old"
