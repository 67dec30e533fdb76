import json
import math
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import relbdd
from relbdd.cli import COMMANDS
from relbdd.planning.task import Answer

CHECKOUT = Path(__file__).parents[2]
RELBDD = [sys.executable, "-m", "relbdd"]
KARATE_TRIANGLES = 45


@pytest.mark.parametrize(
    ("arguments", "count"),
    [
        ("examples/triangle.lad examples/karate.lad", 6 * KARATE_TRIANGLES),
        ("path:3 clique:5 --max-memory 512M --threads 1 --timeout 60", math.perm(5, 3)),
        ("path:3 clique:5 --induced", 0),
        ("path:3 clique:5 --no-injective", 5 * 4 * 4),
        ("a-b clique:5 --domain a=0,1 --domain b=1", 1),
        ("a>b>c x>y>z>x", 3),
        ("a>b>c x>y>z>x --undirected", 6),
    ],
)
def test_the_commands_agree_on_a_known_count(run, arguments, count):
    status, output, messages = run(f"count {arguments}")
    assert (status, output) == (0, f"{count}\n")
    assert not messages or (count == 0 and "hint" in messages)
    assert json.loads(run(f"compile {arguments} --json")[1])["count"] == count
    assert len(json.loads(run(f"list {arguments} --json")[1])) == count
    assert len(run(f"list {arguments}")[1].splitlines()) == count + 1
    assert run(f"find {arguments}")[0] == (0 if count else 1)
    assert json.loads(run(f"compare {arguments} --solvers auto --json")[1])["answer"] == count


def test_a_column_is_a_label_only_when_named(run, tmp_path):
    pattern, target = tmp_path / "pattern.csv", tmp_path / "target.csv"
    pattern.write_text("from,to,label\na,b,rail\n")
    target.write_text("from,to,label\nx,y,rail\ny,z,road\n")
    assert run("count", pattern, target)[1] == "4\n"
    assert run("count --edge-label label", pattern, target)[1] == "2\n"


def test_the_examples_in_the_manual(run):
    manual = (CHECKOUT / "docs" / "command-line.md").read_text()
    examples = re.findall(r"^\$ relbdd (.*)\n((?:[^$`].*\n)*)", manual, re.MULTILINE)
    assert examples
    for line, output in examples:
        assert run(line) == (0, output, "")


def test_find_as_json(run):
    assert run("find a>b x>y --json") == (0, '{"a": "x", "b": "y"}\n', "")
    assert run("find cycle:3 cycle:4 --json") == (1, "null\n", "")
    assert run("find path:0 path:0 --json") == (0, "{}\n", "")


def test_filter_reports_sizes_and_effort(run):
    line = "filter a-b-c star:5 --domain a=0,1 --filter degree --filter lad --json"
    report = json.loads(run(line, "--search")[1])
    assert report["before"] == {"sizes": {"a": 2, "b": 5, "c": 5}, "total": 12}
    assert report["filters"]["degree"]["sizes"]["b"] == 1
    assert report["filters"]["lad"]["count"] == 3
    assert json.loads(run(line, "--first")[1])["filters"]["lad"]["count"] == 1
    assert "fail nodes" in run("filter cycle:3 cycle:4 --search")[1]


def test_compare_prints_the_table_and_fails_on_a_disagreement(run, monkeypatch):
    monkeypatch.setattr("relbdd.queries.matching.count", lambda *_, **__: 7)
    status, table, message = run("compare a-b path:3 --solvers auto,networkx")
    assert (status, len(table.splitlines())) == (4, 3)
    assert "7 from auto; 4 from networkx" in message


def test_compare_without_an_answer(run):
    assert run("compare path:12 clique:30 --solvers networkx --timeout 0.2")[0] == 3
    assert run("compare a-b a-b --no-injective --solvers networkx")[0] == 2


@pytest.mark.parametrize("name", [name for name in COMMANDS if name not in ("query", "convert")])
def test_the_timeout_covers_a_reader_that_waits(run, monkeypatch, tmp_path, name):
    required = {"draw": ["-o", tmp_path / "match.svg"], "best": ["--node-cost=w"]}.get(name, [])
    source, sink = os.pipe()
    with open(source) as silent, open(sink, "w"):
        monkeypatch.setattr(sys, "stdin", silent)
        status, output, message = run(
            f"{name} {'a-b' * (name != 'census')} - --timeout 0.05", *required
        )
    assert (status, output) == (3, "") and "reading the graphs" in message


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")
def test_the_memory_limit_covers_reading(run):
    status, _, message = run("find a-b path:10000000 --max-memory 1M")
    assert status == 3 and "reading the graphs" in message


