import math
import random
from importlib.metadata import entry_points
from itertools import permutations

import pytest

qiskit = pytest.importorskip("qiskit")

import dill  # noqa: E402
from qiskit.circuit import Instruction, Measure, Parameter, library  # noqa: E402
from qiskit.providers.fake_provider import GenericBackendV2  # noqa: E402
from qiskit.quantum_info import Operator  # noqa: E402
from qiskit.transpiler import CouplingMap, InstructionProperties, PassManager, Target  # noqa: E402
from qiskit.transpiler.passes import GatesInBasis  # noqa: E402

from relbdd.qiskit import CheapestLayout  # noqa: E402

ARCS = [(0, 1), (2, 1), (3, 4), (4, 5), (0, 3), (4, 1), (2, 5), (5, 6)]  # Each one way only.
is_installed = pytest.mark.skipif(
    not entry_points(group="qiskit.transpiler.layout", name="relbdd"),
    reason="the plugin is found through the package's metadata",
)


def device(seed=0, **changed):
    """The target, and its error rates by instruction and qubits."""
    rng, qubits = random.Random(seed), [(q,) for q in range(7)]
    errors = {
        "cx": {arc: rng.uniform(0.001, 0.05) for arc in ARCS},
        "sx": {q: rng.uniform(0.0001, 0.01) for q in qubits},
        "rz": dict.fromkeys(qubits, 0.0),
        "measure": {q: rng.uniform(0.001, 0.1) for q in qubits},
    }
    target = Target(num_qubits=7)
    for gate in (library.CXGate(), library.SXGate(), library.RZGate(Parameter("t")), Measure()):
        errors[gate.name] |= changed.get(gate.name, {})
        properties = {q: InstructionProperties(error=e) for q, e in errors[gate.name].items()}
        target.add_instruction(gate, properties)
    return target, errors


def chain(measured=True):
    circuit = qiskit.QuantumCircuit(4, 2)
    for pair in [(0, 1), (1, 2), (2, 1), (1, 2)]:
        circuit.cx(*pair)
        circuit.sx(pair[0])
    circuit.barrier()
    circuit.sx(3)
    if measured:
        circuit.measure([0, 3], [0, 1])
    return circuit


def fidelity(circuit, images, errors):
    product = 1.0
    for step in circuit.data:
        qubits = tuple(images[circuit.find_bit(qubit).index] for qubit in step.qubits)
        own = errors.get(step.name, {qubits: 0})
        product *= 1 - own.get(qubits, own.get(qubits[::-1], 1))
        if qubits not in own:  # The gate is turned by a Hadamard before and after, on each qubit.
            product *= math.prod(1 - errors["sx"][qubit,] for qubit in qubits) ** 2
    return product


def is_equivalent(done, circuit):
    """Whether the transpiled circuit, read through its layout, does what the circuit does."""
    idle = Operator.from_label("I" * (done.num_qubits - circuit.num_qubits))
    return Operator.from_circuit(done) == Operator(circuit).expand(idle)


def layout_of(circuit, target):
    passes = PassManager([CheapestLayout(target)])
    passes.run(circuit)
    layout = passes.property_set["layout"]
    return layout and [layout[qubit] for qubit in circuit.qubits]


@pytest.mark.parametrize("seed", range(6))
def test_the_layout_has_the_highest_fidelity_of_all(seed):
    dead = {"cx": {ARCS[seed]: 1.0}, "measure": {(seed,): 1.0}} if seed % 2 else {}
    (target, errors), circuit = device(seed, **dead), chain()
    highest = max(fidelity(circuit, images, errors) for images in permutations(range(7), 4))
    assert fidelity(circuit, layout_of(circuit, target), errors) == pytest.approx(highest)


def test_a_missing_error_rate_is_taken_as_usual():
    target, _ = device(
        cx=dict.fromkeys(ARCS, 0.03) | {(0, 1): None, (4, 5): 0.01, (5, 6): math.nan}
    )
    circuit = qiskit.QuantumCircuit(2)
    circuit.cx(0, 1)
    assert sorted(layout_of(circuit, target)) == [4, 5]
    line = layout_of(chain(), CouplingMap.from_line(4))
    assert abs(line[0] - line[1]) == abs(line[1] - line[2]) == 1


