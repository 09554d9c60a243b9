//! What each operator does. That depends on its operands alone, never on where the expression stands.

use std::cmp::Ordering;

use num_traits::Signed;

use super::ast::{Binary, Unary};
use super::emit::{Emitter, too_wide};
use super::integer::{IntType, Integer, distance, mixed_signs};
use super::logic::{Test, compare};
use super::real::{Precision, Real};
use super::value::{Bits, BitsType, Value, repeated};
use super::{Read, error, placed, unsupported};
use crate::language::source::{Span, limits};

pub fn unary(operator: Unary, value: Value, span: Span, out: &mut Emitter) -> Read<Value> {
    Ok(match (operator, value) {
        (Unary::Negate, Value::Real(real)) => Value::Real(real.negated()),
        (Unary::Negate, value) => {
            Value::Int(Integer::numeral(0).combined(Binary::Subtract, value.into_integer(span)?, span)?)
        }
        (Unary::Not, value) => Value::boolean(value.into_test(span, out)?.not(out)),
        (Unary::Complement, Value::Int(_)) => return Err(unsupported("`~` on an integer", span)),
        (Unary::Complement, value) => {
            let bits = value.into_bits(span)?;
            if bits.ty == BitsType::Bool {
                return Err(error("a `bool` has no `~`", span).help("its negation is written `!`"));
            } else if !bits.has_width() {
                return Err(unsupported("`~` on an integer", span));
            }
            Value::Bits(Bits { tests: bits.tests.iter().map(|test| test.not(out)).collect(), ..bits })
        }
    })
}

pub fn binary(operator: Binary, operands: [Value; 2], span: Span, out: &mut Emitter) -> Read<Value> {
    use Binary::*;
    let has_real = operands.iter().any(|value| matches!(value, Value::Real(_)));
    let has_bits = operands.iter().any(|value| matches!(value, Value::Bits(_)));
    let [left, right] = operands;
    // As with `pow`, a negative exponent makes the power a float.
    let is_reciprocal = operator == Power && right.may_be_negative();
    match operator {
        Concatenate => concatenated(left, right, span),
        And => Ok(Value::boolean(Test::all([left.into_test(span, out)?, right.into_test(span, out)?]))),
        Or => Ok(Value::boolean(Test::any([left.into_test(span, out)?, right.into_test(span, out)?], out))),
        Compare { order, is_negated } => {
            let test = if has_real {
                let [left, right] = floats([left, right], span)?;
                Test::constant(placed(left.is_in_order(&right, order, out.rounding), span)?)
            } else {
                compare_integers([left, right], order, span, out)?
            };
            Ok(Value::boolean(if is_negated { test.not(out) } else { test }))
        }
        ShiftLeft | ShiftRight if matches!(left, Value::Bits(_)) => {
            let by = distance(&right.into_integer(span)?.value, span)?;
            shifted(operator, left.into_bits(span)?, by, span).map(Value::Bits)
        }
        BitOr | BitXor | BitAnd if has_bits => bitwise(operator, [left, right], span, out).map(Value::Bits),
        Add | Subtract | Multiply | Divide | DivideReals | Power
            if has_real || is_reciprocal || operator == DivideReals =>
        {
            let [left, right] = floats([left, right], span)?;
            let result = match operator {
                Add => left.plus(&right),
                Subtract => left.plus(&right.negated()),
                Multiply => left.times(&right, out.rounding),
                Power => left.power(&right, out.rounding),
                _ => left.over(&right, out.rounding),
            };
            placed(result.and_then(|real| real.with_precision(left.precision)), span).map(Value::Real)
        }
        _ => left.into_integer(span)?.combined(operator, right.into_integer(span)?, span).map(Value::Int),
    }
}

/// Both operands, at the greater of the precisions of those that are floats.
fn floats(operands: [Value; 2], span: Span) -> Read<[Real; 2]> {
    let precision = |value: &Value| if let Value::Real(real) = value { Some(real.precision) } else { None };
    let precision = operands.iter().filter_map(precision).max().unwrap_or(Precision::Double);
    let [left, right] = operands.map(|value| placed(value.into_real(span)?.with_precision(precision), span));
    Ok([left?, right?])
}

fn compare_integers(operands: [Value; 2], order: Ordering, span: Span, out: &mut Emitter) -> Read<Test> {
    if let [Value::Int(left), Value::Int(right)] = &operands {
        left.fits_a_target(span)?;
        right.fits_a_target(span)?;
    }
    let may_be_negative = operands.iter().any(Value::may_be_negative);
    let [left, right] = operands.map(|value| value.into_bits(span));
    let [left, right] = [left?, right?];
    let has_register = left.is_wide_register() || right.is_wide_register();
    if has_register && [left.ty, right.ty].contains(&BitsType::Bool) {
        return Err(error("this compares a register with a `bool`", span).help("cast the register to `bool`"));
    } else if may_be_negative && (has_register || !left.int_type().common(right.int_type()).is_signed) {
        return Err(mixed_signs(span));
    }
    Ok(compare(&left, &right, order, out))
}

