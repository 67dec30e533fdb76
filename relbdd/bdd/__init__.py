"""Graphs and mappings as Boolean functions."""

from relbdd.bdd.graphs import decode_graph, encode_graph

__all__ = ["decode_graph", "encode_graph"]
