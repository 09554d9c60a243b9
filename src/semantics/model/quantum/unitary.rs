//! Equality of Clifford+T circuits, with machine integers.
//!
//! Conjugation by a unitary preserves products, so two circuits are the same channel exactly when they agree on the
//! `X` and the `Z` of each qubit.

use smallvec::SmallVec;

use super::gate::{Gate, Image, Pauli, X, Z};
use crate::budget::Budget;
use crate::language::diagram::{Diagram, Gen, Theory};
use crate::semantics::model::Undecided;
use crate::stack::deep;

/// A product of Pauli matrices has two bits for each qubit in a `u64`.
pub const WIDEST: usize = 32;

/// The most terms that one Pauli matrix may spread into, which 7 qubits never pass.
const TERMS: usize = 1 << 14;

/// The most nodes of a circuit, counting those in its procedures at each call.
const LONGEST: usize = 1 << 20;

/// After `k` T gates a weight is `(a + b√2) / √2^k`. It and its conjugate lie within ±1, so `|a|, |b| ≤ √2^k`, and
/// with this many nothing overflows.
const MOST_T: usize = 240;

/// The position of a qubit's two bits.
type Qubit = u8;

type Qubits = SmallVec<[Qubit; 64]>;

/// Gates on numbered qubits, none of which is made, measured or discarded.
pub struct Unitary {
    gates: Vec<(Gate, [Qubit; 2])>,
    outputs: Qubits,
    t_count: usize,
}

/// A product of Pauli matrices, and the `[a, b]` of its weight.
type Term = (u64, [i128; 2]);

impl Unitary {
    /// The circuit that the diagram is, if it is one and is within the limits.
    pub fn of(diagram: &Diagram, theory: &Theory) -> Option<Unitary> {
        let width = diagram.inputs().len();
        if width > WIDEST
            || diagram.outputs().len() != width
            || diagram.inputs().iter().any(|&ty| Some(ty) != theory.program().qubit)
        {
            return None;
        }
        let (mut gates, inputs) = (Vec::with_capacity(diagram.nodes().len()), (0..width).map(|at| 2 * at as Qubit));
        let outputs = flatten(diagram, theory, inputs.collect(), &mut gates, &mut { LONGEST })?;
        let t_count = gates.iter().filter(|gate| !gate.0.is_clifford()).count();
        (t_count <= MOST_T).then_some(Unitary { gates, outputs, t_count })
    }

    pub fn equals(&self, other: &Unitary, budget: &Budget) -> Result<bool, Undecided> {
        let (mut mine, mut theirs, t_count) = (Vec::new(), Vec::new(), self.t_count.max(other.t_count));
        for pauli in (0..self.outputs.len()).flat_map(|qubit| [X, Z].map(|pauli| u64::from(pauli) << (2 * qubit))) {
            self.conjugate(pauli, t_count, &mut mine, budget)?;
            other.conjugate(pauli, t_count, &mut theirs, budget)?;
            if mine != theirs {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Leaves `√2^scale U P U†` in `terms`, sorted.
    fn conjugate(&self, pauli: u64, scale: usize, terms: &mut Vec<Term>, budget: &Budget) -> Result<(), Undecided> {
        let times_root = |[a, b]: [i128; 2]| [2 * b, a];
        terms.clear();
        terms.push((pauli, (self.t_count..scale).fold([1, 0], |weight, _| times_root(weight))));
        let mut work = 0;
        for &(gate, [first, second]) in &self.gates {
            let before = terms.len();
            for at in 0..before {
                let (string, weight) = terms[at];
                let paulis = [first, second].map(|qubit| (string >> qubit) as Pauli & 3);
                let image = gate.conjugate(paulis);
                let (Image::Just(signed) | Image::HalfwayTo(signed)) = &image;
                let flips = [0, 1].map(|port| u64::from(paulis[port] ^ signed.paulis[port]));
                let weight = if signed.negative { weight.map(|part| -part) } else { weight };
                let string = string ^ flips[0] << first ^ flips[1] << second;
                match image {
                    Image::Just(_) if gate.is_clifford() => terms[at] = (string, weight),
                    Image::Just(_) => terms[at] = (string, times_root(weight)),
                    Image::HalfwayTo(_) => terms.push((string, weight)),
                }
            }
            if terms.len() > before {
                add_up(terms);
            }
            if terms.len() > TERMS {
                return Err(Undecided::TooWide);
            }
            work += before;
            if work > TERMS {
                work = 0;
                budget.check()?;
            }
        }
        for (string, _) in terms.iter_mut() {
            *string = self.outputs.iter().rev().fold(0, |ordered, qubit| ordered << 2 | *string >> qubit & 3);
        }
        terms.sort_unstable_by_key(|term| term.0);
        Ok(())
    }
}

fn add_up(terms: &mut Vec<Term>) {
    terms.sort_unstable_by_key(|term| term.0);
    terms.dedup_by(|next, kept| {
        if next.0 == kept.0 {
            kept.1 = [kept.1[0] + next.1[0], kept.1[1] + next.1[1]];
        }
        next.0 == kept.0
    });
    terms.retain(|term| term.1 != [0, 0]);
}

/// Appends the gates of a diagram whose inputs are the qubits `wires`, and returns the qubits of its outputs.
fn flatten(
    diagram: &Diagram,
    theory: &Theory,
    mut wires: Qubits,
    gates: &mut Vec<(Gate, [Qubit; 2])>,
    room: &mut usize,
) -> Option<Qubits> {
    for node in diagram.nodes() {
        *room = room.checked_sub(1)?;
        let inputs: Qubits = node.inputs.iter().map(|wire| wires[wire.index()]).collect();
        match node.generator {
            Gen::Op(_) => {
                gates.push((Gate::of(theory.built_in(node.generator)?)?, [*inputs.first()?, *inputs.last()?]));
                wires.extend_from_slice(&inputs);
            }
            Gen::Box(def) if !theory[def].loops => {
                wires.extend(deep(|| flatten(theory[def].body.as_ref()?, theory, inputs, gates, room))?);
            }
            _ => return None,
        }
    }
    Some(diagram.outputs().iter().map(|wire| wires[wire.index()]).collect())
}
