//! Applies the laws and the directed rules that shrink a state, and peels the ops that both sides begin with.
//!
//! `{ x = f(x); case left y of … }` becomes the left arm. If the other side begins with `f(x)` too, both calls go and
//! their result is an input.

use crate::checker::Step;
use crate::diagram::Gen;
use crate::prover::normalise::{peel_everything, peel_ops, peel_unmatched_total, simplify};
use crate::prover::proof::{Attempt, Proof, Selection, needed};
use crate::prover::tactic::{About, Applied, Branch, Phase, Progress, Tactic};

#[derive(Default)]
pub struct Simplify;

impl Tactic for Simplify {
    fn about(&self) -> About {
        About {
            name: "simplify",
            summary: "shrinks both sides by the laws and the directed rules, and peels what they begin with",
        }
    }

    fn on_branch(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        let attempt = &mut *branch.attempt;
        match branch.phase {
            Phase::Normalise => {
                simplify(proof, attempt)?;
                Progress::closed_if(attempt.state.is_trivial() && proof.take(attempt, Step::Reflexivity))
            }
            Phase::Checkpoint => match &branch.checkpoint {
                Some((subgoal, lemma)) if !proof.book.has_proof(*lemma) => {
                    Progress::closed_if(peel_everything(proof, attempt, subgoal))
                }
                _ => Ok(Progress::None),
            },
            Phase::Stuck if proof.pass.lazy && peel_for_tests(proof, attempt) => Ok(Progress::Changed),
            Phase::Stuck => {
                let subgoal = Selection::differing(&attempt.state).statement(&attempt.state, proof.theory);
                Progress::closed_if(peel_everything(proof, attempt, &subgoal))
            }
            // A lazy pass has kept these for the axioms, which have now had their turn.
            _ => Progress::changed_if(
                proof.pass.lazy && (peel_ops(proof, attempt, None) | peel_unmatched_total(proof, attempt)),
            ),
        }
    }
}

/// Peels only the ops whose results a test or a box is waiting for.
fn peel_for_tests(proof: &mut Proof, attempt: &mut Attempt) -> bool {
    let state = &attempt.state;
    let waits = |generator: Gen| generator.def().is_some() || proof.is_test(generator);
    let tests = state.nodes().map(|(node, _)| node).filter(|&node| waits(state.generator(node)));
    let needed = needed(state, tests.filter_map(|node| state.source(state.reads(node).next()?)), false);
    let only = (!state.has_bottom()).then_some(&needed[..]);
    peel_ops(proof, attempt, only)
}
