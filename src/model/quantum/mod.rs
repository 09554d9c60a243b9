//! The model that `import quantum` fixes: completely positive, trace-non-increasing maps.
//!
//! The basis of a qubit is `I/2, X/2, Z/2, Y/2`. In it a Clifford gate only permutes terms and flips signs, the trace
//! keeps the terms with `I`, and every weight is a real number of Q(ζ₈).

mod circuit;
mod equal;
mod gate;
mod sketch;
mod state;
#[cfg(test)]
mod tests;

pub use equal::{Undecided, equal};
pub use gate::Gate;
pub use sketch::Sketch;
pub(super) use state::branches;

use rustc_hash::FxHashMap;

use super::outcome::collect;
use super::values::{atom_name, element, elements, map_elements};
use super::{Mixture, Model, Stop, Weight};
use crate::lang::{Op, Program, Type, Value, ValueKind};
use gate::{I, Image, Pauli, Signed, X, Y, Z};

/// The name of the atom of qubits.
pub const QBIT: &str = "qbit";

/// The states that a qubit of an input can be in. The first two are what a measurement leaves, and the first
/// [`SPANNING`] span all states.
pub const STATES: [&str; 7] = ["zero", "one", "plus", "plus_i", "minus", "minus_i", "mixed"];

/// How many of [`STATES`] it takes to span all states.
pub const SPANNING: u32 = 4;

/// The position of the maximally mixed state in [`STATES`].
pub const MIXED: u32 = 6;

/// Each of [`STATES`] is `(I ± P) / 2`, but for the last. `true` is minus.
const AXES: [(Pauli, bool); 6] = [(Z, false), (Z, true), (X, false), (Y, false), (X, true), (Y, true)];

/// The most terms that measuring or preparing the qubits of one call of a user's op may give.
const OP_TERMS: usize = 1 << 12;

/// Whether `import quantum` fixes the meaning of the op.
pub fn is_builtin(program: &Program, op: &Op) -> bool {
    program.quantum && (matches!(&*op.name, "ket0" | "measure") || Gate::named(&op.name).is_some())
}

fn is_qubit(ty: Type) -> bool {
    atom_name(ty) == Some(QBIT)
}

fn sign(negative: bool, weight: Weight) -> Weight {
    if negative { -&weight } else { weight }
}

/// Replaces each qubit by a weighted sum of qubits, and multiplies out. It fails past `most` terms.
fn expand(
    types: &[Type],
    values: &[Value],
    most: usize,
    sum: impl Fn(u32) -> Vec<(u32, Weight)>,
) -> Option<Vec<(Vec<Value>, Weight)>> {
    let typed = || types.iter().copied().zip(values);
    let qubits = typed().flat_map(|(ty, value)| elements(ty, value)).filter(|qubit| is_qubit(qubit.0));
    let sums: Vec<_> = qubits.map(|qubit| sum(qubit.1)).collect();
    let count = sums.iter().fold(1_usize, |count, sum| count.saturating_mul(sum.len()));
    let term = |mut number: usize| {
        let (mut sums, mut weight) = (sums.iter(), Weight::ONE);
        let mut choose = |atom: Type, old: u32| {
            let Some(sum) = is_qubit(atom).then(|| sums.next()).flatten() else { return old };
            let (new, factor) = &sum[number % sum.len()];
            (number, weight) = (number / sum.len(), &weight * factor);
            *new
        };
        (typed().map(|(ty, value)| map_elements(ty, value, &mut choose)).collect(), weight)
    };
    (count <= most).then(|| (0..count).map(term).collect())
}

/// Turns values whose qubits are [`STATES`] into a sum of values whose qubits are Pauli matrices.
pub(super) fn prepare(types: &[Type], values: &[Value], most: usize) -> Result<Vec<(Vec<Value>, Weight)>, Stop> {
    let paulis = |state: u32| {
        let axis = AXES.get(state as usize).map(|&(pauli, negative)| (pauli, sign(negative, Weight::ONE)));
        [(I, Weight::ONE)].into_iter().chain(axis).collect()
    };
    expand(types, values, most, paulis).ok_or(Stop::Terms(most))
}

