//! Building typed morphism terms.

use super::{Morphism, MorphismKind, Primitive, Qualifier, Type, TypeKind};
use crate::stack::deep;

pub fn primitive(map: Primitive, source: Type, target: Type) -> Morphism {
    Morphism { source, target, kind: MorphismKind::Primitive(map) }
}

pub fn id(ty: Type) -> Morphism {
    primitive(Primitive::Id, ty, ty)
}

/// `(A * B) * C -> A * (B * C)`
pub fn assoc(a: Type, b: Type, c: Type) -> Morphism {
    primitive(Primitive::Assoc, Type::tensor(Type::tensor(a, b), c), Type::tensor(a, Type::tensor(b, c)))
}

/// `A * (B * C) -> (A * B) * C`
pub fn assoc_inv(a: Type, b: Type, c: Type) -> Morphism {
    let forward = assoc(a, b, c);
    primitive(Primitive::AssocInv, forward.target, forward.source)
}

pub fn swap(a: Type, b: Type) -> Morphism {
    primitive(Primitive::Swap, Type::tensor(a, b), Type::tensor(b, a))
}

/// `A -> I * A`
pub fn lambda_inv(ty: Type) -> Morphism {
    primitive(Primitive::LambdaInv, ty, Type::tensor(Type::unit(), ty))
}

pub fn tensor(f: Morphism, g: Morphism) -> Morphism {
    let (source, target) = (Type::tensor(f.source, g.source), Type::tensor(f.target, g.target));
    Morphism { source, target, kind: MorphismKind::Tensor(Box::new([f, g])) }
}

pub fn sum(f: Morphism, g: Morphism) -> Morphism {
    let (source, target) = (Type::sum(f.source, g.source), Type::sum(f.target, g.target));
    Morphism { source, target, kind: MorphismKind::Sum(Box::new([f, g])) }
}

/// The equations that a map has a qualifier: that for `discard` if it is total, and then that for `copy` if it is pure.
pub fn obligations(map: &Morphism, qualifier: Qualifier) -> Vec<[Morphism; 2]> {
    let (source, target, mut equations) = (map.source, map.target, Vec::new());
    if qualifier >= Qualifier::Total {
        let discard = |ty| primitive(Primitive::Discard, ty, Type::unit());
        equations.push([compose(source, [map.clone(), discard(target)]), discard(source)]);
    }
    if qualifier == Qualifier::Pure {
        let copy = |ty| primitive(Primitive::Copy, ty, Type::tensor(ty, ty));
        let twice = tensor(map.clone(), map.clone());
        equations.push([compose(source, [map.clone(), copy(target)]), compose(source, [copy(source), twice])]);
    }
    equations
}

pub fn copair(f: Morphism, g: Morphism) -> Morphism {
    Morphism { source: Type::sum(f.source, g.source), target: f.target, kind: MorphismKind::Copair(Box::new([f, g])) }
}

/// The steps one after another, flat, without identities, and without a regrouping or a symmetry that is undone at once.
pub fn compose(source: Type, steps: impl IntoIterator<Item = Morphism>) -> Morphism {
    let mut flat = Vec::new();
    for mut step in steps {
        match &mut step.kind {
            MorphismKind::Compose(inner) => inner.drain(..).for_each(|step| append(&mut flat, step)),
            _ => append(&mut flat, step),
        }
    }
    match &flat[..] {
        [_, .., last] => Morphism { source, target: last.target, kind: MorphismKind::Compose(flat) },
        _ => flat.pop().unwrap_or_else(|| id(source)),
    }
}

fn append(steps: &mut Vec<Morphism>, step: Morphism) {
    if steps.last().is_some_and(|last| last.source == step.target && undoes(last, &step)) {
        steps.pop();
    } else if step.kind != MorphismKind::Primitive(Primitive::Id) {
        steps.push(step);
    }
}

