//! A factor with any number of controls, in the gates of `import quantum`. The two are equal up to a global phase.

use super::angle::Angle;
use super::emit::Emitter;
use super::gates::{Action, Axis, Factor};
use crate::language::core::BuiltIn::{self, *};
use crate::readers::syntax::listing::{Gate, Instruction, SlotId};

pub fn synthesise(Factor { controls, action }: Factor, out: &mut Emitter) {
    let flip = |out: &mut Emitter| controls.iter().filter(|it| !it.1).for_each(|it| gate(X, &[it.0], out));
    flip(out);
    let controls_at_one: smallvec::SmallVec<[SlotId; 4]> = controls.iter().map(|control| control.0).collect();
    controlled(&controls_at_one, action, out);
    flip(out);
}

fn gate(gate: BuiltIn, qubits: &[SlotId], out: &mut Emitter) {
    out.push(Instruction::Gate(Gate::BuiltIn(gate), Box::default(), qubits.into()));
}

/// The doubt of each angle is noted, so that no counterexample rests on it.
fn with_angles(gate: Gate, angles: &[Angle], qubits: &[SlotId], out: &mut Emitter) {
    for angle in angles.iter().filter(|angle| angle.doubt > 0.0) {
        let known = out.rounding.doubts.entry(angle.number.clone()).or_default();
        *known = known.max(angle.doubt);
    }
    out.push(Instruction::Gate(gate, angles.iter().map(|angle| angle.number.clone()).collect(), qubits.into()));
}

/// `inner` between some gates on one qubit and their inverses.
fn conjugated(gates: &[[BuiltIn; 2]], qubit: SlotId, controls: &[SlotId], inner: Action, out: &mut Emitter) {
    gates.iter().for_each(|pair| gate(pair[0], &[qubit], out));
    controlled(controls, inner, out);
    gates.iter().rev().for_each(|pair| gate(pair[1], &[qubit], out));
}

fn controlled(controls: &[SlotId], action: Action, out: &mut Emitter) {
    match (controls, action) {
        (_, Action::Opaque(index, angles, qubits)) => with_angles(Gate::Opaque(index), &angles, &qubits, out),
        ([], Action::X(target)) => gate(X, &[target], out),
        (&[control], Action::X(target)) => gate(Cnot, &[control, target], out),
        (&[first, second], Action::X(target)) => gate(Ccx, &[first, second, target], out),
        ([], Action::Y(target)) => gate(Y, &[target], out),
        (_, Action::Y(target)) => conjugated(&[[Sdg, S]], target, controls, Action::X(target), out),
        ([], Action::H(target)) => gate(H, &[target], out),
        (_, Action::H(target)) => conjugated(&[[S, Sdg], [H, H], [T, Tdg]], target, controls, Action::X(target), out),
        ([], Action::Swap(first, second)) => gate(Swap, &[first, second], out),
        (_, Action::Swap(first, second)) => {
            gate(Cnot, &[second, first], out);
            controlled(&[controls, &[first]].concat(), Action::X(second), out);
            gate(Cnot, &[second, first], out);
        }
        ([], Action::Rotate(_, angle, _)) if angle.eighths() == Some(0) => {}
        ([], Action::Rotate(axis, angle, target)) => {
            let rotation = [Rx, Ry, Rz][axis as usize];
            with_angles(Gate::BuiltIn(rotation), &[angle], &[target], out);
        }
        (_, Action::Rotate(Axis::Z, angle, target)) => {
            controlled(controls, Action::Phase(angle.scaled(-1, 2)), out);
            controlled(&[controls, &[target]].concat(), Action::Phase(angle), out);
        }
        (_, Action::Rotate(axis, angle, target)) => {
            let change: &[_] = if axis == Axis::X { &[[H, H]] } else { &[[Sdg, S], [H, H]] };
            conjugated(change, target, controls, Action::Rotate(Axis::Z, angle, target), out);
        }
        (_, Action::Phase(angle)) => match (controls.len(), angle.eighths()) {
            (0, _) | (_, Some(0)) => {}
            (1, Some(1)) => gate(T, controls, out),
            (1, Some(2)) => gate(S, controls, out),
            (1, Some(6)) => gate(Sdg, controls, out),
            (1, Some(7)) => gate(Tdg, controls, out),
            (count @ 1..=3, Some(4)) => gate([Z, Cz, Ccz][count - 1], controls, out),
            (count @ 1..=2, _) => with_angles(Gate::BuiltIn([P, Cp][count - 1]), &[angle], controls, out),
            _ => with_ancillas(controls, Action::Phase(angle), out),
        },
        (_, action @ Action::X(_)) => with_ancillas(controls, action, out),
    }
}

/// Gathers all the controls but the last in a ladder of fresh qubits, and returns those to 0 afterwards.
fn with_ancillas(controls: &[SlotId], action: Action, out: &mut Emitter) {
    let [first, middle @ .., last] = controls else { return };
    let (mark, mut gathered, mut rungs) = (out.mark(), *first, Vec::new());
    for &control in middle {
        let ancilla = out.scratch(true);
        rungs.push([std::mem::replace(&mut gathered, ancilla), control, ancilla]);
    }
    rungs.iter().for_each(|rung| gate(Ccx, rung, out));
    controlled(&[gathered, *last], action, out);
    rungs.iter().rev().for_each(|rung| gate(Ccx, rung, out));
    out.release(mark);
}
