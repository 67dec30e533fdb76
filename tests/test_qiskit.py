import math
import random
from importlib.metadata import entry_points
from itertools import permutations

import pytest

qiskit = pytest.importorskip("qiskit")

from qiskit.circuit import Measure, Parameter, library  # noqa: E402
from qiskit.providers.fake_provider import GenericBackendV2  # noqa: E402
from qiskit.quantum_info import Operator  # noqa: E402
from qiskit.transpiler import CouplingMap, InstructionProperties, PassManager, Target  # noqa: E402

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
    return product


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
    target, _ = device(cx=dict.fromkeys(ARCS, 0.2) | {(4, 5): 0.01, (5, 6): 0.02})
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
    chosen = done.layout.initial_index_layout(filter_ancillas=True)
    assert fidelity(circuit, chosen, errors) == pytest.approx(highest)
    assert Operator.from_circuit(done).equiv(Operator(circuit).expand(Operator.from_label("IIII")))


@is_installed
@pytest.mark.parametrize("level", range(4))
def test_transpile_hands_over_to_qiskit(level):
    options = {"target": device()[0], "layout_method": "relbdd", "optimization_level": level}
    done = qiskit.transpile(triangle(), seed_transpiler=1, **options)
    assert Operator.from_circuit(done).equiv(
        Operator(triangle()).expand(Operator.from_label("IIII"))
    )
    given = qiskit.transpile(chain(), initial_layout=[6, 5, 4, 0], **options)
    assert given.layout.initial_index_layout(filter_ancillas=True) == [6, 5, 4, 0]


@is_installed
def test_transpile_for_a_backend_or_a_coupling_map_or_neither():
    backend = GenericBackendV2(19, coupling_map=CouplingMap.from_heavy_hex(3), seed=1)
    for given in ({"backend": backend}, {"coupling_map": backend.coupling_map}, {}):
        done = qiskit.transpile(chain(), layout_method="relbdd", optimization_level=0, **given)
        assert done.count_ops()["cx"] == 4 and "swap" not in done.count_ops()
