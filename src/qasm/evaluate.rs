//! The value of an expression.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::ast::{Base, Binary, Expr, ExprKind, Ident, Selection, Sort, Unary};
use super::emit::{Emitter, too_wide};
use super::logic::{Test, compare};
use super::names::Names;
use super::real::{Fault, Real, function};
use super::value::{Bits, Value, wrapped};
use super::{Read, error, unsupported};
use crate::lang::{Number, Unit, ratio};
use crate::source::{Span, limits};
use crate::stack::deep;
use crate::syntax::listing::Instruction;

/// What `/` does to two integers. In an angle it is exact, since the specification's own examples write `arccos(3 / 5)`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Division {
    Whole,
    Exact,
}

impl Division {
    /// The one for a value of this type.
    pub fn of(sort: &Sort) -> Division {
        if sort.base == Base::Float { Division::Exact } else { Division::Whole }
    }
}

/// The integers `first`, `first + step`, and so on.
pub struct Progression {
    first: i128,
    step: i128,
    pub count: usize,
}

impl Progression {
    pub fn values(&self) -> impl Iterator<Item = i128> + use<> {
        let Progression { first, step, count } = *self;
        (0..count as i128).map(move |at| first + at * step)
    }
}

/// Evaluates expressions, for whatever can run a subroutine.
pub trait Evaluator<'r>: Sized {
    fn names(&self) -> &Names;
    fn out(&mut self) -> &mut Emitter<'r>;
    fn call(&mut self, name: Ident, arguments: &[Expr], span: Span) -> Read<Value>;

    fn value(&mut self, expr: &Expr, division: Division) -> Read<Value> {
        let span = expr.span;
        let value = deep(|| match &expr.kind {
            ExprKind::Literal(value) => Ok((**value).clone()),
            ExprKind::Name(name) => self.named(*name),
            ExprKind::Unary(operator, operand) => unary(*operator, self.value(operand, division)?, span, self.out()),
            ExprKind::Binary(Binary::And | Binary::Or, operands) if has_effect(&operands[1], self.names()) => {
                Err(unsupported("a call of a subroutine after `&&` or `||`", operands[1].span))
            }
            ExprKind::Binary(operator, operands) => {
                let mut values = [self.value(&operands[0], division)?, self.value(&operands[1], division)?];
                if let Some(cast) = pattern_test(*operator, operands) {
                    match &mut values[cast] {
                        Value::Bits(bits) => bits.is_signed = false,
                        Value::Int(value, Some(width)) => *value = wrapped(value, *width, false),
                        _ => {}
                    }
                }
                binary(*operator, values, division, span, self.out())
            }
            ExprKind::Index(parts) => self.indexed(&parts.0, &parts.1, span),
            ExprKind::Cast(parts) => self.converted(&parts.0, &parts.1),
            ExprKind::Call(name, arguments) => self.applied(*name, arguments, division, span),
            ExprKind::Measure(qubits) => {
                let (qubits, out) = (self.value(qubits, Division::Whole)?, self.out());
                let measure = |&qubit| {
                    let bit = out.scratch(false);
                    out.push(Instruction::Measure { qubit, bit });
                    Test::of(bit)
                };
                Ok(Value::Bits(qubits.qubits(span)?.iter().map(measure).collect()))
            }
        })?;
        // An operand costs nothing beside its gate, but arithmetic in a loop does.
        if !matches!(expr.kind, ExprKind::Literal(_) | ExprKind::Name(_) | ExprKind::Index(_)) {
            self.out().count(if let Value::Bits(bits) = &value { bits.tests.len() } else { 1 });
            self.out().has_room(0, span)?;
        }
        Ok(value)
    }

    fn int(&mut self, expr: &Expr) -> Read<BigInt> {
        self.value(expr, Division::Whole)?.into_int(expr.span)
    }

    fn real(&mut self, expr: &Expr) -> Read<Real> {
        self.value(expr, Division::Exact)?.into_real(expr.span)
    }

    fn test(&mut self, expr: &Expr) -> Read<Test> {
        truth(self.value(expr, Division::Whole)?, expr.span, self.out())
    }

    fn width(&mut self, width: Option<&Expr>) -> Read<Option<usize>> {
        let Some(expr) = width else { return Ok(None) };
        match self.int(expr)? {
            width if width.is_negative() => Err(error("a width cannot be negative", expr.span)),
            width => {
                width.to_usize().filter(|&it| it <= limits::QASM_WIRES).map(Some).ok_or_else(|| too_wide(expr.span))
            }
        }
    }

    fn named(&mut self, name: Ident) -> Read<Value> {
        if let Some(variable) = self.names().variable(name) {
            return Ok(variable.value.clone());
        }
        Ok(Value::Real(match self.names().spell(name) {
            "pi" | "π" => Number::pi_times(1, 1).into(),
            "tau" | "τ" => Number::pi_times(2, 1).into(),
            "euler" | "ℇ" => {
                let one = Real::from(Number::from(ratio(1, 1)));
                placed(one.apply(("exp", f64::exp), self.out().rounding), name.span)?
            }
            _ => return Err(self.names().no_variable(name)),
        }))
    }

    fn applied(&mut self, name: Ident, arguments: &[Expr], division: Division, span: Span) -> Read<Value> {
        let spelling = self.names().spell(name);
        if self.names().callable(name).is_ok() {
            return self.call(name, arguments, span);
        }
        match (function(spelling), spelling, arguments) {
            (Some(function), _, [argument]) => {
                placed(self.real(argument)?.apply(function, self.out().rounding), span).map(Value::Real)
            }
            (Some(_), ..) => Err(error(format!("`{spelling}` takes 1 argument"), span)),
            (_, "pow" | "mod", [left, right]) => {
                let operator = if spelling == "pow" { Binary::Power } else { Binary::Remainder };
                let operands = [self.value(left, division)?, self.value(right, division)?];
                binary(operator, operands, division, span, self.out())
            }
            (_, "ceiling" | "floor" | "popcount" | "rotl" | "rotr" | "real" | "imag", _) => {
                Err(unsupported(&format!("`{spelling}`"), name.span))
            }
            _ => self.call(name, arguments, span),
        }
    }

    /// The value of an expression in a type.
    fn converted(&mut self, sort: &Sort, expr: &Expr) -> Read<Value> {
        let value = self.value(expr, Division::of(sort))?;
        self.convert(sort, value, expr.span)
    }

    fn convert(&mut self, sort: &Sort, value: Value, span: Span) -> Read<Value> {
        let (width, is_signed) = (self.width(sort.width.as_ref())?, sort.base == Base::Int);
        let sized = |found: usize| match width.unwrap_or(1) {
            wanted if wanted == found => Ok(()),
            wanted => Err(error(format!("expected a width of {wanted}, found {found}"), span)),
        };
        Ok(match (sort.base, value) {
            (Base::Qubit, value) => {
                let qubits = value.qubits(span)?;
                sized(qubits.len())?;
                if width.is_some() { Value::Register(qubits.into()) } else { Value::Qubit(qubits[0]) }
            }
            (Base::Float, value) => Value::Real(value.into_real(span)?),
            (Base::Bool, value) => Value::bit(truth(value, span, self.out())?),
            (Base::Bit, Value::Int(value, _)) => Value::Bits(Bits::of_int(&value, width.unwrap_or(1))),
            (Base::Bit, value) => {
                let bits = value.into_bits(span)?;
                sized(bits.tests.len())?;
                Value::Bits(Bits { is_signed: false, has_width: true, ..bits })
            }
            (_, Value::Bits(bits)) if bits.known().is_none() => {
                if bits.is_signed && !is_signed && width.is_none() {
                    return Err(error("a `uint` with no width cannot be given a value that may be negative", span));
                }
                Value::Bits(match width {
                    Some(width) => Bits { is_signed, has_width: true, ..bits.resized(width) },
                    None => Bits { has_width: false, ..bits },
                })
            }
            (_, value) => {
                let value = value.into_int(span)?;
                if !is_signed && width.is_none() && value.is_negative() {
                    return Err(error("a `uint` with no width cannot be given a negative value", span));
                }
                Value::Int(width.map_or(value.clone(), |width| wrapped(&value, width, is_signed)), width)
            }
        })
    }

    /// The values of a range. In a register of some length, an end may be left out or be counted from the back.
    fn progression(&mut self, range: &super::ast::Range, length: Option<usize>, span: Span) -> Read<Progression> {
        let mut part = |part: &Option<Expr>| {
            let small = |expr: &Expr| {
                self.int(expr)?.to_i64().map(i128::from).ok_or_else(|| error("this is too large", expr.span))
            };
            part.as_ref().map(small).transpose()
        };
        let (first, step, last) = (part(&range.first)?, part(&range.step)?.unwrap_or(1), part(&range.last)?);
        let end = |written: Option<i128>, is_high: bool| match (written, length.map(|length| length as i128)) {
            (Some(end), Some(length)) if end < -length => Err(out_of_range(end, length as usize, span)),
            (Some(end), Some(length)) if end < 0 => Ok(end + length),
            (Some(end), _) => Ok(end),
            (None, Some(length)) => Ok(if is_high { length - 1 } else { 0 }),
            (None, None) => Err(error("the range of a `for` needs both its ends", span)),
        };
        let (first, last) = (end(first, step < 0)?, end(last, step > 0)?);
        let steps = (last - first).checked_div(step).ok_or_else(|| error("a step cannot be 0", span))?;
        let count = if (last - first).signum() == -step.signum() { 0 } else { steps + 1 };
        Ok(Progression { first, step, count: count.try_into().unwrap_or(usize::MAX) })
    }

    fn indexed(&mut self, whole: &Expr, selection: &Selection, span: Span) -> Read<Value> {
        let whole = match self.value(whole, Division::Whole)? {
            Value::Int(_, None) | Value::Bits(Bits { has_width: false, .. }) | Value::Qubit(_) => {
                return Err(error("only a register has parts", whole.span));
            }
            register @ Value::Register(_) => register,
            other => Value::Bits(other.into_bits(whole.span)?),
        };
        let length = if let Value::Bits(bits) = &whole { bits.tests.len() } else { whole.qubits(span)?.len() };
        let position = |index: i128| {
            let at = usize::try_from(if index < 0 { index + length as i128 } else { index });
            at.ok().filter(|&at| at < length).ok_or_else(|| out_of_range(index, length, span))
        };
        let one = |this: &mut Self, expr| {
            let index = this.int(expr)?;
            position(index.to_i64().ok_or_else(|| out_of_range(&index, length, span))?.into())
        };
        let positions: Vec<usize> = match selection {
            Selection::One(index) => {
                let at = one(self, index)?;
                let Value::Bits(bits) = &whole else { return Ok(Value::Qubit(whole.qubits(span)?[at])) };
                return Ok(Value::bit(bits.tests[at].clone()));
            }
            Selection::Set(indices) => indices.iter().map(|index| one(self, index)).collect::<Read<_>>()?,
            Selection::Range(range) => {
                self.progression(range, Some(length), span)?.values().map(position).collect::<Read<_>>()?
            }
        };
        self.out().count(positions.len());
        if let Value::Bits(bits) = &whole {
            return Ok(Value::Bits(positions.into_iter().map(|at| bits.tests[at].clone()).collect()));
        }
        whole.qubits(span).map(|qubits| Value::Register(positions.into_iter().map(|at| qubits[at]).collect()))
    }
}

