//! From morphism terms to diagrams.

use std::sync::Arc;

use super::bindings::{Bindings, Built, both};
use super::lift::{Builder, Bundle, OpenArm};
use super::{DefId, Diagram, Gen, Side, Wire};
use crate::language::core::{Morphism, MorphismKind, Primitive, Type, TypeKind};
use crate::stack::deep;

/// Translates morphism terms into a builder.
pub(super) struct Morphisms<'a, 't> {
    builder: &'a mut Builder<'t>,
    bindings: &'a Bindings<'a>,
    /// The enclosing `lfp`s, innermost last.
    bound: Vec<DefId>,
}

impl<'a, 't> Morphisms<'a, 't> {
    pub fn new(builder: &'a mut Builder<'t>, bindings: &'a Bindings<'a>) -> Self {
        Morphisms { builder, bindings, bound: Vec::new() }
    }

    fn ty(&self, ty: Type) -> Type {
        self.bindings.ty(ty)
    }

    /// A parameter that is passed on is the very same argument, so a recursive call meets the box that it is in.
    fn bracket(&mut self, term: &Morphism) -> Built<Arc<Diagram>> {
        let passed = if let MorphismKind::Call(callee, ..) = term.kind { self.bindings.map(callee) } else { None };
        passed.cloned().map_or_else(|| self.diagram(term).map(Arc::new), Ok)
    }

    pub fn diagram(&mut self, term: &Morphism) -> Built<Diagram> {
        let (start, inputs) = (self.builder.position(), self.builder.fresh(self.ty(term.source).wires()));
        let inputs: Bundle = inputs.iter().collect();
        let outputs = self.term(term, inputs.clone())?;
        let nodes = self.builder.take(start);
        Ok(self.builder.close(&inputs, nodes, &outputs))
    }

    pub fn term(&mut self, term: &Morphism, mut wires: Bundle) -> Built<Bundle> {
        let mut done = Bundle::new();
        wires.reverse();
        self.thread(term, &mut wires, &mut done).map(|()| done)
    }

    /// Takes the inputs of a term from the end of `ahead`, first input last, and appends its outputs to `done`. So the wires
    /// that pass a factor by are not moved, and a long product takes linear time however it is grouped.
    fn thread(&mut self, term: &Morphism, ahead: &mut Bundle, done: &mut Bundle) -> Built<()> {
        deep(|| match &term.kind {
            MorphismKind::Tensor(parts) => parts.iter().try_for_each(|part| self.thread(part, ahead, done)),
            MorphismKind::Compose(steps) if !steps.is_empty() => {
                let start = done.len();
                steps.iter().try_for_each(|step| {
                    self.bindings.meter.spend(1 + done.len() - start)?;
                    ahead.extend(done.drain(start..).rev());
                    self.thread(step, ahead, done)
                })
            }
            _ => {
                let wires = ahead.drain(ahead.len() - self.ty(term.source).width()..).rev().collect();
                self.single(term, wires).map(|outputs| done.extend_from_slice(&outputs))
            }
        })
    }

    /// A term that is not threaded part by part.
    fn single(&mut self, term: &Morphism, wires: Bundle) -> Built<Bundle> {
        self.bindings.meter.spend(1 + wires.len())?;
        let (source, target) = (self.ty(term.source), self.ty(term.target));
        match &term.kind {
            MorphismKind::Primitive(primitive) => self.primitive(*primitive, source, target, wires),
            MorphismKind::Call(callee, types, brackets, numbers) => {
                let maps = brackets.iter().map(|bracket| self.bracket(bracket)).collect::<Built<_>>()?;
                self.bindings.call(self.builder, *callee, types, (maps, numbers), wires)
            }
            MorphismKind::Compose(steps) if steps.is_empty() => Ok(wires),
            MorphismKind::Compose(_) | MorphismKind::Tensor(_) => self.term(term, wires),
            MorphismKind::Sum(parts) => self.copair(wires[0], |this, side, summand| {
                let result = this.term(&parts[side], summand)?;
                Ok(this.builder.node(Gen::Inject(side, target), result))
            }),
            MorphismKind::Copair(parts) => {
                self.copair(wires[0], |this, side, summand| this.term(&parts[side], summand))
            }
            MorphismKind::Lfp(body, name) => {
                let kind = self.bindings.next_lfp();
                let (def, _) = self.builder.theory.declare(kind, source.wires().to_vec(), target.wires().to_vec());
                self.builder.theory.spell(def, name.0.clone());
                self.bound.push(def);
                let body = self.diagram(body)?;
                self.bound.pop();
                self.builder.theory.define(def, Arc::new(body));
                Ok(self.builder.node(Gen::Box(def), wires))
            }
            MorphismKind::Bound(index) => {
                Ok(self.builder.node(Gen::Box(self.bound[self.bound.len() - 1 - *index as usize]), wires))
            }
        }
    }

    fn primitive(&mut self, primitive: Primitive, source: Type, target: Type, mut wires: Bundle) -> Built<Bundle> {
        use Primitive::*;
        Ok(match primitive {
            Id | Assoc | AssocInv | Lambda | LambdaInv | Rho | RhoInv => wires,
            Swap => {
                if let TypeKind::Tensor(first, _) = source.kind() {
                    wires.rotate_left(first.width());
                }
                wires
            }
            Discard => Bundle::new(),
            Copy => wires.iter().chain(&wires).copied().collect(),
            Left => self.builder.node(Gen::Inject(Side::Left, target), wires),
            Right => self.builder.node(Gen::Inject(Side::Right, target), wires),
            Fold => self.builder.node(Gen::Fold(target), wires),
            Unfold => self.builder.node(Gen::Unfold(source), wires),
            Bot => self.builder.node(Gen::Bottom(target), Bundle::new()),
            D => {
                let (context, sum) = wires.split_at(wires.len() - 1);
                self.copair(sum[0], |this, side, summand| {
                    Ok(this.builder.node(Gen::Inject(side, target), context.iter().copied().chain(summand).collect()))
                })?
            }
            DInv => {
                let (context, sum) = target.wires().split_at(target.width() - 1);
                self.copair(wires[0], |this, side, mut wires| {
                    let summand = wires.drain(context.len()..).collect();
                    wires.extend(this.builder.node(Gen::Inject(side, sum[0]), summand));
                    Ok(wires)
                })?
            }
        })
    }

    fn copair(
        &mut self,
        scrutinee: Wire,
        mut arm: impl FnMut(&mut Self, Side, Bundle) -> Built<Bundle>,
    ) -> Built<Bundle> {
        let sum = self.builder.types_of(&[scrutinee])[0];
        let arms = both(|side| {
            let types = self.builder.theory.inputs(Gen::Inject(side, sum)).to_vec();
            let (start, summand) = (self.builder.position(), self.builder.fresh(&types));
            let outputs = arm(self, side, summand.iter().collect())?.into_vec();
            Ok(OpenArm { summand, nodes: self.builder.take(start), outputs })
        })?;
        Ok(self.builder.case(scrutinee, arms, None).into())
    }
}
