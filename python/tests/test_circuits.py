from math import pi

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3, transpile
from qiskit.circuit import AnnotatedOperation, Clbit, ControlModifier, Gate, Parameter, ParameterVector
from qiskit.circuit.classical import expr
from qiskit.circuit.library import (
    LinearFunction,
    PauliEvolutionGate,
    PermutationGate,
    XGate,
    get_standard_gate_name_mapping,
)
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Clifford, Operator, SparsePauliOp
from qiskit.transpiler import CouplingMap

import aff

BASIS = ["rz", "sx", "x", "cx"]


def qasm(gates):
    return f'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; {gates}'


def routed(circuit, places):
    line = CouplingMap.from_line(places)
    return transpile(circuit, basis_gates=BASIS, coupling_map=line, optimization_level=1, seed_transpiler=1)


def triangle(angle=0.3):
    circuit = QuantumCircuit(3)
    circuit.h(0)
    circuit.cx([0, 1, 2], [1, 2, 0])
    circuit.ry(angle, 2)
    return circuit


def test_text_and_files(tmp_path):
    (tmp_path / "z.qasm").write_text(qasm("z q[0];"))
    verdict = aff.equal(qasm("h q[0]; x q[0]; h q[0];"), tmp_path / "z.qasm")
    assert verdict.verdict == "proved" and verdict.explanation and verdict.certificate
    assert aff.equal(qasm("x q[0];"), qasm("z q[0];")).counterexample is not None
    assert aff.equal(qasm("z q[0];"), qasm(""), from_zero=True).verdict == "proved"
    with pytest.raises(aff.InputError, match=r"second\.qasm:1:"):
        aff.equal(qasm(""), qasm("nope q[0];"))
    with pytest.raises(aff.InputError, match=r"pathlib\.Path"):
        aff.equal("a.qasm", "b.qasm")
    with pytest.raises(aff.InputError, match="give `initial_layout`"):
        aff.equal(qasm(""), qasm("qreg r[1];"))
    with pytest.raises(TypeError, match=r"Theory\.prove"):
        aff.equal(aff.bit, aff.bit)


def test_tolerance():
    pair = qasm("t q[0];"), qasm("rz(0.785) q[0];")
    near = aff.equal(*pair, tolerance=1e-3)
    assert near and near.verdict == "within" and 0 < near.distance < 1e-3
    assert aff.equal(*pair, tolerance=1e-6).verdict == "refuted"
    with pytest.raises(aff.InputError, match="tolerance"):
        aff.equal(*pair, tolerance=-1)


def test_advice_names_the_layout():
    pair = qasm("h q[0];"), qasm("h q[0]; swap q[0], q[1];")
    assert "final_layout=[1, 0]" in aff.equal(*pair).advice
    assert aff.equal(*pair, final_layout=[1, 0]).verdict == "proved"


@pytest.mark.parametrize("seed", range(1, 5))
def test_random_circuits_agree_with_qiskit(seed):
    circuit, other = random_circuit(3, 4, seed=seed), random_circuit(3, 4, seed=seed + 100)
    transpiled = transpile(circuit, basis_gates=BASIS, optimization_level=1, seed_transpiler=0)
    assert aff.equal(circuit, transpiled, tolerance=1e-6).verdict in ("proved", "within")
    assert not Operator(circuit).equiv(Operator(other))
    assert aff.equal(other, transpiled, tolerance=1e-6).verdict == "refuted"


@pytest.mark.parametrize("places", [3, 5])
def test_a_transpiled_circuit_brings_its_layouts(places):
    transpiled = routed(triangle(), places)
    assert transpiled.layout.initial_index_layout(filter_ancillas=True) != transpiled.layout.final_index_layout()
    assert aff.equal(triangle(), transpiled, tolerance=1e-6)
    assert aff.equal(transpiled, triangle(), tolerance=1e-6)
    assert aff.equal(transpiled, transpiled)
    assert aff.equal(aff.circuit(triangle()), aff.circuit(transpiled), tolerance=1e-6)
    faulty = aff.equal(triangle(0.4), transpiled, tolerance=1e-6)
    assert faulty.verdict == "refuted" and "its own layouts" in faulty.advice
    assert aff.equal(transpiled, transpiled.decompose(), initial_layout=range(places), tolerance=1e-6)


def test_two_different_layouts_are_refused():
    first, second = (transpile(triangle(), initial_layout=it, optimization_level=0) for it in ([1, 2, 0], [2, 0, 1]))
    with pytest.raises(aff.InputError, match="different layouts"):
        aff.equal(first, second)


def test_angles_are_not_rounded():
    exact, near = QuantumCircuit(1), QuantumCircuit(1)
    exact.t(0)
    near.rz(pi / 4 + 1e-13, 0)
    assert aff.equal(exact, near).verdict == "within"


