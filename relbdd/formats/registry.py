"""The formats by name, each with a module that is imported only when it is needed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any, NamedTuple

from relbdd.runtime.errors import InputError


class Format(NamedTuple):
    module: str  # Its `read` takes a `Text` and `directed`; its writer takes an `Outgoing`.
    options: Mapping[str, Any] = {}  # More keywords for both.
    writer: str = "write"


FORMATS = {
    "lad": Format("lad"),
    **{
        f"{form}-lad": Format("lad", {"name": f"{form}-lad"})
        for form in ("plain", "directed", "vertex-labelled", "labelled")
    },
    "edges": Format("edge_list"),
    "edges-header": Format("edge_list", {"header": True}),
    "edges-no-header": Format("edge_list", {"header": False}),
    **{name: Format(name) for name in ("glasgow", "matrix", "dimacs", "tve", "grf", "mivia")},
    "graph6": Format("graph6"),
    "sparse6": Format("graph6", writer="write_sparse"),
    "digraph6": Format("graph6", writer="write_directed"),
    **{name: Format(name) for name in ("graphml", "gml", "pajek")},
    "matrix-market": Format("matrix_market"),
    "json": Format("node_link"),
}


def check_format(name: str) -> None:
    if name not in FORMATS:
        raise InputError(f"There is no format {name!r}. The formats are {', '.join(FORMATS)}.")


def load(module: str, function: str) -> Callable[..., Any]:
    found: Callable[..., Any] = getattr(import_module(f"relbdd.formats.{module}"), function)
    return found