def test_list_stops_at_the_limit(run):
    assert len(run("list clique:10 clique:30 --limit 3")[1].splitlines()) == 4


def test_compile_writes_what_it_reports(run, tmp_path):
    _, output, _ = run("compile cycle:4 grid:3x3 --order block -o", tmp_path / "squares.rbdd")
    relation = relbdd.load(tmp_path / "squares.rbdd")
    assert output == f"mappings: {4 * 8}\nBDD nodes: {relation.node_count}\n"
    assert run("compile cycle:4 grid:3x3 -o", tmp_path / "squares.dddmp")[0] == 0
    assert ".nodes" in (tmp_path / "squares.dddmp").read_text()


def test_a_count_of_any_length_prints(run, monkeypatch):
    monkeypatch.setattr(
        "relbdd.queries.answers.Answers.answer", lambda *_: Answer(10**5000, "", "")
    )
    assert run("count a-b a-b")[1] == "1" + "0" * 5000 + "\n"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("count a-b missing.lad", "missing.lad: No such file"),
        ("count a-b pyproject.toml --format lad", "pyproject.toml, line 1"),
        ("count - -", "standard input"),
        ("list a-b path:3 --method guess", "guess"),
        ("count a-b path:3 --domain a=9", "the target has no node '9'"),
        ("find a-b path:3 --distinct --no-injective", "injective"),
        ("filter a-b path:3 --filter guess", "guess"),
        ("compare a-b path:3 --filter guess", "guess"),
        ("compare a-b path:3 --solvers auto,guess", "guess"),
        ("compile a-b path:3 -o out.xyz", ".rbdd"),
        ("compile a-b path:3 -o missing/out.rbdd", "no directory"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(run, line, cause):
    status, output, message = run(line)
    assert (status, output, message.count("\n")) == (2, "", 1)
    assert cause in message


@pytest.mark.parametrize("line", ["frobnicate", "count a-b", "count a-b a-b --max-memory lots"])
def test_bad_usage_is_status_2(run, line):
    assert run(line)[:2] == (2, "")


def test_a_limit_is_status_3(run):
    assert run("compile path:40 grid:30x30 --timeout 0.05")[:2] == (3, "")


def test_an_interrupt_is_status_130(run, monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("relbdd.queries.answers.Answers.answer", interrupted)
    assert run("count a-b a-b")[:2] == (130, "")


def test_version_and_help(run):
    assert run("--version")[:2] == (0, f"relbdd {relbdd.__version__}\n")
    assert all("Examples:" in run(f"{name} --help")[1] for name in ("", *COMMANDS))


def test_standard_input_and_a_warning_as_one_line():
    edges = "Zoë,Bo\nBo,Cy\n".encode("cp1252")
    done = subprocess.run(
        [*RELBDD, "count", "a-b", "-"], input=edges, capture_output=True, cwd=CHECKOUT
    )
    assert done.stdout.strip() == b"4"
    assert done.stderr.startswith(b"relbdd: warning: ") and done.stderr.count(b"\n") == 1


def test_a_closed_pipe_ends_quietly():
    command = [*RELBDD, "list", "path:8", "clique:30"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, cwd=CHECKOUT
    ) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (0, b"")


def test_the_commands_narrow_and_explain(run):
    flags = "--where a=0,1,4 --using 4 --avoiding 1,4 --explain"
    status, output, errors = run(f"count a-b grid:3x3 {flags}")
    assert (status, output) == (0, "3\n") and errors.startswith("method: ")
    assert sorted(run(f"list a-b grid:3x3 {flags}")[1].split()) == ["4,3", "4,5", "4,7", "a,b"]
    assert run(f"find a-b grid:3x3 {flags}")[1].startswith("a,b\n4,")
    assert run(f"compile a-b grid:3x3 {flags}")[1].startswith("mappings: 3\n")
