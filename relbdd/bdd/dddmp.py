"""CUDD's DDDMP text format, which is also the fast way in and out of `dd.cudd`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relbdd import _native
from relbdd.bdd.table import TRUE, Table
from relbdd.runtime import budget

_BATCH = 1 << 18


def signed_numbers(table: Table) -> NDArray[np.int64]:
    """The edge to each node, for formats with one terminal, 1, that complement low edges only.

    A node is written as its function or the complement, whichever is true when all variables are,
    and an edge to it is negative in the second case.
    """
    signed = np.arange(len(table.nodes), dtype=np.int64)
    signed[0] = -TRUE
    for _, run in table.runs():
        budget.poll()
        signed[run] *= np.sign(signed[table.children[run, 1]])
    return signed


def node_batches(table: Table) -> Iterator[tuple[int, NDArray[np.int64]]]:
    """The decision nodes, children first, in batches that each lie on one level."""
    for level, run in table.runs():
        for start in range(run.start, run.stop, _BATCH):
            budget.poll()
            yield level, np.arange(start, min(start + _BATCH, run.stop))


def signed_children(
    table: Table, signed: NDArray[np.int64], nodes: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The low and high edges of nodes that are written as `signed_numbers` says."""
    low, high = signed[table.children[nodes]].T
    return low * np.sign(high), np.abs(high)


def write_dddmp(
    tables: Sequence[Table], variables: Sequence[str], file: BinaryIO, names: Sequence[str] = ()
) -> None:
    """One root for each table. `names` are those of the roots, if they have any."""
    layouts, total = _lay_out(tables)
    support = sorted({level for layout in layouts for level in layout.fresh})
    header: dict[str, Sequence[object]] = {
        "ver": ["DDDMP-2.0"],
        "mode": ["A"],
        "varinfo": [3],
        "nnodes": [total],
        "nvars": [len(variables)],
        "nsuppvars": [len(support)],
        "suppvarnames": [variables[level] for level in support],
        "orderedvarnames": list(variables),
        "ids": support,
        "permids": support,
        "nroots": [len(tables)],
        "rootids": [layout.root_edge() for layout in layouts],
        **({"rootnames": names} if names else {}),
        "nodes": [],
    }
    lines = (" ".join([f".{key}", *map(str, values)]) + "\n" for key, values in header.items())
    file.write("".join(lines).encode() + b"1 T 1 0 0\n")
    position = {level: k for k, level in enumerate(support)}
    for done, layout in enumerate(layouts):
        if done:  # One root may be a step of other work, which reports its own progress.
            budget.report(done / len(layouts))
        signed = layout.signed_numbers()
        for level, nodes in node_batches(layout.table):
            if level in layout.fresh:
                low, high = signed_children(layout.table, signed, nodes)
                separators = [f" {variables[level]} {position[level]} ", " ", "\n"]
                rows = np.column_stack([np.abs(signed[nodes]), high, low])
                file.write(_native.format_rows(budget.native(), rows, separators))
    file.write(b".end\n")


class _Layout(NamedTuple):
    """Where a table's nodes are in a file."""

    table: Table
    shifts: list[int]  # For each of its runs, what is added to the nodes' numbers.
    fresh: set[int]  # The levels whose nodes no earlier table has written.

    def signed_numbers(self) -> NDArray[np.int64]:
        signed = signed_numbers(self.table)
        for (_, run), shift in zip(self.table.runs(), self.shifts, strict=True):
            signed[run] += np.sign(signed[run]) * shift
        return signed

    def root_edge(self) -> int:
        number = self.table.root + self.shifts[-1] if self.shifts else TRUE
        return number if self.table.accepts([1] * self.table.levels) else -number


def _lay_out(tables: Sequence[Table]) -> tuple[list[_Layout], int]:
    """With the number of nodes in all, the terminal included.

    Placements of one table share their nodes up to the first level that differs. In a block order
    that is most of each E_ij, among the edges that end in the same pattern vertex.
    """
    layouts, total = [], TRUE
    firsts: dict[tuple[int, int, int], int] = {}  # By the array, the run below, and the level.
    for table in tables:
        budget.poll()
        layout, first = _Layout(table, [], set()), TRUE
        for level, run in table.runs():
            first = firsts.setdefault((id(table.nodes), first, level), total + 1)
            if first > total:
                layout.fresh.add(level)
                total += run.stop - run.start
            layout.shifts.append(first - run.start)
        layouts.append(layout)
    return layouts, total


def read_cudd_dump(path: str, variables: Sequence[str]) -> Table:
    """Read what CUDD itself has just written of a function of `variables`, in their order."""
    with open(path, encoding="utf-8") as file:
        lines = (line.split() for line in takewhile(lambda line: line.strip() != ".nodes", file))
        header = {words[0]: words[1:] for words in lines if words}
        rows = np.loadtxt(file, np.int64, usecols=(2, 3, 4), comments=".end", ndmin=2)
    level_of = {name: level for level, name in enumerate(variables)}
    support = np.array(sorted(level_of[name] for name in header[".suppvarnames"]))
    position, high, low = rows[1:].T
    return of_signed_nodes(support[position], low, high, int(header[".rootids"][0]), len(variables))


def of_signed_nodes(
    level: ArrayLike, low: ArrayLike, high: ArrayLike, root: int, levels: int
) -> Table:
    """From nodes numbered from 2, where 1 is true and a negative edge is complemented."""

    def unsigned(edges: ArrayLike) -> NDArray[np.int64]:
        """Node k becomes 2k - 1 and its complement 2k - 2, which also suits the terminals."""
        signed = np.asarray(edges, dtype=np.int64)
        return np.asarray(2 * np.abs(signed) - 1 - (signed < 0))

    plain = np.column_stack([unsigned(low), unsigned(high)])
    both = np.stack([plain ^ 1, plain], axis=1)
    return Table.of_nodes(np.repeat(level, 2), both, int(unsigned(root)), levels)
