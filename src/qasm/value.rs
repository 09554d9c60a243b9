//! What an expression stands for. Only bits wait for the run; every number is known as the file is read.

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::decimal::Decimal;
use super::logic::Test;
use super::real::Real;
use super::{Read, error, unsupported};
use crate::lang::{Number, Rational};
use crate::source::{Span, limits};
use crate::syntax::listing::SlotId;

#[derive(Clone, Debug)]
pub enum Value {
    /// With its width, if its type has one.
    Int(BigInt, Option<usize>),
    Real(Real),
    Bits(Bits),
    Qubit(SlotId),
    Register(std::rc::Rc<[SlotId]>),
    /// What a subroutine with no result gives.
    Nothing,
}

/// The least significant comes first.
#[derive(Clone, Debug)]
pub struct Bits {
    pub tests: std::rc::Rc<[Test]>,
    pub is_signed: bool,
    /// Whether its type says how many bits it has. If not, it is a number that happens to fit in these.
    pub has_width: bool,
}

impl Bits {
    /// In two's complement.
    pub fn of_int(value: &BigInt, width: usize) -> Bits {
        (0..width as u64).map(|at| Test::constant(value.bit(at))).collect()
    }

    /// The number, if no bit waits for the run.
    pub fn known(&self) -> Option<BigInt> {
        let mut value = BigInt::zero();
        for (at, test) in (0..).zip(self.tests.iter()) {
            value.set_bit(at, test.known()?);
        }
        Some(wrapped(&value, self.tests.len(), self.is_signed))
    }

    /// Cut or extended to this width.
    pub fn resized(&self, width: usize) -> Bits {
        let filler = self.tests.last().filter(|_| self.is_signed).cloned().unwrap_or(Test::constant(false));
        Bits { tests: self.tests.iter().cloned().chain(std::iter::repeat(filler)).take(width).collect(), ..*self }
    }
}

impl FromIterator<Test> for Bits {
    fn from_iter<I: IntoIterator<Item = Test>>(tests: I) -> Bits {
        Bits { tests: tests.into_iter().collect(), is_signed: false, has_width: true }
    }
}

/// What a variable of this width holds of a number.
pub fn wrapped(value: &BigInt, width: usize, is_signed: bool) -> BigInt {
    let modulus = BigInt::one() << width;
    let low = value & (&modulus - 1);
    if is_signed && width > 0 && value.bit(width as u64 - 1) { low - modulus } else { low }
}

impl Value {
    pub fn int(value: impl Into<BigInt>) -> Value {
        Value::Int(value.into(), None)
    }

    pub fn bit(test: Test) -> Value {
        Value::Bits([test].into_iter().collect())
    }

    pub fn truth(value: bool) -> Value {
        Value::bit(Test::constant(value))
    }

    pub fn of_numeral(text: &str, span: Span) -> Read<Value> {
        if let Ok(small) = text.parse::<u32>() {
            return Ok(Value::int(small));
        } else if text.len() > limits::DIGITS {
            return Err(error(format!("this number is past the limit of {} digits", limits::DIGITS), span));
        }
        let text = text.replace('_', "").to_lowercase();
        let mut radices = [("0x", 16), ("0o", 8), ("0b", 2), ("", 10)].into_iter();
        let whole =
            radices.find_map(|(prefix, radix)| BigInt::parse_bytes(text.strip_prefix(prefix)?.as_bytes(), radix));
        whole.map(Value::int).or_else(|| Decimal::read(&text).map(|it| Value::Real(it.into()))).ok_or_else(|| {
            match () {
                _ if text.ends_with('s') || text.ends_with("dt") => unsupported("a duration", span),
                _ if text.ends_with("im") => unsupported("an imaginary number", span),
                _ => error("this is no number, or its exponent is too large", span),
            }
        })
    }

    /// Reads `"0110"`, whose last digit is bit 0.
    pub fn of_bit_string(quoted: &str, span: Span) -> Read<Value> {
        let digits = quoted[1..quoted.len() - 1].chars().rev().filter(|&digit| digit != '_');
        let bits = digits.map(|digit| digit.to_digit(2).map(|digit| Test::constant(digit == 1))).collect::<Option<_>>();
        bits.map(Value::Bits).ok_or_else(|| error("a string of bits has only 0 and 1", span))
    }

    fn mismatch(&self, wanted: &str, span: Span) -> crate::source::Diagnostic {
        let found = match self {
            Value::Int(..) => "an integer",
            Value::Real(_) => "a real number",
            Value::Bits(_) => "bits",
            Value::Qubit(_) | Value::Register(_) => "qubits",
            Value::Nothing => "no value",
        };
        error(format!("expected {wanted}, found {found}"), span)
    }

    pub fn into_int(self, span: Span) -> Read<BigInt> {
        match self {
            Value::Int(value, _) => Ok(value),
            Value::Bits(bits) => {
                bits.known().ok_or_else(|| unsupported("a number that depends on a variable bit", span))
            }
            _ => Err(self.mismatch("an integer", span)),
        }
    }

    pub fn into_real(self, span: Span) -> Read<Real> {
        match self {
            Value::Real(real) => Ok(real),
            Value::Int(..) | Value::Bits(_) => Ok(Number::from(Rational::from(self.into_int(span)?)).into()),
            _ => Err(self.mismatch("a number", span)),
        }
    }

    /// An integer with no width gets as many bits as it needs.
    pub fn into_bits(self, span: Span) -> Read<Bits> {
        match self {
            Value::Bits(bits) => Ok(bits),
            Value::Int(value, width) => {
                let is_signed = value < BigInt::zero();
                let needed = (value.bits() as usize + usize::from(is_signed)).max(1);
                Ok(Bits { is_signed, has_width: width.is_some(), ..Bits::of_int(&value, width.unwrap_or(needed)) })
            }
            _ => Err(self.mismatch("bits", span)),
        }
    }

    pub fn qubits(&self, span: Span) -> Read<&[SlotId]> {
        match self {
            Value::Qubit(qubit) => Ok(std::slice::from_ref(qubit)),
            Value::Register(qubits) => Ok(qubits),
            _ => Err(self.mismatch("qubits", span)),
        }
    }
}
