//! The steps that use a lemma. The certificate says where it lies, so nothing is searched for.

use rustc_hash::{FxHashMap, FxHashSet};

use super::descent::{Change, Dependency, Measure};
use super::fault::require;
use super::state::Status;
use super::{Alignment, Fault, Lemma, LemmaId, NodeId, Origin, Place, Rewrite, Scope, State};
use crate::language::core::Type;
use crate::language::diagram::{Diagram, Equation, Gen, Side, Theory, Wire};

impl State {
    pub(super) fn rewrite(&mut self, theory: &Theory, lemmas: &[Lemma], step: &Rewrite) -> Result<(), Fault> {
        let Rewrite { lemma, from, on, ref arguments, ref place } = *step;
        let statement = self.statement(lemmas, lemma, arguments)?;
        let (pattern, replacement) = (&statement[from], &statement[from.other()]);
        require(on.sides().all(|side| !self.bottom[side]), Fault::WrongSide)?;
        let outputs = self.locate(theory, pattern, arguments, &place.nodes, on)?;
        if on == Scope::Both {
            let classical = arguments.iter().chain(&outputs).all(|&wire| self.ty(wire).is_classical());
            let ops_pure = replacement.nodes().all(|node| theory.has_only_pure_ops(node.generator));
            require(classical && ops_pure, Fault::NotPure)?;
        }
        for side in Side::BOTH {
            // For `side ≤ other`, the pattern must be below its replacement in `side`, and above it in `other`.
            if on.has(side) {
                self.depend(theory, side, (lemma, from), statement, arguments, Some(&place.nodes));
            }
            if on.has(side.other()) {
                self.depend(theory, side, (lemma, from.other()), statement, arguments, None);
            }
        }
        let hole = self.excise(theory, pattern, arguments, place, &outputs, on)?;
        self.open(theory, hole, replacement, arguments.clone());
        Ok(())
    }

    pub(super) fn cut(&mut self, theory: &Theory, lemmas: &[Lemma], step: &Alignment) -> Result<(), Fault> {
        let outputs = self.align(theory, lemmas, step)?;
        let statement = self.statement(lemmas, step.lemma, &step.arguments)?;
        let mut hole = |side: Side| {
            self.excise(theory, &statement[side], &step.arguments, &step.places[side], &outputs[side], side.into())
        };
        let (left, right) = (hole(Side::Left)?, hole(Side::Right)?);
        self.generalise(left, Some(right)).map(drop)
    }

    pub(super) fn instance(&mut self, theory: &Theory, lemmas: &[Lemma], step: &Alignment) -> Result<(), Fault> {
        let [left, right] = self.align(theory, lemmas, step)?;
        let mut covered: Vec<NodeId> = step.places.iter().flat_map(|place| &place.nodes).copied().collect();
        covered.sort_unstable();
        let complete = self.nodes().all(|(node, scope)| scope == Scope::Both || covered.binary_search(&node).is_ok());
        require(complete && step.places.iter().all(|place| place.outputs.is_empty()), Fault::Different)?;
        let (mut equated, mut used) = (left.into_iter().zip(right).peekable(), step.arguments.clone());
        for (l, r) in self.outputs(Side::Left).zip(self.outputs(Side::Right)) {
            if equated.next_if(|&(a, b)| self.same(l, a) && self.same(r, b)).is_none() {
                require(self.same(l, r), Fault::Different)?;
                used.push(l);
            }
        }
        self.spend(used).map(drop)
    }

    /// Checks that each side of a lemma lies in that side of the state, and returns their outputs.
    fn align(&mut self, theory: &Theory, lemmas: &[Lemma], step: &Alignment) -> Result<[Vec<Wire>; 2], Fault> {
        let Alignment { lemma, ref arguments, ref places } = *step;
        let statement = self.statement(lemmas, lemma, arguments)?;
        require(self.bottom == [false; 2], Fault::WrongSide)?;
        require(self.are_trees(arguments), Fault::Copied)?;
        require(self.leaves(arguments.iter().copied()).into_iter().all(|leaf| self.is_common(leaf)), Fault::NotCommon)?;
        let mut outputs = [Vec::new(), Vec::new()];
        for side in Side::BOTH {
            outputs[side] = self.locate(theory, &statement[side], arguments, &places[side].nodes, side.into())?;
            self.depend(theory, side, (lemma, side), statement, arguments, Some(&places[side].nodes));
        }
        Ok(outputs)
    }

