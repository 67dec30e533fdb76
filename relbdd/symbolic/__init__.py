"""Targets too large to list, held as the BDD of their arcs. See docs/symbolic-targets.md."""

from typing import TYPE_CHECKING

from relbdd.runtime.deferring import public_names as _public_names

if TYPE_CHECKING:
    from relbdd.symbolic.families import complete, grid, hypercube, torus
    from relbdd.symbolic.graph import SymbolicGraph

__all__ = ["SymbolicGraph", "complete", "grid", "hypercube", "torus"]

if not TYPE_CHECKING:
    __getattr__, __dir__ = _public_names(
        globals(),
        {"families": ["complete", "grid", "hypercube", "torus"], "graph": ["SymbolicGraph"]},
    )
