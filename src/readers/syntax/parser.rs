//! A cursor over tokens, and the pieces that every part of the grammar uses.

use smallvec::SmallVec;

use super::ast::{Ident, Mention, Spanned};
use super::lexer::next_token;
use super::lexer::operator;
use super::{Symbol, Symbols, Token};
use crate::language::core::Operator;
use crate::language::source::{Diagnostic, Span, limits, line_ends};
use crate::stack::deep;

/// The result of parsing. The caller says which source an error is [`within`](Diagnostic::within).
pub type Parsed<T> = Result<T, Diagnostic>;

/// A recursive-descent parser. Other formats in Aff's style build on its public methods.
pub struct Parser<'a> {
    text: &'a str,
    pub(super) symbols: &'a mut Symbols,
    token: Token,
    span: Span,
    previous: (Token, Span),
    depth: usize,
    /// How many tokens have been taken.
    pub(super) taken: usize,
    /// A position, and the line that it is on.
    counted: (usize, usize),
    /// The callees met since the procedure began.
    pub(super) calls: Vec<Mention>,
    /// The morphism parameters and `lfp` variables in scope.
    pub(super) locals: Vec<Symbol>,
    /// Whether a term may be a number here.
    pub(super) in_brackets: bool,
    /// Whether long sides may be left unread.
    pub(super) skims: bool,
    /// Whether `_` is a name here, as it is in a value.
    pub(super) in_value: bool,
}

impl<'a> Parser<'a> {
    /// A parser at the start of `text`.
    pub fn new(text: &'a str, symbols: &'a mut Symbols) -> Self {
        Parser::at(text, 0, symbols)
    }

    /// The same, but it may leave the end of a long side of a claim to [`Parser::resume`].
    pub fn skimming(self) -> Self {
        Parser { skims: true, ..self }
    }

    /// A parser at this byte of `text`.
    pub fn at(text: &'a str, from: usize, symbols: &'a mut Symbols) -> Self {
        let (token, span) = next_token(text, from);
        let previous = (Token::End, Span::default());
        Parser {
            text,
            symbols,
            token,
            span,
            previous,
            depth: 0,
            taken: 0,
            counted: (0, 1),
            calls: Vec::new(),
            locals: Vec::new(),
            in_brackets: false,
            skims: false,
            in_value: false,
        }
    }

    /// Parses all of `text` by one rule.
    pub fn whole<T>(text: &'a str, symbols: &'a mut Symbols, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let mut parser = Parser::new(text, symbols);
        let parsed = rule(&mut parser)?;
        parser.expect(Token::End).map(|_| parsed)
    }

    /// The next token.
    pub fn peek(&self) -> Token {
        self.token
    }

    /// The token after the next.
    pub fn peek_second(&self) -> Token {
        next_token(self.text, self.span.end as usize).0
    }

