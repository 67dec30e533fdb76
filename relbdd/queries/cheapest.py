"""`cheapest`: the mapping of least cost, or at a time limit the best so far."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from relbdd.formats.sources import GraphLike
from relbdd.graphs.numbered import Node
from relbdd.model.conditions import Conditions
from relbdd.model.costs import Costs, Factors
from relbdd.model.labels import Label, Match
from relbdd.model.options import explaining_options
from relbdd.queries.dispatch import solutions_for
from relbdd.queries.solutions import answers_of
from relbdd.runtime.progress import Progress

if TYPE_CHECKING:
    from relbdd.events.windows import Window


@dataclass(frozen=True)
class Cheapest:
    """What `cheapest` found.

    Attributes:
        mapping: From the pattern's nodes to the target's.
        cost: An exact `int` if all costs and factors are integers.
        optimal: False if the time ran out before a cheaper mapping was ruled out.
        lower_bound: No mapping costs less.
    """

    mapping: dict[Node, Node]
    cost: Any
    optimal: bool
    lower_bound: Any


@explaining_options
def cheapest(
    pattern: GraphLike,
    target: GraphLike,
    node_cost: Costs | None = None,
    edge_cost: Costs | None = None,
    node_factor: Factors | None = None,
    edge_factor: Factors | None = None,
    *,
    induced: bool = False,
    injective: bool = True,
    distinct: bool = False,
    node_label: Label | None = None,
    edge_label: Label | None = None,
    node_match: Match | None = None,
    edge_match: Match | None = None,
    node_condition: Conditions | None = None,
    edge_condition: Conditions | None = None,
    condition: str | None = None,
    time: Hashable | None = None,
    window: Window | None = None,
    absent: Iterable[tuple[Node, Node]] | None = None,
    domains: Mapping[Node, Iterable[Node]] | None = None,
    max_edits: int = 0,
    method: str = "auto",
    filter: str = "auto",
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
) -> Cheapest | None:
    """The mapping of least cost; None if there is no mapping that costs allow.

    At `timeout` it returns the best so far, and raises only if it has found none. Events have no
    costs, so `time` is an `InputError` here.

    Args:
        OPTIONS

    >>> cheapest("a-b", "path:4", node_cost={0: 5, 1: 1, 2: 2}, node_factor={"a": 10})
    Cheapest(mapping={'a': 3, 'b': 2}, cost=2, optimal=True, lower_bound=2)
    """
    answers = answers_of(solutions_for("best", locals()))
    found, bound = answers.best_so_far(1, node_cost, edge_cost, node_factor, edge_factor)
    for cost, mapping in found:
        is_optimal = bound is None or bound >= cost
        return Cheapest(mapping, cost, is_optimal, cost if is_optimal else bound)
    return None
