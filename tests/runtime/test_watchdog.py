"""The watchdog's timer leaves nothing behind."""

import subprocess
import sys
from pathlib import Path

import pytest

# In a process of its own with one thread, since any other thread would take the signal.
BLOCKING = """
import os, signal, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
from relbdd.runtime.watchdog import watched

if sys.argv[1] == "before":
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM])
with watched():
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM])
    while signal.getitimer(signal.ITIMER_REAL)[1] and not signal.sigpending():
        pass
print(len(signal.sigpending()), flush=True)
signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGALRM])
"""


@pytest.mark.parametrize("blocked", ["before", "inside"])
def test_no_alarm_is_left_pending_in_a_thread_that_blocks_it(blocked):
    command, root = [sys.executable, "-c", BLOCKING, blocked], Path(__file__).parents[2]
    assert subprocess.check_output(command, cwd=root, text=True, timeout=60) == "0\n"