    /// The next token and all that follow it.
    pub(super) fn ahead(&self) -> impl Iterator<Item = Token> + 'a {
        let text = self.text;
        let next =
            move |&(token, span): &(Token, Span)| (token != Token::End).then(|| next_token(text, span.end as usize));
        std::iter::successors(Some((self.token, self.span)), next).map(|pair| pair.0)
    }

    /// Where the next token is.
    pub fn span(&self) -> Span {
        self.span
    }

    /// The line of the next token.
    pub(super) fn line(&mut self) -> usize {
        let (from, line) = self.counted;
        self.counted = (self.span.start as usize, line + line_ends(&self.text[from..self.span.start as usize]));
        self.counted.1
    }

    /// Takes the next token if it is this word and `then` follows. So the word need not be reserved.
    pub(super) fn eat_word(&mut self, word: &str, then: Token) -> bool {
        self.spelling() == word && self.peek_second() == then && self.eat(Token::Name)
    }

    /// How the next token is spelt.
    pub fn spelling(&self) -> &'a str {
        &self.text[self.span.range()]
    }

    /// The text from the next token on.
    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.span.start as usize..]
    }

    /// The last token taken, and where it was.
    pub fn previous(&self) -> (Token, Span) {
        self.previous
    }

    /// Takes the next token.
    pub fn advance(&mut self) -> Span {
        self.previous = (self.token, self.span);
        self.taken += 1;
        (self.token, self.span) = next_token(self.text, self.span.end as usize);
        self.previous.1
    }

    /// Moves to the brace that closes the current block, and makes a symbol of each name on the way, so that parsing
    /// there makes no new one. It stays, and says so, if something ahead could be spelt otherwise or is surely wrong.
    pub(super) fn skim(&mut self) -> bool {
        let (mut depth, mut previous, mut next) = (0_usize, self.previous, (self.token, self.span));
        loop {
            match next.0 {
                Token::Name => _ = self.symbols.intern(&self.text[next.1.range()]),
                Token::OpenBrace => depth += 1,
                Token::CloseBrace if depth == 0 => break,
                Token::CloseBrace => depth -= 1,
                Token::Dot | Token::Less | Token::OpenBracket | Token::At => return false,
                token if token == Token::Range || operator(token).is_some() => {
                    _ = self.symbols.intern(Operator::Less.name())
                }
                Token::Invalid | Token::End | Token::Proc | Token::Goal | Token::Axiom => return false,
                _ => {}
            }
            (previous, next) = (next, next_token(self.text, next.1.end as usize));
        }
        (self.previous, (self.token, self.span)) = (previous, next);
        true
    }

    /// Takes the next token if it is this one.
    pub fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    /// Takes the next token, which must be this one.
    pub fn expect(&mut self, token: Token) -> Parsed<Span> {
        if self.token == token { Ok(self.advance()) } else { Err(self.expected(token.describe())) }
    }

    /// The error for finding the next token in place of `wanted`.
    #[cold]
    pub fn expected(&self, wanted: &str) -> Diagnostic {
        let spelling: String = self.spelling().chars().take(40).collect();
        let (found, span) = match self.token {
            Token::End => (Token::End.describe().to_owned(), self.previous.1),
            Token::Invalid if spelling == "\"" => ("a quote that is never closed".to_owned(), self.span),
            Token::Invalid if spelling == "`" => {
                ("a backtick that is needless, is not closed, or encloses an invisible character".to_owned(), self.span)
            }
            Token::Invalid => (format!("the character `{}`", spelling.escape_debug()), self.span),
            _ => (format!("`{spelling}`"), self.span),
        };
        let label = if self.token == Token::End { "the input ends after this" } else { "here" };
        let error = Diagnostic::new(format!("expected {wanted}, found {found}")).at(span, label);
        match self.token {
            Token::Slash | Token::Invalid if matches!(&*spelling, "/" | "#" | "%") => {
                error.help("a comment starts with `//`")
            }
            _ => error,
        }
    }

    /// Takes a name.
    pub fn name(&mut self) -> Parsed<Ident> {
        if self.token != Token::Name {
            let (error, word) = (self.expected("a name"), self.spelling());
            let reserved = Token::WORDS.contains(&word);
            return Err(if reserved { error.help(format!("`{word}` is reserved; `{word}'` is free")) } else { error });
        }
        let symbol = self.symbols.intern(self.spelling());
        Ok(Ident { symbol, span: self.advance() })
    }

    /// Takes a name that refers to an item: a plain one, or `stem.name` with no space, for an imported file's.
    pub fn reference(&mut self) -> Parsed<Ident> {
        let first = self.name()?;
        let mut span = first.span;
        while self.token == Token::Dot
            && self.span.start == span.end
            && let (Token::Name, next) = next_token(self.text, self.span.end as usize)
            && next.start == self.span.end
        {
            self.advance();
            span = span.to(self.advance());
        }
        Ok(if span == first.span {
            first
        } else {
            Ident { symbol: self.symbols.intern(&self.text[span.range()]), span }
        })
    }

    /// Notes that the item being read calls this name.
    pub(super) fn mention(&mut self, name: Ident, in_term: bool) {
        if !self.locals.contains(&name.symbol) {
            self.calls.push(Mention { name: name.symbol, in_term });
        }
    }

    /// Takes all the tokens up to a space, a comment or `end` as one name, whatever they are.
    pub fn any_name(&mut self, end: Token) -> Parsed<(&'a str, Span)> {
        if [end, Token::End].contains(&self.token) {
            return Err(self.expected("a name"));
        }
        let mut span = self.advance();
        while ![end, Token::End].contains(&self.token) && self.span.start == span.end {
            span = span.to(self.advance());
        }
        Ok((&self.text[span.range()], span))
    }

    /// Parses `open element, ... close`, with none or more elements and perhaps a last comma.
    pub fn listed<T>(
        &mut self,
        [open, close]: [Token; 2],
        mut element: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<SmallVec<[T; 2]>> {
        let opening = self.expect(open)?;
        self.nested(|parser| {
            let mut elements = SmallVec::new();
            while !parser.eat(close) {
                elements.push(element(parser)?);
                if !parser.eat(Token::Comma) && parser.token != close {
                    let error = parser.expected(&format!("`,` or {}", close.describe()));
                    return Err(error.at(opening, "opened here"));
                }
            }
            Ok(elements)
        })
    }

    /// Runs a rule one level further in.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= limits::NESTING {
            let message = format!("this is past the nesting limit of {} levels", limits::NESTING);
            return Err(Diagnostic::new(message)
                .at(self.span, "here")
                .help("move the inner part to an item of its own"));
        }
        self.depth += 1;
        let parsed = deep(|| rule(self));
        self.depth -= 1;
        parsed
    }

    /// Gives `kind` the span from `start` to the last token taken.
    pub(super) fn since<Kind>(&self, start: Span, kind: Kind) -> Spanned<Kind> {
        Spanned { kind, span: start.to(self.previous.1) }
    }
}

pub(super) const PARENS: [Token; 2] = [Token::OpenParen, Token::CloseParen];
pub(super) const BRACKETS: [Token; 2] = [Token::OpenBracket, Token::CloseBracket];
pub(super) const ANGLES: [Token; 2] = [Token::Less, Token::Greater];
