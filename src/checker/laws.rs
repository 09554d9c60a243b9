//! The steps that apply a law of the category, each at one place.

use rustc_hash::{FxHashMap, FxHashSet};

use super::fault::require;
use super::state::Status;
use super::{Fault, Lemma, NodeId, Origin, Scope, State, Step};
use crate::language::core::Type;
use crate::language::diagram::{DefKind, Diagram, Gen, Side, Theory, Wire};

impl State {
    /// Takes one step, and of a [`Step::CaseEta`] the left case. After a fault, only rewinding is meaningful.
    pub fn apply(&mut self, theory: &Theory, lemmas: &[Lemma], step: &Step) -> Result<(), Fault> {
        match *step {
            Step::Inline { node } => self.unfold_box(theory, node, false),
            Step::Unroll { node } => self.unfold_box(theory, node, true),
            Step::CaseLeft { node } => self.case(theory, node, Side::Left),
            Step::CaseRight { node } => self.case(theory, node, Side::Right),
            Step::FoldUnfold { node } => {
                self.live(node)?;
                let Gen::Unfold(ty) = self.generator(node) else { return Err(Fault::Inapplicable) };
                let parts = self.parts(node, Gen::Fold(ty))?;
                self.replace(node, parts.into_iter().map(Origin::Same));
                Ok(())
            }
            Step::CaseEta { wire } => self.take_case(theory, wire, Side::Left),
            Step::UnfoldFold { wire } => {
                let ty = self.ty(self.wire(wire)?);
                require(ty.unfolded().is_some(), Fault::Inapplicable)?;
                self.refine(theory, wire, Gen::Fold(ty), Gen::Unfold(ty))
            }
            Step::Absorb { node } => self.absorb(node),
            Step::Discard { ref nodes } => self.discard(theory, nodes),
            Step::Merge { node, into } => self.merge(theory, node, into),
            Step::Share { node } => self.share(theory, node),
            Step::Recall { node } => self.recall(node),
            Step::Peel { nodes } => self.peel(theory, nodes),
            Step::Rewrite(ref rewrite) => self.rewrite(theory, lemmas, rewrite),
            Step::Cut(ref alignment) => self.cut(theory, lemmas, alignment),
            Step::Instance(ref alignment) => self.instance(theory, lemmas, alignment),
            Step::Reflexivity => require(self.is_trivial(), Fault::Different),
            Step::Least { below } => require(self.bottom[below], Fault::WrongSide),
        }
    }

    /// Enters one case of a wire of sum type.
    pub fn take_case(&mut self, theory: &Theory, wire: Wire, side: Side) -> Result<(), Fault> {
        let ty = self.ty(self.wire(wire)?);
        require(ty.summands().is_some(), Fault::Inapplicable)?;
        self.refine(theory, wire, Gen::Inject(side, ty), Gen::Assume(side, ty))
    }

    /// Whether the sides are the same.
    pub fn is_trivial(&self) -> bool {
        let outputs = || self.outputs(Side::Left).zip(self.outputs(Side::Right)).all(|(l, r)| self.same(l, r));
        match self.bottom {
            [false, false] => self.nodes().all(|(_, scope)| scope == Scope::Both) && outputs(),
            [left, right] => left && right,
        }
    }

    pub(super) fn live(&self, node: NodeId) -> Result<Scope, Fault> {
        self.scope(node).ok_or(Fault::NoSuchNode)
    }

    /// Checks a wire that the certificate names.
    pub(super) fn wire(&self, wire: Wire) -> Result<Wire, Fault> {
        require(wire.index() < self.wire_count() && self.find(wire) == wire, Fault::NoSuchWire).map(|()| wire)
    }

    /// The parts of the value that `node` reads first, if `constructor` built it.
    fn parts(&self, node: NodeId, constructor: Gen) -> Result<Vec<Wire>, Fault> {
        let value = self.reads(node).next().and_then(|wire| self.value(wire));
        let value = value.filter(|&value| self.generator(value) == constructor).ok_or(Fault::Inapplicable)?;
        Ok(self.reads(value).collect())
    }

