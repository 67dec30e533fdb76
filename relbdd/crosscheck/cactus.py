"""Cactus plots: how many cases each solver answers within a given time."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from relbdd.runtime import figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

_MOST_MARKED_CASES = 30  # With more cases, a marker for each would hide the lines.


def draw_cactus(times: Mapping[str, Iterable[float]], cases: int, ax: Axes | None = None) -> Axes:
    """A line for each solver, through its times in ascending order. The first is in black."""
    axes = figures.blank_axes(ax, 5.5, 3.8)
    from matplotlib.ticker import MaxNLocator

    axes.set_axis_on()
    lines: list[Line2D] = []
    for seconds in map(sorted, times.values()):
        lines += axes.plot(
            range(1, len(seconds) + 1),
            seconds,
            marker="." if cases < _MOST_MARKED_CASES else None,
            color=None if lines else figures.INK,
        )
    axes.set(xlabel=f"cases answered, of {cases}", ylabel="seconds a case")
    axes.set(yscale="log", xlim=(0, 1.03 * max(cases, 1)))
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.grid(alpha=0.3)
    for text in axes.legend(lines, map(figures.name_text, times), fontsize="small").get_texts():
        text.update(figures.PLAIN_TEXT)
    return axes
