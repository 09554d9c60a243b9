//! The statements of generated programs. Each ends in the context where it began, so that statements can be moved,
//! dropped and repeated without any thought for types.

use std::collections::BTreeSet;
use std::fmt::{Display, Formatter, Result};

/// A variable, written `v` and its number. No other name starts with `v`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Register(pub usize);

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Block(pub Vec<Statement>);

#[derive(Clone, Debug, PartialEq)]
pub enum Statement {
    /// Straight-line text.
    Plain(String),
    If(Register, Block, Block),
    While(Register, Block),
    /// A text that binds the scope's locals, and the scope.
    Let(String, Scope),
    /// A scrutinee and its arms.
    Case(String, Box<[Arm; 2]>),
}

/// A block that runs with other variables than its surroundings have.
#[derive(Clone, Debug, PartialEq)]
pub struct Scope {
    /// The variable that was taken apart, if any.
    pub hidden: Option<Register>,
    pub locals: Vec<Register>,
    pub body: Block,
    /// A text that uses up the locals and binds the hidden variable again.
    pub close: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Arm {
    pub scope: Scope,
    /// What runs once the scope is closed.
    pub tail: Block,
}

impl Scope {
    /// The context of the body.
    pub fn inside(&self, outside: &[Register]) -> Vec<Register> {
        outside.iter().copied().filter(|&register| Some(register) != self.hidden).chain(self.locals.clone()).collect()
    }
}

impl Statement {
    /// The variables that it mentions.
    pub fn touched(&self) -> BTreeSet<Register> {
        let text = self.to_string();
        let words = text.split(|letter: char| !letter.is_alphanumeric());
        words.filter_map(|word| word.strip_prefix('v')?.parse().ok()).map(Register).collect()
    }

    /// Its blocks, each with its context.
    pub fn blocks(&mut self, context: &[Register]) -> Vec<(&mut Block, Vec<Register>)> {
        match self {
            Statement::Plain(_) => Vec::new(),
            Statement::If(_, then, otherwise) => vec![(then, context.to_vec()), (otherwise, context.to_vec())],
            Statement::While(_, body) => vec![(body, context.to_vec())],
            Statement::Let(_, scope) => {
                let inside = scope.inside(context);
                vec![(&mut scope.body, inside)]
            }
            Statement::Case(_, arms) => (arms.iter_mut())
                .flat_map(|Arm { scope, tail }| {
                    let inside = scope.inside(context);
                    [(&mut scope.body, inside), (tail, context.to_vec())]
                })
                .collect(),
        }
    }
}

/// `a, b, c`
pub fn commas(parts: impl IntoIterator<Item = impl Display>) -> String {
    parts.into_iter().map(|part| part.to_string()).collect::<Vec<_>>().join(", ")
}

impl Display for Register {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "v{}", self.0)
    }
}

impl Display for Block {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let statements: Vec<_> = self.0.iter().map(Statement::to_string).collect();
        if statements.is_empty() { f.write_str("skip") } else { f.write_str(&statements.join("; ")) }
    }
}

impl Display for Scope {
    fn fmt(&self, f: &mut Formatter) -> Result {
        self.body.0.iter().try_for_each(|statement| write!(f, "{statement}; "))?;
        f.write_str(&self.close)
    }
}

impl Display for Arm {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(f, "({}) -> {}", commas(&self.scope.locals), self.scope)?;
        self.tail.0.iter().try_for_each(|statement| write!(f, "; {statement}"))
    }
}

impl Display for Statement {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Statement::Plain(text) => f.write_str(text),
            Statement::If(guard, then, otherwise) if otherwise.0.is_empty() => {
                write!(f, "if {guard} then {{ {then} }}")
            }
            Statement::If(guard, then, otherwise) => write!(f, "if {guard} then {{ {then} }} else {{ {otherwise} }}"),
            Statement::While(guard, body) => write!(f, "while {guard} do {{ {body} }}"),
            Statement::Let(open, scope) => write!(f, "{open}; {scope}"),
            Statement::Case(on, arms) => write!(f, "case {on} of {{ left {} | right {} }}", arms[0], arms[1]),
        }
    }
}
