//! A term as one box after another, each among wires that pass it by.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;

use super::scope::Scope;
use super::{Term, Type};
use crate::interfaces::api::Error;
use crate::language::core::structure::{id, swap, tensor};
use crate::language::core::{self, Callee, Morphism, MorphismKind, Primitive, TypeKind, unquoted};
use crate::stack::{deep, guarded, roomy};

/// One step of a term, from [`Term::layers`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Layer {
    /// How many wires pass by on its left.
    pub offset: usize,
    /// It is no composite, tensor or identity.
    pub term: Term,
}

impl Term {
    /// Its boxes and crossings, in the order in which they are written.
    pub fn layers(&self) -> Result<Vec<Layer>, Error> {
        let whole = self.closed()?;
        let layer = |(offset, term): (usize, &Morphism)| {
            Ok(Layer { offset, term: Term::whole(term.clone(), self.scope().clone())? })
        };
        guarded(|| layers(&whole).into_iter().map(layer).collect())?
    }

    /// The name of the op or the procedure that it is, if that takes no arguments.
    pub fn name(&self) -> Option<String> {
        let (callee, program) = (self.callee()?, self.theory()?.snapshot());
        program
            .parameters(core::Target::Callee(callee))
            .is_empty()
            .then(|| unquoted(program.callee_name(callee)).into())
    }

    pub(in crate::interfaces::api) fn callee(&self) -> Option<Callee> {
        if let MorphismKind::Call(callee, ..) = self.leaf()?.kind { Some(callee) } else { None }
    }

    /// `A` and `B`, if it is [`Term::swap`] of them.
    pub fn crossing(&self) -> Option<[Type; 2]> {
        Some(crossing(self.leaf()?)?.map(|ty| Type { ty, scope: self.scope().clone() }))
    }

    /// A term that aff has found, with its boxes in the same order, and with crossings only where they bring wires to a box.
    pub(in crate::interfaces::api) fn tidied(term: &Morphism, scope: Scope) -> Result<Term, Error> {
        Term::whole(tidy(term), scope)
    }
}

pub(super) fn crossing(term: &Morphism) -> Option<[core::Type; 2]> {
    match (&term.kind, term.source.kind()) {
        (MorphismKind::Primitive(Primitive::Swap), &TypeKind::Tensor(a, b)) => Some([a, b]),
        _ => None,
    }
}

/// Whether it is a structure map that a strict category makes an identity.
pub(super) fn is_identity(term: &Morphism) -> bool {
    use Primitive::*;
    match term.kind {
        MorphismKind::Primitive(Id | Assoc | AssocInv | Lambda | LambdaInv | Rho | RhoInv) => true,
        MorphismKind::Primitive(Discard | Copy) => term.source.width() == 0,
        _ => crossing(term).is_some_and(|sides| sides.iter().any(|side| side.width() == 0)),
    }
}

fn layers(term: &Morphism) -> Vec<(usize, &Morphism)> {
    let (mut found, mut pending) = (Vec::new(), vec![(0, term)]);
    while let Some((offset, term)) = pending.pop() {
        match &term.kind {
            MorphismKind::Compose(steps) => pending.extend(steps.iter().rev().map(|step| (offset, step))),
            MorphismKind::Tensor(sides) => {
                pending.extend([(offset + sides[0].target.width(), &sides[1]), (offset, &sides[0])]);
            }
            _ if is_identity(term) => {}
            _ => found.push((offset, term)),
        }
    }
    found
}

/// Whether two terms have the same wires at their ends, and the same layers.
fn are_alike(ours: &Morphism, theirs: &Morphism) -> bool {
    let ends = |term: &Morphism| [term.source.wires(), term.target.wires()];
    let is_same_box = |a: &Morphism, b: &Morphism| match (&a.kind, &b.kind) {
        _ if ends(a) != ends(b) => false,
        (MorphismKind::Sum(_), MorphismKind::Sum(_))
        | (MorphismKind::Copair(_), MorphismKind::Copair(_))
        | (MorphismKind::Lfp(..), MorphismKind::Lfp(..)) => {
            a.parts().iter().zip(b.parts()).all(|(a, b)| deep(|| are_alike(a, b)))
        }
        _ => a.kind == b.kind && crossing(a).map(|it| it[0].width()) == crossing(b).map(|it| it[0].width()),
    };
    let [first, second] = [ours, theirs].map(layers);
    ends(ours) == ends(theirs)
        && first.len() == second.len()
        && first.iter().zip(&second).all(|(a, b)| a.0 == b.0 && is_same_box(a.1, b.1))
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        let written = |term: &Term| term.written_out(&mut Vec::new());
        self.scope().join(other.scope()).is_ok() && roomy(|| are_alike(&written(self), &written(other)))
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.source(), self.target()).hash(state);
        for (offset, layer) in layers(&self.written_out(&mut Vec::new())) {
            (offset, if let MorphismKind::Call(callee, ..) = layer.kind { Some(callee) } else { None }).hash(state);
        }
    }
}

