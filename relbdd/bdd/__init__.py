"""Graphs and mappings as Boolean functions."""

from typing import TYPE_CHECKING

from relbdd.runtime.deferring import public_names as _public_names

if TYPE_CHECKING:
    from relbdd.bdd.graphs import decode_graph, encode_graph

__all__ = ["decode_graph", "encode_graph"]

if not TYPE_CHECKING:
    __getattr__, __dir__ = _public_names(globals(), {"graphs": ["decode_graph", "encode_graph"]})
