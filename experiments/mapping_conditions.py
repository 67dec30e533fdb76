"""Counts under a condition on the whole mapping, against DuckDB's self-joins on one thread."""

from __future__ import annotations

import ast
import time
from collections.abc import Iterator
from functools import partial
from itertools import combinations
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import click

import relbdd
from experiments.cases import Case, read_suite
from experiments.measure import clocked, in_turns

_OPERATORS = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.And: "AND",
    ast.Or: "OR",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "=",
    ast.NotEq: "<>",
}

# A breadth-first search from every node, as far as the suite's conditions look.
_DISTANCES = """
WITH RECURSIVE walks(source, target, steps) AS (
    SELECT id, id, 0 FROM nodes UNION
    SELECT walks.source, arcs.target, steps + 1 FROM walks JOIN arcs ON walks.target = arcs.source
    WHERE steps < 3
), distances AS (SELECT source, target, min(steps) AS steps FROM walks GROUP BY ALL)
"""


class SelfJoin:
    """A count as SQL, over a table `arcs` that has each edge both ways, and a table `nodes`."""

    def __init__(self, pattern: relbdd.Graph, condition: str, dates: set[str]) -> None:
        self._edges, self._dates = list(pattern.edges), dates
        self._tables = [f"arcs e{number}" for number in range(len(self._edges))]
        self._images: dict[str, str] = {}
        tests = []
        for number, ends in enumerate(self._edges):
            for node, column in zip(ends, (f"e{number}.source", f"e{number}.target"), strict=True):
                if self._images.setdefault(node, column) != column:
                    tests.append(f"{self._images[node]} = {column}")
        self._joined: dict[str, str] = {}
        self._ends: list[str] = []
        tests.append(self._sql(ast.parse(condition, mode="eval").body))
        for node in pattern.nodes:
            self._images.setdefault(node, f"n_{node}.id")
        tests += [f"n_{node}.id = {self._images[node]}" for node in self._joined]
        for u, w in combinations(pattern.nodes, 2):
            if {u, w} not in map(set, self._edges):
                tests.append(f"{self._images[u]} <> {self._images[w]}")
        tables = ", ".join([*self._tables, *self._joined.values()])
        self.text = f"SELECT count(*) FROM {tables} WHERE {' AND '.join(tests + self._ends)}"
        if self._ends:
            self.text = _DISTANCES + self.text

    def _sql(self, node: ast.expr) -> str:
        match node:
            case ast.Constant(value):
                return repr(value)
            case ast.Attribute(ast.Name(owner), attribute):
                self._joined[owner] = f"nodes n_{owner}"
                return f"n_{owner}.{attribute}"
            case ast.Attribute(ast.Call(_, [ast.Name(u), ast.Name(w)]), attribute):
                return f"e{list(map(set, self._edges)).index({u, w})}.{attribute}"
            case ast.Call(ast.Name("degree"), [owner]):
                return self._sql(ast.Attribute(owner, "degree"))
            case ast.Call(ast.Name("distance"), [ast.Name(u), ast.Name(w)]):
                self._tables[len(self._edges) :] = ["distances d"]
                ends = (self._sql(ast.Attribute(ast.Name(end), "id")) for end in (u, w))
                self._ends = ["d.source = {} AND d.target = {}".format(*ends)]
                return "d.steps"
            case ast.Call(ast.Name("abs"), [operand]):
                return f"abs({self._sql(operand)})"
            case ast.BinOp(ast.Attribute(_, name) as left, ast.Sub(), right) if name in self._dates:
                return f"(86400 * ({self._sql(left)} - {self._sql(right)}))"
            case ast.BinOp(left, operation, right):
                return f"({self._sql(left)} {_OPERATORS[type(operation)]} {self._sql(right)})"
            case ast.BoolOp(joint, operands):
                return "(" + f" {_OPERATORS[type(joint)]} ".join(map(self._sql, operands)) + ")"
            case ast.Compare(left, tests, others):
                sides = list(map(self._sql, [left, *others]))
                each = (
                    f"{sides[i]} {_OPERATORS[type(t)]} {sides[i + 1]}" for i, t in enumerate(tests)
                )
                return "(" + " AND ".join(each) + ")"
        raise click.ClickException(f"There is no SQL for {ast.unparse(node)}.")


def _load(database: Any, edges: str, nodes: str) -> set[str]:
    """Makes the tables, and returns the columns that hold dates. Degrees are stored beforehand."""
    database.execute("CREATE TABLE edges AS FROM read_csv(?)", [edges])
    database.execute(
        "CREATE TABLE arcs AS FROM edges UNION ALL BY NAME"
        " SELECT * RENAME (source AS target, target AS source) FROM edges"
    )
    database.execute(
        "CREATE TABLE nodes AS SELECT *, (SELECT count(*) FROM arcs WHERE source = id) AS degree"
        " FROM read_csv(?)",
        [nodes],
    )
    return {name for name, kind, *_ in database.sql("DESCRIBE nodes").fetchall() if kind == "DATE"}


def against_duckdb(case: Case, folder: Path, runs: int) -> Iterator[float]:
    """The median times of DuckDB and of relbdd, each with its data loaded."""
    import duckdb

    flags = dict(zip(case.flags[::2], case.flags[1::2], strict=True))
    nodes, condition = str(folder / flags["--nodes"]), flags["--condition"]
    pattern, target = (
        relbdd.read_graph(case.graphs[0]),
        relbdd.read_graph(case.graphs[1], nodes=nodes),
    )
    with duckdb.connect(config={"threads": 1}) as database:
        query = SelfJoin(pattern, condition, _load(database, case.graphs[1], nodes)).text
        calls = {
            "DuckDB": lambda: database.execute(query).fetchall()[0][0],
            "relbdd": partial(relbdd.count, pattern, target, condition=condition, threads=1),
        }
        turns = {name: partial(clocked, call, time.perf_counter) for name, call in calls.items()}
        outcomes = in_turns(turns, runs, float("inf"))
    for name, outcome in outcomes.items():
        if outcome.answer != (case.answer or outcomes["DuckDB"].answer):
            raise click.ClickException(f"{case.name}: {name} gives {outcome.answer}.")
        yield outcome.seconds


@click.command(context_settings={"show_default": True})
@click.argument("suite", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--runs", default=5, help="Of each side; the median counts.")
@click.option("--only", default="", help="A regular expression that selects cases by name.")
def main(suite: Path, runs: int, only: str) -> None:
    """DuckDB's time over relbdd's, on a SUITE such as conditions.tsv."""
    ratios = []
    for case in read_suite(suite, only):
        theirs, ours = against_duckdb(case, suite.parent, runs)
        # SQL has no distances, and a recursive query is no self-join, so those rows are left out.
        ratios += [theirs / ours] * ("distance(" not in case.name)
        print(
            f"{theirs:8.4f} s / {ours:.4f} s = {theirs / ours:6.1f} ",
            case.graphs[0],
            case.flags[-1],
        )
    if ratios:
        print(f"self-joins: geometric mean {geometric_mean(ratios):.1f}, least {min(ratios):.1f}")


if __name__ == "__main__":
    main()
