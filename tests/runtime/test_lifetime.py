"""Limits hold while their block is open, wherever its context is copied to, and no longer."""

import asyncio
import contextvars
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import pytest

import relbdd
from relbdd import _native
from relbdd.runtime import budget
from relbdd.runtime.child import in_child_process

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")

FORK = multiprocessing.get_context("fork")
EXHAUSTED = pytest.mark.parametrize("limit", [{"timeout": 0}, {"max_memory": 1}], ids=str)
STOPPED = (relbdd.TimeLimitExceeded, relbdd.MemoryLimitExceeded)
WALKS = 2**10 * 10 * 9  # Of two steps in hypercube:10, without turning back.


def answer() -> int:
    return relbdd.count("path:3", "cycle:4")


@EXHAUSTED
def test_a_copied_context_has_the_limits_only_during_the_block(limit):
    with relbdd.limits(**limit):
        context = contextvars.copy_context()
        with pytest.raises(STOPPED):
            context.run(answer)
    assert context.run(answer) == 8


def test_a_copied_context_falls_back_on_the_blocks_still_open():
    with relbdd.limits(max_memory=1):
        with relbdd.limits(timeout=0):
            context = contextvars.copy_context()
        with pytest.raises(relbdd.MemoryLimitExceeded):
            context.run(answer)


@EXHAUSTED
def test_a_task_is_free_after_the_block_that_made_it(limit):
    async def late():
        return answer()

    async def with_its_own_block():
        with relbdd.limits(timeout=1000), relbdd.limits(threads=1):
            await asyncio.sleep(0)
            return answer()

    async def main():
        with relbdd.limits(**limit):
            begun = asyncio.create_task(with_its_own_block())
            await asyncio.sleep(0)
            waiting = asyncio.create_task(late())
        return await asyncio.gather(begun, waiting)

    assert asyncio.run(main()) == [8, 8]


@EXHAUSTED
def test_a_pool_forked_in_a_block_is_free(limit):
    with relbdd.limits(**limit):
        pool = FORK.Pool(1)
    with pool:
        assert pool.apply(answer) == 8


def test_an_executor_forked_by_a_call_forgets_its_limits(split_at_once):
    with ProcessPoolExecutor(1, FORK) as pool:
        relbdd.count("path:5", "grid:4x4", executor=pool, timeout=1000, max_memory=2**24)
        assert pool._processes
        assert pool.submit(limits_in_force).result() == (float("inf"), None)


def limits_in_force() -> tuple[float, int | None]:
    return budget.current().timeout, budget.current().given_memory


def test_our_own_child_keeps_the_limits():
    with relbdd.limits(timeout=1000, max_memory=2**28):
        assert in_child_process(limits_in_force) == (1000, 2**28)


def test_an_iterator_is_free_after_the_block_that_made_it(monkeypatch):
    def look(*_):
        seen.add(limits_in_force())

    seen = set()
    with relbdd.limits(timeout=1000, max_memory=2**24):
        mappings = relbdd.matches("path:3", "hypercube:10")
    take = _native.Search.take
    monkeypatch.setattr(_native.Search, "take", lambda *arguments: look() or take(*arguments))
    assert sum(1 for _ in mappings) == WALKS
    assert seen == {(float("inf"), None)}


@EXHAUSTED
def test_an_iterator_obeys_the_block_that_it_is_used_in(limit):
    mappings = relbdd.matches("path:3", "hypercube:10")
    next(mappings)
    with pytest.raises(STOPPED), relbdd.limits(**limit):
        list(mappings)


def test_each_entry_of_a_budget_follows_what_encloses_it():
    own = budget.Budget(timeout=1000)
    with relbdd.limits(timeout=0, max_memory=5000, threads=77, progress=print), own:
        budget.native().charge(3000)
        assert (own.timeout, own.threads, budget.native().bytes_left) == (0, 77, 2000)
    with own:
        budget.poll()
        assert (own.timeout, own.given_threads, own.stage.progress) == (1000, None, False)
        assert budget.native().bytes_left == own.max_memory - 3000 > 5000
    with relbdd.limits(max_memory=1000), own:
        assert budget.native().bytes_left == 0
