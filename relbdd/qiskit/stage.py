"""The layout stage that `layout_method="relbdd"` names.

Once any layout method is named, Qiskit skips `VF2PostLayout`, which moves a routed circuit onto
good qubits. So this stage routes the circuit too, and Qiskit's routing stage finds nothing to do.
"""

from __future__ import annotations

import copy
import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from statistics import median
from typing import Any, NamedTuple

from qiskit.passmanager import ConditionalController, PassManagerState, PropertySet, WorkflowStatus
from qiskit.transpiler import CouplingMap, Layout, PassManager, TransformationPass, TranspilerError
from qiskit.transpiler.passes import ApplyLayout
from qiskit.transpiler.preset_passmanagers import common, plugin

from relbdd.qiskit.costs import Device, Usage, usage_of
from relbdd.qiskit.layout import RESULT, CheapestLayout, as_layout, cheapest_layout

# Sabre ignores error rates. So it runs again for each of these numbers, on only the couplers that
# cost at most so many times the median (experiments.qiskit_fidelity).
_COUPLER_LIMITS = (math.inf, 5.0, 2.5)
# The search for a better place for one routed circuit stops after this time.
_SECONDS_TO_MOVE = 0.5
# Costs closer than this differ by 0.1% in fidelity, which is below what a calibration can tell.
_NEGLIGIBLE_COST = 1e-3


