//! The syntax of Chyp 0.5.2. No word is reserved: a statement ends where its term cannot go on.

use crate::source::{Diagnostic, Span, limits};
use crate::stack::deep;

type Parsed<T> = Result<T, Diagnostic>;

/// A name, a number, a quoted colour or a mark. It is empty at the end of the file.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub text: &'a str,
    pub span: Span,
    pub line: usize,
}

#[derive(Debug)]
pub struct Term<'a> {
    pub span: Span,
    pub kind: TermKind<'a>,
}

#[derive(Debug)]
pub enum TermKind<'a> {
    Name(&'a str),
    /// Output `i` is the input at position `i` of the list.
    Permutation(Box<[u32]>),
    Id,
    Sequence(Vec<Term<'a>>),
    Parallel(Vec<Term<'a>>),
}

/// An argument of a tactic, with its `-` or `+` if it has one.
#[derive(Clone, Copy, Debug)]
pub struct Argument<'a> {
    pub sign: Option<char>,
    pub name: &'a str,
}

#[derive(Debug)]
pub struct Step<'a> {
    pub line: usize,
    /// None for a hole.
    pub term: Option<Term<'a>>,
    pub tactic: &'a str,
    pub arguments: Vec<Argument<'a>>,
}

#[derive(Debug)]
pub enum Statement<'a> {
    Gen { name: Token<'a>, arity: [usize; 2], colours: Option<[u32; 2]> },
    Let { name: Token<'a>, term: Term<'a> },
    Def { name: Token<'a>, term: Term<'a>, colours: Option<[u32; 2]> },
    Rule { name: Token<'a>, sides: [Term<'a>; 2] },
    Rewrite { name: Token<'a>, first: Term<'a>, steps: Vec<Step<'a>> },
    Show { name: Token<'a> },
    Import { module: Token<'a>, alias: Option<Token<'a>>, renamings: Vec<(Token<'a>, Term<'a>)> },
}

const KEYWORDS: [&str; 7] = ["gen", "let", "def", "rule", "rewrite", "show", "import"];

pub struct Parser<'a> {
    text: &'a str,
    next: Token<'a>,
    last: Span,
    depth: usize,
}