def rotation(parameter):
    circuit = QuantumCircuit(1)
    circuit.rx(parameter, 0)
    return circuit


def test_parameters_are_matched_by_their_names():
    names = ["t", "t_0", "a b", "a-b", "a_b", "θ", "input", "_t", "angle_t", "é", "pi", "q"]
    for ours in names:
        for theirs in names:
            verdict = aff.equal(rotation(Parameter(ours)), rotation(Parameter(theirs)))
            assert verdict.verdict == ("proved" if ours == theirs else "refuted"), (ours, theirs)
    circuit = rotation(2 * ParameterVector("θ", 1)[0])
    assert aff.equal(circuit, transpile(circuit, basis_gates=BASIS)).verdict == "proved"


def test_bits_are_matched_by_their_indices():
    def measuring(bits, target):
        circuit = QuantumCircuit(QuantumRegister(1), *bits)
        circuit.measure(0, target)
        return circuit

    mixed = [ClassicalRegister(1), [Clbit()]]
    assert aff.equal(measuring(mixed, 0), measuring([ClassicalRegister(2)], 0)).verdict == "proved"
    assert aff.equal(measuring(mixed, 1), measuring([ClassicalRegister(2)], 0)).verdict == "refuted"


def test_a_test_of_a_register():
    bits = ClassicalRegister(1, "out")
    reset, feedback = QuantumCircuit(1, 2), QuantumCircuit(QuantumRegister(1), bits, ClassicalRegister(1, "spare"))
    reset.measure(0, 0)
    reset.reset(0)
    feedback.measure(0, 0)
    with feedback.if_test((bits, 1)):
        feedback.x(0)
    assert aff.equal(reset, feedback).verdict == "proved"


def test_a_gate_is_its_definition_and_not_its_name():
    def called(name):
        inner, outer = QuantumCircuit(1, name=name), QuantumCircuit(1)
        inner.x(0)
        outer.append(inner.to_gate(), [0])
        return outer

    for name in ["h", "sxdg", "U", "my gate"]:
        assert aff.equal(called(name), 'include "stdgates.inc"; qubit q; x q;').verdict == "proved", name
    opaque = QuantumCircuit(1)
    opaque.append(Gate("mystery", 1, []), [0])
    with pytest.raises(aff.InputError, match="mystery"):
        aff.equal(opaque, opaque)


def alone(operation):
    circuit = QuantumCircuit(operation.num_qubits)
    circuit.append(operation, circuit.qubits)
    return circuit


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
def test_what_aff_reads_is_what_qiskit_computes():
    """The text is read back through Qiskit's standard gates, at some values of the parameters."""
    t, vector = Parameter("a"), ParameterVector("v", 11)
    many, phase = QuantumCircuit(1), QuantumCircuit(3)
    for at, element in enumerate(vector):
        (many.rx, many.rz)[at % 2](element, 0)
    phase.mcp(-t, [0, 1], 2)
    gates = [it for it in get_standard_gate_name_mapping().values() if isinstance(it, Gate) and it.num_qubits]
    circuits = [alone(gate.base_class(*[2 * t, -t, t + 1, t][: len(gate.params)])) for gate in gates]
    circuits += [phase, alone(many.to_gate()), alone(PauliEvolutionGate(SparsePauliOp("ZX"), -t))]
    circuits += [alone(it) for it in (Clifford(triangle(pi)), PermutationGate([1, 2, 0]), triangle().to_instruction())]
    circuits += [alone(LinearFunction([[1, 1], [0, 1]])), alone(gates[0].control(2, ctrl_state=1, annotated=True))]
    for circuit in circuits:
        text, values = aff.circuit(circuit).qasm, {it: 0.37 * (at + 1) for at, it in enumerate(circuit.parameters)}
        read = qasm3.loads(text.replace("\nu(", "\nU("))
        named = {it.name.replace("[", "_5b_").replace("]", "_5d_"): value for it, value in values.items()}
        read = read.assign_parameters({it: named[it.name.removeprefix("angle_")] for it in read.parameters})
        assert "gate " not in text and Operator(read).equiv(Operator(circuit.assign_parameters(values))), text
    assert aff.equal(phase, phase.inverse()).verdict == "refuted"
    assert aff.equal(alone(many.to_gate()), many).verdict == "proved"


def test_the_counter_of_a_loop_is_a_real_number():
    looping = QuantumCircuit(1)
    with looping.for_loop(range(4)) as counter:
        looping.rx(counter / 2, 0)
    assert aff.equal(looping, rotation(3)).verdict == "proved"
    assert aff.equal(looping, rotation(2)).verdict == "refuted"
    with looping.for_loop(range(5, 9)) as counter:
        looping.rx(counter, 0)
        looping.break_loop()
    assert aff.equal(looping, rotation(8)).verdict == "proved"


