"""Circuits from text, from files and from Qiskit."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeAlias

from aff._aff import Circuit, Verdict, compare
from aff._errors import InputError

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

CircuitLike: TypeAlias = "Circuit | str | os.PathLike[str] | QuantumCircuit"


def circuit(source: CircuitLike) -> Circuit:
    """The circuit for OpenQASM text, for the `pathlib.Path` of a file, or for a circuit of Qiskit."""
    return _circuit(source, "circuit.qasm")


def equal(
    first: CircuitLike,
    second: CircuitLike,
    *,
    tolerance: float | None = None,
    initial_layout: Sequence[int] | None = None,
    final_layout: Sequence[int] | None = None,
    from_zero: bool = False,
    bits_only: bool = False,
    timeout: float = 10.0,
    memory: int | None = None,
) -> Verdict:
    """Decides whether two circuits are the same channel. Each is anything that `circuit` takes.

    `tolerance` allows the verdict `within` up to that diamond distance. Qubit i of the first circuit enters the second
    at `initial_layout[i]` and leaves it at `final_layout[i]`; with neither given, a transpiled circuit brings its own.
    `from_zero` starts the qubits at 0, and `bits_only` discards them at the end. `timeout` is in seconds, and `memory`
    in MiB.
    """
    circuits, remark = [_circuit(first, "first.qasm"), _circuit(second, "second.qasm")], None
    origins = [it._origin for it in circuits if it._origin is not None]
    if len(origins) == 1 and origins[0].renamed:
        raise InputError(
            f"OpenQASM cannot name the parameter `{origins[0].renamed[0]}`, so no `input` of the text matches it\n"
            "help: rename it, or give it a value"
        )
    ours, theirs = (it._origin.layouts if it._origin else None for it in circuits)
    if initial_layout is None and final_layout is None and ours != theirs:
        if ours and theirs:
            raise InputError("the circuits were transpiled to different layouts\nhelp: compare each with its original")
        initial_layout, final_layout = ours or theirs or (None, None)
        if ours:
            circuits.reverse()
        remark = (
            f"the transpiled circuit stands on the right, with its own layouts {initial_layout} and {final_layout}; "
            "to compare qubit by qubit, give `initial_layout=range(n)`"
        )
    return compare(
        circuits[0], circuits[1], tolerance, initial_layout, final_layout, from_zero, bits_only, timeout, memory, remark
    )


def _is_qiskit(source: object) -> bool:
    # Whoever has such a circuit has imported Qiskit, and nobody else should wait for that.
    qiskit = sys.modules.get("qiskit")
    return qiskit is not None and isinstance(source, qiskit.QuantumCircuit)


def _circuit(source: CircuitLike, name: str) -> Circuit:
    if isinstance(source, Circuit):
        return source
    if isinstance(source, str):
        if re.fullmatch(r"[^;\n]*\.qasm", source, re.IGNORECASE):
            raise InputError(f"a string is read as OpenQASM\nhelp: for the file, give `pathlib.Path({source!r})`")
        return Circuit._from_text(name, source, None)
    if isinstance(source, os.PathLike):
        return Circuit._load(source)
    if _is_qiskit(source):
        from aff._qiskit import export

        return Circuit._from_text(name, *export(source))
    raise TypeError(
        f"expected OpenQASM, a path or a circuit of Qiskit, found {type(source).__name__}; `Theory.prove` takes terms"
    )
