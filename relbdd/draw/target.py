"""The target, with one match highlighted or with marginals as a heat map."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from relbdd.formats import families
from relbdd.formats.sources import GraphLike, as_graph
from relbdd.graphs.numbered import Node, NumberedGraph
from relbdd.queries.solutions import Solutions
from relbdd.relation.relation import Relation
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

Coordinates: TypeAlias = Mapping[Node, Any] | None
_MOST_SHOWN, _MOST_NAMED, _MOST_ARROWS = 300, 100, 1000
_MOST_CALLED_OUT = 10
# The layout tends to put a path's nodes in a line, where a straight edge would hide behind others.
_MISSING: dict[str, Any] = {"ls": "dashed", "bend": 0.25}


def match(
    pattern: GraphLike,
    target: GraphLike,
    mapping: Mapping[Node, Node],
    path: Destination = None,
    *,
    positions: Coordinates = None,
    ax: Axes | None = None,
) -> Figure:
    """The target with the mapping's nodes and edges highlighted; a missing edge is dashed.

    Args:
        pattern, target: The graph to look for and the graph to look in, as for `relbdd.count`.
        mapping: `{pattern node: target node}`, as `relbdd.find` gives it.
        path: A .svg, .png or .pdf file to write, if any.
        positions: `{target node: (x, y)}`. By default the layout is automatic, and the same on
            every run.
        ax: Matplotlib axes to draw on, in place of a new figure.
    """
    if not isinstance(mapping, Mapping):
        raise InputError(f"A mapping is a dict from pattern to target nodes, not {mapping!r}.")
    families.check_pattern(pattern)
    pattern, target = as_graph(pattern), as_graph(target)
    images = {pattern.vertex(u, "pattern"): target.vertex(v, "target") for u, v in mapping.items()}
    roles: dict[int, list[str]] = {}
    for u, v in images.items():
        roles.setdefault(v, []).append(name_text(pattern.nodes[u]))
    scene = _Scene(target, list(roles), positions, ax)
    for u, w in pattern.ends[pattern.distinct_edges].tolist():
        if u in images and w in images:
            tail, head = images[u], images[w]
            present = (tail, head) in scene.arcs and (
                pattern.directed or (head, tail) in scene.arcs
            )
            style = {} if present else _MISSING
            scene.edge(tail, head, pattern.directed, color=ACCENT, lw=2.6, zorder=2, **style)
    scene.nodes(dict.fromkeys(roles, "#fdbf86"), named=roles)
    box = {"boxstyle": "round,pad=0.2", "facecolor": ACCENT, "edgecolor": "none"}
    for v, names in roles.items():
        scene.text(v, ", ".join(names), scene.radius + 8, color="white", weight="bold", bbox=box)
    return saved(scene.titled("A match, tagged with the pattern's nodes"), path)


def marginals(
    relation: Relation | Solutions,
    path: Destination = None,
    *,
    node: Node = None,
    positions: Coordinates = None,
    ax: Axes | None = None,
) -> Figure:
    """The target coloured by how often each node is the image of `node`, or of any pattern node.

    A `Solutions` is asked only for its counts, so it need not be compiled. Of more than 100 nodes,
    only the ten hottest are named, with their ranks.

    Args:
        relation: A `Solutions` or a `Relation`.
        path: A .svg, .png or .pdf file to write, if any.
        node: The one pattern node whose images count; by default, all do.
        positions: `{target node: (x, y)}`. By default the layout is automatic, and the same on
            every run.
        ax: Matplotlib axes to draw on, in place of a new figure.
    """
    if not isinstance(relation, Relation | Solutions):
        raise TypeError(f"This draws a Solutions or a Relation, not {type(relation).__name__}.")
    target = as_graph(relation.target)
    if node is not None:
        as_graph(relation.pattern).vertex(node, "pattern")
    # With `distinct`, the sums are far quicker than the marginals.
    counts = relation.node_counts() if node is None else relation.marginals()[node]
    heat = Counter({target.positions[v]: count for v, count in counts.items()})
    scene = _Scene(target, [v for v, _ in heat.most_common(_MOST_SHOWN)], positions, ax)
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    # Counts may be beyond a float; their ratios never are.
    total = relation.count() or 1
    shares = {v: count / total for v, count in heat.items()}
    scale = ScalarMappable(Normalize(0, max(shares.values(), default=1)), "YlOrRd")
    colours = scale.to_rgba(np.array(list(shares.values())))
    scene.nodes(dict(zip(shares, map(tuple, colours), strict=True)))
    scene.call_out([v for v, _ in heat.most_common(_MOST_CALLED_OUT)])
    scene.ax.figure.colorbar(scale, ax=scene.ax, shrink=0.6, label="uses per mapping")
    subject = "the pattern" if node is None else f"pattern node {name_text(node)}"
    return saved(scene.titled(f"Where {subject} lands" if heat else "There is no mapping"), path)


class _Scene:
    """The target's edges, drawn faintly; of a large target, the part around `focus`."""

    def __init__(
        self, target: NumberedGraph, focus: Sequence[int], positions: Coordinates, ax: Axes | None
    ) -> None:
        self.target, shown = target, _around(target, focus)
        side = min(max(1.2 * math.sqrt(len(shown)), 4.5), 12)
        self.ax = blank_axes(ax, side + 1, side)
        self.radius = 10 if len(shown) <= _MOST_NAMED else 5  # In points.
        ends = target.ends[target.distinct_edges]
        edges = [(u, v) for u, v in ends[np.isin(ends, shown).all(axis=1)].tolist()]
        self.arcs = {*edges, *(() if target.directed else ((v, u) for u, v in edges))}
        self.places = _places(target, shown, edges, positions)
        from matplotlib.collections import LineCollection

        arrows = target.directed and len(edges) <= _MOST_ARROWS
        lines = []
        for u, v in edges:
            if arrows or u == v:
                self.edge(u, v, arrows, color=FAINT, lw=1, zorder=1)
            else:
                lines.append([self.places[u], self.places[v]])
        self.ax.add_collection(LineCollection(lines, colors=FAINT, lw=0.9, zorder=1))
        self.ax.margins(0.08)

    def edge(self, tail: int, head: int, arrow: bool, bend: float = 0, **style: Any) -> None:
        from matplotlib.patches import Circle, FancyArrowPatch
        from matplotlib.transforms import ScaledTranslation

        start, end = self.places[tail], self.places[head]
        if tail == head:
            inches = self.radius / 72
            to_pixels: Any = self.ax.transData
            at_node = self.ax.figure.dpi_scale_trans + ScaledTranslation(*start, to_pixels)
            self.ax.add_artist(
                Circle((1.5 * inches, 0), 0.8 * inches, fill=False, transform=at_node, **style)
            )
        else:
            tip = "-|>" if arrow else "-"
            style |= {"shrinkA": self.radius, "shrinkB": self.radius, "mutation_scale": 14}
            style["connectionstyle"] = f"arc3,rad={bend}"
            self.ax.add_artist(FancyArrowPatch(start, end, arrowstyle=tip, **style))

    def nodes(self, colours: Mapping[int, Any], named: Collection[int] = ()) -> None:
        from matplotlib.colors import to_rgb

        fills = [to_rgb(colours.get(v, "white")) for v in self.places]
        x, y = np.reshape(list(self.places.values()), (-1, 2)).T
        size = (2 * self.radius) ** 2
        self.ax.scatter(x, y, s=size, facecolors=fills, edgecolors="#6b7280", lw=0.8, zorder=3)
        few = len(self.places) <= _MOST_NAMED
        for v, fill in zip(self.places, fills, strict=True):
            name = name_text(self.target.nodes[v])
            if few and len(name) <= 3:
                self.text(v, name, 0, color="white" if sum(fill) < 1.4 else INK)
            elif few or v in named:
                self.text(v, name, -self.radius - 7, color=INK)

    def call_out(self, hottest: Sequence[int]) -> None:
        """If `nodes` had no room for names, name these in the margins, where none can overlap."""
        if len(self.places) <= _MOST_NAMED:
            return
        style: dict[str, Any] = {"textcoords": "axes fraction", "fontsize": 9, "color": INK}
        style |= {"va": "center", "zorder": 4, **PLAIN_TEXT}
        ranks = sorted(range(len(hottest)), key=lambda rank: self.places[hottest[rank]])
        half = (len(ranks) + 1) // 2
        for side, own in enumerate((ranks[:half], ranks[half:])):
            own.sort(key=lambda rank: self.places[hottest[rank]][1])
            line = {"arrowstyle": "-", "color": INK, "lw": 0.6, "relpos": (1 - side, 0.5)}
            line["shrinkB"] = self.radius
            for row, rank in enumerate(own):
                v, at = hottest[rank], (side, 0.2 + 0.6 * (row + 0.5) / len(own))
                text = f"{name_text(self.target.nodes[v])} (rank {rank + 1})"
                align = "left" if side else "right"
                self.ax.annotate(text, self.places[v], at, ha=align, arrowprops=line, **style)

    def text(self, vertex: int, text: str, rise: float, **style: Any) -> None:
        style |= {"ha": "center", "va": "center", "fontsize": 8, "zorder": 4, **PLAIN_TEXT}
        self.ax.annotate(text, self.places[vertex], (0, rise), textcoords="offset points", **style)

    def titled(self, title: str) -> Figure:
        if len(self.places) < len(self.target.nodes):
            title += f" ({len(self.places):,} of {len(self.target.nodes):,} nodes shown)"
        self.ax.set_title(title, fontsize=11, **PLAIN_TEXT)
        return figure_of(self.ax)


