"""The costs and factors that a user gives to `best`, as tables over target vertices."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from relbdd.formats.text import polled
from relbdd.graphs.equality import is_missing
from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.repeats import warn_of_repeated_values
from relbdd.runtime.errors import InputError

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
    values = enumerate(_attribute(pattern.node_data.column(given), "node", given, "pattern"))
    return {(u, u): _factor(value) for u, value in values if not is_missing(value)}


def _edge_factors(pattern: NumberedGraph, given: Factors | None) -> Prices:
    if given is None or not len(pattern.ends):
        return {}
    if isinstance(given, Mapping):
        found = {pattern.edge(edge, "pattern"): _factor(f) for edge, f in given.items()}
    else:
        values = _attribute(pattern.edge_data.column(given), "edge", given, "pattern")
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
            values = enumerate(polled(_attribute(target.node_data.column(given), "node", given)))
            return {(v, v): _number(cost) for v, cost in values if cost is not None}
        return {((v := target.vertex(node, "target")), v): _number(c) for node, c in given.items()}

    if not _is_per_item("node_cost", costs):
        shared = prices(costs or {})
        return [Charge(u, u, shared) for u in range(len(pattern.nodes)) if shared]
    assert isinstance(costs, Mapping)
    once = _once(prices)
    return [
        Charge((u := pattern.vertex(node, "pattern")), u, once(own)) for node, own in costs.items()
    ]


def _edge_charges(
    pattern: NumberedGraph, target: NumberedGraph, costs: Costs | None
) -> list[Charge]:
    def prices(given: Costs) -> Prices:
        found: Prices = {}
        if isinstance(given, str):
            values = _attribute(target.edge_data.column(given), "edge", given)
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

    if _is_per_item("edge_cost", costs):
        assert isinstance(costs, Mapping)
        once = _once(prices)
        charges = [Charge(*pattern.edge(edge, "pattern"), once(own)) for edge, own in costs.items()]
    else:
        shared = prices(costs or {})
        charges = [
            Charge(u, w, shared) for u, w in pattern.ends[pattern.distinct_edges].tolist() if shared
        ]
    if target.directed and not pattern.directed:
        charges += [Charge(w, u, own) for u, w, own, _ in charges if u != w]
    return charges


def _is_per_item(option: str, costs: Costs | None) -> bool:
    """Whether there are costs for each pattern node or edge, and not one set for all."""
    if costs is None or isinstance(costs, str):
        return False
    if not isinstance(costs, Mapping):
        raise TypeError(
            f"{option} is a dict or the name of an attribute, not {type(costs).__name__}."
        )
    return bool(costs) and all(isinstance(value, str | Mapping) for value in costs.values())


def _once(prices: Callable[[Costs], Prices]) -> Callable[[Costs], Prices]:
    made: dict[Hashable, Prices] = {}

    def shared(given: Costs) -> Prices:
        key = given if isinstance(given, str) else id(given)
        if key not in made:
            made[key] = prices(given)
        return made[key]

    return shared


def _attribute(column: Any, kind: str, name: Hashable, role: str = "target") -> Any:
    if column is None:
        raise InputError(f"No {kind} of the {role} has the attribute {name!r}.")
    return column


def _real(number: Any) -> Any:
    """A `Decimal` is no `Real`, but it has an exact value that is one."""
    if not isinstance(number, Decimal):
        return number
    if not number.is_finite():
        return math.nan if number.is_nan() else float(number)
    return int(number) if number == number.to_integral_value() else Fraction(number)


def _number(cost: Any) -> Any:
    cost = _real(cost)
    if not isinstance(cost, Real) or cost != cost or cost == -math.inf:
        raise InputError(f"A cost is a number, or infinity to forbid; {cost!r} is neither.")
    return cost.item() if hasattr(cost, "item") else cost


def _factor(factor: Any) -> Any:
    factor = _real(factor)
    if not isinstance(factor, Real) or factor != factor or abs(factor) == math.inf:
        raise InputError(f"A factor is a finite number, but {factor!r} is not.")
    return _number(factor)