def test_gates_in_a_loop_count_for_each_turn():
    couplers = dict.fromkeys(ARCS, 0.2) | {(4, 5): 0.01, (5, 6): 0.02}
    target, _ = device(cx=couplers, sx={(q,): 0.0 for q in range(7)})
    circuit = qiskit.QuantumCircuit(3)
    circuit.cx(0, 1)
    circuit.cx(1, 0)
    with circuit.for_loop(range(5)):
        circuit.cx(1, 2)
    assert layout_of(circuit, target) == [6, 5, 4]


def triangle():
    circuit = qiskit.QuantumCircuit(3)
    for qubit in range(3):
        circuit.cx(qubit, (qubit + 1) % 3)
        circuit.sx(qubit)
    return circuit


def test_no_layout_is_set_where_swaps_are_needed():
    toffoli = qiskit.QuantumCircuit(3)
    toffoli.ccx(0, 1, 2)
    assert layout_of(triangle(), device()[0]) is layout_of(toffoli, device()[0]) is None


@is_installed
@pytest.mark.parametrize("level", range(4))
def test_transpile_keeps_the_layout_and_the_meaning(level):
    (target, errors), circuit = device(3), qiskit.QuantumCircuit(3)
    circuit.cx(0, 1)
    circuit.cx(1, 2)
    done = qiskit.transpile(
        circuit, target=target, layout_method="relbdd", optimization_level=level
    )
    highest = max(fidelity(circuit, images, errors) for images in permutations(range(7), 3))
    assert fidelity(done, range(7), errors) >= highest - 1e-12
    assert is_equivalent(done, circuit)


def tangle(seed):
    """It needs swaps. It also has a swap of its own, which levels 2 and 3 fold into the layout."""
    rng, circuit = random.Random(seed), qiskit.QuantumCircuit(5, global_phase=0.3)
    circuit.compose(triangle(), rng.sample(range(5), 3), inplace=True)
    circuit.swap(*rng.sample(range(5), 2))
    for _ in range(3):
        circuit.ry(rng.random(), rng.randrange(5))
        circuit.cx(*rng.sample(range(4), 2))
    return circuit


@is_installed
@pytest.mark.parametrize("routing", [None, "basic"])
@pytest.mark.parametrize("level", range(4))
def test_a_routed_circuit_is_right_and_no_worse_than_the_default(level, routing):
    (target, errors), circuit = device(level), tangle(level)
    options = {"optimization_level": level, "routing_method": routing, "seed_transpiler": 1}
    done = qiskit.transpile(circuit, target=target, layout_method="relbdd", **options)
    usual = qiskit.transpile(circuit, target=target, **options)
    assert is_equivalent(done, circuit)
    assert fidelity(done, range(7), errors) >= 0.999 * fidelity(usual, range(7), errors) > 0


@is_installed
def test_the_result_of_level_3_is_kept_where_our_search_finds_nothing(monkeypatch):
    monkeypatch.setattr("relbdd.qiskit.stage.cheapest_layout", lambda *_: None)
    monkeypatch.setattr("relbdd.qiskit.stage._COUPLER_LIMITS", ())
    for seed in range(4):
        (target, errors), circuit = device(seed), tangle(seed)
        options = {"target": target, "optimization_level": 3, "seed_transpiler": 1}
        done = qiskit.transpile(circuit, layout_method="relbdd", **options)
        usual = qiskit.transpile(circuit, **options)
        assert is_equivalent(done, circuit)
        assert fidelity(done, range(7), errors) >= 0.999 * fidelity(usual, range(7), errors)


