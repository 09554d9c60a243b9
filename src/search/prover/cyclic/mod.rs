//! Cyclic proof: runs both sides on unknown inputs, case by case, until each case closes or comes back to an open lemma.
//!
//! A step that would close a cycle in which nothing decreases is refused, by the checker's own condition.

pub mod assume;
pub mod brackets;
pub mod cycle;
pub mod degenerate;
pub mod hypothesis;
pub mod induct;
pub mod measure;
pub mod moves;
pub mod pair;

use super::proof::{Attempted, GoalTraits, Outcome, Proof, Prospect, Unsolved, prove_deepening};
use crate::checker::LemmaId;

/// Proves the goal branch by branch.
pub fn search(proof: &mut Proof, goal: LemmaId) -> Attempted {
    log::debug!("searching the branches");
    let effort = proof.effort();
    let (solution, hit_limit) =
        proof.watching_limits(|proof| prove_deepening(proof, goal, effort.plus(3), effort.doubling(40)));
    let prospect =
        if hit_limit { Prospect::AtLimit } else { Prospect::Untried.only_if(effort.0 < last_new_way(proof)) };
    match solution {
        Ok(()) => Ok(Outcome::Proved),
        Err(Unsolved::Stuck(Some(witness))) => Ok(Outcome::Suspect(witness.into_trail(), prospect)),
        Err(Unsolved::Stuck(None)) => Ok(Outcome::Open(prospect)),
        Err(Unsolved::Exhausted(limit)) => Err(limit),
    }
}

/// The last level of effort at which a branch of this goal is offered a move that it has not had.
fn last_new_way(proof: &Proof) -> u32 {
    let GoalTraits { axiomatic, looping, inductive, imperative, recurs_at_random, .. } = proof.traits;
    if (axiomatic && looping && imperative) || recurs_at_random {
        return 3;
    }
    u32::from(axiomatic || inductive || (looping && imperative) || proof.has_committed() || proof.known.has_schemas())
}