fn starts_name(letter: char) -> bool {
    letter == '_' || unicode_ident::is_xid_start(letter)
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        let next = Token { text: "", span: Span::default(), line: 1 };
        let mut parser = Parser { text, next, last: Span::default(), depth: 0 };
        parser.advance();
        parser
    }

    fn advance(&mut self) -> Token<'a> {
        let (mut rest, mut line) = (&self.text[self.next.span.end as usize..], self.next.line);
        while let Some(first) = rest.chars().next().filter(|&first| first.is_whitespace() || first == '#') {
            line += usize::from(first == '\n');
            rest = &rest[if first == '#' { rest.find('\n').unwrap_or(rest.len()) } else { first.len_utf8() }..];
        }
        let run = |goes_on: fn(char) -> bool| rest.find(|letter| !goes_on(letter)).unwrap_or(rest.len());
        let length = match rest.chars().next() {
            None => 0,
            Some(first) if starts_name(first) => run(|letter| letter == '.' || unicode_ident::is_xid_continue(letter)),
            Some('0'..='9') => run(|letter| letter.is_ascii_digit()),
            Some('"') => {
                rest[1..].find(['"', '\n']).filter(|&end| rest[1 + end..].starts_with('"')).map_or(1, |end| end + 2)
            }
            Some('-' | '=' | '<' | '~') if ["->", "==", "<=", "~>"].iter().any(|mark| rest.starts_with(mark)) => 2,
            Some(first) => first.len_utf8(),
        };
        let start = self.text.len() - rest.len();
        self.last = self.next.span;
        std::mem::replace(&mut self.next, Token { text: &rest[..length], span: Span::new(start, start + length), line })
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.next.text == text;
        if found {
            self.advance();
        }
        found
    }

    fn expected(&self, what: &str) -> Diagnostic {
        match self.next.text {
            "" => Diagnostic::new(format!("expected {what}, but the file ends")).at(self.last, "after this"),
            found => {
                Diagnostic::new(format!("expected {what}, found `{}`", found.escape_debug())).at(self.next.span, "here")
            }
        }
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn name(&mut self) -> Parsed<Token<'a>> {
        if self.next.text.starts_with(starts_name) { Ok(self.advance()) } else { Err(self.expected("a name")) }
    }

    fn number(&mut self) -> Parsed<usize> {
        if !self.next.text.starts_with(|letter: char| letter.is_ascii_digit()) {
            return Err(self.expected("a number"));
        }
        let token = self.advance();
        token.text.parse().ok().filter(|&number| number <= limits::CHYP_WIRES).ok_or_else(|| too_wide(token.span))
    }

    /// Items with commas between them, up to `close`.
    fn listed<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// The next statement, or none at the end of the file.
    pub fn statement(&mut self) -> Parsed<Option<Statement<'a>>> {
        match self.next.text {
            "" => return Ok(None),
            word if KEYWORDS.contains(&word) => {}
            word => {
                let error = self.expected("a statement").help(format!("one begins with {}", KEYWORDS.join(", ")));
                return Err(error.suggesting(word, KEYWORDS));
            }
        }
        let (keyword, name) = (self.advance().text, self.name()?);
        match keyword {
            "gen" | "rule" | "rewrite" => self.expect(":")?,
            "let" | "def" => self.expect("=")?,
            _ => {}
        }
        Ok(Some(match keyword {
            "gen" => {
                let inputs = self.number()?;
                self.expect("->")?;
                Statement::Gen { name, arity: [inputs, self.number()?], colours: self.colours()? }
            }
            "let" => Statement::Let { name, term: self.term()? },
            "def" => Statement::Def { name, term: self.term()?, colours: self.colours()? },
            "rule" => {
                let left = self.term()?;
                self.equals()?.ok_or_else(|| self.expected("`=`"))?;
                Statement::Rule { name, sides: [left, self.term()?] }
            }
            "rewrite" => {
                let (first, mut steps) = (self.term()?, Vec::new());
                while let Some(line) = self.equals()? {
                    steps.push(self.step(line)?);
                }
                Statement::Rewrite { name, first, steps }
            }
            "show" => Statement::Show { name },
            _ => {
                let alias = self.eat("as").then(|| self.name()).transpose()?;
                let renaming = |this: &mut Self| Ok((this.name()?, this.expect("=").and_then(|()| this.term())?));
                let renamings = if self.eat("(") { self.listed(")", renaming)? } else { Vec::new() };
                Statement::Import { module: name, alias, renamings }
            }
        }))
    }

    /// The line of the `=` that comes next, if one does.
    fn equals(&mut self) -> Parsed<Option<usize>> {
        match self.next.text {
            "=" | "==" => Ok(Some(self.advance().line)),
            "<=" | "~>" => Err(Diagnostic::new("aff proves equations, not inequalities")
                .at(self.next.span, "here")
                .help("write `=` if the rule holds in both directions")),
            _ => Ok(None),
        }
    }

    fn colours(&mut self) -> Parsed<Option<[u32; 2]>> {
        let mut colour = || {
            let Some(quoted) = self.next.text.strip_prefix('"') else { return Ok(None) };
            let digits =
                quoted.strip_suffix('"').filter(|hex| hex.len() == 6 && hex.bytes().all(|b| b.is_ascii_hexdigit()));
            let colour = digits.and_then(|hex| u32::from_str_radix(hex, 16).ok());
            let error = Diagnostic::new("a colour is six hexadecimal digits in quotes").at(self.advance().span, "here");
            colour.map(Some).ok_or(error.help("green is \"00ff00\""))
        };
        let Some(background) = colour()? else { return Ok(None) };
        Ok(Some([background, colour()?.unwrap_or(0)]))
    }

    fn step(&mut self, line: usize) -> Parsed<Step<'a>> {
        let term = if self.eat("?") { None } else { Some(self.term()?) };
        let argument = |this: &mut Self| {
            let sign = [("-", '-'), ("+", '+')].into_iter().find(|sign| this.eat(sign.0)).map(|sign| sign.1);
            Ok(Argument { sign, name: this.name()?.text })
        };
        let (tactic, arguments) = match self.eat("by").then(|| argument(self)).transpose()? {
            None => ("refl", Vec::new()),
            Some(Argument { sign: None, name }) if self.eat("(") => (name, self.listed(")", argument)?),
            Some(Argument { sign: None, name: "refl" }) => ("refl", Vec::new()),
            Some(rule) => ("rule", vec![rule]),
        };
        Ok(Step { line, term, tactic, arguments })
    }

    fn term(&mut self) -> Parsed<Term<'a>> {
        self.joined(";", TermKind::Sequence, |this| this.joined("*", TermKind::Parallel, Self::factor))
    }

    fn joined(
        &mut self,
        operator: &str,
        kind: fn(Vec<Term<'a>>) -> TermKind<'a>,
        part: fn(&mut Self) -> Parsed<Term<'a>>,
    ) -> Parsed<Term<'a>> {
        let (start, first) = (self.next.span, part(self)?);
        if self.next.text != operator {
            return Ok(first);
        }
        let mut parts = vec![first];
        while self.eat(operator) {
            parts.push(part(self)?);
        }
        Ok(Term { span: start.to(self.last), kind: kind(parts) })
    }

    fn factor(&mut self) -> Parsed<Term<'a>> {
        let start = self.next.span;
        if self.eat("(") {
            self.depth += 1;
            if self.depth > limits::NESTING {
                let message = format!("brackets are nested more deeply than the limit of {}", limits::NESTING);
                return Err(Diagnostic::new(message).at(start, "here"));
            }
            let inner = deep(|| self.term())?;
            self.depth -= 1;
            return self.expect(")").map(|()| inner);
        } else if !self.next.text.starts_with(starts_name) {
            return Err(self.expected("a term"));
        }
        let kind = match self.advance().text {
            "id" => TermKind::Id,
            "id0" => TermKind::Parallel(Vec::new()),
            "sw" if self.eat("[") => {
                let list = self.listed("]", Self::number)?;
                let mut seen = vec![false; list.len()];
                if !list.iter().all(|&input| seen.get_mut(input).is_some_and(|seen| !std::mem::replace(seen, true))) {
                    let error = Diagnostic::new("this is not a permutation").at(start.to(self.last), "here");
                    return Err(error.help(format!("write each number from 0 to {} once", list.len() - 1)));
                }
                TermKind::Permutation(list.into_iter().map(|input| input as u32).collect())
            }
            "sw" => TermKind::Permutation([1, 0].into()),
            name => TermKind::Name(name),
        };
        Ok(Term { span: start.to(self.last), kind })
    }
}

pub fn too_wide(span: Span) -> Diagnostic {
    Diagnostic::new(format!("this is over the limit of {} wires side by side", limits::CHYP_WIRES)).at(span, "here")
}
