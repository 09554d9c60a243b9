//! The associators, unitors and symmetries that a diagram leaves out.

use super::term::{ID, Term};
use crate::language::core::{Type, TypeKind};
use crate::stack::deep;

/// An object, as a bracketing of distinct wires.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Tree {
    Unit,
    Wire(usize),
    Pair(Box<[Tree; 2]>),
}

/// A set of wires.
pub(super) type Chosen<'a> = &'a dyn Fn(usize) -> bool;

fn pair(first: Tree, second: Tree) -> Tree {
    Tree::Pair(Box::new([first, second]))
}

fn steps(names: &[&'static str]) -> Term {
    names.iter().fold(ID, |term, name| term.then(Term::Primitive(name)))
}

impl Tree {
    /// The next wires, bracketed as `ty` is.
    pub fn of(ty: Type, wires: &mut dyn Iterator<Item = usize>) -> Tree {
        match *ty.kind() {
            TypeKind::Unit => Tree::Unit,
            TypeKind::Tensor(first, second) => deep(|| pair(Tree::of(first, wires), Tree::of(second, wires))),
            _ => wires.next().map_or(Tree::Unit, Tree::Wire),
        }
    }

    pub fn wires(&self) -> Vec<usize> {
        let (mut wires, mut pending) = (Vec::new(), vec![self]);
        while let Some(tree) = pending.pop() {
            match tree {
                Tree::Unit => {}
                Tree::Wire(wire) => wires.push(*wire),
                Tree::Pair(parts) => pending.extend(parts.iter().rev()),
            }
        }
        wires
    }

    /// Whether it has chosen wires, and whether it has others.
    fn holds(&self, chosen: Chosen) -> (bool, bool) {
        let wires = self.wires();
        (wires.iter().any(|&wire| chosen(wire)), !wires.iter().all(|&wire| chosen(wire)))
    }

    /// Applies a morphism from `source` to `target`, where `source` has some of this tree's wires.
    pub fn apply(self, source: &Tree, morphism: Term, target: Tree) -> (Term, Tree) {
        let wanted = rustc_hash::FxHashSet::from_iter(source.wires());
        let chosen = &|wire| wanted.contains(&wire);
        if !self.holds(chosen).1 {
            return (self.regroup(source).then(morphism), target);
        }
        if let Tree::Pair(parts) = &self
            && let Some(at) = (0..2).find(|&at| !wanted.is_empty() && !parts[1 - at].holds(chosen).0)
        {
            let mut parts = parts.clone().map(|part| (ID, part));
            let part = std::mem::replace(&mut parts[at].1, Tree::Unit);
            parts[at] = deep(|| part.apply(source, morphism, target));
            return joined(parts);
        }
        let at = usize::from(!self.wires().first().is_some_and(|&wire| chosen(wire)));
        let (split, parts) = self.split(&|wire| chosen(wire) == (at == 0));
        let mut parts = parts.map(|part| (ID, part));
        parts[at] = (std::mem::replace(&mut parts[at].1, Tree::Unit).regroup(source).then(morphism), target);
        let (term, tree) = joined(parts);
        (split.then(term), tree)
    }

    /// Discards the chosen wires.
    pub fn without(self, chosen: Chosen) -> (Term, Tree) {
        match (self.holds(chosen), self) {
            ((true, false), _) => (Term::Primitive("discard"), Tree::Unit),
            ((true, true), Tree::Pair(parts)) => joined(parts.map(|part| deep(|| part.without(chosen)))),
            (_, tree) => (ID, tree),
        }
    }

    /// The structure map to another bracketing of the same wires.
    pub fn regroup(self, target: &Tree) -> Term {
        deep(|| match (self, target) {
            (tree, _) if tree == *target => ID,
            (tree, Tree::Pair(parts)) => {
                let first = rustc_hash::FxHashSet::from_iter(parts[0].wires());
                let (split, [a, b]) = tree.split(&|wire| first.contains(&wire));
                split.then(a.regroup(&parts[0]).beside(b.regroup(&parts[1])))
            }
            (Tree::Pair(parts), _) => match *parts {
                [a, b] if b.wires().is_empty() => {
                    a.regroup(target).beside(b.regroup(&Tree::Unit)).then(steps(&["rho"]))
                }
                [a, b] => a.regroup(&Tree::Unit).beside(b.regroup(target)).then(steps(&["lambda"])),
            },
            _ => ID,
        })
    }

    /// The structure map to a pair with the chosen wires in its first part, and the others in its second.
    fn split(self, chosen: Chosen) -> (Term, [Tree; 2]) {
        let [a, b] = match self {
            Tree::Pair(parts) => *parts,
            tree if tree.holds(chosen).0 => return (steps(&["rho_inv"]), [tree, Tree::Unit]),
            tree => return (steps(&["lambda_inv"]), [Tree::Unit, tree]),
        };
        let swap = || Term::Primitive("swap");
        deep(|| match (a.holds(chosen), b.holds(chosen)) {
            ((_, false), (false, _)) => (ID, [a, b]),
            ((false, _), (false, _)) => (steps(&["lambda_inv"]), [Tree::Unit, pair(a, b)]),
            ((_, false), (_, false)) => (steps(&["rho_inv"]), [pair(a, b), Tree::Unit]),
            ((false, _), (_, false)) => (swap(), [b, a]),
            ((_, false), _) => {
                let (inner, [yes, no]) = b.split(chosen);
                (ID.beside(inner).then(steps(&["assoc_inv"])), [pair(a, yes), no])
            }
            ((false, _), _) => {
                let (inner, [yes, no]) = b.split(chosen);
                let past = steps(&["assoc_inv"]).then(swap().beside(ID)).then(steps(&["assoc"]));
                (ID.beside(inner).then(past), [yes, pair(a, no)])
            }
            _ => {
                let (inner, [yes, no]) = a.split(chosen);
                let (rest, parts) = pair(yes, pair(no, b)).split(chosen);
                (inner.beside(ID).then(steps(&["assoc"])).then(rest), parts)
            }
        })
    }
}

/// Two morphisms side by side, and then a unitor if either ends in `I`.
fn joined([(f, a), (g, b)]: [(Term, Tree); 2]) -> (Term, Tree) {
    match (f.beside(g), a, b) {
        (term, a, Tree::Unit) => (term.then(steps(&["rho"])), a),
        (term, Tree::Unit, b) => (term.then(steps(&["lambda"])), b),
        (term, a, b) => (term, pair(a, b)),
    }
}
