//! From morphism terms to diagrams.

use std::sync::Arc;

use super::bindings::{Bindings, Built, both};
use super::lift::{Bundle, OpenArm, Sheet};
use super::{DefId, Diagram, Gen, Side, Wire};
use crate::lang::{Morphism, MorphismKind, Primitive, Type, TypeKind};
use crate::stack::deep;

/// Translates morphism terms onto a sheet.
pub(super) struct Morphisms<'a, 't> {
    sheet: &'a mut Sheet<'t>,
    bindings: &'a Bindings<'a>,
    /// The enclosing `lfp`s, innermost last.
    bound: Vec<DefId>,
}

impl<'a, 't> Morphisms<'a, 't> {
    pub fn new(sheet: &'a mut Sheet<'t>, bindings: &'a Bindings<'a>) -> Self {
        Morphisms { sheet, bindings, bound: Vec::new() }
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
        let (start, inputs) = (self.sheet.position(), self.sheet.fresh(self.ty(term.source).wires()));
        let inputs: Bundle = inputs.iter().collect();
        let outputs = self.term(term, inputs.clone())?;
        let nodes = self.sheet.take(start);
        Ok(self.sheet.close(&inputs, nodes, &outputs))
    }

    pub fn term(&mut self, term: &Morphism, mut wires: Bundle) -> Built<Bundle> {
        self.bindings.meter.spend(1 + wires.len())?;
        let (source, target) = (self.ty(term.source), self.ty(term.target));
        deep(|| match &term.kind {
            MorphismKind::Primitive(primitive) => self.primitive(*primitive, source, target, wires),
            MorphismKind::Call(callee, types, brackets, numbers) => {
                let maps = brackets.iter().map(|bracket| self.bracket(bracket)).collect::<Built<_>>()?;
                self.bindings.call(self.sheet, *callee, types, (maps, numbers), wires)
            }
            MorphismKind::Compose(parts) => parts.iter().try_fold(wires, |wires, part| self.term(part, wires)),
            MorphismKind::Tensor(parts) => {
                let second = wires.drain(self.ty(parts[0].source).width()..).collect();
                let mut wires = self.term(&parts[0], wires)?;
                // Each level of a long product would otherwise hold room for all the wires after it.
                wires.shrink_to_fit();
                wires.extend_from_slice(&self.term(&parts[1], second)?);
                Ok(wires)
            }
            MorphismKind::Sum(parts) => self.copair(wires[0], |this, side, summand| {
                let result = this.term(&parts[side], summand)?;
                Ok(this.sheet.node(Gen::Inject(side, target), result))
            }),
            MorphismKind::Copair(parts) => {
                self.copair(wires[0], |this, side, summand| this.term(&parts[side], summand))
            }
            MorphismKind::Lfp(body, name) => {
                let kind = self.bindings.next_lfp();
                let (def, _) = self.sheet.theory.declare(kind, source.wires().to_vec(), target.wires().to_vec());
                self.sheet.theory.spell(def, name.0.clone());
                self.bound.push(def);
                let body = self.diagram(body)?;
                self.bound.pop();
                self.sheet.theory.define(def, Arc::new(body));
                Ok(self.sheet.node(Gen::Box(def), wires))
            }
            MorphismKind::Bound(index) => {
                Ok(self.sheet.node(Gen::Box(self.bound[self.bound.len() - 1 - *index as usize]), wires))
            }
        })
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
            Left => self.sheet.node(Gen::Inject(Side::Left, target), wires),
            Right => self.sheet.node(Gen::Inject(Side::Right, target), wires),
            Fold => self.sheet.node(Gen::Fold(target), wires),
            Unfold => self.sheet.node(Gen::Unfold(source), wires),
            Bot => self.sheet.node(Gen::Bottom(target), Bundle::new()),
            D => {
                let (context, sum) = wires.split_at(wires.len() - 1);
                self.copair(sum[0], |this, side, summand| {
                    Ok(this.sheet.node(Gen::Inject(side, target), context.iter().copied().chain(summand).collect()))
                })?
            }
            DInv => {
                let (context, sum) = target.wires().split_at(target.width() - 1);
                self.copair(wires[0], |this, side, mut wires| {
                    let summand = wires.drain(context.len()..).collect();
                    wires.extend(this.sheet.node(Gen::Inject(side, sum[0]), summand));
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
        let sum = self.sheet.types_of(&[scrutinee])[0];
        let arms = both(|side| {
            let types = self.sheet.theory.inputs(Gen::Inject(side, sum)).to_vec();
            let (start, summand) = (self.sheet.position(), self.sheet.fresh(&types));
            let outputs = arm(self, side, summand.iter().collect())?.into_vec();
            Ok(OpenArm { summand, nodes: self.sheet.take(start), outputs })
        })?;
        Ok(self.sheet.case(scrutinee, arms, None).into())
    }
}
