//! The weights of terms.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::ball::Ball;
use crate::language::core::Rational;

/// An exact number `a + b√2`, with `a` and `b` rational. These are the real numbers of Q(ζ₈).
///
/// Only a rotation by an angle that is no multiple of π/4 gives others. Those are held as intervals, and print with `≈`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Weight(Parts);

/// `[a, b, d]` stands for `(a + b√2) / d`, in lowest terms with `d > 0`, and is `Small` whenever it fits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Parts {
    Small([i32; 3]),
    Big(Arc<[BigInt; 3]>),
    Near(Arc<Ball>),
}

/// Below this, three products of parts add up within an `i64`.
const SMALL: u64 = 1 << 30;

#[derive(Clone, Copy)]
enum Operation {
    Sum,
    Product,
}

impl Weight {
    /// 0
    pub const ZERO: Weight = Weight(Parts::Small([0, 0, 1]));
    /// 1
    pub const ONE: Weight = Weight(Parts::Small([1, 0, 1]));
    /// 1/2
    pub const HALF: Weight = Weight(Parts::Small([1, 0, 2]));
    /// 1/√2
    pub const ROOT_HALF: Weight = Weight(Parts::Small([0, 1, 2]));

    /// `numerator / denominator`, unless the denominator is 0.
    pub fn ratio(numerator: i64, denominator: i64) -> Option<Weight> {
        Weight::big_ratio(numerator.into(), denominator.into())
    }

    pub(crate) fn big_ratio(numerator: BigInt, denominator: BigInt) -> Option<Weight> {
        (!denominator.is_zero()).then(|| Weight::from_big(lowest([numerator, BigInt::zero(), denominator])))
    }

    /// Some number within `error` of `value`.
    pub(crate) fn near(value: f64, error: f64) -> Weight {
        Weight::from_ball(Ball::new(value, error))
    }

    fn from_ball(ball: Ball) -> Weight {
        Weight(Parts::Near(Arc::new(ball)))
    }

    fn ball(&self) -> Ball {
        let [a, b] = match &self.0 {
            Parts::Near(ball) => return **ball,
            &Parts::Small([a, b, d]) => [a, b].map(|part| f64::from(part) / f64::from(d)),
            Parts::Big(parts) => {
                [0, 1].map(|at| Rational::new_raw(parts[at].clone(), parts[2].clone()).to_f64().unwrap_or(f64::NAN))
            }
        };
        Ball::new(a + b * std::f64::consts::SQRT_2, (a.abs() + 4.0 * b.abs()) * f64::EPSILON)
    }

    pub(crate) fn is_exact(&self) -> bool {
        !matches!(self.0, Parts::Near(_))
    }

    /// Whether it is 0, or an interval that holds 0.
    pub(crate) fn may_be_zero(&self) -> bool {
        if let Parts::Near(ball) = &self.0 { ball.has_zero() } else { self.is_zero() }
    }

    pub(crate) fn may_equal(&self, other: &Weight) -> bool {
        (self - other).may_be_zero()
    }

    pub(crate) fn is_zero(&self) -> bool {
        *self == Weight::ZERO
    }

    pub(crate) fn is_negative(&self) -> bool {
        match self.0 {
            Parts::Small([a, b, _]) => is_negative(&i64::from(a), &i64::from(b)),
            Parts::Big(ref parts) => is_negative(&parts[0], &parts[1]),
            Parts::Near(ref ball) => ball.centre < 0.0,
        }
    }

