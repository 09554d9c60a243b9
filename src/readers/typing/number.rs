//! The value of a number in brackets.

use num_traits::Zero;

use crate::language::core::{Number, NumberParameter, Unit};
use crate::language::source::{Checked, Diagnostic, Source, limits};
use crate::readers::syntax::ast::{Morph, MorphKind};
use crate::readers::syntax::{Parser, Symbols};
use crate::stack::deep;

/// Reads a number that has no parameter in it.
pub fn parse_number(source: &Source) -> Checked<Number> {
    let mut symbols = Symbols::default();
    let term = Parser::whole(source.text(), &mut symbols, Parser::number);
    term.and_then(|term| number(&term, &[], &symbols)).map_err(|error| error.within(source))
}

/// A term as a number over these parameters.
pub(super) fn number(term: &Morph, params: &[NumberParameter], symbols: &Symbols) -> Checked<Number> {
    let part = |term| deep(|| number(term, params, symbols));
    let error = |message: &str| {
        Diagnostic::new(message)
            .at(term.span, "here")
            .help("an angle is a rational combination of `pi`, 1 and `angle` parameters, such as `2*t - pi/8`")
    };
    let value = match &term.kind {
        MorphKind::Numeral(value) => Number::from((**value).clone()),
        MorphKind::Named(name, given) if given.types.is_empty() && given.brackets.is_empty() => {
            match &symbols[name.symbol] {
                name if params.iter().any(|param| param.name == *name) => Number::symbol(name),
                name if matches!(&**name, "pi" | "π") => Number::pi_times(1, 1),
                name => {
                    let known = params.iter().map(|param| &*param.name).chain(["pi"]);
                    return Err(error(&format!("there is no angle `{name}`")).suggesting(name, known));
                }
            }
        }
        MorphKind::Negated(operand) => -&part(operand)?,
        MorphKind::Sum(terms) => &part(&terms[0])? + &part(&terms[1])?,
        MorphKind::Tensor(factors) => {
            part(&factors[0])?.times(&part(&factors[1])?).ok_or_else(|| error("one of two factors must be rational"))?
        }
        MorphKind::Inverted(operand) => match part(operand)?.multiple_of(&Unit::One) {
            Some(divisor) if divisor.is_zero() => return Err(error("this divides by zero")),
            Some(divisor) => divisor.recip().into(),
            None => return Err(error("a divisor must be rational")),
        },
        _ => return Err(error("expected a number, found a morphism")),
    };
    within_size(value).map_err(|error| error.at(term.span, "here"))
}

pub(super) fn within_size(number: Number) -> Checked<Number> {
    let message = || format!("a number is past the limit of {} binary digits", limits::NUMBER_BITS);
    Some(number).filter(|number| number.bits() <= limits::NUMBER_BITS).ok_or_else(|| Diagnostic::new(message()))
}
