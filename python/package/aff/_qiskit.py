"""What a circuit of Qiskit means, in the terms of OpenQASM.

Qiskit's exporter is given only the gates of `stdgates.inc`. It writes any other as a definition, and where that has
symbolic parameters, it can permute them or apply an expression twice.
"""

from dataclasses import dataclass
from functools import cache

from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import CircuitInstruction, ForLoopOp, Parameter
from qiskit.transpiler.passes import HighLevelSynthesis

from aff._errors import InputError

_GATES = {"id", "x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx", "p", "rx", "ry", "rz", "u"}
_GATES |= {"cx", "cy", "cz", "ch", "cp", "crx", "cry", "crz", "cu", "swap", "ccx", "cswap"}
_STATEMENTS = frozenset(["Measure", "Reset", "Barrier", "Delay", "Store", "BreakLoopOp", "ContinueLoopOp"])


@dataclass(frozen=True)
class Origin:
    """What the text of a circuit does not say."""

    layouts: tuple[list[int], list[int]] | None
    """Where the qubits of the original enter and leave a transpiled circuit, unless all of them keep their places."""
    renamed: list[str]
    """The parameters whose names OpenQASM cannot spell."""


def export(circuit: QuantumCircuit) -> tuple[str, Origin]:
    """The text of a circuit, with its qubits and bits in the order of their indices and its angles in full."""
    # The exporter declares loose bits before registers, and leaves out the idle qubits of a circuit with a layout.
    loose = [bit for bit in circuit.clbits if not circuit.find_bit(bit).registers]
    is_ordered = circuit.clbits == loose + [bit for register in circuit.cregs for bit in register]
    plain = QuantumCircuit(circuit.num_qubits, *([] if is_ordered else [circuit.num_clbits]))
    if is_ordered:
        plain.add_bits(loose)
        plain.add_register(*circuit.cregs)
    plain.compose(_expanded(circuit), inplace=True, copy=False)
    renamed = [it for it in plain.parameters if not _is_spelt(it.name)]
    plain = plain.assign_parameters({it: Parameter(_escaped(it.name)) for it in renamed})
    try:
        text = qasm3.dumps(plain, disable_constants=True, allow_aliasing=True)
    except qasm3.QASM3ExporterError as error:
        raise InputError(f"Qiskit cannot write the circuit as OpenQASM: {error}") from error
    return text, Origin(_layouts(circuit), [it.name for it in renamed])


def _expanded(circuit: QuantumCircuit) -> QuantumCircuit:
    """The same with each instruction that OpenQASM lacks replaced by its definition."""
    flat = circuit.copy_empty_like()
    # No gate is left that could control a phase.
    flat.global_phase = 0
    for instruction in circuit.data:
        operation = instruction.operation
        kind = getattr(operation, "base_class", type(operation))
        is_statement = kind.__module__.startswith("qiskit.") and kind.__name__ in _STATEMENTS
        if is_statement or (instruction.is_standard_gate() and instruction.name in _GATES):
            flat.append(instruction, copy=False)
        elif instruction.is_control_flow() and not _counts(operation):
            blocks = operation.replace_blocks(map(_expanded, operation.blocks))
            flat.append(instruction.replace(operation=blocks), copy=False)
        else:
            for part in _rounds(operation) if _counts(operation) else [_definition(instruction)]:
                flat.compose(
                    _expanded(part), instruction.qubits, instruction.clbits, inplace=True, inline_captures=True
                )
    return flat


def _counts(operation: object) -> bool:
    """Whether it is a loop with its counter in an angle. In OpenQASM, dividing that counter would truncate."""
    return isinstance(operation, ForLoopOp) and operation.params[1] in operation.blocks[0].parameters


def _rounds(loop: ForLoopOp) -> list[QuantumCircuit]:
    values, counter, body = loop.params
    if _jumps(body):
        raise InputError("a loop with its counter in an angle cannot have `break_loop` or `continue_loop`")
    return [body.assign_parameters({counter: float(value)}) for value in values]


def _jumps(block: QuantumCircuit) -> bool:
    branches = (it.operation for it in block.data if it.is_control_flow() and it.name not in ("for_loop", "while_loop"))
    has_own = any(it.name in ("break_loop", "continue_loop") for it in block.data)
    return has_own or any(_jumps(inner) for branch in branches for inner in branch.blocks)


def _definition(instruction: CircuitInstruction) -> QuantumCircuit:
    definition = getattr(instruction.operation, "definition", None)
    if definition is None:
        # Such as a Clifford or a permutation.
        alone = QuantumCircuit(list(instruction.qubits), list(instruction.clbits))
        alone.append(instruction)
        definition = HighLevelSynthesis(qubits_initially_zero=False)(alone)
        if instruction.name in definition.count_ops():
            raise InputError(f"the instruction `{instruction.name}` has no definition")
    return definition


@cache
def _is_spelt(name: str) -> bool:
    """Whether the exporter keeps a name. Its own replacements could match different parameters of two circuits."""
    probe = QuantumCircuit(1)
    probe.rz(Parameter(name), 0)
    is_free = not name.startswith("angle_") and name not in ("pi", "π", "tau", "τ", "euler", "ℇ")
    return is_free and all(map(_is_letter, name.replace("_", ""))) and f"rz({name})" in qasm3.dumps(probe)


def _is_letter(letter: str) -> bool:
    return (letter.isascii() and letter.isalnum()) or "α" <= letter <= "ω"


def _escaped(name: str) -> str:
    return "angle_" + "".join(letter if _is_letter(letter) else f"_{ord(letter):x}_" for letter in name)


def _layouts(circuit: QuantumCircuit) -> tuple[list[int], list[int]] | None:
    if circuit.layout is None:
        return None
    ends = circuit.layout.initial_index_layout(filter_ancillas=True), circuit.layout.final_index_layout()
    return None if ends[0] == ends[1] == list(range(circuit.num_qubits)) else ends
