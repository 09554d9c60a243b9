//! Makes a state a lemma, and closes each branch that comes to a state which is one already. This is cyclic proof.
//!
//! Unrolling both sides of `{ while b do { M } } = { while b do { M; if b then { M } } }` twice on the left and once on the
//! right gives the same equation again. The checker accepts the cycle, since a loop was unrolled on each side.

use crate::checker::{LemmaId, Step};
use crate::language::diagram::Side;
use crate::search::prover::normalise::{both_diverge, side_diverges};
use crate::search::prover::proof::{
    Applied, Attempt, Branch, History, Progress, Proof, Selection, Subgoal, Unsolved, using,
};

/// `subgoal` is all that differs, and `lemma` states it.
pub fn by_lemma_of_state(proof: &mut Proof, branch: &mut Branch, subgoal: &Subgoal, lemma: LemmaId) -> Applied {
    let attempt = &mut *branch.attempt;
    let was_known = proof.book.has_proof(lemma);
    let solution = match Side::BOTH.into_iter().find(|&side| attempt.state.is_bottom(side.other())) {
        None => using(proof, attempt, lemma, Step::Instance(subgoal.alignment(lemma)), branch.depth),
        Some(side) => side_diverges(proof, attempt, side, Selection::whole(&attempt.state), branch.depth)
            .and_then(|()| proof.solve(attempt, branch.depth)),
    };
    match solution {
        // A cycle that only one side goes round: that side never returns.
        Err(Unsolved::Stuck(_)) if was_known && attempt.history.unrolls != [0, 0] => {
            Progress::ending(both_diverge(proof, attempt, branch.depth))
        }
        // It is the open lemma still, with nothing gained.
        Err(Unsolved::Stuck(_)) if was_known => {
            attempt.history = History { synchronised: false, splits: 0, inlines: 0, ..attempt.history };
            Ok(Progress::None)
        }
        solution => Progress::ending(solution),
    }
}

/// Closes the branch if its state is a lemma with a proof. That needs no matching, so it comes before any guess.
pub fn is_known(proof: &mut Proof, attempt: &mut Attempt) -> bool {
    let subgoal = proof.remainder(attempt);
    let lemma = proof.book.state_for(&subgoal.equation, attempt.lemma);
    proof.book.has_proof(lemma) && proof.take(attempt, Step::Instance(subgoal.alignment(lemma)))
}