    /// Whether no branching value that is not classical occurs twice in these. One that no side reads has escaped
    /// every audit, and written out it could be exponentially large.
    fn are_trees(&self, values: &[Wire]) -> bool {
        let (mut pending, mut seen) = (values.to_vec(), FxHashSet::default());
        while let Some(wire) = pending.pop() {
            if let Some(value) = self.value(wire)
                && !self.ty(wire).is_classical()
            {
                if self.reads(value).len() > 1 && !seen.insert(value) {
                    return false;
                }
                pending.extend(self.reads(value));
            }
        }
        true
    }

    fn statement<'a>(&self, lemmas: &'a [Lemma], lemma: LemmaId, arguments: &[Wire]) -> Result<&'a Equation, Fault> {
        let statement = &lemmas.get(lemma.index()).ok_or(Fault::NoSuchLemma)?.statement;
        require(arguments.len() == statement.inputs().len(), Fault::Mismatch)?;
        let typed = |(&wire, &ty): (&Wire, &Type)| require(self.ty(self.wire(wire)?) == ty, Fault::Mismatch);
        arguments.iter().zip(statement.inputs()).try_for_each(typed).map(|()| statement)
    }

    /// Checks that `nodes` are `pattern` on `arguments`, and returns its outputs. Only a pure node, which `copy`
    /// could duplicate, may stand for two nodes, or be borrowed from the nodes that both sides share.
    fn locate(
        &mut self,
        theory: &Theory,
        pattern: &Diagram,
        arguments: &[Wire],
        nodes: &[NodeId],
        on: Scope,
    ) -> Result<Vec<Wire>, Fault> {
        let (mut image, mut nodes, mut exclusive) = (arguments.to_vec(), nodes.iter(), Vec::new());
        for part in pattern.nodes() {
            let reads = part.inputs.iter().map(|wire| image[wire.index()]);
            if let Gen::Inject(_, ty) | Gen::Fold(ty) = part.generator {
                let value = self.construct(part.generator, reads, ty);
                image.push(value);
                continue;
            }
            let &node = nodes.next().ok_or(Fault::Mismatch)?;
            let (scope, pure) = (self.live(node)?, theory.is_pure(part.generator));
            require(scope == on || (pure && scope.covers(on)), Fault::WrongSide)?;
            let agrees =
                self.generator(node) == part.generator && self.reads(node).zip(reads).all(|(a, b)| self.same(a, b));
            require(agrees, Fault::Mismatch)?;
            exclusive.extend((!pure).then_some(node));
            image.extend(self.results(node).iter());
        }
        require(nodes.next().is_none() && distinct(exclusive), Fault::Mismatch)?;
        Ok(pattern.outputs().iter().map(|wire| image[wire.index()]).collect())
    }

    /// Puts one placeholder node where a located pattern is. If the result is well formed, the side really is a
    /// context around the pattern: the match is convex, and no inner wire escapes.
    fn excise(
        &mut self,
        theory: &Theory,
        pattern: &Diagram,
        arguments: &[Wire],
        place: &Place,
        outputs: &[Wire],
        on: Scope,
    ) -> Result<NodeId, Fault> {
        require(place.outputs.len() == outputs.len(), Fault::Mismatch)?;
        let types: Vec<Type> = outputs.iter().map(|&wire| self.ty(wire)).collect();
        let status = Status { scope: Some(on), introduced: [true; 2] };
        let hole = self.add(Gen::Bottom(Type::unit()), arguments.iter().copied(), &types, status);
        let mut new = FxHashMap::default();
        for ((&old, &output), result) in place.outputs.iter().zip(outputs).zip(self.results(hole).iter()) {
            if let Some(old) = old {
                require(self.same(self.wire(old)?, output), Fault::Mismatch)?;
                new.insert(old, result);
            }
        }
        if self.is_enclosed(pattern, arguments, place, on) {
            return self.excise_enclosed(pattern, arguments, &place.nodes, &new).map(|()| hole);
        }
        let matched: FxHashSet<NodeId> = place.nodes.iter().copied().collect();
        self.redirect(new, on, &matched.iter().copied().chain([hole]).collect());
        let mut doomed: FxHashSet<NodeId> = matched.into_iter().filter(|&node| self.scope(node) == Some(on)).collect();
        let mut kept = Vec::new();
        for side in on.sides() {
            kept.extend(self.audit(side, &doomed)?);
        }
        require(kept.iter().all(|&node| theory.is_pure(self.generator(node))), Fault::Escapes)?;
        kept.iter().for_each(|node| _ = doomed.remove(node));
        doomed.into_iter().for_each(|node| self.remove(node));
        Ok(hole)
    }

    /// Records that `side ≤ other side` here needs the same of `on` in a lemma, and what gets smaller on the way.
    /// `nodes` are where that side of the lemma lies in this side.
    fn depend(
        &mut self,
        theory: &Theory,
        side: Side,
        on: (LemmaId, Side),
        statement: &Equation,
        arguments: &[Wire],
        nodes: Option<&[NodeId]>,
    ) {
        // `⊥` is below everything.
        if self.bottom[side] || statement[on.1].is_bottom() {
            return;
        }
        let mut changes = self.sizes(arguments);
        if let Some(nodes) = nodes {
            let looping: Vec<NodeId> =
                nodes.iter().copied().filter(|&node| theory.loops(self.generator(node))).collect();
            if looping.iter().all(|&node| !self.status(node).introduced[side]) && distinct(looping) {
                changes.push(Change { from: Measure::Fuel, to: Measure::Fuel, strict: self.progress[side] });
            }
        }
        self.dependencies.push(Dependency { side, on, changes });
    }

    /// The arguments that are no larger than an input of the statement. Size is the number of `fold`s, so a value
    /// that was taken apart and rebuilt is not smaller.
    fn sizes(&self, arguments: &[Wire]) -> Vec<Change> {
        let inductive = |wire: &Wire| self.ty(*wire).is_inductive();
        let (mut owners, mut changes) = (FxHashMap::default(), Vec::new());
        if arguments.iter().any(inductive) {
            for input in (0..self.arity() as u32).map(Wire).filter(inductive) {
                let (folds, leaves) = self.shape(self.find(input)).unwrap_or_default();
                owners.extend(leaves.into_iter().map(|leaf| (leaf, (input, folds))));
            }
        }
        for (position, &argument) in arguments.iter().enumerate().filter(|(_, wire)| inductive(wire)) {
            let Some((folds, leaves)) = self.shape(argument) else { continue };
            let Some(&(input, limit)) = leaves.first().and_then(|leaf| owners.get(leaf)) else { continue };
            if folds <= limit && leaves.iter().all(|leaf| owners.get(leaf) == Some(&(input, limit))) {
                let (from, to) = (Measure::Size(input.0), Measure::Size(position as u32));
                changes.push(Change { from, to, strict: folds < limit });
            }
        }
        changes
    }

    /// The number of `fold`s in a value, and its leaves that may hide more. None if it holds such a wire twice.
    fn shape(&self, value: Wire) -> Option<(usize, Vec<Wire>)> {
        let (mut folds, mut leaves, mut pending, mut seen) = (0, Vec::new(), vec![value], FxHashSet::default());
        while let Some(wire) = pending.pop() {
            self.meter.spend(1).ok()?;
            if self.ty(wire).is_inductive() {
                if !seen.insert(wire) {
                    return None;
                }
                match self.origin(wire) {
                    Origin::Node(node) if self.generator(node).is_constructor() => {
                        folds += usize::from(matches!(self.generator(node), Gen::Fold(_)));
                        pending.extend(self.reads(node));
                    }
                    _ => leaves.push(wire),
                }
            }
        }
        Some((folds, leaves))
    }
}

pub(super) fn distinct(mut nodes: Vec<NodeId>) -> bool {
    nodes.sort_unstable();
    nodes.windows(2).all(|pair| pair[0] != pair[1])
}
