"""The command as a process: completion, pipes, and what it imports."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import relbdd


def python(arguments, **variables):
    return subprocess.run(
        ["bash", "-o", "pipefail", "-c", f'"$0" {arguments}', sys.executable],
        cwd=Path(__file__).parents[2],
        env=os.environ | variables,
        capture_output=True,
        text=True,
        check=True,
    )


def test_version():
    assert python("-m relbdd --version").stdout == f"relbdd {relbdd.__version__}\n"


def test_a_list_ends_quietly_in_head():
    done = python("-m relbdd list path:12 clique:30 | head -n 2")
    assert (done.stdout.count("\n"), done.stderr) == (2, "")


@pytest.mark.parametrize(
    ("words", "offer"),
    [
        ("relbdd cou", "plain,count"),
        ("relbdd count --ind", "plain,--induced"),
        ("relbdd count exa", "file,exa"),
        ("relbdd query saved.rbdd mar", "plain,marginals"),
    ],
)
def test_completion(words, offer):
    typed = {"COMP_WORDS": words, "COMP_CWORD": str(words.count(" "))}
    assert python("-m relbdd", _RELBDD_COMPLETE="bash_complete", **typed).stdout.split() == [offer]


def test_a_small_count_imports_nothing_heavy():
    done = python("-X importtime -m relbdd count examples/triangle.lad examples/karate.lad")
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert not imported & {"networkx", "dd", "tqdm", "scipy", "matplotlib"}
