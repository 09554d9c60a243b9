//! The grammar of morphism terms.

use super::ast::{Arguments, Morph, MorphKind};
use super::parser::{ANGLES, BRACKETS};
use super::{Parsed, Parser, Token};
use crate::lang::Primitive;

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
        let brackets = (self.peek() == Token::OpenBracket).then(|| self.listed(BRACKETS, Self::morph)).transpose()?;
        Ok(Arguments { types, brackets: brackets.unwrap_or_default().into_boxed_slice() })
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

    fn morph_sum(&mut self) -> Parsed<Morph> {
        self.grouped(Token::Plus, MorphKind::Sum, |parser| {
            parser.grouped(Token::Star, MorphKind::Tensor, Self::simple_morph)
        })
    }

    fn grouped(
        &mut self,
        operator: Token,
        kind: fn(Box<[Morph; 2]>) -> MorphKind,
        operand: fn(&mut Self) -> Parsed<Morph>,
    ) -> Parsed<Morph> {
        let (start, first) = (self.span(), operand(self)?);
        if !self.eat(operator) {
            return Ok(first);
        }
        let rest = self.nested(|parser| parser.grouped(operator, kind, operand))?;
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
