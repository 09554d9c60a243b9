//! Real numbers: exact where they can be, symbolic elsewhere, and with a bound on what rounding may have lost.
//!
//! A float has the value that its expression spells. What IEEE 754 would make of it is worked out alongside, and the
//! file is refused where the two would take different branches or give a gate clearly different angles.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use num_traits::{One, Signed, ToPrimitive, Zero};
use rustc_hash::FxBuildHasher;

use super::angle::Angle;
use super::decimal::{Decimal, is_on_grid};
use crate::language::core::{Name, Number, Rational, Rounding, Unit, ratio};
use crate::language::source::limits;

/// The longest name of a constant that is kept as a symbol.
const LONGEST_NAME: usize = 2_000;

/// How far floats may drift from an angle, or from each radian of a large one.
const DRIFT: f64 = 1e-9;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precision {
    Single,
    #[default]
    Double,
}

#[derive(Clone, Debug, Default)]
pub struct Real {
    pub number: Number,
    /// What a machine computes for it.
    float: f64,
    pub precision: Precision,
    /// How far the number that was meant may be from this one.
    doubt: f64,
    /// It was computed from a decimal.
    is_decimal: bool,
    /// It was computed from an input, which may have cancelled, so its float is only a sample.
    is_sample: bool,
    /// How much larger it would be if no decimal were read as a multiple of `pi`, to first order.
    excess: f64,
}

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("this divides by zero")]
    DivisionByZero,
    #[error("this is no real number, or is too large")]
    NotFinite,
    #[error("this number is past the limit of {} binary digits", limits::NUMBER_BITS)]
    TooLong,
    #[error("the outcome of this comparison depends on how floats are rounded")]
    CloseComparison,
    #[error("the precision of a function of a `float[32]` depends on the machine; cast the argument to `float[64]`")]
    SingleFunction,
    #[error("in floating point this angle is {0:e}, which is not the number that it spells")]
    Drifted(f64),
    #[error("an `input` can only be added, or be multiplied or divided where no number is an inexact decimal")]
    NotLinear,
    #[error("the specification does not say what `mod` gives for a negative float, or for a `float[32]`")]
    Modulus,
    #[error("this is no real number, or is too near a division by zero for floats to give it")]
    NearPole,
}

impl From<Number> for Real {
    fn from(number: Number) -> Real {
        let float = number.approximate(&|_| None).map_or(f64::INFINITY, |found| found.0);
        Real { number, float, ..Real::default() }
    }
}

impl From<Decimal> for Real {
    fn from(Decimal { number, float, doubt, excess }: Decimal) -> Real {
        Real { number, float, precision: Precision::Double, doubt, is_decimal: true, is_sample: false, excess }
    }
}

/// The symbol of a constant spells the function or the operation that gives it.
fn is_input(symbol: &str) -> bool {
    !symbol.contains('(')
}

