"""Where -o writes, and what a failed write says."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import relbdd
from relbdd.cli import main
from relbdd.formats.writing import write_graph

COMPILE = "compile a-b path:3"
needs_full_disk = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")


@pytest.fixture(autouse=True)
def digits():
    before = sys.get_int_max_str_digits()
    yield
    sys.set_int_max_str_digits(before)


@pytest.mark.parametrize(
    "line",
    [
        *(f"{COMPILE} --output-format {name}" for name in ("rbdd", "dddmp", "json", "csv", "npy")),
        f"{COMPILE} --factors --output-format dddmp",
        f"{COMPILE} --cnf",
        "common path:3 cycle:3 --all --output-format dot",
    ],
)
def test_a_dash_is_standard_output(line, tmp_path, monkeypatch, capsysbinary):
    monkeypatch.chdir(tmp_path)
    assert main([*line.split(), "-o", "-"]) == 0
    printed = capsysbinary.readouterr().out
    assert not os.listdir()
    assert main([*line.split(), "-o", "./-"]) == 0
    assert printed == Path("-").read_bytes()


def test_a_picture_on_standard_output_is_svg(run):
    pytest.importorskip("matplotlib")
    status, printed, _ = run("draw a-b path:3 -o -")
    assert (status, printed.strip()[-6:]) == (0, "</svg>")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{COMPILE} -o -", "needs --output-format"),
        (f"{COMPILE} -o - --output-format csv --json", "both write"),
        ("count a-b path:3 --checkpoint -", "cannot be -"),
        ("query - count", "standard input"),
    ],
)
def test_a_dash_that_makes_no_sense_is_refused(run, line, message):
    status, printed, said = run(line)
    assert (status, printed) == (2, "")
    assert message in said


@needs_full_disk
@pytest.mark.parametrize(
    "line",
    [
        *(f"{COMPILE} --output-format {name} -o" for name in ("rbdd", "dddmp", "csv", "npy")),
        "convert path:9000 --to lad",
    ],
)
def test_a_full_disk_names_the_file(run, line):
    assert run(line, "/dev/full") == (2, "", "relbdd: /dev/full: No space left on device.\n")


@needs_full_disk
@pytest.mark.parametrize("command", ["count", "list"])
def test_a_full_standard_output_is_named(command):
    line = [sys.executable, "-m", "relbdd", command, "path:3", "grid:30x30"]
    with open("/dev/full", "w") as full:
        ended = subprocess.run(
            line, stdout=full, stderr=subprocess.PIPE, cwd=Path(__file__).parents[2], check=False
        )
    assert ended.returncode == 2
    assert ended.stderr == b"relbdd: standard output: No space left on device.\n"


def test_the_file_that_failed_is_named_and_not_its_companion(tmp_path):
    resource = pytest.importorskip("resource")
    relation, path = relbdd.compile("path:4", "grid:8x8", order="block"), tmp_path / "big.dddmp"
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, before[1]))
    try:
        with pytest.raises(OSError, match="too large") as caught:
            relation.export(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert caught.value.filename == str(path)
    assert not list(tmp_path.iterdir())


def test_a_missing_folder_names_the_file(tmp_path):
    relation, path = relbdd.compile("a-b", "path:3"), tmp_path / "missing" / "out.csv"
    for write in (
        relation.save,
        relation.export,
        lambda path: write_graph("path:3", path),
        lambda path: relbdd.count("a-b", "path:3", checkpoint=path),
    ):
        with pytest.raises(FileNotFoundError) as caught:
            write(path)
        assert caught.value.filename == str(path)
