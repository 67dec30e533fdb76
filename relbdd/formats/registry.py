"""The formats by name, each with a module that is imported only when it is needed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any, NamedTuple

from relbdd.runtime.errors import InputError


class Format(NamedTuple):
    module: str  # Its `read` takes a `Text` and `directed`; its writer takes an `Outgoing`.
    options: Mapping[str, Any] = {}  # More keywords for both.
    writer: str | None = "write"  # None if the format is only read.
    # If so, it has `graphs` in place of `read`, which yields an `Unread` for each in one pass.
    holds_several: bool = False


FORMATS = {
    "lad": Format("lad"),
    **{
        f"{form}-lad": Format("lad", {"name": f"{form}-lad"})
        for form in ("plain", "directed", "vertex-labelled", "labelled")
    },
    "edges": Format("edge_list"),
    "edges-header": Format("edge_list", {"header": True}),
    "edges-no-header": Format("edge_list", {"header": False}),
    **{name: Format(name) for name in ("glasgow", "matrix", "dimacs")},
    "tve": Format("tve", holds_several=True),
    **{name: Format(name) for name in ("grf", "mivia")},
    "graph6": Format("graph6", holds_several=True),
    "sparse6": Format("graph6", writer="write_sparse", holds_several=True),
    "digraph6": Format("graph6", writer="write_directed", holds_several=True),
    **{name: Format(name, holds_several=True) for name in ("graphml", "gml")},
    "pajek": Format("pajek"),
    "matrix-market": Format("matrix_market"),
    "json": Format("node_link"),
    **{name: Format(name, writer=None) for name in ("metis", "adjlist", "sif", "gexf", "gdf")},
    "dl": Format("ucinet", writer=None),
    **{
        name: Format("ri", {"arcs": name.endswith("d")}, writer=None, holds_several=True)
        for name in ("gfu", "gfd", "geu", "ged")
    },
    **{name: Format(name, writer=None, holds_several=True) for name in ("smiles", "sdf")},
}
WRITTEN = tuple(name for name, entry in FORMATS.items() if entry.writer)


def check_format(name: str) -> None:
    if name not in FORMATS:
        raise InputError(f"There is no format {name!r}. The formats are {', '.join(FORMATS)}.")


def load(module: str, function: str) -> Callable[..., Any]:
    found: Callable[..., Any] = getattr(import_module(f"relbdd.formats.{module}"), function)
    return found
