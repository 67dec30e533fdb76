"""All the ways a pattern graph fits into a target graph, as one binary decision diagram."""

from typing import TYPE_CHECKING

from relbdd.runtime.deferring import public_names as _public_names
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
    from relbdd.cli.suites import compare_suite
    from relbdd.collection.classes import isomorphism_classes
    from relbdd.collection.collection import Collection
    from relbdd.crosscheck.running import compare
    from relbdd.events.mappings import EventMapping
    from relbdd.formats.reading import read_graph
    from relbdd.formats.sources import to_graph
    from relbdd.graphs.graph import Graph
    from relbdd.isomorphism.mappings import Automorphisms, automorphisms, find_isomorphism
    from relbdd.mcs.largest import CommonSubgraph, common_subgraph, common_subgraphs
    from relbdd.motifs.censuses import census, orbit_counts
    from relbdd.motifs.cliques import clique_counts
    from relbdd.motifs.results import MotifScore
    from relbdd.motifs.scores import significance
    from relbdd.queries.cheapest import Cheapest, cheapest
    from relbdd.queries.matching import compile, count, find, matches, solutions
    from relbdd.queries.solutions import Solutions
    from relbdd.relation.relation import Relation, load
    from relbdd.relation.terms import Term
    from relbdd.runtime.budget import limits

__version__ = "0.1.0"

__all__ = [
    "Automorphisms",
    "Cheapest",
    "Collection",
    "CommonSubgraph",
    "Disagreement",
    "Encoding",
    "Error",
    "EventMapping",
    "Graph",
    "GraphFormatError",
    "InputError",
    "MemoryLimitExceeded",
    "MotifScore",
    "Relation",
    "Solutions",
    "Term",
    "TimeLimitExceeded",
    "automorphisms",
    "bdd",
    "census",
    "cheapest",
    "clique_counts",
    "common_subgraph",
    "common_subgraphs",
    "compare",
    "compare_suite",
    "compat",
    "compile",
    "count",
    "cp",
    "crosscheck",
    "draw",
    "find",
    "find_isomorphism",
    "isomorphism",
    "isomorphism_classes",
    "limits",
    "load",
    "matches",
    "orbit_counts",
    "read_graph",
    "significance",
    "solutions",
    "symbolic",
    "to_graph",
]

# Where each name lives that is imported on first use, so that `import relbdd` loads no library.
_HOMES = {
    "bdd.encoding": ["Encoding"],
    "cli.suites": ["compare_suite"],
    "collection.classes": ["isomorphism_classes"],
    "collection.collection": ["Collection"],
    "crosscheck.running": ["compare"],
    "events.mappings": ["EventMapping"],
    "formats.reading": ["read_graph"],
    "formats.sources": ["to_graph"],
    "graphs.graph": ["Graph"],
    "isomorphism.mappings": ["Automorphisms", "automorphisms", "find_isomorphism"],
    "mcs.largest": ["CommonSubgraph", "common_subgraph", "common_subgraphs"],
    "queries.cheapest": ["Cheapest", "cheapest"],
    "motifs.censuses": ["census", "orbit_counts"],
    "motifs.cliques": ["clique_counts"],
    "motifs.results": ["MotifScore"],
    "motifs.scores": ["significance"],
    "queries.matching": ["compile", "count", "find", "matches", "solutions"],
    "queries.solutions": ["Solutions"],
    "relation.relation": ["Relation", "load"],
    "relation.terms": ["Term"],
    "runtime.budget": ["limits"],
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = _public_names(globals(), _HOMES)
