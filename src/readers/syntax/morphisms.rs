//! The grammar of morphism terms.

use super::ast::{Arguments, Morph, MorphKind};
use super::parser::{ANGLES, BRACKETS};
use super::{Parsed, Parser, Token};
use crate::language::core::{Primitive, decimal};
use crate::language::source::{Diagnostic, limits};

impl Parser<'_> {
    /// `{ morph }`
    pub(super) fn braced_morph(&mut self) -> Parsed<Morph> {
        self.enclosed(Token::OpenBrace, Token::CloseBrace)
    }

    fn enclosed(&mut self, open: Token, close: Token) -> Parsed<Morph> {
        let (opening, inner) = (self.expect(open)?, self.nested(Self::morph)?);
        self.expect(close).map(|_| inner).map_err(|error| error.at(opening, "opened here"))
    }

    /// `<A, B>[f, g]`, either part of which may be absent.
    pub(super) fn arguments(&mut self) -> Parsed<Arguments> {
        let types = self.types_in(ANGLES)?;
        let outer = std::mem::replace(&mut self.in_brackets, true);
        let brackets = (self.peek() == Token::OpenBracket).then(|| self.listed(BRACKETS, Self::morph)).transpose();
        self.in_brackets = outer;
        Ok(Arguments { types, brackets: brackets?.unwrap_or_default().into_boxed_slice() })
    }

    /// A morphism term.
    pub fn morph(&mut self) -> Parsed<Morph> {
        let (start, mut steps) = (self.span(), Vec::new());
        loop {
            let run = steps.len();
            steps.push(self.morph_sum()?);
            while self.eat(Token::After) {
                steps.push(self.morph_sum()?);
            }
            steps[run..].reverse();
            if !self.eat(Token::Semicolon) || self.peek() == Token::CloseBrace {
                break;
            }
        }
        Ok(if steps.len() == 1 { steps.remove(0) } else { self.since(start, MorphKind::Compose(steps)) })
    }

    /// An angle or a probability.
    pub fn number(&mut self) -> Parsed<Morph> {
        self.in_brackets = true;
        self.morph_sum()
    }

    fn morph_sum(&mut self) -> Parsed<Morph> {
        self.grouped([Token::Plus, Token::Minus], MorphKind::Sum, |parser| {
            parser.grouped([Token::Star, Token::Slash], MorphKind::Tensor, Self::factor)
        })
    }

    /// A `-` or a `/` that joins two operands is read as part of the second.
    fn factor(&mut self) -> Parsed<Morph> {
        let start = self.span();
        let follows = matches!(self.previous().0, Token::Name | Token::Number | Token::CloseParen);
        let kind = match self.peek() {
            Token::Minus if self.in_brackets => MorphKind::Negated,
            Token::Slash if self.in_brackets && follows => MorphKind::Inverted,
            Token::Number if self.in_brackets => return self.decimal(),
            _ => return self.simple_morph(),
        };
        self.advance();
        let operand = self.nested(Self::factor)?;
        Ok(self.since(start, kind(Box::new(operand))))
    }

    fn decimal(&mut self) -> Parsed<Morph> {
        let text = self.rest();
        let start = self.advance();
        if self.peek() == Token::Dot && self.peek_second() == Token::Number {
            self.advance();
            self.advance();
        }
        let span = start.to(self.previous().1);
        let digits = Some(&text[..span.range().len()]).filter(|digits| digits.len() <= limits::DIGITS);
        let error = || Diagnostic::new(format!("a number has up to {} digits, and no space", limits::DIGITS));
        let value = digits.and_then(decimal).ok_or_else(|| error().at(span, "here"))?;
        Ok(self.since(start, MorphKind::Numeral(Box::new(value))))
    }

    fn grouped(
        &mut self,
        [operator, inverse]: [Token; 2],
        kind: fn(Box<[Morph; 2]>) -> MorphKind,
        operand: fn(&mut Self) -> Parsed<Morph>,
    ) -> Parsed<Morph> {
        let (start, first) = (self.span(), operand(self)?);
        if !(self.eat(operator) || self.in_brackets && self.peek() == inverse) {
            return Ok(first);
        }
        let rest = self.nested(|parser| parser.grouped([operator, inverse], kind, operand))?;
        Ok(self.since(start, kind(Box::new([first, rest]))))
    }

    fn simple_morph(&mut self) -> Parsed<Morph> {
        let start = self.span();
        let kind = match self.peek() {
            Token::Name => {
                let name = self.reference()?;
                self.mention(name, true);
                MorphKind::Named(name, self.arguments()?)
            }
            Token::OpenParen => self.enclosed(Token::OpenParen, Token::CloseParen)?.kind,
            Token::OpenBracket => {
                let left = self.enclosed(Token::OpenBracket, Token::Comma)?;
                let right = self.nested(Self::morph)?;
                self.expect(Token::CloseBracket).map_err(|error| error.at(start, "opened here"))?;
                MorphKind::Copair(Box::new([left, right]))
            }
            _ if self.eat(Token::Lfp) => {
                let bound = self.name()?.symbol;
                self.expect(Token::Dot)?;
                self.locals.push(bound);
                let body = self.nested(Self::morph)?;
                self.locals.pop();
                MorphKind::Lfp(bound, Box::new(body))
            }
            _ => {
                if let Some(name) = self.operator_name() {
                    return Ok(self.since(start, MorphKind::Named(name, Arguments::default())));
                }
                let wanted = if self.eat(Token::At) { "a structure map" } else { "a morphism" };
                let spelling = if self.peek() == Token::Discard { "discard" } else { self.spelling() };
                let primitive = Primitive::named(spelling).ok_or_else(|| self.expected(wanted))?;
                self.advance();
                MorphKind::Primitive(primitive, self.types_in(ANGLES)?)
            }
        };
        Ok(self.since(start, kind))
    }
}
