//! Concrete models, and the one evaluator that serves them all.
//!
//! A state is a weighted sum of values, an op is a matrix, and `⋄` at an atom is a covector. Weights 0 and 1 give the
//! paper's pointed domains, rational weights give sub-probability, and signed weights give quantum channels.

mod ball;
pub mod circuit;
mod equal;
mod evaluator;
pub mod kets;
mod layout;
mod linear;
mod loops;
mod outcome;
pub mod paths;
mod phase;
pub mod quantum;
mod semiring;
mod show;
mod straight;
pub mod summation;
mod tables;
#[cfg(test)]
mod tests;
pub mod values;
mod weight;

pub use equal::{Undecided, equal, related};
pub use evaluator::{Evaluator, Limits, Stop};
pub(crate) use outcome::collect;
pub use outcome::{Order, Outcome};
pub use semiring::Semiring;
pub use show::{Port, Ports, Shown, VERSIONS};
pub use tables::{Carrier, Table, Tables};
pub use weight::Weight;

use crate::language::core::Value;

pub type Complex = num_complex::Complex64;

/// A weighted sum of values. The empty one is `⊥`.
pub type Mixture = Vec<(Value, Weight)>;

/// An interpretation of a file's atoms and ops.
///
/// Each atom has a finite basis, whose elements are the values `Atom(0)`, `Atom(1)` and so on. The same question must
/// always get the same answer. No composite of ops may give a value a weight beyond ±1, and loops must converge: both
/// hold if the weights of every answer are positive and add up to at most 1.
pub trait Model {
    /// The number of elements of an atom.
    fn size(&self, atom: &str) -> u32;

    /// What an op gives on one value, or `None` if the model does not interpret the op.
    fn apply(&self, op: &str, input: &Value) -> Option<Mixture>;

    /// The weight that remains when an element of an atom is discarded.
    fn discard(&self, _atom: &str, _element: u32) -> Weight {
        Weight::ONE
    }

    #[doc(hidden)]
    fn semiring(&self) -> Semiring {
        Semiring::Probabilities
    }
}
