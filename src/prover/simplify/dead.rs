//! Discards what nothing reads, when it is affine by its form or can be proved total.

use crate::budget::Exhausted;
use crate::checker::{LemmaId, NodeId, Place, Rewrite, Scope, State, Step};
use crate::diagram::{Draft, Equation, Gen, Side, Theory};
use crate::prover::laws::Laws;
use crate::prover::search::attempt::Attempt;
use crate::prover::search::statement::Selection;
use crate::prover::search::{Search, Stop, closed};

/// `generator ; ⋄ = ⋄`.
pub fn totality(theory: &Theory, generator: Gen) -> Equation {
    let [mut left, right] = Side::BOTH.map(|_| Draft::new(theory.inputs(generator).to_vec()));
    left.push(generator, left.input_wires().iter(), theory.outputs(generator).len());
    Equation::new(left.finish(Vec::new()), right.finish(Vec::new()))
}

/// For each node, whether it is among `roots`, or an output or one of them depends on it.
pub fn needed(state: &State, roots: impl Iterator<Item = NodeId>, outputs: bool) -> Vec<bool> {
    let mut needed = vec![false; state.node_count()];
    let sides = Side::BOTH.into_iter().filter(|&side| outputs && !state.is_bottom(side));
    let mut pending = Vec::new();
    let mut reach = |node: NodeId, pending: &mut Vec<NodeId>| {
        if !std::mem::replace(&mut needed[node.index()], true) {
            pending.push(node);
        }
    };
    roots
        .chain(sides.flat_map(|side| state.outputs(side)).filter_map(|wire| state.source(wire)))
        .for_each(|node| reach(node, &mut pending));
    while let Some(node) = pending.pop() {
        state.reads(node).filter_map(|wire| state.source(wire)).for_each(|source| reach(source, &mut pending));
    }
    needed
}

impl Search<'_> {
    /// All that differs between the sides. A shared node that is total is left out of a side that does not read it.
    pub fn differing(&self, attempt: &Attempt) -> Selection {
        let (state, mut selection) = (&attempt.state, Selection::differing(&attempt.state));
        let optional = |node: NodeId| {
            let generator = state.generator(node);
            state.scope(node) == Some(Scope::Both)
                && (self.theory.is_affine(generator)
                    || generator.def().is_some_and(|def| self.totality.total.contains(&def)))
        };
        for part in selection.parts.iter_mut().flatten().filter(|part| part.nodes.iter().any(|&node| optional(node))) {
            let roots = part.nodes.iter().copied().filter(|&node| !optional(node));
            let needed = needed(state, roots.chain(part.outputs.iter().filter_map(|&wire| state.source(wire))), false);
            part.nodes.retain(|node| needed[node.index()]);
        }
        selection
    }

    /// Removes dead code, and tells whether there was any.
    pub fn discard_dead(&mut self, attempt: &mut Attempt) -> Result<bool, Exhausted> {
        let before = attempt.steps.len();
        loop {
            let state = &attempt.state;
            let removable = |node: NodeId| {
                self.theory.is_affine(state.generator(node))
                    && self.laws.contains(Laws::to_discard(self.theory, state.generator(node)))
            };
            if state.nodes().any(|(node, _)| removable(node)) {
                let needed = needed(state, state.nodes().map(|(node, _)| node).filter(|&node| !removable(node)), true);
                let nodes: Box<[NodeId]> =
                    state.nodes().map(|(node, _)| node).filter(|node| !needed[node.index()]).collect();
                if !nodes.is_empty() {
                    self.take(attempt, Step::Discard { nodes });
                }
            }
            if !self.discard_total_call(attempt)? {
                return Ok(attempt.steps.len() > before);
            }
        }
    }

    fn discard_total_call(&mut self, attempt: &mut Attempt) -> Result<bool, Exhausted> {
        let state = &attempt.state;
        let mut calls: Vec<(NodeId, Scope)> =
            state.nodes().filter(|&(node, _)| self.may_be_total(state.generator(node))).collect();
        if calls.is_empty() {
            return Ok(false);
        }
        let readers = state.nodes().flat_map(|(node, _)| state.reads(node)).filter_map(|wire| state.source(wire));
        let read = needed(state, readers, true);
        calls.retain(|(node, _)| !read[node.index()]);
        for (node, on) in calls.into_iter().rev() {
            let state = &attempt.state;
            let on = Side::BOTH.into_iter().find(|&side| state.is_bottom(side)).map_or(on, |side| side.other().into());
            let (generator, arguments) = (state.generator(node), state.reads(node).collect());
            let rewrite = |lemma| Rewrite {
                lemma,
                from: Side::Left,
                on,
                arguments,
                place: Place { nodes: vec![node], outputs: Vec::new() },
            };
            if state.scope(node) == Some(on) && self.by_totality(attempt, generator, rewrite)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the generator is a box that is not affine by its form, but reaches only total ops.
    pub fn may_be_total(&mut self, generator: Gen) -> bool {
        let Some(def) = generator.def().filter(|&def| self.theory[def].loops) else { return false };
        self.theory[def].ops_total
            && !self.totality.partial.contains(&def)
            && !self.pass.opaque.is_in(self.theory, generator)
    }

    /// Takes a step that uses the totality of `generator`, and proves that if it is new.
    pub fn by_totality(
        &mut self,
        attempt: &mut Attempt,
        generator: Gen,
        rewrite: impl FnOnce(LemmaId) -> Rewrite,
    ) -> Result<bool, Exhausted> {
        let lemma = self.book.state(&totality(self.theory, generator));
        let (outermost, cut_off) = (self.totality.totalities == 0, std::mem::take(&mut self.pass.cut_off));
        self.totality.totalities += 1;
        let outcome = self.using(attempt, lemma, Step::Rewrite(Box::new(rewrite(lemma))), 2 * self.round + 7);
        self.totality.totalities -= 1;
        if outermost && matches!(outcome, Err(Stop::Stuck(_))) && !self.pass.cut_off {
            self.totality.partial.extend(generator.def());
        }
        self.pass.cut_off |= cut_off;
        self.totality.total.extend(generator.def().filter(|_| self.book.is_proved(lemma)));
        closed(outcome)
    }

    /// Puts a pure node, and all that it depends on, on both sides.
    pub fn share(&mut self, attempt: &mut Attempt, node: NodeId) -> Result<bool, Exhausted> {
        let state = &attempt.state;
        let (generator, arguments): (_, Vec<_>) = (state.generator(node), state.reads(node).collect());
        let on = match state.scope(node) {
            Some(Scope::Both) => return Ok(true),
            Some(Scope::Left) if self.is_pure(generator) => Scope::Right,
            Some(Scope::Right) if self.is_pure(generator) => Scope::Left,
            _ => return Ok(false),
        };
        for leaf in state.leaves(arguments.iter().copied()) {
            let source = attempt.state.source(leaf);
            if !source.map_or(Ok(true), |source| crate::stack::deep(|| self.share(attempt, source)))? {
                return Ok(false);
            }
        }
        if self.take(attempt, Step::Share { node }) {
            return Ok(true);
        }
        let rewrite = |lemma| Rewrite { lemma, from: Side::Right, on, arguments, place: Place::default() };
        if !self.may_be_total(generator) || !self.by_totality(attempt, generator, rewrite)? {
            return Ok(false);
        }
        let copy = NodeId(attempt.state.node_count() as u32 - 1);
        Ok(self.take(attempt, Step::Merge { node: copy, into: node }))
    }
}
