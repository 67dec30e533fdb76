"""What stands behind a `Solutions`: it puts the queries to the planner, and keeps the answers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, cast

from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.numbered import Node
from relbdd.model.narrowing import Narrowing
from relbdd.model.question import Question
from relbdd.planning import planner
from relbdd.planning.query import (
    COUNT,
    FIND,
    LIST,
    WEIGHTED,
    Best,
    Compile,
    Found,
    Marginals,
    Query,
    QueryName,
    Sample,
    Total,
    WeightedMarginals,
    WeightedSample,
)
from relbdd.planning.task import Answer, Choices, Task
from relbdd.queries.arguments import Running
from relbdd.runtime import budget
from relbdd.runtime.budget import Budget
from relbdd.runtime.deferring import Deferred
from relbdd.runtime.errors import TimeLimitExceeded, check_count

if TYPE_CHECKING:
    from relbdd.bdd.space import Diagram
    from relbdd.counting import lots
    from relbdd.model import costs
    from relbdd.model import ranking as rankings
    from relbdd.model import weights as weighing
    from relbdd.model.tally import Tally
    from relbdd.planning import explanation, plan
    from relbdd.planning import terms as signed_sums
    from relbdd.relation import cheapest, weighted
else:
    cheapest = Deferred("relation.cheapest")
    costs = Deferred("model.costs")
    explanation = Deferred("planning.explanation")
    lots = Deferred("counting.lots")
    plan = Deferred("planning.plan")
    rankings = Deferred("model.ranking")
    signed_sums = Deferred("planning.terms")
    weighing = Deferred("model.weights")
    weighted = Deferred("relation.weighted")

T = TypeVar("T")
Ranked: TypeAlias = list[tuple[Any, dict[Node, Node]]]

# Who names the sweep for the counts of a `Solutions` does not want `bool` to wait for a sweep.
_NOT_MEANT = {("sweep", "find"), ("packing", "find"), ("packing", "best")}
# After a time limit, the mappings that were found get this many seconds more to be priced.
_SECONDS_OF_GRACE = 0.1


class Answers:
    """A method opens a budget only where it says so. For the others, the caller has."""

    def __init__(self, question: Question, narrowing: Narrowing, running: Running) -> None:
        self.question, self.narrowing, self.running = question, narrowing, running
        # For "count", "find" and "compile" the answer. For the others only how it was reached.
        self.known: dict[QueryName, Answer[Any]] = {}
        self._tallies: list[tuple[Marginals, Tally]] = []
        self._terms: list[signed_sums.SignedBdd] | None = None

    def narrowed(self, more: Narrowing) -> Answers:
        return Answers(self.question, self.narrowing.joined(more), self.running)

    def task(self, query: Query[T], **chosen: Any) -> Task[T]:
        choices = self._choices_for(query.name)._replace(**chosen)
        return Task(query, self.question, choices, self.narrowing, self.running.splitter)

    def answer(self, task: Task[T]) -> Answer[T]:
        return planner.answer(task)

    def count(self) -> Answer[int]:
        """Worked out once, under a budget of its own. So are the next two."""
        if "count" not in self.known and (compiled := self.known.get("compile")):
            with self.running.limits():
                total = compiled.value.table.count()
            self.known["count"] = Answer(total, compiled.method, "the BDD is at hand")
        return self._once(COUNT)

    def find(self) -> Found:
        return self._once(FIND).value

    def compile(self) -> Diagram:
        return self._once(Compile()).value

    def terms(self) -> list[signed_sums.SignedBdd]:
        if self._terms is None:
            self._terms = signed_sums.terms_of(self.task(Compile()))
        return self._terms

    def diagram_for(self, query: QueryName) -> Diagram | None:
        """The BDD, if that is how this query is answered. `Relation` derives the query from it."""
        if (task := self._compiling_for(query)) is None:
            return None
        if query == "best":
            answer = self.answer(task)
        else:
            answer = self.known["compile"] = self.known.get("compile") or self.answer(task)
        return self.note(query, answer)

    def listing(self) -> tuple[Budget, Diagram | Iterator[Vertices]]:
        """With a budget of its own, under which to go on. No search runs before that."""
        limits, found = self.planned_listing()
        return limits, _batches(found) if callable(found) else found

    def planned_listing(self) -> tuple[Budget, Diagram | Callable[[], Iterator[Vertices]]]:
        """As `listing`, with a function that starts the search in place of its batches."""
        with (limits := self.running.limits()):
            budget.poll()
            if diagram := self.diagram_for("list"):
                return limits, diagram
            chosen = plan.Plan(self.task(LIST))
            return limits, lambda: planner.carried_out(chosen).value

    def tally(self, query: Marginals) -> Tally | Diagram:
        """One that has what is asked for; or the BDD, if that is at hand and quicker."""
        for had, tally in self._tallies:
            if had.covers(query):
                return tally
        if (compiled := self.known.get("compile")) and not query.arcs:
            self.known["marginals"] = compiled
            diagram: Diagram = compiled.value
            return diagram
        if built := self.diagram_for("marginals"):
            return built
        tally = self._noted(query)
        self.known.setdefault("count", self.known["marginals"]._replace(value=tally.total))
        self._tallies.append((query, tally))
        return tally

    def sample(self, size: int, seed: int) -> Vertices | Diagram:
        """Never from a BDD just because `compile` has left one, so a seed always draws the same."""
        return self.diagram_for("sample") or self._noted(Sample(size, seed))

    def weights(self, node_weight: Any, edge_weight: Any) -> weighing.Weights | None:
        """None if neither is given."""
        if node_weight is None and edge_weight is None:
            return None
        pattern, target = self.question.pattern, self.question.target
        weights = weighing.weights_of(pattern, target, node_weight, edge_weight)
        weights.check_parallel_edges(edge_rule=self.question.rules[1])
        return weights

    def total(self, weights: weighing.Weights) -> weighing.Number:
        if diagram := self.diagram_for("total"):
            return weights.shown(weighted.total(diagram, weights))
        return weights.shown(self._noted(Total(weights)))

    def weighted_tally(self, query: Marginals, weights: weighing.Weights) -> Tally:
        if diagram := self.diagram_for("weighted_marginals"):
            return weighted.tally(diagram, query.arcs, weights)
        return self._noted(WeightedMarginals(query, weights))

    def weighted_sample(self, size: int, seed: int, weights: weighing.Weights) -> Vertices:
        if diagram := self.diagram_for("weighted_sample"):
            return weighted.sample(diagram, size, lots.Lots(seed), weights)
        return self._noted(WeightedSample(size, seed, weights))

    def best(self, k: int, *given: Any) -> Ranked:
        """`given` are the costs and factors, as `Solutions.best` has them."""
        self._fill(ranking := self._ranking(k, *given))
        return ranking.named(self.question.named)

    def best_so_far(self, k: int, *given: Any) -> tuple[Ranked, Any]:
        """Under a budget of its own. With None, or if the time ran out with a lower bound."""
        ranking = None
        try:
            with self.running.limits():
                self._fill(ranking := self._ranking(k, *given))
        except TimeLimitExceeded:
            if not ranking:
                raise
            with suppress(TimeLimitExceeded), Budget(_SECONDS_OF_GRACE):
                ranking.price_the_rest()
            return ranking.named(self.question.named), ranking.lower_bound()
        return ranking.named(self.question.named), None

    def explanation(self, name: QueryName, marginals: Marginals) -> str:
        """Under a budget of its own. `marginals` is the query that "marginals" stands for."""
        if known := self.known.get(name):
            rewrites = (f"rewrite: {rewrite}" for rewrite in known.rewrites)
            return "\n".join([f"method: {known.method}, because {known.reason}", *rewrites])
        with self.running.limits():
            ranking = rankings.Ranking([], 1, len(self.question.pattern.nodes))
            ranking.fill(lambda: None, words=1)
            total = Total(weighing.Weights([]))
            queries = COUNT, FIND, LIST, Compile(), marginals, Sample(1, 0), Best(ranking), total
            task: Task[Any] = self.task(next(query for query in queries if query.name == name))
            if name not in ("count", "find"):
                task = self._compiling_for(name) or task
            return "\n".join(explanation.of_plan(task))

    def _choices_for(self, query: QueryName) -> Choices:
        """A named method holds only for the queries that it can answer."""
        choices = self.running.choices
        is_aside = query != self.running.query and (choices.method, query) in _NOT_MEANT
        if is_aside or not planner.can_answer(choices.method, query):
            return choices._replace(method="auto")
        return choices

    def _compiling_for(self, query: QueryName) -> Task[Diagram] | None:
        compiling, choices = Compile(for_costs=query == "best"), self._choices_for(query)
        task = Task(compiling, self.question, choices, self.narrowing, self.running.splitter)
        if query in WEIGHTED and not planner.names_a_builder(task):
            return None  # Weights are given node by node, so a symbolic target is listed.
        return task if planner.needs_bdd(task) else None

    def _once(self, query: Query[T]) -> Answer[T]:
        if query.name not in self.known:
            with self.running.limits():
                self.known[query.name] = self.answer(self.task(query))
        return self.known[query.name]

    def _noted(self, query: Query[T]) -> T:
        return self.note(query.name, self.answer(self.task(query)))

    def note(self, query: QueryName, answer: Answer[T]) -> T:
        """Records for `explain` how the answer was reached, and returns its value.

        `explain` knows a query by one name, with weights or without.
        """
        self.known[cast(QueryName, query.removeprefix("weighted_"))] = Answer(None, *answer[1:])
        return answer.value

    def _ranking(self, k: int, *given: Any) -> rankings.Ranking:
        pattern = self.question.pattern
        charges = costs.charges_of(pattern, self.question.target.listed(), *given)
        return rankings.Ranking(charges, check_count("k", k), len(pattern.nodes))

    def _fill(self, ranking: rankings.Ranking) -> None:
        if ranking.wanted and (diagram := self.diagram_for("best")):
            cheapest.rank(diagram, ranking)
        else:
            ranking.fill(lambda: self._noted(Best(ranking)), words=1)


def _batches(start: Callable[[], Iterator[Vertices]]) -> Iterator[Vertices]:
    yield from start()
