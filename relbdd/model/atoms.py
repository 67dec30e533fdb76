"""How atoms are compared by default, beyond their elements. The rules are those of RDKit."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from relbdd.graphs.numbered import NumberedGraph
from relbdd.model.conditions import Condition
from relbdd.model.expressions import parsed
from relbdd.runtime.errors import InputError

# An atom states one of these attributes if the value is not 0.
STATES = ("charge", "isotope", "radicals")
_OF_EVERY_ATOM = ("radicals", "isotope", "charge", "hydrogens", "in_ring", "aromatic", "label")
_DUMMY = "*"


class Statement(NamedTuple):
    """A value that the image of a pattern's atom must have."""

    vertex: int
    attribute: str
    value: Hashable
    allows_zero: bool  # A numbered dummy atom also matches one that has no number.

    @property
    def condition(self) -> Condition:
        text = f"{self.attribute} == pattern.{self.attribute}"
        if self.allows_zero:
            text += f" or {self.attribute} == 0"
        return Condition(parsed(text), (self.vertex,))


def is_molecule(graph: NumberedGraph) -> bool:
    """A molecule is known by its attributes, so it stays one when it is copied or saved."""
    return graph.node_label == "label" and all(map(graph.node_data.has, _OF_EVERY_ATOM))


def states_of(graph: NumberedGraph) -> tuple[str, ...]:
    """The attributes that some atom states; none if the graph is no molecule."""
    if not is_molecule(graph):
        return ()
    return tuple(name for name in STATES if any(graph.node_data.values(name) or ()))


def statements_of(pattern: NumberedGraph) -> tuple[Statement, ...]:
    """What a pattern's atoms ask of their images. A dummy atom asks only for its isotope."""
    if not is_molecule(pattern):
        return ()
    data = pattern.node_data
    if any(data.values("wildcard") or ()):
        raise InputError(
            "The pattern has a query atom that stands for any atom, such as a molfile's * or R, "
            "and relbdd does not interpret those. To match it with dummy atoms, pass "
            'node_label="label" (--node-label label). For a wildcard, pass node_label=[] and give '
            "each other atom a node_condition on its label."
        )
    elements = data.values("label") or ()
    return tuple(
        Statement(vertex, name, value, elements[vertex] == _DUMMY)
        for name in STATES
        for vertex, value in enumerate(data.values(name) or ())
        if value and (name == "isotope" or elements[vertex] != _DUMMY)
    )