fn out_of_range(index: impl std::fmt::Display, length: usize, span: Span) -> crate::source::Diagnostic {
    error(format!("the index {index} is out of range for a register of {length}"), span)
}

fn placed<T>(result: Result<T, Fault>, span: Span) -> Read<T> {
    result.map_err(|fault| error(fault.to_string(), span))
}

/// Whether evaluating it may act on qubits.
fn has_effect(expr: &Expr, names: &Names) -> bool {
    let any = |parts: Vec<&Expr>| deep(|| parts.into_iter().any(|part| has_effect(part, names)));
    match &expr.kind {
        ExprKind::Literal(_) | ExprKind::Name(_) => false,
        ExprKind::Measure(_) => true,
        ExprKind::Call(name, arguments) => names.callable(*name).is_ok() || any(arguments.iter().collect()),
        ExprKind::Unary(_, operand) => any(vec![operand]),
        ExprKind::Binary(_, operands) => any(operands.iter().collect()),
        ExprKind::Cast(parts) => any(parts.0.width.iter().chain([&parts.1]).collect()),
        ExprKind::Index(parts) => {
            let indices = match &parts.1 {
                Selection::One(index) => vec![index],
                Selection::Set(indices) => indices.iter().collect(),
                Selection::Range(range) => [&range.first, &range.step, &range.last].into_iter().flatten().collect(),
            };
            any([indices, vec![&parts.0]].concat())
        }
    }
}