/// Whether two terms are built of symmetries, associators and unitors alone, and mirror each other.
fn undoes(f: &Morphism, g: &Morphism) -> bool {
    use Primitive::*;
    let pairs = [[Id, Id], [Swap, Swap], [Assoc, AssocInv], [Lambda, LambdaInv], [Rho, RhoInv]];
    deep(|| match (&f.kind, &g.kind) {
        (&MorphismKind::Primitive(f), &MorphismKind::Primitive(g)) => {
            pairs.contains(&[f, g]) || pairs.contains(&[g, f])
        }
        (MorphismKind::Tensor(f), MorphismKind::Tensor(g)) => undoes(&f[0], &g[0]) && undoes(&f[1], &g[1]),
        (MorphismKind::Compose(f), MorphismKind::Compose(g)) => {
            f.len() == g.len() && f.iter().rev().zip(g).all(|(f, g)| undoes(f, g))
        }
        _ => false,
    })
}

/// The associators and unitors that take one type to another with the same wires, inside sums too.
pub fn regrouping(source: Type, target: Type) -> Option<Morphism> {
    if source == target {
        return Some(id(source));
    }
    let unit = Type::unit();
    let between = |from, to| deep(|| regrouping(from, to));
    let beside = |[a, b]: [Type; 2], [c, d]: [Type; 2]| Some(tensor(between(a, c)?, between(b, d)?));
    let or_id =
        |[a, b]: [Type; 2], to: [Type; 2]| if [a, b] == to { Some(id(Type::tensor(a, b))) } else { beside([a, b], to) };
    let steps = match (source.kind(), target.kind()) {
        (&TypeKind::Tensor(a, b), &TypeKind::Tensor(c, d)) if a.width() == c.width() => return beside([a, b], [c, d]),
        (&TypeKind::Tensor(a, b), _) if a.width() == 0 => {
            vec![or_id([a, b], [unit, b])?, primitive(Primitive::Lambda, Type::tensor(unit, b), b), between(b, target)?]
        }
        (&TypeKind::Tensor(a, b), _) if b.width() == 0 => {
            vec![or_id([a, b], [a, unit])?, primitive(Primitive::Rho, Type::tensor(a, unit), a), between(a, target)?]
        }
        (_, &TypeKind::Tensor(c, d)) if c.width() == 0 => {
            vec![between(source, d)?, lambda_inv(d), or_id([unit, d], [c, d])?]
        }
        (_, &TypeKind::Tensor(c, d)) if d.width() == 0 => {
            vec![between(source, c)?, primitive(Primitive::RhoInv, c, Type::tensor(c, unit)), or_id([c, unit], [c, d])?]
        }
        (&TypeKind::Tensor(a, b), &TypeKind::Tensor(c, d)) => match (a.kind(), c.kind()) {
            (&TypeKind::Tensor(x, y), _) if a.width() > c.width() => {
                let turn = assoc(x, y, b);
                let rest = between(turn.target, target)?;
                vec![turn, rest]
            }
            (_, &TypeKind::Tensor(x, y)) => {
                let turn = assoc_inv(x, y, d);
                vec![between(source, turn.source)?, turn]
            }
            _ => return None,
        },
        (&TypeKind::Sum(a, b), &TypeKind::Sum(c, d)) => {
            return Some(sum(between(a, c)?, between(b, d)?));
        }
        _ => return None,
    };
    Some(compose(source, steps))
}

/// Puts a [`regrouping`] wherever the steps of a composite do not meet exactly. `None` if there is none to put.
pub fn mend(term: &mut Morphism) -> Option<()> {
    term.parts_mut().iter_mut().try_for_each(|part| deep(|| mend(part)))?;
    if let MorphismKind::Compose(written) = &mut term.kind {
        let (mut steps, mut reached) = (Vec::new(), term.source);
        for step in std::mem::take(written) {
            steps.push(regrouping(std::mem::replace(&mut reached, step.target), step.source)?);
            steps.push(step);
        }
        steps.push(regrouping(reached, term.target)?);
        *term = compose(term.source, steps);
    }
    Some(())
}
