import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import networkx as nx
import pytest

import relbdd
from tests.oracle import brute_force, random_case

pytestmark = pytest.mark.usefixtures("split_at_once")
TREE, RANDOM = nx.random_labeled_tree(10, seed=1), nx.gnp_random_graph(40, 0.2, seed=2)


def test_parts_add_up_to_brute_force(monkeypatch):
    monkeypatch.setattr("relbdd.planning.jobs.MotifShares.parts", 3)
    with ThreadPoolExecutor(8) as executor:
        for seed in range(150):
            case = random_case(seed)
            graphs, options = (case.pattern, case.target), case.options | {"executor": executor}
            method = ["auto", "cached", "search", "motif"][seed % 4]
            assert relbdd.count(*graphs, method=method, **options) == len(brute_force(case)), seed
            extra = {
                "max_edits": seed % 3 // 2,
                "distinct": seed % 2 and options.get("injective", True),
            }
            whole = relbdd.compile(*graphs, **case.options, **extra)
            assert relbdd.compile(*graphs, **options, **extra)._table == whole._table, seed
            assert relbdd.count(*graphs, **options, **extra) == whole.count(), seed


@pytest.mark.parametrize(
    ("pattern", "target"),
    [
        ("path:10", "hypercube:5"),
        ("cycle:10", "grid:6x6"),
        ("clique:10", "clique:14"),
        ("path:9", "grid:1x300"),
    ],
)
def test_splitting_keeps_what_symmetry_and_cliques_give(pattern, target):
    with ThreadPoolExecutor(2) as executor:
        assert relbdd.count(pattern, target, executor=executor) == relbdd.count(pattern, target)


def test_a_process_pool_is_sent_the_graphs_about_once_a_worker():
    class Watched(ProcessPoolExecutor):
        def submit(self, function, *arguments):
            sizes.append(len(pickle.dumps(arguments)))
            return super().submit(function, *arguments)

    sizes = []
    target = nx.relabel_nodes(RANDOM, lambda v: lambda: v)  # Names that cannot be pickled.
    with Watched(2, get_context("spawn")) as executor:
        assert relbdd.count("cycle:5", target, executor=executor) == relbdd.count("cycle:5", target)
        assert sum(size > 1000 for size in sizes) < 8 < 100 < len(sizes)
        with pytest.raises(relbdd.TimeLimitExceeded):
            relbdd.count("path:30", RANDOM, executor=executor, timeout=0.3)


def test_dask_gives_the_same_count_and_bdd_even_when_a_worker_is_killed():
    distributed = pytest.importorskip("distributed")
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "worker_dashboard_address": "127.0.0.1:0",
    }
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):

        def with_a_kill(function, *graphs):
            client.wait_for_workers(2)
            victims = list(client.run(os.getpid).values())[:1]
            submit, calls = client.submit, []

            def submit_and_kill(*arguments, **keywords):
                calls.append(submit(*arguments, **keywords))
                if len(calls) == 5:
                    os.kill(victims.pop(), signal.SIGKILL)
                return calls[-1]

            client.submit = submit_and_kill
            result = function(*graphs, executor=client)
            del client.submit
            assert not victims
            return result

        assert with_a_kill(relbdd.count, TREE, RANDOM) == relbdd.count(TREE, RANDOM)
        whole = relbdd.compile("cycle:6", RANDOM)
        assert relbdd.compile("cycle:6", RANDOM, executor=client)._table == whole._table
        assert with_a_kill(relbdd.compile, "cycle:6", RANDOM)._table == whole._table
        command = [sys.executable, "-m", "relbdd", "count", "cycle:4", "hypercube:3", "--scheduler"]
        assert subprocess.check_output([*command, cluster.scheduler_address], text=True) == "48\n"


def test_the_memory_limit_of_a_block_holds_on_the_workers():
    with (
        ThreadPoolExecutor(1) as executor,
        pytest.raises(relbdd.MemoryLimitExceeded, match="1 MiB was reached while building"),
        relbdd.limits(max_memory=2**20),
    ):
        relbdd.compile("path:7", RANDOM, order="block", executor=executor, max_memory=2**40)


def test_a_quick_count_is_not_split(monkeypatch, tmp_path):
    monkeypatch.undo()
    with ThreadPoolExecutor(1) as executor:
        executor.submit = lambda *_: pytest.fail("A part was sent away.")
        for reason in ("method: sweep", "the checkpoint had the whole count"):
            options = {"executor": executor, "checkpoint": tmp_path / "count.json"}
            tours = relbdd.solutions("cycle:64", "grid:8x8", distinct=True, **options)
            assert tours.count() == 4_638_576  # OEIS A003763
            assert reason in tours.explain()


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_an_executor_that_was_shut_down_is_refused(pool):
    (executor := pool(1)).shutdown()
    with pytest.raises(relbdd.InputError, match=r"takes no work.*shutdown"):
        relbdd.compile("path:4", "grid:4x4", executor=executor)


def test_a_closed_dask_client_is_refused():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 0, "processes": False, "protocol": "tcp://", "host": "127.0.0.1"}
    with distributed.LocalCluster(dashboard_address="127.0.0.1:0", **options) as cluster:
        (client := distributed.Client(cluster, set_as_default=False)).close()
    with pytest.raises(relbdd.InputError, match="Dask client is closed"):
        relbdd.count("path:4", "grid:4x4", executor=client)
