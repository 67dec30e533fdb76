"""What a circuit costs on a device. Fidelities multiply, so a cost is -log(1 - error)."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from statistics import median
from typing import Any, TypeAlias

from qiskit.circuit import ControlFlowOp, ForLoopOp, Gate
from qiskit.transpiler import CouplingMap

Qubits: TypeAlias = tuple[int, ...]
Usage: TypeAlias = Counter[tuple[str, Qubits]]  # How often each instruction acts on which qubits.

_FREE = ("barrier", "delay", "store", "break_loop", "continue_loop")
# Qiskit turns a CX or an ECR round with one pulse before it and one after, on each qubit.
_PULSES_TO_TURN = 2


def usage_of(dag: Any) -> Usage:
    """Count the circuit's instructions. A `for` loop counts for each turn, and a branch once."""
    usage: Usage = Counter()

    def add(operation: Any, qubits: Sequence[int], times: int) -> None:
        if isinstance(operation, ControlFlowOp):
            if isinstance(operation, ForLoopOp) and hasattr(operation.params[0], "__len__"):
                times *= len(operation.params[0])
            for block in operation.blocks:
                outer = dict(zip(block.qubits, qubits, strict=True))
                for step in block.data:
                    add(step.operation, [outer[qubit] for qubit in step.qubits], times)
        elif qubits and operation.name not in _FREE:
            usage[operation.name, tuple(qubits)] += times

    position = {qubit: number for number, qubit in enumerate(dag.qubits)}
    for node in dag.op_nodes(include_directives=False):
        qubits = [position[qubit] for qubit in node.qargs]
        if not node.is_standard_gate():
            add(node.op, qubits, 1)
        elif qubits:  # Reading `node.op` would make an object for each gate.
            usage[node.name, tuple(qubits)] += 1
    return usage


class Device:
    """The cost of each instruction on the qubits and couplers of a `Target` or a `CouplingMap`.

    Attributes:
        size: The number of qubits.
        couplers: The cost of each coupler's best gate, with the lower qubit first. It has no
            coupler whose gates all have an error rate of 1.
        has_error_rates: Whether anything costs more than 0.
    """

    def __init__(self, target: Any) -> None:
        is_map = isinstance(target, CouplingMap)
        coupling = target if is_map else target.build_coupling_map()
        self.size: int = 0 if coupling is None else coupling.size()
        self._native: dict[str, dict[Qubits, float]] = {}
        self._worst_gate: dict[Qubits, float] = {}  # On each qubit.
        self._best_gate: dict[Qubits, float] = {}  # On each coupler, in each direction that it has.
        for name in () if is_map else sorted(target.operation_names):
            costs = _costs({key: own for key, own in target[name].items() if key is not None})
            if not costs or name in _FREE:
                continue
            self._native[name] = costs
            is_gate = isinstance(target.operation_from_name(name), Gate)
            for qubits, cost in costs.items():
                if is_gate and len(qubits) == 1:
                    self._worst_gate[qubits] = max(cost, self._worst_gate.get(qubits, cost))
                elif is_gate and len(qubits) == 2:
                    self._best_gate[qubits] = min(cost, self._best_gate.get(qubits, cost))
        if not self._best_gate and coupling is not None:
            self._best_gate = {tuple(arc): 0.0 for arc in coupling.get_edges()}
        self.couplers: dict[tuple[int, int], float] = {}
        for qubits, cost in self._best_gate.items():
            pair = min(qubits), max(qubits)
            if cost < self.couplers.get(pair, math.inf):
                self.couplers[pair] = cost
        self.has_error_rates = any(any(costs.values()) for costs in self._native.values())

    def total(self, usage: Usage) -> float:
        """The cost of a circuit whose qubits are those of the device."""
        return math.fsum(times * self.cost(*step) for step, times in usage.items() if times)

    def cost(self, name: str, qubits: Qubits) -> float:
        """The cost of one instruction, which is infinite where the device cannot run it."""
        native = self._native.get(name, {})
        if qubits in native:
            return native[qubits]
        if len(qubits) == 1:
            if native:
                return math.inf
            if name in ("measure", "reset") or not self._worst_gate:
                return 0.0
            return self._worst_gate.get(qubits, math.inf)
        if qubits in self._best_gate:
            return self._best_gate[qubits]
        turned = qubits[::-1]
        pulses = _PULSES_TO_TURN * sum(self._worst_gate.get((qubit,), 0.0) for qubit in qubits)
        return native.get(turned, self._best_gate.get(turned, math.inf)) + pulses


def _costs(properties: dict[Qubits, Any]) -> dict[Qubits, float]:
    """What has no error rate gets the median of the others, so that it does not look perfect."""
    errors = {qubits: getattr(own, "error", None) for qubits, own in properties.items()}
    known = {
        qubits: -math.log1p(-error) if error < 1 else math.inf
        for qubits, error in errors.items()
        if error is not None and not math.isnan(error)
    }
    usual = median([cost for cost in known.values() if cost < math.inf] or [0.0])
    return {qubits: known.get(qubits, usual) for qubits in properties}
