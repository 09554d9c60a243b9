//! What a numeral with a point or an exponent stands for.

use std::f64::consts::PI;

use num_traits::{Float, ToPrimitive};

use crate::language::core::{Number, Rational, Unit, decimal, ratio};
use crate::language::source::limits;

/// A decimal with this many significant digits has probably been rounded. One like `0.5` is meant as it stands.
const ROUNDED_DIGITS: usize = 3;
/// The error that a compiler's numerical steps may leave in an angle, however many digits it then prints.
const COMPILER_ERROR: f64 = 1e-7;
/// A decimal with fewer significant digits was not printed from a float's multiple of `pi`.
const PRINTED_DIGITS: usize = 10;
/// How far such a float may be from the multiple, relative to its size: a few units in the last place.
const FLOAT_ERROR: f64 = 4.0 * f64::EPSILON;
/// The bound on `n * d` in a multiple `n * pi / (d * 2^k)`. About one random float in 10^9 is near such a multiple.
const HEIGHT: u64 = 1 << 18;
/// Compilers keep multiples of `pi / GRID` exact. Finer rotations they may merge or drop.
const GRID: i64 = 4096;

pub struct Decimal {
    pub number: Number,
    /// The nearest 64-bit float.
    pub float: f64,
    /// How far the number that its writer had in mind may be from `number`.
    pub doubt: f64,
    /// The fraction that it spells, less `number`.
    pub excess: f64,
}

impl Decimal {
    /// Reads `1.5`, `.5e-3` and the like.
    pub fn read(text: &str) -> Option<Decimal> {
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let exponent: i32 = exponent.parse().ok().filter(|it: &i32| it.unsigned_abs() as usize <= limits::DIGITS)?;
        let (fraction, float) = (decimal(digits)? * ratio(10, 1).pow(exponent), text.parse::<f64>().ok()?);
        let significant = digits.replace('.', "").trim_start_matches('0').len();
        if significant >= PRINTED_DIGITS
            && let Some(factor) = multiple_of_pi(float)
        {
            let excess = (fraction - &factor * decimal("3.141592653589793238462643383279502884")?).to_f64()?;
            let number = Number::of(Unit::Pi, factor);
            let doubt = if is_on_grid(&number) { 0.0 } else { COMPILER_ERROR.min(float) };
            return Some(Decimal { number, float, doubt, excess });
        }
        let places = digits.split_once('.').map_or(0, |parts| parts.1.len() as i32) - exponent;
        let last_digit = 0.5 * 10_f64.powi(-places);
        let doubt = if significant >= ROUNDED_DIGITS && !fraction.is_integer() {
            last_digit.max(COMPILER_ERROR)
        } else if Rational::from_float(float).as_ref() == Some(&fraction) {
            0.0
        } else {
            last_digit.min(COMPILER_ERROR)
        };
        Some(Decimal { number: fraction.into(), float, doubt, excess: 0.0 })
    }
}

/// Whether a number is a whole multiple of `pi / GRID`.
pub fn is_on_grid(number: &Number) -> bool {
    number.multiple_of(&Unit::Pi).is_some_and(|factor| (factor * ratio(GRID, 1)).is_integer())
}

/// The simple fraction that a positive float is of `pi`, if there is one. A fraction that near is a convergent of the
/// continued fraction. Powers of two are set aside first, so that `pi / 2^60` is found as easily as `pi`.
fn multiple_of_pi(value: f64) -> Option<Rational> {
    const ONE: u64 = 1 << 52;
    if !(value / PI).is_normal() {
        return None;
    }
    let (mantissa, exponent, _) = (value / PI).integer_decode();
    let target = mantissa as f64 / ONE as f64;
    let ([mut above, mut below], [mut older, mut newer]) = ([mantissa, ONE], [[0, 1], [1, 0]]);
    // The last convergent is the target itself, so `below` is not yet 0 and nothing outgrows `mantissa`.
    while (newer[0] as f64 / newer[1] as f64 - target).abs() > FLOAT_ERROR * target {
        (older, newer) = (newer, [0, 1].map(|at| above / below * newer[at] + older[at]));
        (above, below) = (below, above % below);
    }
    let factor = Rational::new(newer[0].into(), newer[1].into()) * ratio(2, 1).pow(i32::from(exponent) + 52);
    let odd_part = factor.denom() >> factor.denom().trailing_zeros()?;
    (factor.numer() * odd_part <= HEIGHT.into()).then_some(factor)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Number {
        Decimal::read(text).unwrap().number
    }

    #[test]
    fn a_printed_multiple_of_pi_is_that_multiple() {
        let grid = (1..3 * GRID).step_by(7).map(|steps| (steps, GRID));
        let others = [(1, 3), (2, 3), (5, 7), (359, 180), (1, 1000), (100, 1), (3, 1 << 40), (1, 1 << 62)];
        for (numerator, denominator) in grid.chain(others) {
            let float = PI * numerator as f64 / denominator as f64;
            for text in [float, float.next_up(), float.next_down()].map(|near| format!("{near:e}")) {
                assert_eq!(read(&text), Number::pi_times(numerator, denominator), "{text}");
            }
        }
    }

    #[test]
    fn any_other_decimal_is_the_fraction_that_it_spells() {
        let random = &mut fastrand::Rng::with_seed(1);
        let floats = (0..5_000).map(|_| format!("{:e}", random.f64() * 10_f64.powi(random.i32(-20..20))));
        let near = ["0.78539816", "1.570796326794", "3.1415926535898", "9e-8", "1.2246467991473532e-16", "1e-400"];
        for text in floats.chain(near.map(String::from)) {
            assert!(read(&text).multiple_of(&Unit::One).is_some_and(|it| it > ratio(0, 1)), "{text}");
        }
        assert_eq!(read("1.25e-2"), ratio(1, 80).into());
    }
}
