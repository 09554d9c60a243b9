//! Equality saturation with the laws, the axioms and the earlier goals.
//!
//! With associativity and `mul(one, x) = x`, the two sides of `mul(mul(a, one), b) = mul(a, b)` meet in one e-class. With
//! no axiom, `[left, right]` and `id` meet because their two cases do.

use crate::checker::Step;
use crate::diagram::Side;
use crate::prover::normalise::{Restated, side_diverges};
use crate::prover::proof::{Proof, Selection};
use crate::prover::saturation::{
    Rationing, SaturationLimits, USUAL, both_ways, by_iteration, decide, recall, saturate, top_level,
};
use crate::prover::tactic::{About, Applied, Branch, GoalState, Phase, Progress, Tactic};

/// The work of rewriting that a goal gets before any other tactic. No other knows schemas, so with those it gets more.
const FIRST_WORK: u64 = 500;
const FIRST_WORK_WITH_SCHEMAS: u64 = 20_000;
/// The work of saturating by parts, for each node. It is four times as much in each later round.
const BY_PARTS: u64 = 1_500;
/// The work allowed for the goal as it was stated, for every two levels of effort.
const GOAL_WORK: [u64; 3] = [200_000, 2_500_000, 40_000_000];

/// How often loops may be unrolled in a row, and once more for every two levels of effort.
const UNROLLINGS: u32 = 2;

#[derive(Default)]
pub struct Saturate {
    rationing: Rationing,
}

impl Tactic for Saturate {
    fn about(&self) -> About {
        About { name: "saturate", summary: "rewrites both sides in an e-graph, case by case, until they meet" }
    }

    fn on_goal(&self, proof: &mut Proof, goal: &mut GoalState) -> Applied {
        let is_first = goal.phase == Phase::Reduce;
        let turn = proof.level as usize / 2;
        let work = match GOAL_WORK.get(turn).filter(|_| proof.level <= top_level(proof)) {
            None => return Ok(Progress::None),
            Some(_) if is_first && proof.known.has_schemas() => FIRST_WORK_WITH_SCHEMAS,
            Some(_) if is_first => FIRST_WORK,
            Some(&work) => work,
        };
        let by_parts = if is_first { BY_PARTS << (2 * proof.level) } else { 0 };
        let had_hit_limit = proof.pass.hit_limit;
        let stated = proof.book.statement(goal.lemma).clone();
        let unfolded = match proof.known.definitions.clone() {
            none if none.is_empty() => Restated { equation: stated, links: [None; 2] },
            definitions => Restated::unfolding(proof, &stated, &definitions)?,
        };
        // The compiled laws are about boxes, and their texts are seldom needed.
        let all_laws = turn > 0
            && unfolded.equation.0.iter().flat_map(|side| side.nodes()).any(|node| !proof.is_op(node.generator));
        let mut lemma = decide(proof, &unfolded.equation, SaturationLimits { work, by_parts, ..USUAL }, all_laws)?;
        if lemma.is_none() && proof.traits.looping && (!is_first || !proof.traits.ordinary) {
            lemma = by_iteration(proof, &unfolded.equation, UNROLLINGS + turn as u32, BY_PARTS << turn)?;
        }
        proof.pass.hit_limit &= had_hit_limit || turn + 1 < GOAL_WORK.len();
        match lemma {
            Some(lemma) if unfolded.links == [None; 2] => proof.book.prove_as(goal.lemma, lemma),
            Some(lemma) => proof.book.prove_by_chain(goal.lemma, unfolded.chain_from_new(lemma)),
            None => {}
        }
        Progress::closed_if(lemma.is_some())
    }

    fn on_branch(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        let Branch { attempt, depth, checkpoint, .. } = branch;
        if let Some((subgoal, lemma)) = checkpoint {
            let known = (!proof.book.has_proof(*lemma)).then(|| recall(proof, &subgoal.equation)).flatten();
            return Progress::closed_if(
                known.is_some_and(|known| proof.take(attempt, Step::Instance(subgoal.alignment(known)))),
            );
        }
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