/// A box, with the numbers of its wires.
struct Wired {
    term: Morphism,
    inputs: Vec<usize>,
    outputs: Vec<usize>,
}

fn tidy(term: &Morphism) -> Morphism {
    let mut types = term.source.wires().to_vec();
    let (inputs, mut boxes) = (Vec::from_iter(0..types.len()), Vec::new());
    let mut line = inputs.clone();
    for (offset, layer) in layers(term) {
        let taken = offset..offset + layer.source.width();
        if let Some([first, _]) = crossing(layer) {
            line[taken].rotate_left(first.width());
            continue;
        }
        let outputs = Vec::from_iter(types.len()..types.len() + layer.target.width());
        types.extend(layer.target.wires());
        let (inputs, mut term) = (line.splice(taken, outputs.clone()).collect(), layer.clone());
        // The terms in brackets are displayed as they were written.
        if !matches!(term.kind, MorphismKind::Call(..)) {
            term.parts_mut().iter_mut().for_each(|part| *part = deep(|| tidy(part)));
        }
        boxes.push(Wired { term, inputs, outputs });
    }
    let mut page = Page { types, line: inputs, states: FxHashMap::default(), steps: Vec::new() };
    for wired in &boxes {
        if wired.inputs.is_empty() && !wired.outputs.is_empty() {
            page.states.extend(wired.outputs.iter().map(|&wire| (wire, wired)));
        } else {
            let offset = page.gather(&wired.inputs);
            page.put(offset, wired.term.clone(), &wired.outputs);
        }
    }
    page.gather(&line);
    match page.steps.len() {
        0 => id(term.source),
        1 => page.steps.remove(0),
        _ => Morphism { source: term.source, target: term.target, kind: MorphismKind::Compose(page.steps) },
    }
}

/// A term that is being laid out.
struct Page<'a> {
    types: Vec<core::Type>,
    /// The wires after the steps so far.
    line: Vec<usize>,
    /// The boxes with no input, by their outputs. Each waits until a wire of it is needed, which shows where to put it.
    states: FxHashMap<usize, &'a Wired>,
    steps: Vec<Morphism>,
}

impl Page<'_> {
    fn ty(&self, wires: &[usize]) -> core::Type {
        core::Type::tuple(&Vec::from_iter(wires.iter().map(|&wire| self.types[wire])))
    }

    fn position(&self, wire: usize) -> Option<usize> {
        self.line.iter().position(|&other| other == wire)
    }

    fn put(&mut self, offset: usize, term: Morphism, outputs: &[usize]) {
        let end = offset + term.source.width();
        let [left, right] =
            [&self.line[..offset], &self.line[end..]].map(|it| (!it.is_empty()).then(|| id(self.ty(it))));
        self.steps.extend(left.into_iter().chain([term]).chain(right).reduce(tensor));
        self.line.splice(offset..end, outputs.iter().copied());
    }

    /// Exchanges the wires before `middle` with those from there to `end`.
    fn cross(&mut self, start: usize, middle: usize, end: usize) {
        let (first, second) = (&self.line[start..middle], &self.line[middle..end]);
        if !first.is_empty() && !second.is_empty() {
            self.put(start, swap(self.ty(first), self.ty(second)), &[second, first].concat());
        }
    }

    /// Brings some wires side by side, in order, and returns the place of the first.
    fn gather(&mut self, wires: &[usize]) -> usize {
        let mut next = wires.iter().find_map(|&wire| self.position(wire)).unwrap_or(self.line.len());
        for (count, &wire) in wires.iter().enumerate() {
            if let Some(state) = self.states.get(&wire).copied().filter(|_| self.position(wire).is_none()) {
                self.put(next, state.term.clone(), &state.outputs);
            }
            match self.position(wire).unwrap_or(next) {
                at if count == 0 => next = at + 1,
                at if at < next => self.cross(at, at + 1, next),
                at => {
                    self.cross(next, at, at + 1);
                    next += 1;
                }
            }
        }
        next - wires.len()
    }
}
