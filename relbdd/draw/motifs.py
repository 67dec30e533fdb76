"""A significance profile: each graph of a census as a small picture under its z-score."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from relbdd.graphs.graph import Graph, inside
from relbdd.graphs.thumbnails import places_of
from relbdd.motifs.names import inline
from relbdd.motifs.results import MotifScore, foremost, surprise
from relbdd.runtime.errors import InputError
from relbdd.runtime.figures import (
    ACCENT,
    FAINT,
    INK,
    PLAIN_TEXT,
    Destination,
    blank_axes,
    figure_of,
    name_text,
    saved,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_SHOWN = 24
_RARE = "#3b75af"
_CHANCE = 2  # A z-score within this is commonly put down to chance.
_INCHES_PER_GRAPH, _LARGEST_SIDE, _GAP = 0.8, 42, 6  # The last two are in points.


def profile(
    scores: Iterable[MotifScore], path: Destination = None, *, ax: Axes | None = None
) -> Figure:
    """A bar for each z-score, above a picture of its graph. Of over 24, the largest are shown.

    Args:
        scores: The result of `relbdd.significance`, or some of its rows, in any order.
        path: A .svg, .png or .pdf file to write, if any.
        ax: Matplotlib axes to draw on, in place of a new figure.
    """
    rows: list[Any] = list(scores) if isinstance(scores, Iterable) else [None]
    if not all(isinstance(row, MotifScore) for row in rows):
        raise TypeError(
            f"This draws rows of relbdd.significance, not this {type(scores).__name__}."
        )
    if not rows:
        raise InputError("A profile needs at least one row of relbdd.significance.")
    shown = foremost(rows, _MOST_SHOWN, surprise)
    ax = blank_axes(ax, max(4, 1 + _INCHES_PER_GRAPH * len(shown)), 4.5)
    ax.set_axis_on()
    _bars(ax, [row.z for row in shown])
    side = min(_LARGEST_SIDE, 0.8 * 72 * ax.bbox.width / ax.figure.dpi / len(shown))
    for x, row in enumerate(shown):
        _thumbnail(ax, x, row.graph, side)
    # The picture says more than a list of its edges would.
    names = ["" if row.name == inline(row.graph) else _wrapped(row.name) for row in shown]
    ax.set_xticks(range(len(shown)), names, fontsize=8, **PLAIN_TEXT)
    ax.tick_params(axis="x", length=0, pad=side + 2 * _GAP)
    title = "Motifs against shuffles that keep the degrees"
    if len(shown) < len(rows):
        title += f" (the {len(shown)} of {len(rows):,} graphs with the largest |z|)"
    ax.set_title(title, fontsize=11, **PLAIN_TEXT)
    return saved(figure_of(ax), path)


def _bars(ax: Axes, scores: list[float]) -> None:
    """An infinite score has a hatched bar, which is longer than all the others."""
    longest = 1.15 * max(abs(z) for z in (*scores, _CHANCE) if math.isfinite(z))
    heights = [0 if math.isnan(z) else max(-longest, min(z, longest)) for z in scores]
    colours = [ACCENT if z > 0 else _RARE for z in scores]
    bars = ax.bar(range(len(scores)), heights, 0.6, color=colours, zorder=2)
    for bar, z in zip(bars, scores, strict=True):
        if math.isinf(z):
            bar.set(hatch="//", edgecolor="white")
    labels = [f"{z:z.1f}".replace("inf", "∞").replace("nan", "constant") for z in scores]
    ax.bar_label(bars, labels, padding=2, fontsize=8, color=INK)
    ax.axhspan(-_CHANCE, _CHANCE, color=FAINT, alpha=0.3, lw=0)
    ax.axhline(0, color=INK, lw=0.8)
    low, high = min(*heights, -_CHANCE), max(*heights, _CHANCE)
    room = 0.1 * (high - low)
    ax.set(xlim=(-0.6, len(scores) - 0.4), ylim=(low - room, high + room), ylabel="z-score")
    ax.spines[["top", "right", "bottom"]].set_visible(False)


def _thumbnail(ax: Axes, x: int, graph: Graph, side: float) -> None:
    from matplotlib.offsetbox import AnnotationBbox, DrawingArea
    from matplotlib.patches import Circle, FancyArrowPatch

    edges, radius = inside(graph).ends.tolist(), side / 16
    places = (side / 2 + (side / 2 - radius) * places_of(len(graph.nodes), edges)).tolist()
    area = DrawingArea(side, side)
    style: dict[str, Any] = {
        "arrowstyle": "-|>" if graph.directed else "-",
        "color": INK,
        "lw": 0.9,
    }
    style |= {"shrinkA": radius, "shrinkB": radius, "mutation_scale": side / 4.5}
    for u, w in edges:
        area.add_artist(FancyArrowPatch(places[u], places[w], **style))
    for place in places:
        area.add_artist(Circle(place, radius, facecolor="white", edgecolor=INK))
    below: dict[str, Any] = {"xybox": (0, -_GAP), "boxcoords": "offset points"}
    below |= {"xycoords": ax.get_xaxis_transform(), "box_alignment": (0.5, 1)}
    ax.add_artist(AnnotationBbox(area, (x, 0), frameon=False, pad=0, **below))


def _wrapped(name: str) -> str:
    return textwrap.fill(name_text(name), 13, break_on_hyphens=False)
