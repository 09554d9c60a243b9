//! The exact value of a sum over paths.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use super::terms::{Coefficient, Fuel, Refusal};
use crate::language::core::{Rational, Rounding};
use crate::semantics::model::Complex;
use crate::semantics::model::phase::Phase;

/// `2^twos Σ c exp(iθ)`, with whole `c` and each `θ` below half a turn.
///
/// With no term it is 0 at all values of its symbols. The converse fails for angles such as `pi/3`, so a scalar is
/// taken to be non-zero only if [its approximation](Scalar::approximate) shows that.
#[derive(Clone, Debug, Default)]
pub struct Scalar {
    terms: BTreeMap<Phase, BigInt>,
    twos: i64,
}

/// The work of an operation on a term with this angle.
fn work(phase: &Phase) -> usize {
    if let Phase::General(angle) = phase { 16 + 2 * angle.terms().len() } else { 4 }
}

impl Scalar {
    pub fn one() -> Scalar {
        Scalar::of(&Coefficient::default())
    }

    pub(super) fn of(Coefficient { roots, phase, is_zero }: &Coefficient) -> Scalar {
        // √2 is exp(iπ/4) + exp(-iπ/4).
        let offsets: &[u8] = match roots % 2 {
            _ if *is_zero => &[],
            0 => &[0],
            _ => &[1, 7],
        };
        Scalar::sum(offsets.iter().map(|&by| (phase.plus(&Phase::eighths(by)), 1.into())), roots.div_euclid(2))
    }

    fn sum(terms: impl Iterator<Item = (Phase, BigInt)>, twos: i64) -> Scalar {
        let mut sums = BTreeMap::<Phase, BigInt>::new();
        for (phase, count) in terms {
            match phase.is_half_a_turn_or_more() {
                true => *sums.entry(phase.plus(&Phase::PI)).or_default() -= count,
                false => *sums.entry(phase).or_default() += count,
            }
        }
        sums.retain(|_, count| !count.is_zero());
        Scalar { terms: sums, twos }
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// The work of an operation on it.
    pub fn size(&self) -> usize {
        self.terms.keys().map(work).sum()
    }

    pub fn term_count(&self) -> usize {
        self.terms.len()
    }

    /// Multiplied by `2^times`.
    pub fn doubled(self, times: i64) -> Scalar {
        Scalar { twos: self.twos + times, ..self }
    }

    pub fn plus(&self, other: &Scalar) -> Scalar {
        let twos = self.twos.min(other.twos);
        let terms = [self, other].into_iter().flat_map(|scalar| {
            scalar.terms.iter().map(move |(phase, count)| (phase.clone(), count << (scalar.twos - twos)))
        });
        Scalar::sum(terms, twos)
    }

    pub fn minus(&self, other: &Scalar) -> Scalar {
        self.plus(&Scalar::sum(other.terms.iter().map(|(phase, count)| (phase.clone(), -count)), other.twos))
    }

    /// It may have as many terms as there are pairs of terms, so the budget is watched throughout.
    pub(super) fn times(&self, other: &Scalar, fuel: &Fuel) -> Result<Scalar, Refusal> {
        let mut ended = Ok(());
        let pairs = self.terms.iter().flat_map(|a| other.terms.iter().map(move |b| (a.0.plus(b.0), a.1 * b.1)));
        let in_time = pairs.take_while(|term| {
            ended = fuel.watch(work(&term.0));
            ended.is_ok()
        });
        let product = Scalar::sum(in_time, self.twos + other.twos);
        ended.map(|()| product)
    }

    pub fn conjugate(&self) -> Scalar {
        Scalar::sum(self.terms.iter().map(|(phase, count)| (phase.negated(), count.clone())), self.twos)
    }

    /// Each angle with its coefficient, to the nearest float.
    pub fn terms(&self) -> impl Iterator<Item = (&Phase, f64)> {
        let scale = Rational::from(BigInt::from(2)).pow(self.twos as i32);
        self.terms.iter().map(move |(phase, count)| (phase, (&scale * count).to_f64().unwrap_or(f64::NAN)))
    }

    /// Its value and a bound on the error of that, unless it has a parameter.
    pub fn approximate(&self, rounding: &Rounding) -> Option<(Complex, f64)> {
        let slack = (2 + self.terms.len()) as f64 * f64::EPSILON;
        self.terms().try_fold((Complex::ZERO, 0.0), |(sum, bound), (phase, count)| {
            let (unit, error) = phase.approximate(rounding)?;
            Some((sum + unit * count, bound + count.abs() * (error + slack)))
        })
    }
}
