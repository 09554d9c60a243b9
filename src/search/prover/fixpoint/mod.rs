//! Fixpoint induction, which needs no input to shrink.
//!
//! Two recursions that call `next` until it answers `ff` are equal if their bodies are, though neither need ever end: the
//! sides are unrolled in step. And `{ x = walk(x); y = walk(y) } = { y = walk(y); x = walk(x) }` needs no look into `walk`: with
//! the recursive boxes that both sides share as ops, a goal that only moves calls about has finitely many states.

mod invariant;
mod park;
mod procedures;
mod properties;
mod replace;
mod stages;

use std::cell::Cell;

use self::park::Method;
use self::procedures::replace_procedures;
use self::properties::find_properties;
use self::replace::with_replacements;
use self::stages::Stages;
use super::conjecture::{prove_in_lockstep, prove_opaquely};
use super::proof::{Attempted, Outcome, Proof, Tactic};
use crate::budget::Exhausted;
use crate::checker::LemmaId;

#[derive(Default)]
pub struct FixpointInduction {
    pub stages: Stages,
    /// How many premises and rules there were before this round's properties.
    lasting: Cell<Option<[usize; 2]>>,
}

/// The goal with each procedure replaced by a simpler or an earlier one that is plainly equal to it.
pub fn with_equal_procedures(proof: &mut Proof, goal: LemmaId) -> Attempted {
    if !proof.traits.inductive {
        return Ok(Outcome::Declined);
    }
    proof.by(Tactic::Procedures, |proof| {
        replace_procedures(proof, goal, Method::Opaque)?;
        Ok(with_replacements(proof, goal)?.map_or(Outcome::Declined, Outcome::Reduced))
    })
}

/// Looks for equal procedures with the whole search, and tells whether it found more.
pub fn find_equal_procedures(proof: &mut Proof, goal: LemmaId) -> Result<bool, Exhausted> {
    let known = proof.known.replacements.len();
    proof.by(Tactic::Procedures, |proof| replace_procedures(proof, goal, Method::Search))?;
    Ok(proof.known.replacements.len() > known)
}

pub fn with_shared_calls(proof: &mut Proof, goal: LemmaId) -> Attempted {
    Outcome::proved_if(proof.traits.inductive && proof.by(Tactic::Lockstep, |proof| prove_opaquely(proof, goal))?)
}

/// Structural induction has the first try at a goal about data alone.
pub fn in_lockstep(proof: &mut Proof, goal: LemmaId) -> Attempted {
    let suits = proof.traits.inductive && (proof.traits.imperative || !proof.effort().is_least());
    Outcome::proved_if(suits && proof.by(Tactic::Lockstep, |proof| prove_in_lockstep(proof, goal))?)
}

fn suits_stages(proof: &Proof) -> bool {
    proof.effort().takes_other_way() && proof.traits.looping && proof.traits.imperative
}

impl FixpointInduction {
    pub fn by_stages(&self, proof: &mut Proof, goal: LemmaId) -> Attempted {
        Outcome::proved_if(suits_stages(proof) && proof.by(Tactic::Fixpoint, |proof| self.stages.prove(proof, goal))?)
    }

    /// Tries again with what is found of each loop, which lasts for the rest of the round.
    pub fn with_properties(&self, proof: &mut Proof, goal: LemmaId) -> Attempted {
        self.lasting.set(Some([proof.known.premises.len(), proof.known.rules.len()]));
        Outcome::proved_if(
            suits_stages(proof)
                && proof.by(Tactic::Properties, |proof| find_properties(proof, goal))?
                && (proof.by(Tactic::Fixpoint, |proof| self.stages.prove(proof, goal))?
                    || proof.by(Tactic::Lockstep, |proof| prove_opaquely(proof, goal))?),
        )
    }

    pub fn end_round(&self, proof: &mut Proof) {
        if let Some([premises, rules]) = self.lasting.take() {
            proof.known.premises.truncate(premises);
            proof.known.rules.truncate(rules);
        }
    }
}
