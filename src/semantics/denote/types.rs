//! The affine interpretation of types: each is an object of the slice category over `I`, so it comes with its `⋄`.

use super::structure::{compose, copair, id, primitive, tensor};
use super::{Allowance, Undenoted};
use crate::language::core::{Morphism, Primitive, Type, TypeKind};
use crate::stack::deep;

/// `⋄ : A -> I`, built from the structure of `A`. An inductive type is opened once, and `discard` stands for the rest.
pub fn discarding(ty: Type) -> Result<Morphism, Undenoted> {
    build(ty, true, &mut Allowance::new())
}

fn build(ty: Type, opening: bool, allowance: &mut Allowance) -> Result<Morphism, Undenoted> {
    allowance.spend(2)?;
    let mut part = |part, opening| deep(|| build(part, opening, allowance));
    Ok(match *ty.kind() {
        TypeKind::Unit => id(ty),
        TypeKind::Sum(a, b) => copair(part(a, opening)?, part(b, opening)?),
        TypeKind::Tensor(a, b) => {
            let both = tensor(part(a, opening)?, part(b, opening)?);
            let merge = primitive(Primitive::Lambda, both.target, Type::unit());
            compose(ty, [both, merge])
        }
        _ => match opening.then(|| ty.unfolded()).flatten() {
            Some(layer) => compose(ty, [primitive(Primitive::Unfold, ty, layer), part(layer, false)?]),
            None => primitive(Primitive::Discard, ty, Type::unit()),
        },
    })
}
