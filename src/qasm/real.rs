//! Real numbers: exact where they can be, symbolic elsewhere, and with a bound on what rounding may have lost.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, One, Signed, ToPrimitive, Zero};

use crate::lang::{Number, Rational, Rounding, Unit, decimal, ratio};
use crate::source::limits;

/// A decimal angle this near a multiple of `pi / GRID` is read as that multiple.
const TOLERANCE: f64 = 1e-7;
const GRID: i64 = 4096;
/// With fewer digits, as in `0.5`, a decimal is taken to be meant as it stands.
const ROUNDED_DIGITS: usize = 3;
/// The longest name of a constant that is kept as a symbol.
const LONGEST_NAME: usize = 2_000;

#[derive(Clone, Debug, Default)]
pub struct Real {
    pub number: Number,
    /// How far the number that was meant may be from this one.
    pub doubt: f64,
    /// It was computed from a decimal, and has not yet been given to a gate.
    is_decimal: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("this divides by zero")]
    DivisionByZero,
    #[error("this is no real number, or is too large")]
    NotFinite,
    #[error("this number is past the limit of {} binary digits", limits::NUMBER_BITS)]
    TooLong,
}

impl From<Number> for Real {
    fn from(number: Number) -> Real {
        Real { number, ..Real::default() }
    }
}

type Function = fn(f64) -> f64;

/// The function of this name, under the name that it has in a symbol.
pub fn function(name: &str) -> Option<(&'static str, Function)> {
    Some(match name {
        "sin" => ("sin", f64::sin),
        "cos" => ("cos", f64::cos),
        "tan" => ("tan", f64::tan),
        "arcsin" | "asin" => ("arcsin", f64::asin),
        "arccos" | "acos" => ("arccos", f64::acos),
        "arctan" | "atan" => ("arctan", f64::atan),
        "exp" => ("exp", f64::exp),
        "ln" | "log" => ("ln", f64::ln),
        "sqrt" => ("sqrt", f64::sqrt),
        _ => return None,
    })
}

/// The value of a function where it is rational or a rational multiple of `pi`, in the cases that people write.
fn special_value(function: &str, argument: &Number) -> Option<Number> {
    let whole = |value: Rational| value.is_integer().then(|| value.to_integer().to_i64())?;
    let halves = |unit| whole(argument.multiple_of(&unit)? * ratio(2, 1));
    let sine = |quarters: i64| Number::from(ratio([0, 1, 0, -1][quarters.rem_euclid(4) as usize], 1));
    let arcsine = || {
        let halves = halves(Unit::One).filter(|halves| (-2..=2).contains(halves))?;
        Some(Number::pi_times([-3, -1, 0, 1, 3][(halves + 2) as usize], 6))
    };
    match function {
        "sin" => halves(Unit::Pi).map(sine),
        "cos" => halves(Unit::Pi).map(|quarters| sine(quarters % 4 + 1)),
        "arcsin" => arcsine(),
        "arccos" => Some(&Number::pi_times(1, 2) - &arcsine()?),
        "arctan" => halves(Unit::One).filter(|it| [-2, 0, 2].contains(it)).map(|halves| Number::pi_times(halves, 8)),
        "sqrt" => {
            let square = argument.multiple_of(&Unit::One).filter(|square| !square.is_negative())?;
            let root = Rational::new(square.numer().sqrt(), square.denom().sqrt());
            (&root * &root == square).then(|| root.into())
        }
        _ => None,
    }
}

impl Real {
    /// Reads `1.5`, `.5e-3` and the like.
    pub fn of_decimal(text: &str) -> Option<Real> {
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let exponent: i32 = exponent.parse().ok().filter(|it: &i32| it.unsigned_abs() as usize <= limits::DIGITS)?;
        let value = decimal(digits)? * ratio(10, 1).pow(exponent);
        let places = digits.split_once('.').map_or(0, |parts| parts.1.len() as i32) - exponent;
        let is_rounded = digits.replace('.', "").trim_start_matches('0').len() >= ROUNDED_DIGITS;
        let last_digit = if is_rounded && !value.is_integer() { 0.5 * 10_f64.powi(-places) } else { 0.0 };
        Some(Real { number: value.into(), doubt: last_digit.max(TOLERANCE), is_decimal: true })
    }

    pub fn scaled(&self, numerator: i64, denominator: i64) -> Real {
        let doubt = self.doubt * (numerator as f64 / denominator as f64).abs();
        Real { number: self.number.scaled(&ratio(numerator, denominator)), doubt, ..*self }
    }

    pub fn plus(&self, other: &Real) -> Real {
        let is_decimal = self.is_decimal || other.is_decimal;
        Real { number: &self.number + &other.number, doubt: self.doubt + other.doubt, is_decimal }
    }

    /// Its value, and how far from that the number that was meant may be.
    fn enclosure(&self, rounding: &Rounding) -> Result<(f64, f64), Fault> {
        let found = rounding.approximate(&self.number);
        found.map(|(value, error)| (value, error + self.doubt)).ok_or(Fault::NotFinite)
    }

