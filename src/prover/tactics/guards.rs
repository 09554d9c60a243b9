//! Proves the whole goal by [automata](crate::prover::automata).
//!
//! `if and(a, b) then { s = p(s) }` and `if b then { if a then { s = p(s) } }` both call `p` where `a ∧ b` holds. The cost
//! follows the number of calls in the text. With no call, this compares two Boolean circuits.
//!
//! An automaton cannot use an axiom that moves or removes calls. With such axioms, the dead code is removed and the directed
//! rules are applied inside the loops. If the automata still differ, the goal without its dead code is left to saturation.

use std::cell::{Cell, OnceCell};

use crate::budget::Exhausted;
use crate::diagram::Equation;
use crate::prover::automata::{self, Comparison, compare, pruned};
use crate::prover::normalise::{Restated, rewritten_throughout};
use crate::prover::proof::Proof;
use crate::prover::tactic::{About, Applied, GoalState, Phase, Progress, Tactic};

#[derive(Default)]
pub struct Guards {
    /// Whether it has been tried with premises, and the last round in which it was; all of them, if more effort would change nothing.
    tried: Cell<Option<(bool, u32)>>,
    pruned: OnceCell<Option<Restated>>,
}

impl Tactic for Guards {
    fn about(&self) -> About {
        About { name: "guards", summary: "matches the calls of both sides, with their tests as Boolean functions" }
    }

    fn on_goal(&self, proof: &mut Proof, goal: &mut GoalState) -> Applied {
        let equation = proof.book.statement(goal.lemma).clone();
        let has_premises = !automata::premises(proof).is_empty();
        if goal.phase == Phase::Reduce {
            if self.pruned.get().is_none() {
                _ = self.pruned.set(without_dead_code(proof, &equation)?);
            }
            self.pruned.get().into_iter().flatten().for_each(|restated| goal.restate(proof, restated.clone()));
            return Progress::closed_if(proof.book.is_proved(goal.lemma));
        }
        if self.tried.get() >= Some((has_premises, proof.level))
            || (proof.traits.tests == 0 && !has_premises && !proof.traits.has_pure_tests && !proof.traits.chooses)
        {
            return Ok(Progress::None);
        }
        match compare(proof, &equation)? {
            Comparison::Equal(reason) => {
                proof.book.conclude(goal.lemma, reason);
                Ok(Progress::Closed)
            }
            Comparison::Apart { trail, is_unfinished } => {
                // The results of a gate are not free to choose.
                if !proof.theory.program().is_quantum() && goal.restated.is_empty() {
                    proof.lead = trail;
                }
                proof.budget.check()?;
                self.tried.set(Some((has_premises, if is_unfinished { proof.level } else { u32::MAX })));
                proof.pass.hit_limit |= is_unfinished;
                Ok(Progress::None)
            }
        }
    }
}

/// The equation without its dead code, if that is another or is proved.
fn without_dead_code(proof: &mut Proof, equation: &Equation) -> Result<Option<Restated>, Exhausted> {
    let live = Restated::new(proof, equation, pruned)?;
    let rules = proof.known.rules.clone();
    let normal = Restated::new(proof, &live.equation, |proof, side| rewritten_throughout(proof, side, &rules))?;
    if normal.links != [None; 2]
        && let Some(lemma) = automata::prove(proof, &normal.equation)?
    {
        let goal = proof.book.state(&live.equation);
        proof.book.prove_by_chain(goal, normal.chain_from_new(lemma));
        return Ok(Some(live));
    }
    Ok((live.links != [None; 2]).then_some(live))
}
