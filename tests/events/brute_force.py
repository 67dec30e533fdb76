"""Temporal motifs by trying every choice of events. It shares no code with the package."""

from fractions import Fraction
from itertools import combinations, product


def solutions(nodes, edges, vertices, events, window, *, directed=True, injective=True):
    """Each solution as the images of `nodes` and the rows of its events, in ascending order.

    An edge is (tail, head, whether it fits either direction). An event is (tail, head, attributes).
    """
    times = [Fraction(data["t"]) for _, _, data in events]
    in_order = sorted(range(len(events)), key=times.__getitem__)
    isolated = [u for u in nodes if not any(u in edge[:2] for edge in edges)]
    found = set()
    for rows in combinations(in_order, len(edges)):
        if len({times[row] for row in rows}) < len(rows):
            continue
        if rows and window is not None and times[rows[-1]] - times[rows[0]] > Fraction(window):
            continue
        mappings = [{}]
        for (u, w, any_direction), row in zip(edges, rows, strict=True):
            x, y, _ = events[row]
            ways = [(x, y), (y, x)] if any_direction or not directed else [(x, y)]
            mappings = [
                mapping | {u: v, w: z}
                for mapping in mappings
                for v, z in ways
                if mapping.get(u, v) == v and mapping.get(w, z) == z and (u != w or v == z)
            ]
        for mapping in mappings:
            for rest in product(vertices, repeat=len(isolated)):
                whole = mapping | dict(zip(isolated, rest, strict=True))
                if not injective or len(set(whole.values())) == len(nodes):
                    found.add((tuple(whole[u] for u in nodes), rows))
    return sorted(found)
