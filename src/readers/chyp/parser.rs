//! The syntax of Chyp. No word is reserved: a statement ends where its term cannot go on.

use crate::language::core::Relation;
use crate::language::diagram::Side;
use crate::language::source::{Diagnostic, Span, is_space, limits, line_ends, line_length};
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
    /// Output `i` is the input at position `i` of the first list. The second has the inputs' types, or is empty.
    Permutation(Box<[u32]>, Box<[WireType<'a>]>),
    Sequence(Vec<Term<'a>>),
    Parallel(Vec<Term<'a>>),
}

/// `name^size`.
#[derive(Clone, Copy, Debug)]
pub struct WireType<'a> {
    pub name: &'a str,
    pub size: u64,
}

/// An argument of a tactic, with its `-` or `+` if it has one.
#[derive(Clone, Copy, Debug)]
pub struct Argument<'a> {
    pub sign: Option<char>,
    pub name: &'a str,
}

/// Where a step says that it leads.
#[derive(Debug)]
pub enum Target<T> {
    Term(T),
    /// `?`
    Hole,
    /// Wherever an `apply` leads.
    Result,
    /// `LHS` or `RHS`: that side of a theorem, as it is by now.
    Side(Side),
}

#[derive(Debug)]
pub struct Step<'a> {
    pub line: usize,
    /// The side of the equation that it rewrites.
    pub side: Side,
    pub relation: Relation,
    pub target: Target<Term<'a>>,
    pub tactic: &'a str,
    pub arguments: Vec<Argument<'a>>,
}

#[derive(Debug)]
pub enum Statement<'a> {
    Gen { name: Token<'a>, ends: [Vec<WireType<'a>>; 2], colours: Option<[u32; 2]> },
    Let { name: Token<'a>, term: Term<'a> },
    Def { name: Token<'a>, term: Term<'a>, colours: Option<[u32; 2]> },
    Rule { name: Token<'a>, sides: ([Term<'a>; 2], Relation) },
    Rewrite { name: Token<'a>, converse: bool, first: Term<'a>, steps: Vec<Step<'a>> },
    Theorem { name: Token<'a>, sides: ([Term<'a>; 2], Relation), steps: Vec<Step<'a>>, last_line: usize },
    Show { name: Token<'a> },
    Import { module: Token<'a>, alias: Option<Token<'a>>, renamings: Vec<(Token<'a>, Term<'a>)> },
}

/// The name of the goal that a `rewrite` states.
pub fn goal_name(name: Token, converse: bool) -> String {
    format!("{}{}", if converse { "-" } else { "" }, name.text)
}

const KEYWORDS: [&str; 10] =
    ["gen", "let", "def", "rule", "rewrite", "theorem", "lemma", "proposition", "show", "import"];

