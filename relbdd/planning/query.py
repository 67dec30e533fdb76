"""The queries that the planner answers, each with the type of its answer.

Rows and tallies are always in the vertices of the whole target, whatever part an engine works in.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar, Generic, Literal, TypeAlias, TypeVar

from relbdd.graphs.adjacency import Vertices
from relbdd.graphs.numbered import Node

if TYPE_CHECKING:
    from relbdd.bdd.space import Diagram  # noqa: F401
    from relbdd.model.ranking import Ranking
    from relbdd.model.tally import PatternArcs, Tally  # noqa: F401

T = TypeVar("T")
Found: TypeAlias = dict[Node, Node] | None

QueryName: TypeAlias = Literal["count", "find", "list", "compile", "marginals", "sample", "best"]
COUNTING: tuple[QueryName, ...] = ("count", "marginals", "sample")  # They rest on the same sums.
WITHOUT_BDD: tuple[QueryName, ...] = (*COUNTING, "find", "list", "best")
QUERY_NAMES: tuple[QueryName, ...] = (*WITHOUT_BDD, "compile")


class Query(Generic[T]):
    """A route answers it by the method called `name`, which gets its attributes as arguments."""

    name: ClassVar[QueryName]


class Count(Query[int]):
    name = "count"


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
    """

    name = "marginals"

    def __init__(self, arcs: PatternArcs = (), singled: frozenset[int] | None = None) -> None:
        self.arcs, self.singled = arcs, singled

    def covers(self, other: Marginals) -> bool:
        """Whether its answer is also one to the other query."""
        if other.arcs not in ((), self.arcs):
            return False
        return self.singled is None or (other.singled is not None and other.singled <= self.singled)


class Sample(Query[Vertices]):
    """So many uniformly drawn rows; or none, if there is no mapping."""

    name = "sample"

    def __init__(self, size: int, seed: int) -> None:
        self.size, self.seed = size, seed


class Best(Query[None]):
    """The cheapest mappings. They go into the ranking, so that a time limit loses nothing."""

    name = "best"

    def __init__(self, ranking: Ranking) -> None:
        self.ranking = ranking


COUNT, FIND, LIST = Count(), Find(), List()
