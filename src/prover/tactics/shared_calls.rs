//! Treats the recursive boxes that both sides share as ops. A goal that only moves calls about then has finitely many
//! states, whether or not the calls return.
//!
//! `{ x = walk(x); y = walk(y) } = { y = walk(y); x = walk(x) }` needs no look into `walk`.

use crate::prover::conjecture::prove_opaquely;
use crate::prover::proof::Proof;
use crate::prover::tactic::{About, Applied, GoalState, Progress, Tactic};

#[derive(Default)]
pub struct SharedCalls;

impl Tactic for SharedCalls {
    fn about(&self) -> About {
        About { name: "shared-calls", summary: "searches with the calls that both sides share as ops" }
    }

    fn on_goal(&self, proof: &mut Proof, goal: &mut GoalState) -> Applied {
        Progress::closed_if(prove_opaquely(proof, goal.lemma)?)
    }
}
