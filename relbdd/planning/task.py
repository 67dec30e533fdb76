"""What the planner is given, and what it gives back."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Protocol, TypeVar, cast

import numpy as np

from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.numbered import Node
from relbdd.model.narrowing import Narrowing
from relbdd.model.problem import Problem
from relbdd.model.question import Question
from relbdd.planning.query import Found, Query
from relbdd.runtime.deferring import Deferred
from relbdd.runtime.lazy import lazy

if TYPE_CHECKING:
    from relbdd.bdd.ordering import CodeChoice, Order
    from relbdd.bdd.space import Space
    from relbdd.bdd.table import Table
    from relbdd.counting import cached, quotients
    from relbdd.cp import backtracking, filters
    from relbdd.isomorphism import spanning
    from relbdd.model.tally import Tally
else:
    backtracking = Deferred("cp.backtracking")
    cached = Deferred("counting.cached")
    filters = Deferred("cp.filters")
    quotients = Deferred("counting.quotients")
    spanning = Deferred("isomorphism.spanning")

T = TypeVar("T")
U = TypeVar("U")

# Other methods that a user names get the whole target, so that they check the compaction.
_AFTER_COMPACTING = ("auto", "short", "none")


class Choices(NamedTuple):
    """What the user has decided in the planner's place."""

    method: str = "auto"
    filter: str = "auto"
    order: Order = "auto"
    codes: CodeChoice = "auto"


class Answer(NamedTuple, Generic[T]):
    value: T
    method: str  # The engine that gave it. Several, for the parts of a sum, are joined by "+".
    reason: str  # It completes "method: motif, because ...".
    rewrites: tuple[str, ...] = ()  # Each completes "rewrite: ...", the outermost first.


class Splitter(Protocol):
    """The user's executor or checkpoint, which work is split for. `parts.py` has the one kind."""

    @property
    def executor(self) -> Any: ...

    @property
    def checkpoint(self) -> object: ...

    def count(self, task: Task[int]) -> Answer[int]: ...

    def marginals(self, task: Task[Tally]) -> Answer[Tally]: ...

    def build(self, problem: Problem, space: Space, method: str) -> list[Table]: ...


class Task(Generic[T]):
    """One query, of a user's question or else of a bare problem that a rewrite has made."""

    lineage: tuple[str, ...] = ()  # The names of the rewrites that led to it.
    # Whether it must take the same turns on any number of threads, because a sample depends on it.
    is_repeatable = False
    last_winners: tuple[str, ...] = ()  # The engines that answered the case before it, in a sum.

    def __init__(
        self,
        query: Query[T],
        subject: Question | Problem,
        choices: Choices = Choices(),  # noqa: B008
        narrowing: Narrowing = Narrowing(),  # noqa: B008
        splitter: Splitter | None = None,
    ) -> None:
        self.query, self.subject, self.choices = query, subject, choices
        self.narrowing, self.splitter = narrowing, splitter
        self.question = question = subject if type(subject) is Question else None
        # Whether only the least mapping of each copy is wanted.
        self.distinct = question is not None and bool(question.criteria.distinct)

    def about(self, problem: Problem, query: Query[U]) -> Task[U]:
        return Task(query, problem, self.choices)

    def asking(self, query: Query[U]) -> Task[U]:
        """Another query of the same mappings, which shares all that has been worked out."""
        task = cast(Task[U], object.__new__(Task))
        vars(task).update(vars(self), query=query, splitter=None)
        return task

    def narrowed(self, narrowing: Narrowing) -> Task[T]:
        """The same query of the same question, with this in place of its own narrowing."""
        task = Task(self.query, self.subject, self.choices, narrowing)
        task.distinct = self.distinct
        return task

    @property
    def is_forced(self) -> bool:
        return self.choices.method != "auto"

    @property
    def is_automatic(self) -> bool:
        return self.choices.method == self.choices.filter == "auto"

    @property
    def has_edits(self) -> bool:
        return bool(self.question.criteria.max_edits if self.question else self.problem.slack)

    @property
    def has_uses(self) -> bool:
        return bool(self.narrowing.used if self.question else self.problem.uses)

    @lazy
    def has_predicates(self) -> bool:
        """Whether a part of its condition is neither a domain nor the relation of a link."""
        return bool((not self.question or self.question.condition) and self.problem.predicates)

    @lazy
    def is_exact(self) -> bool:
        """Whether it has neither edits nor uses, which most routes leave to two rewrites."""
        return not (self.has_edits or self.has_uses)

    @property
    def is_ordered(self) -> bool:
        """Whether some images must be in order, as they are in the least mapping of a copy."""
        return self.distinct if self.question else bool(len(self.problem.ordering.heads))

    @property
    def is_plain(self) -> bool:
        """Whether it asks only for domains, links and differences."""
        return self.is_exact and not (self.is_ordered or self.has_predicates)

    def named(self, rows: Vertices) -> Found:
        """The first row as a mapping. The names of a bare problem's vertices are their numbers."""
        if not len(rows):
            return None
        if self.question is None:
            return dict(enumerate(rows[0].tolist()))
        return next(self.question.named(rows[:1]))

    def as_row(self, mapping: dict[Node, Node]) -> Vertices:
        """The reverse of `named`."""
        if self.question is None:
            return np.array([[mapping[u] for u in range(len(mapping))]], np.int32)
        positions = self.question.target.listed().positions
        return np.array([[positions[mapping[u]] for u in self.question.pattern.nodes]], np.int32)

    @lazy
    def problem(self) -> Problem:
        if isinstance(subject := self.subject, Problem):
            return subject
        whole = subject.problem if self.distinct else subject.all_mappings
        return subject.narrowed(whole, self.narrowing) if any(self.narrowing) else whole

    @lazy
    def refined(self) -> Problem:
        """If every mapping is an isomorphism, with the domains cut down to orbits."""
        wanted = self.is_automatic or self.query.name == "compile" or self.choices.method == "none"
        if wanted and self.question and spanning.is_isomorphism(self.question):
            return spanning.within_orbits(self.problem, self.question)
        return self.problem

    @lazy
    def has_small_domains(self) -> bool:
        """Whether it pays to filter the domains first, and to copy what is left of the target."""
        return self.refined.has_small_domains() and not self.is_typed_motif

    @lazy
    def is_typed_motif(self) -> bool:
        """Whether the sums of a small pattern can follow the target's index of kinds of arc."""
        problem = self.problem
        return (
            problem.is_typed() and self.is_plain and problem.pattern_size <= quotients.MOST_VERTICES
        )

    @lazy
    def pruned(self) -> Problem:
        """What the counting engines share: after the user's filter, and perhaps compacted."""
        problem = self.refined
        if self.choices.filter != "auto":
            problem = filters.filtered(problem, self.choices.filter)
        if self.choices.method in _AFTER_COMPACTING and self.has_small_domains:
            problem = filters.compacted(problem)
        return problem

    @lazy
    def counter(self) -> cached.CachedCount:
        """For the short turns of a count, each of which gains from the cache of those before."""
        return cached.CachedCount(self.pruned)

    @lazy
    def search(self) -> backtracking.Backtracking:
        """For a first mapping. A listing that asks `find` for one does not search twice."""
        return backtracking.Backtracking(self.refined, self.choices.filter)
