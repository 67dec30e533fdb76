"""The queries that the planner answers, each with the type of its answer.

Rows and tallies are always in the vertices of the whole target, whatever part an engine works in.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, ClassVar, Generic, Literal, TypeAlias, TypeVar

from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.numbered import Node

if TYPE_CHECKING:
    from fractions import Fraction  # noqa: F401

    from relbdd.bdd.space import Diagram  # noqa: F401
    from relbdd.model.ranking import Ranking
    from relbdd.model.tally import PatternArcs, Tally  # noqa: F401
    from relbdd.model.weights import Weights

T = TypeVar("T")
Found: TypeAlias = dict[Node, Node] | None

QueryName: TypeAlias = Literal[
    "count",
    "find",
    "list",
    "compile",
    "marginals",
    "sample",
    "best",
    "total",
    "weighted_marginals",
    "weighted_sample",
]
COUNTING: tuple[QueryName, ...] = ("count", "marginals", "sample")  # They rest on the same sums.
# The same three over weights. They have names of their own, so that no route ignores a weight.
WEIGHTED: tuple[QueryName, ...] = ("total", "weighted_marginals", "weighted_sample")
SUMMING: tuple[QueryName, ...] = (*COUNTING, *WEIGHTED)
WITHOUT_BDD: tuple[QueryName, ...] = (*COUNTING, "find", "list", "best")
QUERY_NAMES: tuple[QueryName, ...] = (*WITHOUT_BDD, "compile")


class Query(Generic[T]):
    """A route answers it by the method called `method`, which gets its attributes as arguments."""

    name: ClassVar[QueryName]
    weights: Weights | None = None

    @property
    def method(self) -> str:
        return self.name.removeprefix("weighted_")


class Count(Query[int]):
    name = "count"


class Total(Query["Fraction"]):
    """The sum of the weights of all mappings. If some are floats, it may be off by 5e-10 of it."""

    name = "total"

    def __init__(self, weights: Weights) -> None:
        self.weights = weights


class Find(Query[Found]):
    """One mapping in the task's names, with the fewest edits; or None if there is none."""

    name = "find"


class List(Query[Iterator[Vertices]]):
    """All mappings as batches of rows, those with the fewest edits first. No batch is empty."""

    name = "list"


class Compile(Query["Diagram"]):
    """The BDD of all mappings. If it is `for_costs`, each target node is about to get a cost."""

    name = "compile"

    def __init__(self, for_costs: bool = False) -> None:
        self.for_costs = for_costs


class Marginals(Query["Tally"]):
    """How many mappings give each pattern vertex each image, and put the `arcs` on each pair.

    With `singled`, only those vertices need rows of their own. The rows of all the others need
    only add up to the right sum, which is often far easier. If a user's question has `distinct`,
    that also goes for singled vertices that a symmetry exchanges.

    The pattern's symmetries must map `arcs` onto itself, because an engine that uses them knows
    only the sum over arcs that are alike.
    """

    name: ClassVar[QueryName] = "marginals"

    def __init__(self, arcs: PatternArcs = (), singled: frozenset[int] | None = None) -> None:
        self.arcs, self.singled = arcs, singled

    def covers(self, other: Marginals) -> bool:
        """Whether its answer is also one to the other query."""
        if other.arcs not in ((), self.arcs):
            return False
        return self.singled is None or (other.singled is not None and other.singled <= self.singled)


class WeightedMarginals(Marginals):
    """Each mapping counts as its weight, in the units of the weights. The tally is exact."""

    name = "weighted_marginals"

    def __init__(self, plain: Marginals, weights: Weights) -> None:
        super().__init__(plain.arcs, plain.singled)
        self.weights = weights


class Sample(Query[Vertices]):
    """So many uniformly drawn rows; or none, if there is no mapping."""

    name: ClassVar[QueryName] = "sample"

    def __init__(self, size: int, seed: int) -> None:
        self.size, self.seed = size, seed


class WeightedSample(Sample):
    """Rows drawn in proportion to their weights; or none, if every mapping weighs 0."""

    name = "weighted_sample"

    def __init__(self, size: int, seed: int, weights: Weights) -> None:
        super().__init__(size, seed)
        self.weights = weights


def sample_query(size: int, seed: int, weights: Weights | None) -> Sample:
    return WeightedSample(size, seed, weights) if weights else Sample(size, seed)


class Best(Query[None]):
    """The cheapest mappings. They go into the ranking, so that a time limit loses nothing."""

    name = "best"

    def __init__(self, ranking: Ranking) -> None:
        self.ranking = ranking


COUNT, FIND, LIST = Count(), Find(), List()


class Extensible:
    """The batches of a listing, whose source can also write the next rows behind given ones.

    After the first batch, `extended(rows, most)` returns those rows and the next `most` mappings.
    """

    def __init__(
        self, batches: Iterator[Vertices], extended: Callable[[Vertices, int], Vertices]
    ) -> None:
        self._batches, self.extended = batches, extended

    def __iter__(self) -> Iterator[Vertices]:
        return self

    def __next__(self) -> Vertices:
        return next(self._batches)
