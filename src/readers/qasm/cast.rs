//! Conversions to a type: by a cast, a declaration, an assignment, an argument or a `return`.

use num_traits::Signed;

use super::ast::Base;
use super::emit::Emitter;
use super::integer::{IntType, Integer, wrapped};
use super::real::Precision;
use super::value::{Bits, BitsType, Value};
use super::{Read, error, placed, unsupported};
use crate::language::source::{Diagnostic, Span};

/// A type whose width has been evaluated.
#[derive(Clone, Copy)]
pub enum Type {
    /// A register, if it has a width.
    Qubit(Option<usize>),
    Bit(Option<usize>),
    Bool,
    Integer(IntType),
    Float(Precision),
}

impl Type {
    pub fn new(base: Base, width: Option<(usize, Span)>) -> Read<Type> {
        let size = width.map(|width| width.0);
        Ok(match (base, width) {
            (Base::Qubit, _) => Type::Qubit(size),
            (Base::Bit, _) => Type::Bit(size),
            (Base::Bool, None) => Type::Bool,
            (Base::Bool, Some((_, span))) => return Err(error("a `bool` has no width", span)),
            (Base::Int | Base::Uint, Some((0, span))) => return Err(error("an integer needs at least one bit", span)),
            (Base::Int | Base::Uint, _) => Type::Integer(IntType { is_signed: base == Base::Int, width: size }),
            (Base::Float, None | Some((64, _))) => Type::Float(Precision::Double),
            (Base::Float, Some((32, _))) => Type::Float(Precision::Single),
            (Base::Float, Some((width, span))) => return Err(unsupported(&format!("`float[{width}]`"), span)),
        })
    }

    /// The type of a variable that is held as these bits.
    pub fn of(bits: &Bits) -> Type {
        match bits.ty {
            BitsType::Bool => Type::Bool,
            BitsType::Register => Type::Bit(Some(bits.tests.len())),
            BitsType::Integer(ty) => Type::Integer(ty),
        }
    }

    pub fn convert(self, value: Value, span: Span, out: &mut Emitter) -> Read<Value> {
        match self {
            Type::Qubit(width) => {
                let qubits = value.qubits(span)?;
                same_width(width.unwrap_or(1), qubits.len(), span)?;
                Ok(if width.is_some() { Value::Register(qubits.into()) } else { Value::Qubit(qubits[0]) })
            }
            Type::Bit(width) => to_register(width.unwrap_or(1), value, span).map(Value::Bits),
            Type::Bool => value.into_test(span, out).map(Value::boolean),
            Type::Integer(ty) => to_integer(ty, value, span),
            Type::Float(precision) => {
                let is_integer = !matches!(value, Value::Real(_));
                let real = value.into_real(span)?;
                let real = if is_integer { real.rounded(precision) } else { real.with_precision(precision) };
                placed(real, span).map(Value::Real)
            }
        }
    }
}

fn same_width(wanted: usize, found: usize, span: Span) -> Read<()> {
    if wanted == found {
        return Ok(());
    }
    Err(error(format!("expected a width of {wanted}, found {found}"), span))
}

fn too_narrow(what: &str, ty: impl std::fmt::Display, span: Span) -> Diagnostic {
    error(format!("{what} does not fit in `{ty}`"), span)
        .help("the specification leaves the result to the target; use a wider type, or take a slice")
}

/// Whether a number is one that so many bits can spell, with a sign or without.
fn has_pattern(integer: &Integer, width: usize) -> bool {
    IntType { is_signed: integer.value.is_negative(), width: Some(width) }.holds(&integer.value)
}

fn to_register(width: usize, value: Value, span: Span) -> Read<Bits> {
    let too_narrow = |what: &str| too_narrow(what, format!("bit[{width}]"), span);
    let bits = match value {
        Value::Int(integer) if integer.ty.width.is_none() => {
            if !has_pattern(&integer, width) {
                return Err(too_narrow(&integer.value.to_string()));
            }
            return Ok(Bits::of_int(&integer.value, width));
        }
        value => value.into_bits(span)?,
    };
    if bits.has_width() {
        same_width(width, bits.tests.len(), span)?;
    } else if bits.tests.len() > width {
        return Err(too_narrow(&format!("a number of {} bits", bits.tests.len())));
    }
    Ok(bits.resized(width).tests.iter().cloned().collect())
}

fn to_integer(ty: IntType, value: Value, span: Span) -> Read<Value> {
    let bits = match value {
        Value::Int(integer) => return constant_to_integer(ty, &integer, span),
        value => value.into_bits(span)?,
    };
    let length = bits.tests.len();
    let converted = match ty.width {
        // Between types of one width, the bits stay as they are.
        Some(width) if width == length && bits.has_width() && bits.ty != BitsType::Bool => {
            Bits { is_signed: ty.is_signed, ..bits }
        }
        Some(width) if bits.is_wide_register() => {
            return Err(error(format!("`bit[{length}]` cannot be converted to `{ty}`"), span)
                .help(format!("the widths must agree: cast to `uint[{length}]` first, or take a slice of {width}")));
        }
        _ if bits.known().is_some() && !bits.is_wide_register() => {
            return constant_to_integer(ty, &Value::Bits(bits).into_integer(span)?, span);
        }
        Some(width) if length + usize::from(ty.is_signed && !bits.is_signed) > width => {
            return Err(too_narrow(&format!("a number of {length} bits"), ty, span));
        }
        Some(width) => Bits { is_signed: ty.is_signed, ..bits.resized(width) },
        None if bits.is_signed && !ty.is_signed => return Err(negative_uint(span)),
        None => bits,
    };
    let converted = Bits { ty: BitsType::Integer(ty), ..converted };
    Ok(converted.known().map_or(Value::Bits(converted), |known| Value::Int(Integer::typed(known, ty))))
}

fn constant_to_integer(ty: IntType, integer: &Integer, span: Span) -> Read<Value> {
    let value = match ty.width {
        _ if ty.holds(&integer.value) => integer.value.clone(),
        None => return Err(negative_uint(span)),
        Some(width) if integer.ty.width == ty.width || (!ty.is_signed && has_pattern(integer, width)) => {
            wrapped(&integer.value, width, ty.is_signed)
        }
        Some(_) => return Err(too_narrow(&integer.value.to_string(), ty, span)),
    };
    Ok(Value::Int(Integer::typed(value, ty)))
}

fn negative_uint(span: Span) -> Diagnostic {
    error("a `uint` with no width cannot be given a value that may be negative", span)
}
