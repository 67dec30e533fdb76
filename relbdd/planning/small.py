"""The first turn of a small task, which is over before the engines could be asked for bids."""

from __future__ import annotations

from relbdd.cp import glance
from relbdd.planning.task import Answer, Task
from relbdd.runtime import budget

REASON = "a short search was enough"
_MOST_CANDIDATES = 2048  # Up to here, rows of bits are short.
_WORK = 300_000  # Of the cached counter: a few times what asking for bids takes.


def is_small(task: Task) -> bool:
    """Whether the graphs are small, or a count's domains are.

    Where it can, it decides without making the problem, which for some tasks no engine needs.
    """
    question = task.question
    if question is None or task.query not in ("count", "find") or not task.is_automatic:
        return False
    if question.target.is_symbolic:
        return False
    size, room = len(question.pattern.nodes), len(question.target.nodes)
    # Where the sizes are equal, isomorphism may answer with far fewer calls of a callback.
    if size == room or size > glance.MOST_PATTERN_SIZE:
        return False
    if room <= glance.MOST_TARGET_SIZE:
        return glance.suits(task.problem)
    if task.query != "count" or task.distinct:
        return False
    return task.problem.slack is None and not task.problem.uses and task.has_small_domains


def answer(task: Task) -> Answer | None:
    """None if the turn was too short."""
    question, problem = task.question, task.problem
    assert question is not None
    if task.query == "find":
        mapping = glance.find(problem, question.pattern.nodes, question.target.nodes)
        return None if mapping is False else Answer(mapping, "search", REASON)
    if len(question.target.nodes) > glance.MOST_TARGET_SIZE:
        return _count_among_candidates(task)
    total = glance.count(problem)
    return None if total is None else Answer(total, "search", REASON)


def _count_among_candidates(task: Task) -> Answer | None:
    """The engines go on with the same filtered problem and the same cache, so nothing is lost."""
    if not 0 < task.pruned.target_size <= _MOST_CANDIDATES:
        return None
    budget.stage("counting")
    total = task.counter.attempt(_WORK)
    return None if total is None else Answer(total, "cached", REASON)
