//! Which qubits of two circuits are compared with which.

use super::{Read, Start};
use crate::language::source::Diagnostic;
use crate::readers::syntax::listing::{Gate, Instruction, Listing, Opaque, SlotId};
use crate::stack::deep;
use crate::text::counted;

#[derive(Clone, Debug, Default)]
pub struct Matching {
    pub start: Start,
    /// The places in the second circuit at which each qubit of the first enters, and at which it leaves.
    pub layouts: [Option<Vec<usize>>; 2],
    /// The qubits are discarded at the end.
    pub bits_only: bool,
    /// An `opaque` delay, as Qiskit writes it in version 2, does nothing.
    pub drops_delays: bool,
}

impl From<Start> for Matching {
    fn from(start: Start) -> Matching {
        Matching { start, ..Matching::default() }
    }
}

impl Matching {
    /// Gives the circuits the same ends, and the same angle parameters.
    pub fn apply(&self, circuits: &mut [Listing]) -> Read<()> {
        let angles = indexmap::IndexSet::<_>::from_iter(circuits.iter().flat_map(|circuit| circuit.angles.clone()));
        circuits.iter_mut().for_each(|circuit| circuit.angles = angles.iter().cloned().collect());
        for Listing { instructions, opaque, .. } in circuits.iter_mut().filter(|_| self.drops_delays) {
            drop_delays(instructions, opaque);
        }
        if let [first, second] = circuits
            && self.layouts.iter().any(Option::is_some)
        {
            let (count, places) = (qubits(first).len(), qubits(second));
            let [initial, last] =
                [0, 1].map(|end| placed(self.layouts[end].as_deref(), ["initial", "final"][end], count, &places));
            let (initial, last) = (initial?, last?);
            if self.start == Start::Inputs {
                let others = without(&places, &initial).map(Instruction::Open);
                second.instructions.splice(..0, others);
                second.inputs = initial;
            }
            keep(second, last);
        }
        circuits.iter_mut().filter(|_| self.bits_only).for_each(|circuit| keep(circuit, Vec::new()));
        Ok(())
    }
}

fn drop_delays(block: &mut Vec<Instruction>, opaque: &[Opaque]) {
    block.retain(|it| !matches!(*it, Instruction::Gate(Gate::Opaque(at), ..) if is_delay(&opaque[at as usize])));
    for instruction in block {
        match instruction {
            Instruction::If(_, blocks) => blocks.iter_mut().for_each(|block| deep(|| drop_delays(block, opaque))),
            Instruction::While(_, body) => deep(|| drop_delays(body, opaque)),
            _ => {}
        }
    }
}

/// Qiskit numbers its delays after the first.
fn is_delay(Opaque { name, angles, qubits }: &Opaque) -> bool {
    let is_numbered = name.strip_prefix("delay_").is_some_and(|number| number.parse::<u64>().is_ok());
    (&**name == "delay" || is_numbered) && [*angles, *qubits] == [1, 1]
}

fn qubits(circuit: &Listing) -> Vec<SlotId> {
    circuit.outputs.iter().copied().filter(|&slot| circuit[slot].is_qubit).collect()
}

fn without<'a>(all: &'a [SlotId], some: &[SlotId]) -> impl Iterator<Item = SlotId> + use<'a> {
    let some = rustc_hash::FxHashSet::from_iter(some.iter().copied());
    all.iter().copied().filter(move |slot| !some.contains(slot))
}

/// Returns these qubits and the bits, and discards the other qubits.
fn keep(circuit: &mut Listing, kept: Vec<SlotId>) {
    let all = qubits(circuit);
    circuit.instructions.extend(without(&all, &kept).map(Instruction::Close));
    circuit.outputs.splice(..all.len(), kept);
}

/// The qubits of the second circuit that stand for so many of the first.
fn placed(layout: Option<&[usize]>, end: &str, count: usize, places: &[SlotId]) -> Read<Vec<SlotId>> {
    let layout = layout.map_or_else(|| Vec::from_iter(0..count), <[_]>::to_vec);
    let fault = |what: String| Err(Diagnostic::new(format!("the {end} layout {what}")));
    if layout.len() != count {
        return fault(format!(
            "has {}, and the first circuit has {}",
            counted(layout.len(), "place"),
            counted(count, "qubit")
        ));
    } else if let Some(place) = layout.iter().find(|&&place| place >= places.len()) {
        return fault(format!("has the place {place}, and the second circuit has {}", counted(places.len(), "qubit")));
    }
    let mut seen = rustc_hash::FxHashSet::default();
    match layout.iter().find(|&&place| !seen.insert(place)) {
        Some(place) => fault(format!("has the place {place} twice")),
        None => Ok(layout.into_iter().map(|place| places[place]).collect()),
    }
}
