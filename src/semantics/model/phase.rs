//! Angles up to whole turns.

use num_bigint::BigInt;
use num_traits::{One, ToPrimitive};

use crate::language::core::{Number, Rational, Rounding, Unit, ratio};

/// Each angle has one form, so `==` is equality of `exp(iθ)` at all values of the symbols.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Phase {
    /// So many 2⁶⁴ths of a turn. Most gates have such angles, and these add in one instruction.
    Binary(u64),
    /// Any other, with less than a turn's worth of `pi`.
    General(Number),
}

const HALF_TURN: u64 = 1 << 63;

impl Default for Phase {
    fn default() -> Phase {
        Phase::Binary(0)
    }
}

impl Phase {
    pub const PI: Phase = Phase::Binary(HALF_TURN);

    pub fn eighths(count: u8) -> Phase {
        Phase::Binary(u64::from(count) << 61)
    }

    pub fn of(angle: &Number) -> Phase {
        if let Some(count) = angle.eighths() {
            return Phase::eighths(count);
        }
        let angle = angle.within_a_turn();
        let scaled = angle.multiple_of(&Unit::Pi).map(|factor| factor * BigInt::from(HALF_TURN));
        scaled
            .filter(Rational::is_integer)
            .and_then(|it| it.numer().to_u64())
            .map_or(Phase::General(angle), Phase::Binary)
    }

    pub fn number(&self) -> Number {
        match self {
            Phase::Binary(count) => Number::of(Unit::Pi, Rational::new((*count).into(), HALF_TURN.into())),
            Phase::General(angle) => angle.clone(),
        }
    }

    pub fn has_symbol(&self) -> bool {
        matches!(self, Phase::General(angle) if angle.has_symbol())
    }

    pub fn is_zero(&self) -> bool {
        *self == Phase::Binary(0)
    }

    /// How many quarter turns it is, if that is a whole number.
    pub fn quarters(&self) -> Option<u8> {
        if let &Phase::Binary(count) = self { (count << 2 == 0).then_some((count >> 62) as u8) } else { None }
    }

    pub fn is_half_a_turn_or_more(&self) -> bool {
        match self {
            Phase::Binary(count) => *count >= HALF_TURN,
            Phase::General(angle) => angle.coefficient(&Unit::Pi) >= Rational::one(),
        }
    }

    pub fn plus(&self, other: &Phase) -> Phase {
        match (self, other) {
            (Phase::Binary(a), Phase::Binary(b)) => Phase::Binary(a.wrapping_add(*b)),
            (Phase::Binary(0), only) | (only, Phase::Binary(0)) => only.clone(),
            _ => Phase::of(&(&self.number() + &other.number())),
        }
    }

    pub fn negated(&self) -> Phase {
        match self {
            Phase::Binary(count) => Phase::Binary(count.wrapping_neg()),
            Phase::General(angle) => Phase::of(&-angle),
        }
    }

    /// One of its two halves.
    pub fn half(&self) -> Phase {
        match self {
            Phase::Binary(count) if count % 2 == 0 => Phase::Binary(count / 2),
            _ => Phase::of(&self.number().scaled(&ratio(1, 2))),
        }
    }

    /// `exp(iθ)`, and a bound on the error of that.
    pub fn approximate(&self, rounding: &Rounding) -> Option<(super::Complex, f64)> {
        match self {
            _ if self.quarters().is_some() => Some((super::Complex::I.powu(self.quarters()?.into()), 0.0)),
            Phase::Binary(count) => {
                let angle = *count as i64 as f64 / HALF_TURN as f64 * std::f64::consts::PI;
                Some((super::Complex::cis(angle), 8.0 * f64::EPSILON))
            }
            Phase::General(angle) => {
                rounding.cos_sin(angle).map(|([cos, sin], error)| (super::Complex::new(cos, sin), 2.0 * error))
            }
        }
    }
}
