//! The grammar of statements, patterns and expressions.

use super::ast::{
    Arm, Block, Call, Expr, ExprKind, For, Guard, Ident, Jump, Operand, Pattern, PatternKind, Prefix, Spanned,
    Statement,
};
use super::parser::{ANGLES, BRACKETS, PARENS};
use super::{Parsed, Parser, Token};
use crate::language::source::{Diagnostic, limits};

/// A side is skimmed after this many tokens.
const KEPT_TOKENS: usize = 256;

fn ends_statement(token: Token) -> bool {
    matches!(token, Token::Semicolon | Token::CloseBrace | Token::Bar | Token::End)
}

impl Parser<'_> {
    /// `{ statements }`
    pub(super) fn block(&mut self) -> Parsed<Block> {
        let (start, mut statements) = (self.span(), Vec::new());
        self.braced(&mut statements)?;
        Ok(Block { statements: statements.into(), unread: None, start, end: self.previous().1 })
    }

    fn braced(&mut self, statements: &mut Vec<Statement>) -> Parsed<()> {
        let opening = self.expect(Token::OpenBrace)?;
        self.statements(statements)?;
        self.expect(Token::CloseBrace).map(drop).map_err(|error| error.at(opening, "opened here"))
    }

    /// A side of a claim. Of a long one, most is only skimmed, so that its whole tree never exists at once.
    pub(super) fn side(&mut self) -> Parsed<Block> {
        let (opening, mut statements) = (self.expect(Token::OpenBrace)?, Vec::new());
        let until = if self.skims { self.taken + KEPT_TOKENS } else { usize::MAX };
        self.statements_until(&mut statements, until)?;
        let next = self.span().start;
        let unread = (!self.is_past_statements() && self.skim()).then_some(next);
        self.statements(&mut statements)?;
        let end = self.expect(Token::CloseBrace).map_err(|error| error.at(opening, "opened here"))?;
        Ok(Block { statements: statements.into(), unread, start: opening, end })
    }

    /// The next few statements of a side that was skimmed, until there are none.
    pub fn resume(&mut self, statements: &mut Vec<Statement>) -> Parsed<bool> {
        statements.clear();
        if self.is_past_statements() {
            return self.expect(Token::CloseBrace).map(|_| false);
        }
        self.calls.clear();
        self.statements_until(statements, self.taken + 1).map(|()| true)
    }

    fn is_past_statements(&self) -> bool {
        use Token::{Axiom, Bar, CloseBrace, End, Goal, Proc};
        matches!(self.peek(), CloseBrace | Bar | End | Proc | Goal | Axiom)
    }

    fn statements(&mut self, statements: &mut Vec<Statement>) -> Parsed<()> {
        self.statements_until(statements, usize::MAX)
    }

    /// Parses statements, and begins none once `until` tokens have been taken.
    fn statements_until(&mut self, statements: &mut Vec<Statement>, until: usize) -> Parsed<()> {
        self.nested(|parser| {
            while !parser.is_past_statements() && parser.taken < until {
                let (first, start) = (parser.spelling(), parser.span());
                parser.statement(statements).map_err(|error| match parser.previous() == (Token::Name, start) {
                    true => error.suggesting(
                        first,
                        ["skip", "new", "discard", "while", "for", "if", "case", "break", "continue"],
                    ),
                    false => error,
                })?;
                let (last, end) = parser.previous();
                if !parser.eat(Token::Semicolon) && last != Token::CloseBrace && !parser.is_past_statements() {
                    return Err(parser.expected("`;`").at(end, "add `;` after this"));
                }
            }
            Ok(())
        })
    }

    /// Appends what one statement stands for: `skip` is nothing, and a block is its contents.
    fn statement(&mut self, statements: &mut Vec<Statement>) -> Parsed<()> {
        let statement = match self.peek() {
            // These words are not reserved: no call or assignment goes on as they do.
            Token::Name if self.spelling() == "for" && self.is_before_in() => self.for_loop()?,
            Token::Name if matches!(self.spelling(), "break" | "continue") && ends_statement(self.peek_second()) => {
                Statement::Jump(if self.spelling() == "break" { Jump::Break } else { Jump::Continue }, self.advance())
            }
            Token::Name if self.peek_second() != Token::Equals && self.is_before_assignment() => {
                let pattern = self.pattern()?;
                self.assignment(pattern)?
            }
            Token::Name => {
                let expr = self.simple_expr()?;
                match expr.kind {
                    ExprKind::Name(name) => {
                        self.assignment(Spanned { kind: PatternKind::Name(name), span: expr.span })?
                    }
                    _ => Statement::Call(expr),
                }
            }
            Token::OpenParen | Token::OpenBracket | Token::Underscore | Token::Star => {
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

    /// Whether a pattern and a word follow the next token.
    fn is_before_in(&self) -> bool {
        let mut rest = self.ahead().skip(1);
        match rest.next() {
            Some(Token::OpenParen) => {
                let mut depth = 1_usize;
                let closes = |token| {
                    depth = depth + usize::from(token == Token::OpenParen) - usize::from(token == Token::CloseParen);
                    depth == 0
                };
                rest.any(closes) && rest.next() == Some(Token::Name)
            }
            next => matches!(next, Some(Token::Name | Token::Underscore | Token::Star)),
        }
    }

    fn for_loop(&mut self) -> Parsed<Statement> {
        let shape = |error: Diagnostic| error.help("write `for i in 0 .. n do { ... }` or `for x in xs do { ... }`");
        self.advance();
        let pattern = self.pattern()?;
        if self.spelling() != "in" {
            return Err(shape(self.expected("`in`")));
        }
        self.advance();
        let first = self.expr()?;
        let bound = self.eat(Token::Range).then(|| self.expr()).transpose()?;
        if bound.is_some() {
            self.need_operators();
        }
        self.expect(Token::Do).map_err(shape)?;
        Ok(Statement::For(Box::new(For { pattern, first, bound, body: self.block()? })))
    }

    /// Whether a name begins a pattern, and not a call.
    fn is_before_assignment(&self) -> bool {
        let mut rest = self.ahead().skip_while(|token| matches!(token, Token::Name | Token::Dot));
        let mut depth = 0_usize;
        let closes = |token| {
            depth = (depth + usize::from(token == Token::OpenParen))
                .saturating_sub(usize::from(token == Token::CloseParen));
            depth == 0
        };
        self.peek_second() == Token::Cons || rest.any(closes) && rest.next() == Some(Token::Equals)
    }

    fn guard(&mut self, then: Token) -> Parsed<Guard> {
        let guard = match self.peek() == Token::Name && self.peek_second() == then {
            true => Guard::Variable(self.name()?),
            false => Guard::Consumed(Box::new(self.expr()?)),
        };
        let is_assignment = self.peek() == Token::Equals;
        self.expect(then)
            .map(|_| guard)
            .map_err(|error| if is_assignment { error.help("numbers are compared with `==`") } else { error })
    }

    fn conditional(&mut self) -> Parsed<Statement> {
        let start = self.span();
        let guard = self.guard(Token::Then)?;
        let then = self.block()?;
        let otherwise = if !self.eat(Token::Else) {
            Block { statements: Box::new([]), unread: None, start, end: start }
        } else if self.eat(Token::If) {
            Block {
                statements: Box::new([self.nested(Self::conditional)?]),
                unread: None,
                start,
                end: self.previous().1,
            }
        } else {
            self.block()?
        };
        Ok(Statement::If(guard, Box::new([otherwise, then])))
    }

    fn case(&mut self) -> Parsed<Statement> {
        let scrutinee = self.expr()?;
        self.expect(Token::Of)?;
        let opening = self.expect(Token::OpenBrace)?;
        let shape = |error: Diagnostic| error.help("write `case e of { pattern -> ... | pattern -> ... }`");
        self.eat(Token::Bar);
        let mut arms = Vec::with_capacity(2);
        while arms.is_empty() || self.eat(Token::Bar) {
            let start = self.span();
            let pattern = self.pattern().map_err(|error| if self.span() == start { shape(error) } else { error })?;
            self.expect(Token::Arrow)?;
            let before = self.taken;
            let mut statements = Vec::new();
            self.statements(&mut statements)?;
            arms.push(Arm {
                pattern,
                block: Block { statements: statements.into(), unread: None, start, end: start },
                tokens: self.taken - before,
            });
        }
        self.expect(Token::CloseBrace).map_err(|error| shape(error.at(opening, "opened here")))?;
        Ok(Statement::Case(scrutinee, arms.into()))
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

    /// `simple + NUMBER :: …`, where `+` binds tighter.
    fn infix<Kind>(
        &mut self,
        simple: fn(&mut Self) -> Parsed<Spanned<Kind>>,
        plus: fn(Box<Spanned<Kind>>, u32) -> Kind,
        cons: fn(Box<[Spanned<Kind>]>) -> Kind,
    ) -> Parsed<Spanned<Kind>> {
        let first = self.span();
        let mut heads = Vec::new();
        loop {
            let start = self.span();
            let mut part = simple(self)?;
            let mut added = None;
            while self.eat(Token::Plus) {
                added = Some(
                    self.numeral(added.unwrap_or(0))
                        .map_err(|error| error.help("`+` adds a numeral to a `Nat`, as in `n + 1`"))?,
                );
            }
            if let Some(added) = added {
                part = self.since(start, plus(Box::new(part), added));
            }
            if self.peek() != Token::Cons && heads.is_empty() {
                return Ok(part);
            }
            heads.push(part);
            if !self.eat(Token::Cons) {
                return Ok(self.since(first, cons(heads.into())));
            }
        }
    }

    fn pattern(&mut self) -> Parsed<Pattern> {
        self.infix(Self::simple_pattern, PatternKind::Plus, PatternKind::Cons)
    }

    fn simple_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let kind = match self.peek() {
            Token::OpenParen => return self.tuple(Self::pattern, PatternKind::Unit, PatternKind::Tuple),
            Token::OpenBracket => PatternKind::List(self.listed(BRACKETS, Self::pattern)?.into_boxed_slice()),
            Token::Number => PatternKind::Numeral(self.numeral(0)?),
            side @ (Token::Left | Token::Right) => {
                self.advance();
                PatternKind::Inject(
                    side == Token::Right,
                    Box::new((self.types_in(ANGLES)?, self.nested(Self::simple_pattern)?)),
                )
            }
            Token::Fold => {
                return Err(self.expected("a pattern").help("patterns unfold as they need to, so leave `fold` out"));
            }
            _ if self.eat(Token::Underscore) => PatternKind::Ignore,
            _ if self.eat(Token::Star) => PatternKind::Unit,
            _ if self.eat(Token::Tt) => PatternKind::Bit(true),
            _ if self.eat(Token::Ff) => PatternKind::Bit(false),
            _ => match (self.reference()?, self.peek()) {
                (name, Token::OpenParen) => {
                    PatternKind::Constructor(Box::new((name, self.listed(PARENS, Self::pattern)?.into_vec())))
                }
                // No variable has a dot in its name.
                (name, _) if name.span != start => PatternKind::Constructor(Box::new((name, Vec::new()))),
                (name, _) => PatternKind::Name(name.symbol),
            },
        };
        Ok(self.since(start, kind))
    }

    /// An expression with no operator outside brackets but `+` and `::`.
    pub(super) fn sum(&mut self) -> Parsed<Expr> {
        self.infix(Self::simple_expr, ExprKind::Plus, ExprKind::Cons)
    }

    /// An expression that may have `_` for a part.
    pub fn value(&mut self) -> Parsed<Expr> {
        self.in_value = true;
        self.expr()
    }

    /// One with no `+` or `::` outside brackets.
    pub fn simple_expr(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = match self.peek() {
            Token::Name => {
                let name = self.reference()?;
                match self.peek() {
                    Token::OpenParen | Token::OpenBracket => self.call(name)?,
                    Token::Less if self.is_before_type_arguments() => self.call(name)?,
                    _ => ExprKind::Name(name.symbol),
                }
            }
            Token::At => {
                let name = self.operator_name().ok_or_else(|| self.expected("an expression"))?;
                self.call(name)?
            }
            Token::Underscore if self.in_value => {
                self.advance();
                ExprKind::Name(self.symbols.intern("_"))
            }
            Token::OpenParen => return self.parenthesised(),
            Token::OpenBracket => ExprKind::List(self.listed(BRACKETS, Self::expr)?.into_boxed_slice()),
            Token::Number => ExprKind::Numeral(self.numeral(0)?),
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

    fn call(&mut self, callee: Ident) -> Parsed<ExprKind> {
        self.mention(callee, false);
        Ok(ExprKind::Call(Box::new(Call { callee, given: self.arguments()?, argument: self.parenthesised()? })))
    }

    fn parenthesised(&mut self) -> Parsed<Expr> {
        self.tuple(Self::expr, ExprKind::Unit, ExprKind::Tuple)
    }

    fn copied(&mut self) -> Parsed<Ident> {
        self.name().map_err(|error| error.help("`copy` takes a variable, as in `copy x`"))
    }

    fn prefixed(&mut self, prefix: Prefix) -> Parsed<ExprKind> {
        self.advance();
        let (types, expr) = (self.types_in(ANGLES)?, self.nested(Self::simple_expr)?);
        Ok(ExprKind::Prefix(prefix, Box::new(Operand { types, expr })))
    }

    /// A numeral, added to `base`.
    fn numeral(&mut self, base: u32) -> Parsed<u32> {
        let number = self.spelling().parse().ok().and_then(|number| base.checked_add(number));
        let span = self.expect(Token::Number)?;
        number.filter(|&number| number <= limits::NUMERAL).ok_or_else(|| {
            Diagnostic::new(format!("this is past the numeral limit of {}", limits::NUMERAL))
                .at(span, "here")
                .help("numbers are unary: each is a chain of that many folds")
        })
    }
}
