//! Typed terms of the morphism language.

use super::{Callee, Number, Type};
use crate::stack::{deep, dropping};

/// A morphism term with its type. One that is built in code can be deeper than any stack, so copying, comparing and dropping it are
/// not derived.
#[derive(Debug, Eq)]
pub struct Morphism {
    /// The source object.
    pub source: Type,
    /// The target object.
    pub target: Type,
    /// How it is built.
    pub kind: MorphismKind,
}

impl Clone for Morphism {
    fn clone(&self) -> Morphism {
        Morphism { kind: deep(|| self.kind.clone()), ..*self }
    }
}

impl PartialEq for Morphism {
    fn eq(&self, other: &Morphism) -> bool {
        (self.source, self.target) == (other.source, other.target) && deep(|| self.kind == other.kind)
    }
}

impl Drop for Morphism {
    fn drop(&mut self) {
        if !self.parts().is_empty() {
            let kind = std::mem::replace(&mut self.kind, MorphismKind::Bound(0));
            dropping(|| drop(kind));
        }
    }
}

/// The outermost constructor of a morphism term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MorphismKind {
    /// A structure map. Its type arguments can be read off the source and target.
    Primitive(Primitive),
    /// An op or a procedure, at these types and with these terms and numbers in its brackets.
    Call(Callee, Box<[Type]>, Box<[Morphism]>, Box<[Number]>),
    /// `f ; g ; ...`, kept flat so that a long program is not a deep term.
    Compose(Vec<Morphism>),
    /// `f * g`
    Tensor(Box<[Morphism; 2]>),
    /// `f + g`
    Sum(Box<[Morphism; 2]>),
    /// `[f, g]`
    Copair(Box<[Morphism; 2]>),
    /// `lfp g. body`
    Lfp(Box<Morphism>, Spelling),
    /// The variable of an enclosing `lfp`, as a de Bruijn index.
    Bound(u32),
}

/// The name that was written for a bound variable. Terms that differ only in these are equal.
#[derive(Clone, Debug, Default, Eq)]
pub struct Spelling(pub Option<super::Name>);

impl PartialEq for Spelling {
    fn eq(&self, _: &Spelling) -> bool {
        true
    }
}

impl Morphism {
    /// The terms directly inside it, those in brackets included.
    pub fn parts(&self) -> &[Morphism] {
        match &self.kind {
            MorphismKind::Primitive(_) | MorphismKind::Bound(_) => &[],
            MorphismKind::Call(_, _, brackets, _) => brackets,
            MorphismKind::Compose(steps) => steps,
            MorphismKind::Tensor(sides) | MorphismKind::Sum(sides) | MorphismKind::Copair(sides) => &sides[..],
            MorphismKind::Lfp(body, _) => std::slice::from_ref(body),
        }
    }

    pub fn parts_mut(&mut self) -> &mut [Morphism] {
        match &mut self.kind {
            MorphismKind::Primitive(_) | MorphismKind::Bound(_) => &mut [],
            MorphismKind::Call(_, _, brackets, _) => brackets,
            MorphismKind::Compose(steps) => steps,
            MorphismKind::Tensor(sides) | MorphismKind::Sum(sides) | MorphismKind::Copair(sides) => &mut sides[..],
            MorphismKind::Lfp(body, _) => std::slice::from_mut(body),
        }
    }

    /// This term and all those inside it.
    pub fn subterms(&self) -> impl Iterator<Item = &Morphism> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|term| pending.extend(term.parts())))
    }

    /// Replaces every callee and every type: first a call's type arguments, then the parts, then the two ends.
    pub fn rename_all(&mut self, callee: &impl Fn(Callee) -> Callee, ty: &mut impl FnMut(Type) -> Type) {
        if let MorphismKind::Call(called, types, ..) = &mut self.kind {
            *called = callee(*called);
            types.iter_mut().for_each(|argument| *argument = ty(*argument));
        }
        self.parts_mut().iter_mut().for_each(|part| deep(|| part.rename_all(callee, ty)));
        self.source = ty(self.source);
        self.target = ty(self.target);
    }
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
