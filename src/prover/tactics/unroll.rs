//! Runs one side on: opens the next block of a long program, or unrolls a loop or a call.
//!
//! With `b` known to be `tt`, `while b do { M }` becomes `M; while b do { M }`.

use crate::checker::{Scope, Step};
use crate::prover::proof::{NextMove, Proof};
use crate::prover::tactic::{About, Applied, Branch, Progress, Tactic};

#[derive(Default)]
pub struct Unroll;

impl Tactic for Unroll {
    fn about(&self) -> About {
        About { name: "unroll", summary: "unrolls the loop or the call that comes next" }
    }

    fn on_branch(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        let attempt = &mut *branch.attempt;
        match branch.survey.next {
            Some(NextMove::Inline(node)) => {
                attempt.history.inlines += 1;
                Progress::changed_if(proof.take(attempt, Step::Inline { node }))
            }
            Some(NextMove::Unroll(node)) => {
                attempt
                    .state
                    .scope(node)
                    .into_iter()
                    .flat_map(Scope::sides)
                    .for_each(|side| attempt.history.unrolls[side] += 1);
                attempt.history.changed = true;
                Progress::changed_if(proof.take(attempt, Step::Unroll { node }))
            }
            _ => Ok(Progress::None),
        }
    }
}
