//! Proves that a side never returns.

use super::attempt::Attempt;
use super::statement::{Part, Selection};
use super::{Outcome, Search};
use crate::budget::Exhausted;
use crate::checker::{NodeId, Rewrite, Step};
use crate::diagram::{Gen, Side, Wire};

impl Search<'_> {
    /// Replaces a part of one side by `⊥`.
    pub fn side_diverges(
        &mut self,
        attempt: &mut Attempt,
        side: Side,
        mut selection: Selection,
        depth: u32,
    ) -> Outcome {
        selection.parts[side.other()] = None;
        let statement = selection.statement(&attempt.state, self.theory);
        let lemma = self.book.state(&statement.equation);
        let mut place = selection.place(&statement, side);
        // Classical outputs can stay as they are, since `⊥` absorbs their readers.
        let pure = |wire: &Wire| attempt.state.ty(*wire).is_classical() && attempt.state.source(*wire).is_none();
        place.outputs.iter_mut().for_each(|output| *output = output.filter(|wire| !pure(wire)));
        let rewrite = Rewrite { lemma, from: side, on: side.into(), arguments: statement.arguments, place };
        self.using(attempt, lemma, Step::Rewrite(Box::new(rewrite)), depth)
    }

    /// Replaces an op-free loop over finitely many states by `⊥`, if it never ends.
    pub fn spins(&mut self, attempt: &mut Attempt, node: NodeId, depth: u32) -> Result<bool, Exhausted> {
        let (state, generator) = (&attempt.state, attempt.state.generator(node));
        let finite = self.is_op_free(generator) && !self.theory.inputs(generator).iter().any(|ty| ty.is_inductive());
        if !finite || state.nodes().count() == 1 && state.has_bottom() {
            return Ok(false);
        }
        let side = state
            .scope(node)
            .and_then(|scope| scope.sides().find(|&side| !state.is_bottom(side)))
            .unwrap_or(Side::Left);
        let part = Part { nodes: vec![node], outputs: state.results(node).iter().collect() };
        self.attempt(attempt, |search, attempt| {
            search.side_diverges(attempt, side, Selection::new(Some(part.clone()), Some(part)), depth)
        })
    }

    /// Closes a branch whose sides disagree, by showing that neither returns.
    pub fn both_diverge(&mut self, attempt: &mut Attempt, depth: u32) -> Outcome {
        let state = &attempt.state;
        let may_diverge = |side: Side| {
            let blocks = |generator: Gen| !self.is_op(generator) && !self.theory.is_affine(generator);
            state
                .nodes()
                .any(|(node, scope)| scope.has(side) && (blocks(state.generator(node)) || self.traits.axiomatic))
        };
        let hopeful = Side::BOTH.into_iter().all(|side| !state.is_bottom(side) && may_diverge(side));
        let stop = self.give_up(attempt);
        if !hopeful {
            return Err(stop);
        }
        self.side_diverges(attempt, Side::Left, Selection::whole(&attempt.state), depth)?;
        self.solve(attempt, depth)
    }
}
