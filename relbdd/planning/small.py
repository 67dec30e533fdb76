"""The first turn of a small task, which is over before the engines could be asked for bids."""

from __future__ import annotations

from relbdd.cp import glance
from relbdd.planning.task import Answer, Task

REASON = "a short search was enough"


def is_small(task: Task) -> bool:
    """Decided without making the problem, which for some tasks no engine needs."""
    question = task.question
    if question is None or task.query not in ("count", "find") or not task.is_automatic:
        return False
    if question.target.is_symbolic:
        return False
    size, room = len(question.pattern.nodes), len(question.target.nodes)
    # Where the sizes are equal, isomorphism may answer with far fewer calls of a callback.
    return size != room and room <= glance.MOST_TARGET_SIZE and glance.suits(task.problem)


def answer(task: Task) -> Answer | None:
    """None if the turn was too short."""
    if task.query == "count":
        total = glance.count(task.problem)
        return None if total is None else Answer(total, "search", REASON)
    if (found := glance.find(task.problem)) is None:
        return None
    assert task.question is not None
    ours, name_of = task.question.pattern.nodes, task.question.target.nodes.__getitem__
    mapping = dict(zip(ours, map(name_of, found[0]), strict=True)) if found else None
    return Answer(mapping, "search", REASON)
