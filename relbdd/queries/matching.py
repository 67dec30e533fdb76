"""The entry points for subgraph matching. docs/python.md describes their options."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from relbdd.counting.plan import METHODS, Counted, count_mappings
from relbdd.cp.backtracking import count_by_search, exact_if_unbranched, solution_batches
from relbdd.cp.filters import filtered
from relbdd.formats.sources import GraphLike, as_graph
from relbdd.graphs.graph import Graph, Node
from relbdd.model.copies import mappings_per_copy, pose
from relbdd.model.labels import Match
from relbdd.model.problem import Problem, make_problem
from relbdd.model.question import Question
from relbdd.runtime import budget
from relbdd.runtime.budget import Budget, Progress
from relbdd.runtime.errors import InputError, check_choice
from relbdd.symbolic.targets import symbolic_question

if TYPE_CHECKING:
    from relbdd.planning.parts import InParts
    from relbdd.relation import Relation

BUILDERS = ("topdown", "conjunction")


def compile(
    pattern: GraphLike,
    target: GraphLike,
    *,
    induced: bool = False,
    injective: bool = True,
    distinct: bool = False,
    node_label: Hashable | None = None,
    edge_label: Hashable | None = None,
    node_match: Match | None = None,
    edge_match: Match | None = None,
    domains: Mapping[Node, Iterable[Node]] | None = None,
    max_edits: int = 0,
    method: str = "auto",
    filter: str = "auto",
    order: str | Iterable[Node] = "auto",
    codes: str | Mapping[Node, int] = "auto",
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
    executor: Any = None,
) -> Relation:
    """All the mappings of the pattern into the target, as one BDD (Cortadella and Valiente).

    >>> compile("path:3", "cycle:4").count()
    8
    """
    question = Question.of(locals())
    check_choice("method", method, ("auto", *BUILDERS))
    with Budget(timeout, max_memory, threads, progress):
        pattern, target, solver = symbolic_question(
            pattern, target, question, method=method, filter=filter, order=order, codes=codes
        )
        if solver:
            return solver.relation()
        problem = pose(pattern, target, question, copy=True)
        in_parts = split(executor, None, max_memory, threads)
        return _compile(
            problem, _refined(problem, question), method, filter, order, codes, in_parts
        )


def split(
    executor: Any,
    checkpoint: str | os.PathLike[str] | None,
    max_memory: int | None,
    threads: int | None,
) -> InParts | None:
    if executor is None and checkpoint is None:
        return None
    from relbdd.planning.parts import InParts

    limits = budget.current()
    most_memory = min(filter(None, [max_memory, limits.given_memory]), default=None)
    return InParts(executor, checkpoint, most_memory, threads or limits.given_threads)


def _is_isomorphism(pattern: Graph, target: Graph, question: Question) -> bool:
    if not 0 < len(pattern.nodes) == len(target.nodes):
        return False
    from relbdd.isomorphism.spanning import is_isomorphism

    return is_isomorphism(pattern, target, question)


def _refined(problem: Problem, question: Question) -> Problem:
    """If the problem is an isomorphism, with its domains cut down to orbits."""
    if not _is_isomorphism(problem.pattern, problem.target, question):
        return problem
    from relbdd.isomorphism.spanning import within_orbits

    return within_orbits(problem, question)


def _compile(
    problem: Problem,
    refined: Problem,
    method: str,
    filter: str,
    order: str | Iterable[Node] = "auto",
    codes: str | Mapping[Node, int] = "auto",
    in_parts: InParts | None = None,
) -> Relation:
    from relbdd.bdd.build import build
    from relbdd.bdd.ordering import choose_encoding
    from relbdd.relation import Relation

    # The order is chosen after the same filter whichever was asked for, so that the BDD does not
    # depend on it.
    pruned = filtered(exact_if_unbranched(refined), "auto")
    encoding = choose_encoding(pruned, order, codes)
    problem = pruned if filter == "auto" else filtered(problem, filter)
    if in_parts and problem.pattern_size and not problem.is_plainly_unsolvable():
        return Relation._of_layers(in_parts.build(problem, encoding, method), encoding)
    return Relation._of_layers(build(problem, encoding, method), encoding)


def count(
    pattern: GraphLike,
    target: GraphLike,
    *,
    induced: bool = False,
    injective: bool = True,
    distinct: bool = False,
    node_label: Hashable | None = None,
    edge_label: Hashable | None = None,
    node_match: Match | None = None,
    edge_match: Match | None = None,
    domains: Mapping[Node, Iterable[Node]] | None = None,
    max_edits: int = 0,
    method: str = "auto",
    filter: str = "auto",
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
    executor: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> int:
    """How many mappings there are, exactly.

    >>> count("cycle:4", "hypercube:3")
    48
    """
    question = Question.of(locals())
    with Budget(timeout, max_memory, threads, progress):
        in_parts = split(executor, checkpoint, max_memory, threads)
        return explained_count(pattern, target, question, method, filter, in_parts).total


def explained_count(
    pattern: GraphLike,
    target: GraphLike,
    question: Question,
    method: str,
    filter: str,
    in_parts: InParts | None = None,
) -> Counted:
    """The count, with the method that gave it and why that one."""
    check_choice("method", method, ("auto", "search", *METHODS, *BUILDERS))
    pattern, target, solver = symbolic_question(
        pattern, target, question, method=method, filter=filter
    )
    if solver:
        return solver.counted()
    if method in BUILDERS:
        if in_parts and in_parts.checkpoint is not None:
            raise InputError(
                f"A checkpoint keeps counts, not BDDs: it does not go with {method!r}."
            )
        problem = pose(pattern, target, question)
        relation = _compile(problem, problem, method, filter, in_parts=in_parts)
        return Counted(relation.count(), method, "it was asked for")
    if method == "search":
        problem = pose(pattern, target, question)
        if in_parts:
            return in_parts.count(problem, method, filter)
        return Counted(count_by_search(problem, filter), method, "it was asked for")
    pattern, target = as_graph(pattern), as_graph(target)
    refine = method == filter == "auto" and _is_isomorphism(pattern, target, question)
    if refine and not question.domains:
        from relbdd.isomorphism.spanning import count_isomorphisms

        total, reason = count_isomorphisms(pattern, target, question)
        return Counted(total, "isomorphism", reason)
    problem = make_problem(pattern, target, question)
    counter = in_parts.count if in_parts else count_mappings
    counted = counter(_refined(problem, question) if refine else problem, method, filter)
    if question.distinct:
        return counted._replace(total=counted.total // mappings_per_copy(problem))
    return counted


def find(
    pattern: GraphLike,
    target: GraphLike,
    *,
    induced: bool = False,
    injective: bool = True,
    distinct: bool = False,
    node_label: Hashable | None = None,
    edge_label: Hashable | None = None,
    node_match: Match | None = None,
    edge_match: Match | None = None,
    domains: Mapping[Node, Iterable[Node]] | None = None,
    max_edits: int = 0,
    method: str = "auto",
    filter: str = "auto",
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> dict[Node, Node] | None:
    """One mapping, or None if there is none. With `max_edits`, one with the fewest edits.

    >>> find("a>b,b>c", "1>2,2>3")
    {'a': 1, 'b': 2, 'c': 3}
    """
    question = Question.of(locals())
    check_choice("method", method, ("auto", "search", *BUILDERS))
    with Budget(timeout, max_memory, threads, progress):
        pattern, target, solver = symbolic_question(
            pattern, target, question, method=method, filter=filter
        )
        if solver:
            return solver.closest()
        pattern, target = as_graph(pattern), as_graph(target)
        refine = method == filter == "auto" and _is_isomorphism(pattern, target, question)
        if refine and not (question.domains or distinct):
            from relbdd.isomorphism.spanning import any_isomorphism

            return any_isomorphism(pattern, target, question)
        problem = pose(pattern, target, question)
        if method in BUILDERS:
            return next(_compile(problem, problem, method, filter)._closest_first(), None)
        if refine:
            problem = _refined(problem, question)
        rows = next(solution_batches(problem, filter), None)
        return None if rows is None else next(problem.named(rows))


def matches(
    pattern: GraphLike,
    target: GraphLike,
    *,
    induced: bool = False,
    injective: bool = True,
    distinct: bool = False,
    node_label: Hashable | None = None,
    edge_label: Hashable | None = None,
    node_match: Match | None = None,
    edge_match: Match | None = None,
    domains: Mapping[Node, Iterable[Node]] | None = None,
    max_edits: int = 0,
    method: str = "auto",
    filter: str = "auto",
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> Iterator[dict[Node, Node]]:
    """The mappings, found as they are asked for, in constant memory. It is safe to stop early.

    `timeout` counts the time spent searching, not the time spent between mappings.

    >>> sorted(mapping["b"] for mapping in matches("a-b,b-c", "path:4"))
    [1, 1, 2, 2]
    """
    question = Question.of(locals())
    check_choice("method", method, ("auto", "search", *BUILDERS))
    limits = Budget(timeout, max_memory, threads, progress)
    with limits:
        pattern, target, solver = symbolic_question(
            pattern, target, question, method=method, filter=filter
        )
        if solver:
            return solver.relation()._closest_first()
        problem = pose(pattern, target, question)
        if method in BUILDERS:
            return _compile(problem, problem, method, filter)._closest_first()
        if method == filter == "auto":
            problem = _refined(problem, question)
        batches = solution_batches(problem, filter)

    def mappings() -> Iterator[dict[Node, Node]]:
        while True:
            with limits:
                rows = next(batches, None)
            if rows is None:
                return
            yield from problem.named(rows)

    return mappings()
