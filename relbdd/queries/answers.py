"""What stands behind a `Solutions`: it puts the queries to the planner, and keeps the answers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.numbered import Node
from relbdd.model.narrowing import Narrowing
from relbdd.model.question import Question
from relbdd.planning import planner
from relbdd.planning.engine import METHODS
from relbdd.planning.task import Answer, Query, Request, Task
from relbdd.queries.arguments import Running
from relbdd.runtime.budget import Budget
from relbdd.runtime.deferring import Deferred
from relbdd.runtime.errors import TimeLimitExceeded, check_count

if TYPE_CHECKING:
    from relbdd.bdd import space
    from relbdd.model import costs
    from relbdd.model import ranking as rankings
    from relbdd.model.tally import Tally
    from relbdd.relation import cheapest
else:
    cheapest = Deferred("relation.cheapest")
    costs = Deferred("model.costs")
    rankings = Deferred("model.ranking")
    space = Deferred("bdd.space")

Ranked: TypeAlias = list[tuple[Any, dict[Node, Node]]]


class Answers:
    """A method opens a budget only where it says so. For the others, the caller has."""

    def __init__(self, question: Question, narrowing: Narrowing, running: Running) -> None:
        self.question, self.narrowing, self.running = question, narrowing, running
        self.known: dict[Query, Answer] = {}  # Of "sample" and "best", only the method.
        self._tallies: dict[Request, Tally] = {}

    def narrowed(self, more: Narrowing) -> Answers:
        return Answers(self.question, self.narrowing.joined(more), self.running)

    def task(self, query: Query, request: Request = Request(), **chosen: Any) -> Task:  # noqa: B008
        choices = self.running.choices._replace(**chosen)
        if choices.method not in METHODS[query]:
            choices = choices._replace(method="auto")
        return Task(query, self.question, choices, self.running.delegate, self.narrowing, request)

    def afresh(self, query: Query, request: Request = Request(), **chosen: Any) -> Answer:  # noqa: B008
        return self.running.delegate(self.task(query, request, **chosen))

    def to(self, query: Query) -> Answer:
        """Worked out once, under a budget of its own."""
        if query not in self.known:
            with self.running.limits():
                if query == "count" and (compiled := self.known.get("compile")):
                    total = compiled.value.table.count()
                    self.known[query] = Answer(total, compiled.method, "the BDD is at hand")
                else:
                    self.known[query] = self.afresh(query)
        return self.known[query]

    def listing(self) -> tuple[Budget, space.Diagram | Iterator[Vertices]]:
        """With a budget of its own, under which to go on."""
        with (limits := self.running.limits()):
            return limits, self.afresh("list").value

    def tally(self, request: Request) -> Tally | space.Diagram:
        """One that has what is asked for; or the BDD, if that is at hand and quicker."""
        for had, tally in self._tallies.items():
            if request.arcs in ((), had.arcs) and (request.only_sums or not had.only_sums):
                return tally
        compiled = self.known.get("compile")
        if compiled is None or request.arcs:
            answer = self.known["marginals"] = self.afresh("marginals", request)
            if not isinstance(answer.value, space.Diagram):
                total = answer.value.total // answer.value.per_copy
                self.known.setdefault("count", answer._replace(value=total))
                return self._tallies.setdefault(request, answer.value)
            compiled = self.known.setdefault("compile", answer)
        self.known["marginals"] = compiled
        diagram: space.Diagram = compiled.value
        return diagram

    def sample(self, size: int, seed: int) -> Vertices | space.Diagram:
        """Never from a BDD that `compile` has left, so that a seed always draws the same."""
        drawn: Vertices | space.Diagram = self._noted("sample", Request(size=size, seed=seed))
        return drawn

    def best(self, k: int, *given: Any) -> Ranked:
        """`given` are the costs and factors, as `Solutions.best` has them."""
        self._fill(ranking := self._ranking(k, *given))
        return self._ranked(ranking)

    def best_so_far(self, k: int, *given: Any) -> tuple[Ranked, Any]:
        """Under a budget of its own. With None, or if the time ran out with a lower bound."""
        ranking = None
        try:
            with self.running.limits():
                self._fill(ranking := self._ranking(k, *given))
        except TimeLimitExceeded:
            if not ranking:
                raise
            return self._ranked(ranking), ranking.lower_bound()
        return self._ranked(ranking), None

    def explanation(self, query: Query, only_sums: bool) -> str:
        """Under a budget of its own."""
        if known := self.known.get(query):
            return f"method: {known.method}, because {known.reason}"
        with self.running.limits():
            ranking = rankings.Ranking([], 1, len(self.question.pattern.nodes))
            ranking.fill(lambda: None, words=1)
            request = Request(only_sums=only_sums, ranking=ranking)
            return "\n".join(planner.explain(self.task(query, request)))

    def _noted(self, query: Query, request: Request) -> Any:
        answer = self.afresh(query, request)
        self.known[query] = answer._replace(value=None)
        return answer.value

    def _ranking(self, k: int, *given: Any) -> rankings.Ranking:
        pattern = self.question.pattern
        charges = costs.charges_of(pattern, self.question.target.listed(), *given)
        return rankings.Ranking(charges, check_count("k", k), len(pattern.nodes))

    def _fill(self, ranking: rankings.Ranking) -> None:
        diagrams: list[space.Diagram] = []

        def search() -> None:
            if isinstance(value := self._noted("best", Request(ranking=ranking)), space.Diagram):
                diagrams.append(value)

        ranking.fill(search, words=1)
        for diagram in diagrams:
            cheapest.rank(diagram, ranking)

    def _ranked(self, ranking: rankings.Ranking) -> Ranked:
        totals, rows = ranking.best()
        return list(zip(totals, self.question.named(rows), strict=True))
