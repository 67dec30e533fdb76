"""All the ways a pattern graph fits into a target graph, as one binary decision diagram."""

from typing import TYPE_CHECKING

from relbdd._lazy import lazy_names
from relbdd.runtime.errors import (
    Disagreement,
    Error,
    GraphFormatError,
    InputError,
    MemoryLimitExceeded,
    TimeLimitExceeded,
)

if TYPE_CHECKING:
    from relbdd import bdd, compat, cp, crosscheck, draw, isomorphism, symbolic
    from relbdd.bdd.encoding import Encoding
    from relbdd.crosscheck.running import compare
    from relbdd.formats import read_graph
    from relbdd.formats.sources import to_graph
    from relbdd.graphs.graph import Graph
    from relbdd.isomorphism.mappings import Automorphisms, automorphisms, find_isomorphism
    from relbdd.mcs.largest import CommonSubgraph, common_subgraph, common_subgraphs
    from relbdd.queries.matching import compile, count, find, matches
    from relbdd.relation import Relation, load
    from relbdd.runtime.budget import limits

__version__ = "0.1.0"

__all__ = [
    "Automorphisms",
    "CommonSubgraph",
    "Disagreement",
    "Encoding",
    "Error",
    "Graph",
    "GraphFormatError",
    "InputError",
    "MemoryLimitExceeded",
    "Relation",
    "TimeLimitExceeded",
    "automorphisms",
    "bdd",
    "common_subgraph",
    "common_subgraphs",
    "compare",
    "compat",
    "compile",
    "count",
    "cp",
    "crosscheck",
    "draw",
    "find",
    "find_isomorphism",
    "isomorphism",
    "limits",
    "load",
    "matches",
    "read_graph",
    "symbolic",
    "to_graph",
]

if not TYPE_CHECKING:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "bdd": [],
            "compat": [],
            "cp": [],
            "crosscheck": [],
            "draw": [],
            "isomorphism": [],
            "symbolic": [],
            "bdd.encoding": ["Encoding"],
            "runtime.budget": ["limits"],
            "crosscheck.running": ["compare"],
            "mcs.largest": ["CommonSubgraph", "common_subgraph", "common_subgraphs"],
            "formats": ["read_graph"],
            "graphs.graph": ["Graph"],
            "formats.sources": ["to_graph"],
            "isomorphism.mappings": ["Automorphisms", "automorphisms", "find_isomorphism"],
            "queries.matching": ["compile", "count", "find", "matches"],
            "relation": ["Relation", "load"],
        },
    )
