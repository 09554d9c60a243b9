//! Integers that are known as the file is read.
//!
//! The specification takes its conversions from C99 and leaves the width of `int` to the target. So a result is the
//! one of whole numbers, and is refused where a target may wrap it around.

use std::fmt;

use num_bigint::BigInt;
use num_traits::{One, Pow, Signed, ToPrimitive, Zero};

use super::ast::Binary;
use super::real::Fault;
use super::{Read, error, placed, unsupported};
use crate::language::source::{Diagnostic, Span, limits};

/// Every target's `int` is taken to have at least the first width, and none to have more than the second.
const TARGET_WIDTHS: [usize; 2] = [32, 64];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IntType {
    pub is_signed: bool,
    pub width: Option<usize>,
}

impl IntType {
    /// The type of a numeral.
    pub const INT: IntType = IntType { is_signed: true, width: None };

    /// The type in which an operator takes operands of these types. It is unsigned if it is so on any target.
    pub fn common(self, other: IntType) -> IntType {
        match (self.width, other.width) {
            (Some(own), Some(others)) if own > others => self,
            (Some(own), Some(others)) if own < others => other,
            (Some(narrow), None) if narrow < TARGET_WIDTHS[0] => other,
            (None, Some(narrow)) if narrow < TARGET_WIDTHS[0] => self,
            _ => IntType { is_signed: self.is_signed && other.is_signed, width: self.width.or(other.width) },
        }
    }

    pub fn holds(self, value: &BigInt) -> bool {
        match self.width {
            Some(width) => wrapped(value, width, self.is_signed) == *value,
            None => self.is_signed || !value.is_negative(),
        }
    }
}

impl fmt::Display for IntType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_signed { "int" } else { "uint" })?;
        self.width.map_or(Ok(()), |width| write!(f, "[{width}]"))
    }
}

/// The number whose two's complement has the same lowest bits.
pub fn wrapped(value: &BigInt, width: usize, is_signed: bool) -> BigInt {
    let modulus = BigInt::one() << width;
    let low = value & (&modulus - 1);
    if is_signed && width > 0 && value.bit(width as u64 - 1) { low - modulus } else { low }
}

/// What an integer was computed from, since it was last given a type. That never changes its value, but tells where
/// a writer or another tool would expect a different one. A result has the later of the origins of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Provenance {
    Numerals,
    Typed,
    /// `pow` with a signed exponent, which may choose the overload for floats.
    Pow,
    /// A quotient of numerals that left a remainder, as in `3 / 4 * pi`.
    Fraction,
}

#[derive(Clone, Debug)]
pub struct Integer {
    /// Its type holds it.
    pub value: BigInt,
    pub ty: IntType,
    pub provenance: Provenance,
}

impl Integer {
    pub fn numeral(value: impl Into<BigInt>) -> Integer {
        Integer { value: value.into(), ty: IntType::INT, provenance: Provenance::Numerals }
    }

    pub fn typed(value: impl Into<BigInt>, ty: IntType) -> Integer {
        Integer { value: value.into(), ty, provenance: Provenance::Typed }
    }

    /// Fails if its type has no width and no target would hold it. Sums and products may pass that size, as in
    /// `pi / 2 ** 70`, but nothing may then be decided by them.
    pub fn fits_a_target(&self, span: Span) -> Read<()> {
        if self.ty.width.is_some() || (IntType { width: Some(TARGET_WIDTHS[1]), ..self.ty }).holds(&self.value) {
            return Ok(());
        }
        Err(error(format!("this overflows an `{}` of {} bits", self.ty, TARGET_WIDTHS[1]), span))
    }

    /// An arithmetic or bitwise operator, or a shift. An exponent is not negative.
    pub fn combined(self, operator: Binary, other: Integer, span: Span) -> Read<Integer> {
        use Binary::*;
        let ty = if matches!(operator, ShiftLeft | ShiftRight | Power) { self.ty } else { self.ty.common(other.ty) };
        let mut provenance = self.provenance.max(other.provenance);
        if matches!(operator, Divide | Remainder | ShiftRight) {
            self.fits_a_target(span)?;
            other.fits_a_target(span)?;
        }
        let [left, right] = [self.value, other.value];
        // The other operators give the same bits whether or not an operand has wrapped around.
        if matches!(operator, Divide | Remainder) && !ty.is_signed && (left.is_negative() || right.is_negative()) {
            return Err(mixed_signs(span));
        }
        let value = match operator {
            Divide | Remainder if right.is_zero() => return placed(Err(Fault::DivisionByZero), span),
            Add => left + right,
            Subtract => left - right,
            Multiply => left * right,
            Divide => {
                match provenance {
                    _ if (&left % &right).is_zero() => {}
                    Provenance::Numerals => provenance = Provenance::Fraction,
                    Provenance::Pow => {
                        return Err(error("`pow` may give an integer or a float, so this has two values", span)
                            .help("write `**` for an integer, or cast to `float`"));
                    }
                    Provenance::Typed | Provenance::Fraction => {}
                }
                left / right
            }
            Remainder => left % right,
            BitXor if provenance == Provenance::Numerals => {
                return Err(unsupported("`^` between numerals", span)
                    .help("in version 3 it is exclusive or, which needs a width; a power is written `**`"));
            }
            BitXor => left ^ right,
            BitOr => left | right,
            BitAnd => left & right,
            ShiftLeft => left << distance(&right, span)?,
            ShiftRight => left >> distance(&right, span)?,
            _ => match right.to_u64() {
                Some(power) if left.bits().saturating_mul(power) <= 2 * limits::NUMBER_BITS => left.pow(power),
                _ => return placed(Err(Fault::TooLong), span),
            },
        };
        if value.bits() > limits::NUMBER_BITS {
            return placed(Err(Fault::TooLong), span);
        } else if !ty.holds(&value) {
            return Err(error(format!("this is {value}, which overflows its type `{ty}`"), span)
                .help("whether it wraps around depends on the target; cast the operands to `int`"));
        }
        Ok(Integer { value, ty, provenance })
    }
}

/// How far a shift goes.
pub fn distance(by: &BigInt, span: Span) -> Read<usize> {
    let by = by.to_usize().filter(|&by| by as u64 <= limits::NUMBER_BITS);
    by.ok_or_else(|| error("this shifts by a negative number, or too far", span))
}

pub fn mixed_signs(span: Span) -> Diagnostic {
    error("this mixes an unsigned operand with one that may be negative", span)
        .help("a target may convert the negative one to unsigned; cast both to `int`")
}
