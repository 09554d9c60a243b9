//! The syntax tree of a statement.

use std::rc::Rc;

use super::value::Value;
pub use crate::readers::syntax::ast::{Ident, Spanned};

pub type Expr = Spanned<ExprKind>;
pub type Statement = Spanned<StatementKind>;

pub enum ExprKind {
    Literal(Box<Value>),
    Name(Ident),
    /// `$n`
    Physical(usize),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    Index(Box<(Expr, Selection)>),
    Cast(Box<(Sort, Expr)>),
    /// `x in {a, b}`
    Among(Box<Expr>, Vec<Expr>),
    /// Of a function such as `sin`, or of a subroutine.
    Call(Ident, Vec<Expr>),
    Measure(Box<Expr>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Not,
    Complement,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    Concatenate,
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    /// True if the operands are in this order, or in any other if it is negated.
    Compare {
        order: std::cmp::Ordering,
        is_negated: bool,
    },
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    /// The `/` of version 2, which has no integer arithmetic.
    DivideReals,
    Remainder,
    Power,
}

/// What stands in an index, or after the `in` of a `for`.
pub enum Selection {
    One(Expr),
    /// Both ends are included.
    Range(Box<Range>),
    Set(Vec<Expr>),
}

pub struct Range {
    pub first: Option<Expr>,
    pub step: Option<Expr>,
    pub last: Option<Expr>,
}

/// A type, with its width if it has one.
pub struct Sort {
    pub base: Base,
    pub width: Option<Expr>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Base {
    Qubit,
    Bit,
    Bool,
    Int,
    Uint,
    Float,
}

pub enum Modifier {
    Inverse,
    Power(Expr),
    /// The value that the controls must have, and how many there are.
    Control(bool, Option<Expr>),
}

/// `ctrl @ name(arguments) operands`. With no operand it may call a subroutine.
pub struct Application {
    pub modifiers: Vec<Modifier>,
    pub name: Ident,
    pub arguments: Vec<Expr>,
    pub operands: Vec<Expr>,
}

pub struct GateDefinition {
    pub angles: Vec<Ident>,
    pub qubits: Vec<Ident>,
    /// None if it is `opaque`.
    pub body: Option<Vec<Statement>>,
}

pub struct Subroutine {
    pub parameters: Vec<(Sort, Ident)>,
    pub result: Option<Sort>,
    pub body: Vec<Statement>,
}

pub struct Case {
    /// None for `default`, which comes last.
    pub labels: Option<Vec<Expr>>,
    pub body: Vec<Statement>,
}

pub enum StatementKind {
    Include(String),
    Declare {
        sort: Box<Sort>,
        name: Ident,
        value: Option<Expr>,
        is_constant: bool,
    },
    Input(Box<Sort>, Ident),
    /// The declaration after `output`.
    Output(Box<Statement>),
    Let(Ident, Expr),
    Gate(Ident, Rc<GateDefinition>),
    Def(Ident, Rc<Subroutine>),
    Apply(Application),
    /// `target = value`, or `target ^= value` and the like.
    Assign(Expr, Option<Binary>, Expr),
    Evaluate(Expr),
    Reset(Expr),
    Barrier(Vec<Expr>),
    /// The blocks for false and for true.
    If(Expr, [Vec<Statement>; 2]),
    Switch(Expr, Vec<Case>),
    /// `break` or `continue`
    Exit {
        is_break: bool,
    },
    While(Expr, Vec<Statement>),
    For(Box<(Option<Sort>, Ident, Selection)>, Vec<Statement>),
    Block(Vec<Statement>),
    Return(Option<Expr>),
}
