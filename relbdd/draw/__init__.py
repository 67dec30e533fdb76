"""Pictures of a match, of marginals, of motifs and of a small BDD. They need the extra `plot`."""

from relbdd.draw.diagram import bdd
from relbdd.draw.motifs import profile
from relbdd.draw.target import marginals, match

__all__ = ["bdd", "marginals", "match", "profile"]
