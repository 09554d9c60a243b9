//! Where the sides disagree, shows that neither returns, so that both are `⊥`.
//!
//! `{ b = tt; while b do { skip }; x = f(x) }` and the same with `g` differ only after a loop that comes back to its own
//! state, so both are `⊥`.

use crate::prover::normalise::both_diverge;
use crate::prover::proof::Proof;
use crate::prover::tactic::{About, Applied, Branch, Progress, Tactic};

#[derive(Default)]
pub struct Diverge;

impl Tactic for Diverge {
    fn about(&self) -> About {
        About { name: "diverge", summary: "shows that two sides which disagree never return" }
    }

    fn on_branch(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        Progress::ending(both_diverge(proof, branch.attempt, branch.depth))
    }
}
