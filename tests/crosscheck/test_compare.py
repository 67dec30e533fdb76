import doctest
import os
import pickle
import signal
import subprocess
import time
from pathlib import Path

import pytest

import relbdd
from relbdd.crosscheck import SOLVERS
from relbdd.crosscheck.lineup import PEERS
from relbdd.crosscheck.processes import in_own_process
from relbdd.crosscheck.solver import Answer, Solver
from tests.oracle import brute_force, random_case


@pytest.fixture
def against(monkeypatch):
    """Compares our search with a peer that does some given work on an edge in a 4-cycle."""

    def compare(work, **options):
        peer = Solver(lambda instance: work if len(instance.target) == 4 else lambda: Answer(0))
        monkeypatch.setitem(PEERS, "networkx", peer)
        return relbdd.compare("a-b", "cycle:4", solvers=["search", "networkx"], **options)

    return compare


@pytest.mark.parametrize("seed", range(10))
def test_every_solver_answers_or_is_skipped_with_a_reason(seed):
    case, first = random_case(seed), seed % 2 == 1
    solutions = brute_force(case)
    comparison = relbdd.compare(case.pattern, case.target, first=first, **case.options)
    assert comparison.answer == (bool(solutions) if first else len(solutions))
    assert tuple(comparison.runs) == SOLVERS
    for run in comparison.runs.values():
        assert run.status == "answered" or (run.status == "skipped" and run.reason)
        assert run.mapping is None or run.mapping in solutions


def test_a_different_count_is_an_error(against):
    with pytest.raises(relbdd.Disagreement, match="8 from search; 9 from networkx") as caught:
        against(lambda: Answer(9))
    assert pickle.loads(pickle.dumps(caught.value)).comparison.runs["networkx"].answer == 9


def test_a_mapping_that_is_no_solution_is_an_error(against):
    with pytest.raises(relbdd.Disagreement, match="no valid mapping from networkx"):
        against(lambda: Answer.first([0, 2]), first=True)


@pytest.mark.parametrize(
    ("work", "status"),
    [
        (lambda: time.sleep(60), "timeout"),
        (lambda: 1 / 0, "failed"),
        (lambda: os.kill(os.getpid(), signal.SIGKILL), "failed"),
    ],
)
def test_a_solver_that_gives_no_answer_spoils_nothing(against, work, status):
    comparison = against(work, timeout=0.5 if status == "timeout" else 60)
    assert (comparison.answer, comparison.runs["networkx"].status) == (8, status)


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="needs /proc")
def test_memory_is_measured_and_limited(against):
    def hoard(seconds):
        held = b"x" * 2**26
        time.sleep(seconds)
        return Answer(8 * bool(held))

    assert against(lambda: hoard(0)).runs["networkx"].peak_bytes > 2**25
    assert against(lambda: hoard(60), max_memory=2**24).runs["networkx"].status == "memory"


def test_what_a_solver_started_ends_with_it():
    source, sink = os.pipe()
    in_own_process(lambda: lambda: subprocess.Popen(["sleep", "600"], stdout=sink).pid)
    os.close(sink)
    with open(source) as pipe:
        assert pipe.read() == ""


def test_domains_may_be_iterators():
    assert relbdd.compare("a-b", "path:3", domains={"a": iter([1])}).answer == 2


def test_the_example_in_the_manual():
    manual = Path(__file__).parents[2] / "docs" / "cross-checking.md"
    assert doctest.testfile(str(manual), module_relative=False).failed == 0
