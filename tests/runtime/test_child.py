import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import relbdd
from relbdd.runtime.child import in_child_process

PARENT = """
import time
from relbdd.runtime.child import in_child_process
def work():
    print("working", flush=True)
    time.sleep(20)
    print("orphaned", flush=True)
in_child_process(work)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells a child")
def test_the_child_does_not_outlive_a_killed_parent(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    command, root = [sys.executable, "-c", PARENT], Path(__file__).parents[2]
    with subprocess.Popen(command, cwd=root, stdout=subprocess.PIPE, text=True) as parent:
        assert parent.stdout.readline() == "working\n"
        parent.kill()
        assert parent.stdout.read() == ""


def test_a_killed_child_leaves_no_temporary_file(tmp_path, monkeypatch):
    def work():
        with tempfile.TemporaryDirectory():
            signal.raise_signal(signal.SIGKILL)

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(relbdd.Error, match="died"):
        in_child_process(work)
    assert list(tmp_path.iterdir()) == []


def test_work_needs_neither_a_temporary_folder_nor_sigchld(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    previous = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        assert in_child_process(lambda: 7) == 7
    finally:
        signal.signal(signal.SIGCHLD, previous)
