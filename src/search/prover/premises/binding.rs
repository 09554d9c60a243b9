//! What a match has found out so far about the parameters of a schema.

use std::sync::Arc;

use crate::language::core::{Number, OpId, Parameters, Type, TypeKind, Unit};
use crate::language::diagram::{Arguments, Diagram, Draft, Gen, Theory};
use crate::stack::deep;

/// The argument for a type parameter.
#[derive(Clone, Copy, PartialEq)]
enum Guess {
    Exact(Type),
    /// Only its wires are known, so it may be grouped otherwise than this tuple.
    Wires(Type),
}

/// Arguments for some of a schema's parameters.
#[derive(Clone)]
pub struct Binding<'a> {
    params: &'a Parameters,
    types: Vec<Option<Guess>>,
    maps: Vec<Option<Arc<Diagram>>>,
    /// In terms of the target's symbols, which may have the same names as the parameters.
    numbers: Vec<Option<Number>>,
}

impl<'a> Binding<'a> {
    pub fn new(params: &'a Parameters) -> Self {
        Binding {
            params,
            types: vec![None; params.types.len()],
            maps: vec![None; params.maps.len()],
            numbers: vec![None; params.numbers.len()],
        }
    }

    fn position(&self, ty: Type) -> Option<usize> {
        self.params.types.iter().position(|&param| param == ty)
    }

    /// Whether a wire of the pattern has a parameter for its type, and so stands for any number of wires.
    pub fn is_bundle(&self, ty: Type) -> bool {
        self.position(ty).is_some()
    }

    /// The wires that such a wire stands for, once they are known.
    pub fn wires(&self, ty: Type) -> Option<&'static [Type]> {
        let (Guess::Exact(ty) | Guess::Wires(ty)) = self.types[self.position(ty)?]?;
        Some(ty.wires())
    }

    /// Makes a type of the pattern equal to `target`.
    pub fn unify(&mut self, pattern: Type, target: Type) -> Option<()> {
        if let Some(at) = self.position(pattern) {
            let fits = match self.types[at] {
                None => target.is_closed(),
                Some(Guess::Exact(known)) => known == target,
                Some(Guess::Wires(known)) => target.is_closed() && known.wires() == target.wires(),
            };
            self.types[at] = Some(Guess::Exact(target));
            return fits.then_some(());
        }
        deep(|| match (pattern.kind(), target.kind()) {
            _ if !pattern.has_atom() => (pattern == target).then_some(()),
            (&TypeKind::Sum(a, b), &TypeKind::Sum(c, d)) | (&TypeKind::Tensor(a, b), &TypeKind::Tensor(c, d)) => {
                self.unify(a, c).and_then(|()| self.unify(b, d))
            }
            (&TypeKind::Mu(a), &TypeKind::Mu(b)) => self.unify(a, b),
            (TypeKind::Applied(ours, a, _), TypeKind::Applied(theirs, b, _)) if ours == theirs => self.unify(*a, *b),
            _ => (pattern == target).then_some(()),
        })
    }

    /// Makes a wire of the pattern stand for wires of these types.
    pub fn spread(&mut self, pattern: Type, wires: &[Type]) -> Option<()> {
        match (self.position(pattern), self.wires(pattern), wires) {
            (_, Some(known), _) => (known == wires).then_some(()),
            (Some(at), ..) => {
                self.types[at] = Some(Guess::Wires(Type::tuple(wires)));
                Some(())
            }
            (None, _, &[only]) => self.unify(pattern, only),
            _ => None,
        }
    }

    /// Makes a number of the pattern equal to `target`, if at most one of its parameters is still open. With more, the
    /// rest of the pattern has to settle them.
    pub fn solve(&mut self, pattern: &Number, target: &Number) -> Option<()> {
        let mut rest = target.clone();
        let mut open = Vec::new();
        for (unit, factor) in pattern.terms() {
            let at = self.params.numbers.iter().position(|param| *unit == Unit::Symbol(param.name.clone()));
            match at.map(|at| (at, &self.numbers[at])) {
                Some((at, None)) => open.push((at, factor)),
                Some((_, Some(value))) => rest = &rest - &value.scaled(factor),
                None => rest = &rest - &Number::of(unit.clone(), factor.clone()),
            }
        }
        if let [(at, factor)] = open[..] {
            self.numbers[at] = Some(rest.scaled(&factor.recip()));
        }
        (!open.is_empty() || rest.is_zero()).then_some(())
    }

    pub fn map(&self, op: OpId) -> Option<&Arc<Diagram>> {
        self.maps[self.params.maps.iter().position(|&param| param == op)?].as_ref()
    }

    /// Gives a morphism parameter a canonical diagram, unless it has another.
    pub fn bind(&mut self, op: OpId, map: Arc<Diagram>) -> Option<()> {
        let slot = &mut self.maps[self.params.maps.iter().position(|&param| param == op)?];
        (*slot.get_or_insert_with(|| map.clone()) == map).then_some(())
    }

    /// An open type becomes the first that is known. An open map becomes another of its type, or else `id`, `⋄` or `⊥`.
    pub fn with_defaults(mut self, theory: &Theory) -> Self {
        let first = self.types.iter().flatten().next().copied().unwrap_or(Guess::Exact(Type::unit()));
        let types = self.types.iter_mut().map(|guess| match *guess.get_or_insert(first) {
            Guess::Exact(ty) | Guess::Wires(ty) => ty,
        });
        let pairs = self.params.at(&Vec::from_iter(types));
        let ends =
            |op: OpId| [theory.program()[op].source, theory.program()[op].target].map(|ty| ty.substitute(&pairs));
        for (at, &op) in self.params.maps.iter().enumerate() {
            let [source, target] = ends(op);
            let mut alike = self.params.maps.iter().zip(&self.maps).filter(|other| ends(*other.0) == [source, target]);
            let other = alike.find_map(|other| other.1.clone());
            self.maps[at].get_or_insert_with(|| {
                let mut draft = Draft::new(source.wires().to_vec());
                let outputs = match target.wires() {
                    same if same == source.wires() => draft.input_wires().iter().collect(),
                    [] => Vec::new(),
                    wires => draft.push(Gen::Bottom(target), [], wires.len()).iter().collect(),
                };
                other.unwrap_or_else(|| Arc::new(draft.finish(outputs)))
            });
        }
        self
    }

    /// The arguments, if every parameter has one.
    pub fn complete(&self) -> Option<Arguments> {
        let ty = |guess: &Option<Guess>| guess.map(|(Guess::Exact(ty) | Guess::Wires(ty))| ty);
        Some(Arguments {
            types: self.types.iter().map(ty).collect::<Option<_>>()?,
            maps: self.maps.iter().cloned().collect::<Option<_>>()?,
            numbers: self.numbers.iter().cloned().collect::<Option<_>>()?,
        })
    }
}
