//! How two wide states differ, in one line.

use super::trial::Evidence;
use crate::language::core::{Program, Room, Value};
use crate::semantics::model::kets::Contrast;
use crate::semantics::model::kets::show::complex;
use crate::semantics::model::values::element;
use crate::semantics::model::{Complex, Port, Tables};

/// A line lists at most this many variables.
const LISTED: usize = 12;

fn is_at_rest(value: &str) -> bool {
    matches!(value, "zero" | "ff")
}

/// `x = v, ...`. Of more than a few, those that are 0 are not named.
pub(super) fn sparse(values: &[(&str, &str)]) -> String {
    let is_named = |value: &str| values.len() <= 4 || !is_at_rest(value);
    let mut items =
        Vec::from_iter(values.iter().filter(|it| is_named(it.1)).map(|(name, value)| format!("{name} = {value}")));
    let rest = values.len() - items.len();
    if items.len() > LISTED {
        let more = items.split_off(LISTED).len();
        items.push(format!("… and {more} more"));
    }
    items.extend((rest > 0).then(|| if items.is_empty() { "all are 0" } else { "the rest are 0" }.into()));
    items.join(", ")
}

pub(super) fn describe(evidence: &Evidence, program: &Program, outputs: &[Port]) -> Option<String> {
    let outcome = |bits: &[Option<bool>]| {
        let types = outputs.iter().flat_map(|port| port.1.wires());
        let value = |(&ty, bit): (_, &Option<bool>)| match program.qubit == Some(ty) {
            true => element(u32::from(*bit == Some(true))),
            false => Value::bit(*bit == Some(true)),
        };
        let row = Vec::from_iter(types.zip(bits).map(value));
        let values = Tables::empty(program.qubit).show_ports(program, outputs, &row, &mut { Room::AMPLE });
        let with_qubits = !bits.contains(&None);
        let seen = outputs.iter().zip(&values).filter(|(port, _)| with_qubits || port.1.is_classical());
        sparse(&Vec::from_iter(seen.map(|(port, value)| (&*port.0, &**value))))
    };
    let sides = |[left, right]: [Complex; 2]| {
        let places = ((-(left - right).norm().log10()).clamp(0.0, 13.0) as usize + 3).max(4);
        format!("{} on the left, and {} on the right", complex(left, places), complex(right, places))
    };
    Some(match evidence {
        Evidence::Outcomes(_) => return None,
        Evidence::Kets(_, Contrast::Outcome(bits, chances)) => {
            let event = Some(outcome(bits)).filter(|text| !text.is_empty()).map(|text| format!("the outcome ({text})"));
            format!("{} has probability {}", event.unwrap_or("ending".into()), sides(chances.map(Complex::from)))
        }
        Evidence::Kets(_, Contrast::Coherence(pair, entries)) => {
            let [row, column] = pair.each_ref().map(|bits| outcome(&Vec::from_iter(bits.iter().copied().map(Some))));
            format!("the coherence between ({row}) and ({column}) is {}", sides(*entries))
        }
        Evidence::Distance(distance) => {
            format!("the two states are too large to list, and are {distance:.3e} apart in the Hilbert–Schmidt norm")
        }
    })
}
