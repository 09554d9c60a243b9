//! The small terms of a type, built from structure maps and some given maps.

use rustc_hash::FxHashMap;

use crate::language::core::structure::{compose, copair, id, lambda_inv, primitive, regrouping, sum, swap, tensor};
use crate::language::core::{Morphism, Primitive, Type, TypeKind};

/// The most terms that are kept of each type, and the deepest that they go.
const KEPT: usize = 12;
const DEPTH: u32 = 5;
/// The largest type that is taken apart.
const LARGEST: usize = 60;

/// The smallest come first, and `bot` comes last.
pub(super) fn terms(given: &[Morphism], source: Type, target: Type) -> Vec<Morphism> {
    let mut found = Terms { given, known: FxHashMap::default() }.of(source, target, DEPTH);
    found.push(primitive(Primitive::Bot, source, target));
    found
}

struct Terms<'a> {
    given: &'a [Morphism],
    known: FxHashMap<(Type, Type, u32), Vec<Morphism>>,
}

impl Terms<'_> {
    fn of(&mut self, source: Type, target: Type, depth: u32) -> Vec<Morphism> {
        if let Some(known) = self.known.get(&(source, target, depth)) {
            return known.clone();
        }
        let mut found =
            Vec::from_iter(self.given.iter().filter(|it| (it.source, it.target) == (source, target)).cloned());
        found.extend(regrouping(source, target));
        if target == Type::unit() && source != target {
            found.push(primitive(Primitive::Discard, source, target));
        } else if depth > 0 && source.size() + target.size() <= LARGEST {
            found.extend(self.by_parts(source, target, depth - 1));
            for first in openings(source) {
                let rests = self.of(first.target, target, depth - 1).into_iter();
                found.extend(rests.map(|rest| compose(source, [first.clone(), rest])));
            }
        }
        found.sort_by_key(|term| term.subterms().count());
        let mut kept = Vec::new();
        for term in found {
            if kept.len() < KEPT && !kept.contains(&term) {
                kept.push(term);
            }
        }
        self.known.insert((source, target, depth), kept.clone());
        kept
    }

    fn by_parts(&mut self, source: Type, target: Type, depth: u32) -> Vec<Morphism> {
        let mut pairs = |[a, b]: [Type; 2], [c, d]: [Type; 2], join: fn(Morphism, Morphism) -> Morphism| {
            let (firsts, seconds) = (self.of(a, c, depth), self.of(b, d, depth));
            Vec::from_iter(firsts.iter().flat_map(|f| seconds.iter().map(|g| join(f.clone(), g.clone()))))
        };
        let mut found = match (source.kind(), target.kind()) {
            (&TypeKind::Sum(a, b), &TypeKind::Sum(c, d)) => pairs([a, b], [c, d], sum),
            (&TypeKind::Tensor(a, b), &TypeKind::Tensor(c, d)) => pairs([a, b], [c, d], tensor),
            _ => Vec::new(),
        };
        if let TypeKind::Sum(a, b) = *source.kind() {
            found.extend(pairs([a, b], [target, target], copair));
        }
        if let TypeKind::Tensor(c, d) = *target.kind() {
            let unit = Type::unit();
            let after = primitive(Primitive::RhoInv, source, Type::tensor(source, unit));
            for (first, parts) in [(after, [source, unit]), (lambda_inv(source), [unit, source])] {
                found.extend(
                    pairs(parts, [c, d], tensor).into_iter().map(|rest| compose(source, [first.clone(), rest])),
                );
            }
        }
        if let TypeKind::Sum(c, d) = *target.kind() {
            for (map, summand) in [(Primitive::Left, c), (Primitive::Right, d)] {
                let firsts = self.of(source, summand, depth).into_iter();
                found.extend(firsts.map(|first| compose(source, [first, primitive(map, summand, target)])));
            }
        }
        found
    }
}

/// The ways to begin with a pair: drop a part, turn it round, regroup it, or distribute.
fn openings(source: Type) -> Vec<Morphism> {
    let TypeKind::Tensor(a, b) = *source.kind() else { return Vec::new() };
    let (unit, mut found) = (Type::unit(), vec![swap(a, b)]);
    let dropped = |ty| if ty == unit { id(ty) } else { primitive(Primitive::Discard, ty, unit) };
    found.push(compose(source, [tensor(id(a), dropped(b)), primitive(Primitive::Rho, Type::tensor(a, unit), a)]));
    found.push(compose(source, [tensor(dropped(a), id(b)), primitive(Primitive::Lambda, Type::tensor(unit, b), b)]));
    if let TypeKind::Tensor(x, y) = *a.kind() {
        found.extend(regrouping(source, Type::tuple(&[x, y, b])));
    }
    if let TypeKind::Tensor(x, y) = *b.kind() {
        found.extend(regrouping(source, Type::tensor(Type::tensor(a, x), y)));
    }
    if let TypeKind::Sum(x, y) = *b.kind() {
        found.push(primitive(Primitive::D, source, Type::sum(Type::tensor(a, x), Type::tensor(a, y))));
    }
    found
}