/// Bits leave at the ends of a type that has a width.
fn shifted(operator: Binary, bits: Bits, by: usize, span: Span) -> Read<Bits> {
    let is_left = operator == Binary::ShiftLeft;
    if bits.ty == BitsType::Bool {
        return Err(error("a `bool` cannot be shifted", span).help("cast it to an integer"));
    } else if is_left && bits.is_signed && bits.has_width() {
        return Err(unsupported("`<<` on variable bits with a sign and a width", span));
    }
    let wider = bits.resized(bits.tests.len() + by);
    let width = if is_left && !bits.has_width() { wider.tests.len() } else { bits.tests.len() };
    if width > limits::QASM_WIRES {
        return Err(too_wide(span));
    }
    let source = |at: usize| if is_left { at.checked_sub(by) } else { Some(at + by) };
    let tests = (0..width).map(source).map(|at| at.map_or(Test::constant(false), |at| wider.tests[at].clone()));
    Ok(Bits { tests: tests.collect(), ..bits })
}

/// `|`, `^` or `&`, with the value that it has on whole numbers in two's complement.
fn bitwise(operator: Binary, operands: [Value; 2], span: Span, out: &mut Emitter) -> Read<Bits> {
    let is_signed = operands.iter().any(|value| matches!(value, Value::Bits(bits) if bits.is_signed));
    let [left, right] = operands.map(|value| match value {
        Value::Int(Integer { value, ty, .. }) if is_signed && ty.is_signed => {
            let magnitude = if value.is_negative() { !&value } else { value.clone() };
            let width = ty.width.unwrap_or(magnitude.bits() as usize + 1);
            Ok(Bits { is_signed, ty: BitsType::Integer(ty), ..Bits::of_int(&value, width) })
        }
        value => value.into_bits(span),
    });
    let [left, right] = [left?, right?];
    if left.is_signed != right.is_signed {
        return Err(mixed_signs(span));
    }
    let ty = bitwise_type([&left, &right], span)?;
    let mut width = left.tests.len().max(right.tests.len());
    let mut is_signed = left.is_signed;
    if let BitsType::Integer(sized @ IntType { width: Some(own), .. }) = ty {
        // The top bit must mean in the type of the result what it meant in each operand.
        let gains_a_sign = |bits: &&Bits| {
            sized.is_signed && !bits.is_signed && bits.tests.get(own - 1).is_some_and(|top| top.known() != Some(false))
        };
        if width > own || [&left, &right].iter().any(gains_a_sign) {
            return Err(error(format!("an operand of this does not fit in `{sized}`"), span));
        }
        (width, is_signed) = (own, sized.is_signed);
    }
    let [left, right] = [left, right].map(|bits| bits.resized(width));
    let each = |(a, b): (&Test, &Test)| match operator {
        Binary::BitOr => Test::any([a.clone(), b.clone()], out),
        Binary::BitXor => a.xor(b, out),
        _ => Test::all([a.clone(), b.clone()]),
    };
    Ok(Bits { tests: left.tests.iter().zip(right.tests.iter()).map(each).collect(), is_signed, ty })
}

/// A register takes an operand of its own width, or a number with no width.
fn bitwise_type([left, right]: [&Bits; 2], span: Span) -> Read<BitsType> {
    let [register, other] = if right.ty == BitsType::Register { [right, left] } else { [left, right] };
    let [own, others] = [register, other].map(|bits| bits.tests.len());
    Ok(match (register.ty, other.ty) {
        (BitsType::Register, _) if other.has_width() && own != others => {
            return Err(error(format!("the operands have different widths, {own} and {others}"), span));
        }
        (BitsType::Register | BitsType::Bool, BitsType::Bool) => BitsType::Bool,
        (BitsType::Register, _) if others <= own => BitsType::Register,
        _ => BitsType::Integer(left.int_type().common(right.int_type())),
    })
}

fn concatenated(left: Value, right: Value, span: Span) -> Read<Value> {
    let (joined, length, slots) = match (&left, &right) {
        (Value::Bits(left), Value::Bits(right)) => {
            if [left.ty, right.ty] != [BitsType::Register; 2] {
                return Err(error("`++` joins only registers", span));
            }
            let bits: Bits = left.tests.iter().chain(right.tests.iter()).cloned().collect();
            (Value::Bits(bits.clone()), bits.tests.len(), bits.tests.iter().filter_map(Test::slot).collect())
        }
        _ => {
            let qubits = [left.qubits(span)?, right.qubits(span)?].concat();
            (Value::Register(qubits[..].into()), qubits.len(), qubits)
        }
    };
    if length > limits::QASM_WIRES {
        return Err(too_wide(span));
    } else if repeated(slots).is_some() {
        return Err(error("a register cannot be joined to a part of itself", span));
    }
    Ok(joined)
}
