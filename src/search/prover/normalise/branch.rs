//! Applies the laws and the directed rules that shrink a state, and peels the ops that both sides begin with.
//!
//! `{ x = f(x); case left y of … }` becomes the left arm. If the other side begins with `f(x)` too, both calls go and
//! their result is an input.

use super::peel::{peel_everything, peel_ops, peel_unmatched_total};
use super::simplify::simplify;
use crate::checker::Step;
use crate::language::diagram::Gen;
use crate::search::prover::proof::{Applied, Attempt, Progress, Proof, Selection, needed};

pub fn shrink(proof: &mut Proof, attempt: &mut Attempt) -> Applied {
    simplify(proof, attempt)?;
    if let Some(below) = proof.below(attempt).filter(|&below| attempt.state.is_bottom(below)) {
        return Progress::closed_if(proof.take(attempt, Step::Least { below }));
    }
    Progress::closed_if(attempt.state.is_trivial() && proof.take(attempt, Step::Reflexivity))
}

/// For a branch with no next move. A lazy pass peels only the ops whose results a test or a box is waiting for.
pub fn peel_when_stuck(proof: &mut Proof, attempt: &mut Attempt) -> Applied {
    let state = &attempt.state;
    if proof.pass.lazy {
        let waits = |generator: Gen| generator.def().is_some() || proof.is_test(generator);
        let tests = state.nodes().map(|(node, _)| node).filter(|&node| waits(state.generator(node)));
        let needed = needed(state, tests.filter_map(|node| state.source(state.reads(node).next()?)), false);
        let only = (!state.has_bottom()).then_some(&needed[..]);
        if peel_ops(proof, attempt, only) {
            return Ok(Progress::Changed);
        }
    }
    let subgoal = Selection::differing(&attempt.state).statement(&attempt.state, proof.theory);
    Progress::closed_if(peel_everything(proof, attempt, &subgoal))
}

/// Peels what a lazy pass has kept for the axioms, which have now had their turn.
pub fn peel_the_rest(proof: &mut Proof, attempt: &mut Attempt) -> Applied {
    Progress::changed_if(peel_ops(proof, attempt, None) | peel_unmatched_total(proof, attempt))
}
