"""`Term`: one signed BDD of a relation that is held as a sum, and the export of such a sum."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from relbdd.bdd.dddmp import write_dddmp
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.planning.terms import SignedBdd
from relbdd.relation.export import json_names, variables_of, write_fields
from relbdd.relation.relation import Relation
from relbdd.runtime import budget
from relbdd.runtime.atomic import atomic_write

INDEX = "terms.json"
_MEANING = (
    "A term holds a mapping if the pattern_nodes that have the same number in its `merged` have "
    "one image, and its BDD is true of those images. The code of such a number is the sum of "
    "2**bit over the true variables whose pattern_node is that number, and it stands for the "
    "target_nodes[v] for which codes[v] is that code. The coefficients of the terms that hold a "
    "mapping add up to 1 if it is a solution, and otherwise to 0."
)


@dataclass(frozen=True, eq=False)
class Term:
    """One part of `Solutions.terms`.

    It *holds* a mapping if the nodes that it merges have one image, and those images are in its
    relation.

    Attributes:
        coefficient: An integer.
        merged: For each node of the pattern, the node of `relation.pattern` that it has become.
        relation: Homomorphisms of the merged pattern. Terms of the same shape share one.
    """

    coefficient: int
    merged: dict[Node, Node]
    relation: Relation


def named_terms(terms: Sequence[SignedBdd], pattern: NumberedGraph) -> list[Term]:
    relations = {id(diagram): Relation(*diagram) for *_, diagram in terms}
    return [
        Term(
            coefficient,
            {u: diagram.space.pattern.nodes[k] for u, k in zip(pattern.nodes, places, strict=True)},
            relations[id(diagram)],
        )
        for coefficient, places, diagram in terms
    ]


def export_terms(
    terms: Sequence[SignedBdd], pattern: NumberedGraph, target: NumberedGraph, folder: str
) -> None:
    """The index is removed first and written last, so it never names the files of another sum."""
    os.makedirs(folder, exist_ok=True)
    if os.path.lexists(index := os.path.join(folder, INDEX)):
        os.remove(index)
    diagrams = list({id(diagram): diagram for *_, diagram in terms}.values())
    numbers = {id(diagram): number for number, diagram in enumerate(diagrams)}
    bdds = []
    for number, (table, space, _) in enumerate(diagrams):
        budget.stage(f"writing {(path := os.path.join(folder, name := f'bdd{number}.dddmp'))}")
        with atomic_write(path) as file:
            write_dddmp([table], space.variables, file)
        bdds.append(
            {"file": name, "node_count": table.node_count, "variables": variables_of(space)}
        )
    fields: dict[str, Any] = {
        "version": 1,
        "meaning": _MEANING,
        "terms": [
            {"coefficient": coefficient, "bdd": numbers[id(diagram)], "merged": list(places)}
            for coefficient, places, diagram in terms
        ],
        "bdds": bdds,
        "bits": diagrams[0].space.bits if diagrams else 0,
        "codes": diagrams[0].space.codes.tolist() if diagrams else [],
        "pattern_nodes": json_names(pattern.nodes),
        "target_nodes": json_names(target.nodes),
    }
    with atomic_write(index) as file:
        write_fields(fields, file)
