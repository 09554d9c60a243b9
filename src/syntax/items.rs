//! The grammar of items and types.

use super::ast::{Ident, Import, Item, Proc, Sides, Signature, Spanned, TypeExpr, TypeExprKind};
use super::parser::{ANGLES, PARENS};
use super::{Parsed, Parser, Token};
use crate::lang::Role;

impl Parser<'_> {
    /// The items up to the end of the input.
    pub fn items(&mut self) -> Parsed<Vec<Item>> {
        Ok(self.spanned_items()?.into_iter().map(|item| item.kind).collect())
    }

    /// The same, each with its place.
    pub fn spanned_items(&mut self) -> Parsed<Vec<Spanned<Item>>> {
        let mut items = Vec::new();
        while self.peek() != Token::End {
            let start = self.span();
            let item = self.item()?;
            items.push(self.since(start, item));
            self.eat(Token::Semicolon);
        }
        Ok(items)
    }

    fn item(&mut self) -> Parsed<Item> {
        let rule: fn(&mut Self) -> Parsed<Item> = match self.peek() {
            Token::Import => Self::import,
            Token::Atom => |parser| parser.names().map(Item::Atoms),
            Token::Type => Self::alias,
            Token::Total => |parser| parser.expect(Token::Op).and_then(|_| parser.op(true)),
            Token::Op => |parser| parser.op(false),
            Token::Proc => Self::procedure,
            Token::Goal => |parser| parser.claim(Role::Goal),
            Token::Axiom => |parser| parser.claim(Role::Axiom),
            _ => {
                let starts = ["import", "atom", "type", "total", "op", "proc", "goal", "axiom"];
                let wanted = "`import`, `atom`, `type`, `op`, `proc`, `goal` or `axiom`";
                return Err(self.expected(wanted).suggesting(self.spelling(), starts));
            }
        };
        self.advance();
        rule(self)
    }

    /// One or more names, with commas between.
    pub(super) fn names(&mut self) -> Parsed<Vec<Ident>> {
        let mut names = vec![self.name()?];
        while self.eat(Token::Comma) {
            names.push(self.name()?);
        }
        Ok(names)
    }

    fn import(&mut self) -> Parsed<Item> {
        let (start, spelling) = (self.span(), self.spelling());
        let import = match self.peek() {
            Token::Quoted => Import::File(spelling.trim_matches('"').to_owned()),
            Token::Name => Import::Library(self.symbols.intern(spelling)),
            _ => return Err(self.expected("`quantum` or a path in double quotes")),
        };
        self.advance();
        Ok(Item::Import(self.since(start, import)))
    }

    fn parameters(&mut self, brackets: [Token; 2]) -> Parsed<Vec<Ident>> {
        Ok(if self.peek() == brackets[0] { self.listed(brackets, Self::name)?.into_vec() } else { Vec::new() })
    }

    fn alias(&mut self) -> Parsed<Item> {
        let (name, params) = (self.name()?, self.parameters(PARENS)?);
        self.expect(Token::Equals)?;
        Ok(Item::Alias { name, params, ty: self.ty()? })
    }

    fn arrow_type(&mut self) -> Parsed<(TypeExpr, TypeExpr)> {
        self.expect(Token::Colon)?;
        let source = self.ty()?;
        self.expect(Token::Arrow)?;
        Ok((source, self.ty()?))
    }

    fn op(&mut self, total: bool) -> Parsed<Item> {
        let (name, (source, target)) = (self.name()?, self.arrow_type()?);
        Ok(Item::Op { name, total, source, target })
    }

    fn procedure(&mut self) -> Parsed<Item> {
        let (name, params, signature) = (self.name()?, self.parameters(ANGLES)?, self.signature()?);
        self.calls.clear();
        let body = self.block()?;
        Ok(Item::Proc(Proc { name, params, signature, body, calls: std::mem::take(&mut self.calls) }))
    }

    fn signature(&mut self) -> Parsed<Signature> {
        let variable = |parser: &mut Self| {
            let name = parser.name()?;
            parser.expect(Token::Colon).map_err(|error| error.help("a signature lists `name: type`"))?;
            Ok((name, parser.ty()?))
        };
        let inputs = self.listed(PARENS, variable)?.into_vec();
        let outputs = if self.eat(Token::Arrow) { Some(self.listed(PARENS, variable)?.into_vec()) } else { None };
        Ok(Signature { inputs, outputs })
    }

    fn claim(&mut self, role: Role) -> Parsed<Item> {
        let name = self.name()?;
        let sides = match self.peek() {
            Token::OpenParen => Sides::Programs { signature: self.signature()?, bodies: self.equated(Self::block)? },
            Token::Colon => {
                let (source, target) = self.arrow_type()?;
                Sides::Morphisms { source, target, terms: self.equated(Self::braced_morph)? }
            }
            _ => return Err(self.expected("a signature `(x: A, ...)` or a type `: A -> B`")),
        };
        Ok(Item::Claim { name, role, sides: Box::new(sides) })
    }

    fn equated<T>(&mut self, side: fn(&mut Self) -> Parsed<T>) -> Parsed<[T; 2]> {
        let left = side(self)?;
        self.expect(Token::Equals)?;
        Ok([left, side(self)?])
    }

    /// A type.
    pub fn ty(&mut self) -> Parsed<TypeExpr> {
        self.joined(Token::Plus, TypeExprKind::Sum, |parser| {
            parser.joined(Token::Star, TypeExprKind::Tensor, Self::simple_type)
        })
    }

    fn joined(
        &mut self,
        operator: Token,
        kind: fn(Box<[TypeExpr]>) -> TypeExprKind,
        operand: fn(&mut Self) -> Parsed<TypeExpr>,
    ) -> Parsed<TypeExpr> {
        let (start, first) = (self.span(), operand(self)?);
        if self.peek() != operator {
            return Ok(first);
        }
        let mut operands = vec![first];
        while self.eat(operator) {
            operands.push(operand(self)?);
        }
        Ok(self.since(start, kind(operands.into())))
    }

    fn simple_type(&mut self) -> Parsed<TypeExpr> {
        let start = self.span();
        // `μ` is also a letter, so it binds only where a name or a dot shows that it must.
        let after_mu = self.spelling().strip_prefix(['μ', 'µ']);
        let kind = match (self.peek(), after_mu.map(|rest| (rest, self.peek_second()))) {
            (Token::Mu, _) | (Token::Name, Some(("", Token::Name))) => {
                self.advance();
                let bound = self.name()?.symbol;
                self.expect(Token::Dot)?;
                TypeExprKind::Mu(bound, Box::new(self.nested(Self::ty)?))
            }
            (Token::Name, Some((bound, Token::Dot))) if !bound.is_empty() => {
                self.advance();
                self.advance();
                TypeExprKind::Mu(self.symbols.intern(bound), Box::new(self.nested(Self::ty)?))
            }
            (Token::Name, _) => TypeExprKind::Named(self.reference()?.symbol, self.types_in(PARENS)?),
            (Token::OpenParen, _) => {
                self.advance();
                let inner = self.nested(Self::ty).map_err(|error| match self.previous().1 == start {
                    true if self.peek() == Token::CloseParen => error.help("the unit type is `I`"),
                    _ => error,
                })?;
                let tuple = self.peek() == Token::Comma;
                let closed = self.expect(Token::CloseParen);
                closed.map_err(|error| if tuple { error.help("the type of a pair is `A * B`") } else { error })?;
                inner.kind
            }
            _ if self.eat(Token::I) => TypeExprKind::Unit,
            _ if self.eat(Token::Bit) => TypeExprKind::Bit,
            _ => return Err(self.expected("a type")),
        };
        Ok(self.since(start, kind))
    }

    /// The types in these brackets, if the brackets are there.
    pub(super) fn types_in(&mut self, brackets: [Token; 2]) -> Parsed<Box<[TypeExpr]>> {
        Ok(if self.peek() == brackets[0] { self.listed(brackets, Self::ty)?.into_boxed_slice() } else { Box::new([]) })
    }
}
