"""A relation left as a conjunction of named constraints, which fits where its BDD does not."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from relbdd.bdd import selection
from relbdd.bdd.constraints import Factor, Steps
from relbdd.bdd.layers import build_layers
from relbdd.bdd.space import NamedSpace
from relbdd.bdd.table import Table
from relbdd.model.narrowing import Narrowing
from relbdd.runtime import budget

_EDITS_ADVICE = (
    "With max_edits all the edges are one factor, as large as the relation: narrow the domains"
)


class Factors(NamedTuple):
    """Their conjunction is the relation. There is at least one, and no two have the same name."""

    factors: list[Factor]
    space: NamedSpace


def factorise(steps: Steps, space: NamedSpace, most_edits: int, rest: Narrowing) -> Factors:
    """`rest` is what is used or avoided, as far as `steps` do not see to it."""
    true, count = Table.constant(True, space.levels.size), len(steps.vertex_order)
    named: dict[str, Factor] = {}
    for step in range(count):
        budget.stage(f"building the factors of pattern vertex {step + 1} of {count}")
        for factor in steps.factors(step):
            budget.keep(1 + 4 * space.bits)  # Its entries here, and in the layout of a file.
            # Pairs share their nodes, but a long pattern has many pairs, each with all the levels.
            budget.native().charge(factor.table.bounds.nbytes)
            if same := named.get(factor.name):
                factor = factor._replace(table=factor.table & same.table)
            named[factor.name] = factor
    factors = list(named.values())
    for kind, items in (("using", rest.used), ("avoiding", rest.avoided)):
        for number, ends in enumerate(items):
            one = Narrowing(used=(ends,)) if kind == "using" else Narrowing(avoided=(ends,))
            factors.append(Factor(kind, (), selection.narrowed(true, space, one), number))
    if most_edits:
        budget.stage("building the factor for max_edits", _EDITS_ADVICE)
        factors.append(Factor("edits", (), build_layers(_Penalties(steps), most_edits)[-1]))
    return Factors(factors or [Factor("true", (), true)], space)


class _Penalties:
    """The steps that count edits. The domains stay, since they keep the count's table small."""

    def __init__(self, steps: Steps) -> None:
        self.levels, self.vertex_order, self._steps = steps.levels, steps.vertex_order, steps

    def factors(self, step: int) -> Iterator[Factor]:
        return islice(self._steps.factors(step), 1)

    def at(self, step: int) -> Iterator[Table]:
        return (factor.table for factor in self.factors(step))

    def penalties(self, step: int) -> Iterator[Table]:
        return self._steps.penalties(step)
