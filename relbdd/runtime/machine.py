"""How many cores and how much memory this process may really use, container limits included."""

from __future__ import annotations

import math
import os
import resource
from functools import cache
from typing import NamedTuple

_PROCESSES = "/proc"
_CONTROL_GROUPS = "/sys/fs/cgroup"

# Each limit, the command that sets it, and the field of /proc/self/statm that counts against it.
_ULIMITS = ((resource.RLIMIT_AS, "ulimit -v", 0), (resource.RLIMIT_DATA, "ulimit -d", 5))
_RESIDENT_FIELD = 1


class Ulimit(NamedTuple):
    """A limit on the memory of this process, in bytes."""

    room: int
    size: int
    command: str


def _control_group_numbers(*names: str) -> list[list[int]]:
    """What these Linux control files hold, for each group of this process or above it.

    A group that lacks a file or has no limit ("max" or -1) is left out.
    """
    folders = {"", "/memory", "/cpu"}
    for line in _words(f"{_PROCESSES}/self/cgroup"):
        _, controllers, path = line.split(":", 2) if line.count(":") >= 2 else ("", "", "")
        while len(path) > 1:
            folders.add(f"/{controllers}{path}")
            path = os.path.dirname(path)
    found = ([_words(f"{_CONTROL_GROUPS}{folder}/{name}") for name in names] for folder in folders)
    groups = ([word for words in files for word in words] for files in found if all(files))
    return [list(map(int, words)) for words in groups if all(map(str.isdigit, words))]


def _words(path: str) -> list[str]:
    try:
        with open(path, encoding="ascii", errors="replace") as file:
            return file.read().split()
    except OSError:
        return []


@cache
def _core_quota() -> float:
    shares = _control_group_numbers("cpu.max")
    shares += _control_group_numbers("cpu.cfs_quota_us", "cpu.cfs_period_us")
    return min((max(1, math.ceil(quota / period)) for quota, period in shares), default=math.inf)


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return int(min(cores or 1, _core_quota()))


@cache
def _machine_memory() -> int:
    groups = _control_group_numbers("memory.max") + _control_group_numbers("memory.limit_in_bytes")
    physical = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return min([physical, *(size for (size,) in groups)])


def binding_ulimit() -> Ulimit | None:
    """The process's limit that leaves the least room now, if that is less than the machine has."""
    found = [
        Ulimit(max(0, size - _process_bytes("self", field)), size, command)
        for kind, command, field in _ULIMITS
        if (size := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY
    ]
    return min((each for each in found if each.room < _machine_memory()), default=None)


@cache
def usable_memory() -> int:
    """The bytes that work may take. It is cached, since every call of the library asks."""
    ulimit = binding_ulimit()
    return ulimit.room if ulimit else _machine_memory()


def forget_memory() -> None:
    """Have `usable_memory` read the process's limits again."""
    usable_memory.cache_clear()


os.register_at_fork(after_in_child=forget_memory)  # A worker often sets limits of its own.


def resident_memory(process: int | str = "self") -> int:
    """The bytes that a process has in memory; 0 where the system does not say."""
    return _process_bytes(process, _RESIDENT_FIELD)


def _process_bytes(process: int | str, field: int) -> int:
    pages = _words(f"{_PROCESSES}/{process}/statm")
    return int(pages[field]) * os.sysconf("SC_PAGE_SIZE") if pages else 0
