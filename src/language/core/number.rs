//! The numbers in brackets: angles and probabilities.

#![allow(
    unnameable_types,
    reason = "they are reachable only by the operators on references, and no caller can make one"
)]

use std::fmt;
use std::ops::{Add, Neg, Sub};
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::Name;

pub type Rational = num_rational::BigRational;

/// What a term of a [`Number`] is a multiple of.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Unit {
    /// An angle parameter, or a constant such as `arccos(3/5)`. A proof holds whatever real number it is.
    Symbol(Name),
    Pi,
    One,
}

/// A rational combination of `pi`, 1 and symbols. The terms are sorted and none is zero, so `==` is equality.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Number(Arc<[(Unit, Rational)]>);

/// The numbers that some symbols stand for.
pub type Valuation = [(Name, Number)];

pub fn ratio(numerator: i64, denominator: i64) -> Rational {
    Rational::new(numerator.into(), denominator.into())
}

/// The value of digits with a decimal point among them, or with none.
pub fn decimal(text: &str) -> Option<Rational> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let digits: BigInt = [whole, fraction].concat().parse().ok()?;
    Some(Rational::new(digits, BigInt::from(10).pow(u32::try_from(fraction.len()).ok()?)))
}

impl Number {
    pub fn of(unit: Unit, factor: Rational) -> Number {
        Number((!factor.is_zero()).then_some((unit, factor)).into_iter().collect())
    }

    pub fn symbol(name: &Name) -> Number {
        Number::of(Unit::Symbol(name.clone()), Rational::one())
    }

    /// `numerator * pi / denominator`
    pub fn pi_times(numerator: i64, denominator: i64) -> Number {
        Number::of(Unit::Pi, ratio(numerator, denominator))
    }

    /// The nearest multiple of `pi / grid`, if it is within about `radius`.
    pub fn pi_near(value: f64, grid: i64, radius: f64) -> Option<Number> {
        let step = std::f64::consts::PI / grid as f64;
        let steps = (value / step).round();
        if (value - steps * step).abs() <= radius { Some(Number::pi_times(steps.to_i64()?, grid)) } else { None }
    }

    pub fn has_symbol(&self) -> bool {
        self.0.iter().any(|term| matches!(term.0, Unit::Symbol(_)))
    }

    pub fn terms(&self) -> &[(Unit, Rational)] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn coefficient(&self, unit: &Unit) -> Rational {
        self.0.iter().find(|term| term.0 == *unit).map_or_else(Rational::zero, |term| term.1.clone())
    }

    /// The coefficient of `unit`, if there is no other term.
    pub fn multiple_of(&self, unit: &Unit) -> Option<Rational> {
        self.0.iter().all(|term| term.0 == *unit).then(|| self.coefficient(unit))
    }

    /// The `k` below 8 for which this angle is `k * pi/4`, up to whole turns.
    pub fn eighths(&self) -> Option<u8> {
        let [(Unit::Pi, factor)] = &*self.0 else { return self.is_zero().then_some(0) };
        let scale = [1, 2, 4].into_iter().find(|&denominator| factor.denom().to_i64() == Some(denominator))?;
        Some(((factor.numer() % 8_i64).to_i64()? * (4 / scale)).rem_euclid(8) as u8)
    }

    pub fn scaled(&self, factor: &Rational) -> Number {
        let terms = self.0.iter().filter(|_| !factor.is_zero());
        Number(terms.map(|(unit, own)| (unit.clone(), own * factor)).collect())
    }

    /// The product, if one of the two is rational.
    pub fn times(&self, other: &Number) -> Option<Number> {
        let by = |factor: &Number, rest: &Number| Some(rest.scaled(&factor.multiple_of(&Unit::One)?));
        by(self, other).or_else(|| by(other, self))
    }

    /// Replaces symbols, all at once.
    pub fn substitute(&self, values: &Valuation) -> Number {
        if values.is_empty() {
            return self.clone();
        }
        self.0.iter().fold(Number::default(), |sum, (unit, factor)| {
            let value = values.iter().find(|pair| matches!(unit, Unit::Symbol(name) if *name == pair.0));
            &sum + &value.map_or_else(|| Number::of(unit.clone(), factor.clone()), |pair| pair.1.scaled(factor))
        })
    }

    /// The same angle, with a coefficient of `pi` that is at least 0 and below 2.
    pub fn within_a_turn(&self) -> Number {
        let two = ratio(2, 1);
        self - &Number::of(Unit::Pi, (self.coefficient(&Unit::Pi) / &two).floor() * two)
    }

    /// Its value and a bound on the error of that, given the value of each symbol.
    pub fn approximate(&self, symbol: &dyn Fn(&str) -> Option<f64>) -> Option<(f64, f64)> {
        let mut sum = 0.0;
        let mut size = 0.0;
        for (unit, factor) in self.terms() {
            let unit = match unit {
                Unit::Symbol(name) => symbol(name)?,
                Unit::Pi => std::f64::consts::PI,
                Unit::One => 1.0,
            };
            let term = unit * factor.to_f64()?;
            sum += term;
            size += term.abs();
        }
        size.is_finite().then(|| (sum, size * (2 + self.0.len()) as f64 * f64::EPSILON + f64::MIN_POSITIVE))
    }

    /// The most binary digits of any numerator or denominator.
    pub fn bits(&self) -> u64 {
        self.0.iter().map(|term| term.1.numer().bits().max(term.1.denom().bits())).max().unwrap_or(0)
    }

    pub fn is_probability(&self) -> bool {
        self.multiple_of(&Unit::One).is_some_and(|value| !value.is_negative() && value <= Rational::one())
    }
}

impl From<Rational> for Number {
    fn from(value: Rational) -> Number {
        Number::of(Unit::One, value)
    }
}

impl Add for &Number {
    type Output = Number;

    fn add(self, other: &Number) -> Number {
        let mut terms = [self.terms(), other.terms()].concat();
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        terms.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                kept.1 += &next.1;
            }
            next.0 == kept.0
        });
        terms.retain(|term| !term.1.is_zero());
        Number(terms.into())
    }
}

impl Neg for &Number {
    type Output = Number;

    fn neg(self) -> Number {
        Number(self.0.iter().map(|(unit, factor)| (unit.clone(), -factor)).collect())
    }
}

impl Sub for &Number {
    type Output = Number;

    fn sub(self, other: &Number) -> Number {
        self + &-other
    }
}

/// As in `2*s - 3*pi/4 + 1/2`.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, (unit, factor)) in self.0.iter().enumerate() {
            f.write_str([["", "-"], [" + ", " - "]][usize::from(at > 0)][usize::from(factor.is_negative())])?;
            let numerator = factor.numer().abs();
            let name = match unit {
                Unit::Symbol(name) => Some(&**name),
                Unit::Pi => Some("pi"),
                Unit::One => None,
            };
            match name {
                Some(name) if numerator.is_one() => f.write_str(name)?,
                Some(name) => write!(f, "{numerator}*{name}")?,
                None => write!(f, "{numerator}")?,
            }
            if !factor.denom().is_one() {
                write!(f, "/{}", factor.denom())?;
            }
        }
        if self.is_zero() { f.write_str("0") } else { Ok(()) }
    }
}
