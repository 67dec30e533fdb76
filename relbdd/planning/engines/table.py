"""The engines, in the order in which the planner asks for their bids."""

from __future__ import annotations

from relbdd.planning.engine import Engine
from relbdd.planning.engines.builders import Builder, CompactBuilder, CompactSymbolic, Symbolic
from relbdd.planning.engines.counters import Cliques, Forest, Motif, Pinned
from relbdd.planning.engines.finders import Colouring, Repair, Tour
from relbdd.planning.engines.optimisers import Bounding
from relbdd.planning.engines.reductions import Cases, Copies, Edits, Isomorphism
from relbdd.planning.engines.search import Decided, Search
from relbdd.planning.engines.searching_counters import Cached, FewMappings, Lists
from relbdd.planning.engines.sweeping import Sweeping

# A new engine is one more entry. One that settles a task hides those after it, which therefore
# never see a symbolic target, slack or uses.
ENGINES: tuple[type[Engine], ...] = (
    *(Symbolic, Isomorphism, Builder, Copies, Edits, Cases, Decided),
    *(Pinned, Cliques, Motif, Forest, Sweeping, Cached, Lists, FewMappings, Search),
    *(Colouring, Tour, Repair, CompactBuilder, CompactSymbolic, Bounding),
)
