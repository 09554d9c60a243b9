//! Takes dead variables out of loops: those that only affine code touches, and that nothing reads afterwards.
//!
//! `while b do { n = fold right n; (s, b) = next(s, b) }; discard n` becomes the loop without its counter.

use std::cell::Cell;

use crate::budget::Exhausted;
use crate::checker::{NodeId, Place, Rewrite, Step};
use crate::language::diagram::{DefKind, Draft, Equation, Gen, Side, Wire};
use crate::search::prover::conjecture::{induct_on, kept, slice};
use crate::search::prover::proof::{Applied, Attempt, Branch, Progress, Proof, Standing, using};

/// How many boxes one slice may visit.
const EFFORT: usize = 5_000;
/// How many loops one branch may slice. A rule can put back what a slice has taken out.
const SLICES: u32 = 16;

#[derive(Default)]
pub struct Slicing {
    /// A slice is being proved, which must not be sliced in turn.
    busy: Cell<bool>,
}

impl Slicing {
    pub fn on_branch(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        let is_sliced = self.slice_loops(proof, branch.attempt, branch.depth)?;
        branch.attempt.history.synchronised |= is_sliced;
        Progress::changed_if(is_sliced)
    }

    /// Replaces one loop that has dead variables by a loop without them. Tells whether it did.
    fn slice_loops(&self, proof: &mut Proof, attempt: &mut Attempt, depth: u32) -> Result<bool, Exhausted> {
        let state = &attempt.state;
        if state.has_bottom() || self.busy.get() || attempt.history.slices >= SLICES {
            return Ok(false);
        }
        let reads = state.nodes().flat_map(|(node, _)| state.reads(node));
        let mut read = vec![false; state.wire_count()];
        state
            .leaves(reads.chain(Side::BOTH.into_iter().flat_map(|side| state.outputs(side))))
            .into_iter()
            .for_each(|leaf| read[leaf.index()] = true);
        let loops: Vec<NodeId> = state
            .nodes()
            .map(|(node, _)| node)
            .filter(|&node| matches!(proof.kind(state.generator(node)), Some(DefKind::While(_))))
            .collect();
        for node in loops {
            let state = &attempt.state;
            let generator = attempt.state.generator(node);
            let wanted: Vec<bool> = state.results(node).iter().map(|wire| read[wire.index()]).collect();
            let whole = proof.theory.alone(generator);
            let Some(sliced) = slice(proof.theory, &whole, &wanted, true, EFFORT) else {
                continue;
            };
            let Some(on) = state.scope(node).filter(|_| sliced.actions().any(|slim| slim.inputs.len() < wanted.len()))
            else {
                continue;
            };
            let outputs: Vec<Wire> = state.results(node).iter().filter(|wire| read[wire.index()]).collect();
            let place = Place { nodes: vec![node], outputs: outputs.iter().copied().map(Some).collect() };
            let mut draft = Draft::new(whole.inputs().to_vec());
            let results = draft.inline(&whole, whole.input_wires().iter());
            let boxes = [generator].into_iter().chain(sliced.actions().map(|slim| slim.generator)).filter_map(Gen::def);
            let boxes: Vec<_> = boxes.map(|def| (def, 1)).collect();
            let equation = Equation::new(draft.finish(kept(&results, &wanted)), sliced);
            let mut lemma = proof.book.state(&equation);
            // The dead variables never come round again, but the hypothesis of an induction by stages ignores them.
            if proof.book.standing(lemma) == Standing::Untried {
                lemma = induct_on(proof, vec![equation], &boxes)?.unwrap_or(lemma);
            }
            let rewrite =
                Rewrite { lemma, from: Side::Left, on, arguments: attempt.state.reads(node).collect(), place };
            self.busy.set(true);
            let sliced = proof.tentatively(attempt, |proof, attempt| {
                using(proof, attempt, lemma, Step::Rewrite(Box::new(rewrite)), depth)
            });
            self.busy.set(false);
            if sliced? {
                attempt.history.slices += 1;
                return Ok(true);
            }
        }
        Ok(false)
    }
}
