"""All the mappings as a DIMACS CNF file, with the file that decodes a model."""

from __future__ import annotations

from typing import Any

from relbdd.cnf.dimacs import write_dimacs
from relbdd.cnf.encoder import encode
from relbdd.cp.filters import filtered
from relbdd.planning.task import Task
from relbdd.relation.export import json_names, output_files, write_fields
from relbdd.runtime import budget

_COMMENT = "Written by relbdd. Each model is one mapping."
_MEANING = (
    "Each model is one mapping. If variable i is true and mapping_variables[i - 1] is [u, v], then "
    "pattern_nodes[u] is mapped to target_nodes[v]. All later variables are determined by these."
)


def export_cnf(task: Task[Any], path: str) -> dict[str, int]:
    """Returns the numbers of variables and clauses."""
    question, problem = task.question, task.problem
    assert question is not None
    if problem.pattern_size and not problem.is_plainly_unsolvable():
        problem = filtered(problem, task.choices.filter)
    formula, domains = encode(problem)
    sizes = {"variables": formula.variable_count, "clauses": formula.clause_count}
    with output_files(path, with_sidecar=True) as (file, sidecar):
        if sidecar:
            pairs: list[tuple[int, int]] = []
            for u, domain in enumerate(domains):
                budget.keep(len(domain))
                pairs += [(u, v) for v in domain.tolist()]
            fields = {
                "version": 1,
                "format": "cnf",
                "meaning": _MEANING,
                "mapping_variables": pairs,
                "pattern_nodes": json_names(question.pattern.nodes),
                "target_nodes": json_names(question.target.listed().nodes),
            }
            write_fields(fields, sidecar)
        write_dimacs(formula, _COMMENT, file)
    return sizes
