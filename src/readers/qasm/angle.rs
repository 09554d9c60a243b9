//! The number that a standard or opaque gate is given.

use crate::language::core::{Number, ratio};

#[derive(Clone, Debug, Default)]
pub struct Angle {
    pub number: Number,
    /// How far the angle that was meant may be from this one.
    pub doubt: f64,
    /// It is written in radians as a decimal, or with a function. Its gate stays a rotation, even where it is `S` or
    /// nothing: certificates number the gates, so those must not depend on how near a decimal is to a multiple of `pi`.
    pub is_numerical: bool,
}

impl From<Number> for Angle {
    fn from(number: Number) -> Angle {
        Angle { number, ..Angle::default() }
    }
}

impl Angle {
    pub fn scaled(&self, numerator: i64, denominator: i64) -> Angle {
        let doubt = self.doubt * (numerator as f64 / denominator as f64).abs();
        Angle { number: self.number.scaled(&ratio(numerator, denominator)), doubt, ..*self }
    }

    pub fn plus(&self, other: &Angle) -> Angle {
        let is_numerical = self.is_numerical || other.is_numerical;
        Angle { number: &self.number + &other.number, doubt: self.doubt + other.doubt, is_numerical }
    }

    /// The power of `T` that a phase by this angle is written as.
    pub fn eighths(&self) -> Option<u8> {
        if self.is_numerical { None } else { self.number.eighths() }
    }
}
