"""NetworkX's matcher classes, answered by relbdd.

As in NetworkX, and unlike the rest of relbdd, the target `G1` comes first, callbacks get its
attributes first, and a mapping goes from its nodes to those of the pattern `G2`.

>>> import networkx as nx
>>> matcher = DiGraphMatcher(nx.DiGraph([(1, 2), (2, 3)]), nx.DiGraph(["ab", "bc"]))
>>> matcher.is_isomorphic(), matcher.mapping
(True, {1: 'a', 2: 'b', 3: 'c'})
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from typing import Any, TypeAlias

from networkx.algorithms import isomorphism as vf2

from relbdd.graphs.networkx_graphs import from_networkx
from relbdd.graphs.numbered import Node
from relbdd.model.labels import Match
from relbdd.queries.matching import find, matches

__all__ = ["DiGraphMatcher", "GraphMatcher", "MultiDiGraphMatcher", "MultiGraphMatcher"]

_Mappings: TypeAlias = Generator[dict[Node, Node], None, None]

# These may read VF2's partial mapping, so only VF2 can honour an override of one.
_HOOKS = ("semantic_feasibility", "syntactic_feasibility", "candidate_pairs_iter", "match")


def _swapped(match: Match | None) -> Match | None:
    return None if match is None else lambda ours, theirs: match(theirs, ours)


def _is_customised(matcher: Any) -> bool:
    stock = vf2.DiGraphMatcher if isinstance(matcher, vf2.DiGraphMatcher) else vf2.GraphMatcher
    return any(
        getattr(getattr(matcher, hook), "__func__", None) is not getattr(stock, hook)
        for hook in _HOOKS
    )


def _mappings(matcher: Any, *, induced: bool, spanning: bool) -> Iterator[dict[Node, Node]]:
    matcher.initialize()
    if spanning and len(matcher.G1) != len(matcher.G2):
        return
    # Converted for each question, since the graphs may have changed since the last one.
    pattern, target = (from_networkx(graph, copy=False) for graph in (matcher.G2, matcher.G1))
    options: dict[str, Any] = {
        "induced": induced,
        "node_match": _swapped(matcher.node_match),
        "edge_match": _swapped(matcher.edge_match),
    }

    def announced(mapping: dict[Node, Node]) -> dict[Node, Node]:
        inverse = {image: node for node, image in mapping.items()}
        matcher.core_1, matcher.core_2, matcher.mapping = dict(inverse), dict(mapping), inverse
        return inverse

    first = None
    if spanning:
        # One isomorphism is far cheaper than the start of a list of them all.
        if (first := find(pattern, target, **options)) is None:
            return
        yield announced(first)
    for mapping in matches(pattern, target, **options):
        if mapping != first:
            yield announced(mapping)


class _Matcher:
    """Replaces the three searches on which all the questions of a NetworkX matcher rest."""

    def isomorphisms_iter(self) -> _Mappings:
        """The isomorphisms from `G1` to `G2`."""
        return self._search("isomorphisms_iter", induced=True, spanning=True)

    def subgraph_isomorphisms_iter(self) -> _Mappings:
        """The isomorphisms from induced subgraphs of `G1` to `G2`."""
        return self._search("subgraph_isomorphisms_iter", induced=True)

    def subgraph_monomorphisms_iter(self) -> _Mappings:
        """The isomorphisms from any subgraphs of `G1` to `G2`."""
        return self._search("subgraph_monomorphisms_iter", induced=False)

    def _search(self, method: str, *, induced: bool, spanning: bool = False) -> _Mappings:
        if _is_customised(self):
            yield from getattr(super(), method)()
        else:
            yield from _mappings(self, induced=induced, spanning=spanning)


class GraphMatcher(_Matcher, vf2.GraphMatcher):
    """`GraphMatcher(G1, G2, node_match=None, edge_match=None)`, for undirected graphs.

    A subclass that overrides `semantic_feasibility`, or another step of VF2, runs on NetworkX.
    """


class DiGraphMatcher(_Matcher, vf2.DiGraphMatcher):
    """The same for directed graphs."""


class MultiGraphMatcher(GraphMatcher, vf2.MultiGraphMatcher):
    """The same for undirected multigraphs."""


class MultiDiGraphMatcher(DiGraphMatcher, vf2.MultiDiGraphMatcher):
    """The same for directed multigraphs."""
