"""`compare --suite`, with programs that behave in every way that a program can."""

import csv
import json
import os
import shlex
import sys
from pathlib import Path

import pytest

import relbdd
from relbdd.cli import main
from relbdd.cli.suite_files import read_suite
from relbdd.crosscheck import Command
from relbdd.crosscheck.methods import method_names

PYTHON = f"{shlex.quote(sys.executable)} -IS"
# It counts by brute force, given two LAD files. With a third argument it misses one mapping if the
# target has a triangle.
COUNTER = """
import sys
from itertools import permutations
pattern, target = ([set(map(int, line.split()[1:])) for line in open(f)][1:] for f in sys.argv[1:3])
count = sum(
    all(images[w] in target[images[u]] for u, near in enumerate(pattern) for w in near)
    for images in permutations(range(len(target)), len(pattern))
)
has_triangle = any(near & target[w] for near in target for w in near)
print("2 graphs:", count - (len(sys.argv) > 3 and has_triangle), "in 0.25 s, or 2.5e-01")
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (folder := tmp_path / 'it\'s a "folder"').mkdir()
    monkeypatch.chdir(folder)
    Path("my counter.py").write_text(COUNTER)
    Path("a 'path' $x.lad").write_text("3\n1 1\n2 0 2\n1 1\n")
    write_suite(["a 'path' $x.lad", "complete:4", "", "24"])
    return folder


def write_suite(*rows):
    with open("cases.csv", "w", newline="") as file:
        csv.writer(file).writerows([["pattern", "target", "options", "answer"], *rows])


def counter(*more):
    return " ".join([PYTHON, "'my counter.py' {pattern} {target}", *more])


def compare(*arguments):
    digits = sys.get_int_max_str_digits()
    try:
        return main(["compare", "--suite", "cases.csv", *arguments])
    finally:
        sys.set_int_max_str_digits(digits)


def rows_of(path="runs.csv"):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="needs /proc")
def test_each_kind_of_program_gets_its_own_status_and_none_stops_the_run(folder, capsys):
    hoard = shlex.quote("import time; held = b'x' * 2**28; time.sleep(60)")
    programs = {
        "timeout": "sleep 60",
        "memory": f"sh -c {shlex.quote(f'{PYTHON} -c {hoard}; true')}",  # In a child of its own.
        "failed": "sh -c 'echo 24; kill -SEGV $$'",
        "silent": "printf '\\377 no number'",
        "wrong": counter("faulty"),
        "answered": counter(),
    }
    flags = [f"--command={name}={template}" for name, template in programs.items()]
    assert compare(*flags, "--timeout=2", "--max-memory=64M", "-o", "runs.csv") == 4
    rows = rows_of()
    assert {row["solver"]: row["status"] for row in rows} == {
        "auto": "answered",
        **{name: name for name in programs},
    }
    assert ",".join(rows[-1]) == "case,solver,status,answer,seconds,cpu_seconds,peak_bytes"
    assert rows[-1]["case"] == "a 'path' $x.lad in complete:4" and rows[-1]["answer"] == "24"
    assert float(rows[-1]["seconds"]) > 0 < float(rows[-1]["cpu_seconds"])
    assert "24 from the suite, auto, answered; 23 from wrong." in capsys.readouterr().out


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="needs /proc")
@pytest.mark.parametrize(("rest", "status"), [("echo 24", "answered"), ("sleep 60", "timeout")])
def test_what_a_program_started_ends_with_it_even_in_a_session_of_its_own(folder, rest, status):
    os.mkfifo("pipe")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as pipe:
        commands = {"mine": f"sh -c 'exec 3>pipe; (setsid sleep 600 &); {rest}'"}
        limit = 0.5 if status == "timeout" else 60
        comparison = relbdd.compare_suite("cases.csv", solvers=[], commands=commands, timeout=limit)
        os.set_blocking(pipe.fileno(), True)
        assert pipe.read() == ""  # This waits for as long as anything holds the other end.
    [runs] = comparison.runs.values()
    assert runs["mine"][0].status == status


def test_a_comparison_resumes_and_repeats_no_finished_run(folder):
    write_suite(["a-b", "cycle:4", "", "8"], ["a-b", "cycle:4", "", "?"])
    flags = "--command=mine=sh -c 'echo >> calls; echo 8'", "--runs=2", "-oruns.csv"
    assert compare(*flags) == 0
    lines = Path("runs.csv").read_text().splitlines(keepends=True)
    Path("runs.csv").write_text("".join(lines[:6]) + lines[6][:-4])  # It ends within a row.
    assert compare(*flags) == 0
    assert Path("calls").read_text().count("\n") == 4 + 2
    assert Path("runs.csv").read_text().startswith("".join(lines[:6]))
    assert [(row["case"], row["solver"]) for row in rows_of()] == [
        (case, solver)
        for case in ("a-b in cycle:4", "a-b in cycle:4 (2)")
        for solver in ["auto", "mine"] * 2
    ]
    assert compare(*flags, "--first") == 2


def test_a_file_that_is_no_table_of_runs_is_left_alone(folder):
    before = Path("cases.csv").read_bytes()
    assert compare("--solvers=auto", "-ocases.csv") == 2
    assert Path("cases.csv").read_bytes() == before


def test_a_disagreement_is_shrunk_and_plotted(folder):
    pytest.importorskip("matplotlib")
    write_suite(["path:3", "a-b-c-d-e-f-a,a-c,f-g", "", ""])
    commands = {"mine": counter("faulty")}
    with pytest.raises(relbdd.Disagreement) as caught:
        relbdd.compare_suite("cases.csv", commands=commands, shrink="small", plot="runs.svg")
    [(pattern, target)] = caught.value.comparison.shrunk.values()
    assert len(relbdd.read_graph(pattern).nodes) == 1
    assert relbdd.find_isomorphism(target, "cycle:3") is not None
    assert "mine" in Path("runs.svg").read_text()


def test_a_command_gets_its_format_and_the_options_and_is_read_by_a_regex(folder):
    write_suite(["path:3", "complete:4", "--induced", "0"])
    script = 'head -1 "$0" > first-line; echo "$1" > flags; echo found: 0, after 7 steps'
    template = f"sh -c {shlex.quote(script)} {{target}} {{options}}"
    commands = {"told": Command(template, "tve", r"found: (\d+)"), "untold": counter()}
    [runs] = relbdd.compare_suite("cases.csv", commands=commands).runs.values()
    assert (runs["told"][0].answer, runs["untold"][0].status) == (0, "skipped")
    assert (Path("first-line").read_text(), Path("flags").read_text()) == ("t 4 6\n", "--induced\n")


def test_answers_of_yes_and_no_ask_for_a_first_mapping(folder, capsys):
    write_suite(["path:3", "complete:4", "", "yes"], ["cycle:3", "path:4", "", "?"])
    assert compare(f"--command=mine={counter()}", "--json") == 0
    answers = [run["answer"] for run in json.loads(capsys.readouterr().out)["runs"]]
    assert answers == [True, True, False, False]


def test_a_case_that_cannot_be_read_is_reported_after_the_others_have_run(folder, capsys):
    write_suite(["path:3", "missing.lad", "", ""], ["path:3", "complete:4", "", "0"])
    assert compare("--solvers=auto", "--induced", "-oruns.csv") == 2
    assert "missing.lad" in capsys.readouterr().err
    assert [row["status"] for row in rows_of()] == ["answered"]


@pytest.mark.parametrize(
    ("row", "flag", "message"),
    [
        (["a-b", "a-b", "", "many"], "--first", "line 2: the answer 'many'"),
        (["a-b", "a-b", "--inducted", ""], "--first", "--inducted"),
        (["a-b", "", "", ""], "--first", "needs a pattern and a target"),
        (["a-b", "a-b", "", ""], "--command=mine=./nothing", "no executable program"),
        (["a-b", "a-b", "", ""], "--command=auto=true", "a name of its own"),
        (["a-b", "a-b", "", ""], "--plot=runs.txt", ".png"),
        (["a-b", "a-b", "", ""], "a-b", "either PATTERN and TARGET, or --suite"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(folder, capsys, row, flag, message):
    write_suite(row)
    assert compare(flag, "-oruns.csv") == 2
    assert message in capsys.readouterr().err and not Path("runs.csv").exists()


def test_the_layouts_of_solnons_folders(tmp_path):
    names = """si/a.00/pattern si/a.00/target images/pattern2 images/pattern10 images/target
        phase/x-pattern phase/x-target meshes/patterns/p meshes/targets/s meshes/targets/t LV/g2"""
    for name in [*names.split(), "LV/g3"]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("3\n1 1\n2 0 2\n1 1\n" if name == "LV/g3" else "2\n1 1\n1 0\n")
    (tmp_path / "README").write_text("Graphs\n")
    assert [row.name for row in read_suite(tmp_path)] == [
        "LV/g2 in LV/g3",
        "images/pattern2 in images/target",
        "images/pattern10 in images/target",
        "meshes/patterns/p in meshes/targets/s",
        "meshes/patterns/p in meshes/targets/t",
        "phase/x-pattern in phase/x-target",
        "si/a.00/pattern in si/a.00/target",
    ]
    [runs] = relbdd.compare_suite(tmp_path / "LV", solvers=["auto"]).runs.values()
    assert runs["auto"][0].answer == 4


def test_every_engine_can_be_named():
    comparison = relbdd.compare("cycle:3", "complete:4", solvers=method_names())
    assert comparison.answer == 24
    assert {run.status for run in comparison.runs.values()} == {"answered", "skipped"}
    assert comparison.runs["cliques"].status == "answered"