    /// `f` of some operands. It is `exact` if that is given, and else a symbol whose name determines its value.
    fn combined(
        operands: [&Real; 2],
        exact: Option<Number>,
        name: impl FnOnce() -> String,
        f: impl Fn(f64, f64) -> f64,
        rounding: &mut Rounding,
    ) -> Result<Real, Fault> {
        let is_decimal = operands.iter().any(|operand| operand.is_decimal);
        if let Some(number) = exact.as_ref().filter(|_| operands.iter().all(|operand| operand.doubt == 0.0)) {
            return Real { number: number.clone(), doubt: 0.0, is_decimal }.within_size();
        }
        let [(a, near_a), (b, near_b)] = [operands[0].enclosure(rounding)?, operands[1].enclosure(rounding)?];
        let value = Some(f(a, b)).filter(|value| value.is_finite()).ok_or(Fault::NotFinite)?;
        // Off the edge of its domain a function gives NaN, which `max` passes over. Over a long stretch it may turn back.
        let corners = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]];
        let moved = corners.map(|[i, j]| (f(a + i * near_a, b + j * near_b) - value).abs());
        let least = if exact.is_some() { 0.0 } else { near_a.max(near_b) + 4.0 * f64::EPSILON * value.abs() };
        let doubt = moved.into_iter().fold(least, f64::max);
        let number = match exact {
            Some(number) => number,
            None => {
                let name = Some(name()).filter(|name| name.len() <= LONGEST_NAME).ok_or(Fault::TooLong)?.into();
                let number = Number::symbol(&name);
                rounding.constants.insert(name, value);
                number
            }
        };
        Real { number, doubt, is_decimal }.within_size()
    }

    pub fn within_size(self) -> Result<Real, Fault> {
        let fits = self.number.bits() <= limits::NUMBER_BITS && self.number.terms().len() <= limits::DIGITS;
        fits.then_some(self).ok_or(Fault::TooLong)
    }

    pub fn times(&self, other: &Real, rounding: &mut Rounding) -> Result<Real, Fault> {
        let [first, second] = [(&self.number).min(&other.number), (&self.number).max(&other.number)];
        Real::combined([self, other], first.times(second), || format!("(({first})*({second}))"), |a, b| a * b, rounding)
    }

    pub fn over(&self, other: &Real, rounding: &mut Rounding) -> Result<Real, Fault> {
        let (unit, factor) = other.number.terms().first().ok_or(Fault::DivisionByZero)?;
        let quotient = self.number.coefficient(unit) / factor;
        let exact = match other.number.multiple_of(&Unit::One) {
            Some(divisor) => Some(self.number.scaled(&divisor.recip())),
            None => (other.number.scaled(&quotient) == self.number).then(|| quotient.into()),
        };
        Real::combined(
            [self, other],
            exact,
            || format!("(({})/({}))", self.number, other.number),
            |a, b| a / b,
            rounding,
        )
    }

    pub fn power(&self, exponent: &Real, rounding: &mut Rounding) -> Result<Real, Fault> {
        let whole = exponent.number.multiple_of(&Unit::One).filter(Rational::is_integer).map(|it| it.to_integer());
        let exact = match (self.number.multiple_of(&Unit::One), whole) {
            (Some(base), Some(power)) if base.is_zero() && power.is_negative() => return Err(Fault::DivisionByZero),
            (Some(base), Some(power)) => {
                let fits =
                    |power: &i32| u64::from(power.unsigned_abs()) * self.number.bits() <= 2 * limits::NUMBER_BITS;
                Some(base.pow(power.to_i32().filter(fits).ok_or(Fault::TooLong)?).into())
            }
            (None, Some(power)) => power.is_one().then(|| self.number.clone()),
            (_, None) => None,
        };
        Real::combined(
            [self, exponent],
            exact,
            || format!("(({})^({}))", self.number, exponent.number),
            f64::powf,
            rounding,
        )
    }

    pub fn apply(&self, (name, f): (&str, fn(f64) -> f64), rounding: &mut Rounding) -> Result<Real, Fault> {
        let exact = special_value(name, &self.number).filter(|_| self.doubt == 0.0);
        Real::combined([self, &Real::default()], exact, || format!("{name}({})", self.number), |a, _| f(a), rounding)
    }

    /// The angle that a gate is given for this number, and whether that moves it.
    pub fn snapped(&self, rounding: &Rounding) -> (Real, bool) {
        let kept = Real { is_decimal: false, ..self.clone() };
        let step = std::f64::consts::PI / GRID as f64;
        let value = self.is_decimal.then(|| rounding.approximate(&self.number));
        let Some((value, error)) = value.flatten() else { return (kept, false) };
        let steps = (value / step).round();
        let distance = (value - steps * step).abs() + 2.0 * error;
        match BigInt::from_f64(steps).map(|steps| Number::of(Unit::Pi, Rational::new(steps, GRID.into()))) {
            Some(number) if number == self.number => (number.into(), false),
            Some(number) if distance <= TOLERANCE => (Real { number, doubt: self.doubt + distance, ..kept }, true),
            _ => (kept, false),
        }
    }
}
