//! The syntax tree. Whatever a file can repeat without nesting is a flat list here, so the tree stays shallow.

use super::Symbol;
use crate::language::core::{Copying, NumberSort, Operator, Qualifier, Rational, Relation, Role};
use crate::language::source::{Source, Span};
use crate::stack::deep;

/// A name where it was written.
#[derive(Clone, Copy, Debug)]
pub struct Ident {
    pub symbol: Symbol,
    pub span: Span,
}

/// A piece of syntax with its place.
#[derive(Clone, Debug)]
pub struct Spanned<Kind> {
    pub kind: Kind,
    pub span: Span,
}

pub type TypeExpr = Spanned<TypeExprKind>;
pub type Pattern = Spanned<PatternKind>;
pub type Expr = Spanned<ExprKind>;
pub type Morph = Spanned<MorphKind>;

#[derive(Debug)]
pub enum Item {
    /// With a [`struct@Copy`], it makes a fresh copy of a theory.
    Import(Spanned<Import>, Option<Box<Copy>>),
    /// Each with its type parameters.
    Atoms(Vec<Ident>, Vec<Vec<Ident>>, Copying),
    Alias {
        name: Ident,
        params: Vec<Ident>,
        ty: TypeExpr,
    },
    Data(Data),
    /// `draw f, g { key = value, … }`
    Draw(Drawing),
    Op(Op),
    Proc(Proc),
    Claim(Box<Claim>),
    /// An op of a theory's copy, for which the importer has given another map. No text parses as this.
    Replaced(Box<Replaced>),
}

/// A goal, an axiom or a premise.
#[derive(Debug)]
pub struct Claim {
    pub name: Ident,
    pub role: Role,
    pub params: Parameters,
    pub premises: Vec<Claim>,
    pub sides: Sides,
    pub relation: Relation,
    /// One for each relation that is written, unless there is only one and it has no `by`.
    pub steps: Vec<Justified>,
}

/// `as NAME (old = new, …)`, or what an `instance` says.
#[derive(Debug)]
pub struct Copy {
    pub name: Ident,
    pub is_instance: bool,
    /// The name of an op is read as that of a type would be.
    pub replacements: Vec<(Ident, TypeExpr)>,
}

#[derive(Debug)]
pub struct Replaced {
    pub op: Op,
    /// The replacement, as the importer names it in this text.
    pub by: (Ident, Source),
    /// In an instance, the name in the program of the goal that it is as total or pure as the op.
    pub goal: Option<Symbol>,
}

/// A kind of item. Each has names of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Space {
    Type,
    Callee,
    Claim,
    Theory,
}

impl std::fmt::Display for Space {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Space::Type => "type",
            Space::Callee => "op or procedure",
            Space::Claim => "goal or axiom",
            Space::Theory => "theory",
        })
    }
}

impl Item {
    /// Whether it can be checked after a program, with no change to that. A type or an import may change how others are read.
    pub fn can_be_added(&self) -> bool {
        matches!(self, Item::Atoms(..) | Item::Op(_) | Item::Proc(_) | Item::Claim(_))
    }

    /// Whether it declares an atom or has a type parameter.
    pub fn names_types(&self) -> bool {
        match self {
            Item::Op(Op { params, .. }) | Item::Proc(Proc { params, .. }) => !params.types.is_empty(),
            Item::Claim(claim) => claim.premises.iter().chain([&**claim]).any(|it| !it.params.types.is_empty()),
            _ => matches!(self, Item::Atoms(..)),
        }
    }

    /// The names that it declares.
    pub fn names(&self) -> impl Iterator<Item = (Space, Ident)> + Clone {
        let (space, names) = match self {
            Item::Import(_, None) | Item::Draw(_) | Item::Replaced(_) => (Space::Type, &[][..]),
            Item::Import(_, Some(copy)) => (Space::Theory, std::slice::from_ref(&copy.name)),
            Item::Atoms(names, ..) => (Space::Type, &names[..]),
            Item::Alias { name, .. } | Item::Data(Data { name, .. }) => (Space::Type, std::slice::from_ref(name)),
            Item::Op(Op { name, .. }) | Item::Proc(Proc { name, .. }) => (Space::Callee, std::slice::from_ref(name)),
            Item::Claim(claim) => (Space::Claim, std::slice::from_ref(&claim.name)),
        };
        let constructors = if let Item::Data(data) = self { &data.constructors[..] } else { &[] };
        names.iter().map(move |&name| (space, name)).chain(constructors.iter().map(|it| (Space::Callee, it.0)))
    }
}