def _around(target: NumberedGraph, focus: Sequence[int]) -> list[int]:
    """Every vertex if there is room; else the focus, and as many of the nearest as fit."""
    if len(target.nodes) <= _MOST_SHOWN:
        return list(range(len(target.nodes)))
    queue = list(focus) or [0]
    seen = set(queue)
    neighbours = target.neighbours
    for v in queue:
        for w in neighbours.heads[neighbours.offsets[v] : neighbours.offsets[v + 1]].tolist():
            if len(seen) >= _MOST_SHOWN:
                return sorted(seen)
            if w not in seen:
                seen.add(w)
                queue.append(w)
    return sorted(seen)


def _places(
    target: NumberedGraph, shown: list[int], edges: list[tuple[int, int]], positions: Coordinates
) -> dict[int, tuple[float, float]]:
    import networkx as nx

    if positions is None:
        graph: nx.Graph[int] = nx.Graph()
        graph.add_nodes_from(shown)
        graph.add_edges_from((u, v) for u, v in edges if u != v)
        connected = len(graph) > 1 and nx.is_connected(graph)
        layout = nx.kamada_kawai_layout(graph) if connected else nx.spring_layout(graph, seed=0)
        positions = {target.nodes[v]: layout[v] for v in shown}
    places = {}
    for v in shown:
        try:
            x, y = positions[target.nodes[v]]
            places[v] = float(x), float(y)
        except (LookupError, TypeError, ValueError):
            raise InputError(f"positions has no pair (x, y) for {target.nodes[v]!r}.") from None
    return places