def test_a_parameter_is_the_input_of_its_name():
    circuit = rotation(Parameter("theta"))
    assert aff.equal(circuit, qasm3.dumps(circuit)).verdict == "proved"
    circuit = rotation(ParameterVector("theta", 1)[0])
    with pytest.raises(aff.InputError, match="cannot name the parameter"):
        aff.equal(circuit, qasm3.dumps(circuit))


def test_simple_fractions_scale_a_parameter():
    t, circuit = Parameter("theta"), QuantumCircuit(2)
    circuit.crx(t / 3, 0, 1)
    circuit.crx(0.3 * t + 0.1, 1, 0)
    assert aff.equal(circuit, transpile(circuit, basis_gates=BASIS), tolerance=1e-6)
    for angle in [t * t, t.sign(), t.abs(), 1 / t, t.sin(), pi * t]:
        with pytest.raises(aff.InputError, match="value"):
            aff.circuit(rotation(angle))


def flipping_if(condition):
    """Measures three qubits into a register, and flips the fourth on a condition."""
    circuit = QuantumCircuit(4, 3)
    circuit.measure([0, 1, 2], [0, 1, 2])
    condition(circuit, circuit.cregs[0])
    return circuit


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        (lambda c: (c, 6), {6}),
        (lambda c: (c[1], False), {0, 1, 4, 5}),
        (lambda c: expr.less(c, 3), {0, 1, 2}),
        (lambda c: expr.logic_not(c), {0}),
        (lambda c: expr.logic_or(expr.bit_xor(c[0], c[2]), expr.equal(c, 7)), {1, 3, 4, 6, 7}),
        (lambda c: expr.logic_and(expr.index(c, 2), expr.not_equal(expr.bit_not(c), 0)), {4, 5, 6}),
    ],
)
def test_conditions(condition, holds):
    def tested(circuit, bits):
        with circuit.if_test(condition(bits)):
            circuit.x(3)

    def switched(circuit, bits):
        with circuit.switch(bits) as case:
            with case(*holds):
                circuit.x(3)
            with case(case.DEFAULT):
                circuit.id(3)

    def controlled(circuit, _):
        for value in holds:
            circuit.mcx([0, 1, 2], 3, ctrl_state=value)

    assert aff.equal(flipping_if(tested), flipping_if(switched)).verdict == "proved"
    assert aff.equal(flipping_if(tested), flipping_if(controlled)).verdict == "proved"
    assert aff.equal(flipping_if(tested).reverse_bits(), flipping_if(controlled).reverse_bits()).verdict == "proved"


def test_a_block_tests_its_own_bits():
    inner, outer = QuantumCircuit(2, 2), QuantumCircuit(2, 2)
    inner.measure(0, 0)
    with inner.if_test((inner.cregs[0], 1)):
        inner.x(1)
    outer.add_register(ClassicalRegister(2, "d"))
    plain = outer.copy()
    outer.box(inner, [0, 1], [2, 3])
    plain.measure(0, 2)
    assert aff.equal(outer, plain).verdict == "refuted"
    plain.cx(0, 1)
    assert aff.equal(outer, plain).verdict == "proved"


@pytest.mark.filterwarnings("ignore:The Parameter provided as a loop_parameter")
def test_a_counter_captures_no_name():
    free, looping = Parameter("a"), QuantumCircuit(1)
    with looping.for_loop(range(1, 3), Parameter("a")):
        looping.rx(free, 0)
    assert aff.equal(looping, rotation(3)).verdict == "refuted"
    assert aff.equal(looping, rotation(2 * free)).verdict == "proved"


def test_variables_are_refused():
    circuit = QuantumCircuit(1)
    circuit.add_var("flag", True)
    with pytest.raises(aff.InputError, match="flag"):
        aff.circuit(circuit)


def test_what_could_be_mistaken_is_refused():
    namesake, hiding = alone(XGate()), Gate("g", 1, [])
    namesake.name, hiding.definition = "h", rotation(Parameter("a"))
    for circuit, message in [
        (alone(namesake.to_gate().control(1, annotated=True)), "rename it"),
        (alone(alone(namesake.to_gate()).to_gate().control(1, annotated=True)), "rename it"),
        (alone(AnnotatedOperation(Gate("x", 1, []), ControlModifier(1))), "no definition"),
        (alone(hiding).compose(rotation(-Parameter("a"))), "does not take"),
        (rotation(float("nan")), "an angle is nan"),
    ]:
        with pytest.raises(aff.InputError, match=message):
            aff.circuit(circuit)
    assert aff.equal(alone(alone(XGate()).to_gate().control(1, annotated=True)), alone(XGate().control()))