/// A value for an input, at which to look for drift. It uses all the digits of a float, and differs from name to name.
fn sample(name: &str) -> f64 {
    1.0 + FxBuildHasher.hash_one(name) as f64 / u64::MAX as f64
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
    /// An angle parameter. Its float is only a sample, at which to look for drift.
    pub fn input(name: &Name) -> Real {
        Real { number: Number::symbol(name), float: sample(name), is_sample: true, ..Real::default() }
    }

    pub fn negated(&self) -> Real {
        Real { number: -&self.number, float: -self.float, excess: -self.excess, ..*self }
    }

    pub fn plus(&self, other: &Real) -> Result<Real, Fault> {
        let sum = Real {
            number: &self.number + &other.number,
            float: self.float + other.float,
            precision: Precision::Double,
            doubt: self.doubt + other.doubt,
            is_decimal: self.is_decimal || other.is_decimal,
            is_sample: self.is_sample || other.is_sample,
            excess: self.excess + other.excess,
        };
        sum.within_size()
    }

    /// The same in a float of this precision. Only 32 bits change the number.
    pub fn with_precision(self, precision: Precision) -> Result<Real, Fault> {
        if precision == Precision::Single { self.rounded(precision) } else { Ok(Real { precision, ..self }) }
    }

    /// The nearest float, as an exact number. What that loses is in doubt, as with a decimal.
    pub fn rounded(self, precision: Precision) -> Result<Real, Fault> {
        if self.is_sample {
            return Err(Fault::NotLinear);
        }
        // An integer past 2⁵³ would be rounded twice on the way through a double.
        let whole = self.number.multiple_of(&Unit::One).filter(|it| it.is_integer() && !self.is_decimal);
        let whole = whole.filter(|it| it.to_f64() == Some(self.float)).and_then(|it| it.to_integer().to_f32());
        let float = match precision {
            Precision::Single => f64::from(whole.unwrap_or(self.float as f32)),
            Precision::Double => self.float,
        };
        let number = Number::from(Rational::from_float(float).ok_or(Fault::NotFinite)?);
        if number == self.number {
            return Ok(Real { float, precision, ..self });
        }
        let doubt = self.doubt + (float - self.float).abs() + float.abs() * f64::EPSILON;
        Ok(Real { number, float, precision, doubt, is_decimal: true, is_sample: false, excess: 0.0 })
    }

    /// Whether two numbers are in this order, if their floats agree.
    pub fn is_in_order(&self, other: &Real, order: Ordering, rounding: &Rounding) -> Result<bool, Fault> {
        let difference = self.plus(&other.negated())?;
        if difference.is_sample {
            return Err(Fault::NotLinear);
        }
        let exact = match difference.number.multiple_of(&Unit::One) {
            Some(rational) => rational.cmp(&Rational::zero()),
            None => match difference.enclosure(rounding)? {
                (value, error) if value.abs() > error => value.total_cmp(&0.0),
                _ => return Err(Fault::CloseComparison),
            },
        };
        match self.float.partial_cmp(&other.float) {
            Some(found) if (found == order) == (exact == order) => Ok(exact == order),
            _ => Err(Fault::CloseComparison),
        }
    }

    /// The integer next to it towards 0, if that is the same for its float.
    pub fn truncated(&self, rounding: &Rounding) -> Result<Rational, Fault> {
        let whole = Rational::from_float(self.float.trunc()).ok_or(Fault::NotFinite)?;
        let (inward, step) = if self.float < 0.0 { (Ordering::Greater, -1) } else { (Ordering::Less, 1) };
        let is_inside = |bound: Rational| self.is_in_order(&Number::from(bound).into(), inward, rounding);
        let is_right = !is_inside(whole.clone())? && is_inside(&whole + ratio(step, 1))?;
        if is_right { Ok(whole) } else { Err(Fault::CloseComparison) }
    }

    pub fn modulo(&self, modulus: &Real, rounding: &mut Rounding) -> Result<Real, Fault> {
        if [self, modulus].iter().any(|it| it.float < 0.0 || it.precision == Precision::Single) {
            return Err(Fault::Modulus);
        }
        let times = Real::from(Number::from(self.over(modulus, rounding)?.truncated(rounding)?));
        // A machine's remainder is exact, so the check for drift sees if it has gone round once more or less.
        Ok(Real { float: self.float % modulus.float, ..self.plus(&times.times(modulus, rounding)?.negated())? })
    }

    /// Its value, and how far from that the number that was meant may be.
    fn enclosure(&self, rounding: &Rounding) -> Result<(f64, f64), Fault> {
        if self.is_sample {
            return Err(Fault::NotLinear);
        }
        let found = rounding.approximate(&self.number);
        found.map(|(value, error)| (value, error + self.doubt)).ok_or(Fault::NotFinite)
    }

    /// Fails if floats cannot tell that it keeps away from a pole. `gap` is at most the distance to one, from a value.
    fn avoid_pole(&self, gap: fn(f64) -> f64, rounding: &Rounding) -> Result<(), Fault> {
        let (value, error) = self.enclosure(rounding)?;
        // A decimal is the fraction that it spells, so its doubt counts only once it has gone through a function.
        let error = rounding.approximate(&self.number).filter(|_| !self.number.has_symbol()).map_or(error, |it| it.1);
        if gap(value) > 2.0 * error { Ok(()) } else { Err(Fault::NearPole) }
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
        let float = f(operands[0].float, operands[1].float);
        if let Some(number) = &exact
            && operands.iter().all(|operand| operand.doubt == 0.0)
        {
            let is_sample = operands.iter().any(|operand| operand.is_sample);
            return Real { number: number.clone(), float, is_decimal, is_sample, ..Real::default() }.within_size();
        }
        let [(a, near_a), (b, near_b)] = [operands[0].enclosure(rounding)?, operands[1].enclosure(rounding)?];
        let value = Some(f(a, b)).filter(|value| value.is_finite()).ok_or(Fault::NotFinite)?;
        // Off the edge of its domain a function gives NaN, which `max` passes over. Over a long stretch it may turn back.
        let corners = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]];
        let moved = corners.map(|[i, j]| (f(a + i * near_a, b + j * near_b) - value).abs());
        let least = if exact.is_some() { 0.0 } else { near_a.max(near_b) + 4.0 * f64::EPSILON * value.abs() };
        // At such an edge a root is steepest, and the corner that is left shows only part of the change.
        let doubt =
            moved.into_iter().fold(least, f64::max) * if moved.iter().any(|it| it.is_nan()) { 4.0 } else { 1.0 };
        let number = match exact {
            Some(number) => number,
            None => {
                let name = Some(name()).filter(|name| name.len() <= LONGEST_NAME).ok_or(Fault::TooLong)?.into();
                let number = Number::symbol(&name);
                rounding.constants.insert(name, value);
                number
            }
        };
        Real { number, float, doubt, is_decimal, ..Real::default() }.within_size()
    }

    fn within_size(self) -> Result<Real, Fault> {
        let fits = self.number.bits() <= limits::NUMBER_BITS && self.number.terms().len() <= limits::DIGITS;
        if fits { Ok(self) } else { Err(Fault::TooLong) }
    }

    pub fn times(&self, other: &Real, rounding: &mut Rounding) -> Result<Real, Fault> {
        let [first, second] = [(&self.number).min(&other.number), (&self.number).max(&other.number)];
        let name = || format!("(({first})*({second}))");
        let product = Real::combined([self, other], first.times(second), name, |a, b| a * b, rounding)?;
        Ok(Real { excess: self.excess * other.float + other.excess * self.float, ..product })
    }

    pub fn over(&self, other: &Real, rounding: &mut Rounding) -> Result<Real, Fault> {
        if other.is_sample {
            return Err(Fault::NotLinear);
        }
        let (unit, factor) = other.number.terms().first().ok_or(Fault::DivisionByZero)?;
        let quotient = self.number.coefficient(unit) / factor;
        let exact = match other.number.multiple_of(&Unit::One) {
            Some(divisor) => Some(self.number.scaled(&divisor.recip())),
            None => (other.number.scaled(&quotient) == self.number).then(|| quotient.into()),
        };
        if other.number.multiple_of(&Unit::One).is_none() {
            other.avoid_pole(f64::abs, rounding)?;
        }
        let name = || format!("(({})/({}))", self.number, other.number);
        let quotient = Real::combined([self, other], exact, name, |a, b| a / b, rounding)?;
        Ok(Real { excess: (self.excess - other.excess * quotient.float) / other.float, ..quotient })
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
        if exact.is_none() && exponent.enclosure(rounding).is_ok_and(|(value, error)| value <= error) {
            self.avoid_pole(f64::abs, rounding)?;
        }
        Real::combined(
            [self, exponent],
            exact,
            || format!("(({})^({}))", self.number, exponent.number),
            f64::powf,
            rounding,
        )
    }

    pub fn apply(&self, (name, f): (&str, fn(f64) -> f64), rounding: &mut Rounding) -> Result<Real, Fault> {
        if self.precision == Precision::Single {
            return Err(Fault::SingleFunction);
        }
        let exact = if self.is_decimal || self.doubt > 0.0 { None } else { special_value(name, &self.number) };
        match name {
            "tan" => self.avoid_pole(|angle| angle.cos().abs(), rounding)?,
            "ln" => self.avoid_pole(|value| value, rounding)?,
            _ => {}
        }
        Real::combined([self, &Real::default()], exact, || format!("{name}({})", self.number), |a, _| f(a), rounding)
    }

    /// Fails if floats lose so much, as by cancellation, that a machine would turn by another angle.
    pub fn check_drift(&self, rounding: &Rounding) -> Result<(), Fault> {
        let known =
            |name: &str| if is_input(name) { Some(sample(name)) } else { rounding.constants.get(name).copied() };
        let (value, error) = self.number.approximate(&known).ok_or(Fault::NotFinite)?;
        let is_near = (self.float - value).abs() <= error + DRIFT * value.abs().max(1.0);
        if is_near { Ok(()) } else { Err(Fault::Drifted(self.float)) }
    }

    pub fn into_angle(self) -> Angle {
        // As in `0.125 * pi`, where nothing was rounded.
        if self.is_decimal && self.excess == 0.0 && is_on_grid(&self.number) {
            return self.number.into();
        }
        // Far from 0, floats are too sparse to tell angles apart.
        let spacing = self.float.abs() * f64::EPSILON;
        let is_blurred = spacing > DRIFT && self.number.multiple_of(&Unit::Pi).is_none();
        let doubt = if is_blurred { self.doubt + spacing } else { self.doubt };
        Angle { is_numerical: self.is_decimal || doubt > 0.0, number: self.number, doubt }
    }
}
