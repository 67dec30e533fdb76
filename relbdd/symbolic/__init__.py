"""Targets too large to list, held as the BDD of their arcs. See docs/symbolic-targets.md."""

from relbdd.symbolic.families import complete, grid, hypercube, torus
from relbdd.symbolic.graph import SymbolicGraph

__all__ = ["SymbolicGraph", "complete", "grid", "hypercube", "torus"]
