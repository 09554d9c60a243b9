//! Sums over paths (Amy, "Towards large-scale functional verification of universal quantum circuits").
//!
//! An inner product of two circuits is a number `√2ᵏ Σ exp(iφ(y))`, summed over vectors `y` of bits. A few rules remove
//! variables and keep that number. [`check`] replays a list of them; [`summation`](super::summation) chooses them.

pub(super) mod build;
pub(super) mod parities;
pub(super) mod polynomial;
mod scalar;
mod sum;
pub(super) mod terms;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub use scalar::Scalar;
pub use sum::Step;
pub(super) use sum::Sum;
use terms::Fuel;
pub use terms::Refusal;

use super::circuit::Circuit;
use crate::budget::Budget;
use crate::language::diagram::{Equation, Theory};
use crate::stack::deep;

/// Why two circuits are the same channel. Each list of steps works out one sum.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Argument {
    /// Before anything is traced out, the sides are contractions `U` and `V` on a space of dimension `d`. If
    /// `|tr U†V| = d`, then by Cauchy–Schwarz they differ by a phase.
    Trace(Vec<Step>),
    /// The channels are at distance 0: `⟨L, L⟩ + ⟨R, R⟩ = 2⟨L, R⟩`, in the Hilbert–Schmidt product.
    Distance([Vec<Step>; 3]),
}

/// The sides in each product of [`Argument::Distance`].
pub(super) const PRODUCTS: [[usize; 2]; 3] = [[0, 1], [0, 0], [1, 1]];

/// `d² - |trace|²`, over `d²`.
pub(super) fn trace_gap(trace: &Scalar, inputs: usize, fuel: &Fuel) -> Result<Scalar, Refusal> {
    let square = trace.times(&trace.conjugate(), fuel)?;
    Ok(Scalar::one().minus(&square.doubled(-2 * inputs as i64)))
}

pub(super) fn squared_distance([across, left, right]: &[Scalar; 3]) -> Scalar {
    left.plus(right).minus(&across.clone().doubled(1))
}

/// Checks that the sides of a well-formed equation are the same channel, at all values of their angles.
pub fn check(theory: &Theory, equation: &Equation, argument: &Argument, budget: &Budget) -> Result<(), Refusal> {
    let sides = Circuit::of_sides(equation, theory, &[], budget).ok_or(Refusal::NoCircuit)?;
    let fuel = Fuel::new(u64::MAX, budget);
    let replay = |sum, steps: &[Step]| {
        let mut steps = steps.iter();
        let value = value(Sum::Parities(sum), &mut steps, &fuel)?;
        steps.next().map_or(Ok(value), |_| Err(Refusal::Inapplicable))
    };
    let gap = match argument {
        Argument::Trace(steps) => {
            trace_gap(&replay(build::trace(&sides, &fuel)?, steps)?, sides[0].inputs.len(), &fuel)?
        }
        Argument::Distance(steps) => {
            let product = |at: usize| replay(build::product(PRODUCTS[at].map(|side| &sides[side]), &fuel)?, &steps[at]);
            squared_distance(&[product(0)?, product(1)?, product(2)?])
        }
    };
    if gap.is_zero() { Ok(()) } else { Err(Refusal::Unequal) }
}

/// Takes steps until the sum is a number.
fn value(mut sum: Sum, steps: &mut std::slice::Iter<Step>, fuel: &Fuel) -> Result<Scalar, Refusal> {
    loop {
        if let Some(value) = sum.value() {
            return Ok(value);
        }
        let step = steps.next().ok_or(Refusal::Unfinished)?;
        let mut part = |sum| deep(|| value(sum, steps, fuel));
        match step {
            &Step::Split(variable) => {
                let [zero, one] = sum.split(variable, fuel)?;
                return Ok(part(zero)?.plus(&part(one)?));
            }
            Step::Factor => return sum.product(fuel, &mut part),
            step => sum.rewrite(step, fuel)?,
        }
    }
}