#[derive(Clone)]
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
        let end = self.next.span.end as usize;
        let mut rest = self.text[end..].trim_start_matches(is_space);
        while rest.starts_with('#') {
            rest = rest[line_length(rest)..].trim_start_matches(is_space);
        }
        let start = self.text.len() - rest.len();
        let line = self.next.line + line_ends(&self.text[end..start]);
        let run = |goes_on: fn(char) -> bool| rest.find(|letter| !goes_on(letter)).unwrap_or(rest.len());
        let length = match rest.chars().next() {
            None => 0,
            Some(first) if starts_name(first) => run(|letter| letter == '.' || unicode_ident::is_xid_continue(letter)),
            Some('0'..='9') => run(|letter| letter.is_ascii_digit()),
            Some('"') => rest[1..]
                .find(['"', '\r', '\n'])
                .filter(|&end| rest[1 + end..].starts_with('"'))
                .map_or(1, |end| end + 2),
            Some('-' | '=' | '<' | '~') if ["->", "==", "<=", "~>"].iter().any(|mark| rest.starts_with(mark)) => 2,
            Some(first) => first.len_utf8(),
        };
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
        let keyword = self.advance().text;
        let converse = keyword == "rewrite" && self.eat("-");
        let name = self.name()?;
        match keyword {
            "show" | "import" => {}
            "let" | "def" => self.expect("=")?,
            _ => self.expect(":")?,
        }
        Ok(Some(match keyword {
            "gen" => {
                let inputs = self.wire_types()?;
                self.expect("->")?;
                Statement::Gen { name, ends: [inputs, self.wire_types()?], colours: self.colours()? }
            }
            "let" => Statement::Let { name, term: self.term()? },
            "def" => Statement::Def { name, term: self.term()?, colours: self.colours()? },
            "rule" => Statement::Rule { name, sides: self.equation()? },
            "rewrite" => Statement::Rewrite { name, converse, first: self.term()?, steps: self.steps(Side::Left)? },
            "theorem" | "lemma" | "proposition" => {
                let sides = self.equation()?;
                let (steps, last_line) = if self.eat("proof") { self.proof()? } else { (Vec::new(), name.line) };
                Statement::Theorem { name, sides, steps, last_line }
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

    /// A number of wires of the default type, or types with `*` between them.
    fn wire_types(&mut self) -> Parsed<Vec<WireType<'a>>> {
        if !self.next.text.starts_with(starts_name) {
            return Ok(vec![WireType { name: "u", size: 1 }; self.number()?]);
        }
        let mut types = Vec::new();
        loop {
            let name = self.name()?;
            let size = if self.eat("^") { self.size()? } else { 1 };
            // `None` is the unit of the tensor.
            types.extend((name.text != "None").then_some(WireType { name: name.text, size }));
            if types.len() > limits::CHYP_WIRES {
                return Err(too_wide(name.span));
            } else if !self.eat("*") {
                return Ok(types);
            }
        }
    }

    fn size(&mut self) -> Parsed<u64> {
        let size = self.next.text.parse().map_err(|_| self.expected("a size"))?;
        self.advance();
        Ok(size)
    }

    fn equation(&mut self) -> Parsed<([Term<'a>; 2], Relation)> {
        let left = self.term()?;
        let (relation, _) = self.relation().ok_or_else(|| self.expected("`=` or `<=`"))?;
        Ok(([left, self.term()?], relation))
    }

    /// What follows `proof`, and the line of its `qed`.
    fn proof(&mut self) -> Parsed<(Vec<Step<'a>>, usize)> {
        let side_named =
            |name: &str| [("LHS", Side::Left), ("RHS", Side::Right)].into_iter().find(|side| side.0 == name);
        let mut steps = Vec::new();
        loop {
            let line = self.next.line;
            if self.eat("qed") {
                return Ok((steps, line));
            } else if self.eat("apply") {
                let (tactic, arguments) = self.tactic()?;
                // A rule rewrites the left side, and `simp` both.
                let sides = if tactic == "simp" { &Side::BOTH[..] } else { &[Side::Left] };
                let step = |&side| Step {
                    line,
                    side,
                    relation: Relation::Equal,
                    target: Target::Result,
                    tactic,
                    arguments: arguments.clone(),
                };
                steps.extend(sides.iter().map(step));
            } else if self.eat("rewrite") {
                let (_, side) = side_named(self.next.text).ok_or_else(|| self.expected("`LHS` or `RHS`"))?;
                self.advance();
                for mut step in self.steps(side)? {
                    if let Target::Term(Term { kind: TermKind::Name(name), .. }) = step.target
                        && let Some((_, side)) = side_named(name)
                    {
                        step.target = Target::Side(side);
                    }
                    steps.push(step);
                }
            } else {
                return Err(self.expected("`apply`, `rewrite` or `qed`"));
            }
        }
    }

    /// The `=` or `<=` that comes next, if one does, with its line.
    fn relation(&mut self) -> Option<(Relation, usize)> {
        let relation = match self.next.text {
            "=" | "==" => Relation::Equal,
            "<=" | "~>" => Relation::AtMost,
            _ => return None,
        };
        Some((relation, self.advance().line))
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

    /// `= term by tactic`, any number of times.
    fn steps(&mut self, side: Side) -> Parsed<Vec<Step<'a>>> {
        let mut steps = Vec::new();
        while let Some((relation, line)) = self.relation() {
            let target = if self.eat("?") { Target::Hole } else { Target::Term(self.term()?) };
            let (tactic, arguments) = if self.eat("by") { self.tactic()? } else { ("refl", Vec::new()) };
            steps.push(Step { line, side, relation, target, tactic, arguments });
        }
        Ok(steps)
    }

    /// A tactic and its arguments. A bare name is short for `rule(name)`.
    fn tactic(&mut self) -> Parsed<(&'a str, Vec<Argument<'a>>)> {
        let argument = |this: &mut Self| {
            let sign = [("-", '-'), ("+", '+')].into_iter().find(|sign| this.eat(sign.0)).map(|sign| sign.1);
            Ok(Argument { sign, name: this.name()?.text })
        };
        Ok(match argument(self)? {
            Argument { sign: None, name } if self.eat("(") => (name, self.listed(")", argument)?),
            rule => ("rule", vec![rule]),
        })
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
            "id" if self.eat("[") => {
                let types = self.wire_types()?;
                self.expect("]")?;
                TermKind::Permutation((0..types.len() as u32).collect(), types.into())
            }
            "sw" if self.eat("[") => self.permutation(start)?,
            "rd" if self.next.text == "[" => {
                let error = Diagnostic::new("aff cannot split or join sized wires with `rd`").at(start, "here");
                return Err(error.help("declare a generator for it, as in `gen split : A^3 -> A * A^2`"));
            }
            name => TermKind::Name(name),
        };
        Ok(Term { span: start.to(self.last), kind })
    }

    /// After `sw[`, one number alone counts wires of the default type. But `sw[0]` is the permutation of one wire.
    fn has_types_ahead(&self) -> bool {
        let mut ahead = self.clone();
        let [first, second, third] = [(); 3].map(|()| ahead.advance().text);
        first.starts_with(starts_name) || (second == "]" && (first != "0" || third == "["))
    }

    /// What follows `sw[`: `positions]`, `types]` or `types][positions]`.
    fn permutation(&mut self, start: Span) -> Parsed<TermKind<'a>> {
        let mut types = Vec::new();
        let is_typed = self.has_types_ahead();
        if is_typed {
            types = self.wire_types()?;
            self.expect("]")?;
        }
        let order = if !is_typed || self.eat("[") { self.listed("]", Self::number)? } else { vec![1, 0] };
        let here = |message: String| Diagnostic::new(message).at(start.to(self.last), "here");
        let mut seen = vec![false; order.len()];
        if !order.iter().all(|&input| seen.get_mut(input).is_some_and(|seen| !std::mem::replace(seen, true))) {
            let help = format!("write each number from 0 to {} once", order.len() - 1);
            return Err(here("this is not a permutation".into()).help(help));
        } else if is_typed && types.len() != order.len() {
            return Err(here(format!("this permutes {} wires, but has types for {}", order.len(), types.len())));
        }
        Ok(TermKind::Permutation(order.into_iter().map(|input| input as u32).collect(), types.into()))
    }
}

pub fn too_wide(span: Span) -> Diagnostic {
    Diagnostic::new(format!("this is over the limit of {} wires side by side", limits::CHYP_WIRES)).at(span, "here")
}
