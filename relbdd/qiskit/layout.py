"""The cheapest layout that needs no swap, as a function and as a pass."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import Any

from qiskit.transpiler import AnalysisPass, CouplingMap, Layout, TranspilerError

from relbdd.graphs.graph import Graph
from relbdd.qiskit.costs import Device, Qubits, Usage, usage_of
from relbdd.queries.cheapest import Cheapest, cheapest
from relbdd.runtime.errors import MemoryLimitExceeded, TimeLimitExceeded

RESULT = "relbdd_layout"


class CheapestLayout(AnalysisPass):  # type: ignore[misc]
    """Chooses the layout with the highest expected fidelity among all that need no swap.

    It sets the properties "layout" and "relbdd_layout", a `relbdd.Cheapest` over the positions of
    the qubits. It sets neither if there is no such layout, or none was found in time.

    Each gate and measurement pays the error rate that the `Target` gives it. A gate that is yet to
    be translated pays that of the qubit's worst gate, or of the coupler's best. A gate on two
    qubits pays for the direction in which it is written. If the coupler has only the other
    direction, it pays for that one, and for the four gates on one qubit that turn it round.

    An error rate of 1 forbids, and a missing one is taken as the median for that instruction. A
    `for` loop counts for each turn, and every branch once. Idling and crosstalk are not priced.

    Args:
        target: The backend's `Target`, or a `CouplingMap`, which has no error rates.
        timeout: Seconds, after which the best layout so far is taken. None for no limit.
    """

    def __init__(self, target: Any, timeout: float | None = 2.0) -> None:
        super().__init__()
        if not isinstance(target, CouplingMap) and not hasattr(target, "build_coupling_map"):
            raise TranspilerError(
                f"CheapestLayout needs a Target or a CouplingMap, not {target!r}."
            )
        self._target, self._timeout = target, timeout

    def run(self, dag: Any) -> None:
        qubits = range(dag.num_qubits())
        found = cheapest_layout(usage_of(dag), qubits, Device(self._target), self._timeout)
        if found is not None:
            self.property_set["layout"] = as_layout(dag, found.mapping)
            self.property_set[RESULT] = found


def cheapest_layout(
    usage: Usage, qubits: Iterable[int], device: Device, timeout: float | None
) -> Cheapest | None:
    """Place these qubits so that each pair in `usage` is on a coupler, even one used 0 times."""
    if not device.couplers or any(len(own) > 2 for _, own in usage):
        return None
    # Each qubit and each pair has its instructions: a name, whether it is reversed, and how often.
    steps: dict[Qubits, list[tuple[str, bool, int]]] = defaultdict(list)
    for (name, own), times in sorted(usage.items()):
        steps[tuple(sorted(own))] += [(name, own[0] > own[-1], times)] if times else []
    arcs = [arc for pair in device.couplers for arc in (pair, pair[::-1])]
    cost = cache(device.cost)

    @cache
    def on_qubits(*own: tuple[str, bool, int]) -> dict[int, float]:
        return {
            qubit: sum(times * cost(name, (qubit,)) for name, _, times in own)
            for qubit in range(device.size)
        }

    @cache
    def on_arcs(*own: tuple[str, bool, int]) -> dict[Qubits, float]:
        return {
            arc: sum(times * cost(name, arc[::-1] if back else arc) for name, back, times in own)
            for arc in arcs
        }

    nodes, pairs = list(qubits), [pair for pair in steps if len(pair) == 2]
    try:
        return cheapest(
            Graph(pairs, nodes=nodes),
            Graph(device.couplers, nodes=range(device.size)),
            node_cost={qubit: on_qubits(*steps[qubit,]) for qubit in nodes},
            edge_cost={pair: on_arcs(*steps[pair]) for pair in pairs},
            timeout=timeout,
        )
    except (TimeLimitExceeded, MemoryLimitExceeded):
        return None


def as_layout(dag: Any, images: dict[Any, Any]) -> Any:
    """Qiskit's `Layout` for a mapping from the positions of the circuit's qubits."""
    layout = Layout({dag.qubits[qubit]: image for qubit, image in images.items()})
    for register in dag.qregs.values():
        layout.add_register(register)
    return layout
