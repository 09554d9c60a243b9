//! Considers both cases of a wire of sum type that a test is waiting for.
//!
//! `{ if b then { x = f(x) } else { x = f(x) } } = { x = f(x) }` becomes one branch with `ff` for `b`, and one with `tt`.

use crate::prover::normalise::share_source;
use crate::prover::proof::{NextMove, Proof, decided_by, differing_input};
use crate::prover::tactic::{About, Applied, Branch, Phase, Progress, Tactic};

#[derive(Default)]
pub struct Split;

impl Tactic for Split {
    fn about(&self) -> About {
        About { name: "split", summary: "considers both cases of an input, or of the result of a pure call" }
    }

    fn on_branch(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        let attempt = &mut *branch.attempt;
        let wire = match (branch.phase, branch.survey.next) {
            (Phase::Guess, _) => differing_input(&attempt.state),
            (_, Some(NextMove::Split(wire))) => Some(wire),
            (_, Some(NextMove::Decide(wire))) if share_source(proof, attempt, wire)? => Some(wire),
            (_, Some(NextMove::Decide(wire))) => {
                proof.pass.partial_tests.insert(decided_by(attempt, wire));
                return Ok(Progress::Changed);
            }
            _ => None,
        };
        wire.map_or(Ok(Progress::None), |wire| Progress::ending(proof.split(attempt, wire, branch.depth)))
    }
}
