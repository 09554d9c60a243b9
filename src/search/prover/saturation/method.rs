//! When the e-graph is used, and with how much work.
//!
//! With associativity and `mul(one, x) = x`, the two sides of `mul(mul(a, one), b) = mul(a, b)` meet in one e-class. With
//! no axiom, `[left, right]` and `id` meet because their two cases do.

use super::align::by_aligning;
use super::corollaries::add_corollaries;
use super::definitions::Definitions;
use super::rules::both_ways;
use super::runner::{SaturationLimits, USUAL};
use super::saturate::{Rationing, by_iteration, decide, saturate, top_effort};
use crate::budget::Exhausted;
use crate::checker::{LemmaId, Step};
use crate::language::diagram::Side;
use crate::search::prover::normalise::{side_diverges, unfolding};
use crate::search::prover::proof::{
    Applied, Attempted, Branch, GoalTraits, Outcome, Progress, Proof, Prospect, Restated, Selection, Tactic,
};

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
pub struct Saturation {
    rationing: Rationing,
    aligning: Rationing,
    definitions: Definitions,
}

impl Saturation {
    /// Derives the lemmas that let the axioms match.
    pub fn prepare(&self, proof: &mut Proof, goal: LemmaId) -> Attempted {
        if proof.traits.axiomatic {
            proof.by(Tactic::Saturate, |proof| add_corollaries(proof, goal))?;
        }
        Ok(Outcome::Declined)
    }

    /// At the least effort the e-graph goes first, unless the goal is small and has loops that other methods can take.
    pub fn at_first(&self, proof: &mut Proof, goal: LemmaId) -> Attempted {
        let GoalTraits { ordinary, looping, axiomatic, imperative, .. } = proof.traits;
        let suits = if ordinary { !looping || proof.known.has_schemas() } else { axiomatic || (looping && imperative) };
        Outcome::proved_if(suits && proof.effort().is_least() && on_goal(proof, goal, Way::ByParts)?)
    }

    pub fn by_parts(&self, proof: &mut Proof, goal: LemmaId) -> Attempted {
        Outcome::proved_if(proof.traits.axiomatic && !proof.effort().is_least() && on_goal(proof, goal, Way::ByParts)?)
    }

    /// Now and then unfolds the ops that axioms define, or folds them again.
    pub fn change_presentation(&self, proof: &mut Proof) -> Attempted {
        if proof.traits.axiomatic && proof.effort().takes_other_way() {
            proof.by(Tactic::Saturate, |proof| self.definitions.exchange(proof))?;
        }
        // Each presentation is to have a lazy round and an eager one.
        Ok(Outcome::Open(Prospect::Untried.only_if(self.definitions.are_any(proof) && proof.effort().0 < 3)))
    }

    /// Rewrites the sides whole, for long.
    pub fn thoroughly(&self, proof: &mut Proof, goal: LemmaId) -> Attempted {
        let GoalTraits { ordinary, looping, axiomatic, imperative, .. } = proof.traits;
        let suits = axiomatic || proof.known.has_schemas() || (ordinary && looping && imperative);
        if !suits || !proof.effort().takes_other_way() {
            return Ok(Outcome::Declined);
        }
        let (is_proved, hit_limit) = proof.watching_limits(|proof| on_goal(proof, goal, Way::Whole));
        let has_more = hit_limit && turn(proof) + 1 < GOAL_WORK.len();
        Ok(if is_proved? { Outcome::Proved } else { Outcome::Open(Prospect::AtLimit.only_if(has_more)) })
    }

    pub fn align(&self, proof: &mut Proof, branch: &mut Branch) -> Applied {
        by_aligning(proof, branch, &self.aligning)
    }

    pub fn on_branch(&self, proof: &mut Proof, Branch { attempt, depth, .. }: &mut Branch) -> Applied {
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

#[derive(PartialEq)]
enum Way {
    ByParts,
    Whole,
}

fn turn(proof: &Proof) -> usize {
    proof.effort().0 as usize / 2
}

/// Tells whether it proved the goal.
fn on_goal(proof: &mut Proof, goal: LemmaId, way: Way) -> Result<bool, Exhausted> {
    let turn = turn(proof);
    if turn >= GOAL_WORK.len() || proof.effort() > top_effort(proof) {
        return Ok(false);
    }
    let (work, by_parts) = match way {
        Way::Whole => (GOAL_WORK[turn], 0),
        Way::ByParts if proof.known.has_schemas() => (FIRST_WORK_WITH_SCHEMAS, BY_PARTS << (2 * proof.effort().0)),
        Way::ByParts => (FIRST_WORK, BY_PARTS << (2 * proof.effort().0)),
    };
    proof.by(Tactic::Saturate, |proof| {
        let stated = proof.book.statement(goal).clone();
        let unfolded = match proof.known.definitions.clone() {
            none if none.is_empty() => Restated { equation: stated, links: [None; 2] },
            definitions => unfolding(proof, &stated, &definitions)?,
        };
        // The compiled laws are about boxes, and their texts are seldom needed.
        let all_laws = turn > 0
            && unfolded.equation.0.iter().flat_map(|side| side.nodes()).any(|node| !proof.is_op(node.generator));
        let mut lemma = decide(proof, &unfolded.equation, SaturationLimits { work, by_parts, ..USUAL }, all_laws)?;
        if lemma.is_none() && proof.traits.looping && (way == Way::Whole || !proof.traits.ordinary) {
            lemma = by_iteration(proof, &unfolded.equation, UNROLLINGS + turn as u32, BY_PARTS << turn)?;
        }
        match lemma {
            Some(lemma) if unfolded.links == [None; 2] => proof.book.prove_as(goal, lemma),
            Some(lemma) => proof.book.prove_by_chain(goal, unfolded.chain_from_new(lemma)),
            None => {}
        }
        Ok(lemma.is_some())
    })
}
