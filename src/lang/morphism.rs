//! Typed terms of the morphism language.

use super::{Callee, Type};

/// A morphism term with its type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Morphism {
    /// The source object.
    pub source: Type,
    /// The target object.
    pub target: Type,
    /// How it is built.
    pub kind: MorphismKind,
}

/// The outermost constructor of a morphism term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MorphismKind {
    /// A structure map. Its type arguments can be read off the source and target.
    Primitive(Primitive),
    /// An op, or a procedure at these type arguments.
    Call(Callee, Box<[Type]>),
    /// `f ; g ; ...`, kept flat so that a long program is not a deep term.
    Compose(Vec<Morphism>),
    /// `f * g`
    Tensor(Box<[Morphism; 2]>),
    /// `f + g`
    Sum(Box<[Morphism; 2]>),
    /// `[f, g]`
    Copair(Box<[Morphism; 2]>),
    /// `lfp g. body`
    Lfp(Box<Morphism>),
    /// The variable of an enclosing `lfp`, as a de Bruijn index.
    Bound(u32),
}

/// The structure maps of a model, named as in the file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Id,
    Swap,
    Assoc,
    AssocInv,
    Lambda,
    LambdaInv,
    Rho,
    RhoInv,
    Left,
    Right,
    D,
    DInv,
    Fold,
    Unfold,
    Discard,
    Copy,
    Bot,
}
