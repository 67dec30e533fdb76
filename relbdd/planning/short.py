"""The first turn of an easy task, which is over before the engines could even be imported."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, TypeVar

from relbdd.cp import glance
from relbdd.planning.task import Answer, Task
from relbdd.runtime import budget
from relbdd.runtime.deferring import Deferred

if TYPE_CHECKING:
    from relbdd.cp import backtracking
else:
    backtracking = Deferred("cp.backtracking")

T = TypeVar("T")

REASON = "a short search was enough"
SEARCH_REASON = "a search stops at each mapping, and needs little memory"
WORK = 1e5  # About what such a turn takes.
_MOST_CANDIDATES = 2048  # Up to here, rows of bits are short.
WORK_TO_COUNT = 300_000  # Of the cached counter: a few times what making a plan takes.
WORK_TO_FIND = 150_000
_LEAST_RIGID_PATTERN = 9  # A smaller pattern is better counted as a motif.
_RARE_SHARE = 1 / 8  # A degree is rare if at most this share of the target's vertices reach it.
_WORK_PER_LINK = 600  # Of a count on neighbour lists: enough to go through the pattern a few times.
_MOST_MEAN_DEGREE = 16  # Beyond this, that work does not even reach the first mapping.


def first_turn(task: Task[T]) -> Answer[T] | None:
    """None if the task has no such turn, or the turn was too short."""
    if is_small(task):
        return search_if_it_fits(task) or _count_on_lists(task)
    if task.query.name == "find" and _room_for_a_search(task):
        return _first_descent(task)
    return _count_on_lists(task)


def is_small(task: Task[Any]) -> bool:
    """Whether the graphs are small, or a count's domains are.

    It makes the problem only if it must, since for some tasks no engine needs it.
    """
    query = task.query.name
    if query != "find" and (query != "count" or task.splitter):
        return False
    if not (room := _room_for_a_search(task, glance.MOST_PATTERN_SIZE)):
        return False
    if room <= glance.MOST_TARGET_SIZE:
        return True
    return query == "count" and not task.is_ordered and task.has_small_domains


def search_if_it_fits(task: Task[Any]) -> Answer[Any] | None:
    """For a count or `find` of a small pattern. None if the search was too short."""
    question, finds = task.question, task.query.name == "find"
    room = len(question.target.nodes) if question else task.problem.target_size
    if room > glance.MOST_TARGET_SIZE:
        return None if finds or task.is_ordered else _among_candidates(task)
    if question is None:
        value = glance.answer_for(task.problem, finds)
    else:
        is_plain = not (task.distinct or any(task.narrowing)) and glance.suits_sketches(question)
        value = glance.answer(question, None if is_plain else task.problem, finds)
    return None if value is False else Answer(value, "short", REASON)


def _room_for_a_search(
    task: Task[Any], most_pattern_size: float = math.inf, least_pattern_size: int = 0
) -> int:
    """The size of the target, if a plain search suits the task; otherwise 0.

    A tiny call takes some ten microseconds, so this reads the options without calling anything.
    """
    if question := task.question:
        if question.target.is_symbolic or question.criteria.max_edits or task.narrowing.used:
            return 0
        size, room = len(question.pattern.nodes), len(question.target.nodes)
    elif task.is_exact:
        size, room = task.problem.pattern_size, task.problem.target_size
    else:
        return 0
    is_automatic = task.choices.method == task.choices.filter == "auto"
    # Where the sizes are equal, isomorphism may answer with far fewer calls of a callback.
    return (
        room
        if is_automatic and room != size and least_pattern_size <= size <= most_pattern_size
        else 0
    )


def _first_descent(task: Task[Any]) -> Answer[Any] | None:
    """The engine "search" goes on with the same search, so nothing is lost."""
    if task.is_ordered or task.problem.is_plainly_unsolvable():
        return None
    rows = task.search.take(1, WORK_TO_FIND + len(task.problem.target.heads))
    if len(rows) or task.search.finished:
        return Answer(task.named(rows), "search", SEARCH_REASON)
    return None


def has_a_rare_degree(task: Task[Any]) -> bool:
    """Whether it counts a large pattern whose highest degree few vertices of a sparse target reach.

    A search then has few starts, and the wrong ones fail within a few steps.
    """
    if task.query.name != "count" or task.splitter or task.is_ordered:
        return False
    room = _room_for_a_search(task, least_pattern_size=_LEAST_RIGID_PATTERN)
    if not 0 < room <= _MOST_CANDIDATES:
        return False
    problem = task.problem
    if not problem.injective or len(problem.target.heads) > _MOST_MEAN_DEGREE * room:
        return False
    if task.has_small_domains:
        return False
    starts = (problem.target.degrees() >= problem.pattern.degrees().max()).sum()
    return bool(starts <= _RARE_SHARE * room)


def _count_on_lists(task: Task[Any]) -> Answer[Any] | None:
    if not has_a_rare_degree(task):
        return None
    search = backtracking.Backtracking(task.problem, "auto", lists=True, only_counts=True)
    links = len(task.problem.pattern.heads) // 2
    total = search.count_within(WORK_TO_COUNT + _WORK_PER_LINK * links)
    return None if total is None else Answer(total, "lists", REASON)


def _among_candidates(task: Task[Any]) -> Answer[Any] | None:
    """The engines go on with the same filtered problem and the same cache, so nothing is lost."""
    if not 0 < task.pruned.target_size <= _MOST_CANDIDATES:
        return None
    if (total := glance.count_at_once(task.pruned)) is not False:
        return Answer(total, "short", REASON)
    if task.has_predicates:
        return None
    budget.stage("counting")
    total = task.counter.attempt(WORK_TO_COUNT)
    return None if total is None else Answer(total, "cached", REASON)