/// Whether a value is not zero.
fn truth(value: Value, span: Span, out: &mut Emitter) -> Read<Test> {
    Ok(match &*value.into_bits(span)?.tests {
        [only] => only.clone(),
        tests => Test::any(tests.iter().cloned(), out),
    })
}

fn unary(operator: Unary, value: Value, span: Span, out: &mut Emitter) -> Read<Value> {
    Ok(match (operator, value) {
        (Unary::Negate, Value::Real(real)) => Value::Real(real.negated()),
        (Unary::Negate, value) => Value::int(-value.into_int(span)?),
        (Unary::Not, value) => Value::bit(truth(value, span, out)?.not(out)),
        (Unary::Complement, Value::Int(..) | Value::Bits(Bits { has_width: false, .. })) => {
            return Err(unsupported("`~` on an integer", span));
        }
        (Unary::Complement, value) => {
            let bits = value.into_bits(span)?;
            Value::Bits(Bits { tests: bits.tests.iter().map(|test| test.not(out)).collect(), ..bits })
        }
    })
}

pub fn binary(
    operator: Binary,
    operands: [Value; 2],
    division: Division,
    span: Span,
    out: &mut Emitter,
) -> Read<Value> {
    use Binary::*;
    let has_real = operands.iter().any(|value| matches!(value, Value::Real(_)));
    let has_bits = operands.iter().any(|value| matches!(value, Value::Bits(_)));
    let [left, right] = operands;
    match operator {
        Concatenate => concatenated(left, right, span),
        And => Ok(Value::bit(Test::all([truth(left, span, out)?, truth(right, span, out)?]))),
        Or => Ok(Value::bit(Test::any([truth(left, span, out)?, truth(right, span, out)?], out))),
        Compare { order, is_negated } => {
            let test = if has_real {
                compare_reals([left, right], order, span)?
            } else {
                compare(&left.into_bits(span)?, &right.into_bits(span)?, order, out)
            };
            Ok(Value::bit(if is_negated { test.not(out) } else { test }))
        }
        ShiftLeft | ShiftRight if matches!(left, Value::Bits(_)) => {
            let (bits, by) = (left.into_bits(span)?, shift(&right.into_int(span)?, span)?);
            let wider = bits.resized(bits.tests.len() + by);
            let width = if operator == ShiftLeft && !bits.has_width { wider.tests.len() } else { bits.tests.len() };
            (width <= limits::QASM_WIRES).then_some(()).ok_or_else(|| too_wide(span))?;
            let at = |at: usize| if operator == ShiftLeft { at.checked_sub(by) } else { Some(at + by) };
            let tests = (0..width).map(at).map(|at| at.map_or(Test::constant(false), |at| wider.tests[at].clone()));
            Ok(Value::Bits(Bits { tests: tests.collect(), ..bits }))
        }
        BitOr | BitXor | BitAnd if has_bits => bitwise(operator, [left, right], span, out).map(Value::Bits),
        Add | Subtract | Multiply | Divide | Power
            if has_real || (division == Division::Exact && matches!(operator, Divide | Power)) =>
        {
            let [left, right] = [left.into_real(span)?, right.into_real(span)?];
            let result = match operator {
                Add => left.plus(&right).within_size(),
                Subtract => left.plus(&right.negated()).within_size(),
                Multiply => left.times(&right, out.rounding),
                Divide => left.over(&right, out.rounding),
                _ => left.power(&right, out.rounding),
            };
            placed(result, span).map(Value::Real)
        }
        _ => {
            let [own, other] = [&left, &right].map(|it| if let Value::Int(_, width) = it { *width } else { None });
            let width = match operator {
                ShiftLeft | ShiftRight => own,
                BitOr | BitXor | BitAnd => own.max(other),
                _ => None,
            };
            let value = arithmetic(operator, left.into_int(span)?, right.into_int(span)?, span)?;
            // A constant does not remember whether it is signed, and so not what it would wrap around to.
            if operator == ShiftLeft && width.is_some_and(|width| wrapped(&value, width, true) != value) {
                return Err(unsupported("shifting a constant into or past its top bit", span));
            }
            let holds = |&width: &usize| wrapped(&value, width, value.is_negative()) == value;
            Ok(Value::Int(value.clone(), width.filter(holds)))
        }
    }
}