#[derive(Debug)]
pub struct Data {
    pub name: Ident,
    pub params: Vec<Ident>,
    /// Each with its fields.
    pub constructors: Vec<(Ident, Box<[TypeExpr]>)>,
}

#[derive(Clone, Debug)]
pub enum Import {
    Library(Symbol),
    File(String),
}

/// `<X, Y>[f: X -> Y]`. A morphism parameter is declared as an op is.
#[derive(Debug, Default)]
pub struct Parameters {
    pub types: Vec<(Ident, Copying)>,
    pub maps: Vec<Op>,
    /// Each with its place in the brackets.
    pub numbers: Vec<(Ident, NumberSort, usize)>,
}

#[derive(Debug)]
pub struct Op {
    pub name: Ident,
    pub params: Parameters,
    pub qualifier: Qualifier,
    pub source: TypeExpr,
    pub target: TypeExpr,
}

/// A `proc` or a `def`.
#[derive(Debug)]
pub struct Proc {
    pub name: Ident,
    pub params: Parameters,
    pub definition: Definition,
    /// Every name that the body calls, but for its parameters and `lfp` variables.
    pub calls: Vec<Mention>,
}

#[derive(Debug)]
pub enum Definition {
    Statements {
        signature: Signature,
        body: Block,
    },
    Term {
        source: TypeExpr,
        target: TypeExpr,
        term: Morph,
    },
    /// The whole of an OpenQASM file.
    Circuit(Box<super::listing::Listing>),
}

/// A name that is called.
#[derive(Clone, Copy, Debug)]
pub struct Mention {
    pub name: Symbol,
    /// It stands in a morphism term, where it can also mean a structure map.
    pub in_term: bool,
}

/// What follows the name in `map<A, B>[f]`.
#[derive(Debug, Default)]
pub struct Arguments {
    pub types: Box<[TypeExpr]>,
    pub brackets: Box<[Morph]>,
}

/// One `=`, `<=` or `>=` of a proof by steps.
#[derive(Debug)]
pub struct Justified {
    pub line: usize,
    pub relation: Relation,
    pub by: Option<Vec<Ident>>,
}

/// The first side, the last, and then those between them.
#[derive(Debug)]
pub enum Sides {
    Programs { signature: Signature, bodies: [Block; 2], middles: Vec<Block> },
    Morphisms { source: TypeExpr, target: TypeExpr, terms: [Morph; 2], middles: Vec<Morph> },
}

#[derive(Debug)]
pub struct Signature {
    pub inputs: Vec<(Ident, TypeExpr)>,
    /// Absent when the outputs are the inputs.
    pub outputs: Option<Vec<(Ident, TypeExpr)>>,
}

#[derive(Clone, Debug)]
pub enum TypeExprKind {
    Unit,
    Bit,
    Named(Symbol, Box<[TypeExpr]>),
    /// Two or more, grouped to the right.
    Sum(Box<[TypeExpr]>),
    /// Two or more, grouped to the right.
    Tensor(Box<[TypeExpr]>),
    Mu(Symbol, Box<TypeExpr>),
}

/// Statements in a row.
#[derive(Debug)]
pub struct Block {
    pub statements: Box<[Statement]>,
    /// Where more statements begin, that are left for [`Parser::resume`](super::Parser::resume).
    pub unread: Option<u32>,
    /// Where its opening brace is.
    pub start: Span,
    /// Where a message about the final context points.
    pub end: Span,
}

#[derive(Debug)]
pub enum Statement {
    NewUnit(Ident),
    Discard(Ident),
    Assign(Pattern, Expr),
    /// A call that returns `I`.
    Call(Expr),
    While(Guard, Block),
    /// The blocks for `ff` and for `tt`.
    If(Guard, Box<[Block; 2]>),
    Case(Expr, Box<[Arm]>),
    For(Box<For>),
    Jump(Jump, Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Jump {
    Break,
    Continue,
}

impl std::fmt::Display for Jump {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if *self == Jump::Break { "break" } else { "continue" })
    }
}

/// `for pattern in first .. bound do { body }`, or with no bound, over the list `first`.
#[derive(Debug)]
pub struct For {
    pub pattern: Pattern,
    pub first: Expr,
    pub bound: Option<Expr>,
    pub body: Block,
}

#[derive(Debug)]
pub enum Guard {
    /// It stays live.
    Variable(Ident),
    Consumed(Box<Expr>),
}

