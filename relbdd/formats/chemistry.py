"""What the readers of molecules share: RDKit, which is optional, and must not print its log."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import Any

from relbdd.formats.builder import declared_graph
from relbdd.graphs.molecules import from_molecule
from relbdd.graphs.numbered import NumberedGraph
from relbdd.runtime.errors import InputError


class Toolkit:
    """RDKit. `source` is what needs it, for the message if it is missing."""

    def __init__(self, source: str) -> None:
        try:
            self._chem, self._base = import_module("rdkit.Chem"), import_module("rdkit.rdBase")
        except ImportError:
            raise InputError(
                f"{source}: reading molecules needs RDKit: pip install 'relbdd[rdkit]'."
            ) from None

    def from_smiles(self, smiles: str, directed: bool | None) -> NumberedGraph | None:
        return self._graph(self._chem.MolFromSmiles, smiles, directed)

    def from_molfile(self, block: str, directed: bool | None) -> NumberedGraph | None:
        return self._graph(self._chem.MolFromMolBlock, block, directed)

    def _graph(
        self, parse: Callable[..., Any], code: str, directed: bool | None
    ) -> NumberedGraph | None:
        """None if the syntax is wrong, and an `InputError` if the chemistry is."""
        with self._base.BlockLogs():
            try:
                if (molecule := parse(code)) is None:
                    # The parser tells why only to its log, but sanitising raises.
                    if (unchecked := parse(code, sanitize=False)) is not None:
                        self._chem.SanitizeMol(unchecked)
                    return None
            except (ValueError, RuntimeError) as error:
                cause = " ".join(str(error).split()).rstrip(".")
                raise InputError(f"RDKit refuses the molecule: {cause}.") from None
            graph = from_molecule(molecule)
        if directed:
            data = graph.node_data, graph.edge_data
            graph = declared_graph(graph.nodes, graph.ends, False, True, *data)
            graph.node_label = graph.edge_label = "label"
        return graph