    pub(crate) fn abs(&self) -> Weight {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// `1 / self`, and 0 for 0.
    pub(crate) fn inverse(&self) -> Weight {
        if self.is_zero() || *self == Weight::ONE {
            return self.clone();
        }
        let Some([a, b, d]) = self.big() else { return Weight::from_ball(self.ball().inverse()) };
        Weight::from_big(lowest([&a * &d, -&b * d, &a * &a - 2 * &b * &b]))
    }

    pub(crate) fn is_integer(&self) -> bool {
        self.big().is_some_and(|[_, b, d]| b.is_zero() && d.is_one())
    }

    /// The remainder of an integer. Any other number stays as it is.
    pub(super) fn modulo(&self, modulus: u32) -> Weight {
        match self.big() {
            Some([a, b, d]) if self.is_integer() => Weight::from_big([a.mod_floor(&modulus.into()), b, d]),
            _ => self.clone(),
        }
    }

    /// The fuel that one operation on this number takes.
    pub(crate) fn cost(&self) -> u64 {
        match &self.0 {
            Parts::Small(_) => 1,
            Parts::Near(_) => 2,
            Parts::Big(parts) => (4 + parts.iter().map(BigInt::bits).max().unwrap_or(0) / 24).saturating_pow(2),
        }
    }

    fn big(&self) -> Option<[BigInt; 3]> {
        match &self.0 {
            Parts::Small(parts) => Some(parts.map(BigInt::from)),
            Parts::Big(parts) => Some((**parts).clone()),
            Parts::Near(_) => None,
        }
    }

    fn from_big(parts: [BigInt; 3]) -> Weight {
        match parts.each_ref().map(|part| i32::try_from(part).ok().filter(|&n| u64::from(n.unsigned_abs()) < SMALL)) {
            [Some(a), Some(b), Some(d)] => Weight(Parts::Small([a, b, d])),
            _ => Weight(Parts::Big(Arc::new(parts))),
        }
    }

    fn combine(&self, operation: Operation, other: &Weight) -> Weight {
        let (Parts::Small(x), Parts::Small(y)) = (&self.0, &other.0) else {
            let exact = (self.is_exact() && other.is_exact()).then(|| self.big().zip(other.big())).flatten();
            return match (exact, operation) {
                (Some((x, y)), _) => Weight::from_big(combine(operation, x, y)),
                (None, Operation::Sum) => Weight::from_ball(self.ball().plus(other.ball())),
                (None, Operation::Product) if self.is_zero() || other.is_zero() => Weight::ZERO,
                (None, Operation::Product) => Weight::from_ball(self.ball().times(other.ball())),
            };
        };
        let parts = combine(operation, x.map(i64::from), y.map(i64::from));
        if parts.iter().all(|part| part.unsigned_abs() < SMALL) {
            Weight(Parts::Small(parts.map(|part| part as i32)))
        } else {
            Weight::from_big(parts.map(BigInt::from))
        }
    }
}

fn combine<N: Integer + Signed + Clone>(operation: Operation, [a, b, d]: [N; 3], [x, y, z]: [N; 3]) -> [N; 3] {
    let times = |m: &N, n: &N| m.clone() * n.clone();
    lowest(match operation {
        Operation::Sum => [times(&a, &z) + times(&x, &d), times(&b, &z) + times(&y, &d), d * z],
        Operation::Product => [times(&a, &x) + times(&b, &y) + times(&b, &y), a * y + b * x, d * z],
    })
}

fn lowest<N: Integer + Signed + Clone>(parts: [N; 3]) -> [N; 3] {
    let divisor = parts[2].gcd(&parts[0]).gcd(&parts[1]) * parts[2].signum();
    if divisor.is_one() { parts } else { parts.map(|part| part / divisor.clone()) }
}

/// Whether `a + b√2 < 0`. As `x|x|` is monotone, that is `a|a| + 2b|b| < 0`.
fn is_negative<N: Signed + Clone>(a: &N, b: &N) -> bool {
    (a.clone() * a.abs() + b.clone() * b.abs() + b.clone() * b.abs()).is_negative()
}

impl From<i64> for Weight {
    fn from(integer: i64) -> Weight {
        match i32::try_from(integer) {
            Ok(small) if integer.unsigned_abs() < SMALL => Weight(Parts::Small([small, 0, 1])),
            _ => Weight::from_big([integer, 0, 1].map(BigInt::from)),
        }
    }
}

impl Add for &Weight {
    type Output = Weight;

    fn add(self, other: &Weight) -> Weight {
        match () {
            () if other.is_zero() => self.clone(),
            () if self.is_zero() => other.clone(),
            () => self.combine(Operation::Sum, other),
        }
    }
}

impl Mul for &Weight {
    type Output = Weight;

    fn mul(self, other: &Weight) -> Weight {
        match () {
            () if *other == Weight::ONE => self.clone(),
            () if *self == Weight::ONE => other.clone(),
            () => self.combine(Operation::Product, other),
        }
    }
}

impl Neg for &Weight {
    type Output = Weight;

    fn neg(self) -> Weight {
        Weight(match &self.0 {
            &Parts::Small([a, b, d]) => Parts::Small([-a, -b, d]),
            Parts::Big(parts) => Parts::Big(Arc::new([-&parts[0], -&parts[1], parts[2].clone()])),
            Parts::Near(ball) => Parts::Near(Arc::new(Ball { centre: -ball.centre, ..**ball })),
        })
    }
}

impl Sub for &Weight {
    type Output = Weight;

    fn sub(self, other: &Weight) -> Weight {
        self + &-other
    }
}

impl<'a> std::iter::Sum<&'a Weight> for Weight {
    fn sum<Terms: Iterator<Item = &'a Weight>>(terms: Terms) -> Weight {
        terms.fold(Weight::ZERO, |sum, term| &sum + term)
    }
}

impl Ord for Weight {
    fn cmp(&self, other: &Weight) -> Ordering {
        match () {
            () if self == other => Ordering::Equal,
            () if (self - other).is_negative() => Ordering::Less,
            () => Ordering::Greater,
        }
    }
}

impl PartialOrd for Weight {
    fn partial_cmp(&self, other: &Weight) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Weight {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some([a, b, d]) = self.big() else { return self.ball().fmt(f) };
        let (minus, root) = (b.is_negative(), if b.abs().is_one() { "√2".into() } else { format!("{}√2", b.abs()) });
        match () {
            () if b.is_zero() => write!(f, "{a}")?,
            () if a.is_zero() => write!(f, "{}{root}", if minus { "-" } else { "" })?,
            () => write!(f, "({a} {} {root})", if minus { '-' } else { '+' })?,
        }
        if d.is_one() { Ok(()) } else { write!(f, "/{d}") }
    }
}
