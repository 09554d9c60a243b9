//! What the weights of a model are.

use std::fmt;

use super::{Mixture, Outcome, Weight, collect};

/// The numbers in a model's matrices. The evaluator computes with exact real numbers, and each semiring here is a
/// homomorphic image of those that its tables hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Semiring {
    /// Each row adds up to at most 1.
    #[default]
    Probabilities,
    /// A row is held as probabilities, so that loops converge, and all that counts is which are positive.
    Relations,
    /// Any that are not negative.
    Numbers,
    /// The integers modulo this, which is at least 2.
    Modulo(u32),
}

impl Semiring {
    /// Whether a row may add up to more than 1, so that the evaluator cannot solve loops.
    pub fn is_unbounded(self) -> bool {
        matches!(self, Semiring::Numbers | Semiring::Modulo(_))
    }

    pub(super) fn reduced(self, weight: Weight) -> Weight {
        if let Semiring::Modulo(modulus) = self { weight.modulo(modulus) } else { weight }
    }

    /// A row as a table holds it.
    pub fn row(self, terms: Mixture) -> Mixture {
        let sum = terms.iter().map(|term| &term.1).sum::<Weight>();
        let factor = if self == Semiring::Relations { sum.inverse() } else { Weight::ONE };
        let terms = collect(terms).map(|(value, weight)| (value, self.reduced(&weight * &factor)));
        terms.filter(|term| !term.1.is_zero()).collect()
    }

    /// The image of what the evaluator has computed.
    pub(super) fn outcome(self, mut outcome: Outcome) -> Outcome {
        if self == Semiring::Relations {
            return outcome.support();
        }
        if let Semiring::Modulo(modulus) = self {
            outcome.results.iter_mut().for_each(|result| result.1 = result.1.modulo(modulus));
            outcome.results.retain(|result| !result.1.is_zero());
        }
        outcome
    }
}

/// As a model file writes it after `over`.
impl fmt::Display for Semiring {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Semiring::Probabilities => f.write_str("probabilities"),
            Semiring::Relations => f.write_str("relations"),
            Semiring::Numbers => f.write_str("numbers"),
            Semiring::Modulo(modulus) => write!(f, "integers mod {modulus}"),
        }
    }
}
