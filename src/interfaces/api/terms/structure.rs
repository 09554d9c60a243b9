//! The structure maps. The associators and unitors are identities here.

use super::{Term, Type};
use crate::interfaces::api::Error;
use crate::language::core::Primitive;
use crate::language::core::structure::primitive;

fn map(map: Primitive, source: &Type, target: &Type) -> Result<Term, Error> {
    let scope = source.scope.join(&target.scope)?;
    scope.closed()?;
    Term::whole(primitive(map, source.ty, target.ty), scope)
}

/// The source and the target of `d`.
fn distributed(a: &Type, b: &Type, c: &Type) -> Result<[Type; 2], Error> {
    Ok([a.tensor(&b.sum(c)?)?, a.tensor(b)?.sum(&a.tensor(c)?)?])
}

/// One layer of an inductive type, and that type.
fn folded(inductive: &Type) -> Result<[Type; 2], Error> {
    inductive.scope.closed()?;
    let layer = crate::stack::guarded(|| inductive.normal().unfolded())?;
    let layer = layer.ok_or_else(|| Error::invalid(format_args!("{} is not an inductive type", inductive.quote())))?;
    Ok([inductive.with(layer)?, inductive.with(inductive.normal())?])
}

impl Term {
    /// `id : A → A`.
    pub fn id(a: &Type) -> Result<Term, Error> {
        map(Primitive::Id, a, a)
    }

    /// `σ : A ⊗ B → B ⊗ A`.
    pub fn swap(a: &Type, b: &Type) -> Result<Term, Error> {
        map(Primitive::Swap, &a.tensor(b)?, &b.tensor(a)?)
    }

    /// `left : A → A + B`.
    pub fn left(a: &Type, b: &Type) -> Result<Term, Error> {
        map(Primitive::Left, a, &a.sum(b)?)
    }

    /// `right : B → A + B`.
    pub fn right(a: &Type, b: &Type) -> Result<Term, Error> {
        map(Primitive::Right, b, &a.sum(b)?)
    }

    /// `d : A ⊗ (B + C) → A ⊗ B + A ⊗ C`.
    pub fn d(a: &Type, b: &Type, c: &Type) -> Result<Term, Error> {
        distributed(a, b, c).and_then(|[source, target]| map(Primitive::D, &source, &target))
    }

    /// The inverse of [`Term::d`].
    pub fn d_inv(a: &Type, b: &Type, c: &Type) -> Result<Term, Error> {
        distributed(a, b, c).and_then(|[target, source]| map(Primitive::DInv, &source, &target))
    }

    /// `fold`, into this inductive type.
    pub fn fold(inductive: &Type) -> Result<Term, Error> {
        folded(inductive).and_then(|[layer, whole]| map(Primitive::Fold, &layer, &whole))
    }

    /// `unfold`, out of this inductive type.
    pub fn unfold(inductive: &Type) -> Result<Term, Error> {
        folded(inductive).and_then(|[layer, whole]| map(Primitive::Unfold, &whole, &layer))
    }

    /// `⋄ : A → I`.
    pub fn discard(a: &Type) -> Result<Term, Error> {
        map(Primitive::Discard, a, &Type::unit())
    }

    /// `copy : A → A ⊗ A`, for a classical `A`.
    pub fn copy(a: &Type) -> Result<Term, Error> {
        if !a.is_classical() {
            return Err(Error::invalid(format_args!("{} cannot be copied: its atoms must be classical", a.quote())));
        }
        map(Primitive::Copy, a, &a.tensor(a)?)
    }

    /// `⊥ : A → B`, which diverges.
    pub fn bot(a: &Type, b: &Type) -> Result<Term, Error> {
        map(Primitive::Bot, a, b)
    }
}