class LayoutStage(plugin.PassManagerStagePlugin):  # type: ignore[misc]
    """The plugin that the package's entry point names."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> Any:
        config, level = pass_manager_config, optimization_level
        has_couplers = config.target is not None and config.target.build_coupling_map() is not None
        target = config.target if has_couplers else config.coupling_map
        if target is None or config.initial_layout is not None:
            return _stage("layout", config, level, layout_method=None)
        if has_couplers and Device(target).has_error_rates:
            return PassManager([BestCandidate(config, level)])
        # Without error rates, any layout that needs no swap is as good as another.
        usual = _stage("layout", config, level, layout_method=None)
        stage = PassManager([CheapestLayout(target)])
        for passes, wanted in ((common.generate_embed_passmanager(target), True), (usual, False)):
            stage.append(
                ConditionalController(
                    passes.to_flow_controller(),
                    condition=lambda known, wanted=wanted: (known[RESULT] is not None) == wanted,
                )
            )
        return stage


class _Circuit(NamedTuple):
    """A circuit part of the way through the transpiler, and the properties that hold its layout."""

    dag: Any
    properties: Any

    def after(self, *managers: Any, **given: Any) -> _Circuit:
        """Run pass managers on a copy, to which the given properties are added first."""
        properties = PropertySet(
            (key, value.copy() if isinstance(value, Layout | dict | list | set) else value)
            for key, value in (self.properties | given).items()
        )
        dag, state = copy.deepcopy(self.dag), PassManagerState(WorkflowStatus(), properties)
        for manager in managers:
            dag, state = manager.to_flow_controller().execute(dag, state)
        return _Circuit(dag, state.property_set)


class _Candidate(NamedTuple):
    """A routed circuit, with its instructions and its cost after translation and optimization."""

    circuit: _Circuit
    usage: Usage
    cost: float


class BestCandidate(TransformationPass):  # type: ignore[misc]
    """Lays out and routes the circuit in several ways, Qiskit's own among them, and keeps the best.

    The later stages add, merge and turn gates. So each candidate is priced on a copy that has been
    through those stages, and the winner is handed on as it was before them.
    """

    def __init__(self, config: Any, level: int | None) -> None:
        super().__init__()
        self._config, self._level, self._device = copy.copy(config), level, Device(config.target)
        self._translation = _stage("translation", config, level)
        self._optimization = _stage("optimization", config, level)

    def run(self, dag: Any) -> Any:
        start, target = _Circuit(dag, self.property_set), self._config.target
        candidates = []
        placed = start.after(PassManager([CheapestLayout(target)]))
        if is_perfect := placed.properties[RESULT] is not None:
            candidates += self._with_move(placed.after(common.generate_embed_passmanager(target)))
        try:
            usual = self._routed(start, layout_method=None)
        except TranspilerError:  # With routing_method="none", Qiskit fails if it finds no layout.
            if not is_perfect:
                raise
        else:
            candidates += self._with_move(usual)
            for routed in () if is_perfect else self._routed_on_good_couplers(start):
                candidates += self._with_move(routed)
            candidates += self._optimized_by_qiskit(usual, min(each.cost for each in candidates))
        best = min(candidates, key=lambda candidate: candidate.cost).circuit
        self.property_set.clear()
        self.property_set.update(best.properties)
        return best.dag

    def _routed(self, start: _Circuit, **changed: Any) -> _Circuit:
        stages = ("layout", "routing")
        return start.after(*(_stage(name, self._config, self._level, **changed) for name in stages))

    def _routed_on_good_couplers(self, start: _Circuit) -> Iterator[_Circuit]:
        costs, seed = self._device.couplers, self._config.seed_transpiler
        usual = median(costs.values()) if costs else 0.0
        for number, limit in enumerate(_COUPLER_LIMITS, 1):
            coupling = CouplingMap()
            for qubit in range(self._device.size):
                coupling.add_physical_qubit(qubit)
            for pair, cost in costs.items():
                if cost / limit <= usual:
                    coupling.add_edge(*pair)
            with suppress(TranspilerError):  # The couplers that are left may not hold the circuit.
                yield self._routed(
                    start,
                    layout_method="sabre",
                    target=None,
                    coupling_map=coupling,
                    seed_transpiler=None if seed is None else seed ^ number,
                )

    def _with_move(self, routed: _Circuit) -> list[_Candidate]:
        """A routed circuit needs no swap, so `cheapest` can look for a better place for it."""
        candidate = self._priced(routed)
        # A pair whose gates cancel later still needs its coupler until then.
        usage = Counter(dict.fromkeys(usage_of(routed.dag), 0) | candidate.usage)
        busy = sorted({qubit for _, qubits in usage for qubit in qubits})
        found = cheapest_layout(usage, busy, self._device, _SECONDS_TO_MOVE)
        if found is None or all(qubit == image for qubit, image in found.mapping.items()):
            return [candidate]
        qubits = set(range(self._device.size))
        idle, free = sorted(qubits - set(busy)), sorted(qubits - set(found.mapping.values()))
        layout = as_layout(routed.dag, found.mapping | dict(zip(idle, free, strict=True)))
        moved = routed.after(PassManager([ApplyLayout()]), post_layout=layout, **{RESULT: None})
        return [candidate, self._priced(moved)]

    def _optimized_by_qiskit(self, usual: _Circuit, cost_to_beat: float) -> list[_Candidate]:
        """At level 3, Qiskit moves its circuit once more after optimizing it.

        That place may not fit the circuit as it was before. So if Qiskit's result is the best, the
        optimized circuit is itself a candidate.
        """
        if self._level == 3:
            optimization = _stage("optimization", self._config, self._level, layout_method=None)
            with suppress(TranspilerError):
                done = usual.after(self._translation, optimization)
                if self._device.total(usage_of(done.dag)) < cost_to_beat - _NEGLIGIBLE_COST:
                    return [self._priced(done)]
        return []

    def _priced(self, routed: _Circuit) -> _Candidate:
        try:
            usage = usage_of(routed.after(self._translation, self._optimization).dag)
        except TranspilerError:  # If no candidate can be translated, the real stage says why.
            return _Candidate(routed, usage_of(routed.dag), math.inf)
        return _Candidate(routed, usage, self._device.total(usage))


def _stage(name: str, config: Any, level: int | None, **changed: Any) -> Any:
    """The stage that Qiskit builds from the configuration, with some of its fields changed."""
    config = copy.copy(config)
    vars(config).update(changed)
    method = getattr(config, f"{name}_method") or "default"
    stage = _plugins().get_passmanager_stage(name, method, config, level)
    return PassManager() if stage is None else stage


@cache
def _plugins() -> Any:
    """Finding the plugins takes longer than routing a small circuit, so it is done once."""
    return plugin.PassManagerStagePluginManager()
