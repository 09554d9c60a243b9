"""What a circuit of Qiskit means, in the terms of OpenQASM."""

from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import Parameter

from aff._errors import InputError


def qasm(circuit: QuantumCircuit) -> str:
    """The text of a circuit, with its qubits and bits in the order of their indices and its angles in full."""
    # The exporter would order bits by their registers, and leave out the idle qubits of a transpiled circuit.
    plain = QuantumCircuit(*([circuit.num_qubits, circuit.num_clbits] if circuit.num_clbits else [circuit.num_qubits]))
    plain.compose(circuit, inplace=True, copy=False)
    plain = plain.assign_parameters({it: Parameter(_identifier(it.name)) for it in plain.parameters})
    try:
        return str(qasm3.dumps(plain, disable_constants=True, allow_aliasing=True))
    except qasm3.QASM3ExporterError as error:
        raise InputError(f"Qiskit cannot write the circuit as OpenQASM: {error}") from error


def _identifier(name: str) -> str:
    """A name that the exporter keeps as it is. Its own choices could match different parameters of two circuits."""
    is_kept = name.isascii() and name.isidentifier()
    return f"_{name}" if is_kept else "angle_" + "".join(_letter(letter) for letter in name)


def _letter(letter: str) -> str:
    is_kept = (letter.isascii() and letter.isalnum()) or "α" <= letter <= "ω"
    return letter if is_kept else f"_{ord(letter):x}_"


def layouts(circuit: QuantumCircuit) -> tuple[list[int], list[int]] | None:
    """Where the qubits of the original enter and leave a transpiled circuit, unless all of them keep their places."""
    if circuit.layout is None:
        return None
    ends = circuit.layout.initial_index_layout(filter_ancillas=True), circuit.layout.final_index_layout()
    return None if ends[0] == ends[1] == list(range(circuit.num_qubits)) else ends
