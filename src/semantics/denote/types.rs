//! The affine interpretation of types: each is an object of the slice category over `I`, so it comes with its `⋄`.

use super::{Allowance, Undenoted};
use crate::language::core::structure::{compose, copair, id, primitive, tensor};
use crate::language::core::{Morphism, MorphismKind, Primitive, Type, TypeKind};
use crate::stack::deep;

/// How much of an inductive type its `⋄` shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opening {
    /// One layer, with `discard` for the inductive types inside.
    Layer,
    /// All of it, as an `lfp`.
    Whole,
}

/// `⋄ : A -> I`, built from the structure of `A`.
pub fn discarding(ty: Type, opening: Opening) -> Result<Morphism, Undenoted> {
    build(ty, opening, &mut Vec::new(), &mut Allowance::new())
}

/// `opened` has the inductive types that this one lies inside, innermost last.
fn build(ty: Type, opening: Opening, opened: &mut Vec<Type>, allowance: &mut Allowance) -> Result<Morphism, Undenoted> {
    allowance.spend(2 + opened.len() / 16)?;
    let to_unit = |kind| Morphism { source: ty, target: Type::unit(), kind };
    let mut part = |part, opened: &mut _| deep(|| build(part, opening, opened, allowance));
    Ok(match *ty.kind() {
        TypeKind::Unit => id(ty),
        TypeKind::Sum(a, b) => copair(part(a, opened)?, part(b, opened)?),
        TypeKind::Tensor(a, b) => {
            let both = tensor(part(a, opened)?, part(b, opened)?);
            let merge = primitive(Primitive::Lambda, both.target, Type::unit());
            compose(ty, [both, merge])
        }
        _ => match (ty.unfolded(), opening, opened.iter().rev().position(|&outer| outer == ty)) {
            (_, Opening::Whole, Some(index)) => to_unit(MorphismKind::Bound(index as u32)),
            (Some(layer), ..) if opening == Opening::Whole || opened.is_empty() => {
                opened.push(ty);
                let body = compose(ty, [primitive(Primitive::Unfold, ty, layer), part(layer, opened)?]);
                opened.pop();
                match opening {
                    Opening::Layer => body,
                    Opening::Whole => to_unit(MorphismKind::Lfp(Box::new(body), Default::default())),
                }
            }
            _ => to_unit(MorphismKind::Primitive(Primitive::Discard)),
        },
    })
}
