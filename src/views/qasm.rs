//! A diagram of gates as an OpenQASM 3 file.

use std::fmt::Write;

use crate::language::core::{BuiltIn, Callee, Number, Rational, Unit};
use crate::language::diagram::{Diagram, Gen, Theory};
use crate::views::readback::generator_name;

/// The first line, by which aff knows a file that it may replace.
pub const HEADER: &str = "// Written by `aff build`.";

/// Why a diagram is no circuit.
#[derive(Debug, thiserror::Error)]
pub enum NoCircuit {
    #[error("`{0}` is no gate of `import quantum`")]
    Foreign(String),
    #[error("it has an input of type {0}, and a circuit takes only qubits")]
    Input(String),
    #[error("it copies a measured bit")]
    Copied,
    #[error("the angle `{0}` has no value")]
    Angle(String),
}

/// The diagram's input qubits come first at the start, and its output qubits and bits come first at the end. A qubit that
/// it prepares is reset, and one that it measures or discards is left where it is.
pub fn circuit(theory: &Theory, diagram: &Diagram, comments: &str) -> Result<String, NoCircuit> {
    let (program, types) = (theory.program(), diagram.wire_types(theory));
    let is_qubit = |wire: usize| Some(types[wire]) == program.qubit;
    if let Some(wire) = (0..diagram.inputs().len()).find(|&wire| !is_qubit(wire)) {
        return Err(NoCircuit::Input(program.quote_type(types[wire])));
    }
    // The position in its register of what each wire carries.
    let mut places =
        Vec::from_iter((0..diagram.wire_count()).map(|wire| (wire < diagram.inputs().len()).then_some(wire)));
    let (mut qubits, mut bits, mut text) = (diagram.inputs().len(), 0, String::new());
    let (kept, results): (Vec<usize>, Vec<usize>) =
        diagram.outputs().iter().map(|wire| wire.index()).partition(|&it| is_qubit(it));
    let next = |count: &mut usize| std::mem::replace(count, *count + 1);
    for wire in results {
        if places[wire].replace(next(&mut bits)).is_some() {
            return Err(NoCircuit::Copied);
        }
    }
    for node in diagram.nodes() {
        let callee = match node.generator {
            Gen::Op(op) => Some(Callee::Op(op)),
            other => other.def().and_then(|def| theory[def].kind.call()).map(|call| call.0),
        };
        let gate = if let Some(Callee::Op(op)) = callee { BuiltIn::of(&program[op]) } else { None };
        let foreign = || NoCircuit::Foreign(generator_name(theory, node.generator));
        let operands = Vec::from_iter(node.inputs.iter().map(|wire| places[wire.index()]));
        let on = Vec::from_iter(operands.iter().flatten().map(|at| format!("q[{at}]")));
        _ = match gate.ok_or_else(foreign)? {
            BuiltIn::Ket0 => {
                writeln!(text, "reset q[{}];", places[node.outputs.at(0).index()].insert(next(&mut qubits)))
            }
            BuiltIn::Measure => {
                let bit = places[node.outputs.at(0).index()].get_or_insert_with(|| next(&mut bits));
                writeln!(text, "c[{bit}] = measure {};", on[0])
            }
            gate => {
                places[node.outputs.range()].copy_from_slice(&operands[..node.outputs.len().min(operands.len())]);
                let angles: Vec<String> = theory.numbers(node.generator).iter().map(angle).collect::<Result<_, _>>()?;
                let angles = if angles.is_empty() { String::new() } else { format!("({})", angles.join(", ")) };
                writeln!(text, "{}{angles} {};", name(gate).ok_or_else(foreign)?, on.join(", "))
            }
        };
    }
    // Where each qubit is now, and which is at each position.
    let (mut positions, mut holders) = (Vec::from_iter(0..qubits), Vec::from_iter(0..qubits));
    for (wanted, qubit) in kept.into_iter().filter_map(|wire| places[wire]).enumerate() {
        let (at, other) = (positions[qubit], holders[wanted]);
        if at != wanted {
            _ = writeln!(text, "swap q[{wanted}], q[{at}];");
            positions.swap(qubit, other);
            holders.swap(at, wanted);
        }
    }
    let register = |kind, count, name| if count == 0 { String::new() } else { format!("{kind}[{count}] {name};\n") };
    let registers = register("qubit", qubits, "q") + &register("bit", bits, "c");
    Ok(format!("{HEADER}\n{comments}OPENQASM 3.0;\ninclude \"stdgates.inc\";\n{registers}{text}"))
}

fn name(gate: BuiltIn) -> Option<&'static str> {
    use BuiltIn::*;
    let names = [
        (H, "h"),
        (X, "x"),
        (Y, "y"),
        (Z, "z"),
        (S, "s"),
        (Sdg, "sdg"),
        (T, "t"),
        (Tdg, "tdg"),
        (Cnot, "cx"),
        (Cz, "cz"),
        (Ccx, "ccx"),
        (Ccz, "ctrl @ cz"),
        (Swap, "swap"),
        (Rx, "rx"),
        (Ry, "ry"),
        (Rz, "rz"),
        (P, "p"),
        (Cp, "cp"),
    ];
    names.into_iter().find(|known| known.0 == gate).map(|known| known.1)
}

fn angle(number: &Number) -> Result<String, NoCircuit> {
    let term = |(unit, factor): &(Unit, Rational)| match unit {
        Unit::Symbol(name) => Err(NoCircuit::Angle(name.to_string())),
        // OpenQASM would round a quotient of two integers.
        Unit::One => Ok(format!("{}.0/{}", factor.numer(), factor.denom())),
        Unit::Pi => Ok(Number::of(Unit::Pi, factor.clone()).to_string()),
    };
    let terms: Vec<String> = number.terms().iter().map(term).collect::<Result<_, _>>()?;
    Ok(if terms.is_empty() { "0".into() } else { terms.join(" + ") })
}
