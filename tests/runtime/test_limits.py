"""Every engine stops at its limits and on Ctrl-C; size, threads and forks do no harm."""

import math
import multiprocessing
import signal
import subprocess
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from functools import partial
from pathlib import Path

import pytest

import relbdd
from experiments.limits import ENGINES, interrupted_after


def answers(_=None):
    methods = ("search", "cached", "motif", "topdown", "conjunction")
    return {relbdd.count("cycle:4", "hypercube:4", method=each, threads=2) for each in methods}


@pytest.fixture(scope="module", params=ENGINES)
def hard(request, tmp_path_factory):
    return ENGINES[request.param](tmp_path_factory.mktemp("limits"))


def test_an_engine_stops_at_the_time_limit(hard):
    with pytest.raises(relbdd.TimeLimitExceeded, match="ran out while"), relbdd.limits(timeout=0.1):
        hard()
    assert answers() == {192}


def test_an_engine_stops_at_the_memory_limit(hard):
    with (
        pytest.raises(relbdd.MemoryLimitExceeded, match="was reached while"),
        relbdd.limits(max_memory=20_000, timeout=5),
    ):
        hard()
    assert answers() == {192}


def test_an_engine_stops_on_sigint(hard):
    with pytest.raises(KeyboardInterrupt), interrupted_after(0.1), relbdd.limits(timeout=5):
        hard()
    assert answers() == {192}


@pytest.mark.parametrize("stop", [KeyboardInterrupt, MemoryError])
def test_an_error_that_is_kept_does_not_keep_the_work(stop, monkeypatch):
    def attempt(self, most_work):
        work.append(weakref.ref(self))
        raise stop

    def caller(own):
        relbdd.count("path:3", "cycle:4")

    work = []
    monkeypatch.setattr("relbdd.counting.cached.CachedCount.attempt", attempt)
    with pytest.raises((stop, relbdd.MemoryLimitExceeded)) as kept, relbdd.limits():
        caller(7)
    assert [reference() for reference in work] == [None]
    assert kept.traceback[1].locals == {"own": 7}


def test_limits_nest_and_end_with_their_block():
    with relbdd.limits(timeout=0), pytest.raises(relbdd.TimeLimitExceeded):
        relbdd.count("path:3", "cycle:4", timeout=100)
    assert relbdd.count("path:3", "cycle:4") == 8
    with pytest.raises(relbdd.InputError), relbdd.limits(threads=0):
        pass


@pytest.mark.parametrize("query", [relbdd.count, relbdd.find, relbdd.matches])
@pytest.mark.parametrize("sizes", [(3, 5), (1, 1), (70, 69)])
def test_a_trivial_call_on_known_graphs_notices_that_time_is_up(query, sizes):
    graphs = [relbdd.to_graph(f"path:{size}") for size in sizes]
    query(*graphs)
    with pytest.raises(relbdd.TimeLimitExceeded), relbdd.limits(timeout=0):
        query(*graphs)


def test_load_keeps_to_limits(tmp_path):
    relbdd.compile("path:6", "grid:8x8").save(tmp_path / "saved.rbdd")
    with pytest.raises(relbdd.TimeLimitExceeded), relbdd.limits(timeout=0):
        relbdd.load(tmp_path / "saved.rbdd")
    with pytest.raises(relbdd.MemoryLimitExceeded), relbdd.limits(max_memory=1000):
        relbdd.load(tmp_path / "saved.rbdd")


@pytest.mark.parametrize(
    "prepare",
    [
        lambda: partial(relbdd.cp.filter_domains, "path:400", "path:403", "degree"),
        lambda: partial(relbdd.isomorphism.refine, "path:400"),
        lambda: partial(getattr, relbdd.automorphisms("star:600"), "generators"),
        lambda: relbdd.compile("path:2", "cycle:32768").marginals,
    ],
    ids=["domains", "steps", "generators", "marginals"],
)
def test_a_large_result_counts_against_the_memory_limit(prepare):
    work = prepare()
    with pytest.raises(relbdd.MemoryLimitExceeded), relbdd.limits(max_memory=6_000_000):
        work()
    assert work()


def test_reading_gives_the_timer_back(tmp_path):
    (tmp_path / "edges.txt").write_text("1 2\n")
    handler = signal.getsignal(signal.SIGALRM)
    with relbdd.limits(timeout=100):
        relbdd.read_graph(tmp_path / "edges.txt")
    assert signal.getsignal(signal.SIGALRM) is handler
    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)


def test_a_long_path_can_be_the_pattern():
    path = "path:5000"
    assert len(relbdd.find(path, path)) == len(relbdd.find(path, "path:5003")) == 5000
    assert relbdd.count(path, path) == relbdd.automorphisms(path).order == 2
    assert len(list(relbdd.matches(path, path))) == 2
    assert relbdd.compile("path:2500", "path:2500").count() == 2


def test_a_long_path_slides_along_a_longer_one():
    assert relbdd.count("path:5000", "path:5003") == 8
    found = list(relbdd.matches("path:2100", "path:2103"))
    relation = relbdd.compile("path:2100", "path:2103")
    assert len(found) == relation.count() == 8
    assert all(mapping in relation for mapping in found)


def test_a_count_of_thousands_of_digits_prints():
    command = [sys.executable, "-m", "relbdd", "count", "star:2000", "star:2000"]
    printed = subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True)
    leaves = len(relbdd.read_graph("star:2000").edges)
    assert printed.strip() == str(Decimal(math.factorial(leaves)))
    relation = relbdd.compile(relbdd.Graph(nodes=range(150)), "hypercube:100", injective=False)
    assert relation.count() == 2**15000
    assert "2^15000" in repr(relation)


def test_threads_share_graphs_and_relations_but_not_limits():
    target = relbdd.read_graph("grid:6x6")
    shared = relbdd.compile("path:5", target)

    def ask(seed):
        with relbdd.limits(timeout=0), pytest.raises(relbdd.TimeLimitExceeded):
            relbdd.count("path:5", target)
        return answers(), relbdd.count("path:5", target), shared.sample(5, seed), shared.marginals()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(ask, range(4))) == [ask(seed) for seed in range(4)]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_library_works_after_a_fork():
    assert answers() == {192}
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(answers, range(2)).get(60) == [{192}] * 2
