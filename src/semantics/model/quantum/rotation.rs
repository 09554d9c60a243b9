//! How rotations and Toffoli gates conjugate Pauli matrices. Each is a phase on `|1…1⟩`, between Clifford gates.

use super::gate::{Gate, I, Image, Pauli, X};
use super::sign;
use crate::language::core::{BuiltIn, Number, Rounding};
use crate::semantics::model::Weight;

pub type Terms = Vec<(Vec<Pauli>, Weight)>;

/// The cosine and the sine of an angle with no parameter. They are exact at the multiples of `pi/4`.
pub fn cos_sin(angle: &Number, rounding: &Rounding) -> Option<[Weight; 2]> {
    let cosine = |eighths: u8| {
        let size = [Weight::ONE, Weight::ROOT_HALF, Weight::ZERO, Weight::ROOT_HALF][usize::from(eighths % 4)].clone();
        sign((3..=5).contains(&(eighths % 8)), size)
    };
    let exact = angle.eighths().map(|eighths| [cosine(eighths), cosine(eighths + 6)]);
    exact.or_else(|| rounding.cos_sin(angle).map(|(values, error)| values.map(|value| Weight::near(value, error))))
}

/// `U P U†`, for a gate that is no [`Gate`]. `angle` is the cosine and the sine of its angle.
pub fn conjugate(op: BuiltIn, mut paulis: Vec<Pauli>, angle: Option<[Weight; 2]>) -> Option<Terms> {
    let half_turn = || Some([-&Weight::ONE, Weight::ZERO]);
    let (before, after, angle): (&[Gate], &[Gate], _) = match op {
        BuiltIn::Swap => return Some(vec![(paulis.into_iter().rev().collect(), Weight::ONE)]),
        BuiltIn::Rz | BuiltIn::P | BuiltIn::Cp => (&[], &[], angle),
        BuiltIn::Rx => (&[Gate::H], &[Gate::H], angle),
        BuiltIn::Ry => (&[Gate::Sdg, Gate::H], &[Gate::H, Gate::S], angle),
        BuiltIn::Ccz => (&[], &[], half_turn()),
        BuiltIn::Ccx => (&[Gate::H], &[Gate::H], half_turn()),
        _ => return None,
    };
    let on_last = |gates: &[Gate], paulis: &mut [Pauli]| {
        gates.iter().try_fold(false, |negative, gate| {
            let last = paulis.last_mut()?;
            let Image::Just(image) = gate.conjugate([*last, I]) else { return None };
            *last = image.paulis[0];
            Some(negative != image.negative)
        })
    };
    let negative = on_last(before, &mut paulis)?;
    let finish = |(mut paulis, weight): (Vec<Pauli>, Weight)| {
        let weight = sign(on_last(after, &mut paulis)? != negative, weight);
        Some((paulis, weight))
    };
    phased(paulis, angle?).into_iter().map(finish).collect()
}

/// With `x` for the X part of `P`, the image is `P` times a diagonal matrix that has `exp(-iθ)` at `1…1` and `exp(iθ)`
/// at `1…1 ⊕ x`. That matrix is written as a sum of products of `Z`.
fn phased(paulis: Vec<Pauli>, [cos, sin]: [Weight; 2]) -> Terms {
    let mask = |shift: u32| paulis.iter().rev().fold(0_u32, |mask, pauli| mask << 1 | pauli >> shift & 1);
    let (x, z) = (mask(0), mask(1));
    if x == 0 {
        return vec![(paulis, Weight::ONE)];
    }
    let share = (1..paulis.len()).fold(Weight::ONE, |share, _| &share * &Weight::HALF);
    let term = |subset: u32| {
        let anticommutes = (subset & x).count_ones() % 2;
        let part = &share * &if anticommutes == 1 { sin.clone() } else { &cos - &Weight::ONE };
        let quarters =
            2 * subset.count_ones() + 3 * anticommutes + (x & z).count_ones() + 3 * (x & (z ^ subset)).count_ones();
        let weight = if subset == 0 { &Weight::ONE + &part } else { sign(quarters % 4 == 2, part) };
        (paulis.iter().zip(0..).map(|(pauli, at)| pauli & X | ((z ^ subset) >> at & 1) << 1).collect(), weight)
    };
    (0..1 << paulis.len()).map(term).filter(|term: &(_, Weight)| !term.1.is_zero()).collect()
}
