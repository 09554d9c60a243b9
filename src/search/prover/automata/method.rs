//! When the automata are compared.
//!
//! `if and(a, b) then { s = p(s) }` and `if b then { if a then { s = p(s) } }` both call `p` where `a ∧ b` holds. The cost
//! follows the number of calls in the text. With no call, this compares two Boolean circuits.
//!
//! An automaton cannot use an axiom that moves or removes calls. With such axioms, the dead code is removed and the directed
//! rules are applied inside the loops. If the automata still differ, the goal without its dead code is left to saturation.

use std::cell::{Cell, OnceCell};

use super::compare::{self, Comparison, compare};
use super::prune::pruned;
use crate::budget::Exhausted;
use crate::checker::LemmaId;
use crate::language::diagram::Equation;
use crate::search::prover::normalise::rewritten_throughout;
use crate::search::prover::proof::{Attempted, Effort, GoalTraits, Outcome, Proof, Prospect, Restated, Tactic};

/// With at most this many tests, a proof by cases is quick and says more than a bisimulation.
const FEW_TESTS: u64 = 32;

#[derive(Default)]
pub struct Automata {
    /// Whether the last comparison had premises, and its effort.
    tried: Cell<Option<(bool, Effort)>>,
    is_unfinished: Cell<bool>,
    pruned: OnceCell<Option<Restated>>,
}

impl Automata {
    /// Compares the sides where following their tests one by one would be slow, or where more effort may finish the last try.
    pub fn if_suited(&self, proof: &mut Proof, goal: LemmaId) -> Attempted {
        let traits = proof.traits;
        let is_suited = traits.tests > FEW_TESTS || traits.chooses || (traits.axiomatic && traits.has_pure_tests);
        if is_suited || self.is_unfinished.get() { self.compare(proof, goal) } else { Ok(Outcome::Declined) }
    }

    pub fn compare(&self, proof: &mut Proof, goal: LemmaId) -> Attempted {
        let now = (!compare::premises(proof).is_empty(), proof.effort());
        let is_due = self.tried.get().is_none_or(|last| last.0 != now.0 || (self.is_unfinished.get() && last < now));
        if !is_due || !(now.0 || proof.traits.tests > 0 || proof.traits.has_pure_tests || proof.traits.chooses) {
            return Ok(Outcome::Open(Prospect::AtLimit.only_if(self.is_unfinished.get())));
        }
        proof.by(Tactic::Guards, |proof| match compare(proof, proof.book.statement(goal), proof.book.relation(goal))? {
            Comparison::Equal(reason) => {
                proof.book.conclude(goal, reason);
                Ok(Outcome::Proved)
            }
            Comparison::Apart { trail, is_unfinished } => {
                proof.budget.check()?;
                self.tried.set(Some(now));
                self.is_unfinished.set(is_unfinished);
                let prospect = Prospect::AtLimit.only_if(is_unfinished);
                Ok(match trail {
                    // The results of a gate are not free to choose.
                    Some(trail) if !proof.theory.program().is_quantum() => Outcome::Suspect(trail, prospect),
                    _ => Outcome::Open(prospect),
                })
            }
        })
    }

    /// For axioms that an automaton cannot use. A large goal goes to saturation first, which looks only where the sides differ.
    pub fn remove_dead_code(&self, proof: &mut Proof, goal: LemmaId) -> Attempted {
        let GoalTraits { axiomatic, looping, ordinary, .. } = proof.traits;
        if self.pruned.get().is_none() && axiomatic && looping && (ordinary || !proof.effort().is_least()) {
            let stated = proof.book.statement(goal).clone();
            _ = self.pruned.set(proof.by(Tactic::Guards, |proof| without_dead_code(proof, &stated))?);
        }
        Ok(self.pruned.get().cloned().flatten().map_or(Outcome::Declined, Outcome::Reduced))
    }
}

/// The equation without its dead code, if that is another or is proved.
fn without_dead_code(proof: &mut Proof, equation: &Equation) -> Result<Option<Restated>, Exhausted> {
    let live = Restated::new(proof, equation, pruned)?;
    let rules = proof.known.rules.clone();
    let normal = Restated::new(proof, &live.equation, |proof, side| rewritten_throughout(proof, side, &rules))?;
    if normal.links != [None; 2]
        && let Some(lemma) = compare::prove(proof, &normal.equation)?
    {
        let goal = proof.book.state(&live.equation);
        proof.book.prove_by_chain(goal, normal.chain_from_new(lemma));
        return Ok(Some(live));
    }
    Ok((live.links != [None; 2]).then_some(live))
}
