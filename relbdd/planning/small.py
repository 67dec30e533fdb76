"""The first turn of a small task, which is over before the engines could be asked for bids."""

from __future__ import annotations

from relbdd.cp import glance
from relbdd.planning.task import Answer, Task
from relbdd.runtime import budget

REASON = "a short search was enough"
_MOST_CANDIDATES = 2048  # Up to here, rows of bits are short.
WORK_TO_COUNT = 300_000  # Of the cached counter: a few times what asking for bids takes.


def is_small(task: Task) -> bool:
    """Whether the graphs are small, or a count's domains are.

    It makes the problem only if it must, since for some tasks no engine needs it.
    """
    question = task.question
    if question is None or task.query not in ("count", "find") or question.target.is_symbolic:
        return False
    size, room = len(question.pattern.nodes), len(question.target.nodes)
    # Where the sizes are equal, isomorphism may answer with far fewer calls of a callback.
    if size == room or size > glance.MOST_PATTERN_SIZE:
        return False
    if not task.is_automatic or question.criteria.max_edits or task.narrowing.used:
        return False
    if room <= glance.MOST_TARGET_SIZE:
        return True
    return task.query == "count" and not task.distinct and task.has_small_domains


def answer(task: Task) -> Answer | None:
    """None if the turn was too short."""
    question = task.question
    assert question is not None
    if len(question.target.nodes) > glance.MOST_TARGET_SIZE:
        return _count_among_candidates(task)
    is_plain = not (task.distinct or any(task.narrowing)) and glance.suits_sketches(question)
    value = glance.answer(question, None if is_plain else task.problem, task.query == "find")
    return None if value is False else Answer(value, "search", REASON)


def _count_among_candidates(task: Task) -> Answer | None:
    """The engines go on with the same filtered problem and the same cache, so nothing is lost."""
    if not 0 < task.pruned.target_size <= _MOST_CANDIDATES:
        return None
    if (total := glance.count_at_once(task.pruned)) is not False:
        return Answer(total, "search", REASON)
    budget.stage("counting")
    total = task.counter.attempt(WORK_TO_COUNT)
    return None if total is None else Answer(total, "cached", REASON)