@is_installed
@pytest.mark.parametrize("level", range(4))
def test_swaps_avoid_dead_couplers_and_measurements_follow_their_qubits(level):
    target, errors = device(cx={(4, 1): 1.0, (4, 5): 1.0})  # What is left is a path.
    circuit = qiskit.QuantumCircuit(6)
    for leaf in range(1, 6):
        circuit.cx(0, leaf)
    circuit.measure_all()
    done = qiskit.transpile(
        circuit, target=target, layout_method="relbdd", optimization_level=level, seed_transpiler=1
    )
    assert fidelity(done, range(7), errors) > 0.2
    read = {
        done.find_bit(step.clbits[0]).index: done.find_bit(step.qubits[0]).index
        for step in done.data
        if step.name == "measure"
    }
    assert [read[bit] for bit in range(6)] == done.layout.final_index_layout()


@is_installed
@pytest.mark.parametrize("level", range(4))
def test_a_gate_pays_for_the_direction_in_which_it_runs(level):
    both = dict.fromkeys(ARCS, 0.1) | {(0, 1): 0.001, (1, 0): 0.5, (4, 5): 0.02, (5, 4): 0.02}
    (target, errors), circuit = device(cx=both), qiskit.QuantumCircuit(2)
    circuit.cx(1, 0)
    assert layout_of(circuit, target) == [1, 0]
    circuit.sx(0)
    circuit.cx(0, 1)
    assert sorted(layout_of(circuit, target)) == [4, 5]
    done = qiskit.transpile(
        circuit, target=target, layout_method="relbdd", optimization_level=level
    )
    assert fidelity(done, range(7), errors) > 0.9


def test_a_second_kind_of_measurement_is_not_priced_as_a_gate():
    target, _ = device(sx={(q,): 0.01 for q in range(7)} | {(3,): 0.001})
    measure_2 = Instruction("measure_2", 1, 1, [])
    rates = {(q,): InstructionProperties(error=0.02 if q == 5 else 0.3) for q in range(7)}
    target.add_instruction(measure_2, rates)
    circuit = qiskit.QuantumCircuit(1, 1)
    circuit.h(0)
    assert layout_of(circuit, target) == [3]
    circuit.append(measure_2, [0], [0])
    assert layout_of(circuit, target) == [5]


@is_installed
def test_control_flow_is_routed_by_a_pass_manager_that_was_pickled():
    backend = GenericBackendV2(7, coupling_map=CouplingMap.from_line(7), control_flow=True, seed=1)
    circuit = qiskit.QuantumCircuit(3, 1)
    circuit.measure(0, 0)
    with circuit.if_test((circuit.clbits[0], 1)):
        circuit.compose(triangle(), inplace=True)
    passes = qiskit.generate_preset_pass_manager(2, backend, layout_method="relbdd")
    done = dill.loads(dill.dumps(passes)).run(circuit)  # As for several circuits in parallel.
    check = PassManager([GatesInBasis(target=backend.target)])
    check.run(done)
    assert check.property_set["all_gates_in_basis"] and "if_else" in done.count_ops()


@is_installed
def test_without_routing_only_a_circuit_that_needs_swaps_fails():
    options = {"target": device()[0], "layout_method": "relbdd", "routing_method": "none"}
    assert qiskit.transpile(chain(), optimization_level=0, **options).count_ops()["cx"] == 4
    with pytest.raises(qiskit.transpiler.TranspilerError, match="not routed"):
        qiskit.transpile(triangle(), **options)


@is_installed
@pytest.mark.parametrize("level", range(4))
def test_a_given_layout_is_kept(level):
    options = {"target": device()[0], "layout_method": "relbdd", "optimization_level": level}
    given = qiskit.transpile(chain(), initial_layout=[6, 5, 4, 0], **options)
    assert given.layout.initial_index_layout(filter_ancillas=True) == [6, 5, 4, 0]


@is_installed
def test_transpile_for_a_backend_or_a_coupling_map_or_neither():
    backend = GenericBackendV2(19, coupling_map=CouplingMap.from_heavy_hex(3), seed=1)
    for given in ({"backend": backend}, {"coupling_map": backend.coupling_map}, {}):
        done = qiskit.transpile(chain(), layout_method="relbdd", optimization_level=0, **given)
        assert done.count_ops()["cx"] == 4 and "swap" not in done.count_ops()