    /// Replaces a node by a diagram that it equals.
    pub(super) fn open(&mut self, theory: &Theory, node: NodeId, diagram: &Diagram, arguments: Vec<Wire>) {
        let status = self.status(node);
        if theory.loops(self.generator(node)) {
            status
                .scope
                .into_iter()
                .flat_map(Scope::sides)
                .for_each(|side| self.progress[side] |= !status.introduced[side]);
        }
        let outputs = self.instantiate(theory, diagram, arguments, status);
        self.replace(node, outputs.into_iter().map(Origin::Same));
    }

    fn unfold_box(&mut self, theory: &Theory, node: NodeId, recursive: bool) -> Result<(), Fault> {
        self.live(node)?;
        let def = self.generator(node).def().map(|def| &theory[def]).filter(|def| def.recursive == recursive);
        let body = def.and_then(|def| def.body.as_ref()).ok_or(Fault::Inapplicable)?;
        self.open(theory, node, body, self.reads(node).collect());
        Ok(())
    }

    fn case(&mut self, theory: &Theory, node: NodeId, side: Side) -> Result<(), Fault> {
        self.live(node)?;
        let generator = self.generator(node);
        match (generator, generator.def().map(|def| &theory[def].kind)) {
            (Gen::Assume(assumed, ty), _) => {
                let mut parts = self.parts(node, Gen::Inject(side, ty))?;
                if assumed != side {
                    let types = theory.outputs(generator);
                    let bottom = self.add(Gen::Bottom(Type::tuple(types)), [], types, self.status(node));
                    parts = self.results(bottom).iter().collect();
                }
                self.replace(node, parts.into_iter().map(Origin::Same));
            }
            (_, Some(DefKind::Case(ty, arms))) => {
                let mut arguments = self.parts(node, Gen::Inject(side, *ty))?;
                arguments.extend(self.reads(node).skip(1));
                self.open(theory, node, &arms[side], arguments);
            }
            _ => return Err(Fault::Inapplicable),
        }
        Ok(())
    }

    /// An input becomes `constructor` of new inputs. A shared pure result cannot be chosen, so it is tested instead:
    /// it commutes with `copy`, so both sides are the copair, on a copy of it, of what they are after each test.
    fn refine(&mut self, theory: &Theory, wire: Wire, constructor: Gen, test: Gen) -> Result<(), Fault> {
        require(self.is_common(wire), Fault::NotCommon)?;
        let types = theory.inputs(constructor);
        if self.origin(wire) == Origin::Input {
            let parts = self.fresh(types, Origin::Input);
            let value = self.construct(constructor, parts.iter(), self.ty(wire));
            self.settle(wire, Origin::Same(value));
        } else {
            self.add(test, [wire], types, Status { scope: Some(Scope::Both), introduced: [false; 2] });
        }
        Ok(())
    }

    fn absorb(&mut self, node: NodeId) -> Result<(), Fault> {
        let scope = self.live(node)?;
        require(matches!(self.generator(node), Gen::Bottom(_)), Fault::Inapplicable)?;
        scope.sides().for_each(|side| self.bottom[side] = true);
        let absorbed: Vec<_> = self.nodes().filter(|&(_, own)| own.sides().all(|side| self.bottom[side])).collect();
        absorbed.into_iter().for_each(|(node, _)| self.remove(node));
        Ok(())
    }

    fn discard(&mut self, theory: &Theory, nodes: &[NodeId]) -> Result<(), Fault> {
        let mut changed = [false; 2];
        for &node in nodes {
            self.live(node)?.sides().for_each(|side| changed[side] = true);
            require(theory.is_affine(self.generator(node)), Fault::NotAffine)?;
            self.remove(node);
        }
        let mut changed = Side::BOTH.into_iter().filter(|&side| changed[side]);
        changed.try_for_each(|side| self.audit(side, &FxHashSet::default()).map(drop))
    }

    fn merge(&mut self, theory: &Theory, node: NodeId, into: NodeId) -> Result<(), Fault> {
        let (from, kept) = (self.live(node)?, self.live(into)?);
        require(node != into && self.congruent(node, into), Fault::Different)?;
        require(theory.is_pure(self.generator(node)), Fault::NotPure)?;
        let introduced = Side::BOTH.map(|side| self.status(if kept.has(side) { into } else { node }).introduced[side]);
        self.set_status(into, Status { scope: Some(if from == kept { kept } else { Scope::Both }), introduced });
        self.replace(node, self.results(into).iter().map(Origin::Same));
        Ok(())
    }

