//! The grammar of `||`, `&&`, `!` and the comparisons, from the loosest to the tightest.

use super::ast::{Connective, Expr, ExprKind, Ident};
use super::lexer::operator;
use super::{Parsed, Parser, Token};
use crate::language::core::Operator;
use crate::language::source::Diagnostic;

impl Parser<'_> {
    /// An expression. Values are written as expressions too.
    pub fn expr(&mut self) -> Parsed<Expr> {
        let first = self.negation()?;
        if !matches!(self.peek(), Token::And | Token::Or) {
            return Ok(first);
        }
        let conjunction = |parser: &mut Self, first| parser.connected(Connective::And, first, Self::negation);
        let first = conjunction(self, first)?;
        self.connected(Connective::Or, first, |parser| parser.negation().and_then(|first| conjunction(parser, first)))
    }

    fn connected(
        &mut self,
        connective: Connective,
        first: Expr,
        next: impl Fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        let sign = if connective == Connective::And { Token::And } else { Token::Or };
        if self.peek() != sign {
            return Ok(first);
        }
        let (start, mut operands) = (first.span, vec![first]);
        while self.eat(sign) {
            operands.push(next(self)?);
        }
        Ok(self.since(start, ExprKind::Connected(connective, operands.into())))
    }

    fn negation(&mut self) -> Parsed<Expr> {
        let start = self.span();
        if self.eat(Token::Not) {
            let operand = self.nested(Self::negation)?;
            self.need_operators();
            return Ok(self.since(start, ExprKind::Operation(Operator::Not, Box::new([operand]))));
        }
        let first = self.sum()?;
        let Some(comparison) = self.comparison() else { return Ok(first) };
        self.advance();
        let second = self.sum()?;
        if self.comparison().is_some() {
            let error = Diagnostic::new("comparisons cannot be chained").at(self.span(), "this is the second");
            return Err(error.help("join them with `&&`, as in `a < b && b < c`"));
        }
        self.need_operators();
        Ok(self.since(start, ExprKind::Operation(comparison, Box::new([first, second]))))
    }

    fn comparison(&self) -> Option<Operator> {
        operator(self.peek()).filter(|&operator| operator != Operator::Not)
    }

    /// A program has the procedures of all the operators if the name of one is among its symbols.
    pub(super) fn need_operators(&mut self) {
        self.symbols.intern(Operator::Less.name());
    }

    /// Takes the name of an operator's procedure, such as `@lt`, if that is next.
    pub(super) fn operator_name(&mut self) -> Option<Ident> {
        let name = |operator: &Operator| self.rest().strip_prefix(operator.name());
        let operator = Operator::ALL
            .into_iter()
            .find(|operator| name(operator).is_some_and(|rest| !rest.starts_with(super::lexer::is_name_letter)))?;
        let span = self.advance().to(self.advance());
        Some(Ident { symbol: self.symbols.intern(operator.name()), span })
    }

    /// Whether the `<` that is next opens the types of a call, as in `f<A>(x)`, and is no comparison.
    pub(super) fn is_before_type_arguments(&self) -> bool {
        use Token::*;
        let (mut rest, mut depth) = (self.ahead().skip(1), 0_usize);
        loop {
            match rest.next() {
                Some(Name | Dot | I | Bit | Mu | Plus | Star | Comma) => {}
                Some(OpenParen) => depth += 1,
                Some(CloseParen) if depth > 0 => depth -= 1,
                Some(Greater) => return depth == 0 && matches!(rest.next(), Some(OpenParen | OpenBracket)),
                _ => return false,
            }
        }
    }
}
