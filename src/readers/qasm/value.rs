//! What an expression stands for. Only bits wait for the run; every number is known as the file is read.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::decimal::Decimal;
use super::emit::Emitter;
use super::integer::{IntType, Integer, Provenance, wrapped};
use super::logic::Test;
use super::real::Real;
use super::{Read, error, unsupported};
use crate::language::core::{Number, Rational};
use crate::language::source::{Span, limits};
use crate::readers::syntax::listing::SlotId;

#[derive(Clone, Debug)]
pub enum Value {
    Int(Integer),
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
    /// Whether the last bit is a sign. An `int` with no width may do without one.
    pub is_signed: bool,
    pub ty: BitsType,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BitsType {
    Bool,
    /// `bit` or `bit[n]`
    Register,
    Integer(IntType),
}

impl Bits {
    /// Whether its type says how many bits it has. If not, it is a number that happens to fit in these.
    pub fn has_width(&self) -> bool {
        !matches!(self.ty, BitsType::Integer(IntType { width: None, .. }))
    }

    /// A single bit can stand for a number, as a `bool` can. These need a cast.
    pub fn is_wide_register(&self) -> bool {
        self.ty == BitsType::Register && self.tests.len() != 1
    }

    /// Its type as an operand among integers.
    pub fn int_type(&self) -> IntType {
        if let BitsType::Integer(ty) = self.ty { ty } else { IntType::INT }
    }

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
        Bits { tests: tests.into_iter().collect(), is_signed: false, ty: BitsType::Register }
    }
}

/// A slot that occurs twice, if any does.
pub fn repeated(slots: impl IntoIterator<Item = SlotId>) -> Option<SlotId> {
    let mut slots: smallvec::SmallVec<[SlotId; 8]> = slots.into_iter().collect();
    slots.sort_unstable();
    slots.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
}

impl Value {
    pub fn numeral(value: impl Into<BigInt>) -> Value {
        Value::Int(Integer::numeral(value))
    }

    pub fn bit(test: Test) -> Value {
        Value::Bits([test].into_iter().collect())
    }

    pub fn boolean(test: Test) -> Value {
        Value::Bits(Bits { ty: BitsType::Bool, ..[test].into_iter().collect() })
    }

    pub fn truth(value: bool) -> Value {
        Value::boolean(Test::constant(value))
    }

    pub fn of_numeral(text: &str, span: Span) -> Read<Value> {
        if let Ok(small) = text.parse::<u32>() {
            return Ok(Value::numeral(small));
        } else if text.len() > limits::DIGITS {
            return Err(error(format!("this number is past the limit of {} digits", limits::DIGITS), span));
        }
        let text = text.replace('_', "").to_lowercase();
        let mut radices = [("0x", 16), ("0o", 8), ("0b", 2), ("", 10)].into_iter();
        let whole =
            radices.find_map(|(prefix, radix)| BigInt::parse_bytes(text.strip_prefix(prefix)?.as_bytes(), radix));
        whole.map(Value::numeral).or_else(|| Decimal::read(&text).map(|it| Value::Real(it.into()))).ok_or_else(
            || match () {
                _ if text.ends_with('s') || text.ends_with("dt") => unsupported("a duration", span),
                _ if text.ends_with("im") => unsupported("an imaginary number", span),
                _ => error("this is no number, or its exponent is too large", span),
            },
        )
    }

    /// Reads `"0110"`, whose last digit is bit 0.
    pub fn of_bit_string(quoted: &str, span: Span) -> Read<Value> {
        let digits = quoted[1..quoted.len() - 1].chars().rev().filter(|&digit| digit != '_');
        let bits = digits.map(|digit| digit.to_digit(2).map(|digit| Test::constant(digit == 1))).collect::<Option<_>>();
        bits.map(Value::Bits).ok_or_else(|| error("a string of bits has only 0 and 1", span))
    }

    fn mismatch(&self, wanted: &str, span: Span) -> crate::language::source::Diagnostic {
        let found = match self {
            Value::Int(..) => "an integer",
            Value::Real(_) => "a real number",
            Value::Bits(_) => "bits",
            Value::Qubit(_) | Value::Register(_) => "qubits",
            Value::Nothing => "no value",
        };
        error(format!("expected {wanted}, found {found}"), span)
    }

    /// The steps that computing it counts for. Arithmetic on long numbers takes quadratic time.
    pub fn cost(&self) -> usize {
        let arithmetic = |bits: u64| 1 + (bits as usize / 128).pow(2);
        match self {
            Value::Bits(bits) => bits.tests.len(),
            Value::Int(integer) => arithmetic(integer.value.bits() / 4),
            Value::Real(real) => arithmetic(real.number.bits()) * real.number.terms().len().max(1),
            _ => 1,
        }
    }

    pub fn may_be_negative(&self) -> bool {
        match self {
            Value::Int(integer) => integer.value.is_negative(),
            Value::Bits(bits) => bits.is_signed && bits.tests.last().is_some_and(|sign| sign.known() != Some(false)),
            _ => false,
        }
    }

    pub fn into_integer(self, span: Span) -> Read<Integer> {
        match self {
            Value::Int(integer) => Ok(integer),
            Value::Bits(bits) => {
                let known = bits.known().ok_or_else(|| unsupported("a number that depends on a variable bit", span))?;
                if bits.is_wide_register() {
                    return Err(error("expected a number, found a register of bits", span)
                        .help(format!("cast it to `uint[{0}]` or `int[{0}]`", bits.tests.len())));
                }
                Ok(Integer::typed(known, bits.int_type()))
            }
            _ => Err(self.mismatch("an integer", span)),
        }
    }

    pub fn into_real(self, span: Span) -> Read<Real> {
        match self {
            Value::Real(real) => Ok(real),
            Value::Int(Integer { provenance: Provenance::Fraction, .. }) => {
                Err(error("a quotient of integers is used as a real number, but it has lost its remainder", span)
                    .help("for the fraction write `3.0 / 4`, and for its whole part `int(3 / 4)`"))
            }
            Value::Int(..) | Value::Bits(_) => Ok(Number::from(Rational::from(self.into_integer(span)?.value)).into()),
            _ => Err(self.mismatch("a number", span)),
        }
    }

    /// An integer with no width gets as many bits as it needs.
    pub fn into_bits(self, span: Span) -> Read<Bits> {
        match self {
            Value::Bits(bits) => Ok(bits),
            Value::Int(Integer { value, ty, .. }) => {
                let is_signed = value.is_negative();
                let needed = (value.bits() as usize + usize::from(is_signed)).max(1);
                Ok(Bits { is_signed, ty: BitsType::Integer(ty), ..Bits::of_int(&value, ty.width.unwrap_or(needed)) })
            }
            _ => Err(self.mismatch("bits or an integer", span)),
        }
    }

    /// Whether it is not zero.
    pub fn into_test(self, span: Span, out: &mut Emitter) -> Read<Test> {
        if let Value::Int(integer) = &self {
            integer.fits_a_target(span)?;
        }
        Ok(match &*self.into_bits(span)?.tests {
            [only] => only.clone(),
            tests => Test::any(tests.iter().cloned(), out),
        })
    }

    pub fn qubits(&self, span: Span) -> Read<&[SlotId]> {
        match self {
            Value::Qubit(qubit) => Ok(std::slice::from_ref(qubit)),
            Value::Register(qubits) => Ok(qubits),
            _ => Err(self.mismatch("qubits", span)),
        }
    }
}
