//! Bounds on the diamond distance `‖F - G‖◇` of two channels, and the limit that the user puts on them.

use std::fmt;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use crate::language::core::{Number, Program, Rational, Unit, decimal};

/// A distance is a whole number of units of `10^-PLACES`, so sums are exact.
const PLACES: u32 = 30;
const ONE: u128 = 10_u128.pow(PLACES);

/// `pi` lies between this and the next whole number, over `10^36`.
const PI: u128 = 3_141_592_653_589_793_238_462_643_383_279_502_884;

/// An upper bound on a distance, or a limit on such bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Distance(u128);

impl Distance {
    pub const ZERO: Distance = Distance(0);
    /// Maps that do not increase the trace are never further apart.
    const MOST: Distance = Distance(2 * ONE);
    /// The limit where the user sets none, and a file has an inexact decimal angle.
    const DEFAULT_LIMIT: Distance = Distance(ONE / 1_000_000);

    /// The largest bound that counts as `within`. A tolerance is rounded down.
    pub fn limit(program: &Program) -> Distance {
        match program.rounding.tolerance {
            Some(tolerance) => decimal(&tolerance.to_string()).map_or(Distance::ZERO, |it| of(it, Rational::floor)),
            None if program.rounding.has_inexact_decimal() => Distance::DEFAULT_LIMIT,
            None => Distance::ZERO,
        }
    }

    /// At least `|a - b|`. There is none if that has a symbol in it, whose value the checker does not know.
    pub(super) fn between_angles(a: &Number, b: &Number) -> Option<Distance> {
        let gap = a - b;
        if gap.has_symbol() {
            return None;
        }
        let at = |pi: u128| {
            let pi = Rational::new(pi.into(), BigInt::from(10).pow(36));
            of((gap.coefficient(&Unit::Pi) * pi + gap.coefficient(&Unit::One)).abs(), Rational::ceil)
        };
        Some(at(PI).max(at(PI + 1)))
    }

    /// A float, rounded up. One that is no number bounds nothing.
    pub(super) fn at_least(bound: f64) -> Distance {
        Rational::from_float(bound).map_or(Distance::MOST, |bound| of(bound, Rational::ceil))
    }

    /// The bound that the triangle inequality gives.
    pub(super) fn plus(self, other: Distance) -> Distance {
        Distance(self.0 + other.0).min(Distance::MOST)
    }

    /// Rounded up to 15 digits, which a float prints as they are.
    pub fn to_f64(self) -> f64 {
        format!("{self:.15}").parse().unwrap_or(f64::INFINITY)
    }
}

fn of(value: Rational, round: fn(&Rational) -> Rational) -> Distance {
    let units = round(&(value * BigInt::from(ONE))).to_integer();
    units.to_u128().map_or(Distance::MOST, Distance).min(Distance::MOST)
}

/// As in `3.4e-9`. It is rounded up to as many significant digits as the precision says, or to 3.
impl fmt::Display for Distance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(magnitude) = self.0.checked_ilog10() else { return f.write_str("0") };
        let step = 10_u128.pow((magnitude + 1).saturating_sub(f.precision().unwrap_or(3) as u32));
        let digits = self.0.next_multiple_of(step).to_string();
        let (first, rest) = digits.trim_end_matches('0').split_at(1);
        let point = if rest.is_empty() { "" } else { "." };
        write!(f, "{first}{point}{rest}e{}", digits.len() as i32 - 1 - PLACES as i32)
    }
}
