"""A circuit of Qiskit as OpenQASM.

Qiskit's own exporter can change a circuit's meaning: it permutes the parameters of defined gates, lets a loop's counter
capture a name, and does not map the registers of a block. This writes only standard gates, on bits by their indices.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import isclose, isfinite
from typing import Any

from qiskit import QiskitError, QuantumCircuit, qasm3
from qiskit.circuit import (
    CASE_DEFAULT,
    AnnotatedOperation,
    CircuitInstruction,
    Clbit,
    ControlledGate,
    Gate,
    Instruction,
    Parameter,
    ParameterExpression,
)
from qiskit.circuit.classical import expr, types
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.compiler import transpile

from aff._errors import InputError

_GATES = {"id", "x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx", "p", "rx", "ry", "rz", "u"}
_GATES |= {"cx", "cy", "cz", "ch", "cp", "crx", "cry", "crz", "cu", "swap", "ccx", "cswap"}
_OPERATORS = {"BIT_AND": "&", "BIT_OR": "|", "BIT_XOR": "^", "LOGIC_AND": "&&"}
_OPERATORS |= {"LOGIC_OR": "||", "EQUAL": "==", "NOT_EQUAL": "!=", "LESS": "<", "LESS_EQUAL": "<="}
_OPERATORS |= {"GREATER": ">", "GREATER_EQUAL": ">="}
_RESERVED = re.compile(r"q|c|pi|π|tau|τ|euler|(angle|bits|round)_.*")
_DENOMINATORS = 1_000_000

# The index in the whole circuit of each qubit and bit of a part.
_Places = Mapping[Any, int]


@dataclass(frozen=True)
class Origin:
    """What the text of a circuit does not say."""

    layouts: tuple[list[int], list[int]] | None
    """Where the qubits of the original enter and leave a transpiled circuit, unless all of them keep their places."""
    renamed: list[str]
    """The parameters whose names OpenQASM cannot spell."""


def export(circuit: QuantumCircuit) -> tuple[str, Origin]:
    """The text of a circuit, with its angles in full."""
    writer = _Writer()
    try:
        body = list(writer.block(circuit, [*range(circuit.num_qubits), *range(circuit.num_clbits)]))
    except InputError:
        raise
    except (QiskitError, TypeError, ValueError, ArithmeticError) as error:
        raise InputError(f"Qiskit cannot decompose the circuit: {error}") from error
    if hidden := [it.name for it in writer.parameters - set(circuit.parameters)]:
        raise InputError(f"a definition uses the parameter `{min(hidden)}`, which its gate does not take")
    names = [it.name for it in circuit.parameters]
    lines = ["OPENQASM 3.0;", 'include "stdgates.inc";', *(f"input float[64] {_spelling(it)};" for it in names)]
    sizes = {"qubit": ("q", circuit.num_qubits), "bit": ("c", circuit.num_clbits)}
    lines += [f"{kind}[{size}] {name};" for kind, (name, size) in sizes.items() if size]
    lines += [f"let {name} = {' ++ '.join(f'c[{at}:{at}]' for at in bits)};" for bits, name in writer.aliases.items()]
    return "\n".join([*lines, *body, ""]), Origin(_layouts(circuit), [it for it in names if _spelling(it) != it])


class _Writer:
    def __init__(self) -> None:
        self.aliases: dict[tuple[int, ...], str] = {}
        self.parameters: set[Parameter] = set()
        self.loops = 0

    def block(self, circuit: QuantumCircuit, indices: list[int]) -> Iterator[str]:
        """`indices` are those of its qubits and then of its bits. Its phase is dropped, since nothing controls it."""
        places = dict(zip([*circuit.qubits, *circuit.clbits], indices, strict=True))
        for instruction in circuit.data:
            yield from self.instruction(instruction, places)

    def instruction(self, instruction: CircuitInstruction, places: _Places) -> Iterator[str]:
        indices = [places[it] for it in (*instruction.qubits, *instruction.clbits)]
        if instruction.is_standard_gate() and instruction.name in _GATES:
            self.parameters.update(it for angle in instruction.params for it in getattr(angle, "parameters", ()))
            angles = f"({', '.join(map(_angle, instruction.params))})" if instruction.params else ""
            yield f"{instruction.name}{angles} {', '.join(f'q[{at}]' for at in indices)};"
            return
        operation = instruction.operation
        kind = getattr(operation, "base_class", type(operation))
        blocks = [self.block(it, indices) for it in getattr(operation, "blocks", ())]
        match kind.__name__ if kind.__module__.startswith("qiskit.") else None:
            case "Barrier" | "Delay":
                pass
            case "Measure":
                yield f"c[{indices[1]}] = measure q[{indices[0]}];"
            case "Reset":
                yield f"reset q[{indices[0]}];"
            case "Store":
                yield f"{self.value(operation.lvalue, places)} = {self.value(operation.rvalue, places)};"
            case "BreakLoopOp":
                yield "break;"
            case "ContinueLoopOp":
                yield "continue;"
            case "BoxOp":
                yield from blocks[0]
            case "IfElseOp":
                yield from _choice([(self.test(operation.condition, places), blocks[0])], *blocks[1:])
            case "SwitchCaseOp":
                arms, default = [], []
                for (labels, _), block in zip(operation.cases_specifier(), blocks, strict=True):
                    if CASE_DEFAULT in labels:
                        default.append(block)
                    else:
                        arms.append((" || ".join(self.test((operation.target, it), places) for it in labels), block))
                yield from _choice(arms, *default)
            case "WhileLoopOp":
                yield from (f"while ({self.test(operation.condition, places)}) {{", *blocks[0], "}")
            case "ForLoopOp":
                yield from self.rounds(*operation.params, indices=indices)
            case _:
                yield from self.block(_definition(instruction), indices)

    def rounds(self, values: Any, counter: Any, body: QuantumCircuit, *, indices: list[int]) -> Iterator[str]:
        self.loops += 1
        name = f"round_{self.loops}"
        if isinstance(counter, Parameter) and counter in body.parameters:
            # The counter is a real number in Qiskit, where dividing it in OpenQASM would truncate.
            arms = [list(self.block(body.assign_parameters({counter: float(it)}), indices)) for it in values]
            if not any("break;" in arm or "continue;" in arm for arm in arms):
                yield from (line for arm in arms for line in arm)
                return
            lines = [line for at, arm in enumerate(arms, 1) for line in _choice([(f"{name} == {at}", iter(arm))])]
        else:
            lines = list(self.block(body, indices))
        if len(values):
            yield from (f"for int {name} in [1:{len(values)}] {{", *lines, "}")

    def test(self, condition: Any, places: _Places) -> str:
        if not isinstance(condition, tuple):
            return self.value(condition, places)
        target, wanted = expr.lift(condition[0]), condition[1]
        if target.type.kind is types.Bool:
            if wanted not in (0, 1):
                raise InputError(f"a bit is compared with {wanted}")
            return ("" if wanted else "!") + self.value(target, places)
        return f"({self.value(target, places)} == {int(wanted)})"

    def value(self, node: Any, places: _Places) -> str:
        def part(inner: Any) -> str:
            return self.value(inner, places)

        match node:
            case expr.Var(standalone=False):
                bits = [node.var] if isinstance(node.var, Clbit) else list(node.var)
                if any(bit not in places for bit in bits):
                    raise InputError(f"a block tests `{node.var}`, but is not given all its bits")
                if isinstance(node.var, Clbit):
                    return f"c[{places[node.var]}]"
                return self.aliases.setdefault(tuple(places[bit] for bit in bits), f"bits_{len(self.aliases)}")
            case expr.Value() if node.type.kind in (types.Bool, types.Uint):
                return str(bool(node.value)).lower() if node.type.kind is types.Bool else str(node.value)
            case expr.Unary() if node.op.name in ("BIT_NOT", "LOGIC_NOT") and node.type.kind is types.Bool:
                return f"(!{part(node.operand)})"
            # A numeral has no width to take the complement in.
            case expr.Unary() if node.op.name == "BIT_NOT" and not node.const:
                return f"(~{part(node.operand)})"
            case expr.Binary() if node.op.name in _OPERATORS:
                return f"({part(node.left)} {_OPERATORS[node.op.name]} {part(node.right)})"
            case expr.Cast() if node.type.kind is types.Bool:
                return f"bool({part(node.operand)})"
            case expr.Index():
                return f"{part(node.target)}[{part(node.index)}]"
        raise InputError(f"aff reads logic and comparisons on bits and registers, and not `{node}`")


def _choice(arms: list[tuple[str, Iterator[str]]], otherwise: Iterator[str] | None = None) -> Iterator[str]:
    for test, block in arms:
        yield from (f"if ({test}) {{", *block, "} else {")
    yield from (*(otherwise or ()), "}" * len(arms))


def _definition(instruction: CircuitInstruction) -> QuantumCircuit:
    definition = getattr(instruction.operation, "definition", None)
    if definition is not None:
        return definition
    _require_known(instruction.operation)
    # Such as a Clifford or a permutation.
    alone = QuantumCircuit(list(instruction.qubits), list(instruction.clbits))
    alone.append(instruction)
    return transpile(alone, basis_gates=sorted(_GATES), optimization_level=0, qubits_initially_zero=False)


def _require_known(operation: Any) -> None:
    """The transpiler goes by names, and would take an opaque gate, or a namesake, for a standard one."""
    if isinstance(operation, AnnotatedOperation):
        return _require_known(operation.base_op)
    kind, definition = getattr(operation, "base_class", type(operation)), getattr(operation, "definition", None)
    if kind.__module__.startswith("qiskit.") and kind not in (Gate, Instruction, ControlledGate):
        return None
    if definition is None:
        raise InputError(f"the instruction `{operation.name}` has no definition")
    if operation.name in get_standard_gate_name_mapping():
        raise InputError(f"an annotated gate is called `{operation.name}`, as a standard one is\nhelp: rename it")
    for instruction in definition.data:
        _require_known(instruction.operation)
    return None


def _number(value: Any) -> str:
    if not isfinite(number := float(value)):
        raise InputError(f"an angle is {number}")
    return repr(number)


def _angle(angle: Any) -> str:
    """A number, or a sum of parameters with fractions for coefficients."""
    if not isinstance(angle, ParameterExpression) or not angle.parameters:
        return _number(angle)
    parameters = sorted(angle.parameters, key=lambda it: it.name)
    try:
        slopes = [float(angle.gradient(it)) for it in parameters]
        constant = float(angle.bind(dict.fromkeys(parameters, 0)))
        # A step function has a constant derivative too.
        for sign in (1, -1):
            values = {it: sign * (1.3 + at) for at, it in enumerate(parameters)}
            expected = constant + sum(slope * values[it] for slope, it in zip(slopes, parameters, strict=True))
            if not isclose(float(angle.bind(values)), expected, abs_tol=1e-9):
                raise ValueError
    except (TypeError, ValueError, ArithmeticError, RuntimeError):
        raise InputError(f"the angle `{angle}` is not linear\nhelp: give its parameters values") from None
    terms = [_number(constant)] if constant else []
    for slope, parameter in zip(slopes, parameters, strict=True):
        fraction = Fraction(slope).limit_denominator(_DENOMINATORS)
        if float(fraction) != slope:
            raise InputError(
                f"in the angle `{angle}`, `{parameter}` is scaled by no simple fraction\nhelp: give it a value"
            )
        scaled = ("" if fraction == 1 else f"{fraction.numerator} * ") + _spelling(parameter.name)
        terms.append(scaled if fraction.denominator == 1 else f"{scaled} / {fraction.denominator}")
    return " + ".join(terms)


@cache
def _spelling(name: str) -> str:
    """The name itself if OpenQASM allows it, as Qiskit's exporter tells. No two names get the same spelling."""
    probe = QuantumCircuit(1)
    probe.rz(Parameter(name), 0)
    if re.fullmatch("[0-9A-Za-zα-ω_]+", name) and not _RESERVED.fullmatch(name) and f"rz({name})" in qasm3.dumps(probe):
        return name
    return "angle_" + re.sub("[^0-9A-Za-zα-ω]", lambda letter: f"_{ord(letter[0]):x}_", name)


def _layouts(circuit: QuantumCircuit) -> tuple[list[int], list[int]] | None:
    if circuit.layout is None:
        return None
    ends = circuit.layout.initial_index_layout(filter_ancillas=True), circuit.layout.final_index_layout()
    return None if ends[0] == ends[1] == list(range(circuit.num_qubits)) else ends
