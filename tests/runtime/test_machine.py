"""The limits of the container and of the process are read, kept to and named."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from relbdd.runtime import machine

UNDER_ULIMIT = """
import resource, sys
import relbdd

relbdd.compile("path:3", "cycle:4", max_memory=2**30, threads=1)
kind, field, max_memory = sys.argv[1:]
taken = int(open("/proc/self/statm").read().split()[int(field)]) * resource.getpagesize()
resource.setrlimit(getattr(resource, kind), (taken + 2**26, resource.RLIM_INFINITY))
try:
    relbdd.compile("path:15", "hypercube:7", threads=1, max_memory=int(max_memory) or None)
except relbdd.MemoryLimitExceeded as error:
    print(error)
print(relbdd.count("path:3", "cycle:4"))
"""


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu/job/cpu.cfs_quota_us": "100000", "cpu/job/cpu.cfs_period_us": "25000"}, 4),
        ({"cpu/cpu.cfs_quota_us": "1500000", "cpu/cpu.cfs_period_us": "1000000"}, 2),
        ({"cpu/job/cpu.cfs_quota_us": "-1", "cpu/job/cpu.cfs_period_us": "25000"}, 64),
        ({"job/cpu.max": "150000 50000", "cpu.max": "max 100000"}, 3),
    ],
)
def test_a_quota_is_divided_by_its_own_period(files, cores, tmp_path, monkeypatch):
    for name, text in (files | {"self/cgroup": "1:cpu:/job\n0::/job"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(machine, "_PROCESSES", str(tmp_path))
    monkeypatch.setattr(machine, "_CONTROL_GROUPS", str(tmp_path))
    monkeypatch.setattr(machine, "_core_quota", machine._core_quota.__wrapped__)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert machine.usable_cores() == cores


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these limits")
@pytest.mark.skipif("san" in os.environ.get("LD_PRELOAD", ""), reason="sanitizers die at a ulimit")
@pytest.mark.parametrize(
    ("kind", "field", "flag"), [("RLIMIT_AS", 0, "v"), ("RLIMIT_DATA", 5, "d")]
)
@pytest.mark.parametrize(
    ("max_memory", "start"), [(0, "The memory limit of 4"), (2**40, "The process's memory limit")]
)
def test_a_ulimit_sets_the_default_and_is_named(kind, field, flag, max_memory, start):
    command = [sys.executable, "-c", UNDER_ULIMIT, kind, str(field), str(max_memory)]
    printed = subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True)
    message, afterwards = printed.splitlines()
    assert message.startswith(start)  # The default is three quarters of 64 MiB.
    assert f"ulimit -{flag}" in message
    assert "max_memory" not in message
    assert afterwards == "8"