#[derive(Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub block: Block,
    /// How many the block has.
    pub tokens: usize,
}

#[derive(Debug)]
pub enum PatternKind {
    /// A variable, or a constructor with no fields.
    Name(Symbol),
    Ignore,
    Unit,
    /// Two or more.
    Tuple(Box<[Pattern]>),
    /// `right p` if true, and else `left p`.
    Inject(bool, Box<(Box<[TypeExpr]>, Pattern)>),
    Bit(bool),
    Constructor(Box<(Ident, Vec<Pattern>)>),
    Numeral(u32),
    Plus(Box<Pattern>, u32),
    List(Box<[Pattern]>),
    /// The heads, and last the tail.
    Cons(Box<[Pattern]>),
}

#[derive(Debug)]
pub enum ExprKind {
    Name(Symbol),
    Copy(Ident),
    Unit,
    Bit(bool),
    Numeral(u32),
    Plus(Box<Expr>, u32),
    List(Box<[Expr]>),
    /// The heads, and last the tail.
    Cons(Box<[Expr]>),
    /// Two or more.
    Tuple(Box<[Expr]>),
    Call(Box<Call>),
    Prefix(Prefix, Box<Operand>),
    Operation(Operator, Box<[Expr]>),
    /// Two or more.
    Connected(Connective, Box<[Expr]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
}

#[derive(Debug)]
pub struct Call {
    pub callee: Ident,
    pub given: Arguments,
    /// The tuple of the arguments.
    pub argument: Expr,
}

impl Call {
    /// The arguments as they are written, given where the call is: `f(a, b)` has two, and `f((a, b))` one.
    pub fn written(&self, span: Span) -> &[Expr] {
        match &self.argument.kind {
            ExprKind::Tuple(parts) if self.argument.span.end == span.end => parts,
            ExprKind::Unit if self.argument.span.end == span.end => &[],
            _ => std::slice::from_ref(&self.argument),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    Left,
    Right,
    Fold,
    Unfold,
}

/// What follows a [`Prefix`]: the annotation, if any, and the expression.
#[derive(Debug)]
pub struct Operand {
    pub types: Box<[TypeExpr]>,
    pub expr: Expr,
}

#[derive(Debug)]
pub enum MorphKind {
    Named(Ident, Arguments),
    /// A structure map in a spelling that nothing can shadow.
    Primitive(crate::language::core::Primitive, Box<[TypeExpr]>),
    /// Two or more, in the order in which they run.
    Compose(Vec<Morph>),
    Sum(Box<[Morph; 2]>),
    Tensor(Box<[Morph; 2]>),
    Copair(Box<[Morph; 2]>),
    Lfp(Symbol, Box<Morph>),
    /// Only the callee shows whether `s + t` in its brackets is a number, so numbers are parsed as terms.
    Numeral(Box<Rational>),
    /// `a - b` is `a + (-b)`.
    Negated(Box<Morph>),
    /// `a / b` is `a * (1/b)`.
    Inverted(Box<Morph>),
}

/// How some ops or procedures are to be drawn.
#[derive(Debug)]
pub struct Drawing {
    pub names: Vec<Ident>,
    pub settings: Vec<Setting>,
}

/// `key = word` or `key = "text"`.
#[derive(Debug)]
pub struct Setting {
    pub key: Ident,
    pub value: Spanned<String>,
}

impl Block {
    /// Whether it has a `break` or a `continue` outside its own loops.
    pub fn jumps(&self) -> bool {
        self.statements.iter().any(|statement| match statement {
            Statement::If(_, blocks) => blocks.iter().any(|block| deep(|| block.jumps())),
            Statement::Case(_, arms) => arms.iter().any(|arm| deep(|| arm.block.jumps())),
            _ => matches!(statement, Statement::Jump(..)),
        })
    }
}

impl Statement {
    /// Where its first name, pattern or expression is.
    pub fn start(&self) -> Span {
        match self {
            Statement::NewUnit(name) | Statement::Discard(name) => name.span,
            Statement::Assign(pattern, _) => pattern.span,
            Statement::For(the_loop) => the_loop.pattern.span,
            Statement::Jump(_, span) => *span,
            Statement::Call(expr) | Statement::Case(expr, _) => expr.span,
            Statement::While(guard, _) | Statement::If(guard, _) => match guard {
                Guard::Variable(name) => name.span,
                Guard::Consumed(expr) => expr.span,
            },
        }
    }
}
