"""What the planner is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from relbdd.model.narrowing import Narrowing
from relbdd.model.problem import Problem
from relbdd.model.question import Question
from relbdd.runtime.deferring import Deferred
from relbdd.runtime.lazy import lazy

if TYPE_CHECKING:
    from relbdd.bdd.ordering import CodeChoice, Order
    from relbdd.counting import cached
    from relbdd.cp import filters
    from relbdd.isomorphism import spanning
    from relbdd.model.ranking import Ranking
    from relbdd.model.tally import PatternArcs
    from relbdd.optimum import priced as optimum
else:
    cached = Deferred("counting.cached")
    filters = Deferred("cp.filters")
    optimum = Deferred("optimum.priced")
    spanning = Deferred("isomorphism.spanning")


Query: TypeAlias = Literal["count", "find", "list", "compile", "marginals", "sample", "best"]
"""Their answers are: an int; a mapping or None; batches of rows; a `Diagram`; a `Tally`; rows.
That to "best" goes into the request's ranking.

A `Diagram` of the whole question also answers "list", "marginals", "sample" and "best". A sample
has no rows if there is no solution. Rows and tallies are in the whole target's vertices.
"""


class Request(NamedTuple):
    """What a query asks for, beyond its name."""

    arcs: PatternArcs = ()  # For "marginals": the arcs of the pattern whose images are wanted too.
    only_sums: bool = False  # Whether only sums over the whole pattern are wanted of them.
    size: int = 0  # For "sample".
    seed: int = 0
    ranking: Ranking | None = None  # For "best".


class Choices(NamedTuple):
    """What the user has decided in the planner's place."""

    method: str = "auto"
    filter: str = "auto"
    order: Order = "auto"
    codes: CodeChoice = "auto"


class Answer(NamedTuple):
    value: Any
    method: str
    reason: str  # It completes "method: motif, because ...".


class Task:
    """One query, of a user's question or else of a bare problem that is part of one.

    `delegate` answers the smaller tasks into which an engine may turn this one.
    """

    def __init__(
        self,
        query: Query,
        subject: Question | Problem,
        choices: Choices,
        delegate: Callable[[Task], Answer],
        narrowing: Narrowing = Narrowing(),  # noqa: B008
        request: Request = Request(),  # noqa: B008
    ) -> None:
        self.query, self.subject, self.choices, self.request = query, subject, choices, request
        self.delegate, self.narrowing = delegate, narrowing
        self.question = subject if isinstance(subject, Question) else None
        # Whether only the least mapping of each copy is wanted.
        self.distinct = bool(self.question and self.question.criteria.distinct)

    def about(self, problem: Problem, query: Query, request: Request | None = None) -> Answer:
        """The answer for a part of this task's problem."""
        task = Task(query, problem, self.choices, self.delegate, request=request or self.request)
        return self.delegate(task)

    def of_all_mappings(self) -> Task:
        """The same task without `distinct`."""
        task = Task(
            self.query, self.subject, self.choices, self.delegate, self.narrowing, self.request
        )
        task.distinct = False
        return task

    @property
    def is_automatic(self) -> bool:
        return self.choices.method == self.choices.filter == "auto"

    @lazy
    def problem(self) -> Problem:
        if isinstance(subject := self.subject, Problem):
            return subject
        whole = subject.problem if self.distinct else subject.all_mappings
        return subject.narrowed(whole, self.narrowing) if any(self.narrowing) else whole

    @lazy
    def refined(self) -> Problem:
        """If every mapping is an isomorphism, with the domains cut down to orbits."""
        wanted = self.is_automatic or self.query == "compile"
        if wanted and self.question and spanning.is_isomorphism(self.question):
            return spanning.within_orbits(self.problem, self.question)
        return self.problem

    @property
    def ranking(self) -> Ranking:
        assert self.request.ranking is not None
        return self.request.ranking

    @lazy
    def priced(self) -> optimum.Priced:
        """What the engines for "best" share."""
        filter = self.choices.filter
        return optimum.Priced(
            filters.compacted(filters.filtered(self.refined, filter)), self.ranking.pricing
        )

    @lazy
    def has_small_domains(self) -> bool:
        return self.refined.has_small_domains()

    @lazy
    def pruned(self) -> Problem:
        """What the counting engines share: after the user's filter, and perhaps compacted."""
        problem = self.refined
        if self.choices.filter != "auto":
            problem = filters.filtered(problem, self.choices.filter)
        if self.choices.method == "auto" and self.has_small_domains:
            problem = filters.compacted(problem)
        return problem

    @lazy
    def counter(self) -> cached.CachedCount:
        """For the short turns of a count, each of which gains from the cache of those before."""
        return cached.CachedCount(self.pruned)
