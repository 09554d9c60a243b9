//! The grammar of statements, patterns and expressions.

use super::ast::{Block, Call, Expr, ExprKind, Operand, Pattern, PatternKind, Prefix, Spanned, Statement};
use super::parser::{ANGLES, BRACKETS, PARENS};
use super::{Parsed, Parser, Token};
use crate::source::{Diagnostic, limits};

impl Parser<'_> {
    /// `{ statements }`
    pub(super) fn block(&mut self) -> Parsed<Block> {
        let mut statements = Vec::new();
        self.braced(&mut statements)?;
        Ok(Block { statements: statements.into(), end: self.previous().1 })
    }

    fn braced(&mut self, statements: &mut Vec<Statement>) -> Parsed<()> {
        let opening = self.expect(Token::OpenBrace)?;
        self.statements(statements)?;
        self.expect(Token::CloseBrace).map(drop).map_err(|error| error.at(opening, "opened here"))
    }

    fn statements(&mut self, statements: &mut Vec<Statement>) -> Parsed<()> {
        use Token::{Axiom, Bar, CloseBrace, End, Goal, Proc};
        let over = |parser: &Self| matches!(parser.peek(), CloseBrace | Bar | End | Proc | Goal | Axiom);
        self.nested(|parser| {
            while !over(parser) {
                let (first, start) = (parser.spelling(), parser.span());
                parser.statement(statements).map_err(|error| match parser.previous() == (Token::Name, start) {
                    true => error.suggesting(first, ["skip", "new", "discard", "while", "if", "case"]),
                    false => error,
                })?;
                let (last, end) = parser.previous();
                if !parser.eat(Token::Semicolon) && last != CloseBrace && !over(parser) {
                    return Err(parser.expected("`;`").at(end, "add `;` after this"));
                }
            }
            Ok(())
        })
    }

    /// Appends what one statement stands for: `skip` is nothing, and a block is its contents.
    fn statement(&mut self, statements: &mut Vec<Statement>) -> Parsed<()> {
        let statement = match self.peek() {
            Token::Name => {
                let expr = self.expr()?;
                match expr.kind {
                    ExprKind::Name(name) => {
                        self.assignment(Spanned { kind: PatternKind::Name(name), span: expr.span })?
                    }
                    _ => Statement::Call(expr),
                }
            }
            Token::OpenParen | Token::Underscore | Token::Star => {
                let pattern = self.pattern()?;
                self.assignment(pattern)?
            }
            Token::OpenBrace => return self.braced(statements),
            _ if self.eat(Token::Skip) => return Ok(()),
            _ if self.eat(Token::Discard) => {
                statements.extend(self.names()?.into_iter().map(Statement::Discard));
                return Ok(());
            }
            _ if self.eat(Token::New) => {
                self.expect(Token::Unit)?;
                Statement::NewUnit(self.name()?)
            }
            _ if self.eat(Token::While) => {
                let guard = self.guard(Token::Do)?;
                Statement::While(guard, self.block()?)
            }
            _ if self.eat(Token::If) => self.conditional()?,
            _ if self.eat(Token::Case) => self.case()?,
            _ => return Err(self.expected("a statement")),
        };
        statements.push(statement);
        Ok(())
    }

    fn assignment(&mut self, pattern: Pattern) -> Parsed<Statement> {
        self.expect(Token::Equals)?;
        Ok(Statement::Assign(pattern, self.expr()?))
    }

    fn guard(&mut self, then: Token) -> Parsed<super::ast::Ident> {
        let help = "the guard is a variable of type `bit`: bind it first, as in `b = f(x)`";
        let guard = self.name().map_err(|error| error.help(help))?;
        let called = self.peek() == Token::OpenParen;
        self.expect(then).map(|_| guard).map_err(|error| if called { error.help(help) } else { error })
    }

    fn conditional(&mut self) -> Parsed<Statement> {
        let (guard, then) = (self.guard(Token::Then)?, self.block()?);
        let otherwise = if !self.eat(Token::Else) {
            Block { statements: Box::new([]), end: guard.span }
        } else if self.eat(Token::If) {
            Block { statements: Box::new([self.nested(Self::conditional)?]), end: self.previous().1 }
        } else {
            self.block()?
        };
        Ok(Statement::If(guard, Box::new([otherwise, then])))
    }

    fn case(&mut self) -> Parsed<Statement> {
        let scrutinee = self.expr()?;
        self.expect(Token::Of)?;
        let opening = self.expect(Token::OpenBrace)?;
        let mut arm = |side: Token, closing: Token| {
            let shape = |error: Diagnostic| error.help("write `case e of { left x -> ... | right y -> ... }`");
            let start = self.expect(side).map_err(shape)?;
            let pattern = self.pattern()?;
            self.expect(Token::Arrow)?;
            let mut statements = Vec::new();
            self.statements(&mut statements)?;
            self.expect(closing).map_err(|error| shape(error.at(opening, "opened here")))?;
            Ok((pattern, Block { statements: statements.into(), end: start }))
        };
        let arms: Parsed<_> =
            arm(Token::Left, Token::Bar).and_then(|left| Ok([left, arm(Token::Right, Token::CloseBrace)?]));
        Ok(Statement::Case(scrutinee, Box::new(arms?)))
    }

    /// `(a, ...)`, where `()` is the unit and `(a)` is `a`.
    fn tuple<Kind>(
        &mut self,
        element: fn(&mut Self) -> Parsed<Spanned<Kind>>,
        unit: Kind,
        many: fn(Box<[Spanned<Kind>]>) -> Kind,
    ) -> Parsed<Spanned<Kind>> {
        let (start, mut parts) = (self.span(), self.listed(PARENS, element)?);
        Ok(match parts.len() {
            0 | 1 => parts.pop().unwrap_or_else(|| self.since(start, unit)),
            _ => self.since(start, many(parts.into_boxed_slice())),
        })
    }

    fn pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let kind = match self.peek() {
            Token::OpenParen => return self.tuple(Self::pattern, PatternKind::Unit, PatternKind::Tuple),
            _ if self.eat(Token::Underscore) => PatternKind::Ignore,
            _ if self.eat(Token::Star) => PatternKind::Unit,
            _ => PatternKind::Name(self.name()?.symbol),
        };
        Ok(self.since(start, kind))
    }

    /// An expression. Values are written as expressions too.
    pub fn expr(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = match self.peek() {
            Token::Name => {
                let name = self.reference()?;
                // No variable has a dot in its name.
                if matches!(self.peek(), Token::OpenParen | Token::Less | Token::OpenBracket) || name.span != start {
                    self.mention(name, false);
                    ExprKind::Call(Box::new(Call {
                        callee: name,
                        given: self.arguments()?,
                        argument: self.parenthesised()?,
                    }))
                } else {
                    ExprKind::Name(name.symbol)
                }
            }
            Token::OpenParen => return self.parenthesised(),
            Token::OpenBracket => ExprKind::List(self.listed(BRACKETS, Self::expr)?.into_boxed_slice()),
            Token::Number => ExprKind::Numeral(self.numeral()?),
            Token::Left => self.prefixed(Prefix::Left)?,
            Token::Right => self.prefixed(Prefix::Right)?,
            Token::Fold => self.prefixed(Prefix::Fold)?,
            Token::Unfold => self.prefixed(Prefix::Unfold)?,
            _ if self.eat(Token::Copy) => ExprKind::Copy(self.copied()?),
            _ if self.eat(Token::Star) => ExprKind::Unit,
            _ if self.eat(Token::Tt) => ExprKind::Bit(true),
            _ if self.eat(Token::Ff) => ExprKind::Bit(false),
            _ => return Err(self.expected("an expression")),
        };
        Ok(self.since(start, kind))
    }

    fn parenthesised(&mut self) -> Parsed<Expr> {
        self.tuple(Self::expr, ExprKind::Unit, ExprKind::Tuple)
    }

    fn copied(&mut self) -> Parsed<super::ast::Ident> {
        self.name().map_err(|error| error.help("`copy` takes a variable, as in `copy x`"))
    }

    fn prefixed(&mut self, prefix: Prefix) -> Parsed<ExprKind> {
        self.advance();
        let (types, expr) = (self.types_in(ANGLES)?, self.nested(Self::expr)?);
        Ok(ExprKind::Prefix(prefix, Box::new(Operand { types, expr })))
    }

    fn numeral(&mut self) -> Parsed<u32> {
        let (number, span) = (self.spelling().parse().ok(), self.advance());
        number.filter(|&number| number <= limits::NUMERAL).ok_or_else(|| {
            Diagnostic::new(format!("this is past the numeral limit of {}", limits::NUMERAL))
                .at(span, "here")
                .help("numbers are unary: each is a chain of that many folds")
        })
    }
}