/// `|`, `^` or `&`, with the value that it has on whole numbers in two's complement.
fn bitwise(operator: Binary, operands: [Value; 2], span: Span, out: &mut Emitter) -> Read<Bits> {
    let is_signed = operands.iter().any(|value| matches!(value, Value::Bits(bits) if bits.is_signed));
    let [left, right] = operands.map(|value| match value {
        Value::Int(constant, None) if is_signed => {
            let magnitude = if constant.is_negative() { !&constant } else { constant.clone() };
            Ok(Bits { is_signed, has_width: false, ..Bits::of_int(&constant, magnitude.bits() as usize + 1) })
        }
        value => value.into_bits(span),
    });
    let [left, right] = [left?, right?];
    // The result would depend on how a machine promotes its operands.
    if left.is_signed != right.is_signed {
        return Err(unsupported("a bitwise operation between a signed number and an unsigned one", span));
    }
    let width = left.tests.len().max(right.tests.len());
    let has_width = [&left, &right].iter().any(|bits| bits.has_width && bits.tests.len() == width);
    let [left, right] = [left, right].map(|bits| bits.resized(width));
    let each = |(a, b): (&Test, &Test)| match operator {
        Binary::BitOr => Test::any([a.clone(), b.clone()], out),
        Binary::BitXor => a.xor(b, out),
        _ => Test::all([a.clone(), b.clone()]),
    };
    Ok(Bits { tests: left.tests.iter().zip(right.tests.iter()).map(each).collect(), has_width, ..left })
}

