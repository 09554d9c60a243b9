//! Theory exploration: guesses a lemma, tests it on samples, and proves it. A wrong guess costs only time.

mod discover;
mod enumerate;
mod facts;
mod generalise;
mod shapes;
mod slice;
mod sort;
mod strengthen;
mod term;

use self::discover::Discovery;
use self::facts::Facts;
pub use self::generalise::generalise;
use self::slice::Slicing;
pub use self::strengthen::closed_form;
pub use self::term::FunctionSymbol;
use super::fixpoint::{find_equal_procedures, in_lockstep};
use super::proof::{Attempted, Outcome, Proof, Prospect, Tactic};
use crate::checker::LemmaId;

#[derive(Default)]
pub struct Exploration {
    pub discovery: Discovery,
    pub facts: Facts,
    pub slicing: Slicing,
}

impl Exploration {
    /// Finds lemmas about the goal's procedures, for the rest of the round.
    pub fn find_lemmas(&self, proof: &mut Proof, goal: LemmaId) -> Attempted {
        // A conjectured rule can hide a hypothesis, so every fourth round does without.
        if proof.effort().0 % 4 != 3 {
            proof.known.rules.extend(&proof.known.conjectured);
            let mut has_lemmas = !proof.known.conjectured.is_empty();
            if proof.traits.inductive {
                has_lemmas |= find_equal_procedures(proof, goal)?;
                if !proof.effort().is_least() {
                    has_lemmas |= proof.by(Tactic::Discover, |proof| self.discovery.on_goal(proof, goal))?;
                }
            }
            if has_lemmas && matches!(in_lockstep(proof, goal)?, Outcome::Proved) {
                return Ok(Outcome::Proved);
            }
        }
        Ok(Outcome::Open(Prospect::Untried.only_if(self.discovery.has_more(proof.effort()))))
    }

    pub fn end_round(&self, proof: &mut Proof) {
        proof.known.rules.retain(|rule| !proof.known.conjectured.contains(rule));
    }
}
