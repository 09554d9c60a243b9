//! The model that `import quantum` fixes: completely positive, trace-non-increasing maps.
//!
//! The basis of a qubit is `I/2, X/2, Z/2, Y/2`. In it a Clifford gate only permutes terms and flips signs, the trace
//! keeps the terms with `I`, and every weight is a real number of Q(ζ₈) unless some angle is no multiple of `pi/4`.

mod gate;
pub(super) mod rotation;
mod state;
#[cfg(test)]
mod tests;
pub(super) mod unitary;

pub(super) use state::branches;

use rustc_hash::FxHashMap;

use super::outcome::collect;
use super::values::{atom_name, element, elements, map_elements};
use super::{Mixture, Model, Stop, Weight};
use crate::budget::Meter;
use crate::language::core::{BuiltIn, Op, Program, Type, Value, ValueKind};
use gate::{Gate, I, Image, Pauli, Signed, X, Y, Z};

/// The states that a qubit of an input can be in. The first two are what a measurement leaves, and the first
/// [`SPANNING`] span all states.
pub const STATES: [&str; 7] = ["zero", "one", "plus", "plus_i", "minus", "minus_i", "mixed"];

/// How many of [`STATES`] it takes to span all states.
pub const SPANNING: u32 = 4;

/// The element of a qubit in the term that the trace keeps.
pub(super) const IDENTITY: u32 = I;

/// The position of the maximally mixed state in [`STATES`].
pub const MIXED: u32 = 6;

/// Each of [`STATES`] is `(I ± P) / 2`, but for the last. `true` is minus.
const AXES: [(Pauli, bool); 6] = [(Z, false), (Z, true), (X, false), (Y, false), (X, true), (Y, true)];

/// The most terms that measuring or preparing the qubits of one call of a user's op may give.
const OP_TERMS: usize = 1 << 12;

fn sign(negative: bool, weight: Weight) -> Weight {
    if negative { -&weight } else { weight }
}

/// Replaces each qubit by a weighted sum of qubits, and multiplies out. It fails past `most` terms.
fn expand(
    qubit: Type,
    types: &[Type],
    values: &[Value],
    (most, meter): (usize, &Meter),
    sum: impl Fn(u32) -> Vec<(u32, Weight)>,
) -> Result<Vec<(Vec<Value>, Weight)>, Stop> {
    let typed = || types.iter().copied().zip(values);
    let qubits = typed().flat_map(|(ty, value)| elements(ty, value)).filter(|element| element.0 == qubit);
    let sums: Vec<_> = qubits.map(|qubit| sum(qubit.1)).collect();
    let count = sums.iter().fold(1_usize, |count, sum| count.saturating_mul(sum.len()));
    let term = |mut number: usize| {
        meter.spend(16 * (values.len() + sums.len()))?;
        let (mut sums, mut weight) = (sums.iter(), Weight::ONE);
        let mut choose = |atom: Type, old: u32| {
            let Some(sum) = (atom == qubit).then(|| sums.next()).flatten() else { return old };
            let (new, factor) = &sum[number % sum.len()];
            (number, weight) = (number / sum.len(), &weight * factor);
            *new
        };
        Ok((typed().map(|(ty, value)| map_elements(ty, value, &mut choose)).collect(), weight))
    };
    if count <= most { (0..count).map(term).collect() } else { Err(Stop::Terms(most)) }
}

/// Turns values whose qubits are [`STATES`] into a sum of values whose qubits are Pauli matrices.
pub(super) fn prepare(
    qubit: Type,
    types: &[Type],
    values: &[Value],
    limits: (usize, &Meter),
) -> Result<Vec<(Vec<Value>, Weight)>, Stop> {
    let paulis = |state: u32| {
        let axis = AXES.get(state as usize).map(|&(pauli, negative)| (pauli, sign(negative, Weight::ONE)));
        [(I, Weight::ONE)].into_iter().chain(axis).collect()
    };
    expand(qubit, types, values, limits, paulis)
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
    qubit: Type,
    /// The file's own ops.
    ops: FxHashMap<&'a str, &'a Op>,
    rest: &'a dyn Model,
}

impl<'a> Channels<'a> {
    pub fn new(program: &'a Program, qubit: Type, rest: &'a dyn Model) -> Self {
        let own = program.ops.iter().filter(|op| !op.is_built_in());
        Channels { qubit, ops: own.map(|op| (&*op.name, op)).collect(), rest }
    }

    fn measure_and_prepare(&self, op: &Op, input: &Value) -> Option<Mixture> {
        let (mut terms, limits) = (Vec::new(), (OP_TERMS, &Meter::default()));
        for (seen, chance) in expand(self.qubit, &[op.source], std::slice::from_ref(input), limits, measured).ok()? {
            for (answer, weight) in self.rest.apply(&op.name, &seen[0])? {
                let (state, weight) = (prepare(self.qubit, &[op.target], &[answer], limits).ok()?, &chance * &weight);
                terms.extend(state.into_iter().map(|(row, factor)| (row[0].clone(), &weight * &factor)));
            }
            terms = if terms.len() > OP_TERMS { collect(terms).collect() } else { terms };
        }
        Some(collect(terms).collect())
    }
}

pub(super) fn pauli_of(value: &Value) -> Option<Pauli> {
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
        if Some(atom) == atom_name(self.qubit) { 4 } else { self.rest.size(atom) }
    }

    fn apply(&self, op: &str, input: &Value) -> Option<Mixture> {
        if let Some(own) = self.ops.get(op) {
            return self.measure_and_prepare(own, input);
        }
        let op = BuiltIn::named(op)?;
        match (op, Gate::of(op)) {
            (_, Some(gate)) => apply_gate(gate, input),
            (BuiltIn::Ket0, _) => Some(vec![(element(I), Weight::ONE), (element(Z), Weight::ONE)]),
            (BuiltIn::Measure, _) => Some(
                measured(pauli_of(input)?).into_iter().map(|(bit, weight)| (Value::bit(bit == 1), weight)).collect(),
            ),
            _ => None,
        }
    }

    fn discard(&self, atom: &str, element: u32) -> Weight {
        match (Some(atom) == atom_name(self.qubit), element) {
            (true, I) => Weight::ONE,
            (true, _) => Weight::ZERO,
            _ => self.rest.discard(atom, element),
        }
    }
}

/// A model in which a qubit ranges over only the first few of [`STATES`], for listing values.
pub struct Sizes<'a> {
    pub model: &'a dyn Model,
    /// The atom of qubits, if there is one, and how many states it ranges over.
    pub qubit: Option<(Type, u32)>,
}

impl Model for Sizes<'_> {
    fn size(&self, atom: &str) -> u32 {
        match self.qubit {
            Some((qubit, states)) if atom_name(qubit) == Some(atom) => states,
            _ => self.model.size(atom),
        }
    }

    fn apply(&self, op: &str, input: &Value) -> Option<Mixture> {
        self.model.apply(op, input)
    }
}