fn shift(by: &BigInt, span: Span) -> Read<usize> {
    by.to_usize()
        .filter(|&by| by as u64 <= limits::NUMBER_BITS)
        .ok_or_else(|| error("this is negative, or too large", span))
}

/// On integers, which have no width here.
fn arithmetic(operator: Binary, left: BigInt, right: BigInt, span: Span) -> Read<BigInt> {
    let value = match operator {
        Binary::Divide | Binary::Remainder if right.is_zero() => return placed(Err(Fault::DivisionByZero), span),
        Binary::Add => left + right,
        Binary::Subtract => left - right,
        Binary::Multiply => left * right,
        Binary::Divide => left / right,
        Binary::Remainder => left % right,
        Binary::BitOr => left | right,
        Binary::BitXor => left ^ right,
        Binary::BitAnd => left & right,
        Binary::ShiftLeft => left << shift(&right, span)?,
        Binary::ShiftRight => left >> shift(&right, span)?,
        _ if left.bits() * shift(&right, span)? as u64 > 2 * limits::NUMBER_BITS => {
            return placed(Err(Fault::TooLong), span);
        }
        _ => left.pow(shift(&right, span)? as u32),
    };
    placed(Some(value).filter(|value| value.bits() <= limits::NUMBER_BITS).ok_or(Fault::TooLong), span)
}

fn concatenated(left: Value, right: Value, span: Span) -> Read<Value> {
    let (joined, length) = match (&left, &right) {
        (Value::Bits(left), Value::Bits(right)) => {
            let bits: Bits = left.tests.iter().chain(right.tests.iter()).cloned().collect();
            (Value::Bits(bits.clone()), bits.tests.len())
        }
        _ => {
            let qubits = [left.qubits(span)?, right.qubits(span)?].concat();
            (Value::Register(qubits[..].into()), qubits.len())
        }
    };
    (length <= limits::QASM_WIRES).then_some(joined).ok_or_else(|| too_wide(span))
}

/// Only rational numbers are compared, since anything else would need rounding.
fn compare_reals([left, right]: [Value; 2], order: Ordering, span: Span) -> Read<Test> {
    let difference = (&left.into_real(span)?.number - &right.into_real(span)?.number).multiple_of(&Unit::One);
    let difference = difference.ok_or_else(|| unsupported("a comparison of irrational numbers", span))?;
    Ok(Test::constant(difference.cmp(&ratio(0, 1)) == order))
}

/// The place of the cast in a test like `int[2](c) == 3`. The specification's examples mean its bit pattern by that.
fn pattern_test(operator: Binary, operands: &[Expr; 2]) -> Option<usize> {
    let is_cast = |expr: &Expr| matches!(&expr.kind, ExprKind::Cast(parts) if parts.0.width.is_some());
    let is_numeral = |expr: &Expr| match &expr.kind {
        ExprKind::Literal(value) => matches!(&**value, Value::Int(value, _) if !value.is_negative()),
        _ => false,
    };
    let is_equality = matches!(operator, Binary::Compare { order: Ordering::Equal, .. });
    (0..2).find(|&at| is_equality && is_cast(&operands[at]) && is_numeral(&operands[1 - at]))
}
