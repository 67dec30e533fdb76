import signal
import subprocess
import sys
from pathlib import Path

import pytest

from relbdd.runtime.atomic import atomic_write

KILLED_WHILE_WRITING = """
import os, sys
from relbdd.runtime.atomic import atomic_write
with atomic_write(sys.argv[1]) as file:
    file.write(bytes(1 << 20))
    os.kill(os.getpid(), 9)
"""


@pytest.fixture
def old(tmp_path):
    (tmp_path / "file").write_bytes(b"old")
    return tmp_path / "file"


def test_a_killed_write_leaves_the_old_file(old):
    command = [sys.executable, "-c", KILLED_WHILE_WRITING, old]
    assert subprocess.call(command, cwd=Path(__file__).parents[2]) == -signal.SIGKILL
    assert old.read_bytes() == b"old"


def test_an_interrupted_write_leaves_nothing_else(old):
    with pytest.raises(KeyboardInterrupt), atomic_write(old) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert [path.read_bytes() for path in old.parent.iterdir()] == [b"old"]


def test_a_link_and_the_permissions_are_kept(old):
    old.chmod(0o600)
    (link := old.with_name("link")).symlink_to(old)
    with atomic_write(link) as file:
        file.write(b"new")
    assert link.is_symlink()
    assert (old.read_bytes(), old.stat().st_mode & 0o777) == (b"new", 0o600)
