"""How many cores and how much memory this process may really use, container limits included."""

from __future__ import annotations

import math
import os
from functools import cache


def _control_group_fields(*names: str) -> list[list[str]]:
    """The words of these Linux control files, for this process's groups and those above them."""
    folders = {"", "/memory", "/cpu"}
    for line in _words("/proc/self/cgroup"):
        _, controllers, path = line.split(":", 2) if line.count(":") >= 2 else ("", "", "")
        while len(path) > 1:
            folders.add(f"/{controllers}{path}")
            path = os.path.dirname(path)
    found = (_words(f"/sys/fs/cgroup{folder}/{name}") for folder in folders for name in names)
    return [words for words in found if words and words[0].isdigit()]


def _words(path: str) -> list[str]:
    try:
        with open(path, encoding="ascii", errors="replace") as file:
            return file.read().split()
    except OSError:
        return []


@cache
def _core_quota() -> float:
    quotas = [int(quota) / int(period) for quota, period in _control_group_fields("cpu.max")]
    quotas += [int(words[0]) / 100_000 for words in _control_group_fields("cpu.cfs_quota_us")]
    return min(quotas, default=math.inf)


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, math.ceil(min(cores or 1, _core_quota())))


@cache
def usable_memory() -> int:
    limits = [
        int(words[0]) for words in _control_group_fields("memory.max", "memory.limit_in_bytes")
    ]
    return min([os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"), *limits])


def resident_memory(process: int | str = "self") -> int:
    """The bytes that a process has in memory; 0 where the system does not say."""
    fields = _words(f"/proc/{process}/statm")
    return int(fields[1]) * os.sysconf("SC_PAGE_SIZE") if fields else 0
