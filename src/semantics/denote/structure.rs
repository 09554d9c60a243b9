//! Building typed morphism terms.

use crate::language::core::{Morphism, MorphismKind, Primitive, Type};

pub(super) fn primitive(map: Primitive, source: Type, target: Type) -> Morphism {
    Morphism { source, target, kind: MorphismKind::Primitive(map) }
}

pub(super) fn id(ty: Type) -> Morphism {
    primitive(Primitive::Id, ty, ty)
}

/// `(A * B) * C -> A * (B * C)`
pub(super) fn assoc(a: Type, b: Type, c: Type) -> Morphism {
    primitive(Primitive::Assoc, Type::tensor(Type::tensor(a, b), c), Type::tensor(a, Type::tensor(b, c)))
}

/// `A * (B * C) -> (A * B) * C`
pub(super) fn assoc_inv(a: Type, b: Type, c: Type) -> Morphism {
    let forward = assoc(a, b, c);
    primitive(Primitive::AssocInv, forward.target, forward.source)
}

pub(super) fn swap(a: Type, b: Type) -> Morphism {
    primitive(Primitive::Swap, Type::tensor(a, b), Type::tensor(b, a))
}

/// `A -> I * A`
pub(super) fn lambda_inv(ty: Type) -> Morphism {
    primitive(Primitive::LambdaInv, ty, Type::tensor(Type::unit(), ty))
}

pub(super) fn tensor(f: Morphism, g: Morphism) -> Morphism {
    let (source, target) = (Type::tensor(f.source, g.source), Type::tensor(f.target, g.target));
    Morphism { source, target, kind: MorphismKind::Tensor(Box::new([f, g])) }
}

pub(super) fn copair(f: Morphism, g: Morphism) -> Morphism {
    Morphism { source: Type::sum(f.source, g.source), target: f.target, kind: MorphismKind::Copair(Box::new([f, g])) }
}

/// The steps one after another, flat and without identities.
pub(super) fn compose(source: Type, steps: impl IntoIterator<Item = Morphism>) -> Morphism {
    let mut flat = Vec::new();
    for step in steps {
        match step.kind {
            MorphismKind::Primitive(Primitive::Id) => {}
            MorphismKind::Compose(inner) => flat.extend(inner),
            _ => flat.push(step),
        }
    }
    match &flat[..] {
        [_, .., last] => Morphism { source, target: last.target, kind: MorphismKind::Compose(flat) },
        _ => flat.pop().unwrap_or_else(|| id(source)),
    }
}
