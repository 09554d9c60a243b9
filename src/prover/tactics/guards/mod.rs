//! Proves the whole goal by a bisimulation in which tests of bits are Boolean functions, and not paths.
//!
//! `if and(a, b) then { s = p(s) }` and `if b then { if a then { s = p(s) } }` both call `p` where `a ∧ b` holds. The cost
//! follows the number of calls in the text. With no call, this compares two Boolean circuits.

mod solver;
mod sweep;
#[cfg(test)]
mod tests;
mod trail;

use std::cell::Cell;

use self::sweep::Sweeper;
use crate::checker::Reason;
use crate::checker::guards::{Bisimulation, Stop};
use crate::prover::proof::Proof;
use crate::prover::tactic::{About, Applied, GoalState, Progress, Tactic};

/// The work allowed in the first round: this much, and so much more for each wire of the goal.
const WORK: [u64; 2] = [2_000_000, 100];
/// The conflicts that the SAT solver may meet in the first round.
const CONFLICTS: u64 = 30_000;

#[derive(Default)]
pub struct Guards {
    /// The last round in which it was tried; all of them, if more effort would change nothing.
    tried: Cell<Option<u32>>,
}

impl Tactic for Guards {
    fn about(&self) -> About {
        About { name: "guards", summary: "matches the calls of both sides, with their tests as Boolean functions" }
    }

    fn on_goal(&self, proof: &mut Proof, goal: &mut GoalState) -> Applied {
        // The checker's step stands for many laws at once, so it is not taken where the user has ruled one out.
        if self.tried.get() >= Some(proof.level) || proof.traits.tests == 0 || !proof.laws.is_whole() {
            return Ok(Progress::None);
        }
        let equation = proof.book.statement(goal.lemma).clone();
        let work = WORK[1].saturating_mul(proof.traits.wires).saturating_add(WORK[0]).saturating_mul(1 << proof.level);
        let mut sweeper = Sweeper::new(CONFLICTS << proof.level, proof.budget);
        let mut bisimulation = Bisimulation::new(proof.theory, &equation, &mut sweeper, &proof.budget, work);
        let may_yet = match bisimulation.run() {
            Ok(()) => {
                proof.book.conclude(goal.lemma, Reason::Bisimulation(sweeper.into_equivalences()));
                return Ok(Progress::Closed);
            }
            Err(Stop::Exhausted(limit)) => return Err(limit.into()),
            Err(Stop::Apart { pair, guard }) => {
                let (gates, route) = bisimulation.into_route(pair);
                // Where an import fixes the model, the results of calls are not free to choose.
                if !proof.theory.program().has_fixed_model() && goal.restated.is_none() {
                    proof.lead = trail::along(proof.theory, &equation, (&gates, &route, guard), sweeper.solver());
                }
                sweeper.solver().gave_up
            }
            Err(Stop::OutOfWork | Stop::Unjustified) => true,
        };
        proof.budget.check()?;
        self.tried.set(Some(if may_yet { proof.level } else { u32::MAX }));
        proof.pass.hit_limit |= may_yet;
        Ok(Progress::None)
    }
}
