//! The value of an expression.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::ast::{Base, Binary, Expr, ExprKind, Ident, Selection, Sort};
use super::cast::Type;
use super::emit::{Emitter, too_wide};
use super::integer::{IntType, Integer, Provenance};
use super::logic::Test;
use super::names::Names;
use super::operators::{binary, unary};
use super::real::{Real, function};
use super::value::{Bits, BitsType, Value, repeated};
use super::{Read, error, placed, unsupported};
use crate::language::core::{Number, ratio};
use crate::language::source::{Span, limits};
use crate::readers::syntax::listing::Instruction;
use crate::stack::deep;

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

    fn value(&mut self, expr: &Expr) -> Read<Value> {
        let span = expr.span;
        let value = deep(|| match &expr.kind {
            ExprKind::Literal(value) => Ok((**value).clone()),
            ExprKind::Name(name) => self.named(*name),
            ExprKind::Physical(_) if self.names().is_in_definition() => {
                Err(unsupported("a physical qubit inside a `gate` or a `def`", span))
            }
            ExprKind::Physical(number) => self.out().physical(*number, span).map(Value::Qubit),
            ExprKind::Unary(operator, operand) => unary(*operator, self.value(operand)?, span, self.out()),
            ExprKind::Binary(Binary::And | Binary::Or, operands) if has_effect(&operands[1], self.names()) => {
                Err(unsupported("a call of a subroutine after `&&` or `||`", operands[1].span))
            }
            ExprKind::Binary(operator, operands) => self.operation(*operator, operands, span),
            ExprKind::Index(parts) => self.indexed(&parts.0, &parts.1, span),
            ExprKind::Among(value, set) => self.value(value).and_then(|value| self.among(&value, set, span)),
            ExprKind::Cast(parts) => self.cast(&parts.0, &parts.1),
            ExprKind::Call(name, arguments) => self.applied(*name, arguments, span),
            ExprKind::Measure(qubits) => {
                let (qubits, out) = (self.value(qubits)?, self.out());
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
            self.out().count(value.cost());
            self.out().has_room(0, span)?;
        }
        Ok(value)
    }

    fn operation(&mut self, operator: Binary, operands: &[Expr; 2], span: Span) -> Read<Value> {
        let mut operand = |at: usize| match pattern_test(operator, &operands[at], &operands[1 - at]) {
            Some((sort, inner)) => {
                let (ty, value) = (self.resolve(sort)?, self.value(inner)?);
                let ty = match (ty, &value) {
                    (Type::Integer(ty), Value::Bits(Bits { ty: BitsType::Register, .. })) => {
                        Type::Integer(IntType { is_signed: false, ..ty })
                    }
                    _ => ty,
                };
                ty.convert(value, inner.span, self.out())
            }
            None => self.value(&operands[at]),
        };
        let values = [operand(0)?, operand(1)?];
        binary(operator, values, span, self.out())
    }

    /// Whether a value is one of some constant integers.
    fn among(&mut self, value: &Value, set: &[Expr], span: Span) -> Read<Value> {
        let equal = Binary::Compare { order: Ordering::Equal, is_negated: false };
        set.iter().try_fold(Value::truth(false), |earlier, member| {
            self.out().count(value.cost());
            self.out().has_room(0, span)?;
            let operands = [value.clone(), Value::numeral(self.int(member)?)];
            let is_equal = binary(equal, operands, span, self.out())?;
            binary(Binary::Or, [earlier, is_equal], span, self.out())
        })
    }

    fn int(&mut self, expr: &Expr) -> Read<BigInt> {
        Ok(self.value(expr)?.into_integer(expr.span)?.value)
    }

    fn real(&mut self, expr: &Expr) -> Read<Real> {
        self.value(expr)?.into_real(expr.span)
    }

    fn test(&mut self, expr: &Expr) -> Read<Test> {
        self.value(expr)?.into_test(expr.span, self.out())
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

    fn applied(&mut self, name: Ident, arguments: &[Expr], span: Span) -> Read<Value> {
        let spelling = self.names().spell(name);
        if self.names().callable(name).is_ok() {
            return self.call(name, arguments, span);
        }
        match (function(spelling), spelling, arguments) {
            (Some(function), _, [argument]) => {
                let argument = match (function.0, ratio_of_numerals(argument)) {
                    ("arccos" | "arcsin", Some(operands)) => {
                        self.operation(Binary::DivideReals, operands, argument.span)?.into_real(argument.span)?
                    }
                    _ => self.real(argument)?,
                };
                placed(argument.apply(function, self.out().rounding), span).map(Value::Real)
            }
            (Some(_), ..) => Err(error(format!("`{spelling}` takes 1 argument"), span)),
            (_, "pow" | "mod", [left, right]) => {
                let operator = if spelling == "pow" { Binary::Power } else { Binary::Remainder };
                let operands = [self.value(left)?, self.value(right)?];
                if operator == Binary::Remainder && operands.iter().any(|it| matches!(it, Value::Real(_))) {
                    let [left, right] = operands.map(|operand| operand.into_real(span));
                    return placed(left?.modulo(&right?, self.out().rounding), span).map(Value::Real);
                }
                let has_two_overloads =
                    operator == Binary::Power && matches!(&operands[1], Value::Int(exponent) if exponent.ty.is_signed);
                let mut value = binary(operator, operands, span, self.out())?;
                if has_two_overloads && let Value::Int(Integer { provenance, .. }) = &mut value {
                    *provenance = Provenance::Pow.max(*provenance);
                }
                Ok(value)
            }
            (_, "ceiling" | "floor" | "popcount" | "rotl" | "rotr" | "real" | "imag", _) => {
                Err(unsupported(&format!("`{spelling}`"), name.span))
            }
            _ => self.call(name, arguments, span),
        }
    }

    fn resolve(&mut self, sort: &Sort) -> Read<Type> {
        let width = self.width(sort.width.as_ref())?;
        Type::new(sort.base, width.zip(sort.width.as_ref().map(|expr| expr.span)))
    }

    fn convert(&mut self, sort: &Sort, value: Value, span: Span) -> Read<Value> {
        self.resolve(sort)?.convert(value, span, self.out())
    }

    fn cast(&mut self, sort: &Sort, expr: &Expr) -> Read<Value> {
        let value = match (self.value(expr)?, sort.base) {
            (Value::Real(real), Base::Int | Base::Uint) => {
                Value::numeral(placed(real.truncated(self.out().rounding), expr.span)?.to_integer())
            }
            (value, _) => value,
        };
        // A single `bit` is interchangeable with a `bool`.
        let is_register = matches!(&value, Value::Bits(bits) if bits.is_wide_register());
        if sort.base == Base::Bit && sort.width.is_none() && !is_register {
            return value.into_test(expr.span, self.out()).map(Value::bit);
        }
        self.convert(sort, value, expr.span)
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
        // `[-2:1]` is four indices as a set, and fewer once its ends are counted from the back.
        if let (Some(first), Some(last), Some(_)) = (first, last, length)
            && (first < 0) != (last < 0)
            && (first < 0) == (step > 0)
        {
            return Err(unsupported("a slice that runs across the ends of its register", span));
        }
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
        let whole = match self.value(whole)? {
            register @ Value::Register(_) => register,
            Value::Qubit(_) => return Err(no_parts(whole.span)),
            other => match other.into_bits(whole.span)? {
                bits if bits.has_width() && bits.ty != BitsType::Bool => Value::Bits(bits),
                _ => return Err(no_parts(whole.span)),
            },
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
        if positions.is_empty() {
            return Err(
                error("this slice is empty", span).help("a range counts down only with a step, as in `[3:-1:0]`")
            );
        }
        self.out().count(positions.len());
        if let Value::Bits(bits) = &whole {
            return Ok(Value::Bits(positions.into_iter().map(|at| bits.tests[at].clone()).collect()));
        }
        let all = whole.qubits(span)?;
        let qubits = Vec::from_iter(positions.into_iter().map(|at| all[at]));
        match repeated(qubits.iter().copied()) {
            Some(qubit) => Err(error(format!("the qubit `{}` is selected twice", self.out().name(qubit)), span)),
            None => Ok(Value::Register(qubits.into())),
        }
    }
}

fn no_parts(span: Span) -> crate::language::source::Diagnostic {
    error("only a register, or an integer with a width, has parts", span)
}

fn out_of_range(index: impl std::fmt::Display, length: usize, span: Span) -> crate::language::source::Diagnostic {
    error(format!("the index {index} is out of range for a register of {length}"), span)
}

/// Whether evaluating it may act on qubits.
fn has_effect(expr: &Expr, names: &Names) -> bool {
    let any = |parts: Vec<&Expr>| deep(|| parts.into_iter().any(|part| has_effect(part, names)));
    match &expr.kind {
        ExprKind::Literal(_) | ExprKind::Name(_) | ExprKind::Physical(_) => false,
        ExprKind::Measure(_) => true,
        ExprKind::Call(name, arguments) => names.callable(*name).is_ok() || any(arguments.iter().collect()),
        ExprKind::Unary(_, operand) => any(vec![operand]),
        ExprKind::Among(value, set) => any(set.iter().chain([&**value]).collect()),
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

fn is_numeral(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Literal(value) if matches!(**value, Value::Int(_)))
}

// The specification's own examples have two idioms that its rules would make pointless. Each is read as it is meant.

/// The operands in `arccos(3 / 5)`, which means the fraction.
fn ratio_of_numerals(argument: &Expr) -> Option<&[Expr; 2]> {
    match &argument.kind {
        ExprKind::Binary(Binary::Divide, operands) if operands.iter().all(is_numeral) => Some(operands),
        _ => None,
    }
}

/// The parts of the cast in `int[2](c) == 3`, which tests the pattern of the register.
fn pattern_test<'e>(operator: Binary, operand: &'e Expr, other: &Expr) -> Option<&'e (Sort, Expr)> {
    match (operator, &operand.kind) {
        (Binary::Compare { order: Ordering::Equal, .. }, ExprKind::Cast(parts))
            if parts.0.base == Base::Int && parts.0.width.is_some() && is_numeral(other) =>
        {
            Some(parts)
        }
        _ => None,
    }
}