/// The outcomes 0 and 1 of measuring a Pauli matrix.
fn measured(pauli: Pauli) -> Vec<(u32, Weight)> {
    if pauli & X == 0 { vec![(0, Weight::HALF), (1, sign(pauli == Z, Weight::HALF))] } else { Vec::new() }
}

/// The quantum model, with the file's own atoms and ops taken from another model.
///
/// Those atoms are classical sets. Those ops measure the qubits that they are given, look the outcome up, and prepare
/// the [`STATES`] found there. So they are channels, whatever the other model says.
pub(super) struct Channels<'a> {
    ops: FxHashMap<&'a str, &'a Op>,
    rest: &'a dyn Model,
}

impl<'a> Channels<'a> {
    pub fn new(program: &'a Program, rest: &'a dyn Model) -> Self {
        let own = program.ops.iter().filter(|op| !is_builtin(program, op));
        Channels { ops: own.map(|op| (&*op.name, op)).collect(), rest }
    }

    fn measure_and_prepare(&self, op: &Op, input: &Value) -> Option<Mixture> {
        let mut terms = Vec::new();
        for (seen, chance) in expand(&[op.source], std::slice::from_ref(input), OP_TERMS, measured)? {
            for (answer, weight) in self.rest.apply(&op.name, &seen[0])? {
                let (state, weight) = (prepare(&[op.target], &[answer], OP_TERMS).ok()?, &chance * &weight);
                terms.extend(state.into_iter().map(|(row, factor)| (row[0].clone(), &weight * &factor)));
            }
            terms = if terms.len() > OP_TERMS { collect(terms).collect() } else { terms };
        }
        Some(collect(terms).collect())
    }
}

fn pauli_of(value: &Value) -> Option<Pauli> {
    match *value.kind() {
        ValueKind::Atom(pauli) => Some(pauli),
        _ => None,
    }
}

fn apply_gate(gate: Gate, input: &Value) -> Option<Mixture> {
    let (before, pair) = match input.kind() {
        ValueKind::Pair(first, second) => ([pauli_of(first)?, pauli_of(second)?], true),
        _ => ([pauli_of(input)?, I], false),
    };
    let term = |Signed { negative, paulis: [p, q] }, weight| {
        let value = if pair { Value::new(ValueKind::Pair(element(p), element(q))) } else { element(p) };
        (value, sign(negative, weight))
    };
    Some(match gate.conjugate(before) {
        Image::Just(image) if image.paulis == before => vec![(input.clone(), sign(image.negative, Weight::ONE))],
        Image::Just(image) => vec![term(image, Weight::ONE)],
        Image::HalfwayTo(image) => vec![(input.clone(), Weight::ROOT_HALF), term(image, Weight::ROOT_HALF)],
    })
}

impl Model for Channels<'_> {
    fn size(&self, atom: &str) -> u32 {
        if atom == QBIT { 4 } else { self.rest.size(atom) }
    }

    fn apply(&self, op: &str, input: &Value) -> Option<Mixture> {
        match (op, Gate::named(op)) {
            (_, Some(gate)) => apply_gate(gate, input),
            ("ket0", _) => Some(vec![(element(I), Weight::ONE), (element(Z), Weight::ONE)]),
            ("measure", _) => Some(
                measured(pauli_of(input)?).into_iter().map(|(bit, weight)| (Value::bit(bit == 1), weight)).collect(),
            ),
            _ => self.measure_and_prepare(self.ops.get(op)?, input),
        }
    }

    fn discard(&self, atom: &str, element: u32) -> Weight {
        match (atom, element) {
            (QBIT, I) => Weight::ONE,
            (QBIT, _) => Weight::ZERO,
            _ => self.rest.discard(atom, element),
        }
    }
}

/// A model in which a qubit ranges over only the first few of [`STATES`], for listing values.
pub struct Sizes<'a> {
    pub model: &'a dyn Model,
    /// `None` outside `import quantum`, where `qbit` is an atom like any other.
    pub qubit: Option<u32>,
}

impl Model for Sizes<'_> {
    fn size(&self, atom: &str) -> u32 {
        self.qubit.filter(|_| atom == QBIT).unwrap_or_else(|| self.model.size(atom))
    }

    fn apply(&self, op: &str, input: &Value) -> Option<Mixture> {
        self.model.apply(op, input)
    }
}
