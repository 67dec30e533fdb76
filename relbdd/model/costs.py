"""The costs and factors that a user gives to `best`, as tables over target vertices."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple, TypeAlias, TypeVar

from relbdd.formats.text import polled
from relbdd.graphs.equality import is_missing
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.repeats import warn_of_repeated_values
from relbdd.runtime.errors import InputError

T = TypeVar("T")
Costs: TypeAlias = str | Mapping[Any, Any]
Factors: TypeAlias = Hashable | Mapping[Any, Any]
Prices: TypeAlias = dict[tuple[int, int], Any]  # By pair of target vertices; a node's is (v, v).


class Charge(NamedTuple):
    """The images of these two pattern vertices cost what `prices` says, or else nothing."""

    first: int
    second: int
    prices: Prices
    factor: Any = 1


def charges_of(
    pattern: NumberedGraph,
    target: NumberedGraph,
    node_cost: Costs | None,
    edge_cost: Costs | None,
    node_factor: Factors | None,
    edge_factor: Factors | None,
) -> list[Charge]:
    of_nodes, of_edges = _node_factors(pattern, node_factor), _edge_factors(pattern, edge_factor)
    return [
        charge._replace(factor=factors.get(charge[:2], 1))
        for charges, factors in (
            (_node_charges(pattern, target, node_cost), of_nodes),
            (_edge_charges(pattern, target, edge_cost), of_edges),
        )
        for charge in charges
    ]


def _node_factors(pattern: NumberedGraph, given: Factors | None) -> Prices:
    if given is None or not len(pattern.nodes):
        return {}
    if isinstance(given, Mapping):
        return {
            ((u := pattern.vertex(node, "pattern")), u): _factor(f) for node, f in given.items()
        }
    values = enumerate(
        required_attribute(pattern.node_data.column(given), "node", given, "pattern")
    )
    return {(u, u): _factor(value) for u, value in values if not is_missing(value)}


def _edge_factors(pattern: NumberedGraph, given: Factors | None) -> Prices:
    if given is None or not len(pattern.ends):
        return {}
    if isinstance(given, Mapping):
        found = {pattern.edge(edge, "pattern"): _factor(f) for edge, f in given.items()}
    else:
        values = required_attribute(pattern.edge_data.column(given), "edge", given, "pattern")
        warn_of_repeated_values(pattern, "pattern", given)
        parallel: dict[tuple[int, int], list[Any]] = {}
        for row in pattern.distinct_edges.tolist():
            u, w = pattern.ends[row].tolist()
            own = parallel.setdefault((u, w) if pattern.directed or u < w else (w, u), [])
            own.append(1 if is_missing(values[row]) else _factor(values[row]))
        # Each of several parallel edges is charged, so each takes its share.
        found = {ends: _mean(own) for ends, own in parallel.items()}
    return found if pattern.directed else {(w, u): f for (u, w), f in found.items()} | found


def _mean(values: list[Any]) -> Any:
    return values[0] if len(values) == 1 else Fraction(sum(values)) / len(values)


def _node_charges(
    pattern: NumberedGraph, target: NumberedGraph, costs: Costs | None
) -> list[Charge]:
    def prices(given: Costs) -> Prices:
        if isinstance(given, str):
            values = enumerate(
                polled(required_attribute(target.node_data.column(given), "node", given))
            )
            return {(v, v): _number(cost) for v, cost in values if cost is not None}
        return {((v := target.vertex(node, "target")), v): _number(c) for node, c in given.items()}

    return _charges(costs, on_nodes(pattern, "node_cost", costs, prices))


def _edge_charges(
    pattern: NumberedGraph, target: NumberedGraph, costs: Costs | None
) -> list[Charge]:
    def prices(given: Costs) -> Prices:
        found: Prices = {}
        if isinstance(given, str):
            values = required_attribute(target.edge_data.column(given), "edge", given)
            warn_of_repeated_values(target, "target", given)
            for row in polled(target.distinct_edges.tolist()):
                x, y = target.ends[row].tolist()
                cost = 0 if values[row] is None else _number(values[row])
                for ends in [(x, y)] if target.directed else [(x, y), (y, x)]:
                    # Of parallel edges, the cheapest.
                    found[ends] = min(cost, found.get(ends, cost))
            return found
        found = {target.edge(edge, "target"): _number(cost) for edge, cost in given.items()}
        return found if target.directed else {(y, x): c for (x, y), c in found.items()} | found

    return _charges(costs, on_edges(pattern, target, "edge_cost", costs, prices))


def _charges(costs: Costs | None, placed: list[tuple[int, int, Prices]]) -> list[Charge]:
    return [Charge(u, w, own) for u, w, own in placed if own or _is_per_item("cost", costs)]


def on_nodes(
    pattern: NumberedGraph, option: str, given: Costs | None, read: Callable[[Costs], T]
) -> list[tuple[int, int, T]]:
    """Each pattern vertex that the option is about, twice, with what `read` makes of its part."""
    if not _is_per_item(option, given):
        shared = [] if given is None else [read(given)]
        return [(u, u, own) for own in shared for u in range(len(pattern.nodes))]
    assert isinstance(given, Mapping)
    once = _once(read)
    return [((u := pattern.vertex(node, "pattern")), u, once(own)) for node, own in given.items()]


def on_edges(
    pattern: NumberedGraph,
    target: NumberedGraph,
    option: str,
    given: Costs | None,
    read: Callable[[Costs], T],
) -> list[tuple[int, int, T]]:
    """As `on_nodes`, with the ends of each edge. An undirected edge lands on both of two arcs."""
    if _is_per_item(option, given):
        assert isinstance(given, Mapping)
        once = _once(read)
        placed = [(*pattern.edge(edge, "pattern"), once(own)) for edge, own in given.items()]
    else:
        shared, ends = [] if given is None else [read(given)], pattern.ends[pattern.distinct_edges]
        placed = [(u, w, own) for own in shared for u, w in ends.tolist()]
    if target.directed and not pattern.directed:
        placed += [(w, u, own) for u, w, own in placed if u != w]
    return placed


def _is_per_item(option: str, costs: Costs | None) -> bool:
    """Whether there are costs for each pattern node or edge, and not one set for all."""
    if costs is None or isinstance(costs, str):
        return False
    if not isinstance(costs, Mapping):
        raise TypeError(
            f"{option} is a dict or the name of an attribute, not {type(costs).__name__}."
        )
    return bool(costs) and all(isinstance(value, str | Mapping) for value in costs.values())


def _once(read: Callable[[Costs], T]) -> Callable[[Costs], T]:
    made: dict[Hashable, T] = {}

    def shared(given: Costs) -> T:
        key = given if isinstance(given, str) else id(given)
        if key not in made:
            made[key] = read(given)
        return made[key]

    return shared


def required_attribute(column: Any, kind: str, name: Hashable, role: str = "target") -> Any:
    if column is None:
        raise InputError(f"No {kind} of the {role} has the attribute {name!r}.")
    return column


def as_real(number: Any) -> Any:
    """A `Decimal` is no `Real`, but it has an exact value that is one."""
    if not isinstance(number, Decimal):
        return number
    if not number.is_finite():
        return math.nan if number.is_nan() else float(number)
    return int(number) if number == number.to_integral_value() else Fraction(number)


def _number(cost: Any) -> Any:
    cost = as_real(cost)
    if not isinstance(cost, Real) or cost != cost or cost == -math.inf:
        raise InputError(f"A cost is a number, or infinity to forbid; {cost!r} is neither.")
    return cost.item() if hasattr(cost, "item") else cost


def _factor(factor: Any) -> Any:
    factor = as_real(factor)
    if not isinstance(factor, Real) or factor != factor or abs(factor) == math.inf:
        raise InputError(f"A factor is a finite number, but {factor!r} is not.")
    return _number(factor)
