"""A picture of a small BDD."""

from __future__ import annotations

from typing import TYPE_CHECKING

from relbdd.relation.picture import draw_table
from relbdd.relation.relation import Relation, diagram_of
from relbdd.runtime.figures import Destination, saved

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def bdd(relation: Relation, path: Destination = None, *, ax: Axes | None = None) -> Figure:
    """The relation's BDD, with its levels named by pattern node. Edges to false are left out.

    Args:
        relation: From `relbdd.compile`; at most 500 nodes on 100 levels.
        path: A .svg, .png or .pdf file to write.
        ax: Matplotlib axes to draw on, in place of a new figure.
    """
    if not isinstance(relation, Relation):
        raise TypeError(
            f"This draws a Relation, from relbdd.compile, not {type(relation).__name__}."
        )
    table, space, _ = diagram_of(relation)
    return saved(draw_table(table, space, ax), path)
