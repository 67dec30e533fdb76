"""The cheapest mapping under a device's error rates, which no peer offers."""

from __future__ import annotations

import math
from pathlib import Path

import relbdd
from experiments.cases import Case
from experiments.measure import Outcome
from experiments.peers import attempt
from experiments.results import Result
from relbdd.cli.costs import read_costs
from relbdd.crosscheck.processes import measured

LISTABLE = 10**18
"""A case with more mappings than this is compiled with one mapping for each copy."""
COST_FILES = {"node": "device/readout-errors.csv", "edge": "device/edge-errors.csv"}


def run_case(case: Case, folder: Path, limit: float) -> Result:
    """Checks both the count and the least cost. The time is that of `compile` and `best`."""
    pattern, target = map(relbdd.read_graph, case.graphs)
    costs = {
        f"{kind}_cost": read_costs(str(folder / name), kind, target, None)
        for kind, name in COST_FILES.items()
    }
    distinct = int(case.answer or relbdd.count(pattern, target)) > LISTABLE
    least = float(case.row["least_cost"]) if case.answer else math.nan
    symmetries = relbdd.automorphisms(pattern).order if distinct else 1

    def solve() -> str:
        with relbdd.limits(timeout=limit, threads=1):
            relation = relbdd.compile(pattern, target, distinct=distinct)
            [(cost, _)] = relation.best(**costs)
        cost = least if math.isclose(cost, least, abs_tol=1e-11) else cost
        return f"{relation.count() * symmetries} mappings, least cost {cost}"

    ours = attempt(lambda: Outcome(*measured(solve)[:2])).within(limit)
    expected = case.answer and f"{case.answer} mappings, least cost {least}"
    return Result.checked(case.name, expected, ours, {})
