"""A layout pass for Qiskit, and the stage `transpile(circuit, backend, layout_method="relbdd")`."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import median
from typing import Any

try:
    from qiskit.circuit import ControlFlowOp, ForLoopOp
    from qiskit.passmanager import ConditionalController
    from qiskit.transpiler import AnalysisPass, CouplingMap, Layout, PassManager, TranspilerError
    from qiskit.transpiler.preset_passmanagers import common, plugin
except ImportError as error:
    raise ImportError('relbdd.qiskit needs Qiskit: pip install "relbdd[qiskit]"') from error

from relbdd.graphs.graph import Graph
from relbdd.queries.cheapest import cheapest
from relbdd.runtime.errors import MemoryLimitExceeded, TimeLimitExceeded

__all__ = ["CheapestLayout"]

_RESULT = "relbdd_layout"
_FREE = ("barrier", "delay", "store")
_NOT_GATES = ("measure", "reset")


class CheapestLayout(AnalysisPass):  # type: ignore[misc]
    """Chooses the layout with the highest expected fidelity among all that need no swap.

    It sets the properties "layout" and "relbdd_layout", a `relbdd.Cheapest` over the positions of
    the qubits. It sets neither if there is no such layout, or none was found in time.

    Each gate and measurement pays the error rate that the `Target` gives it. A gate on one qubit
    that is yet to be translated pays that of the qubit's worst gate. A coupler pays for its better
    gate and direction, since Qiskit can turn a gate round. An error rate of 1 forbids, and a
    missing one is taken as the median for that instruction. A `for` loop counts for each turn, and
    every branch once. Idling and crosstalk are not priced.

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
        usage, device = _Usage(dag), _Device(self._target)
        if usage.has_wider_gates or not device.couplers:
            return
        circuit = Graph(usage.pairs, nodes=range(dag.num_qubits()))
        tables = {key: device.qubit_costs(key) for key in set(usage.operations())}
        try:
            found = cheapest(
                circuit,
                Graph(device.couplers, nodes=range(device.size)),
                node_cost={qubit: tables[key] for qubit, key in enumerate(usage.operations())},
                edge_cost=device.couplers,
                edge_factor=usage.pairs,
                timeout=self._timeout,
            )
        except (TimeLimitExceeded, MemoryLimitExceeded):
            return
        if found is not None:
            layout = Layout({dag.qubits[qubit]: image for qubit, image in found.mapping.items()})
            for register in dag.qregs.values():
                layout.add_register(register)
            self.property_set["layout"], self.property_set[_RESULT] = layout, found


class _Usage:
    """How often the circuit acts on each qubit and on each pair. Branches all count."""

    def __init__(self, dag: Any) -> None:
        self.singles: list[Counter[str]] = [Counter() for _ in dag.qubits]
        self.pairs: Counter[tuple[int, int]] = Counter()
        self.has_wider_gates = False
        position = {qubit: number for number, qubit in enumerate(dag.qubits)}
        for node in dag.op_nodes(include_directives=False):
            self._add(node.op, [position[qubit] for qubit in node.qargs], 1)

    def operations(self) -> list[frozenset[tuple[str, int]]]:
        return [frozenset(own.items()) for own in self.singles]

    def _add(self, operation: Any, qubits: Sequence[int], times: int) -> None:
        if isinstance(operation, ControlFlowOp):
            if isinstance(operation, ForLoopOp) and hasattr(operation.params[0], "__len__"):
                times *= len(operation.params[0])
            for block in operation.blocks:
                outer = dict(zip(block.qubits, qubits, strict=True))
                for step in block.data:
                    self._add(step.operation, [outer[qubit] for qubit in step.qubits], times)
        elif operation.name in _FREE or operation.name in ("break_loop", "continue_loop"):
            pass
        elif len(qubits) == 1:
            self.singles[qubits[0]][operation.name] += times
        elif len(qubits) == 2:
            self.pairs[min(qubits), max(qubits)] += times
        elif qubits:
            self.has_wider_gates = True


class _Device:
    """Fidelities multiply, so their negative logarithms add up as costs do."""

    def __init__(self, target: Any) -> None:
        self.singles: dict[str, dict[int, float]] = {}
        arcs: list[tuple[tuple[int, ...], float]] = []
        is_map = isinstance(target, CouplingMap)
        for name in () if is_map else sorted(target.operation_names):
            costs = _costs({k: v for k, v in target[name].items() if k is not None})
            arcs += [(qubits, cost) for qubits, cost in costs.items() if len(qubits) == 2]
            if own := {qubits[0]: cost for qubits, cost in costs.items() if len(qubits) == 1}:
                self.singles[name] = own
        coupling = target if is_map else target.build_coupling_map()
        if not arcs and coupling is not None:
            arcs = [(tuple(arc), 0.0) for arc in coupling.get_edges()]
        self.size: int = 0 if coupling is None else coupling.size()
        # A gate the wrong way round is turned by gates on one qubit, which are far cheaper.
        self.couplers: dict[tuple[int, int], float] = {}
        for qubits, cost in arcs:
            pair = min(qubits), max(qubits)
            if cost < self.couplers.get(pair, math.inf):
                self.couplers[pair] = cost

    def qubit_costs(self, operations: Iterable[tuple[str, int]]) -> dict[int, float]:
        each = [(self._of(name), times) for name, times in sorted(operations) if times]
        return {
            qubit: sum(times * costs.get(qubit, math.inf) for costs, times in each if costs)
            for qubit in range(self.size)
        }

    def _of(self, name: str) -> dict[int, float]:
        """A gate that is yet to be translated is taken as the qubit's worst."""
        if name in self.singles or name in _NOT_GATES:
            return self.singles.get(name, {})
        gates = [own for gate, own in self.singles.items() if gate not in (*_NOT_GATES, *_FREE)]
        qubits = {qubit for own in gates for qubit in own}
        return {qubit: max(own[qubit] for own in gates if qubit in own) for qubit in qubits}


def _costs(properties: dict[tuple[int, ...], Any]) -> dict[tuple[int, ...], float]:
    """What has no error rate gets the median of the others, so that it does not look perfect."""
    errors = {qubits: getattr(own, "error", None) for qubits, own in properties.items()}
    known = {
        qubits: -math.log1p(-error) if error < 1 else math.inf
        for qubits, error in errors.items()
        if error is not None and not math.isnan(error)
    }
    usual = median([cost for cost in known.values() if cost < math.inf] or [0.0])
    return {qubits: known.get(qubits, usual) for qubits in properties}


class _LayoutStage(plugin.PassManagerStagePlugin):  # type: ignore[misc]
    """Where `CheapestLayout` finds nothing, or a layout is given, Qiskit's own stage runs."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> Any:
        config, stages = pass_manager_config, plugin.PassManagerStagePluginManager()
        usual = stages.get_passmanager_stage("layout", "default", config, optimization_level)
        has_couplers = config.target is not None and config.target.build_coupling_map() is not None
        target = config.target if has_couplers else config.coupling_map
        if target is None or config.initial_layout is not None:
            return usual
        embed = common.generate_embed_passmanager(target)
        stage = PassManager([CheapestLayout(target)])
        for passes, wanted in ((embed, True), (usual, False)):
            stage.append(
                ConditionalController(
                    passes.to_flow_controller(),
                    condition=lambda known, wanted=wanted: (known[_RESULT] is not None) == wanted,
                )
            )
        return stage
