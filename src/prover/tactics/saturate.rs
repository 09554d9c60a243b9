//! Equality saturation with the axioms and the earlier goals, in both directions.
//!
//! With associativity and `mul(one, x) = x`, the two sides of `mul(mul(a, one), b) = mul(a, b)` meet in one e-class.

use crate::checker::Step;
use crate::diagram::Side;
use crate::prover::egraph::{Rationing, SaturationLimits, USUAL, both_ways, saturate, top_level};
use crate::prover::normalise::{Restated, side_diverges};
use crate::prover::proof::{Proof, Selection};
use crate::prover::tactic::{About, Applied, Branch, GoalState, Progress, Tactic};

/// The work allowed for the goal as it was stated, for every two levels of effort.
const GOAL_WORK: [u64; 3] = [200_000, 2_500_000, 40_000_000];

#[derive(Default)]
pub struct Saturate {
    rationing: Rationing,
}

impl Tactic for Saturate {
    fn about(&self) -> About {
        About { name: "saturate", summary: "rewrites both sides in an e-graph until they meet" }
    }

    /// The search of the branches may have split, peeled or rewritten what an axiom needs.
    fn on_goal(&self, proof: &mut Proof, goal: &mut GoalState) -> Applied {
        let turn = proof.level as usize / 2;
        let Some(&work) = GOAL_WORK.get(turn).filter(|_| proof.level <= top_level(proof)) else {
            return Ok(Progress::None);
        };
        let had_hit_limit = proof.pass.hit_limit;
        let unfolded =
            Restated::unfolding(proof, &proof.book.statement(goal.lemma).clone(), &proof.known.definitions.clone())?;
        let lemma = saturate(proof, &unfolded.equation, &both_ways(proof), SaturationLimits { work, ..USUAL })?;
        proof.pass.hit_limit &= had_hit_limit || turn + 1 < GOAL_WORK.len();
        lemma.into_iter().for_each(|lemma| proof.book.prove_by_chain(goal.lemma, unfolded.chain_from_new(lemma)));
        Progress::closed_if(lemma.is_some())
    }

    fn on_branch(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        let Branch { attempt, depth, .. } = branch;
        Progress::closed_if(self.rationing.try_branch(proof, |proof, limits| {
            let subgoal = Selection::differing(&attempt.state).statement(&attempt.state, proof.theory);
            let Some(lemma) = saturate(proof, &subgoal.equation, &both_ways(proof), limits)? else { return Ok(false) };
            match Side::BOTH.into_iter().find(|&side| attempt.state.is_bottom(side)) {
                None => Ok(proof.take(attempt, Step::Instance(subgoal.alignment(lemma)))),
                Some(side) => proof.tentatively(attempt, |proof, attempt| {
                    side_diverges(proof, attempt, side.other(), Selection::whole(&attempt.state), *depth)?;
                    proof.solve(attempt, *depth)
                }),
            }
        })?)
    }
}