    /// Checks that `side` would be unchanged by an unread copy of `node`.
    fn can_lend(&self, theory: &Theory, node: NodeId, side: Side) -> Result<(), Fault> {
        require(self.leaves(self.reads(node)).into_iter().all(|leaf| self.is_common(leaf)), Fault::NotCommon)?;
        require(self.bottom[side] || theory.is_affine(self.generator(node)), Fault::NotAffine)
    }

    fn share(&mut self, theory: &Theory, node: NodeId) -> Result<(), Fault> {
        let scope = self.live(node)?;
        let side = Side::BOTH.into_iter().find(|&side| !scope.has(side)).ok_or(Fault::Inapplicable)?;
        require(theory.is_pure(self.generator(node)), Fault::NotPure)?;
        self.can_lend(theory, node, side)?;
        let mut introduced = self.status(node).introduced;
        introduced[side] = true;
        self.set_status(node, Status { scope: Some(Scope::Both), introduced });
        Ok(())
    }

    fn recall(&mut self, node: NodeId) -> Result<(), Fault> {
        let scope = self.live(node)?;
        let (constructor, ty) = match self.generator(node) {
            Gen::Unfold(ty) => (Gen::Fold(ty), ty),
            Gen::Assume(side, ty) => (Gen::Inject(side, ty), ty),
            _ => return Err(Fault::Inapplicable),
        };
        require(ty.is_classical(), Fault::NotPure)?;
        let wire = self.reads(node).find(|&wire| self.value(wire).is_none()).ok_or(Fault::Inapplicable)?;
        let value = self.construct(constructor, self.results(node).iter(), ty);
        self.redirect(FxHashMap::from_iter([(wire, value)]), scope, &FxHashSet::from_iter([node]));
        Ok(())
    }

    fn peel(&mut self, theory: &Theory, nodes: [Option<NodeId>; 2]) -> Result<(), Fault> {
        let on = |side: Side, node| require(self.live(node)? == side.into(), Fault::WrongSide);
        let (node, partner, lacking) = match nodes {
            [Some(left), Some(right)] if left == right => {
                require(self.live(left)? == Scope::Both, Fault::WrongSide)?;
                require(theory.is_pure(self.generator(left)), Fault::NotPure)?;
                (left, None, None)
            }
            [Some(left), Some(right)] => {
                on(Side::Left, left).and(on(Side::Right, right))?;
                require(self.congruent(left, right), Fault::Different)?;
                (left, Some(right), None)
            }
            [Some(left), None] => on(Side::Left, left).map(|()| (left, None, Some(Side::Right)))?,
            [None, Some(right)] => on(Side::Right, right).map(|()| (right, None, Some(Side::Left)))?,
            [None, None] => return Err(Fault::NoSuchNode),
        };
        lacking.map_or(Ok(()), |side| self.can_lend(theory, node, side))?;
        let spent = self.generalise(node, partner)?;
        lacking.filter(|_| spent).map_or(Ok(()), |side| self.audit(side, &FxHashSet::default()).map(drop))
    }

    /// Turns the outputs of a node and of its partner into the same new inputs. Tells whether that spent an input.
    pub(super) fn generalise(&mut self, node: NodeId, partner: Option<NodeId>) -> Result<bool, Fault> {
        let spent = self.spend(self.reads(node).collect())?;
        self.replace(node, std::iter::repeat(Origin::Input));
        if let Some(partner) = partner {
            self.replace(partner, self.results(node).iter().map(Origin::Same));
        }
        Ok(spent)
    }

    /// Uses up the inputs in these values that cannot be copied. Tells whether there were any.
    pub(super) fn spend(&mut self, mut values: Vec<Wire>) -> Result<bool, Fault> {
        let mut spent = false;
        while let Some(wire) = values.pop() {
            match self.value(wire) {
                _ if self.ty(wire).is_classical() => {}
                Some(value) => values.extend(self.reads(value)),
                None => {
                    require(self.origin(wire) == Origin::Input, Fault::Copied)?;
                    self.settle(wire, Origin::Spent);
                    spent = true;
                }
            }
        }
        Ok(spent)
    }
}
