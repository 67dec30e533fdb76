"""What the pictures share: the figure, names as plain text, and saving."""

from __future__ import annotations

import os
import warnings
from typing import TYPE_CHECKING, Any, BinaryIO, TypeAlias

from relbdd.runtime.atomic import STANDARD_OUTPUT, atomic_write
from relbdd.runtime.errors import Error, InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Destination: TypeAlias = str | os.PathLike[str] | None

FORMATS = ("svg", "png", "pdf")
PLAIN_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}
INK, FAINT, ACCENT = "#222222", "#b8bec6", "#d95f02"
_LONGEST_NAME = 24


class MissingExtra(Error, ImportError):
    """A library that pictures or frames need is not installed."""


def require_libraries() -> None:
    try:
        import matplotlib  # noqa: F401
        import scipy  # type: ignore[import-untyped,unused-ignore]  # noqa: F401
    except ImportError as error:
        raise MissingExtra(
            "Pictures need matplotlib and SciPy: pip install 'relbdd[plot]'."
        ) from error


def format_of(path: str | os.PathLike[str]) -> str:
    if path is STANDARD_OUTPUT:
        return "svg"
    format = os.path.splitext(path)[1][1:].lower()
    if format not in FORMATS:
        raise InputError(f"{os.fspath(path)}: end a picture's name in .svg, .png or .pdf.")
    return format


def blank_axes(ax: Axes | None, width: float, height: float) -> Axes:
    """The user's axes, or those of a new figure that needs no display and no pyplot."""
    require_libraries()
    from matplotlib.figure import Figure

    if ax is None:
        ax = Figure(figsize=(width, height), layout="constrained").add_subplot()
    ax.set_axis_off()
    return ax


def name_text(name: object) -> str:
    """Short, on one line, and without the control characters that XML forbids."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(name))
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"


def figure_of(ax: Axes) -> Figure:
    figure: Figure = ax.figure.figure  # The axes may be in a subfigure.
    return figure


def saved(figure: Figure, path: Destination) -> Figure:
    if path is not None:
        format = format_of(path)
        with atomic_write(path) as file:
            write_figure(figure, file, format)
    return figure


def write_figure(figure: Figure, file: BinaryIO, format: str) -> None:
    """With no date and no random ids, so that the same picture gives the same bytes."""
    from matplotlib import rc_context

    metadata = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(format)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "relbdd"}), warnings.catch_warnings():
        if format == "svg":  # The viewer's fonts draw its text.
            warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(file, format=format, dpi=130, bbox_inches="tight", metadata=metadata)
