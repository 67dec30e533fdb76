"""A small BDD, with a row for each variable."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from relbdd.bdd.space import NamedSpace
from relbdd.bdd.table import FALSE, TRUE, Table
from relbdd.runtime import budget
from relbdd.runtime.errors import InputError
from relbdd.runtime.figures import (
    ACCENT,
    INK,
    PLAIN_TEXT,
    blank_axes,
    figure_of,
    name_text,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_NODES, _MOST_LEVELS = 500, 100  # More cannot be read on a page.


def draw_table(table: Table, space: NamedSpace, ax: Axes | None = None) -> Figure:
    order = space.named_order()
    if table.node_count > _MOST_NODES or len(order) > _MOST_LEVELS:
        raise InputError(
            f"The BDD has {table.node_count:,} nodes on {len(order):,} levels, and a picture holds "
            f"{_MOST_NODES} on {_MOST_LEVELS}. Narrow the relation, or export it as .dot."
        )
    rows = [range(table.bounds[level + 1], table.bounds[level]) for level in range(len(order))]
    width = max([3, *map(len, rows)])
    ax = blank_axes(ax, min(3.5 + 0.35 * width, 24), 1.5 + 0.5 * len(rows))
    from matplotlib.collections import LineCollection

    places = _places(table, rows)
    for side, (style, colour) in enumerate((("dashed", "#2b6cb0"), ("solid", ACCENT))):
        children = table.children[:, side]
        nodes = np.flatnonzero(children[2:] != FALSE) + 2
        lines = list(np.stack([places[nodes], places[children[nodes]]], axis=1))
        ax.add_collection(
            LineCollection(lines, colors=colour, linestyles=style, lw=1.1, label=f"bit is {side}")
        )
    ax.scatter(places[2:, 0], places[2:, 1], s=90, c="white", edgecolors=INK, zorder=3)
    box = {"boxstyle": "square", "facecolor": "white", "edgecolor": INK}
    terminal = "false" if table.root == FALSE else "true"
    ax.text(0, len(rows), terminal, ha="center", va="center", bbox=box, zorder=4)
    for level, (node, bit) in enumerate(order):
        ax.text(
            -width / 2 - 0.1,
            level,
            f"{name_text(node)}, bit {bit}",
            ha="right",
            va="center",
            **PLAIN_TEXT,
        )
    runs = [list(run) for _, run in groupby(range(len(order)), lambda level: order[level][0])]
    for run in runs[::2]:
        ax.axhspan(run[0] - 0.5, run[-1] + 0.5, color="#eef1f5", lw=0, zorder=0)
    ax.set(xlim=(-width / 2, width / 2), ylim=(len(rows) + 0.5, -0.5))
    ax.set_title(f"BDD of {table.node_count} nodes; edges to false are left out", fontsize=11)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
    return figure_of(ax)


def _places(table: Table, rows: list[range]) -> NDArray[np.float64]:
    """Each row is sorted by the mean place of a node's parents, which keeps crossings few."""
    places = np.zeros((len(table.nodes), 2))
    places[TRUE, 1] = len(rows)
    pull, parents = np.zeros(len(places)), np.zeros(len(places))
    for level, row in enumerate(rows):
        budget.poll()
        means = pull[row] / parents[row].clip(1)
        for rank, node in enumerate(row.start + np.argsort(means, kind="stable")):
            # Rows are shifted in turn, or an edge that skips one would run through its node.
            places[node] = rank - (len(row) - 1) / 2 + 0.12 * (-1) ** level, level
            pull[table.children[node]] += places[node, 0]
            parents[table.children[node]] += 1
    return places
