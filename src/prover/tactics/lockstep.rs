//! Searches the goal by fixpoint induction alone: the sides are unrolled in step, whether or not any input shrinks.
//!
//! Two recursions that call `next` until it answers `ff` are equal if their bodies are, though neither need ever end.

use crate::prover::conjecture::prove_in_lockstep;
use crate::prover::proof::Proof;
use crate::prover::tactic::{About, Applied, GoalState, Progress, Tactic};

#[derive(Default)]
pub struct Lockstep;

impl Tactic for Lockstep {
    fn about(&self) -> About {
        About {
            name: "lockstep",
            summary: "searches with both recursions unrolled in step, so that no input need shrink",
        }
    }

    fn on_goal(&self, proof: &mut Proof, goal: &mut GoalState) -> Applied {
        Progress::closed_if(prove_in_lockstep(proof, goal.lemma)?)
    }
}
