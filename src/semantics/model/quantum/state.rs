//! Quantum outcomes as people read them: classical results with probabilities, and states.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::gate::{I, Pauli, X, Y};
use super::{AXES, MIXED, STATES, sign};
use crate::budget::{Exhausted, Meter};
use crate::language::core::{Type, Value};
use crate::semantics::model::values::{elements, map_elements};
use crate::semantics::model::{Outcome, Weight};

/// A state of at most this many qubits is written as a matrix, and a wider one by its Pauli terms.
const MATRIX_QUBITS: usize = 2;

/// Products of Pauli matrices with their weights, sorted.
type Terms = Vec<(Vec<Pauli>, Weight)>;

/// A classical result, its probability, and the joint state of its numbered qubits.
type Branch = (Vec<Value>, Weight, Option<String>);

/// Each classical result with its probability. If its qubits are each in one of [`STATES`], they are given as those.
/// If not, they are numbered from `STATES.len()` on, and their joint state is written out.
pub(in crate::semantics::model) fn branches(
    qubit: Type,
    outcome: &Outcome,
    types: &[Type],
    meter: &Meter,
) -> Result<Vec<Branch>, Exhausted> {
    let relabel = |row: &[Value], label: &dyn Fn(usize) -> u32| -> Vec<Value> {
        let mut qubits = 0..;
        let mut replace = |atom, old| if atom == qubit { qubits.next().map_or(old, label) } else { old };
        types.iter().zip(row).map(|(&ty, value)| map_elements(ty, value, &mut replace)).collect()
    };
    let mut shapes = IndexMap::<Vec<Value>, BTreeMap<Vec<Pauli>, &Weight>, FxBuildHasher>::default();
    for (row, weight) in outcome.results.iter().filter(|result| !result.1.may_be_zero()) {
        meter.spend(32 * row.len())?;
        let qubits = types.iter().zip(row).flat_map(|(&ty, value)| elements(ty, value)).filter(|at| at.0 == qubit);
        shapes.entry(relabel(row, &|_| I)).or_default().insert(qubits.map(|at| at.1).collect(), weight);
    }
    let branch = |(shape, terms): (Vec<Value>, BTreeMap<Vec<Pauli>, &Weight>)| {
        let trace = terms.first_key_value().filter(|term| term.0.iter().all(|&pauli| pauli == I));
        let probability = trace.map_or(Weight::ZERO, |(_, &weight)| weight.clone());
        let scale = if probability.is_zero() { Weight::ONE } else { probability.inverse() };
        let scaled = |(paulis, weight): (_, &Weight)| meter.spend(work(weight)).map(|()| (paulis, weight * &scale));
        let terms: Terms = terms.into_iter().map(scaled).collect::<Result<_, _>>()?;
        Ok(match product(&terms) {
            Some(states) => (relabel(&shape, &|qubit| states[qubit]), probability, None),
            None => {
                (relabel(&shape, &|qubit| (STATES.len() + qubit) as u32), probability, Some(written(&terms, meter)?))
            }
        })
    };
    shapes.into_iter().map(branch).collect()
}

/// About the steps that it takes to scale a weight, or to write it.
fn work(weight: &Weight) -> usize {
    128 * (1 + weight.cost() as usize)
}

/// The state of each qubit, if the whole is a product of [`STATES`].
fn product(terms: &Terms) -> Option<Vec<u32>> {
    let mut states = vec![MIXED; terms.first()?.0.len()];
    for (paulis, weight) in terms {
        let mut active = paulis.iter().enumerate().filter(|at| *at.1 != I);
        if let (Some((qubit, &pauli)), None) = (active.next(), active.next()) {
            states[qubit] = AXES.iter().position(|&axis| axis == (pauli, weight.is_negative()))? as u32;
        }
    }
    let expected = |paulis: &[Pauli]| {
        paulis.iter().zip(&states).filter(|at| *at.0 != I).try_fold(Weight::ONE, |weight, (&pauli, &state)| {
            AXES.get(state as usize).filter(|axis| axis.0 == pauli).map(|axis| sign(axis.1, weight))
        })
    };
    let count = 1_usize.checked_shl(states.iter().filter(|&&state| state != MIXED).count() as u32)?;
    (terms.len() == count && terms.iter().all(|term| expected(&term.0).is_some_and(|it| it.may_equal(&term.1))))
        .then_some(states)
}

fn written(terms: &Terms, meter: &Meter) -> Result<String, Exhausted> {
    let qubits = terms.first().map_or(0, |term| term.0.len());
    if qubits > MATRIX_QUBITS {
        let letters = |paulis: &[Pauli]| paulis.iter().map(|&pauli| ['I', 'X', 'Z', 'Y'][pauli as usize & 3]).collect();
        let terms = terms.iter().take_while(|term| meter.spend(work(&term.1)).is_ok());
        let text = sum(terms.map(|term| (term.1.clone(), letters(&term.0))));
        return meter.spend(0).map(|()| format!("({text}) / 2^{qubits}"));
    }
    let row = |row| (0..1 << qubits).map(|column| entry(terms, row, column)).collect::<Vec<_>>().join(", ");
    Ok(format!("[[{}]]", (0..1 << qubits).map(row).collect::<Vec<_>>().join("], [")))
}

/// An entry of the density matrix. The first qubit is the most significant bit.
fn entry(terms: &Terms, row: usize, column: usize) -> String {
    let mut parts = [Weight::ZERO, Weight::ZERO];
    for (paulis, weight) in terms {
        let (mut weight, mut quarter_turns) = (weight.clone(), 0);
        for (bit, &pauli) in paulis.iter().rev().enumerate() {
            let (row, column) = (row >> bit & 1, column >> bit & 1);
            weight = &weight * if (row != column) == (pauli & X != 0) { &Weight::HALF } else { &Weight::ZERO };
            quarter_turns += usize::from(pauli == Y) + 2 * (pauli as usize >> 1 & column);
        }
        parts[quarter_turns % 2] = &parts[quarter_turns % 2] + &sign(quarter_turns % 4 >= 2, weight);
    }
    sum(parts.into_iter().zip([String::new(), "i".into()]))
}

/// `a x + b y - ...`
fn sum(terms: impl Iterator<Item = (Weight, String)>) -> String {
    let mut text = String::new();
    for (weight, symbol) in terms.filter(|term| !term.0.may_be_zero()) {
        text += [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(weight.is_negative())];
        text += &match weight.abs() {
            size if symbol.is_empty() => size.to_string(),
            size if size.may_equal(&Weight::ONE) => symbol,
            size => format!("{size} {symbol}"),
        };
    }
    if text.is_empty() { "0".into() } else { text }
}
